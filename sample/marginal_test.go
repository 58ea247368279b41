package sample_test

import (
	"math"
	"testing"

	"github.com/montecarlo/montecarlo/sample"
	"github.com/stretchr/testify/assert"
)

func TestIndependentQuantile(t *testing.T) {
	d := must(sample.NewIndependent(must(sample.NewNormal(1, 2)), must(sample.NewLogNormal(0, 1)), must(sample.NewUniform(2, 4))))
	assert.True(t, d.HasQuantile())
	x := []float64{0.975, 0.5, 0.25}
	d.Quantile(x, x)
	assert.InDeltaSlice(t, []float64{1 + 2*1.959963984540054, 1, 2.5}, x, 1e-14)
	d.FromNormal(x, []float64{20, 10, 0})
	assert.InEpsilonSlice(t, []float64{41, math.Exp(10), 3}, x, 1e-15)
	assert.Zero(t, testing.AllocsPerRun(2, func() { d.FromNormal(x, x); d.Quantile(x, x) }))

	s := must(sample.NewIndependentSampler(must(sample.NewNormal(0, 1)), must(sample.NewLandau(0, 1))))
	assert.False(t, s.HasQuantile())
	x = []float64{0.5, 0.5}
	s.Quantile(x, x)
	assert.Zero(t, x[0])
	assert.True(t, math.IsNaN(x[1]))
	assert.False(t, sample.Independent{}.HasQuantile())
}
