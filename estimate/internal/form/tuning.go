package form

import (
	"github.com/montecarlo/montecarlo/estimate/internal/design"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// A Tuning asks for one batch of a mixture's draws, and tunes it to their margins.
type Tuning struct {
	mixture          *Mixture
	z, logs, margins []float64
}

// NewTuning returns a Tuning of n draws.
func NewTuning(m *Mixture, n int, seed uint64) *Tuning {
	dim := m.trained.Dim()
	t := &Tuning{mixture: m, z: make([]float64, n*dim), logs: make([]float64, n)}
	read, cube := design.Sobol(design.Layout{Replicates: 1, Run: 1}, dim+1, seed)(), make([]float64, 0, n*(dim+1))
	for i := range int64(n) {
		cube = append(cube, read(i)...)
	}
	m.Draw(t.z, t.logs, cube, new(Scratch))
	return t
}

// Mixture returns the mixture.
func (t *Tuning) Mixture() *Mixture { return t.mixture }

// Ask returns the draws, row-major, or nil once their margins have been told.
func (t *Tuning) Ask() []float64 {
	if len(t.margins) == len(t.logs) {
		return nil
	}
	return t.z
}

// Tell takes the margins of the draws.
func (t *Tuning) Tell(margins []float64) { t.margins = append(t.margins, margins...) }

// Code saves the margins, or loads them into a new Tuning.
func (t *Tuning) Code(c *checkpoint.Codec) {
	checkpoint.Slice(c, &t.margins, c.Float)
	c.Check(len(t.margins) == 0 || len(t.margins) == len(t.logs), "the margins do not fit the draws")
}

// Tune tunes the mixture, once. It returns the failing draws, their weights, which sum
// to 1, the chance of failure, and the efficiency that it foresees.
func (t *Tuning) Tune() (failures, weights []float64, chance, efficiency float64) {
	dim := t.mixture.trained.Dim()
	for i, margin := range t.margins {
		if margin < 0 {
			failures, weights = append(failures, t.z[i*dim:][:dim]...), append(weights, t.logs[i])
		}
	}
	t.mixture.LogWeights(weights, failures, new(Scratch))
	simd.FillExp(weights, weights)
	total := numeric.Sum(weights)
	if !(total > 0) {
		return nil, nil, 0, 0
	}
	return failures, scaled(weights, 1/total), total / float64(len(t.margins)), t.mixture.tune(failures, weights, len(t.margins))
}
