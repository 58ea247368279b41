package sample

import (
	"math"
	"math/bits"
	"slices"
	"sort"

	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
	"gonum.org/v1/gonum/floats"
)

// Categorical picks an index with probability proportional to its weight, in
// constant time, by Walker's alias method as built by Vose (1991), "A linear
// algorithm for generating random numbers with a given distribution".
//
// Its Fill is weighted choice with replacement.
type Categorical struct {
	probs []float64 `setting:"Probs"`
	cells []aliasCell

	atMost, above []float64 // the probabilities on either side of each index
}

// An aliasCell is one of n equal shares of the probability. It goes to its own
// index below the cut, and to the alias from there on.
type aliasCell struct {
	cut   uint64
	alias int
}

// NewCategorical returns the distribution on the indices of weights. The
// weights must be finite and at least 0, and not all 0. They need not sum to 1.
func NewCategorical(weights []float64) (Categorical, error) {
	probs, err := normalize(weights)
	if err != nil {
		return Categorical{}, err
	}
	n := len(probs)
	cells, mass := make([]aliasCell, n), make([]float64, n)
	var light, heavy []int
	for i, p := range probs {
		cells[i].alias, mass[i] = i, p*float64(n)
		if mass[i] < 1 {
			light = append(light, i)
		} else {
			heavy = append(heavy, i)
		}
	}
	// Whatever is left at the end has a mass of 1 but for rounding, and is its
	// own alias.
	for len(light) > 0 && len(heavy) > 0 {
		l, h := light[len(light)-1], heavy[len(heavy)-1]
		cells[l] = aliasCell{uint64(mass[l] * 0x1p64), h}
		light = light[:len(light)-1]
		if mass[h] = mass[h] - 1 + mass[l]; mass[h] < 1 {
			light, heavy = append(light, h), heavy[:len(heavy)-1]
		}
	}
	atMost, above := floats.CumSum(mass, probs), make([]float64, n)
	for i := n - 2; i >= 0; i-- {
		above[i] = above[i+1] + probs[i+1]
	}
	for i := range atMost { // each tail ends at exactly 1
		if atMost[i] < above[i] {
			above[i] = 1 - atMost[i]
		} else {
			atMost[i] = 1 - above[i]
		}
	}
	return Categorical{probs, cells, atMost, above}, nil
}

// normalize returns the weights over their sum, which may be out of range.
func normalize(weights []float64) ([]float64, error) {
	if err := each("weights", weights, nonNegative); err != nil {
		return nil, err
	}
	top := slices.Max(weights)
	if top == 0 {
		return nil, pkg.Invalid("weights are all 0")
	}
	probs := slices.Clone(weights)
	shrinkBy(probs, top)
	shrinkBy(probs, floats.SumCompensated(probs))
	return probs, nil
}

// Sample returns one index. It is never one of weight 0.
func (c Categorical) Sample(r *rng.Rand) int {
	if c.cells == nil {
		return noCount
	}
	hi, lo := bits.Mul64(r.Uint64(), uint64(len(c.cells)))
	cell := c.cells[hi]
	i := cell.alias
	if lo < cell.cut {
		i = int(hi)
	}
	return i
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (c Categorical) Fill(r *rng.Rand, dst []int) { fill(r, dst, c.Sample) }

// LogProb returns the logarithm of the probability of index i.
func (c Categorical) LogProb(i int) float64 {
	if i < 0 || i >= len(c.probs) {
		return outside(0, float64(len(c.probs)))
	}
	return log(c.probs[i])
}

// CDF returns the probability of a draw of at most k.
func (c Categorical) CDF(k int) float64 { return c.tails(k).Lower }

// Survival returns the probability of a draw above k.
func (c Categorical) Survival(k int) float64 { return c.tails(k).Upper }

// Quantile returns the least k whose CDF is at least p.
func (c Categorical) Quantile(p float64) int {
	return int(c.span().quantile(p, func(k int64) float64 { return c.atMost[k] }))
}

// InverseSurvival returns the least k whose Survival is at most q.
func (c Categorical) InverseSurvival(q float64) int {
	return int(c.span().inverseSurvival(q, func(k int64) float64 { return c.above[k] }))
}

// Mean returns the mean of the index.
func (c Categorical) Mean() float64 {
	return c.expect(func(k float64) float64 { return k })
}

// Variance returns the variance of the index.
func (c Categorical) Variance() float64 {
	mean := c.Mean()
	return c.expect(func(k float64) float64 { return square(k - mean) })
}

func (c Categorical) tails(k int) special.Tails {
	switch {
	case c.probs == nil:
		return noTails()
	case k < 0 || k >= len(c.probs):
		return certainTails(k >= 0)
	}
	return special.Tails{Lower: c.atMost[k], Upper: c.above[k]}
}

// span leaves out indices of weight 0 at either end, and starts from the middle.
func (c Categorical) span() countRange {
	if c.probs == nil {
		return countRange{mean: math.NaN()}
	}
	lo := sort.Search(len(c.probs), func(k int) bool { return c.atMost[k] > 0 })
	hi := sort.Search(len(c.probs), func(k int) bool { return c.above[k] == 0 })
	return countRange{int64(lo), int64(hi), float64(lo+hi) / 2, 1}
}

func (c Categorical) expect(f func(k float64) float64) float64 {
	if c.probs == nil {
		return math.NaN()
	}
	sum := 0.0
	for k, p := range c.probs {
		sum += p * f(float64(k))
	}
	return sum
}
