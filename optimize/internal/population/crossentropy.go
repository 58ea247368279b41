package population

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// firstSpread is about the standard deviation of a uniform draw, in sides.
const firstSpread = 0.3

// NewCrossEntropy returns the method that fits the elite best of n points.
func NewCrossEntropy(s *search.Search, n, elite int, smoothing float64) search.Solver {
	p := newPopulation(s, n)
	p.method = &crossEntropy{population: p, elite: elite, smoothing: smoothing, mean: make([]float64, s.Dim), spread: make([]float64, s.Dim)}
	return p
}

type crossEntropy struct {
	*population
	elite        int
	smoothing    float64
	mean, spread []float64 // the spread is in sides
}

func (n *crossEntropy) begin() {
	copy(n.mean, n.members[n.ranked[0]])
	for i := range n.spread {
		n.spread[i] = firstSpread
	}
}

func (n *crossEntropy) ask() {
	n.fit()
	for _, x := range n.trials {
		n.s.Rand.FillNorm(x)
		for i, z := range x {
			x[i] = n.keepInside(i, n.mean[i]+z*n.spread[i]*n.s.Side[i], n.mean[i])
		}
	}
}

// fit measures the elite's spread about the old mean. About their own it would
// shrink even on a slope, and the search would freeze on its way down.
func (n *crossEntropy) fit() {
	for i, side := range n.s.Side {
		var sum, squares float64
		for _, k := range n.ranked[:n.elite] {
			if n.values[k] < infinity {
				d := (n.members[k][i] - n.mean[i]) / side
				sum, squares = sum+d, squares+d*d
			}
		}
		n.mean[i] += n.smoothing * side * sum / float64(n.elite)
		n.spread[i] += n.smoothing * (math.Sqrt(squares/float64(n.elite)) - n.spread[i])
	}
}

func (n *crossEntropy) tell() {
	for k := range n.members {
		n.replace(k, k)
	}
}

func (n *crossEntropy) Code(c *checkpoint.Codec) { search.CodeRows(c, n.mean, n.spread) }
