package optimize_test

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/cpu"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/optimize"
	"github.com/montecarlo/montecarlo/rng"
)

// minimizeUntil runs a small search that is cancelled in the given call, if ever.
func minimizeUntil(ctx context.Context, opt optimize.Options, path string, last int64) (r optimize.Result, calls int64, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	opt.Checkpoint.Path = path
	r, err = optimize.Minimize(ctx, func(x []float64) float64 {
		if calls++; calls == last {
			cancel()
		}
		return testfunc.Rosenbrock(x)
	}, montecarlo.Cube(2, -2, 3), opt)
	return r, calls, err
}

// copyOf returns the path of a copy of a file in testdata.
func copyOf(t *testing.T, folder, name string) string {
	data, err := os.ReadFile(filepath.Join("testdata", folder, name+".bin"))
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "search")
	require.NoError(t, os.WriteFile(path, data, 0o600))
	return path
}

// Every later release must go on from the files in testdata. They were written
// on amd64 with FMA, and their journals replay only where arithmetic rounds as it did there.
var replaysVersion1 = runtime.GOARCH == "amd64" && cpu.X86.HasFMA && math.Float64bits(product(0.1, 10, -1)) == 0

//go:noinline
func product(a, b, c float64) float64 { return a*b + c }

// peek returns what a checkpoint holds, by resuming it with a context that has ended.
func peek(t *testing.T, run func(context.Context) (optimize.Result, error)) optimize.Result {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, err := run(ctx)
	if err != nil {
		require.ErrorIs(t, err, context.Canceled)
	}
	return r
}

// textbookVersion1 is what the first release returns when it resumes its own file.
const textbookVersion1 = 4.781191870733319e-16

func TestMinimizeResumesVersion1(t *testing.T) {
	const budget, saved = 10_000, 4100
	for _, m := range everyMethod {
		t.Run(m.name, func(t *testing.T) {
			// MaxEvals is left at a default that is not the file's, as if that had changed.
			opt, path := optimize.Options{Method: m.method}, copyOf(t, "minimize-v1", m.name)
			before := peek(t, func(ctx context.Context) (optimize.Result, error) {
				r, _, err := minimizeUntil(ctx, opt, path, 0)
				return r, err
			})
			assert.GreaterOrEqual(t, before.Evals, int64(saved))
			r, calls, err := minimizeUntil(t.Context(), opt, path, 0)
			require.NoError(t, err)
			if m.name == "AnnealTextbook" && replaysVersion1 {
				assert.Equal(t, textbookVersion1, r.F, "the user's schedule is finished, not begun again")
			}
			assert.Equal(t, int64(budget), r.Evals)
			assert.Equal(t, budget-before.Evals+1, calls, "one call checks the function")
			assert.InDelta(t, testfunc.Rosenbrock(r.X), r.F, 1e-12)
			assert.LessOrEqual(t, r.F, min(before.F, 0.5))
		})
	}
}

// A file of layout 1 keeps its newest best point only while today's solver visits the
// points that its journal has hashes of. If a change to a solver fails this test, keep
// the old behaviour under Space.IsVersion1. The early files hold nothing but a journal.
func TestSolversStillReplayVersion1(t *testing.T) {
	if !replaysVersion1 {
		t.Skip("the files were written where arithmetic rounds otherwise")
	}
	check := func(folder, name string, dim int, opt optimize.Options) {
		opt.Checkpoint.Path = copyOf(t, folder, name)
		assert.Zero(t, optimize.Unreplayed(t, montecarlo.Cube(dim, -2, 3), opt), "%s/%s", folder, name)
	}
	for _, m := range everyMethod {
		if m.name != "AnnealGaussian" { // the first release cannot replay this one either
			check("minimize-v1", m.name, 2, optimize.Options{Method: m.method})
		}
		if _, err := os.Stat(filepath.Join("testdata", "early-v1", m.name+".bin")); err == nil {
			check("early-v1", m.name, 2, optimize.Options{Method: m.method})
		}
	}
	check("defaults-v1", "late", 3, optimize.Options{})
	check("defaults-v1", "traced", 3, optimize.Options{Trace: true})
	check("defaults-v1", "tolerance", 3, optimize.Options{AbsTol: 1e-9})
	check("defaults-v1", "polishing", 3, optimize.Options{Method: optimize.RandomSearch{}, Polish: true, MaxEvals: 3000})
}

// The counts and values are those that the first release returned when it wrote
// the files. Those cut short early hold their best point only in the journal.
func TestMinimizeKeepsTheWorkOfVersion1(t *testing.T) {
	type options = optimize.Options
	cube := montecarlo.Cube(3, -2, 3)
	mixed := montecarlo.Box{Lower: []float64{-plusInf, 1, -4}, Upper: []float64{plusInf, 1, 4}}
	for _, c := range []struct {
		name          string
		box           montecarlo.Box
		opt           options
		evals, budget int64
		f             float64
	}{
		{"early", cube, options{}, 60, 30_000, 1.0792463469701508},
		{"late", cube, options{}, 29_000, 30_000, 0},
		{"finished", cube, options{}, 30_000, 30_000, 0},
		{"traced", cube, options{Trace: true}, 700, 30_000, 1.5407439555097887e-30},
		{"tolerance", cube, options{AbsTol: 1e-9}, 1500, 30_000, 1.5407439555097887e-30},
		{"tolerance-finished", cube, options{AbsTol: 1e-9, MaxEvals: 200, Trace: true}, 200, 200, 1.0137636690764442e-17},
		{"maximize", mixed, options{Start: []float64{0.5, 1, -3}, Integer: []bool{false, false, true}}, 12, 20_000, -1600.000000034362},
		{"wide", montecarlo.Cube(3, 1e-6, 1e3), options{}, 150, 30_000, 121.01423166998072},
		{"polishing", cube, options{Method: optimize.RandomSearch{}, Polish: true, MaxEvals: 3000}, 2740, 3000, 2.7938522413120934e-06},
		{"annealing", cube, options{Method: optimize.Anneal{}}, 20_000, 30_000, 0.00047195770531911795},
	} {
		t.Run(c.name, func(t *testing.T) {
			solve, sign, calls := optimize.Minimize, 1.0, int64(0)
			if c.name == "maximize" {
				solve, sign = optimize.Maximize, -1
			}
			c.opt.Checkpoint.Path = copyOf(t, "defaults-v1", c.name)
			run := func(ctx context.Context) (optimize.Result, error) {
				return solve(ctx, func(x []float64) float64 { calls++; return sign * testfunc.Rosenbrock(x) }, c.box, c.opt)
			}
			before := peek(t, run)
			assert.Equal(t, c.evals, before.Evals)
			if replaysVersion1 {
				assert.Equal(t, c.f, before.F)
			}
			r, err := run(t.Context())
			require.NoError(t, err)
			assert.LessOrEqual(t, r.Evals, c.budget)
			assert.LessOrEqual(t, calls, r.Evals-c.evals+1)
			assert.InDelta(t, 0, r.F, 1e-9)
			assert.InDelta(t, sign*testfunc.Rosenbrock(r.X), r.F, 1e-12)
			if replaysVersion1 { // otherwise the polish begins again, with what is left
				assert.Equal(t, c.name == "tolerance-finished", len(r.Warnings) > 0, r.Warnings)
			}
			if c.opt.Trace {
				assert.Len(t, before.Trace, int(c.evals))
				assert.Equal(t, before.Trace[0], r.Trace[0])
			}
			if c.evals == c.budget {
				assert.Zero(t, calls)
			}
		})
	}
}

func TestMinimizeNoticesAChangedFunction(t *testing.T) {
	opt := optimize.Options{MaxEvals: 2000, Checkpoint: montecarlo.Checkpoint{Path: filepath.Join(t.TempDir(), "search")}}
	_, _, err := minimizeUntil(t.Context(), opt, opt.Checkpoint.Path, 30)
	require.ErrorIs(t, err, context.Canceled)
	saved, err := os.ReadFile(opt.Checkpoint.Path)
	require.NoError(t, err)
	resume := func(change func() float64) error {
		_, err := optimize.Minimize(t.Context(), func(x []float64) float64 { return testfunc.Rosenbrock(x) + change() }, montecarlo.Cube(2, -2, 3), opt)
		return err
	}
	for _, change := range []float64{10, -1e-6, plusInf, math.NaN()} {
		refusesWith(t, "the function has changed", resume(func() float64 { return change }))
		after, err := os.ReadFile(opt.Checkpoint.Path)
		require.NoError(t, err)
		assert.Equal(t, saved, after)
	}
}

func TestMinimizeResumesAFunctionThatVaries(t *testing.T) {
	for name, vary := range map[string]func(r *rng.Rand, state *float64, y float64) float64{
		"noise":  func(r *rng.Rand, _ *float64, y float64) float64 { return y + 1e-6*r.Float64() },
		"counts": func(r *rng.Rand, _ *float64, y float64) float64 { return math.Round(y + r.NormFloat64()) },
		"failures": func(_ *rng.Rand, calls *float64, y float64) float64 {
			if *calls++; *calls < 3 {
				return math.NaN()
			}
			return y
		},
		"drift": func(_ *rng.Rand, calls *float64, y float64) float64 { *calls++; return y - 1e-6**calls },
		"warm start": func(_ *rng.Rand, z *float64, y float64) float64 {
			for math.Abs(*z-y) > 1e-5 {
				*z = (*z + y) / 2
			}
			return *z
		},
	} {
		opt := optimize.Options{MaxEvals: 1000, Checkpoint: montecarlo.Checkpoint{Path: filepath.Join(t.TempDir(), "search")}}
		r := rng.New(1)
		for _, cut := range []int{500, 0} {
			ctx, cancel := context.WithCancel(t.Context())
			state, calls := 0.0, 0
			got, err := optimize.Minimize(ctx, func(x []float64) float64 {
				if calls++; calls == cut {
					cancel()
				}
				return vary(r, &state, testfunc.Rosenbrock(x))
			}, montecarlo.Cube(2, -2, 3), opt)
			assert.Equal(t, ctx.Err(), err, name)
			assert.LessOrEqual(t, got.Evals, opt.MaxEvals)
			cancel()
		}
	}
}

func TestMinimizeWarnsOfAChangeBeyondTheNoise(t *testing.T) {
	opt := optimize.Options{MaxEvals: 500, Checkpoint: montecarlo.Checkpoint{Path: filepath.Join(t.TempDir(), "search")}}
	_, _, err := minimizeUntil(t.Context(), opt, opt.Checkpoint.Path, 300)
	require.ErrorIs(t, err, context.Canceled)
	noise := rng.New(1)
	r := mustMinimize(t, func(x []float64) float64 { return testfunc.Rosenbrock(x) + 10 + 1e-4*noise.Float64() }, montecarlo.Cube(2, -2, 3), opt)
	assert.Contains(t, r.String(), "the function may have changed")
}

// A long search reaches every member of the portfolio and the restarts of the
// other methods, and loses no evaluation however often it is cancelled.
func TestMinimizeResumesThroughout(t *testing.T) {
	if testing.Short() {
		t.Skip("writes many files")
	}
	forEveryMethod(t, func(t *testing.T, method optimize.Method) {
		opt := optimize.Options{Method: method, MaxEvals: 30_000, Trace: true, Polish: true, Patience: 25_000}
		want, _, err := minimizeUntil(t.Context(), opt, "", 0)
		require.NoError(t, err)
		path, total := filepath.Join(t.TempDir(), "search"), int64(0)
		for {
			got, calls, err := minimizeUntil(t.Context(), opt, path, 1777)
			if total += calls; err == nil {
				assert.Equal(t, want, got)
				break
			}
			require.ErrorIs(t, err, context.Canceled)
			total -= 2 // the call that was cancelled, and the one that checks the function
		}
		assert.Equal(t, want.Evals, total)
	})
}

func TestMinimizeRefusesOtherSearches(t *testing.T) {
	path, zero := filepath.Join(t.TempDir(), "search"), 0.0
	_, _, err := minimizeUntil(t.Context(), optimize.Options{MaxEvals: 10}, path, 0)
	require.NoError(t, err)
	_, calls, err := minimizeUntil(t.Context(), optimize.Options{MaxEvals: 10, Method: &optimize.Auto{}}, path, 0)
	require.NoError(t, err)
	assert.Zero(t, calls)
	for setting, opt := range map[string]optimize.Options{
		"Method": {Method: optimize.CMAES{}}, "Start": {Start: []float64{0, 0}}, "Integer": {Integer: []bool{true, false}},
		"Target": {Target: &zero}, "Patience": {Patience: 5}, "Polish": {Polish: true}, "Trace": {Trace: true},
	} {
		opt.MaxEvals = 10
		_, _, err := minimizeUntil(t.Context(), opt, path, 0)
		require.ErrorIs(t, err, montecarlo.ErrInvalid)
		assert.ErrorContains(t, err, setting)
	}
	opt := optimize.Options{MaxEvals: 10, Checkpoint: montecarlo.Checkpoint{Path: path}}
	_, err = optimize.Maximize(t.Context(), testfunc.Rosenbrock, montecarlo.Cube(2, -2, 3), opt)
	assert.ErrorContains(t, err, "Maximize")
	_, err = optimize.Minimize(t.Context(), testfunc.Rosenbrock, montecarlo.Cube(2, -2, 4), opt)
	assert.ErrorContains(t, err, "Box")
}
