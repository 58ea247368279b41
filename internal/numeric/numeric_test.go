package numeric

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo/rng"
)

func TestSums(t *testing.T) {
	x := []float64{1, 2, 3, 4, 5, 6}
	assert.Equal(t, 21.0, Sum(x))
	assert.Equal(t, 91.0, Dot(x, x))
	assert.InDelta(t, -5000+math.Ln2, LogSumExp([]float64{-5000, math.Inf(-1), -5000}), 1e-12)
	assert.Equal(t, math.Inf(-1), LogSumExp(nil))
	assert.InDelta(t, 16.0/10, KishESS([]float64{1e300, 3e300, 0}), 1e-15)
	assert.Zero(t, KishESS([]float64{0, 0}))
	assert.Zero(t, KishESS([]float64{1, math.NaN()}))
}

func TestQuantileInterpolatesBetweenOrderStatistics(t *testing.T) {
	x := []float64{1, 2, 4, 8}
	for p, want := range map[float64]float64{0: 1, 0.25: 1.75, 0.5: 3, 1: 8} {
		assert.Equal(t, want, Quantile(x, p))
	}
	assert.Zero(t, Quantile([]float64{-math.MaxFloat64, math.MaxFloat64}, 0.5))
	assert.Equal(t, math.Inf(1), Quantile([]float64{0, math.Inf(1)}, 0.5))
	assert.True(t, math.IsNaN(Quantile(x, 1.1)) && math.IsNaN(Quantile(nil, 0.5)))
}

func TestSortAgreesWithTheStandardLibraryAndLosesNothingWhenHalted(t *testing.T) {
	r := rng.New(1)
	for _, round := range []func(float64) float64{math.Sinh, math.Round} {
		x := make([]float64, 5000)
		for i := range x {
			x[i] = round(20 * r.NormFloat64())
		}
		want := slices.Sorted(slices.Values(x))
		for sorted, allowed := false, 0; !sorted; allowed++ {
			y, calls := slices.Clone(x), 0
			if sorted = Sort(y, nil, func() bool { calls++; return calls > allowed }); !sorted {
				slices.Sort(y)
			}
			require.False(t, sorted && allowed == 0)
			require.True(t, slices.Equal(want, y))
		}
	}
}

// Conjugate steps determine the inverse of a quadratic's Hessian, here diag(1, 10, 100).
func TestLBFGSInvertsAQuadratic(t *testing.T) {
	l := NewLBFGS(3, 3)
	assert.True(t, l.Add([]float64{1, 1, 1}, []float64{5, 5, 5})) // falls out of the memory
	assert.False(t, l.Add([]float64{1, 0, 0}, []float64{-1, 0, 0}))
	l.Add([]float64{1, 1, 0}, []float64{1, 10, 0})
	l.Add([]float64{10, -1, 0}, []float64{10, -10, 0})
	l.Add([]float64{0, 0, 2}, []float64{0, 0, 200})
	v := []float64{1, 1, 1}
	l.Apply(v, func([]float64) {})
	assert.InDeltaSlice(t, []float64{1, 0.1, 0.01}, v, 1e-15)

	l.Free, v = []float64{1, 1, 0}, []float64{1, 1, 1}
	l.Apply(v, func([]float64) {})
	assert.InDeltaSlice(t, []float64{1, 0.1, 0}, v, 1e-15)
}

func TestFitParetoFindsTheShapeAndScale(t *testing.T) {
	const n, scale = 4000, 3
	r := rng.New(1)
	for _, shape := range []float64{-0.3, 0.2, 1} {
		x := make([]float64, n+1)
		for i := range n {
			x[i] = scale * math.Expm1(shape*r.ExpFloat64()) / shape
		}
		slices.Sort(x)
		fit := FitPareto(x, 90)
		// The standard errors are those of maximum likelihood (Smith 1987).
		assert.InDelta(t, shape, fit.Shape, 5*(1+shape)/math.Sqrt(n))
		assert.InEpsilon(t, scale, fit.Scale, 5*math.Sqrt(2*(1+shape)/n))
	}
	assert.True(t, math.IsNaN(FitPareto(make([]float64, 50), 40).Shape))
}

func TestSelect(t *testing.T) {
	r := rng.New(3)
	for n := 1; n < 60; n++ {
		v := make([]float64, n)
		for i := range v {
			v[i] = float64(r.IntN(12))
		}
		for k, want := range slices.Sorted(slices.Values(v)) {
			require.Equal(t, want, Select(slices.Clone(v), k))
		}
	}
}
