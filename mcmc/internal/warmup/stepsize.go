package warmup

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
	"github.com/montecarlo/montecarlo/mcmc/internal/hmc"
)

// RobbinsMonro steers the width of a proposal toward an acceptance rate, by the
// stochastic approximation of Robbins and Monro (1951).
type RobbinsMonro struct {
	Target float64
	Scale  float64
}

// Learn takes in the acceptance probability of move i of the n that are to be
// tuned. The Target is a share of the ceiling, which is 1 unless the density is noisy.
// The gain stays high for long enough to cross many orders of magnitude, and ends low.
func (t *RobbinsMonro) Learn(acceptance, ceiling float64, i, n int) {
	gain := 1 / math.Sqrt(1+float64(i)/earlyGainSteps)
	if late := i - n/2; late > 0 {
		gain /= 1 + gain*float64(late)/lateGain
	}
	t.Update(acceptance, ceiling, gain)
}

// Update is Learn with a gain of the caller's.
func (t *RobbinsMonro) Update(acceptance, ceiling, gain float64) {
	t.Scale = arith.ClampScale(t.Scale * math.Exp(gain*(acceptance-t.Target*ceiling)))
}

// Code stores or loads the scale.
func (t *RobbinsMonro) Code(c *checkpoint.Codec) { c.Float(&t.Scale) }

// DualAveraging tunes a step size by the scheme of Nesterov (2009), in the form
// of Hoffman and Gelman (2014).
type DualAveraging struct {
	anchor    float64 // the log step size that it is shrunk toward
	n         float64
	shortfall float64 // of the acceptance, summed
	average   float64 // of the log step sizes, the later ones weighing more
}

// NewDualAveraging starts from the given step size.
func NewDualAveraging(stepSize float64) DualAveraging {
	return DualAveraging{anchor: math.Log(stepSize), average: math.Log(stepSize)}
}

// Learn takes in how far a step's acceptance fell short of the target, and returns
// the step size to try next.
func (d *DualAveraging) Learn(shortfall float64) float64 {
	d.n++
	d.shortfall += shortfall
	logStep := d.anchor - math.Sqrt(d.n)/averagingGamma*d.shortfall/(d.n+averagingDelay)
	logStep = arith.Clamp(logStep, -math.Log(arith.MaxScale), math.Log(arith.MaxScale))
	d.average += (logStep - d.average) * math.Pow(d.n, -averagingDecay)
	return math.Exp(logStep)
}

// Best returns the step size to keep.
func (d *DualAveraging) Best() float64 { return math.Exp(d.average) }

// Code stores or loads d.
func (d *DualAveraging) Code(c *checkpoint.Codec) {
	for _, p := range []*float64{&d.anchor, &d.n, &d.shortfall, &d.average} {
		c.Float(p)
	}
}

// findStepSize doubles or halves a step size to the largest for which one leapfrog
// step from the sampler's point is likely to be accepted.
func findStepSize(s *hmc.Sampler, size float64) float64 {
	startEnergy := s.DrawMomentum()
	stable := func(size float64) bool { return s.EnergyAfter(size)-startEnergy < stableEnergyError }
	if !stable(size) {
		for size /= 2; size > 1/arith.MaxScale && !stable(size); {
			size /= 2
		}
		return size
	}
	for n := 0; n < maxStepDoublings && size < arith.MaxScale && stable(2*size); n++ {
		size *= 2
	}
	return size
}
