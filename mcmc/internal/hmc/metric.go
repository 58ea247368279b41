package hmc

import (
	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
)

// A Metric is the matrix L = D(I + Σ uⱼ sⱼ uⱼᵀ), with D diagonal and the uⱼ
// orthonormal, that takes a standard normal to something like the target. LLᵀ is
// the inverse of the mass matrix.
type Metric struct {
	Scale      []float64 // D
	Directions []Direction
}

// A Direction is one term of a metric's low-rank part.
type Direction struct {
	U       []float64
	Stretch float64 // s
}

// NewMetric returns the identity.
func NewMetric(dim int) Metric {
	m := Metric{Scale: arith.NewVector(dim)}
	floats.AddConst(1, m.Scale)
	return m
}

// Stretch multiplies v by I + Σ uⱼ sⱼ uⱼᵀ.
func (m *Metric) Stretch(v []float64) {
	for _, d := range m.Directions {
		floats.AddScaled(v, d.Stretch*floats.Dot(d.U, v), d.U)
	}
}

// Unstretch is the inverse of Stretch.
func (m *Metric) Unstretch(v []float64) {
	for _, d := range m.Directions {
		floats.AddScaled(v, -d.Stretch/(1+d.Stretch)*floats.Dot(d.U, v), d.U)
	}
}

// Velocity sets dst to Lp.
func (m *Metric) Velocity(dst, p []float64) {
	copy(dst, p)
	m.Stretch(dst)
	floats.Mul(dst, m.Scale)
}

// Force sets dst to Lᵀ grad.
func (m *Metric) Force(dst, grad []float64) {
	floats.MulTo(dst, m.Scale, grad)
	m.Stretch(dst)
}

// Code stores or loads m.
func (m *Metric) Code(c *checkpoint.Codec) {
	c.Floats(m.Scale)
	checkpoint.Slice(c, &m.Directions, func(d *Direction) {
		if c.Loading() {
			d.U = make([]float64, len(m.Scale))
		}
		c.Floats(d.U)
		c.Float(&d.Stretch)
	})
}
