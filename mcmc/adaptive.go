package mcmc

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
	"github.com/montecarlo/montecarlo/mcmc/internal/warmup"
	"github.com/montecarlo/montecarlo/sample"
)

// AdaptiveMetropolis learns the target's mean and covariance during warm-up
// (Haario, Saksman and Tamminen 2001), then freezes them. It needs no gradient,
// and suits up to some tens of parameters, whatever their scales and
// correlations. It takes at most 1,000.
//
// It mixes a random walk of the learned shape with jumps that would leave a
// Student's t of that shape invariant (Cotter et al. 2013, Kamatani 2018). These
// are nearly independent draws if the target is close to normal, and are tuned
// to be shorter if it is not. One move in four changes a single parameter.
//
// Warm-up opens with Newton's method on finite differences, which finds the bulk
// and a first shape. That may take about as many evaluations again as Warmup has
// steps.
//
// By default a chain takes 2,000 + 300d + 4d² steps of warm-up for d parameters,
// up to 100,000, and keeps 10,000 draws, thinned by 1 + d/5, up to 20.
type AdaptiveMetropolis struct {
	// RandomWalkOnly leaves out the jumps and the moves of single parameters.
	RandomWalkOnly bool
}

const maxAdaptiveDim = 1000

func (AdaptiveMetropolis) profile(dim int) (profile, error) {
	if dim > maxAdaptiveDim {
		return profile{}, pkg.Invalid("start has %d parameters, and a covariance can be learned for %d: "+
			"give a gradient, or use Slice or Gibbs", dim, maxAdaptiveDim)
	}
	return profile{
		warmup: min(2000+300*dim+4*dim*dim, 100_000), draws: 10000, thin: min(1+dim/5, 20),
		workspace: 10 * float64(dim*dim),
	}, nil
}

type adaptive struct {
	*chain
	moves *fittedWalk
}

func (m AdaptiveMetropolis) newKernel(c *chain) kernel {
	return &adaptive{c, newFittedWalk(c, c.at, !m.RandomWalkOnly)}
}

func (a *adaptive) begin() { a.moves.begin() }

func (a *adaptive) climbs() bool { return a.setup.Warmup > 0 }

func (a *adaptive) warm(i int) { a.moves.warm(i) }

func (a *adaptive) step() { a.accepted += a.moves.step() }

func (a *adaptive) code(c *checkpoint.Codec) {
	a.moves.code(c)
	if c.Revision() < 2 && a.steps == 0 { // then the first step found the bulk, and not begin
		a.begun = false
	}
}

func (a *adaptive) describe(stats *ChainStats) { stats.StepSize = a.moves.walk.Scale }

// The mix of moves. Judge a change with bench/posteriors and bench/calibration.
const (
	// In warm-up the rest are steps of the walk, which gets out of places that the fit
	// knows nothing of.
	warmupJumpShare = 0.8
	// Afterwards most of the rest change one coordinate, by coordinateWidth times its
	// spread. A chain leaves the neck of a funnel so, where nearly any move of all the
	// coordinates is rejected.
	jumpShare, coordinateShare, coordinateWidth = 0.72, 0.25, 4

	jumpNu   = 5   // the degrees of freedom of the Student's t
	jumpRate = 0.3 // the acceptance below which jumps are shortened
)

// A fittedWalk moves one point through the target or, for Tempering, through
// target^beta · reference^(1 − beta).
type fittedWalk struct {
	c         *chain
	at        *point
	jumps     bool
	beta      float64
	reference *reference

	fit     warmup.Fit
	windows warmup.Covariance
	// walk scales the random walk. jump, up to 1, is how much of z a jump renews.
	walk, jump warmup.RobbinsMonro
	chiSquared sample.Gamma

	y []float64
	_ arith.Pad
}

func newFittedWalk(c *chain, at *point, jumps bool) *fittedWalk {
	dim := c.setup.dim
	w := &fittedWalk{
		c: c, at: at, beta: 1, jumps: jumps, y: arith.NewVector(dim),
		fit: warmup.NewFit(dim), windows: warmup.NewCovariance(dim, c.setup.Warmup, c.halted),
		walk: warmup.RobbinsMonro{Target: optimalWalkRate(dim), Scale: optimalWalkScale(dim)},
		jump: warmup.RobbinsMonro{Target: jumpRate, Scale: 1},
	}
	w.chiSquared, _ = sample.NewChiSquared(jumpNu + float64(dim)) // which is positive
	return w
}

// optimalWalkScale is the best width of a random walk on a standard normal target
// (Gelman, Roberts and Gilks 1996).
func optimalWalkScale(dim int) float64 { return 2.38 / math.Sqrt(float64(dim)) }

// begin moves the point into the bulk and sets the first fit, if there is a warm-up.
func (w *fittedWalk) begin() {
	if copy(w.fit.Centre, w.at.x); w.c.setup.Warmup > 0 {
		w.at.logp = w.c.newton(w.at).Run(&w.fit, w.c.setup.Warmup)
	}
}

// step takes one step, and returns 1 if the point moved and 0 if not.
func (w *fittedWalk) step() (moved float64) {
	logRatio := 0.0
	switch u := w.c.r.Float64(); {
	case !w.jumps || u >= jumpShare+coordinateShare:
		w.proposeWalk()
	case u < jumpShare:
		logRatio = w.proposeJump()
	default:
		i := w.c.r.IntN(len(w.y))
		lend(w.y, w.at.x)[i] += coordinateWidth * w.fit.Spread(i) * w.c.r.NormFloat64()
	}
	_, moved = w.decide(logRatio)
	return moved
}

// decide accepts or rejects y, given the log of the Hastings factor. It returns the
// log of the acceptance ratio, and what step does.
func (w *fittedWalk) decide(hastings float64) (logRatio, moved float64) {
	logp := w.c.logProb(w.y)
	if logRatio = hastings; w.beta < 1 {
		logRatio += (1 - w.beta) * w.reference.logRatio(w.y, w.at.x)
	}
	if logRatio += w.beta * (logp - w.at.logp); logRatio > -w.c.r.ExpFloat64() {
		w.at.x, w.y, w.at.logp = w.y, w.at.x, logp
		moved = 1
	}
	return logRatio, moved
}

func (w *fittedWalk) proposeWalk() {
	w.c.r.FillNorm(w.y)
	w.fit.Colour(w.y)
	for i, v := range w.at.x {
		w.y[i] = v + w.walk.Scale*w.y[i]
	}
}

// proposeJump sets y and returns the log of the Hastings factor.
//
// A Student's t is a normal with a random variance. The jump draws that variance
// given z, and then takes an autoregressive step that is reversible for that
// normal. So the factor is just the ratio of the t's densities.
func (w *fittedWalk) proposeJump() float64 {
	z, r, size := w.y, &w.c.r, w.jump.Scale
	w.fit.Whiten(floats.SubTo(z, w.at.x, w.fit.Centre))
	before := jumpNu + floats.Dot(z, z)
	keep, sigma := math.Sqrt(1-size*size), size*math.Sqrt(before/w.chiSquared.Sample(r))
	for i, v := range z {
		z[i] = keep*v + sigma*r.NormFloat64()
	}
	after := jumpNu + floats.Dot(z, z)
	w.fit.Colour(z)
	floats.Add(w.y, w.fit.Centre)
	return (jumpNu + float64(len(z))) / 2 * math.Log(after/before)
}

// warm takes step i of warm-up, and reports whether it ended a window.
func (w *fittedWalk) warm(i int) bool {
	tuner, hastings := &w.walk, 0.0
	if w.jumps && w.c.r.Float64() < warmupJumpShare {
		tuner, hastings = &w.jump, w.proposeJump()
	} else {
		w.proposeWalk()
	}
	logRatio, _ := w.decide(hastings)
	tuner.Update(arith.Acceptance(logRatio), w.c.acceptanceCeiling(), w.windows.Gain(i))
	w.jump.Scale = min(w.jump.Scale, 1)
	ended, changed := w.windows.Observe(i, w.at.x, &w.fit)
	if changed {
		w.walk.Scale = optimalWalkScale(len(w.y))
	}
	return ended
}

func (w *fittedWalk) code(c *checkpoint.Codec) {
	w.fit.Code(c)
	w.walk.Code(c)
	w.jump.Code(c)
	w.windows.Code(c)
}
