package estimate_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/sample"
)

func firstInput(x []float64) float64 { return x[0] }

// The values are Student's quantile and (ν + q²)/(ν − 1) · density(q)/(1 − level).
func TestTailOfStudentsT(t *testing.T) {
	r := must(estimate.Tail(t.Context(), firstInput, must(sample.NewIndependent(must(sample.NewStudentT(4)))), 0.999, estimate.Options{}))
	near(t, "quantile", r.Quantile, 7.173182)
	near(t, "shortfall", r.Shortfall, 9.686219)
	assert.Empty(t, r.Warnings)
}

// Propagate draws the same scenarios and keeps them all.
func TestTailAgreesWithASortOfEveryLoss(t *testing.T) {
	for _, loss := range []func([]float64) float64{firstInput, func(x []float64) float64 { return math.Floor(2 * x[0]) }} {
		for _, n := range []int{1, 2, 100, 30_000} {
			opt := estimate.Options{MaxEvals: int64(n), Workers: 3}
			all := slices.Sorted(slices.Values(must(estimate.Propagate(t.Context(), loss, normals(1), opt)).Draws))
			for _, percent := range []int{1, 7, 50, 90, 99} {
				r := must(estimate.Tail(t.Context(), loss, normals(1), float64(percent)/100, opt))
				assert.Equal(t, all[(n*percent+99)/100-1], r.Quantile.Value)
				if n >= 100 {
					assert.InDelta(t, mean(all[n*percent/100:]), r.Shortfall.Value, 1e-12)
				}
			}
		}
	}
}

func TestTailIntervalsCover(t *testing.T) {
	skipIfShort(t)
	const runs = 300
	exponential := must(sample.NewIndependent(must(sample.NewExponential(1))))
	for name, c := range map[string]struct {
		loss                       func([]float64) float64
		level, quantile, shortfall float64
	}{
		"exponential": {firstInput, 0.97, -math.Log(0.03), 1 - math.Log(0.03)},
		// P(loss > k) is exp(−k − 1), which for k = 2 is just under 0.05.
		"geometric": {func(x []float64) float64 { return math.Floor(x[0]) }, 0.95, 2, 2 + math.Exp(-3)/(1-1/math.E)/0.05},
	} {
		results := make([]estimate.TailResult, runs)
		for seed := range results {
			results[seed] = must(estimate.Tail(t.Context(), c.loss, exponential, c.level, estimate.Options{MaxEvals: 5000, Seed: uint64(seed)}))
		}
		assertAtLeast(t, name, coverage(runs, c.quantile, func(i uint64) (_, _ float64) { return results[i].Quantile.Interval(0.95) }), 0.95, runs)
		assertAtLeast(t, name, coverage(runs, c.shortfall, func(i uint64) (_, _ float64) { return results[i].Shortfall.Interval(0.95) }), 0.95, runs)
	}
}

func TestTailWithATolerance(t *testing.T) {
	opt := estimate.Options{RelTol: 0.005}
	r := must(estimate.Tail(t.Context(), firstInput, normals(1), 0.99, opt))
	assert.Equal(t, montecarlo.StopTolerance, r.Stop)
	assert.LessOrEqual(t, max(r.Quantile.StdErr/r.Quantile.Value, r.Shortfall.StdErr/r.Shortfall.Value), opt.RelTol)
	near(t, "shortfall", r.Shortfall, 2.665214) // density(2.326348)/0.01
}

func TestTailWarns(t *testing.T) {
	calls := 0.0
	for kind, loss := range map[montecarlo.WarningKind]func([]float64) float64{
		montecarlo.WarnHeavyTails:   func(x []float64) float64 { return 1 / x[0] },
		montecarlo.WarnNoVariation:  func(x []float64) float64 { return min(x[0], 1) },
		montecarlo.WarnFewSamples:   func(x []float64) float64 { return max(x[0], 3.7) },
		montecarlo.WarnNotConverged: func([]float64) float64 { calls++; return -calls },
	} {
		assert.Contains(t, kinds(must(estimate.Tail(t.Context(), loss, normals(1), 0.95, estimate.Options{MaxEvals: 1e5})).Warnings), kind)
	}
	r := must(estimate.Tail(t.Context(), firstInput, normals(1), 0.9999, estimate.Options{MaxEvals: 1000}))
	assert.Equal(t, []float64{math.Inf(1), math.Inf(1)}, []float64{r.Quantile.StdErr, r.Shortfall.StdErr})
}

func TestTailRefuses(t *testing.T) {
	for cause, err := range map[string]error{
		"level is 99":  errOf(estimate.Tail(t.Context(), firstInput, normals(1), 99, estimate.Options{})),
		"level is NaN": errOf(estimate.Tail(t.Context(), firstInput, normals(1), math.NaN(), estimate.Options{})),
		"loss is nil":  errOf(estimate.Tail(t.Context(), nil, normals(1), 0.9, estimate.Options{})),
		"inputs":       errOf(estimate.Tail(t.Context(), firstInput, nil, 0.9, estimate.Options{})),
		"MaxEvals":     errOf(estimate.Tail(t.Context(), firstInput, normals(1), 0.9, estimate.Options{MaxEvals: 1e12})),
	} {
		require.ErrorIs(t, err, montecarlo.ErrInvalid)
		assert.ErrorContains(t, err, cause)
	}
	var culprit string
	_, err := estimate.Tail(t.Context(), func(x []float64) float64 {
		culprit, x[0] = fmt.Sprint(x), 3+x[0]
		return math.Log(x[0])
	}, normals(2), 0.9, estimate.Options{})
	require.ErrorIs(t, err, montecarlo.ErrNotFinite)
	assert.ErrorContains(t, err, culprit)
}
