package sample

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// Bernoulli is the distribution of one trial: 1 for a success, 0 for a failure.
type Bernoulli struct {
	p float64 `setting:"P"`
	q float64
}

// NewBernoulli returns the distribution of a trial that succeeds with
// probability p.
func NewBernoulli(p float64) (Bernoulli, error) {
	if err := within("p", p, 0, 1); err != nil {
		return Bernoulli{}, err
	}
	return Bernoulli{p, 1 - p}, nil
}

// Sample returns one draw.
func (b Bernoulli) Sample(r *rng.Rand) int64 {
	if b.p+b.q == 0 {
		return noCount
	}
	// Compare a uniform with p, 53 binary places at a time, until they differ,
	// so that even a p below 2⁻⁵³ is met exactly.
	for p := b.p; ; {
		p *= 0x1p53
		head := int64(p)
		if diff := int64(r.Uint64()>>11) - head; diff != 0 {
			return int64(uint64(diff) >> 63)
		}
		if p -= float64(head); p == 0 {
			return 0
		}
	}
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (b Bernoulli) Fill(r *rng.Rand, dst []int64) { fill(r, dst, b.Sample) }

// LogProb returns the logarithm of the probability of k.
func (b Bernoulli) LogProb(k int64) float64 {
	switch {
	case k < 0 || k > 1 || b.p+b.q == 0:
		return outside(0, b.p+b.q)
	case k == 0:
		return math.Log1p(-b.p)
	}
	return log(b.p)
}

// CDF returns the probability of a draw of at most k.
func (b Bernoulli) CDF(k int64) float64 { return b.tails(k).Lower }

// Survival returns the probability of a draw above k.
func (b Bernoulli) Survival(k int64) float64 { return b.tails(k).Upper }

// Quantile returns the least k whose CDF is at least p.
func (b Bernoulli) Quantile(p float64) int64 { return b.span().quantile(p, b.CDF) }

// InverseSurvival returns the least k whose Survival is at most q.
func (b Bernoulli) InverseSurvival(q float64) int64 { return b.span().inverseSurvival(q, b.Survival) }

// Mean returns the mean.
func (b Bernoulli) Mean() float64 {
	if b.p+b.q == 0 {
		return math.NaN()
	}
	return b.p
}

// Variance returns the variance.
func (b Bernoulli) Variance() float64 { return b.Mean() * b.q }

func (b Bernoulli) span() countRange { return countRange{0, 1, b.Mean(), b.Variance()} }

func (b Bernoulli) tails(k int64) special.Tails {
	switch {
	case b.p+b.q == 0:
		return noTails()
	case k != 0:
		return certainTails(k > 0)
	}
	return special.Tails{Lower: b.q, Upper: b.p}
}
