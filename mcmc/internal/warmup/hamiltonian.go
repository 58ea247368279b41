package warmup

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
	"github.com/montecarlo/montecarlo/mcmc/internal/hmc"
)

// HamiltonianOptions says what is to be tuned.
type HamiltonianOptions struct {
	Steps      int     // the length of warm-up
	StepSize   float64 // if not 0, the one to end with
	Acceptance float64 // the rate to tune the step size for; 0 to choose one
	MaxDepth   int
	Structure  Structure
	// Halted reports that the work is no longer wanted. What is returned from then
	// on means nothing.
	Halted func() bool
}

// Hamiltonian is the warm-up of a Hamiltonian sampler, in two stages. In the first,
// Explore moves by NUTS and fits the metric. In the second the caller takes its own
// kind of step, and reports it to Learn, which tunes the step size. Each method
// returns the step size to use next.
type Hamiltonian struct {
	opt       HamiltonianOptions
	sampler   *hmc.Sampler
	averaging DualAveraging
	mass      MassMatrix
	before    hmc.Point
}

// NewHamiltonian returns the warm-up that sets the metric of s.
func NewHamiltonian(s *hmc.Sampler, opt HamiltonianOptions) *Hamiltonian {
	dim, steps := len(s.Now.X), 0
	if n := opt.Steps; opt.Structure != Identity {
		steps = n - max(n/stepSizeStageDivisor, min(n/3, stepSizeStageSteps))
	}
	return &Hamiltonian{opt: opt, sampler: s, mass: NewMassMatrix(dim, steps, opt.Structure, opt.Halted), before: hmc.NewPoint(dim)}
}

// Begin moves the sampler, which has been evaluated, to its initial point.
func (w *Hamiltonian) Begin() (stepSize float64) {
	s := w.sampler
	if w.Exploring(0) {
		w.mass = NewMassMatrix(len(s.Now.X), w.mass.steps, w.opt.Structure, w.opt.Halted)
		guessScales(s.Metric.Scale, s.Now.Grad)
		Ascend(s, w.opt.Halted)
		guessScales(s.Metric.Scale, s.Now.Grad)
	}
	s.UpdateForce()
	if stepSize = 1; w.opt.StepSize == 0 || w.Exploring(0) {
		stepSize = findStepSize(s, stepSize)
	}
	w.averaging = NewDualAveraging(stepSize)
	return stepSize
}

// guessScales takes the size of the gradient for that of the curvature, for want of
// anything else to go by.
func guessScales(scale, grad []float64) {
	for i, g := range grad {
		scale[i] = 1 / math.Sqrt(arith.Clamp(math.Abs(g), 1, arith.MaxScale))
	}
}

// Exploring reports whether step i belongs to the first stage.
func (w *Hamiltonian) Exploring(i int) bool { return i < w.mass.steps }

// Explore takes step i of the first stage.
func (w *Hamiltonian) Explore(i int, stepSize float64) float64 {
	s, far := w.sampler, isFar(&w.sampler.Now)
	if far {
		w.before.Set(&s.Now)
	}
	t := s.NUTS(stepSize, min(w.opt.MaxDepth, firstDepth+i/stepsPerDepth), func(z *hmc.Point, energyError float64) {
		if math.Abs(energyError) < usableEnergyError {
			w.mass.Add(i, z)
		}
	})
	if move := s.Now.P; far && trustedShare(w.before.X, floats.SubTo(move, s.Now.X, w.before.X)) < 1 {
		s.Now.Set(&w.before)
		t.Acceptance = 0
	}
	stepSize = w.averaging.Learn(max(w.opt.Acceptance, usualAcceptance) - t.Acceptance)
	if ended := w.mass.Observe(i, &s.Now, t); !ended || w.opt.Halted() {
		return stepSize
	}
	stepSize = w.averaging.Best()
	quarter := w.mass.steps / 4
	passesQuarter := w.mass.from < quarter && quarter <= w.mass.to
	if w.mass.EndWindow(&s.Metric, &s.Now) {
		if s.UpdateForce(); i < w.mass.steps/2 {
			stepSize = findStepSize(s, stepSize)
		}
	}
	if passesQuarter && isFar(&s.Now) { // a second try, with better scales
		Ascend(s, w.opt.Halted)
		s.UpdateForce()
	}
	w.averaging = NewDualAveraging(stepSize)
	return stepSize
}

// Learn takes in the acceptance of a step of the second stage.
func (w *Hamiltonian) Learn(acceptance float64) float64 {
	target := usualAcceptance
	if w.mass.nonNormal {
		target = cautiousAcceptance
	}
	return w.averaging.Learn(cmp.Or(w.opt.Acceptance, target) - acceptance)
}

// NonNormal reports whether the first stage found the target far from normal.
func (w *Hamiltonian) NonNormal() bool { return w.mass.nonNormal }

// End returns the step size to keep, and frees the history.
func (w *Hamiltonian) End() float64 {
	w.mass.history.rows = nil
	return cmp.Or(w.opt.StepSize, w.averaging.Best())
}

// Code stores or loads w.
func (w *Hamiltonian) Code(c *checkpoint.Codec) {
	w.averaging.Code(c)
	w.mass.Code(c)
}

// isFar reports whether the force at z is far greater than in the bulk.
func isFar(z *hmc.Point) bool {
	return floats.Dot(z.Force, z.Force) > farForce+farForcePerDim*float64(len(z.X))
}
