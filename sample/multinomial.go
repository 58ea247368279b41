package sample

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// Multinomial is the distribution of how many of n independent trials fall in
// each category. It draws a binomial for each in turn, given the earlier ones.
type Multinomial struct {
	n     int64     `setting:"N"`
	probs []float64 `setting:"Probs"`
	later []float64 // the sum of probs[i+1:]
}

// NewMultinomial returns the distribution of n ≥ 0 trials over categories with
// the given weights, which are as in [NewCategorical].
func NewMultinomial(n int64, weights []float64) (Multinomial, error) {
	probs, err := normalize(weights)
	if err := cmp.Or(within("n", n, 0, math.MaxInt64), err); err != nil {
		return Multinomial{}, err
	}
	later := make([]float64, len(probs))
	for i := len(probs) - 1; i > 0; i-- {
		later[i-1] = later[i] + probs[i]
	}
	return Multinomial{n, probs, later}, nil
}

// Dim returns the number of categories.
func (m Multinomial) Dim() int { return len(m.probs) }

// Sample overwrites dst, of length Dim, with counts that sum to n.
func (m Multinomial) Sample(r *rng.Rand, dst []int64) {
	mustHaveLen(len(dst), m.Dim())
	left := m.n
	for i, p := range m.probs {
		later := m.later[i]
		switch {
		case left == 0 || p == 0:
			dst[i] = 0
		case later == 0:
			dst[i] = left
		default:
			// Count the rarer outcome, whose probability 1 − p would lose.
			law := binomialLaw(left, min(p, later)/(p+later))
			if dst[i] = law.sample(r); p > later {
				dst[i] = left - dst[i]
			}
		}
		left -= dst[i]
	}
}

// Fill fills dst with len(dst)/Dim draws, one after another.
func (m Multinomial) Fill(r *rng.Rand, dst []int64) { fillRows(r, dst, m.Dim(), m.Sample) }

// LogProb returns the logarithm of the probability of the counts.
func (m Multinomial) LogProb(counts []int64) float64 {
	mustHaveLen(len(counts), m.Dim())
	n, left := float64(m.n), m.n
	sum := -special.LogPoissonPeak(n)
	for i, count := range counts {
		if count < 0 || count > left {
			return math.Inf(-1)
		}
		left -= count
		k, mean := float64(count), n*m.probs[i]
		sum += special.LogPoissonPeak(k) - special.Deviance(k, mean, k-mean)
	}
	if left != 0 || m.probs == nil {
		return outside(0, float64(m.Dim()))
	}
	return sum
}
