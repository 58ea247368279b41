package smc_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
	"github.com/montecarlo/montecarlo/smc"
)

// Every expected value here is a closed form.

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func logNormal(x, mean, deviation float64) float64 {
	z := (x - mean) / deviation
	return -z*z/2 - math.Log(deviation*math.Sqrt(2*math.Pi))
}

func independent(t *testing.T, dim int, marginal sample.Continuous) montecarlo.Distribution {
	t.Helper()
	prior, err := sample.NewIndependent(slices.Repeat([]sample.Continuous{marginal}, dim)...)
	require.NoError(t, err)
	return prior
}

func normalPrior(t *testing.T, dim int, deviation float64) montecarlo.Distribution {
	return independent(t, dim, must(sample.NewNormal(0, deviation)))
}

func uniformPrior(t *testing.T, dim int, lower, upper float64) montecarlo.Distribution {
	return independent(t, dim, must(sample.NewUniform(lower, upper)))
}

func mustRun(t *testing.T, logLike func([]float64) float64, prior montecarlo.Distribution, opt smc.Options) *smc.Result {
	t.Helper()
	res, err := smc.Run(t.Context(), logLike, prior, opt)
	require.NoError(t, err)
	return res
}

func assertEvidence(t *testing.T, want float64, res *smc.Result, accuracy float64) {
	t.Helper()
	assert.InDelta(t, want, res.LogEvidence.Value, 6*res.LogEvidence.StdErr)
	assert.Less(t, res.LogEvidence.StdErr, accuracy)
	assert.Empty(t, res.Warnings)
}

// ordered is uniform on 0 < x[0] < x[1] < 1. It has no Quantile, and no box.
type ordered struct{}

func (ordered) Dim() int { return 2 }

func (ordered) Sample(r *rng.Rand, x []float64) {
	x[0], x[1] = r.Float64(), r.Float64()
	slices.Sort(x)
}

func (ordered) LogProb(x []float64) float64 {
	if 0 < x[0] && x[0] < x[1] && x[1] < 1 {
		return math.Ln2
	}
	return math.Inf(-1)
}

func TestEvidenceUnderManyPriors(t *testing.T) {
	for _, c := range []struct {
		name           string
		prior          montecarlo.Distribution
		logLike        func(x []float64) float64
		want, accuracy float64
	}{
		{"correlated normal", must(sample.NewMultiNormal([]float64{1, 2}, mat.NewSymDense(2, []float64{4, 3, 3, 4}))),
			func(x []float64) float64 { return logNormal(x[0]-x[1], 0, 0.01) }, logNormal(1, 0, math.Sqrt(2+1e-4)), 1e-8},
		{"in conflict", normalPrior(t, 1, 1),
			func(x []float64) float64 { return logNormal(x[0], 40, 0.5) }, logNormal(40, 0, math.Sqrt(1.25)), 1e-8},
		{"tiny units, huge constant", normalPrior(t, 1, 1e-30),
			func(x []float64) float64 { return -1e6 - x[0]*x[0]*1e64/2 }, -1e6 - math.Log(1+1e4)/2, 1e-5},
		{"gamma with a pole", independent(t, 2, must(sample.NewGamma(0.2, 1))),
			func(x []float64) float64 { return -9 * (x[0] + x[1]) }, -0.4 * math.Log(10), 2e-3},
		{"beta", independent(t, 1, must(sample.NewBeta(0.5, 0.5))),
			func(x []float64) float64 { return 2 * math.Log(x[0]) }, math.Log(3.0 / 8), 1e-3},
		{"Cauchy", independent(t, 1, must(sample.NewCauchy(0, 1))),
			func(x []float64) float64 { return -math.Log1p((x[0] - 3) * (x[0] - 3)) }, math.Log(2.0 / 13), 1e-3},
		{"ordered", ordered{},
			func(x []float64) float64 { return 20 * math.Log(x[1]-x[0]) }, math.Log(2.0 / (21 * 22)), 5e-3},
		{"flat likelihood", uniformPrior(t, 3, -1, 5), func([]float64) float64 { return 7 }, 7, 1e-5},
		{"plateau in a void", uniformPrior(t, 2, -10, 10), func(x []float64) float64 {
			return math.Log(math.Max(math.Copysign(1, 1-math.Hypot(x[0], x[1])), 0))
		}, math.Log(math.Pi / 400), 5e-3},
		{"huge number for -Inf", uniformPrior(t, 1, 0, 10), func(x []float64) float64 {
			if x[0] > 1 {
				return -1e300
			}
			return x[0]
		}, math.Log((math.E - 1) / 10), 2e-3},
	} {
		t.Run(c.name, func(t *testing.T) {
			res := mustRun(t, func(x []float64) float64 {
				if math.IsInf(c.prior.LogProb(x), -1) {
					t.Errorf("called at %v, outside the prior", x)
				}
				return c.logLike(x)
			}, c.prior, smc.Options{MaxEvals: 20_000, Draws: 2000})
			assertEvidence(t, c.want, res, c.accuracy)
			assert.LessOrEqual(t, res.Evals, int64(20_000))
			assert.Len(t, res.Modes, 1)
		})
	}
}

// Tempering alone passes by a core whose tails are heavy and fill a wide prior.
func TestNarrowCoreUnderHeavyTails(t *testing.T) {
	const dim, nu = 6, 4
	logLike := func(x []float64) float64 {
		squares := 0.0
		for _, v := range x {
			squares += (v - 3) * (v - 3)
		}
		return -(nu + dim) / 2.0 * math.Log1p(squares/nu)
	}
	want := math.Log(math.Gamma(nu/2)/math.Gamma((nu+dim)/2)) + dim/2*math.Log(nu*math.Pi) - dim*math.Log(2000)
	assertEvidence(t, want, mustRun(t, logLike, uniformPrior(t, dim, -1000, 1000), smc.Options{MaxEvals: 50_000, Draws: 1000}), 0.01)
}

func TestModesAndDraws(t *testing.T) {
	logLike := func(x []float64) float64 {
		wide, narrow := math.Log(0.25), math.Log(0.75)
		for _, v := range x {
			wide, narrow = wide+logNormal(v, -3, 0.8), narrow+logNormal(v, 5, 0.25)
		}
		return max(wide, narrow) // they do not overlap
	}
	res := mustRun(t, logLike, uniformPrior(t, 4, -10, 10), smc.Options{MaxEvals: 30_000, Draws: 5000, Names: []string{"a", "b", "c", "d"}})
	assertEvidence(t, -4*math.Log(20), res, 1e-6)
	assert.True(t, slices.IsSorted(res.Temperatures) && res.Temperatures[len(res.Temperatures)-1] == 1)
	require.Len(t, res.Modes, 2)
	assert.InDelta(t, 0.75, res.Modes[0].Weight.Value, 5*res.Modes[0].Weight.StdErr)
	assert.InDeltaSlice(t, []float64{5, 5, 5, 5}, res.Modes[0].Mean, 0.025)
	assert.InDeltaSlice(t, []float64{5, 5, 5, 5}, res.Modes[0].Best, 0.25)
	assert.InDeltaSlice(t, []float64{0.8, 0.8, 0.8, 0.8}, res.Modes[1].StdDev, 0.08)

	require.Len(t, res.Draws, 5000)
	total := 0.0
	for _, d := range res.Draws {
		total += d.Weight
		require.Equal(t, logLike(d.X), d.LogLike)
		require.Equal(t, d.X[0] < 3, d.Mode == 1)
	}
	assert.InDelta(t, 1, total, 1e-12)

	b := res.Params[1]
	assert.Equal(t, "b", res.ParamName(1))
	assert.InDelta(t, 3, b.Mean.Value, 5*b.Mean.StdErr)
	assert.InDelta(t, -3-0.8*0.8416, b.Q5, 0.2) // a fifth of the wide mode is below
	assert.InDelta(t, 5-0.25*0.4307, b.Median, 0.04)
	asChains := mcmc.Summarize("b", res.Param(1))
	assert.InDelta(t, 3, asChains.Mean.Value, 6*asChains.Mean.StdErr)
	assert.Less(t, asChains.RHat, 1.01)
	inNarrow := slices.DeleteFunc(res.Resample(rng.New(1), 1000), func(x []float64) bool { return x[0] < 3 })
	assert.InDelta(t, 750, len(inNarrow), 80)
}

func TestPeriodicModeOnTheSeam(t *testing.T) {
	vonMises := must(sample.NewVonMises(0, 30))
	logLike := func(x []float64) (sum float64) {
		for _, angle := range x {
			sum += vonMises.LogProb(math.Remainder(angle-0.05, 2*math.Pi))
		}
		return sum
	}
	res := mustRun(t, logLike, uniformPrior(t, 3, 0, 2*math.Pi), smc.Options{MaxEvals: 20_000, Draws: 2000, Periodic: []int{0, 1, 2}})
	assertEvidence(t, -3*math.Log(2*math.Pi), res, 1e-3)
	assert.Len(t, res.Modes, 1)
	assert.InDelta(t, 0.05, res.Params[0].Mean.Value, 5*res.Params[0].Mean.StdErr)
	assert.InDelta(t, 1/math.Sqrt(30), res.Params[0].StdDev, 0.02)
}

// A random walk seen at its end, in 25 dimensions, on a budget too small to temper.
func TestGradientSavesCalls(t *testing.T) {
	const dim, step = 25, 0.05
	gradient := montecarlo.GradFunc(func(grad, x []float64) (sum float64) {
		clear(grad)
		for j := 1; j < dim; j++ {
			sum += logNormal(x[j], x[j-1], step)
			pull := (x[j] - x[j-1]) / (step * step)
			grad[j], grad[j-1] = grad[j]-pull, grad[j-1]+pull
		}
		return sum
	})
	// The differences are normal under the prior, with a tridiagonal covariance
	// whose eigenvalues are known.
	want := 0.0
	for k := 1; k < dim; k++ {
		want += logNormal(0, 0, math.Sqrt(step*step+2-2*math.Cos(math.Pi*float64(k)/dim)))
	}
	opt := smc.Options{MaxEvals: 2500}
	without := mustRun(t, gradient.LogProb, normalPrior(t, dim, 1), opt)
	assert.Greater(t, without.LogEvidence.StdErr, 0.1)
	opt.Gradient = gradient
	res := mustRun(t, gradient.LogProb, normalPrior(t, dim, 1), opt)
	// So few calls cannot rule out other modes.
	res.Warnings = slices.DeleteFunc(res.Warnings, func(w montecarlo.Warning) bool { return w.Kind == montecarlo.WarnFewSamples })
	assertEvidence(t, want, res, 1e-3)
}

func TestTolerance(t *testing.T) {
	logLike := func(x []float64) float64 { return -10 * (math.Abs(x[0]) + math.Abs(x[1]-x[0])) }
	prior, want := uniformPrior(t, 2, -5, 5), math.Log(0.04/100)
	loose := mustRun(t, logLike, prior, smc.Options{AbsTol: 0.02, Draws: 100})
	tight := mustRun(t, logLike, prior, smc.Options{AbsTol: 2e-4, Draws: 100})
	assertEvidence(t, want, loose, 0.02)
	assertEvidence(t, want, tight, 2e-4)
	assert.Equal(t, montecarlo.StopTolerance, tight.Stop)
	assert.Less(t, loose.Evals, tight.Evals)

	short := mustRun(t, logLike, prior, smc.Options{AbsTol: 1e-9, MaxEvals: 3000})
	assert.Equal(t, montecarlo.StopBudget, short.Stop)
	assert.True(t, short.Warnings.Has(montecarlo.WarnTolerance))
}

func TestIntervalsCover(t *testing.T) {
	runs := 60
	if testing.Short() {
		runs = 15
	}
	// Gumbel and Laplace, which no component fits exactly.
	logLike := func(x []float64) float64 { return -x[0] - math.Exp(-x[0]) - math.Abs(x[1]-x[0]) }
	covered := 0
	for seed := range uint64(runs) {
		e := mustRun(t, logLike, uniformPrior(t, 2, -30, 30), smc.Options{MaxEvals: 3000, Draws: 100, Seed: seed}).LogEvidence
		if lo, hi := e.Interval(0.95); lo < math.Log(2.0/3600) && math.Log(2.0/3600) < hi {
			covered++
		}
	}
	n := float64(runs)
	assert.Greater(t, float64(covered), 0.95*n-4.5*math.Sqrt(0.05*0.95*n))
}

func TestNothingFound(t *testing.T) {
	res := mustRun(t, func([]float64) float64 { return math.Inf(-1) }, normalPrior(t, 2, 1), smc.Options{MaxEvals: 500})
	assert.True(t, math.IsInf(res.LogEvidence.Value, -1))
	assert.True(t, res.Warnings.Has(montecarlo.WarnNoVariation))
	assert.Empty(t, res.Draws)
	assert.Contains(t, res.String(), "warning")
}

func TestRefusals(t *testing.T) {
	flat, prior := func([]float64) float64 { return 0 }, normalPrior(t, 2, 1)
	for cause, opt := range map[string]smc.Options{
		"MaxEvals":          {MaxEvals: 10},
		"AbsTol":            {AbsTol: math.NaN()},
		"Particles":         {Particles: -1},
		"Draws":             {Draws: 5},
		"Names":             {Names: []string{"a"}},
		"parameter 2":       {Periodic: []int{2}},
		"two finite limits": {Periodic: []int{1}},
		"3 dimensions":      {Bounds: montecarlo.Cube(3, 0, 1)},
		"outside Bounds":    {Bounds: montecarlo.Cube(2, 0, 1)},
	} {
		_, err := smc.Run(t.Context(), flat, prior, opt)
		assert.ErrorIs(t, err, montecarlo.ErrInvalid, cause)
		assert.ErrorContains(t, err, cause)
	}
	for cause, prior := range map[string]montecarlo.Distribution{
		"nil": nil, "0 parameters": sample.Independent{}, "257 parameters": normalPrior(t, 257, 1), "simplex": must(sample.NewSimplex(3)),
	} {
		_, err := smc.Run(t.Context(), flat, prior, smc.Options{})
		assert.ErrorIs(t, err, montecarlo.ErrInvalid, cause)
		assert.ErrorContains(t, err, cause)
	}
	_, err := smc.Run(t.Context(), nil, prior, smc.Options{})
	assert.ErrorIs(t, err, montecarlo.ErrInvalid)

	for _, bad := range []float64{math.NaN(), math.Inf(1)} {
		res, err := smc.Run(t.Context(), func([]float64) float64 { return bad }, prior, smc.Options{})
		assert.ErrorIs(t, err, montecarlo.ErrNotFinite)
		assert.Equal(t, montecarlo.StopError, res.Stop)
		_, err = smc.Run(t.Context(), flat, prior, smc.Options{Gradient: func(grad, _ []float64) float64 {
			grad[0] = bad
			return 0
		}})
		assert.ErrorIs(t, err, montecarlo.ErrNotFinite)
	}
}
