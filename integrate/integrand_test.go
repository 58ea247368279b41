package integrate_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate"
)

func TestFormsGiveTheSameBits(t *testing.T) {
	pair := func(dst, x []float64) { dst[0], dst[1] = bump(x), x[1] }
	eachMethod(t, func(t *testing.T, m integrate.Method) {
		batch := integrate.BatchFunc(func(dst, x []float64) {
			for i := range dst {
				dst[i] = bump(x[2*i:])
			}
		})
		assert.Equal(t, bits(mustRun(t, integrate.Func(bump), unit(2), small(m))), bits(mustRun(t, batch, unit(2), small(m))))
		pairs := integrate.BatchVector{Len: 2, Func: func(dst, x []float64) {
			for i := 0; i < len(dst); i += 2 {
				pair(dst[i:], x[i:])
			}
		}}
		assert.Equal(t, bits(mustRun(t, integrate.Vector{Len: 2, Func: pair}, unit(2), small(m))), bits(mustRun(t, pairs, unit(2), small(m))))
	})
}

func TestCovariance(t *testing.T) {
	f := integrate.Vector{Len: 3, Func: func(dst, x []float64) {
		dst[0], dst[1] = bump(x), math.Sin(5*x[0])
		dst[2] = dst[0] - 2*dst[1]
	}}
	eachMethod(t, func(t *testing.T, m integrate.Method) {
		res := mustRun(t, f, montecarlo.Cube(2, 0, 2), small(m))
		c := res.Covariance
		// Errors near to rounding have floors of their own.
		assert.InDelta(t, c.At(0, 0)-4*c.At(0, 1)+4*c.At(1, 1), c.At(2, 2), 1e-6*c.At(2, 2)+1e-22)
		assert.InEpsilon(t, res.StdErr*res.StdErr, c.At(0, 0), 1e-12)
	})
	// Cov(x, x²) is 1/12.
	res := mustRun(t, integrate.Vector{Len: 2, Func: func(dst, x []float64) { dst[0], dst[1] = x[0], x[0]*x[0] }}, unit(1),
		integrate.Options{Method: integrate.Plain{}, MaxEvals: 40000})
	assert.InEpsilon(t, 1.0/12/40000, res.Covariance.At(1, 0), 0.03)
}

func TestRegion(t *testing.T) {
	inside := func(x []float64) bool { return x[0]*x[0]+x[1]*x[1] < 1 }
	dome := integrate.Vector{Len: 2, Func: func(dst, x []float64) { dst[0], dst[1] = math.Sqrt(1-x[0]*x[0]-x[1]*x[1]), 1 }}
	eachMethod(t, func(t *testing.T, m integrate.Method) {
		res := mustRun(t, integrate.Region(dome, inside), montecarlo.Cube(2, -1, 1), small(m))
		covers(t, res.Components[0], 2*math.Pi/3)
		covers(t, res.Components[1], math.Pi)
	})
}

func TestControls(t *testing.T) {
	exp := integrate.Func(func(x []float64) float64 { return math.Exp(x[0]) })
	line := integrate.Control{Func: func(x []float64) float64 { return x[0] }, Integral: 0.5}
	flat := integrate.Control{Func: func([]float64) float64 { return 1 }, Integral: 1}
	// The variance left is (e²−1)/2 − (e−1)² − 12((3−e)/2)² = 0.003940, and a
	// control that is constant or repeated changes nothing.
	res := mustRun(t, integrate.WithControls(exp, line, flat, line), unit(1), integrate.Options{Method: integrate.Plain{}, MaxEvals: 40000})
	assert.InEpsilon(t, math.Sqrt(0.003940/40000), res.StdErr, 0.03)
	covers(t, res.Estimate, math.E-1)
	assert.Nil(t, res.Components)

	p := problem("genz-kink")
	near := integrate.Func(func(x []float64) float64 { return p.F(x) + 1e-4*math.Sin(2*math.Pi*(x[0]+3*x[4])) })
	eachMethod(t, func(t *testing.T, m integrate.Method) {
		res := mustRun(t, integrate.WithControls(near, integrate.Control{Func: p.F, Integral: p.Exact}), unit(5), small(m))
		covers(t, res.Estimate, p.Exact)
		assert.Less(t, res.StdErr, 2e-5)
		// A perfect control leaves only rounding, which the error must still cover.
		covers(t, mustRun(t, integrate.WithControls(line.Func, line), unit(1), small(m)).Estimate, 0.5)
	})
	coverage(t, p.Exact, func(seed uint64) montecarlo.Estimate {
		f := integrate.WithControls(near, integrate.Control{Func: p.F, Integral: p.Exact}, line)
		return mustRun(t, f, unit(5), integrate.Options{Method: integrate.QMC{}, MaxEvals: 500, Seed: seed}).Estimate
	})
}

func TestVectorString(t *testing.T) {
	res := mustRun(t, integrate.Vector{Len: 2, Func: func(dst, x []float64) { dst[0] = x[0] }}, unit(1), small(integrate.Plain{}))
	assert.Regexp(t, `^\[0\.\d+ ± 0\.005\d, 0 ± 0\] \(3000 evaluations, budget used\)\nwarning: no variation: component 1: `, res.String())
}
