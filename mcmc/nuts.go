package mcmc

import (
	"cmp"

	"github.com/montecarlo/montecarlo/mcmc/internal/hmc"
)

// NUTS is the No-U-Turn sampler (Hoffman and Gelman 2014), with the multinomial
// choice of a point and the turning criterion of Betancourt (2017). It needs a
// [montecarlo.GradTarget], and is the best method for smooth targets.
//
// After warm-up, a step that changes the energy too much is taken again as up to 256
// shorter ones. That carries chains into the neck of a funnel, where they would diverge.
// If the target has a few parameters and is far from normal, each step also proposes to
// change one of them.
//
// By default a chain takes 300 steps of warm-up, and one more for each parameter
// up to 1,000 in all, and keeps 2,000 draws.
type NUTS struct {
	// TargetAcceptance is what the step size is tuned for. Nearer to 1, it gives
	// shorter steps and fewer divergences. Zero means 0.8, or 0.87 if warm-up finds
	// the target far from normal.
	TargetAcceptance float64
	// MaxDepth limits a trajectory to 2^MaxDepth − 1 steps. It is at most 30,
	// and zero means 10.
	MaxDepth int
	// Metric is what warm-up learns of the target's shape.
	Metric Metric
	// StepSize, if not zero, is used in place of a tuned one, and is never divided.
	StepSize float64
}

const (
	defaultDepth = 10
	deepest      = 30
)

func (m NUTS) dynamics() dynamics {
	return dynamics{m.StepSize, m.TargetAcceptance, m.Metric, cmp.Or(m.MaxDepth, defaultDepth)}
}

func (m NUTS) profile(dim int) (profile, error) {
	p, err := m.dynamics().profile(dim, min(300+dim, 1000), 2000, 1)
	return p, cmp.Or(err, checkCount("MaxDepth", m.MaxDepth, deepest))
}

func (m NUTS) newKernel(c *chain) kernel {
	h := newHamiltonian(c, m.dynamics())
	maxDepth := m.dynamics().maxDepth
	h.move = func() hmc.Transition {
		h.moveCoordinate()
		return h.sampler.NUTS(h.stepSize, maxDepth, nil)
	}
	return h
}
