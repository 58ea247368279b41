package ad_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/rng"
)

func gradient(f func(x ad.Vec) ad.Var, x []float64) (value float64, grad []float64) {
	grad = slices.Repeat([]float64{math.NaN()}, len(x))
	return ad.VecTarget(f).LogProbGrad(grad, x), grad
}

// near asserts that got is within tolerance of want, relative to the greater of
// want and floor. Infinities and NaN must be the same.
func near(t require.TestingT, want, got, tolerance, floor float64, message ...any) {
	if want == got || math.IsNaN(want) && math.IsNaN(got) {
		return
	}
	require.False(t, math.IsInf(want, 0), "want %v, got %v: %v", want, got, message)
	require.InDelta(t, want, got, tolerance*max(math.Abs(want), floor), "%v", message)
}

// checkDifferences compares the gradient with fourth-order central differences.
func checkDifferences(t require.TestingT, f func(x ad.Vec) ad.Var, x []float64, message ...any) {
	const h = 1e-4
	value, grad := gradient(f, x)
	require.False(t, math.IsNaN(value) || math.IsInf(value, 0), "the value is %v: %v", value, message)
	target := ad.VecTarget(f)
	require.Equal(t, value, target.LogProb(x), message)
	require.InDelta(t, value, f(ad.Data(x)).Value(), 1e-12*(1+math.Abs(value)), "on constants: %v", message)
	for i := range x {
		at := func(steps float64) float64 {
			y := slices.Clone(x)
			y[i] += steps * h
			return target.LogProb(y)
		}
		want := (8*(at(1)-at(-1)) - (at(2) - at(-2))) / (12 * h)
		near(t, want, grad[i], 1e-6, 1e-3*(10+math.Abs(value)), message, "argument", i)
	}
}

// mix makes one number of a vector, with a different weight for each element.
func mix(v ad.Vec) (sum ad.Var) {
	for i := range v.Len() {
		sum = sum.Add(v.At(i).MulConst(math.Sin(float64(i + 1))))
	}
	return sum
}

// uniform draws evenly from a range. Rapid's own floats favour special values,
// which would put finite differences across kinks.
func uniform(t *rapid.T, n int, lower, upper float64) []float64 {
	r, x := rng.New(rapid.Uint64().Draw(t, "seed")), make([]float64, n)
	for i := range x {
		x[i] = lower + (upper-lower)*r.Float64()
	}
	return x
}

// lengths are on both sides of those at which the kernels take over.
var lengths = rapid.SampledFrom([]int{1, 2, 7, 16, 17, 37})

// refuses asserts that f panics with an error that holds the text.
func refuses(t *testing.T, text string, f func()) {
	t.Helper()
	defer func() {
		t.Helper()
		err, _ := recover().(error)
		require.ErrorIs(t, err, montecarlo.ErrInvalid, text)
		require.ErrorContains(t, err, text)
	}()
	f()
}
