package hmc

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/rng"
)

func normal(grad, x []float64) (logp float64) {
	for i, v := range x {
		logp, grad[i] = logp-v*v/2, -v
	}
	return logp
}

func newSampler(target func(grad, x []float64) float64, x ...float64) *Sampler {
	s := New(len(x), target, rng.New(1))
	copy(s.Now.X, x)
	s.Metric.Scale[0] = 1.5
	s.Metric.Directions = []Direction{{U: []float64{0.6, 0.8}, Stretch: -0.4}}
	s.Evaluate()
	return s
}

func TestForceIsTheTransposeOfVelocity(t *testing.T) {
	m := newSampler(normal, 0, 0).Metric
	p, g, v, f := []float64{1, -2}, []float64{0.3, 5}, make([]float64, 2), make([]float64, 2)
	m.Velocity(v, p)
	m.Force(f, g)
	assert.InDelta(t, floats.Dot(g, v), floats.Dot(f, p), 1e-14)
	m.Stretch(p)
	m.Unstretch(p)
	assert.InDeltaSlice(t, []float64{1, -2}, p, 1e-14)
}

func TestLeapfrogIsReversibleAndOfSecondOrder(t *testing.T) {
	s, z := newSampler(normal, 1, -0.5), NewPoint(2)
	start := s.DrawMomentum()
	drift := func(steps int) (energy float64) {
		z.Set(&s.Now)
		for range steps {
			energy = s.leapfrog(&z, &z, 1/float64(steps))
		}
		for range steps {
			s.leapfrog(&z, &z, -1/float64(steps))
		}
		assert.InDeltaSlice(t, s.Now.all, z.all, 1e-12)
		return energy - start
	}
	assert.InEpsilon(t, 4, drift(50)/drift(100), 0.01)
}

func TestTransitionsCountWhatHappened(t *testing.T) {
	calls := 0
	s := newSampler(func(grad, x []float64) float64 { calls++; return normal(grad, x) }, 1, 1)
	short := s.NUTS(1e-4, 3, nil)
	assert.Equal(t, Transition{Acceptance: short.Acceptance, Depth: 3, Leapfrogs: 7, Truncated: true}, short)
	assert.InDelta(t, 1, short.Acceptance, 1e-6)
	assert.Equal(t, 8, calls)
	assert.False(t, s.NUTS(0.3, 10, nil).Truncated)

	before := slices.Clone(s.Now.X)
	assert.Equal(t, Transition{Leapfrogs: 1, Divergent: true}, s.NUTS(1e3, 10, nil))
	assert.True(t, s.Fixed(1e3, 5).Divergent)
	assert.False(t, s.Fixed(1e3, 1).Divergent)
	assert.Equal(t, before, s.Now.X)
}

// funnel has v ~ N(0, 1) and x ~ N(0, eᵛ).
func funnel(grad, x []float64) float64 {
	z := x[1] * math.Exp(-x[0])
	grad[0], grad[1] = z*z-1-x[0], -z*math.Exp(-x[0])
	return -x[0]*x[0]/2 - z*z/2 - x[0]
}

// Exact draws must still be exact after a few steps, so they are independent.
func TestSubdividedStepsKeepTheTargetInvariant(t *testing.T) {
	const draws, steps = 10000, 3
	r, s := rng.New(2), newSampler(funnel, 0, 0)
	s.Subdivide = true
	values, squares, subdivided, divergent := make([]float64, draws), make([]float64, draws), 0, 0
	for i := range draws {
		v, z := r.NormFloat64(), r.NormFloat64()
		s.Now.X[0], s.Now.X[1] = v, z*math.Exp(v)
		s.Evaluate()
		for range steps {
			if step := s.NUTS(1.2, 4, nil); step.Divergent {
				divergent++
			} else if step.Subdivided {
				subdivided++
			}
		}
		values[i], squares[i] = s.Now.X[0]-v, math.Pow(s.Now.X[1]/math.Exp(s.Now.X[0]), 2)-z*z
	}
	stattest.Mean(t, "change of v", values, 0)
	stattest.Mean(t, "change of z²", squares, 0)
	assert.Greater(t, subdivided, draws/2)
	assert.Less(t, divergent, draws/100)
}

func TestSubdividedStepsCrossAJump(t *testing.T) {
	s := newSampler(func(grad, x []float64) float64 { return normal(grad, x) + math.Copysign(2, x[0]) }, -1, 0)
	s.Subdivide = true
	for range 20 {
		assert.False(t, s.NUTS(0.3, 10, nil).Divergent)
	}
	assert.Positive(t, s.Now.X[0])
}

// The target is normal, but e⁴ times less likely below 0, and impossible above 1.
func TestWallsAndJumpsCostLittleAndKeepTheTargetInvariant(t *testing.T) {
	const draws, steps, jump = 20000, 2, 4
	r, s := rng.New(3), newSampler(func(grad, x []float64) float64 {
		switch logp := normal(grad, x); {
		case x[0] > 1:
			return math.Inf(-1)
		case x[0] < 0:
			return logp - jump
		default:
			return logp
		}
	}, 0, 0)
	s.Subdivide = true
	changes, crossings, leapfrogs, walls := make([]float64, draws), make([]float64, draws), 0, 0
	for i := range draws {
		x := r.NormFloat64()
		for x > 1 || x < 0 && r.ExpFloat64() < jump {
			x = r.NormFloat64()
		}
		s.Now.X[0], s.Now.X[1] = x, r.NormFloat64()
		s.Evaluate()
		for range steps {
			step := s.NUTS(0.4, 5, nil)
			if leapfrogs += step.Leapfrogs; step.Wall {
				walls++
			}
		}
		changes[i], crossings[i] = s.Now.X[0]-x, math.Copysign(1, s.Now.X[0])-math.Copysign(1, x)
	}
	stattest.Mean(t, "change of x", changes, 0)
	stattest.Mean(t, "change of side", crossings, 0)
	assert.Greater(t, walls, draws/2)
	assert.Less(t, leapfrogs, 40*draws*steps) // a search up to 256 substeps would take hundreds
}

func TestMovesOfOneCoordinateKeepTheTargetInvariant(t *testing.T) {
	const draws, steps = 10000, 5
	r, s := rng.New(4), newSampler(funnel, 0, 0)
	changes, grad := make([]float64, draws), make([]float64, 2)
	for i := range draws {
		v := r.NormFloat64()
		s.Now.X[0], s.Now.X[1] = v, r.NormFloat64()*math.Exp(v)
		s.Evaluate()
		for range steps {
			s.MoveCoordinate(2)
		}
		changes[i] = s.Now.X[0] - v
	}
	stattest.Mean(t, "change of v", changes, 0)
	assert.Greater(t, floats.Norm(changes, 1), 0.1*draws)
	assert.Equal(t, funnel(grad, s.Now.X), s.Now.LogProb)
	assert.Equal(t, grad, s.Now.Grad)
}
