package mcmc

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
	"github.com/montecarlo/montecarlo/mcmc/internal/hmc"
)

// HMC is Hamiltonian Monte Carlo with a set length of trajectory (Duane et al.
// 1987, Neal 2011). It needs a [montecarlo.GradTarget]. While warm-up learns a
// metric, it moves as [NUTS] does.
//
// By default a chain takes 200 more steps of warm-up than with NUTS, and keeps
// 3,000 draws.
type HMC struct {
	// Steps is the number of leapfrog steps in a trajectory. Zero means a random
	// number, for about a quarter of an orbit of the target as the metric sees it,
	// and the moves of one parameter that [NUTS] makes.
	Steps int
	// StepSize, if not zero, is used in place of a tuned one. Each trajectory
	// varies it by up to a fifth, so that none is periodic for ever.
	StepSize float64
	// TargetAcceptance is what the step size is tuned for, as in NUTS.
	TargetAcceptance float64
	// Metric is what warm-up learns of the target's shape.
	Metric Metric
}

func (m HMC) dynamics() dynamics {
	return dynamics{m.StepSize, m.TargetAcceptance, m.Metric, defaultDepth}
}

func (m HMC) profile(dim int) (profile, error) {
	p, err := m.dynamics().profile(dim, min(500+dim, 1200), 3000, 1)
	return p, cmp.Or(err, checkCount("Steps", m.Steps, 1<<deepest))
}

func (m HMC) newKernel(c *chain) kernel {
	h := newHamiltonian(c, m.dynamics())
	h.move = func() hmc.Transition {
		stepSize, steps := h.stepSize*(0.8+0.4*h.r.Float64()), m.Steps
		if steps == 0 {
			h.moveCoordinate()
			time := math.Pi * (0.25 + 0.5*h.r.Float64())
			steps = int(arith.Clamp(math.Round(time/stepSize), 1, 1<<defaultDepth))
		}
		return h.sampler.Fixed(stepSize, steps)
	}
	return h
}
