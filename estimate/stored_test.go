package estimate_test

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/rng"
)

// A defaultJob runs with every option that it can leave at its default.
type defaultJob struct {
	run func(ctx context.Context, saved montecarlo.Checkpoint, eval func()) (answer montecarlo.Estimate, evals int64, err error)
	// want is a closed form, or the answer of an unbroken run if it is NaN.
	want float64
	// budget is the most evaluations that the first release allowed.
	budget int64
	// cut is the evaluation in which the "cut" file's run was cancelled.
	cut int64
}

func defaultMean(opt estimate.Options, budget, cut int64) defaultJob {
	return defaultJob{want: 1, budget: budget, cut: cut,
		run: func(ctx context.Context, saved montecarlo.Checkpoint, eval func()) (montecarlo.Estimate, int64, error) {
			opt.Checkpoint = saved
			r, err := estimate.Mean(ctx, func(r *rng.Rand) float64 { eval(); return r.ExpFloat64() }, opt)
			return r.Estimate, r.Evals, err
		}}
}

func defaultPropagate(opt estimate.Options, budget, cut int64) defaultJob {
	return defaultJob{want: 10, budget: budget, cut: cut,
		run: func(ctx context.Context, saved montecarlo.Checkpoint, eval func()) (montecarlo.Estimate, int64, error) {
			opt.Checkpoint = saved
			r, err := estimate.Propagate(ctx, func(x []float64) float64 { eval(); return x[0] * x[0] }, normalInput(3), opt)
			return r.Mean, r.Evals, err
		}}
}

// defaultBootstrap answers with the standard error, which 10,000 resamples
// give to within 1%.
func defaultBootstrap(method estimate.Method, cut int64, form bootstrapForm) defaultJob {
	return defaultJob{want: math.NaN(), budget: 10_037, cut: cut,
		run: func(ctx context.Context, saved montecarlo.Checkpoint, eval func()) (montecarlo.Estimate, int64, error) {
			r, err := form(ctx, func(x []float64) float64 { eval(); return mean(x) }, options{Method: method, Checkpoint: saved})
			return montecarlo.Estimate{Value: r.StdErr, StdErr: r.StdErr / 100}, r.Evals, err
		}}
}

func defaultTest(form func(ctx context.Context, eval func(), opt testOptions) (*estimate.TestResult, error)) defaultJob {
	return defaultJob{want: math.NaN(), budget: 10_000, cut: 400,
		run: func(ctx context.Context, saved montecarlo.Checkpoint, eval func()) (montecarlo.Estimate, int64, error) {
			r, err := form(ctx, eval, testOptions{Checkpoint: saved})
			return montecarlo.Estimate{Value: r.P, StdErr: r.StdErr}, r.Evals, err
		}}
}

func defaultTwoSampleTest(test func(context.Context, []float64, []float64, func(a, b []float64) float64, testOptions) (*estimate.TestResult, error)) defaultJob {
	return defaultTest(func(ctx context.Context, eval func(), opt testOptions) (*estimate.TestResult, error) {
		return test(ctx, xs, ys, func(a, b []float64) float64 { eval(); return a[0] - b[1] }, opt)
	})
}

var defaultJobs = map[string]defaultJob{
	"Mean":           defaultMean(estimate.Options{}, 1e6, 900_000),
	"RelTol":         defaultMean(estimate.Options{RelTol: 0.003}, 1e8, 50_000),
	"LooseTolerance": defaultMean(estimate.Options{RelTol: 0.1}, 1e8, 100),
	"Means": {want: 0.5, budget: 1e6, cut: 900_000,
		run: func(ctx context.Context, saved montecarlo.Checkpoint, eval func()) (montecarlo.Estimate, int64, error) {
			r, err := estimate.Means(ctx, 2, func(r *rng.Rand, dst []float64) { eval(); dst[0], dst[1] = r.NormFloat64(), r.Float64() },
				estimate.Options{Checkpoint: saved})
			return r.Components[1], r.Evals, err
		}},
	"Probability": {want: 0.4, budget: 1e6, cut: 900_000,
		run: func(ctx context.Context, saved montecarlo.Checkpoint, eval func()) (montecarlo.Estimate, int64, error) {
			r, err := estimate.Probability(ctx, func(r *rng.Rand) bool { eval(); return r.Float64() < 0.4 }, estimate.Options{Checkpoint: saved})
			return r.Estimate, r.Evals, err
		}},
	"Conditional": {want: 0.5, budget: 1e6, cut: 900_000,
		run: func(ctx context.Context, saved montecarlo.Checkpoint, eval func()) (montecarlo.Estimate, int64, error) {
			r, err := estimate.Conditional(ctx, func(r *rng.Rand) (bool, bool) { eval(); u := r.Float64(); return u < 0.3, u < 0.6 },
				estimate.Options{Checkpoint: saved})
			return r.Estimate, r.Evals, err
		}},
	"Propagate":          defaultPropagate(estimate.Options{}, 1e6, 5000),
	"PropagateTolerance": defaultPropagate(estimate.Options{RelTol: 0.02}, 1<<26, 500),
	"Bootstrap":          defaultBootstrap(nil, 400, ordinary),
	"BootstrapJackknife": defaultBootstrap(nil, 10, ordinary),
	"Block":              defaultBootstrap(estimate.Block{}, 400, ordinary),
	"Stationary":         defaultBootstrap(estimate.Stationary{}, 400, ordinary),
	"Smoothed":           defaultBootstrap(estimate.Smoothed{}, 400, ordinary),
	"StudentizedBootstrap": defaultBootstrap(nil, 400, func(ctx context.Context, stat func([]float64) float64, opt options) (*estimate.BootstrapResult, error) {
		return estimate.StudentizedBootstrap(ctx, xs, func(x []float64) (float64, float64) { return stat(x), x[0] }, opt)
	}),
	"TwoSampleBootstrap": defaultBootstrap(nil, 400, func(ctx context.Context, stat func([]float64) float64, opt options) (*estimate.BootstrapResult, error) {
		return estimate.TwoSampleBootstrap(ctx, xs, zs, func(a, b []float64) float64 { return stat(a) - mean(b) }, opt)
	}),
	"ParametricBootstrap": defaultBootstrap(nil, 400, func(ctx context.Context, stat func([]float64) float64, opt options) (*estimate.BootstrapResult, error) {
		return estimate.ParametricBootstrap(ctx, xs, exponentialLike, stat, opt)
	}),
	"Jackknife": {want: math.NaN(), budget: 1001, cut: 400,
		run: func(ctx context.Context, saved montecarlo.Checkpoint, eval func()) (montecarlo.Estimate, int64, error) {
			r, err := estimate.Jackknife(ctx, draws(1, 1200, (*rng.Rand).Float64), func(x []float64) float64 { eval(); return mean(x) },
				estimate.JackknifeOptions{Checkpoint: saved})
			return montecarlo.Estimate{Value: r.StdErr, StdErr: r.StdErr / 100}, r.Evals, err
		}},
	"Test": defaultTest(func(ctx context.Context, eval func(), opt testOptions) (*estimate.TestResult, error) {
		return estimate.Test(ctx, 1, func(r *rng.Rand) float64 { eval(); return r.NormFloat64() }, opt)
	}),
	"PermutationTest":  defaultTwoSampleTest(estimate.PermutationTest[float64]),
	"PairedTest":       defaultTwoSampleTest(estimate.PairedTest[float64]),
	"IndependenceTest": defaultTwoSampleTest(estimate.IndependenceTest[float64, float64]),
	"FitTest": defaultTest(func(ctx context.Context, eval func(), opt testOptions) (*estimate.TestResult, error) {
		return estimate.FitTest(ctx, ys[:5], fitSigma, func(u []float64) float64 { eval(); return estimate.KolmogorovSmirnov(u) }, opt)
	}),
}

// finishedJobs also have the file of a whole run. The rest keep thousands of
// values, in the layout of one of these.
var finishedJobs = []string{"Mean", "RelTol", "LooseTolerance", "Means", "Probability", "Conditional", "PropagateTolerance",
	"Bootstrap", "Jackknife", "PermutationTest"}

// openStored runs a job from a copy of a file that the first release wrote.
func openStored(t *testing.T, name, stage string) (evals, calls int64) {
	t.Helper()
	saved := montecarlo.Checkpoint{Path: filepath.Join(t.TempDir(), "job")}
	require.NoError(t, os.WriteFile(saved.Path, must(os.ReadFile(storedPath("default-"+name+"-"+stage))), 0o600))
	job := defaultJobs[name]
	answer, evals, err := job.run(t.Context(), saved, func() { calls++ })
	require.NoError(t, err)
	assert.LessOrEqual(t, evals, job.budget)
	if math.IsNaN(job.want) {
		unbroken, _, err := job.run(t.Context(), montecarlo.Checkpoint{}, func() {})
		require.NoError(t, err)
		job.want = unbroken.Value
	}
	near(t, name, answer, job.want)

	// What this release then saved is a finished job too.
	callsAgain := 0
	again, _, err := job.run(t.Context(), saved, func() { callsAgain++ })
	require.NoError(t, err)
	assert.Equal(t, answer, again)
	assert.LessOrEqual(t, callsAgain, 1, "at most the statistic of the data")
	return evals, calls
}

func TestVersion1CheckpointsWithDefaultOptions(t *testing.T) {
	for name, job := range defaultJobs {
		t.Run(name+" cut short", func(t *testing.T) {
			evals, calls := openStored(t, name, "cut")
			// Only the block in which the run was cancelled is done again.
			assert.GreaterOrEqual(t, evals-calls, job.cut-max(job.cut/4, 10))
		})
	}
	for _, name := range finishedJobs {
		t.Run(name+" finished", func(t *testing.T) {
			_, calls := openStored(t, name, "done")
			assert.LessOrEqual(t, calls, int64(1), "at most the statistic of the data")
		})
	}
}

// The floor under a tolerance, and the revision, have changed since these files were
// written. A run that was under way gets the new floor. A finished one stays as it is.
func TestVersion1CheckpointsAfterAnAlgorithmHasChanged(t *testing.T) {
	evals, _ := openStored(t, "LooseTolerance", "cut")
	assert.GreaterOrEqual(t, evals, int64(16_000))
	evals, _ = openStored(t, "LooseTolerance", "done")
	assert.Equal(t, int64(256), evals)
}

// A file that holds other values than today's defaults is what a release with other
// defaults would have left.
func TestCheckpointsAfterADefaultHasChanged(t *testing.T) {
	saved := montecarlo.Checkpoint{Path: filepath.Join(t.TempDir(), "mean")}
	require.NoError(t, os.WriteFile(saved.Path, must(os.ReadFile(storedPath("Mean"))), 0o600))
	r := must(estimate.Mean(t.Context(), (*rng.Rand).ExpFloat64, estimate.Options{Checkpoint: saved}))
	assert.Equal(t, must(estimate.Mean(t.Context(), (*rng.Rand).ExpFloat64, estimate.Options{MaxEvals: budget})), r)

	for old, unset := range map[estimate.Method]estimate.Method{
		estimate.Block{Length: 3}: estimate.Block{}, estimate.Stationary{MeanLength: 2.5}: estimate.Stationary{},
	} {
		saved.Path += "2"
		want := must(estimate.Bootstrap(t.Context(), xs, mean, options{Resamples: 300, Method: old, Interval: estimate.Basic, Checkpoint: saved}))
		assert.Equal(t, want, must(estimate.Bootstrap(t.Context(), xs, mean, options{Method: unset, Checkpoint: saved})))
	}
	saved.Path += "2"
	want := must(estimate.PairedTest(t.Context(), xs, ys, difference, testOptions{MaxEvals: 50, Checkpoint: saved}))
	assert.Equal(t, want, must(estimate.PairedTest(t.Context(), xs, ys, difference, testOptions{Checkpoint: saved})))
	saved.Path += "2"
	groups := must(estimate.Jackknife(t.Context(), xs, mean, estimate.JackknifeOptions{Groups: 5, Checkpoint: saved}))
	assert.Equal(t, groups, must(estimate.Jackknife(t.Context(), xs, mean, estimate.JackknifeOptions{Checkpoint: saved})))
}
