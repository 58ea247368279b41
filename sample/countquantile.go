package sample

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/special"
)

// A countRange is what the search for a quantile needs to know of a
// distribution of counts.
type countRange struct {
	lo, hi         int64   // the least and greatest counts
	mean, variance float64 // where to start; a variance of 0 means a certain count
}

// tieSlack is the relative error of a tail probability. Within it a tail counts
// as having reached p, so that the median of one fair coin is 0, not 1.
const tieSlack = 1e-14

// quantile returns the least count at which cdf is at least p, or noCount if p
// is not a probability or the mean is NaN.
func (c countRange) quantile(p float64, cdf func(int64) float64) int64 {
	reached := p - tieSlack*min(p, 1-p)
	return c.search(p, 1-p, func(k int64) bool { return cdf(k) >= reached })
}

// inverseSurvival returns the least count at which survival is at most q.
func (c countRange) inverseSurvival(q float64, survival func(int64) float64) int64 {
	reached := q + tieSlack*min(q, 1-q)
	return c.search(1-q, q, func(k int64) bool { return survival(k) <= reached })
}

func (c countRange) search(p, q float64, past func(int64) bool) int64 {
	switch valid := p >= 0 && q >= 0; {
	case !valid || math.IsNaN(c.mean):
		return noCount
	case c.variance == 0 && c.mean > float64(c.lo): // every trial succeeds
		return c.hi
	case p == 0 || c.variance == 0:
		return c.lo
	case q == 0:
		return c.hi
	}
	return special.Search(c.lo, c.hi, c.mean+math.Sqrt(c.variance)*special.Score(p, q)+0.5, past)
}

// certainTails are those of a count that is surely at most k, or surely above it.
func certainTails(atMost bool) special.Tails {
	if atMost {
		return special.Tails{Lower: 1}
	}
	return special.Tails{Upper: 1}
}
