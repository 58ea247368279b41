package estimate_test

import (
	"context"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/internal/jobtest"
	"github.com/montecarlo/montecarlo/rng"
)

const budget = 1500

func trialOptions(s jobtest.Setup) estimate.Options {
	return estimate.Options{MaxEvals: int64(budget * s.Scale), Seed: s.Seed, Workers: s.Workers, Progress: s.Progress, Checkpoint: s.Checkpoint}
}

func outcome(evals int64, stop montecarlo.StopReason, numbers ...any) jobtest.Outcome {
	return jobtest.Outcome{Bits: fmt.Sprintf("%x", numbers), Evals: evals, Stop: stop}
}

// digest stands for a long slice, printing which would allocate for each value.
func digest(x []float64) uint32 {
	return crc32.ChecksumIEEE(must(binary.Append(nil, binary.LittleEndian, x)))
}

func fields(e montecarlo.Estimate) []float64 { return []float64{e.Value, e.StdErr, e.DoF} }

// spoil counts an evaluation, and returns what to add to its value: 0, or a great
// deal if the evaluation was interrupted.
func spoil(s jobtest.Setup) float64 {
	if s.Eval(); s.Interrupted() {
		return 1e6
	}
	return 0
}

// afterFirst is spoil for all evaluations but that on the data themselves, which a
// job repeats when it resumes, to see whether they have changed.
func afterFirst(s jobtest.Setup) func() float64 {
	var started atomic.Bool
	return func() float64 {
		if started.Swap(true) {
			return spoil(s)
		}
		return 0
	}
}

func propagateJob(points estimate.Points, relTol float64) jobtest.Job {
	return func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
		opt := trialOptions(s)
		opt.Points, opt.RelTol = points, relTol
		r, err := estimate.Propagate(ctx, func(x []float64) float64 { return spoil(s) + 1/x[0] }, normalInput(3), opt)
		return outcome(r.Evals, r.Stop, fields(r.Mean), digest(r.Draws), r.String()), err
	}
}

func sensitivityJob(inputs montecarlo.Sampler) jobtest.Job {
	return func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
		r, err := estimate.Sensitivity(ctx, func(x []float64) float64 { return spoil(s) + x[0]*x[1] + math.Floor(x[0]) }, inputs, trialOptions(s))
		return outcome(r.Evals, r.Stop, fields(r.First[0]), fields(r.Total[1]), fields(r.Variance), r.String()), err
	}
}

func meanJob(absTol float64, minEvals int64) jobtest.Job {
	return func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
		opt := trialOptions(s)
		if absTol > 0 {
			opt.MaxEvals, opt.MinEvals, opt.AbsTol = 0, minEvals, absTol/math.Sqrt(float64(s.Scale))
		}
		r, err := estimate.Mean(ctx, func(r *rng.Rand) float64 { return spoil(s) + r.ExpFloat64() }, opt)
		return outcome(r.Evals, r.Stop, fields(r.Estimate), r.Moments.Skewness(), r.String()), err
	}
}

type bootstrapForm func(ctx context.Context, stat func([]float64) float64, opt options) (*estimate.BootstrapResult, error)

func bootstrapJob(method estimate.Method, form bootstrapForm) jobtest.Job {
	return func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
		eval := afterFirst(s)
		r, err := form(ctx, func(x []float64) float64 { return eval() + mean(x) }, options{Resamples: budget * s.Scale,
			Method: method, Seed: s.Seed, Workers: s.Workers, Progress: s.Progress, Checkpoint: s.Checkpoint})
		lo, hi := r.Interval(0.9)
		return outcome(r.Evals-1, r.Stop, fields(r.Estimate), r.Bias, lo, hi, digest(r.Replicates)), err
	}
}

func ordinary(ctx context.Context, stat func([]float64) float64, opt options) (*estimate.BootstrapResult, error) {
	return estimate.Bootstrap(ctx, xs, stat, opt)
}

func testJob(form func(ctx context.Context, eval func() float64, opt testOptions) (*estimate.TestResult, error)) jobtest.Job {
	return func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
		r, err := form(ctx, afterFirst(s), testOptions{MaxEvals: int64(budget * s.Scale), Seed: s.Seed, Workers: s.Workers,
			Progress: s.Progress, Checkpoint: s.Checkpoint})
		return outcome(r.Evals-1, r.Stop, r.P, r.StdErr, digest(r.Null)), err
	}
}

func twoSampleJob(test func(context.Context, []float64, []float64, func(a, b []float64) float64, testOptions) (*estimate.TestResult, error)) jobtest.Job {
	return testJob(func(ctx context.Context, eval func() float64, opt testOptions) (*estimate.TestResult, error) {
		return test(ctx, xs, ys, func(a, b []float64) float64 { return eval() + a[0] - b[1] }, opt)
	})
}

var jobs = map[string]jobtest.Job{
	"Mean":      meanJob(0, 0),
	"tolerance": meanJob(0.025, 1000),
	"Means": func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
		r, err := estimate.Means(ctx, 2, func(r *rng.Rand, dst []float64) { r.FillNorm(dst); dst[1] += spoil(s) }, trialOptions(s))
		return outcome(r.Evals, r.Stop, fields(r.Components[0]), fields(r.Components[1]), r.Covariance.At(0, 1)), err
	},
	"Probability": func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
		r, err := estimate.Probability(ctx, func(r *rng.Rand) bool { return (spoil(s) > 0) != (r.Float64() < 0.4) }, trialOptions(s))
		return outcome(r.Evals, r.Stop, fields(r.Estimate)), err
	},
	"Conditional": func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
		r, err := estimate.Conditional(ctx, func(r *rng.Rand) (bool, bool) { return r.Float64() < 0.4, (spoil(s) > 0) != (r.Float64() < 0.7) }, trialOptions(s))
		return outcome(r.Evals, r.Stop, fields(r.Estimate)), err
	},
	"Propagate":      propagateJob("", 0),
	"SobolPoints":    propagateJob(estimate.SobolPoints, 0),
	"LatinHypercube": propagateJob(estimate.LatinHypercube, 1e-9),
	"Tail": func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
		r, err := estimate.Tail(ctx, func(x []float64) float64 { return spoil(s) + math.Round(100*x[0]) }, normalInput(3), 0.9, trialOptions(s))
		return outcome(r.Evals, r.Stop, fields(r.Quantile), fields(r.Shortfall), r.String()), err
	},
	"Sensitivity":        sensitivityJob(normals(2)),
	"Sensitivity, drawn": sensitivityJob(saysIndependent{normals(2)}),
	"Bootstrap":          bootstrapJob(nil, ordinary),
	"Block":              bootstrapJob(estimate.Block{}, ordinary),
	"Stationary":         bootstrapJob(estimate.Stationary{}, ordinary),
	"Smoothed":           bootstrapJob(estimate.Smoothed{}, ordinary),
	"StudentizedBootstrap": bootstrapJob(nil, func(ctx context.Context, stat func([]float64) float64, opt options) (*estimate.BootstrapResult, error) {
		return estimate.StudentizedBootstrap(ctx, xs, func(x []float64) (float64, float64) { return stat(x), x[0] }, opt)
	}),
	"TwoSampleBootstrap": bootstrapJob(nil, func(ctx context.Context, stat func([]float64) float64, opt options) (*estimate.BootstrapResult, error) {
		return estimate.TwoSampleBootstrap(ctx, xs, zs, func(a, b []float64) float64 { return stat(a) - mean(b) }, opt)
	}),
	"ParametricBootstrap": bootstrapJob(nil, func(ctx context.Context, stat func([]float64) float64, opt options) (*estimate.BootstrapResult, error) {
		return estimate.ParametricBootstrap(ctx, xs, exponentialLike, stat, opt)
	}),
	"Jackknife": func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
		eval := afterFirst(s)
		r, err := estimate.Jackknife(ctx, draws(1, 600*s.Scale, (*rng.Rand).Float64), func(x []float64) float64 { return eval() + x[0] + x[len(x)/2] },
			estimate.JackknifeOptions{Groups: 500 * s.Scale, Seed: s.Seed, Workers: s.Workers, Progress: s.Progress, Checkpoint: s.Checkpoint})
		return outcome(r.Evals-1, r.Stop, fields(r.Estimate), r.Bias), err
	},
	"Test": func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
		r, err := estimate.Test(ctx, 1, func(r *rng.Rand) float64 { return spoil(s) + r.NormFloat64() }, testOptions{
			MaxEvals: int64(budget * s.Scale), Seed: s.Seed, Workers: s.Workers, Progress: s.Progress, Checkpoint: s.Checkpoint})
		return outcome(r.Evals, r.Stop, r.P, digest(r.Null)), err
	},
	"PermutationTest":  twoSampleJob(estimate.PermutationTest[float64]),
	"PairedTest":       twoSampleJob(estimate.PairedTest[float64]),
	"IndependenceTest": twoSampleJob(estimate.IndependenceTest[float64, float64]),
	"FitTest": testJob(func(ctx context.Context, eval func() float64, opt testOptions) (*estimate.TestResult, error) {
		return estimate.FitTest(ctx, ys[:5], fitSigma, func(u []float64) float64 { return eval() + estimate.KolmogorovSmirnov(u) }, opt)
	}),
}

func TestContracts(t *testing.T) {
	for _, name := range slices.Sorted(maps.Keys(jobs)) {
		if testing.Short() && name != "tolerance" && name != "Bootstrap" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			jobtest.Contracts(t, jobs[name])
			jobtest.Resumes(t, jobs[name])
			// The forms of the bootstrap share one loop, and so do the tests.
			jobtest.Interrupts(t, jobs[name], !strings.Contains(name, "Test") && !strings.Contains(name, "Bootstrap"))
		})
	}
}

// rareJob keeps its budget at any scale, since a search allocates for each of its stages, up
// to a bound. TestRareAllocatesNothingForADraw looks beyond that bound.
func rareJob(inputs montecarlo.Sampler) jobtest.Job {
	return func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
		opt := trialOptions(s)
		opt.MaxEvals, opt.RelTol = budget, 1e-9*float64(s.Scale)
		r, err := estimate.Rare(ctx, func(x []float64) float64 { return min(3-x[0]-0.1*x[1]*x[1], 10*(3+x[1])) - spoil(s) }, inputs, opt)
		return outcome(r.Evals, r.Stop, fields(r.Estimate), r.Regions, r.String()), err
	}
}

func TestRareKeepsThePromises(t *testing.T) {
	for name, inputs := range map[string]montecarlo.Sampler{"quantiles": normals(2), "density": onlyDensity{normals(2)}, "draws": onlyDraws{normals(2)}} {
		t.Run(name, func(t *testing.T) {
			job := rareJob(inputs)
			jobtest.Contracts(t, job)
			jobtest.Resumes(t, job)
			jobtest.Interrupts(t, job, true)
			jobtest.SharesNoPath(t, job)
		})
	}
}

func TestRareSurvivesKills(t *testing.T) { jobtest.SurvivesKills(t, rareJob(normals(2))) }

func TestACheckpointServesOneJob(t *testing.T) {
	for _, name := range []string{"tolerance", "Bootstrap", "Sensitivity"} {
		t.Run(name, func(t *testing.T) { jobtest.SharesNoPath(t, jobs[name]) })
	}
}

func TestAnInterruptedStatisticOfTheDataIsNotSaved(t *testing.T) {
	for name, call := range map[string]func(context.Context, func([]float64) float64, montecarlo.Checkpoint) (float64, int64, error){
		"Bootstrap": func(ctx context.Context, stat func([]float64) float64, c montecarlo.Checkpoint) (float64, int64, error) {
			r, err := estimate.Bootstrap(ctx, xs, stat, options{Resamples: 9, Checkpoint: c})
			return r.Value, r.Evals, err
		},
		"Jackknife": func(ctx context.Context, stat func([]float64) float64, c montecarlo.Checkpoint) (float64, int64, error) {
			r, err := estimate.Jackknife(ctx, xs, stat, estimate.JackknifeOptions{Checkpoint: c})
			return r.Value, r.Evals, err
		},
		"PermutationTest": func(ctx context.Context, stat func([]float64) float64, c montecarlo.Checkpoint) (float64, int64, error) {
			r, err := estimate.PermutationTest(ctx, xs, ys, func(a, _ []float64) float64 { return stat(a) }, testOptions{MaxEvals: 9, Checkpoint: c})
			return r.Statistic, r.Evals, err
		},
	} {
		saved := montecarlo.Checkpoint{Path: filepath.Join(t.TempDir(), name)}
		ctx, cancel := context.WithCancelCause(t.Context())
		defer cancel(nil)
		for _, calls := range []int64{1, 0} { // the second time, the context has ended before the start
			value, evals, err := call(ctx, func([]float64) float64 { cancel(io.EOF); return 0 }, saved)
			require.ErrorIs(t, err, io.EOF, name)
			assert.True(t, math.IsNaN(value), name)
			assert.Equal(t, calls, evals, name)
		}
		value, _, err := call(t.Context(), mean, saved)
		require.NoError(t, err, name)
		assert.Equal(t, mean(xs), value, name)
	}
}

func TestMeanSurvivesKills(t *testing.T)      { jobtest.SurvivesKills(t, jobs["tolerance"]) }
func TestBootstrapSurvivesKills(t *testing.T) { jobtest.SurvivesKills(t, jobs["Bootstrap"]) }

func TestCheckpointSeesOtherDataWithTheSameStatistic(t *testing.T) {
	type record struct {
		name string
		x    float64
	}
	first := func([]record) float64 { return 1 }
	both := func(_, _ []record) float64 { return 1 }
	for name, call := range map[string]func([]record, montecarlo.Checkpoint) error{
		"Bootstrap": func(data []record, c montecarlo.Checkpoint) error {
			return errOf(estimate.Bootstrap(t.Context(), data, first, options{Resamples: 9, Checkpoint: c}))
		},
		"Jackknife": func(data []record, c montecarlo.Checkpoint) error {
			return errOf(estimate.Jackknife(t.Context(), data, first, estimate.JackknifeOptions{Checkpoint: c}))
		},
		"PermutationTest": func(data []record, c montecarlo.Checkpoint) error {
			return errOf(estimate.PermutationTest(t.Context(), data[:1], data[1:], both, estimate.TestOptions{MaxEvals: 9, Checkpoint: c}))
		},
	} {
		saved := montecarlo.Checkpoint{Path: filepath.Join(t.TempDir(), name)}
		for range 2 {
			require.NoError(t, call([]record{{"a", 1}, {"b", 2}}, saved), name)
		}
		for _, other := range [][]record{{{"a", 1}, {"b", 3}}, {{"a", 1}, {"c", 2}}, {{"b", 2}, {"a", 1}}} {
			assert.ErrorContains(t, call(other, saved), "the checksum of", name)
		}
	}
}

func TestCheckpointSeesOtherData(t *testing.T) {
	saved := montecarlo.Checkpoint{Path: filepath.Join(t.TempDir(), "bootstrap")}
	must(estimate.Bootstrap(t.Context(), xs, mean, options{Resamples: 9, Checkpoint: saved}))
	assert.ErrorContains(t, errOf(estimate.Bootstrap(t.Context(), ys, mean, options{Resamples: 9, Checkpoint: saved})), "checksum of data")
	first := func(x []float64) float64 { return x[0] }
	assert.ErrorContains(t, errOf(estimate.Bootstrap(t.Context(), xs, first, options{Resamples: 9, Checkpoint: saved})), "statistic of the data")

	saved.Path += "2"
	must(estimate.Propagate(t.Context(), mean, normalInput(3), estimate.Options{MaxEvals: 9, Checkpoint: saved}))
	assert.ErrorContains(t, errOf(estimate.Propagate(t.Context(), mean, normalInput(4), estimate.Options{MaxEvals: 9, Checkpoint: saved})), "inputs")
}

// storedJobs have a checkpoint in testdata, which every release must resume.
var storedJobs = []string{"Mean", "tolerance", "Means", "Conditional", "Propagate", "Bootstrap", "StudentizedBootstrap", "PermutationTest"}

func storedPath(name string) string { return filepath.Join("testdata", "v1-"+name+".bin") }

func never() bool { return false }

// storedJob returns a job with the options that the first release had.
func storedJob(name string) jobtest.Job {
	if name == "tolerance" {
		return meanJob(0.025, 0)
	}
	return jobs[name]
}

// resume runs a job from a copy of a checkpoint, and counts its evaluations.
func resume(t *testing.T, name string, data []byte) (out jobtest.Outcome, evals int64, err error) {
	path := filepath.Join(t.TempDir(), "job")
	require.NoError(t, os.WriteFile(path, data, 0o600))
	out, err = storedJob(name)(t.Context(), jobtest.Setup{Scale: 1, Checkpoint: montecarlo.Checkpoint{Path: path}, Eval: func() { evals++ }, Interrupted: never})
	return out, evals, err
}

func TestVersion1Checkpoints(t *testing.T) {
	for _, name := range storedJobs {
		want := must(storedJob(name)(t.Context(), jobtest.Setup{Scale: 1, Eval: func() {}, Interrupted: never}))
		got, evals, err := resume(t, name, must(os.ReadFile(storedPath(name))))
		require.NoError(t, err, name)
		assert.Equal(t, want, got, name)
		assert.True(t, 0 < evals && evals < want.Evals, name)
	}
}

// seal gives a payload the checksum that lets it reach the decoder.
func seal(payload []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clip(payload), crc32.ChecksumIEEE(payload))
}

func unseal(data []byte) []byte { return data[:len(data)-crc32.Size] }

func FuzzCheckpoint(f *testing.F) {
	for i, name := range storedJobs {
		f.Add(uint8(i), unseal(must(os.ReadFile(storedPath(name)))))
	}
	f.Fuzz(func(t *testing.T, job uint8, payload []byte) {
		if _, _, err := resume(t, storedJobs[int(job)%len(storedJobs)], seal(payload)); err != nil {
			require.Regexp(t, "invalid argument|not finite", err.Error())
		}
	})
}
