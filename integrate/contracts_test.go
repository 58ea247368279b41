package integrate_test

import (
	"context"
	"flag"
	"math"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/internal/jobtest"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
)

// A scenario is a small run that reaches some kind of stored state.
type scenario struct {
	name string
	f    func(x []float64) float64
	dim  int
	opt  integrate.Options
}

func scenarios() []scenario {
	var all []scenario
	for _, m := range methods {
		all = append(all, scenario{m.name, bump, 2, integrate.Options{Method: m.method, MaxEvals: 4000}})
	}
	peaks := testfunc.Peaks("", 200, []float64{0.3, 0.3}, []float64{0.7, 0.7})
	return append(all,
		scenario{"AutoMixture", peaks.F, 2, integrate.Options{MaxEvals: 10000}},
		scenario{"AutoTurn", testfunc.Asian(6, 100).F, 6, integrate.Options{MaxEvals: 5000}},
		scenario{"AutoSobol", func(x []float64) float64 { return bump(x) * (1 + x[32]) }, 33, integrate.Options{MaxEvals: 3000}},
		scenario{"AutoGroups", problem("genz-gaussian").F, 5, integrate.Options{MaxEvals: 20000}},
		scenario{"AutoStep", testfunc.Ball(2).F, 2, integrate.Options{MaxEvals: 8000}},
		scenario{"ChangedAxes", awkward, 2, integrate.Options{Method: integrate.QMC{}, MaxEvals: 4000}},
		scenario{"Importance", bump, 2, integrate.Options{Method: integrate.Importance{Proposal: normal(2, 0.6, 0.4)}, MaxEvals: 2000}},
		scenario{"PlainTolerance", bump, 2, integrate.Options{Method: integrate.Plain{}, MaxEvals: 1e6, RelTol: 0.008}},
		scenario{"VegasTolerance", bump, 2, integrate.Options{Method: integrate.Vegas{}, MaxEvals: 20000, RelTol: 1e-9}},
		scenario{"AutoTolerance", bump, 2, integrate.Options{MaxEvals: 20000, RelTol: 1e-15}},
	)
}

func (sc scenario) job(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
	res, err := integrate.Run(ctx, counted(sc.f, s), unit(sc.dim), withSetup(sc.opt, s))
	return jobtest.Outcome{Bits: bits(res), Evals: res.Evals, Stop: res.Stop}, err
}

func counted(f func(x []float64) float64, s jobtest.Setup) integrate.Func {
	return func(x []float64) float64 {
		if s.Eval(); s.Interrupted() {
			return math.NaN()
		}
		return f(x)
	}
}

func withSetup(opt integrate.Options, s jobtest.Setup) integrate.Options {
	opt.Seed, opt.Workers, opt.Progress, opt.Checkpoint = s.Seed, s.Workers, s.Progress, s.Checkpoint
	opt.MaxEvals *= int64(s.Scale)
	return opt
}

func expectations() map[string]jobtest.Job {
	outcome := func(res integrate.Result, err error) (jobtest.Outcome, error) {
		return jobtest.Outcome{Bits: bits(res), Evals: res.Evals, Stop: res.Stop}, err
	}
	return map[string]jobtest.Job{
		"Expect": func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
			f := integrate.WithControls(counted(bump, s), integrate.Control{Func: func(x []float64) float64 { return x[1] }})
			return outcome(integrate.Expect(ctx, f, normal(2, 0, 1), withSetup(integrate.Options{Method: integrate.Plain{}, MaxEvals: 2000}, s)))
		},
		"AutoExpect": func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
			return outcome(integrate.Expect(ctx, counted(bump, s), normal(2, 0, 1), withSetup(integrate.Options{MaxEvals: 2000}, s)))
		},
		"ExpectTarget": func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
			opt := integrate.Options{Method: integrate.Importance{Proposal: normal(2, 0, 2)}, MaxEvals: 2000}
			return outcome(integrate.ExpectTarget(ctx, counted(bump, s), normal(2, 0, 1), withSetup(opt, s)))
		},
	}
}

func TestContracts(t *testing.T) {
	jobs := expectations()
	for _, sc := range scenarios() {
		jobs[sc.name] = sc.job
	}
	for name, job := range jobs {
		if testing.Short() && name != "Auto" && name != "Plain" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			// Training allocates at each of its steps, and these take more of them on a
			// larger budget. TestOnlyTrainingAllocates stands in.
			if !slices.Contains([]string{"AutoSobol", "AutoStep", "AutoTurn", "AutoExpect"}, name) {
				jobtest.Contracts(t, job)
			}
			jobtest.Resumes(t, job)
			jobtest.Interrupts(t, job, slices.Contains([]string{"Auto", "Vegas", "ChangedAxes", "ExpectTarget"}, name))
		})
	}
}

func TestSharesNoPath(t *testing.T) { jobtest.SharesNoPath(t, scenarios()[0].job) }

func TestSurvivesKills(t *testing.T) {
	for _, sc := range scenarios() {
		if slices.Contains([]string{"AutoMixture", "Miser", "VegasTolerance"}, sc.name) {
			t.Run(sc.name, func(t *testing.T) { jobtest.SurvivesKills(t, sc.job) })
		}
	}
}

// interrupted runs f and cancels it after so many evaluations.
func interrupted(ctx context.Context, f integrate.Func, dim int, opt integrate.Options, after int64) (integrate.Result, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	calls := int64(0)
	return integrate.Run(ctx, integrate.Func(func(x []float64) float64 {
		if calls++; calls == after {
			cancel()
		}
		return f(x)
	}), unit(dim), opt)
}

func TestCancellingKeepsAnEstimate(t *testing.T) {
	eachMethod(t, func(t *testing.T, m integrate.Method) {
		for _, c := range []struct{ budget, after int64 }{{math.MaxInt64, 200}, {20000, 3000}, {20000, 9000}, {20000, 15000}} {
			res, err := interrupted(t.Context(), bump, 2, integrate.Options{Method: m, MaxEvals: c.budget}, c.after)
			require.ErrorIs(t, err, context.Canceled)
			covers(t, res.Estimate, 4.0/9)
			assert.Less(t, res.StdErr, 0.1)
		}
	})
	res, _ := interrupted(t.Context(), bump, 2, integrate.Options{}, 100)
	assert.True(t, res.Warnings.Has(integrate.WarnUnfinished))

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	res, err := integrate.Run(ctx, integrate.Func(bump), unit(2), integrate.Options{})
	require.ErrorIs(t, err, context.Canceled)
	assert.True(t, math.IsNaN(res.Value))
}

func TestMemoryIsFlat(t *testing.T) {
	skipIfShort(t)
	line := integrate.BatchFunc(func(dst, x []float64) { copy(dst, x) })
	for _, m := range []integrate.Method{nil, integrate.Plain{}, integrate.Miser{}, integrate.Vegas{}, integrate.QMC{}} {
		allocated := func(budget int64) float64 {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			mustRun(t, line, unit(1), integrate.Options{Method: m, MaxEvals: budget})
			runtime.ReadMemStats(&after)
			return float64(after.TotalAlloc - before.TotalAlloc)
		}
		assert.Less(t, allocated(1e7), 1.5*allocated(1e6)+1e6, "%T", m)
	}
}

func TestProperties(t *testing.T) {
	require.NoError(t, flag.Set("rapid.nofailfile", "true"))
	if testing.Short() {
		require.NoError(t, flag.Set("rapid.checks", "10"))
	}
	stattest.Property(t, func(t *rapid.T) {
		dim := rapid.IntRange(1, 40).Draw(t, "dim")
		box, volume := montecarlo.Cube(dim, 0, 0), 1.0
		for k := range dim {
			box.Lower[k] = rapid.Float64Range(-100, 100).Draw(t, "lower")
			box.Upper[k] = box.Lower[k] + rapid.Float64Range(0.01, 10).Draw(t, "width")
			volume *= box.Upper[k] - box.Lower[k]
		}
		scale := math.Pow10(rapid.IntRange(-200, 200).Draw(t, "scale"))
		opt := integrate.Options{
			Method:   rapid.SampledFrom(methods).Draw(t, "method").method,
			MaxEvals: rapid.Int64Range(4, 6000).Draw(t, "budget"),
			Seed:     rapid.Uint64().Draw(t, "seed"),
		}
		var strayed atomic.Bool
		f := integrate.Func(func(x []float64) (sum float64) {
			for k, v := range x {
				if v <= box.Lower[k] || v >= box.Upper[k] {
					strayed.Store(true)
				}
				u := (v - box.Lower[k]) / (box.Upper[k] - box.Lower[k])
				sum += 3 * u * u
			}
			return scale * sum
		})
		res, err := integrate.Run(context.Background(), f, box, opt)
		require.NoError(t, err)
		assert.False(t, strayed.Load())
		assert.LessOrEqual(t, res.Evals, opt.MaxEvals)
		assert.GreaterOrEqual(t, 4*res.Evals, 3*opt.MaxEvals-8, "most of the budget is used")
		if opt.MaxEvals > 200 {
			covers(t, res.Estimate, scale*volume*float64(dim))
		}
		opt.Workers = rapid.IntRange(2, 5).Draw(t, "workers")
		again, err := integrate.Run(context.Background(), f, box, opt)
		require.NoError(t, err)
		assert.Equal(t, bits(res), bits(again))
	})
}
