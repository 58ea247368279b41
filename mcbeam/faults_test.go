package mcbeam

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
)

func init() {
	for _, f := range []any{flakyBump, flakyExponential, flakyBanana, notANumber, newStalling, wide} {
		beam.RegisterFunction(f)
	}
	beam.RegisterType(reflect.TypeFor[runnerFn]())
}

// fuse counts down the calls of the flaky functions. The one that takes it to 0 panics.
var fuse atomic.Int64

func burn() {
	if fuse.Add(-1) == 0 {
		panic("the machine caught fire")
	}
}

func flakyBump(x []float64) float64        { burn(); return bump(x) }
func flakyExponential(r *rng.Rand) float64 { burn(); return exponential(r) }
func flakyBanana(x []float64) float64      { burn(); return banana(x) }

// Prism fails the job at the first failed bundle. If a later Prism retries, this
// test fails, and the documentation must change.
func TestOnPrismAFailedShardFailsTheJobWhichCanBeRunAgain(t *testing.T) {
	s, opt := newSuite(t), estimate.Options{MaxEvals: 100_000}
	job, path := must(Mean(s.scope, flakyExponential, opt)), filepath.Join(t.TempDir(), "output")
	require.NoError(t, job.Write(path))

	fuse.Store(54_321)
	require.ErrorContains(t, execute(t, s.pipeline), "the machine caught fire")
	res, err := job.Read(t.Context(), path)
	require.ErrorIs(t, err, os.ErrNotExist)
	assert.True(t, math.IsNaN(res.Value))

	s.run()
	assert.Equal(t, bits(must(estimate.Mean(t.Context(), exponential, opt))), bits(must(job.Read(t.Context(), path))))
}

// runnerFn does what Prism cannot be made to do. It runs the given shards through
// the real runFn in the given order, and runs again one that panics.
type runnerFn struct {
	Run    runFn
	Shards []int
}

var retries atomic.Int64

func (fn *runnerFn) ProcessElement(ctx context.Context, _ []byte, emit func([]byte)) error {
	if err := fn.Run.Setup(); err != nil {
		return err
	}
	for _, shard := range fn.Shards {
		part, err := fn.retry(ctx, shard)
		if err != nil {
			return err
		}
		emit(part)
	}
	return nil
}

func (fn *runnerFn) retry(ctx context.Context, shard int) (part []byte, err error) {
	defer func() {
		if recover() != nil {
			retries.Add(1)
			part, err = fn.Run.ProcessElement(ctx, shard)
		}
	}()
	return fn.Run.ProcessElement(ctx, shard)
}

// A rigged job is one whose shards the test schedules.
type rigged struct {
	run    runFn
	shards int
	// expect checks the output against the local call.
	expect func(s *suite, output beam.PCollection)
}

func rig[F any, R Result](p plan[F, R], r recipe, want R) rigged {
	return rigged{
		run:    runFn{Kind: kindOf[R](), Plan: must(p.MarshalBinary()), Recipe: r},
		shards: p.Shards(),
		expect: func(s *suite, output beam.PCollection) {
			expect(s, "result", &Job[R]{id: "rigged", scope: s.scope, output: output}, want)
		},
	}
}

func riggedJobs(ctx context.Context, seed uint64) map[string]rigged {
	fuse.Store(0)
	f, integral := integrate.Func(flakyBump), integrate.Options{MaxEvals: 100_000, Seed: seed}
	mean := estimate.Options{MaxEvals: 100_000, Seed: seed}
	target, start, chains := montecarlo.TargetFunc(flakyBanana), []float64{0, 0}, mcmc.Options{Chains: 5, Warmup: 500, Draws: 500, Seed: seed}
	return map[string]rigged{
		"Integrate": rig(must(integrate.NewPlan(ctx, f, square, integral)), must(integrandRecipe(f)), must(integrate.Run(ctx, f, square, integral))),
		"Mean":      rig(must(estimate.NewPlan(mean)), must(newRecipe(formTrial, flakyExponential, 0)), must(estimate.Mean(ctx, flakyExponential, mean))),
		"Chains":    rig(must(mcmc.NewPlan(target, start, chains)), must(targetRecipe(target)), must(mcmc.Run(ctx, target, start, chains))),
	}
}

func (j rigged) parts(s *suite, shards []int) beam.PCollection {
	return beam.ParDo(s.scope, &runnerFn{j.run, shards}, beam.Impulse(s.scope))
}

func (j rigged) gather(s *suite, parts ...beam.PCollection) beam.PCollection {
	return gather(s.scope, &gatherFn{Kind: j.run.Kind, Plan: j.run.Plan, Job: "rigged"}, beam.Flatten(s.scope, parts...))
}

func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

func TestAShardThatFailsAndIsRunAgainChangesNoBit(t *testing.T) {
	for name, j := range riggedJobs(t.Context(), 1) {
		t.Run(name, func(t *testing.T) {
			s := newSuite(t)
			j.expect(s, j.gather(s, j.parts(s, upTo(j.shards))))
			retries.Store(0)
			fuse.Store(2777) // part of the way through a shard
			s.run()
			assert.EqualValues(t, 1, retries.Load())
		})
	}
}

func TestReorderedShardsChangeNoBit(t *testing.T) {
	s := newSuite(t)
	for _, j := range riggedJobs(t.Context(), 1) {
		order := rng.New(1).Perm(j.shards)
		require.NotEqual(t, upTo(j.shards), order)
		j.expect(s, j.gather(s, j.parts(s, order)))
		j.expect(s, j.gather(s, j.parts(s, order[2:]), j.parts(s, order[:2])))
	}
	s.run()
}

func TestMissingDoubledAndForeignShardsFailThePipeline(t *testing.T) {
	others := riggedJobs(t.Context(), 2)
	for name, j := range riggedJobs(t.Context(), 1) {
		all := upTo(j.shards)
		for _, c := range []struct {
			name         string
			own, foreign []int
			want         string
		}{
			{"one missing", all[1:], nil, `shard 0 of \d+ is missing`},
			{"all missing", nil, nil, `shard 0 of \d+ is missing`},
			{"one doubled", append(upTo(j.shards), 2), nil, `shard 2 of \d+ is there twice`},
			{"one in place of another", append([]int{1}, all[1:]...), nil, `shard 1 of \d+ is there twice`},
			{"one from another seed", all[1:], all[:1], `partial result \d+: .*Plan`},
		} {
			t.Run(name+"/"+c.name, func(t *testing.T) {
				s, path := newSuite(t), filepath.Join(t.TempDir(), "output")
				to := writeFn(must(newDestination(path, "")))
				beam.ParDo0(s.scope, &to, j.gather(s, j.parts(s, c.own), others[name].parts(s, c.foreign)))
				err := execute(t, s.pipeline)
				require.Error(t, err)
				assert.Regexp(t, c.want, err.Error())
				assert.NoFileExists(t, path)
			})
		}
	}
}

// stall holds up the first trial until another has been made, which can only be
// by a second worker that took over some of the shards.
var stall struct {
	started atomic.Bool
	release func()
	over    <-chan struct{}
	waited  atomic.Bool
}

func newStalling(struct{}) (func(*rng.Rand) float64, error) {
	return func(r *rng.Rand) float64 {
		if stall.started.Swap(true) {
			stall.release()
			return exponential(r)
		}
		select {
		case <-stall.over:
			stall.waited.Store(true)
		case <-time.After(time.Minute):
		}
		return exponential(r)
	}, nil
}

func TestWorkSplitByTheRunnerChangesNoBit(t *testing.T) {
	over := make(chan struct{})
	stall.over, stall.release = over, sync.OnceFunc(func() { close(over) })
	stall.started.Store(false)
	stall.waited.Store(false)
	s, opt := newSuite(t), estimate.Options{MaxEvals: 100_000}
	expect(s, "result", must(MeanWith(s.scope, newStalling, struct{}{}, opt)), must(estimate.Mean(t.Context(), exponential, opt)))
	s.run()
	assert.True(t, stall.waited.Load(), "the shards were not spread over workers")
}

func notANumber([]float64) float64 { return math.NaN() }

func TestNaNFailsThePipelineAndNamesTheShardAndPoint(t *testing.T) {
	s := newSuite(t)
	must(Integrate(t.Context(), s.scope, integrate.Func(notANumber), square, integrate.Options{Method: integrate.Plain{}}))
	err := execute(t, s.pipeline)
	require.ErrorContains(t, err, montecarlo.ErrNotFinite.Error())
	assert.Regexp(t, `mcbeam: shard \d+: integrate: .*\[0\.\d+,? 0\.\d+\]`, err.Error())
}

func wide(dst, x []float64) {
	for i := range dst {
		dst[i] = x[0] + float64(i)
	}
}

func TestAnIntegralTooWideToGatherFailsAtItsFirstShard(t *testing.T) {
	s, opt := newSuite(t), integrate.Options{Method: integrate.Plain{}, MaxEvals: 3e7}
	must(Integrate(t.Context(), s.scope, integrate.Vector{Len: 128, Func: wide}, square, opt))
	assert.ErrorContains(t, execute(t, s.pipeline), "integrate fewer components")
}

func TestABadPathFailsThePipelineWithoutWaitingForTheWork(t *testing.T) {
	s, file := newSuite(t), filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(file, nil, 0o600))
	job := must(Mean(s.scope, exponential, estimate.Options{MaxEvals: 1e12}))
	require.NoError(t, job.Write(filepath.Join(file, "output")))
	assert.ErrorContains(t, execute(t, s.pipeline), "mcbeam: writing the output")
}
