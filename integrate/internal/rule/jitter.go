package rule

import (
	"math"

	"github.com/montecarlo/montecarlo/rng"
)

// Along any one axis, evenly spread points are so even that the count on one side
// of a step takes only two values. If such a step is the main source of error,
// a few sets may well all have the same count, and agree on a wrong answer.
// Stretching the axis by a few points' worth, differently for each set, makes
// their errors vary continuously again.

// jitter applies t → t + εt(1 − t) to the rule's Jitter axis. For Sobol's points
// it does so within each eighth, since they have no error from steps between those.
func (r *Rule) jitter(random *rng.Rand, at Position, x, weights []float64) {
	parts := 1.0
	if r.Layout == Sequence {
		parts = 8
	}
	random.SeedStream(^at.Seed, at.SetStream())
	stretch := (2*random.Float64() - 1) * min(16*parts/float64(r.Size), 0.25)
	dim := len(x) / len(weights)
	for i := range weights {
		u := &x[i*dim+r.Jitter-1]
		t := *u*parts - math.Floor(*u*parts)
		weights[i] *= 1 + stretch*(1-2*t)
		*u += stretch / parts * t * (1 - t)
	}
}
