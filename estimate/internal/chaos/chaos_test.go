package chaos

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
)

func TestPolynomialsAreOrthonormal(t *testing.T) {
	for _, f := range []Family{Legendre, Hermite} {
		values := make([]float64, maxDegree[f])
		for i := range values {
			for k := range i + 1 {
				product := quad.Fixed(func(z float64) float64 {
					f.fill(values, math.Erfc(-z/math.Sqrt2)/2)
					return values[i] * values[k] * math.Exp(-z*z/2) / math.Sqrt(2*math.Pi)
				}, -8, 8, 400, nil, 0)
				assert.InDelta(t, float64((k+1)/(i+1)), product, 1e-7, "family %d, degrees %d and %d", f, i+1, k+1)
			}
		}
	}
}

func fit(dim int, f func(p []float64) float64) *Expansion {
	const n = 400
	points, inputs, y := make([]float64, n*dim), make([]float64, n*dim), make([]float64, n)
	rng.New(1).FillFloat64(points)
	copy(inputs, points)
	for i := range y {
		y[i], inputs[i*dim] = f(points[i*dim:]), simd.NormalQuantile(points[i*dim]) // the first input is normal
	}
	return Fit(points, y, Families(points, inputs, dim), func() bool { return false })
}

// With z normal and u, v uniform on ±1, z² has the variance 2, and uv has 1/9.
func TestFitFindsASparsePolynomial(t *testing.T) {
	f := func(p []float64) float64 { return math.Pow(simd.NormalQuantile(p[0]), 2) + (2*p[3]-1)*(2*p[5]-1) }
	e := fit(6, f)
	variances, first, total := make([]float64, e.Len()), make([]float64, 6), make([]float64, 6)
	e.Variances(variances)
	assert.InDelta(t, 2+1.0/9, e.Apportion(variances, first, total), 1e-9)
	assert.InDeltaSlice(t, []float64{2, 0, 0, 0, 0, 0}, first, 1e-9)
	assert.InDeltaSlice(t, []float64{2, 0, 0, 1.0 / 9, 0, 1.0 / 9}, total, 1e-9)

	p, table := []float64{0.001, 0.2, 0.3, 0.4, 0.5, 0.99}, e.NewTable()
	e.Tabulate(table, p)
	assert.InDelta(t, f(p), e.Mean+e.Terms(variances, table), 1e-9)
}

func TestFitLeavesNoiseAlone(t *testing.T) {
	r := rng.New(2)
	assert.Less(t, fit(6, func([]float64) float64 { return r.NormFloat64() }).Len(), 4)
	assert.Zero(t, fit(2, func([]float64) float64 { return 0 }).Len())
}
