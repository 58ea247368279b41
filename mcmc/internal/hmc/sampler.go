// Package hmc simulates Hamiltonian trajectories: the leapfrog integrator under a
// metric, trajectories of a set length, and the No-U-Turn sampler. It tunes
// nothing; package warmup does.
package hmc

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
	"github.com/montecarlo/montecarlo/rng"
)

// A Point is a point of phase space. Its momentum P and its Force are in the
// coordinates that the metric makes standard, so the mass is 1.
type Point struct {
	X, P, Grad, Force []float64
	LogProb           float64

	all []float64 // the four slices, end to end
}

// NewPoint returns the origin.
func NewPoint(dim int) Point {
	v := arith.NewVector(4 * dim)
	part := func(k int) []float64 { return v[k*dim:][:dim:dim] }
	return Point{X: part(0), P: part(1), Grad: part(2), Force: part(3), all: v}
}

// Set copies from to z.
func (z *Point) Set(from *Point) {
	copy(z.all, from.all)
	z.LogProb = from.LogProb
}

// Energy is +Inf, not NaN, for a trajectory that has overflowed.
func (z *Point) Energy() float64 {
	if e := floats.Dot(z.P, z.P)/2 - z.LogProb; check.Finite(e) {
		return e
	}
	return math.Inf(1)
}

// divergentEnergy is the rise in energy at which a trajectory is given up, as in
// Hoffman and Gelman (2014).
const divergentEnergy = 1000

// A Sampler is a current point, a metric, and the workspace of a trajectory.
type Sampler struct {
	// Target returns the log density, which is finite or −Inf, and in the first
	// case sets grad.
	Target func(grad, x []float64) float64
	Rand   *rng.Rand
	Metric Metric
	Now    Point
	// Subdivide lets NUTS cut a step into shorter ones where the target is stiff.
	Subdivide bool

	trial    Point
	velocity []float64
	tree     tree
	_        arith.Pad
}

// A Transition describes one step of a Sampler.
type Transition struct {
	// Acceptance is the probability of accepting the end of the trajectory or,
	// for NUTS, its mean along the trajectory.
	Acceptance float64
	Depth      int // the doublings that NUTS completed
	Leapfrogs  int // all, whether or not they are part of the trajectory
	Divergent  bool
	Subdivided bool // NUTS tried a step again as shorter ones
	Wall       bool // one of those led from a sound point to a density of zero
	Truncated  bool // NUTS reached its greatest depth before it turned
}

// New returns a sampler with the identity metric. Set Now.X, and call Evaluate.
func New(dim int, target func(grad, x []float64) float64, r *rng.Rand) *Sampler {
	return &Sampler{
		Target: target, Rand: r, Metric: NewMetric(dim), Now: NewPoint(dim),
		trial: NewPoint(dim), velocity: arith.NewVector(dim), tree: newTree(dim),
	}
}

// Evaluate brings Now up to date with its position, and reports whether the
// density there is positive.
func (s *Sampler) Evaluate() bool {
	s.Now.LogProb = s.Target(s.Now.Grad, s.Now.X)
	s.UpdateForce()
	return check.Finite(s.Now.LogProb)
}

// UpdateForce must follow a change of the metric or of Now.Grad.
func (s *Sampler) UpdateForce() { s.Metric.Force(s.Now.Force, s.Now.Grad) }

// DrawMomentum gives the current point a fresh momentum, and returns its energy.
func (s *Sampler) DrawMomentum() float64 {
	s.Rand.FillNorm(s.Now.P)
	return s.Now.Energy()
}

// leapfrog sets z, which may be from, to the point one step along the trajectory, and
// returns its energy.
func (s *Sampler) leapfrog(z, from *Point, stepSize float64) float64 {
	floats.AddScaledTo(z.P, from.P, stepSize/2, from.Force)
	s.Metric.Velocity(s.velocity, z.P)
	floats.AddScaledTo(z.X, from.X, stepSize, s.velocity)
	if z.LogProb = s.Target(z.Grad, z.X); math.IsInf(z.LogProb, -1) {
		return math.Inf(1)
	}
	s.Metric.Force(z.Force, z.Grad)
	floats.AddScaled(z.P, stepSize/2, z.Force)
	return z.Energy()
}

// EnergyAfter returns the energy one leapfrog step from the current point, which
// stays as it is.
func (s *Sampler) EnergyAfter(stepSize float64) float64 {
	return s.leapfrog(&s.trial, &s.Now, stepSize)
}

// MoveCoordinate takes a Metropolis step in one random coordinate, whose width is the
// given multiple of the metric's scale.
func (s *Sampler) MoveCoordinate(width float64) {
	z, i := &s.trial, s.Rand.IntN(len(s.Now.X))
	copy(z.X, s.Now.X)
	z.X[i] += width * s.Metric.Scale[i] * s.Rand.NormFloat64()
	if z.LogProb = s.Target(z.Grad, z.X); z.LogProb-s.Now.LogProb > -s.Rand.ExpFloat64() {
		s.Now.Set(z)
		s.UpdateForce()
	}
}

// Fixed proposes the end of a trajectory of the given number of leapfrog steps.
func (s *Sampler) Fixed(stepSize float64, steps int) (t Transition) {
	startEnergy, logRatio := s.DrawMomentum(), 0.0
	s.trial.Set(&s.Now)
	for t.Leapfrogs < steps {
		t.Leapfrogs++
		if logRatio = startEnergy - s.leapfrog(&s.trial, &s.trial, stepSize); logRatio < -divergentEnergy {
			t.Divergent = steps > 1 // a lone step that overshoots is just a rejected proposal
			break
		}
	}
	if logRatio > -s.Rand.ExpFloat64() {
		s.Now.Set(&s.trial)
	}
	t.Acceptance = arith.Acceptance(logRatio)
	return t
}
