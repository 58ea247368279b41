package integrate_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

func importance(q montecarlo.Distribution, n int64) integrate.Options {
	return integrate.Options{Method: integrate.Importance{Proposal: q}, MaxEvals: n}
}

func TestExpect(t *testing.T) {
	res, err := integrate.Expect(t.Context(), integrate.Func(bump), normal(2, 1, 2), integrate.Options{MaxEvals: 20000})
	require.NoError(t, err)
	covers(t, res.Estimate, 1+5*7.0/6)

	beyond := integrate.Func(func(x []float64) float64 { return max(math.Copysign(1, x[0]-6), 0) })
	res, err = integrate.Expect(t.Context(), beyond, normal(1, 0, 1), importance(normal(1, 6, 1), 20000))
	require.NoError(t, err)
	covers(t, res.Estimate, math.Erfc(6/math.Sqrt2)/2)
	assert.Less(t, res.StdErr, 0.03*res.Value)
	assert.Empty(t, res.Warnings)
}

// drawsOnly hides a distribution's Quantile.
type drawsOnly struct{ montecarlo.Sampler }

// lacking has a Quantile, and says that it does not work.
type lacking struct{ montecarlo.Sampler }

func (lacking) Quantile(_, _ []float64) { panic("no quantile") }
func (lacking) HasQuantile() bool       { return false }

// These draw the magnitudes of what they embed, whose Quantile they inherit.
type (
	foldedVector struct{ sample.MultiNormal }
	folded       struct{ sample.Normal }
)

func (f foldedVector) Sample(r *rng.Rand, dst []float64) {
	f.MultiNormal.Sample(r, dst)
	dst[0] = math.Abs(dst[0])
}

func (f folded) Sample(r *rng.Rand) float64 { return math.Abs(f.Normal.Sample(r)) }

func TestExpectIgnoresAnInheritedQuantile(t *testing.T) {
	vector, err := sample.NewMultiNormal([]float64{0}, mat.NewDiagDense(1, []float64{1}))
	require.NoError(t, err)
	scalar, err := sample.NewNormal(0, 1)
	require.NoError(t, err)
	marginal, err := sample.NewIndependentSampler(folded{scalar})
	require.NoError(t, err)
	for _, p := range []montecarlo.Sampler{foldedVector{vector}, &foldedVector{vector}, marginal} {
		res, err := integrate.Expect(t.Context(), integrate.Func(func(x []float64) float64 { return x[0] }), p, integrate.Options{MaxEvals: 2000})
		require.NoError(t, err)
		covers(t, res.Estimate, math.Sqrt(2/math.Pi))
	}
}

func TestExpectUsesQuantiles(t *testing.T) {
	p, err := sample.NewMultiNormal([]float64{0.1, 0, -0.2}, mat.NewSymDense(3, []float64{0.09, 0.03, 0, 0.03, 0.04, 0.01, 0, 0.01, 0.16}))
	require.NoError(t, err)
	f := integrate.Func(func(x []float64) float64 { return math.Exp(x[0] + x[1] + x[2]) })
	exact := math.Exp(-0.1 + 0.37/2) // the mean of a lognormal
	stdErr := func(f integrate.Integrand, p montecarlo.Sampler, m integrate.Method) float64 {
		res, err := integrate.Expect(t.Context(), f, p, integrate.Options{Method: m, MaxEvals: 1 << 13})
		require.NoError(t, err)
		covers(t, res.Estimate, exact)
		return res.StdErr
	}
	plain := stdErr(f, p, integrate.Plain{})
	assert.Less(t, stdErr(f, p, nil), plain/1000)
	assert.Less(t, stdErr(f, p, integrate.QMC{}), plain/3)
	assert.Less(t, stdErr(integrate.WithControls(f, integrate.Control{Func: func(x []float64) float64 { return x[0] }, Integral: 0.1}), p, nil), plain/100)
	assert.Equal(t, plain, stdErr(f, drawsOnly{p}, nil))
	assert.Equal(t, plain, stdErr(f, lacking{p}, nil))

	_, err = integrate.Expect(t.Context(), f, drawsOnly{p}, integrate.Options{Method: integrate.QMC{}})
	require.ErrorIs(t, err, montecarlo.ErrInvalid)
	assert.ErrorContains(t, err, "no Quantile")

	// The error names the point that f was given.
	_, err = integrate.Expect(t.Context(), integrate.Func(func([]float64) float64 { return math.NaN() }), normal(1, 500.5, 0.001), integrate.Options{})
	assert.ErrorContains(t, err, "[500.")
}

func TestExpectTarget(t *testing.T) {
	// A half-normal, whose constant would underflow, and a value with an offset.
	target := montecarlo.TargetFunc(func(x []float64) float64 {
		if x[0] < 0 {
			return math.Inf(-1)
		}
		return -5000 - x[0]*x[0]/2
	})
	f := integrate.Vector{Len: 2, Func: func(dst, x []float64) { dst[0], dst[1] = 1e9+x[0], math.Log(x[0]) }}
	run := func(seed uint64) integrate.Result {
		opt := importance(normal(1, 0, 2), 1000)
		opt.Seed = seed
		res, err := integrate.ExpectTarget(t.Context(), f, target, opt)
		require.NoError(t, err)
		return res
	}
	const eulerGamma = 0.5772156649015329
	res := run(0)
	covers(t, res.Components[1], -(eulerGamma+math.Ln2)/2)
	assert.InDelta(t, 500, res.Evals, 80, "draws of no weight are not evaluated")
	coverage(t, 1e9+math.Sqrt(2/math.Pi), func(seed uint64) montecarlo.Estimate { return run(seed).Estimate })
}

// spiked is a distribution whose log density is off by so much at one call.
type spiked struct {
	montecarlo.Distribution
	calls *int
	by    float64
}

func (s spiked) LogProb(x []float64) float64 {
	if *s.calls++; *s.calls == 700 {
		return s.Distribution.LogProb(x) + s.by
	}
	return s.Distribution.LogProb(x)
}

func TestBadWeights(t *testing.T) {
	p, ctx := normal(1, 0, 1), t.Context()
	f, line := integrate.Func(func(x []float64) float64 { return math.Exp(-x[0] * x[0]) }), montecarlo.Cube(1, math.Inf(-1), math.Inf(1))
	for name, run := range map[string]func(opt integrate.Options) (integrate.Result, error){
		"Run":          func(opt integrate.Options) (integrate.Result, error) { return integrate.Run(ctx, f, line, opt) },
		"Expect":       func(opt integrate.Options) (integrate.Result, error) { return integrate.Expect(ctx, f, p, opt) },
		"ExpectTarget": func(opt integrate.Options) (integrate.Result, error) { return integrate.ExpectTarget(ctx, f, p, opt) },
	} {
		_, err := run(importance(spiked{p, new(int), math.NaN()}, 2000))
		assert.ErrorIs(t, err, montecarlo.ErrNotFinite, name)

		res, err := run(importance(spiked{p, new(int), -20}, 2000))
		require.NoError(t, err)
		assert.True(t, res.Warnings.Has(montecarlo.WarnDegenerateWeights), "%s: %v", name, res)

		res, err = run(importance(normal(1, 0, 1.5), 2000))
		require.NoError(t, err)
		assert.Empty(t, res.Warnings, name)
	}
	for _, hopeless := range []montecarlo.TargetFunc{
		func(x []float64) float64 { return -1e6 * (x[0] - 9) * (x[0] - 9) },
		func([]float64) float64 { return math.Inf(-1) },
	} {
		res, err := integrate.ExpectTarget(ctx, f, hopeless, importance(p, 5000))
		require.NoError(t, err)
		assert.True(t, res.Warnings.Has(montecarlo.WarnDegenerateWeights), "%v", res)
	}
}

func TestExpectRefuses(t *testing.T) {
	f, p, ctx := integrate.Func(bump), normal(2, 0, 1), t.Context()
	_, err := integrate.Expect(ctx, f, nil, integrate.Options{})
	refused(t, err, "distribution is nil")
	_, err = integrate.Expect(ctx, f, drawsOnly{p}, integrate.Options{Method: integrate.Stratified{}})
	refused(t, err, "Method")
	_, err = integrate.Expect(ctx, f, struct{ montecarlo.Sampler }{p}, importance(p, 100))
	refused(t, err, "LogProb")
	_, err = integrate.ExpectTarget(ctx, f, p, integrate.Options{})
	refused(t, err, "Importance")
	_, err = integrate.ExpectTarget(ctx, f, nil, importance(p, 100))
	refused(t, err, "target is nil")
}
