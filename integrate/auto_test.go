package integrate_test

import (
	"context"
	"math"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/internal/jobtest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
)

// chain is the log density of a stationary Gaussian Markov chain, about a centre
// and with a standard deviation.
func chain(centre, sd, correlation float64) func(x []float64) float64 {
	return func(x []float64) (sum float64) {
		mean, width := 0.0, sd
		for _, v := range x {
			z := (v - centre - mean) / width
			sum -= z*z/2 + math.Log(width*math.Sqrt(2*math.Pi))
			mean, width = correlation*(v-centre), sd*math.Sqrt(1-correlation*correlation)
		}
		return sum
	}
}

func correlated(dim int) testfunc.Integral {
	logDensity := chain(0.48, 0.04, 0.97)
	return testfunc.Integral{Name: "correlated", Dim: dim, Exact: 1, F: func(x []float64) float64 { return math.Exp(logDensity(x)) }}
}

// Each integrand needs a different candidate to come so close.
func TestAutoChoosesWell(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		testfunc.Integral
		within float64
	}{
		{problem("genz-corner"), 1e-8}, {problem("genz-step"), 1e-9}, {problem("two-peaks"), 1e-10},
		{correlated(6), 1e-5}, {testfunc.Asian(8, 100), 1e-4}, {testfunc.Ball(2), 3e-5},
	} {
		t.Run(c.Name, func(t *testing.T) {
			opt := integrate.Options{MaxEvals: 1 << 15}
			res := solve(t, c.Integral, opt)
			covers(t, res.Estimate, c.Exact)
			assert.Less(t, res.StdErr, c.within*c.Exact)
			assert.Empty(t, res.Warnings)
			opt.Workers = 3
			assert.Equal(t, bits(res), bits(solve(t, c.Integral, opt)))
		})
	}
}

// The peak underflows to 0 at all of the first points.
func TestAutoSeeksAPeakThatItHasNotSeen(t *testing.T) {
	skipIfShort(t)
	logDensity := chain(0.48, 0.02, 0.97)
	f := integrate.Func(func(x []float64) float64 { return math.Exp(logDensity(x)) })
	found := 0
	for seed := range uint64(6) {
		if res := mustRun(t, f, unit(6), integrate.Options{MaxEvals: 1 << 13, Seed: seed}); math.Abs(res.Value-1) < 1e-3 {
			found++
		} else {
			assert.NotEmpty(t, res.Warnings)
		}
	}
	assert.GreaterOrEqual(t, found, 3, "about seven runs in eight find it")
}

func TestAutoWarnsOfAComponentThatWasAlwaysZero(t *testing.T) {
	f := integrate.Vector{Len: 2, Func: func(dst, x []float64) {
		dst[0], dst[1] = math.Exp(x[0]+x[1]), max(1e-4-x[0]-x[1], 0)
	}}
	res := mustRun(t, f, unit(2), integrate.Options{Method: integrate.HighOrder{}, MaxEvals: 1 << 10})
	assert.True(t, res.Warnings.Has(montecarlo.WarnNoVariation))
}

// Training allocates at each of its steps, and these runs take more of them on a
// larger budget. So they keep one budget here, and TestOnlyTrainingAllocates
// counts the allocations of the final points.
func TestContractsOfLongTraining(t *testing.T) {
	skipIfShort(t)
	jobs := expectations()
	for _, sc := range scenarios() {
		jobs[sc.name] = sc.job
	}
	for _, name := range []string{"AutoSobol", "AutoStep", "AutoTurn", "AutoExpect"} {
		t.Run(name, func(t *testing.T) {
			jobtest.Contracts(t, func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
				s.Scale = 1
				return jobs[name](ctx, s)
			})
		})
	}
}

func TestOnlyTrainingAllocates(t *testing.T) {
	skipIfShort(t)
	for _, p := range []testfunc.Integral{problem("genz-kink"), correlated(3), testfunc.Ball(2), testfunc.Asian(6, 100)} {
		f := integrate.Func(p.F)
		plan, err := integrate.NewPlan(t.Context(), f, unit(p.Dim), integrate.Options{MaxEvals: 1 << 15})
		require.NoError(t, err)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err = plan.RunShard(t.Context(), f, 0)
		runtime.ReadMemStats(&after)
		require.NoError(t, err)
		assert.Less(t, after.Mallocs-before.Mallocs, uint64(200), p.Name)
	}
}

// These integrands are infinite or NaN in float64 well before their singular points.
func TestSurvivesFailingArithmetic(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		name         string
		f            integrate.Func
		lower, upper float64
		exact        float64
	}{
		{"inside", func(x []float64) float64 { return math.Log(1 - math.Cos(x[0])) }, -math.Pi, math.Pi, -2 * math.Pi * math.Ln2},
		{"at a face", func(x []float64) float64 { return 1 / math.Sqrt(math.Exp(x[0])-1) }, 0, math.Ln2, math.Pi / 2},
		{"far out", func(x []float64) float64 { return math.Pow(x[0], 25) * math.Exp(-x[0]) }, 0, math.Inf(1), math.Gamma(26)},
	} {
		for _, m := range []integrate.Method{nil, integrate.HighOrder{}, integrate.Transport{}} {
			res := mustRun(t, c.f, montecarlo.Cube(1, c.lower, c.upper), integrate.Options{Method: m, MaxEvals: 1 << 14})
			assert.InDelta(t, c.exact, res.Value, 8*res.StdErr, "%s, %T: %v", c.name, m, res)
			assert.InEpsilon(t, c.exact, res.Value, 3e-3, "%s, %T", c.name, m)
		}
	}
}

func TestHighOrderOnVectorsControlsAndTolerances(t *testing.T) {
	f := integrate.Vector{Len: 2, Func: func(dst, x []float64) {
		dst[0] = math.Exp(-x[0]*x[0] - x[0]*x[1] - x[1]*x[1])
		dst[1] = 1e-30 * x[0] * x[0] * dst[0]
	}}
	plane, mass := montecarlo.Cube(2, math.Inf(-1), math.Inf(1)), 2*math.Pi/math.Sqrt(3)
	res := mustRun(t, f, plane, integrate.Options{Method: integrate.HighOrder{}, RelTol: 1e-8})
	assert.Equal(t, montecarlo.StopTolerance, res.Stop)
	assert.Less(t, res.Evals, int64(400000))
	covers(t, res.Components[0], mass)
	covers(t, res.Components[1], 1e-30*mass*2/3)

	// The surrogate fits the control exactly, which leaves it nothing to add.
	ball := testfunc.Ball(3)
	controlled := integrate.WithControls(integrate.Func(ball.F), integrate.Control{Func: func(x []float64) float64 { return x[0] * x[1] }, Integral: 0.25})
	covers(t, mustRun(t, controlled, unit(3), integrate.Options{Method: integrate.HighOrder{}, MaxEvals: 5000}).Estimate, ball.Exact)
}
