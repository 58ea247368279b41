package mcmc

import (
	"cmp"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
	"github.com/montecarlo/montecarlo/mcmc/internal/hmc"
	"github.com/montecarlo/montecarlo/mcmc/internal/warmup"
)

// A Metric says which linear change of coordinates, also known as a mass matrix,
// a Hamiltonian method learns during warm-up.
type Metric int

// The choices of Metric.
const (
	// MetricAuto learns a scale for each parameter, and corrects as many further
	// directions as need it: from none up to a dense matrix. If the method has a
	// StepSize of your own, it means MetricIdentity.
	MetricAuto Metric = iota
	// MetricIdentity learns nothing.
	MetricIdentity
	// MetricDiagonal learns the scales alone.
	MetricDiagonal
	// MetricDense corrects every direction. Beyond 512 parameters, it and
	// MetricAuto correct at most 32.
	MetricDense
)

// dynamics holds the settings that NUTS, HMC and MALA share.
type dynamics struct {
	stepSize float64 // 0 if it is to be tuned
	target   float64 // the acceptance rate to tune for; 0 to choose one
	metric   Metric
	maxDepth int
}

func (d dynamics) profile(dim, warmupSteps, draws, thin int) (profile, error) {
	p := profile{warmup: warmupSteps, draws: draws, thin: thin, hamiltonian: true, userWidths: d.stepSize > 0 || d.metric == MetricIdentity}
	p.workspace = warmup.Workspace(dim) + 100*float64(dim)
	if d.metric < MetricAuto || d.metric > MetricDense {
		return p, pkg.Invalid("Metric is %d, want one of the Metric constants", d.metric)
	}
	return p, cmp.Or(checkSize("StepSize", d.stepSize), checkRate("TargetAcceptance", d.target))
}

// hamiltonian is the kernel of NUTS, HMC and MALA.
type hamiltonian struct {
	*chain
	sampler *hmc.Sampler
	warmup  *warmup.Hamiltonian
	// move takes one step of the method's own kind.
	move func() hmc.Transition

	stepSize, fixedStepSize float64 // the one in use, and the user's or 0
	doublings, depthHits    int64
	badGradient             bool
	_                       arith.Pad
}

func newHamiltonian(c *chain, d dynamics) *hamiltonian {
	if d.metric == MetricAuto && d.stepSize > 0 {
		d.metric = MetricIdentity
	}
	h := &hamiltonian{chain: c, sampler: hmc.New(c.setup.dim, c.logProbGrad, &c.r), fixedStepSize: d.stepSize}
	h.warmup = warmup.NewHamiltonian(h.sampler, warmup.HamiltonianOptions{
		Steps: c.setup.Warmup, StepSize: d.stepSize, Acceptance: d.target, MaxDepth: d.maxDepth,
		Structure: warmup.Structure(d.metric), Halted: c.halted,
	})
	c.at.x = h.sampler.Now.X
	return h
}

func (h *hamiltonian) begin() {
	if !h.sampler.Evaluate() {
		h.fail(pkg.NotFinite("the gradient at the start %v is NaN or infinite", h.userPoint()))
		return
	}
	h.stepSize = h.warmup.Begin()
	if h.at.logp = h.sampler.Now.LogProb; h.setup.Warmup == 0 {
		h.endWarmup()
	}
}

func (h *hamiltonian) climbs() bool { return h.warmup.Exploring(0) }

func (h *hamiltonian) warm(i int) {
	switch {
	case h.warmup.Exploring(i):
		h.stepSize = h.warmup.Explore(i, h.stepSize)
	case h.fixedStepSize > 0:
		h.stepSize = h.fixedStepSize
		h.move()
	default:
		h.stepSize = h.warmup.Learn(h.move().Acceptance)
	}
	if h.at.logp = h.sampler.Now.LogProb; i == h.setup.Warmup-1 {
		h.endWarmup()
	}
}

func (h *hamiltonian) endWarmup() {
	h.stepSize, h.doublings, h.depthHits = h.warmup.End(), 0, 0
	h.badGradient = !h.bounds.Coarse(h.userPoint()) && !h.gradientAgrees() && !h.cut
}

func (h *hamiltonian) relocate(carry func(*point)) {
	carry(h.at)
	h.sampler.Evaluate()
	h.at.logp = h.sampler.Now.LogProb
}

func (h *hamiltonian) step() {
	h.sampler.Subdivide = h.fixedStepSize == 0 // but not in warm-up, where it would hide a step size that is too long
	notFinite := h.notFinite
	t := h.move()
	if h.cut {
		return
	}
	h.at.logp, h.energy = h.sampler.Now.LogProb, h.sampler.Now.Energy()
	h.accepted += t.Acceptance
	h.doublings += int64(t.Depth)
	if t.Truncated {
		h.depthHits++
	}
	if t.Divergent {
		h.divergences++
	}
	if t.Subdivided && !t.Wall { // any overflow came of a step that was too long
		h.notFinite = notFinite
	}
	t.Divergent = t.Divergent || h.transition.Divergent
	h.transition = t
}

// moveCoordinate comes before a tuned trajectory, if warm-up found the target far from
// normal. Trajectories enter and leave the neck of a funnel slowly, where changing its
// scale alone does so at once.
func (h *hamiltonian) moveCoordinate() {
	// With more parameters it seldom picks the one that matters, and in bench/posteriors
	// its gradient is a loss of up to 15%.
	const mostParams = 8
	if h.sampling() && h.fixedStepSize == 0 && h.setup.dim <= mostParams && h.warmup.NonNormal() {
		notFinite := h.notFinite // so long a move may overflow a sound model
		h.sampler.MoveCoordinate(coordinateWidth)
		h.notFinite = notFinite
	}
}

// gradientAgrees compares the gradient with the slope of the log density in one
// random direction, which nearly always takes two evaluations. A wrong gradient
// does not bias a chain, but it can slow it to a halt.
func (h *hamiltonian) gradientAgrees() bool {
	const (
		longest, tolerance = 1e-2, 1e-3 // steps are in the target's own widths
		stepSpacings       = 1e4        // rounding the point spoils the difference over a shorter step
	)
	now, y, direction := &h.sampler.Now, make([]float64, h.setup.dim), make([]float64, h.setup.dim)
	shortest := 1e-10
	for i, v := range now.X {
		shortest = max(shortest, stepSpacings*h.bounds.FreeSpacing(i, v)/h.sampler.Metric.Scale[i])
	}
	h.r.FillNorm(y)
	floats.Scale(1/floats.Norm(y, 2), y)
	h.sampler.Metric.Velocity(direction, y)
	_, agrees := checkSlope(floats.Dot(now.Grad, direction), longest, shortest, tolerance, func(t float64) float64 {
		return h.logProb(floats.AddScaledTo(y, now.X, t, direction))
	})
	return agrees
}

func (h *hamiltonian) warning() (w montecarlo.Warning) {
	if h.badGradient {
		w.Kind, w.Detail = WarnGradient, "it did not match the slope of the log density; CheckGradient finds the parameter"
	}
	return w
}

func (h *hamiltonian) code(c *checkpoint.Codec) {
	c.Floats(h.sampler.Now.Grad)
	c.Float(&h.stepSize)
	c.Bool(&h.badGradient)
	c.Int64(&h.doublings)
	c.Int64(&h.depthHits)
	h.sampler.Metric.Code(c)
	h.warmup.Code(c)
	if c.Loading() && c.Check(!h.begun || h.exhausted || h.stepSize > 0, "a step size is not positive") {
		h.sampler.Now.LogProb = h.at.logp
		h.sampler.UpdateForce()
	}
}

func (h *hamiltonian) describe(stats *ChainStats) {
	stats.StepSize, stats.MetricRank = h.stepSize, len(h.sampler.Metric.Directions)
	if h.sampled() > 0 {
		stats.TreeDepth, stats.MaxDepthHits = float64(h.doublings)/h.sampled(), h.depthHits
	}
}
