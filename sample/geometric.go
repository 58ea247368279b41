package sample

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// Geometric is the distribution of the number of trials up to and including
// the first success, so a draw is at least 1, as in GSL and NumPy.
type Geometric struct {
	p    float64 `setting:"P"`
	rate float64 // −log(1 − p)
}

// NewGeometric returns the geometric distribution for a probability of success
// p from 1e-17 to 1. A smaller p would give draws too large for an int64.
func NewGeometric(p float64) (Geometric, error) {
	if err := within("p", p, 1e-17, 1); err != nil {
		return Geometric{}, err
	}
	return Geometric{p, -math.Log1p(-p)}, nil
}

// Sample returns one draw.
func (g Geometric) Sample(r *rng.Rand) int64 {
	const block = 1 << 28
	switch {
	case g.p == 0:
		return noCount
	case g.rate > 1.0/block:
		return 1 + int64(r.ExpFloat64()/g.rate)
	}
	// One float64 has too few digits for such counts. The number of whole
	// blocks of failures is independent of the remainder, so draw them apart.
	blocks := min(r.ExpFloat64()/(g.rate*block), math.MaxInt64/block-1)
	for {
		if rest := int64(r.Uint64() / (1 << 64 / block)); r.ExpFloat64() >= g.rate*float64(rest) {
			return 1 + int64(blocks)*block + rest
		}
	}
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (g Geometric) Fill(r *rng.Rand, dst []int64) { fill(r, dst, g.Sample) }

// LogProb returns the logarithm of the probability of k.
func (g Geometric) LogProb(k int64) float64 {
	if k < 1 || g.p == 0 {
		return outside(0, g.p)
	}
	return log(g.p) + timesLog(float64(k-1), -g.rate)
}

// CDF returns the probability of a draw of at most k.
func (g Geometric) CDF(k int64) float64 { return exponentialCDF(g.hazard(k)) }

// Survival returns the probability of a draw above k.
func (g Geometric) Survival(k int64) float64 { return exp(-g.hazard(k)) }

// Quantile returns the least k whose CDF is at least p.
func (g Geometric) Quantile(p float64) int64 { return g.span().quantile(p, g.CDF) }

// InverseSurvival returns the least k whose Survival is at most q.
func (g Geometric) InverseSurvival(q float64) int64 { return g.span().inverseSurvival(q, g.Survival) }

// Mean returns the mean.
func (g Geometric) Mean() float64 { return 1 / orNaN(g.p) }

// Variance returns the variance.
func (g Geometric) Variance() float64 { return (1 - g.p) / square(orNaN(g.p)) }

func (g Geometric) span() countRange { return countRange{1, math.MaxInt64, g.Mean(), g.Variance()} }

// hazard returns minus the log of the probability that k trials all fail.
func (g Geometric) hazard(k int64) float64 {
	if g.p == 0 {
		return math.NaN()
	}
	return timesLog(float64(max(k, 0)), g.rate)
}

// NegativeBinomial is the distribution of the number of failures before the
// nth success. A draw is a Poisson variate whose mean is a gamma variate.
type NegativeBinomial struct {
	n    float64 `setting:"N"`
	p    float64 `setting:"P"`
	mean Gamma
}

// NewNegativeBinomial returns the negative binomial distribution with mean
// n(1 − p)/p. The number of successes n > 0 need not be whole, and each trial
// succeeds with probability p in (0, 1]. Parameters that might give a draw
// beyond 1e18 are refused.
func NewNegativeBinomial(n, p float64) (NegativeBinomial, error) {
	if err := cmp.Or(positive("n", n), positive("p", p), within("p", p, 0, 1)); err != nil {
		return NegativeBinomial{}, err
	}
	// A gamma variate exceeds n + √(2tn) + t with probability under exp(−t).
	scale := (1 - p) / p
	if reach := scale * (n + 10*math.Sqrt(n) + 50); reach > maxMean {
		return NegativeBinomial{}, pkg.Invalid("n is %v and p is %v, so draws may reach %.3g, want at most %v", n, p, reach, maxMean)
	}
	return NegativeBinomial{n, p, Gamma{n, scale, newUnitGamma(n)}}, nil
}

// Sample returns one draw.
func (d NegativeBinomial) Sample(r *rng.Rand) int64 {
	switch d.p {
	case 0:
		return noCount
	case 1:
		return 0
	}
	law := poissonLaw(d.mean.Sample(r))
	return law.sample(r)
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (d NegativeBinomial) Fill(r *rng.Rand, dst []int64) { fill(r, dst, d.Sample) }

// LogProb returns the logarithm of the probability of k.
func (d NegativeBinomial) LogProb(k int64) float64 {
	switch {
	case k < 0 || d.p == 0:
		return outside(0, d.p)
	case k == 0:
		return d.n * log(d.p)
	}
	// It is the chance of n successes in all the trials, the last among them.
	failures, q := float64(k), 1-d.p
	trials, diff := d.n+failures, d.n*q-failures*d.p
	return special.ShareWeight(d.n) - special.ShareWeight(trials) + special.LogPoissonPeak(failures) -
		special.Deviance(d.n, trials*d.p, diff) - special.Deviance(failures, trials*q, -diff)
}

// CDF returns the probability of a draw of at most k.
func (d NegativeBinomial) CDF(k int64) float64 { return d.tails(k).Lower }

// Survival returns the probability of a draw above k.
func (d NegativeBinomial) Survival(k int64) float64 { return d.tails(k).Upper }

// Quantile returns the least k whose CDF is at least p.
func (d NegativeBinomial) Quantile(p float64) int64 { return d.span().quantile(p, d.CDF) }

// InverseSurvival returns the least k whose Survival is at most q.
func (d NegativeBinomial) InverseSurvival(q float64) int64 {
	return d.span().inverseSurvival(q, d.Survival)
}

// Mean returns the mean.
func (d NegativeBinomial) Mean() float64 { return orNaN(d.n) * d.mean.scale }

// Variance returns the variance.
func (d NegativeBinomial) Variance() float64 { return d.Mean() / d.p }

func (d NegativeBinomial) span() countRange {
	return countRange{0, math.MaxInt64, d.Mean(), d.Variance()}
}

func (d NegativeBinomial) tails(k int64) special.Tails {
	switch {
	case d.p == 0:
		return noTails()
	case k < 0:
		return certainTails(false)
	}
	return special.BetaTails(d.n, float64(k)+1, special.ShareAt(d.p))
}
