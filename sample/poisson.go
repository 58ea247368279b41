package sample

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// maxMean keeps counts well inside the range of an int64.
const maxMean = 1e18

// noCount is what the zero value of a distribution of integers draws.
const noCount = -1

// Poisson is the distribution of the number of independent events that happen
// at a steady rate.
//
// Up to a mean of 400 it inverts the distribution function; beyond, it uses
// transformed rejection (Hörmann 1993). No mean is served by an approximation.
type Poisson struct {
	mean float64 `setting:"Mean"`
	law  countLaw
}

// NewPoisson returns the Poisson distribution with a mean from 0 to 1e18.
func NewPoisson(mean float64) (Poisson, error) {
	if err := within("mean", mean, 0, maxMean); err != nil {
		return Poisson{}, err
	}
	return Poisson{mean, poissonLaw(mean)}, nil
}

// Sample returns one draw.
func (d Poisson) Sample(r *rng.Rand) int64 { return d.law.sample(r) }

// Fill fills dst with what len(dst) calls of Sample would return.
func (d Poisson) Fill(r *rng.Rand, dst []int64) { d.law.fill(r, dst) }

// LogProb returns the logarithm of the probability of k.
func (d Poisson) LogProb(k int64) float64 { return d.law.logProb(k) }

// CDF returns the probability of a draw of at most k.
func (d Poisson) CDF(k int64) float64 { return d.law.tails(k).Lower }

// Survival returns the probability of a draw above k.
func (d Poisson) Survival(k int64) float64 { return d.law.tails(k).Upper }

// Quantile returns the least k whose CDF is at least p.
func (d Poisson) Quantile(p float64) int64 { return d.span().quantile(p, d.CDF) }

// InverseSurvival returns the least k whose Survival is at most q.
func (d Poisson) InverseSurvival(q float64) int64 { return d.span().inverseSurvival(q, d.Survival) }

// Mean returns the mean.
func (d Poisson) Mean() float64 { return d.law.known(d.mean) }

// Variance returns the variance.
func (d Poisson) Variance() float64 { return d.Mean() }

func (d Poisson) span() countRange { return countRange{0, math.MaxInt64, d.Mean(), d.Variance()} }

// Binomial is the distribution of the number of successes in n independent
// trials.
//
// Up to a variance of 400 it inverts the distribution function; beyond, it
// uses transformed rejection (Hörmann 1993).
type Binomial struct {
	n   int64    `setting:"N"`
	p   float64  `setting:"P"`
	law countLaw // of the failures, if they are the rarer
}

// NewBinomial returns the binomial distribution of n ≥ 0 trials that each
// succeed with probability p.
func NewBinomial(n int64, p float64) (Binomial, error) {
	if err := cmp.Or(within("n", n, 0, math.MaxInt64), within("p", p, 0, 1)); err != nil {
		return Binomial{}, err
	}
	return Binomial{n, p, binomialLaw(n, min(p, 1-p))}, nil
}

// Sample returns one draw.
func (b Binomial) Sample(r *rng.Rand) int64 {
	if b.p > 0.5 {
		return b.n - b.law.sample(r)
	}
	return b.law.sample(r)
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (b Binomial) Fill(r *rng.Rand, dst []int64) {
	b.law.fill(r, dst)
	if b.p > 0.5 {
		for i, k := range dst {
			dst[i] = b.n - k
		}
	}
}

// LogProb returns the logarithm of the probability of k.
func (b Binomial) LogProb(k int64) float64 {
	if b.p > 0.5 && k >= 0 {
		k = b.n - k
	}
	return b.law.logProb(k)
}

// CDF returns the probability of a draw of at most k.
func (b Binomial) CDF(k int64) float64 { return b.tails(k).Lower }

// Survival returns the probability of a draw above k.
func (b Binomial) Survival(k int64) float64 { return b.tails(k).Upper }

// Quantile returns the least k whose CDF is at least p.
func (b Binomial) Quantile(p float64) int64 { return b.span().quantile(p, b.CDF) }

// InverseSurvival returns the least k whose Survival is at most q.
func (b Binomial) InverseSurvival(q float64) int64 { return b.span().inverseSurvival(q, b.Survival) }

// Mean returns the mean.
func (b Binomial) Mean() float64 { return b.law.known(float64(b.n) * b.p) }

// Variance returns the variance.
func (b Binomial) Variance() float64 { return b.Mean() * (1 - b.p) }

func (b Binomial) span() countRange { return countRange{0, b.n, b.Mean(), b.Variance()} }

func (b Binomial) tails(k int64) special.Tails {
	if b.p > 0.5 {
		return b.law.tails(b.n - 1 - max(k, -1)).Mirror()
	}
	return b.law.tails(k)
}
