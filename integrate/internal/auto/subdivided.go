package auto

import (
	"math"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/subdivide"
	"github.com/montecarlo/montecarlo/rng"
)

// subdivided is the candidate for steps across the axes of a few variables.
type subdivided struct{}

func (subdivided) fit(s *search) (*fit, error) {
	_, rival := s.best()
	left := s.Left()
	if s.Dim < 2 || s.Dim > subdivide.MaxDim || left < leastSubdivided || s.settled() || rival < stepError(s.Dim, left)/stepRange {
		return nil, nil
	}
	random := rng.New(s.Seed())
	blend := newBlend(s, random)
	tree := subdivide.New(s.Dim, func(x []float64) ([]float64, error) {
		values, err := s.Evaluate(x)
		return blend.apply(values), err
	}, s.uniform.U, blend.apply(s.uniform.Values), random)
	forecast := func(points int64) float64 {
		spare := points/2 - int64(tree.Len())
		if spare < 0 { // a later candidate has spent what every box needs
			return math.Inf(1)
		}
		return subdivisionHandicap * tree.Forecast(spare)
	}

	// A trial is a small copy of the whole, whose error is scaled up by its rate.
	most := min(left/subdivisionParts, mostSubdivisionValues/int64(s.Width))
	trial := most / subdivisionTrial
	if err := tree.Grow(trial, int(trial)); err != nil {
		return nil, err
	}
	if hope := forecast((left-most)/subdivisionTrial) * stepError(s.Dim, most) / stepError(s.Dim, trial); hope > rival || hope == 0 {
		return nil, nil
	}
	if err := tree.Grow(most, int(most/2)); err != nil {
		return nil, err
	}
	return &fit{forecast: forecast, rule: func(points int64) (rule.Rule, int64) {
		cells, bounds := make([]rule.Cell, tree.Len()), make([]float64, 2*s.Dim*tree.Len())
		for i := range cells {
			c := &cells[i]
			c.Lower, c.Width, bounds = bounds[:s.Dim:s.Dim], bounds[s.Dim:2*s.Dim:2*s.Dim], bounds[2*s.Dim:]
			c.Volume = tree.Box(i, c.Lower, c.Width)
		}
		sets := (points-1)/mostPaired + 1
		return rule.NewPaired(cells, tree.Shares(), points/2/sets), sets
	}}, nil
}

// stepError returns the order of the error of so many points in strata that follow a step.
func stepError(dim int, points int64) float64 {
	return math.Pow(float64(points), -float64(dim+1)/float64(2*dim-2))
}

// A blend is a weight for each component, such that their sum has the steps of
// them all and a size of about 1.
type blend []float64

func newBlend(s *search, random *rng.Rand) blend {
	b := s.uniform.MeanSizes()
	for c, size := range b {
		if b[c] = 1 / size / math.Sqrt(float64(len(b))); math.IsInf(b[c], 0) {
			b[c] = 0
		} else if c > 0 { // so that no two cancel
			b[c] *= 0.5 + random.Float64()
		}
	}
	return b
}

func (b blend) apply(values []float64) []float64 {
	sums := make([]float64, len(values)/len(b))
	for i, v := range values {
		sums[i/len(b)] += b[i%len(b)] * v
	}
	return sums
}
