package special

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/mathext"
)

// The distribution functions are held to mpmath through package sample, in
// sample/testdata/tails.txt. These tests are of the machinery.

func TestNormalCDFAgainstMpmath(t *testing.T) {
	for _, c := range [][2]float64{
		{-37.3, 8.205494844930773e-305}, {-20.1, 3.6896808637213897e-90}, {-8.01, 5.73542218025806e-16},
		{-7.99, 6.746937686753559e-16}, {-5.3, 5.790134039964594e-08}, {-3.1, 0.0009676032132183566},
		{-1.76, 0.039203903287482654}, {-1.74, 0.040929508978807365}, {-0.3, 0.3820885778110474},
		{0, 0.5}, {1.8, 0.9640696808870742}, {6, 0.9999999990134123},
	} {
		assert.InEpsilon(t, c[1], NormalCDF(c[0]), 1e-15, "z = %v", c[0])
	}
	assert.Equal(t, []float64{0, 1}, []float64{NormalCDF(math.Inf(-1)), NormalCDF(math.Inf(1))})
	assert.True(t, math.IsNaN(NormalCDF(math.NaN())))
}

func TestIncompleteFunctionsAgainstGonumWhereItIsGood(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		a, b, p := math.Exp(7*r.Float64()-2), math.Exp(7*r.Float64()-2), 0.001+0.998*r.Float64()
		assert.InDelta(t, p, mathext.GammaIncReg(a, GammaQuantile(a, 1, p, 1-p)), 1e-11, "shape %v", a)
		if s := BetaQuantile(a, b, p, 1-p); s.X < s.Y {
			assert.InDelta(t, p, mathext.RegIncBeta(a, b, s.X), 1e-11, "shapes %v, %v", a, b)
		} else {
			assert.InDelta(t, 1-p, mathext.RegIncBeta(b, a, s.Y), 1e-11, "shapes %v, %v", a, b)
		}
	}
}

func TestSolveNeedsFewStepsAndNoGoodGuess(t *testing.T) {
	r, evals := rand.New(rand.NewPCG(3, 4)), 0
	const trials = 500
	for range trials {
		a, p := math.Exp(12*r.Float64()-1), math.Exp(-20*r.Float64())
		q := 1 - p
		if r.IntN(2) == 0 {
			p, q = q, p
		}
		want := Solve(p, q, exp(LogGammaGuess(a, p, q)), func(x float64) Tails { evals++; return GammaTails(a, x, 1) })
		for _, guess := range []float64{0, 1e-200, 1e200, math.NaN()} {
			assert.InEpsilon(t, want, Solve(p, q, guess, func(x float64) Tails { return GammaTails(a, x, 1) }), 1e-13)
		}
	}
	assert.Less(t, evals, 3*trials)
}

func TestInvertFindsTheLeastFloat(t *testing.T) {
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		lo, hi   float64
		f        func(float64) float64
		maxEvals int
	}{
		"smooth":   {0, 5, func(x float64) float64 { return x*x*x - 2 }, 25},
		"jump":     {-3, 7, func(x float64) float64 { return math.Floor(x) - 1.5 }, 126},
		"flat":     {-9, 9, func(x float64) float64 { return min(x, 0) + max(x-1, 0) }, 126},
		"tiny":     {0, 1, func(x float64) float64 { return log(x) + 600 }, 126},
		"infinite": {-inf, inf, func(x float64) float64 { return x + 1e10 }, 126},
	} {
		evals := 0
		x := Invert(c.lo, c.hi, func(x float64) float64 { evals++; return c.f(x) })
		assert.True(t, c.f(x) >= 0 && c.f(math.Nextafter(x, -inf)) < 0, "%s: %v", name, x)
		assert.LessOrEqual(t, evals, c.maxEvals, name)
	}
}

func TestSearch(t *testing.T) {
	for _, want := range []int64{2, 3, 1000, 1 << 60, math.MaxInt64} {
		for _, guess := range []float64{math.NaN(), -5, 3, 1e6, 1e30} {
			evals := 0
			assert.Equal(t, want, Search(2, math.MaxInt64, guess, func(k int64) bool { evals++; return k >= want }))
			assert.LessOrEqual(t, evals, 128)
		}
	}
}

func TestQuadrature(t *testing.T) {
	assert.InEpsilon(t, 2.0/3, Integrate([]float64{0, 1}, math.Sqrt), 1e-12)
	assert.InEpsilon(t, MillsRatio(2), TailArea(2, 1, func(u float64) float64 { return u * (2 + u/2) }), 1e-14)
	cos := Interpolate(1, 9, math.Cos)
	assert.InDeltaSlice(t, []float64{math.Cos(1), math.Cos(4.2)}, []float64{cos(1), cos(4.2)}, 1e-14)
}
