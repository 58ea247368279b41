package integrate_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/internal/jobtest"
)

func shifted(by float64, f func(x []float64) float64) integrate.LogFunc {
	return func(x []float64) float64 { return by + f(x) }
}

func TestLogarithmUnderEveryMethod(t *testing.T) {
	f, box := shifted(-5000, chain(0, 1, 0.3)), montecarlo.Cube(2, -8, 8)
	eachMethod(t, func(t *testing.T, m integrate.Method) {
		res := mustRun(t, f, box, small(m))
		covers(t, res.Estimate, -5000)
		assert.Less(t, res.StdErr, 0.2)
		for _, it := range res.Iterations {
			assert.InDelta(t, -5000, it.Value, 3)
		}
	})
	covers(t, mustRun(t, f, box, importance(normal(2, 0, 1.5), 2000)).Estimate, -5000)
}

func TestLogarithmOfANarrowPeak(t *testing.T) {
	skipIfShort(t)
	// Uniform points see logarithms about a million below the peak's.
	f := shifted(7000, chain(3, 0.002, 0.9))
	for _, box := range []montecarlo.Box{montecarlo.Cube(4, -10, 10), montecarlo.Cube(3, math.Inf(-1), math.Inf(1))} {
		res := mustRun(t, f, box, integrate.Options{RelTol: 1e-3})
		covers(t, res.Estimate, 7000)
		assert.LessOrEqual(t, res.StdErr, 1e-3)
		assert.Equal(t, montecarlo.StopTolerance, res.Stop)
		assert.Empty(t, res.Warnings)
	}
	assert.NotEmpty(t, mustRun(t, f, montecarlo.Cube(4, -10, 10), integrate.Options{MaxEvals: 200}).Warnings)
}

func TestLogarithmEdges(t *testing.T) {
	constant := func(v float64) integrate.LogFunc { return func([]float64) float64 { return v } }
	opt := integrate.Options{MaxEvals: 500}
	assert.InDelta(t, 1000*math.Log(1000)+2, mustRun(t, constant(2), montecarlo.Cube(1000, 0, 1000), opt).Value, 1e-9)
	assert.True(t, math.IsInf(mustRun(t, constant(2), montecarlo.Cube(1, 3, 3), opt).Value, -1))
	res := mustRun(t, constant(math.Inf(-1)), unit(2), opt)
	assert.True(t, math.IsInf(res.Value, -1) && res.Warnings.Has(montecarlo.WarnNoVariation), "%v", res)
	for budget := int64(2); budget < 40; budget++ {
		res := mustRun(t, constant(-900), unit(2), integrate.Options{MaxEvals: budget})
		assert.True(t, res.Evals <= budget && (budget == 2 || math.Abs(res.Value+900) < 1e-9 || len(res.Warnings) > 0), "%v", res)
	}
	for _, v := range []float64{math.NaN(), math.Inf(1)} {
		_, err := integrate.Run(t.Context(), constant(v), unit(2), opt)
		require.ErrorIs(t, err, montecarlo.ErrNotFinite)
	}
	for _, f := range []integrate.Integrand{
		integrate.Region(constant(0), func([]float64) bool { return true }),
		integrate.WithControls(constant(0), integrate.Control{Func: bump}),
	} {
		_, err := integrate.Run(t.Context(), f, unit(2), opt)
		refused(t, err, "logarithm")
	}
}

// The evidence of a normal likelihood under a normal prior is a normal density.
func TestExpectOfALogarithm(t *testing.T) {
	likelihood := shifted(-800, chain(1, 0.5, 0))
	res, err := integrate.Expect(t.Context(), likelihood, normal(2, 0, 2), integrate.Options{MaxEvals: 5000})
	require.NoError(t, err)
	covers(t, res.Estimate, -800-1/4.25-math.Log(2*math.Pi*4.25))
	_, err = integrate.Expect(t.Context(), likelihood, drawsOnly{normal(2, 0, 2)}, integrate.Options{})
	refused(t, err, "Quantile")
}

func TestLogarithmInPlansAndCheckpoints(t *testing.T) {
	for _, f := range []integrate.LogFunc{shifted(-5000, chain(0.5, 0.3, 0.5)), shifted(-5000, chain(0.5, 0.002, 0.5))} {
		opt := integrate.Options{MaxEvals: 3000}
		made, err := integrate.NewPlan(t.Context(), f, unit(2), opt)
		require.NoError(t, err)
		data, err := made.MarshalBinary()
		require.NoError(t, err)
		var plan integrate.Plan
		require.NoError(t, plan.UnmarshalBinary(data))
		batch := integrate.LogBatchFunc(func(dst, x []float64) {
			for i := range dst {
				dst[i] = f(x[2*i:][:2])
			}
		})
		parts := make([][]byte, plan.Shards())
		for i := range parts {
			parts[i], err = plan.RunShard(t.Context(), batch, i)
			require.NoError(t, err)
		}
		res, err := plan.Merge(parts)
		require.NoError(t, err)
		assert.Equal(t, mustRun(t, f, unit(2), opt).Estimate, res.Estimate)
		_, err = plan.RunShard(t.Context(), integrate.Func(f), 0)
		refused(t, err, "form")

		if !testing.Short() {
			job := func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
				res, err := integrate.Run(ctx, integrate.LogFunc(counted(f, s)), unit(2), withSetup(opt, s))
				return jobtest.Outcome{Bits: bits(res), Evals: res.Evals, Stop: res.Stop}, err
			}
			jobtest.Resumes(t, job)
			jobtest.Interrupts(t, job, true)
		}
	}
}
