package psis

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/rng"
)

// The exponential of k times an exponential variate is Pareto with the shape k.
func TestSmoothFindsTheShape(t *testing.T) {
	const n, tail = 40_000, 600
	for _, k := range []float64{0.2, 0.7, 1.5} {
		x := make([]float64, n)
		rng.New(1).FillExp(x)
		for i := range x {
			x[i] = 1000 + k*x[i]
		}
		stattest.Near(t, "k", Smooth(x, 1), k, (1+k)/math.Sqrt(tail))
		assert.InDelta(t, 0, numeric.LogSumExp(x), 1e-12)
	}
}

func TestTailsThatCannotBeFitted(t *testing.T) {
	for _, x := range [][]float64{{1}, {1, 2, 3}, make([]float64, 500), append(make([]float64, 500), 1e6)} {
		assert.Equal(t, math.Inf(1), Smooth(x, 1))
		assert.InDelta(t, 0, numeric.LogSumExp(x), 1e-12)
	}
}
