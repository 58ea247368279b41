package mcmc

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/mcmc/internal/hmc"
)

// MALA is the Metropolis-adjusted Langevin algorithm (Roberts and Tweedie 1996).
// It proposes x + σ²/2 · ∇log f(x) + σz, for a standard normal z, in the
// coordinates of its metric. It needs a [montecarlo.GradTarget]. While warm-up
// learns a metric, it moves as [NUTS] does.
//
// By default a chain takes 1,000 steps of warm-up and keeps 5,000 draws, thinned
// by the cube root of the number of parameters, rounded up.
type MALA struct {
	// StepSize, if not zero, is the σ to use in place of a tuned one. A tuned one is
	// shortened at random in three steps of ten, for places where the target is narrow.
	StepSize float64
	// TargetAcceptance is what σ is tuned for. Zero means 0.574, which is best in
	// many dimensions (Roberts and Rosenthal 1998).
	TargetAcceptance float64
	// Metric is what warm-up learns of the target's shape.
	Metric Metric
}

func (m MALA) dynamics() dynamics {
	return dynamics{m.StepSize, cmp.Or(m.TargetAcceptance, 0.574), m.Metric, defaultDepth}
}

func (m MALA) profile(dim int) (profile, error) {
	return m.dynamics().profile(dim, 1000, 5000, int(math.Cbrt(float64(dim)-0.5))+1)
}

// One leapfrog step is the Langevin proposal, and its change of energy is minus
// the log of the Metropolis–Hastings ratio.
func (m MALA) newKernel(c *chain) kernel {
	h := newHamiltonian(c, m.dynamics())
	h.move = func() hmc.Transition {
		stepSize := h.stepSize
		if m.StepSize == 0 && h.sampling() && h.r.Float64() < shortStepShare {
			stepSize *= math.Pow(shortestStep, h.r.Float64())
		}
		return h.sampler.Fixed(stepSize, 1)
	}
	return h
}

// After warm-up, a share of the tuned steps are shortened by a random factor down to
// shortestStep. Only those are accepted in the neck of a funnel.
const shortStepShare, shortestStep = 0.3, 0.1
