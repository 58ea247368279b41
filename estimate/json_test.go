package estimate_test

import (
	"context"
	"encoding/json"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/internal/jobtest"
	"github.com/montecarlo/montecarlo/rng"
)

func comesBack[T any](t *testing.T, result T) {
	t.Helper()
	assert.Equal(t, result, jobtest.Encodes(t, result))
}

func TestResultsGoThroughJSON(t *testing.T) {
	ctx, opt := t.Context(), estimate.Options{MaxEvals: 200}
	comesBack(t, must(estimate.Mean(ctx, (*rng.Rand).ExpFloat64, opt)))
	comesBack(t, must(estimate.Probability(ctx, func(*rng.Rand) bool { return false }, opt)))
	comesBack(t, *must(estimate.Propagate(ctx, mean, normals(2), opt)))
	comesBack(t, must(estimate.Tail(ctx, mean, normals(2), 0.999, opt))) // with infinite errors
	comesBack(t, *must(estimate.Sensitivity(ctx, mean, normals(2), opt)))
	comesBack(t, must(estimate.Rare(ctx, mean, normals(2), opt)))
	comesBack(t, must(estimate.SeriesMean(xs)))
	comesBack(t, *must(estimate.Bootstrap(ctx, xs, mean, options{Resamples: 200})))
	comesBack(t, must(estimate.Jackknife(ctx, xs, mean, estimate.JackknifeOptions{})))
	comesBack(t, *must(estimate.PairedTest(ctx, xs, ys, difference, testOptions{MaxEvals: 200})))
	comesBack(t, must(must(estimate.Propagate(ctx, mean, normals(2), opt)).Histogram(0, 1, 3)))

	var m estimate.Moments
	m.AddSlice(mapped(xs, func(x float64) float64 { return 1e200 * x }))
	comesBack(t, m)
	assert.Contains(t, string(must(json.Marshal(m))), `"Count":20,"Mean":9.24e+199`)
	m.Add(math.Inf(1))
	comesBack(t, m)
}

func TestResultsWithNoTrialsGoThroughJSON(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, _ := estimate.Mean(ctx, (*rng.Rand).Float64, estimate.Options{})
	assert.True(t, math.IsNaN(jobtest.Encodes(t, r).Value))
	p, _ := estimate.Probability(ctx, func(*rng.Rand) bool { return true }, estimate.Options{})
	assert.Equal(t, montecarlo.StopCancelled, jobtest.Encodes(t, p).Stop)
	out, _ := estimate.Propagate(ctx, mean, normals(1), estimate.Options{})
	jobtest.Encodes(t, *out)
	s, _ := estimate.Sensitivity(ctx, mean, normals(2), estimate.Options{})
	jobtest.Encodes(t, *s)
	b, _ := estimate.Bootstrap(ctx, xs, mean, options{})
	jobtest.Encodes(t, *b)
	test, _ := estimate.PairedTest(ctx, xs, ys, difference, testOptions{})
	jobtest.Encodes(t, *test)
	assert.NotPanics(t, func() {
		_ = new(estimate.PropagateResult).String() + new(estimate.BootstrapResult).String() + new(estimate.SensitivityResult).String()
		new(estimate.BootstrapResult).Interval(0.9)
		new(estimate.MeansResult).Correlation(0, 1)
	})
}

func TestCovarianceGoesThroughJSON(t *testing.T) {
	r := must(estimate.Means(t.Context(), 3, func(r *rng.Rand, dst []float64) { r.FillNorm(dst); dst[1] += dst[0] }, estimate.Options{MaxEvals: 99}))
	back := jobtest.Encodes(t, *r)
	assert.Equal(t, r.Moments, back.Moments)
	assert.Equal(t, r.Covariance.At(1, 0), back.Covariance.At(0, 1))
	assert.InDelta(t, r.Correlation(0, 1), back.Correlation(0, 1), 1e-14)
	assert.ErrorIs(t, json.Unmarshal([]byte(`{"Covariance":[[1,2]]}`), &back), montecarlo.ErrInvalid)
}

func TestResultsWithManyDrawsAreSmall(t *testing.T) {
	for name, f := range map[string]func(x []float64) float64{
		"skewed":   func(x []float64) float64 { return math.Exp(2 * x[0]) },
		"an atom":  func(x []float64) float64 { return max(x[0], 0.3) },
		"discrete": func(x []float64) float64 { return math.Round(3 * x[0]) },
	} {
		r := must(estimate.Propagate(t.Context(), f, normals(1), estimate.Options{MaxEvals: 1e5}))
		assert.Less(t, len(must(json.Marshal(r))), 8000, name)
		back := jobtest.Encodes(t, *r)
		assert.Nil(t, back.Draws)
		assert.Equal(t, r.String(), back.String())
		for _, p := range []float64{0, 0.025, 0.05, 0.5, 0.975, 0.99, 1} {
			assert.Equal(t, r.Quantile(p).Value, back.Quantile(p).Value, "%s at %v", name, p)
		}
		for p := 0.0003; p < 1; p += 0.0137 {
			want := r.Quantile(p)
			assert.InDelta(t, want.Value, back.Quantile(p).Value, 0.7*want.StdErr, "%s at %v", name, p)
		}
		assert.InDelta(t, r.Above(2).Value, back.Above(2).Value, r.Above(2).StdErr/2, name)
	}

	b := must(estimate.StudentizedBootstrap(t.Context(), xs, meanAndError, options{Interval: estimate.BCa}))
	assert.Less(t, len(must(json.Marshal(b))), 8000)
	lo, hi := b.Interval(0.95)
	back := jobtest.Encodes(t, *b)
	backLo, backHi := back.Interval(0.95)
	assert.InDeltaSlice(t, []float64{lo, hi}, []float64{backLo, backHi}, b.StdErr/50)
	assert.Less(t, len(must(json.Marshal(must(estimate.PairedTest(t.Context(), xs, ys, difference, testOptions{}))))), 1000)
}

func TestTheFirstReleasesJSONOpens(t *testing.T) {
	var r estimate.PropagateResult
	require.NoError(t, json.Unmarshal([]byte(`{"Mean":{"Value":2,"StdErr":0.5,"DoF":2},"Moments":{},"Draws":[3,1,2],"Evals":3,"Stop":"budget used","Warnings":null}`), &r))
	assert.Equal(t, 2.0, r.Quantile(0.5).Value)
	var means estimate.MeansResult
	require.NoError(t, json.Unmarshal([]byte(`{"Components":[{"Value":2,"StdErr":0.5,"DoF":2}],"Covariance":{},"Moments":[{}],"Evals":3}`), &means))
	assert.Equal(t, 2.0, means.Components[0].Value)

	for _, damaged := range []string{`{"N":3,"Values":[1]}`, `{"N":3,"Values":[1,2],"Ranks":[0,7]}`, `{"N":2,"Values":[2,1]}`, `{"N":-1}`} {
		assert.ErrorIs(t, json.Unmarshal([]byte(`{"Sorted":`+damaged+`}`), &r), montecarlo.ErrInvalid, damaged)
	}
}
