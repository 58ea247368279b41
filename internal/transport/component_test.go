package transport

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/qmc"
	"github.com/montecarlo/montecarlo/rng"
)

// fullComponents have between them every feature that one can have on the cube.
func fullComponents() []*component {
	skewed := newSpline([]float64{-1.5, -0.2, 0.4, 1, 2}, []float64{0.6, 1, 1.7, 1.1, 0.8}, 0.3)
	return []*component{
		{logWeight: math.Log(0.6), mass: 0.6, rows: []row{
			{coordinate: 2, centre: 0.15, scale: 0.2, shape: skewed},
			{coordinate: 0, probit: true, scale: 0.7, mean: []term{{1, 0, 0.3}, {1, 1, -0.1}}, logScale: -0.3},
			{coordinate: 1, centre: 0.8, scale: 0.15, mean: []term{{0, 0, 0.1}, {2, 1, 0.2}}, spread: []term{{1, 0, 0.3}}},
		}},
		{logWeight: math.Log(0.4), mass: 0.4, radial: newSpline([]float64{-0.5, 0.3, 1}, []float64{1.5, 2, 0.9}, 0.2), rows: []row{
			{coordinate: 0, centre: 0.5, scale: 0.1},
			{coordinate: 1, centre: 0.4, scale: 0.1, mean: []term{{1, 0, 0.5}}},
			{coordinate: 2, centre: 0.6, scale: 0.1, logScale: 0.2},
		}},
	}
}

func fullMap() *Map {
	mix := mixture{frame{dim: 3, bounded: []bool{true, true, true}, origins: []float64{0, 0.25, 0}}, fullComponents()}
	return newMap(mix, 0.1, 0.05, []float64{0.4, 0.3, 0.15, 0.15}, 1024)
}

func normalPoints(r *rng.Rand, dim, n int, s *Scratch) [][]float64 {
	z := s.matrix(dim, n)
	for _, column := range z {
		r.FillNorm(column)
	}
	return z
}

func TestComponentInvertsItsMap(t *testing.T) {
	var s Scratch
	space := frame{bounded: []bool{true, false, false}}
	for _, c := range fullComponents() {
		y := s.matrix(3, 100)
		c.fromNormal(y, normalPoints(rng.New(1), 3, 100, &s), &s)
		back := c.normalise(space.describe(y, 100, true, &s), &s)
		for j, want := range normalPoints(rng.New(1), 3, 100, &s) {
			assert.InDeltaSlice(t, want, back.z[j], 1e-9)
		}
	}
}

func TestJacobianMatchesDifferences(t *testing.T) {
	var s Scratch
	const n, step = 50, 1e-6
	space := frame{bounded: []bool{true, false, false}}
	for _, c := range fullComponents() {
		c = c.dense()
		y := s.matrix(3, n)
		c.fromNormal(y, normalPoints(rng.New(2), 3, n, &s), &s)
		p := space.describe(y, n, true, &s)
		jacobian := c.appendJacobian(nil, p, s.filled(n, 1), &s)
		require.Len(t, jacobian, c.freedom())
		for k, column := range jacobian {
			at := func(by float64) []float64 {
				change := s.zeros(c.freedom())
				change[k] = by
				moved, _ := c.moved(change)
				return moved.logDensity(p, &s)
			}
			difference := at(step)
			simd.Sub(difference, difference, at(-step))
			simd.ScaleShift(difference, difference, 0.5/step, 0)
			assert.InDeltaSlice(t, difference, column, 1e-5, "parameter %d", k)
		}
	}
}

func TestTruncatedNormalInFarTails(t *testing.T) {
	// The median of a normal cut to (a, b) halves the mass there.
	for _, limits := range [][2]float64{{-1, 2}, {9, 30}, {-30, -9}, {-20, 0.5}, {3, 3.1}} {
		a, b := limits[0], limits[1]
		z, mass := []float64{0.5}, []float64{1}
		toTruncatedNormal(z, limits[:1], limits[1:], mass)
		between := func(a, b float64) float64 {
			if a > 0 {
				a, b = -b, -a
			}
			return normalCDF(b) - normalCDF(a)
		}
		assert.InEpsilon(t, between(a, b), mass[0], 1e-10)
		assert.InEpsilon(t, mass[0]/2, between(a, z[0]), 1e-10)
	}
}

func TestStudentQuantile(t *testing.T) {
	u := []float64{0.999, 0.5, 0.025}
	toStudent(u)
	assert.InDeltaSlice(t, []float64{7.173182, 0, -2.776445}, u, 1e-6) // from tables of t with 4 degrees of freedom
}

func sobolPoints(t *testing.T, r *rng.Rand, dim, n int) []float64 {
	t.Helper()
	sobol, err := qmc.NewSobolOwen(dim, r)
	require.NoError(t, err)
	x := make([]float64, n*dim)
	sobol.Fill(x)
	return x
}

// integral returns the mean and standard error of eight sets of n points.
func integral(t *testing.T, m *Map, n int, f func(x []float64) float64) (mean, stdErr float64) {
	t.Helper()
	const sets = 8
	var s Scratch
	r, logWeight, means := rng.New(3), make([]float64, n), make([]float64, sets)
	for set := range means {
		x := sobolPoints(t, r, m.Dim(), n)
		m.Transform(x, logWeight, &s)
		for i, v := range logWeight {
			means[set] += f(x[i*m.Dim():(i+1)*m.Dim()]) * math.Exp(v) / float64(n)
		}
	}
	_, mean, deviation := standardise(means, s.filled(sets, 1.0/sets), &s)
	return mean, deviation / math.Sqrt(sets-1)
}

// The map was not fitted to this integrand, so only a right density gives 1.
func TestAnyMapIsUnbiased(t *testing.T) {
	f := func(x []float64) float64 { return 12 * x[0] * x[1] * x[1] * (1 - x[2]) }
	m := fullMap()
	mean, stdErr := integral(t, m, 1<<13, f)
	assert.InDelta(t, 1, mean, 6*stdErr)
	assert.Less(t, stdErr, 0.005)

	// On the cube, the strata's densities are their weights' denominator.
	u, ratio, weight := []float64{0.3, 0.6, 0.2}, []float64{0}, []float64{0}
	m.Push(m.Len()-1, u, weight, new(Scratch))
	m.LogRatio(u, ratio, new(Scratch))
	assert.InDelta(t, math.Log(m.background), weight[0]+ratio[0], 1e-12)

	const n = 1 << 14
	var s Scratch
	sum, logWeight := 0.0, make([]float64, n)
	for k := range m.Len() {
		x := sobolPoints(t, rng.New(uint64(k)), 3, n)
		m.Push(k, x, logWeight, &s)
		for i, v := range logWeight {
			sum += f(x[3*i:]) * math.Exp(v) / n
		}
	}
	assert.InDelta(t, 1, sum, 8*stdErr)
}

func TestTransformIsPointwiseAndStored(t *testing.T) {
	const n = 700
	var s Scratch
	m, u := fullMap(), sobolPoints(t, rng.New(4), 3, n)
	copy(u, []float64{0x1p-53, 0x1p-53, belowOne, belowOne, belowOne, 0x1p-53})
	want, wantWeight := slices.Clone(u), make([]float64, n)
	m.Transform(want, wantWeight, &s)
	assert.True(t, slices.Min(want) > 0 && slices.Max(want) < 1)

	data, err := checkpoint.Encode(m.Code)
	require.NoError(t, err)
	loaded := new(Map)
	require.NoError(t, checkpoint.Decode(data, loaded.Code))
	x, logWeight := slices.Clone(u), make([]float64, n)
	for i := range n {
		loaded.Transform(x[3*i:3*i+3], logWeight[i:i+1], &s)
	}
	assert.Equal(t, want, x)
	assert.Equal(t, wantWeight, logWeight)

	assert.Zero(t, testing.AllocsPerRun(3, func() {
		copy(x, u)
		m.Transform(x, logWeight, &s)
	}))
}

func TestDamagedMapNeverPanics(t *testing.T) {
	data, err := checkpoint.Encode(fullMap().Code)
	require.NoError(t, err)
	var s Scratch
	for at := 0; at < len(data); at += 8 {
		for _, change := range []byte{1, 2, 255} {
			damaged, m := slices.Clone(data), new(Map)
			damaged[at] += change
			if checkpoint.Decode(damaged, m.Code) == nil {
				m.Transform(sobolPoints(t, rng.New(5), m.Dim(), 16), make([]float64, 16), &s)
			}
		}
	}
}
