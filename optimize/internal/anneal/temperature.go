package anneal

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/rng"
)

// A temperatureEstimator finds an initial temperature: a typical height of the function
// above the best value seen, at which a walk moves freely.
type temperatureEstimator struct {
	s      *search.Search
	latin  func(r *rng.Rand, points [][]float64)
	points [][]float64
	values []float64
	rounds int64
}

// The points of one estimate are a fiftieth of the budget, and at most 32.
const estimateShare, maxEstimatePoints = 50, 32

func newTemperatureEstimator(s *search.Search) temperatureEstimator {
	n := int(min(max(s.Limit/estimateShare, 2), maxEstimatePoints))
	return temperatureEstimator{s: s, latin: s.Latin, points: search.NewPoints(n, s.Dim), values: make([]float64, n)}
}

// estimate tries a few points and returns a temperature, or 0 if they were all
// infeasible or alike, in which case it may be called again.
func (t *temperatureEstimator) estimate() float64 {
	s := t.s
	// Every other round looks closer to the best point, in case the feasible
	// set is a small part of the box.
	if t.rounds%2 == 1 && s.Feasible() {
		for _, x := range t.points {
			s.Near(&s.Rand, x, s.BestX, math.Ldexp(1, -2-int(t.rounds/2%40)))
		}
	} else {
		t.latin(&s.Rand, t.points)
	}
	t.rounds++
	s.EvalAll(t.values, t.points)
	higher := slices.DeleteFunc(t.values, func(y float64) bool { return y == s.Best || y == infinity || s.Satisfied() && !s.Satisfies(y) })
	if len(higher) == 0 {
		return 0
	}
	slices.Sort(higher)
	return min(higher[len(higher)/2]-s.Best, 1e300)
}
