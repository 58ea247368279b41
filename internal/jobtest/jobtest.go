// Package jobtest checks a job, with any of its methods, against the promises
// that all jobs make. They are listed in the root package's documentation.
package jobtest

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
)

// A Setup holds the options that all jobs have.
type Setup struct {
	Seed       uint64
	Workers    int
	Progress   func(montecarlo.Progress)
	Checkpoint montecarlo.Checkpoint
	// Scale multiplies the job's budget. At 1, a job should take a few
	// milliseconds and make some hundreds of evaluations or more.
	Scale int
	// Eval must be called once for each evaluation of the user's function.
	Eval func()
	// Interrupted is to be asked after Eval. If it is true, the user's function
	// must return a plausible but very wrong value, such as 1e6 below its usual
	// one, as a simulator that was stopped by the job's context might.
	Interrupted func() bool
}

// An Outcome is what a job returned, even along with an error.
type Outcome struct {
	// Bits holds every number of the result exactly, as the verb %x prints them.
	Bits  string
	Evals int64
	Stop  montecarlo.StopReason
}

// A Job runs one method on one small problem.
type Job func(ctx context.Context, s Setup) (Outcome, error)

func (job Job) run(ctx context.Context, s Setup) (Outcome, error) {
	s.Scale = max(s.Scale, 1)
	if s.Eval == nil {
		s.Eval = func() {}
	}
	if s.Interrupted == nil {
		s.Interrupted = func() bool { return false }
	}
	return job(ctx, s)
}

func (job Job) mustRun(t *testing.T, s Setup) Outcome {
	t.Helper()
	out, err := job.run(t.Context(), s)
	require.NoError(t, err)
	return out
}

// Contracts checks all the promises but those about checkpoints. It counts
// goroutines and allocations, so the test must not be a parallel one.
func Contracts(t *testing.T, job Job) {
	t.Helper()
	want := job.mustRun(t, Setup{})
	t.Run("same bits", func(t *testing.T) { sameBits(t, job, want) })
	t.Run("one goroutine", func(t *testing.T) { oneGoroutine(t, job) })
	t.Run("bad workers", func(t *testing.T) {
		_, err := job.run(t.Context(), Setup{Workers: -2})
		require.ErrorIs(t, err, montecarlo.ErrInvalid)
		assert.ErrorContains(t, err, "Workers")
	})
	t.Run("progress", func(t *testing.T) { progress(t, job, want) })
	t.Run("panic", func(t *testing.T) { panics(t, job, want) })
	t.Run("cancel", func(t *testing.T) { cancels(t, job, want) })
	t.Run("allocations", func(t *testing.T) { allocations(t, job) })
}

func sameBits(t *testing.T, job Job, want Outcome) {
	assert.NotEmpty(t, want.Stop)
	for _, workers := range []int{1, 2, 5, montecarlo.AllCores} {
		var calls atomic.Int64
		got := job.mustRun(t, Setup{Workers: workers, Eval: func() { calls.Add(1) }})
		assert.Equal(t, want, got, "%d workers", workers)
		assert.Equal(t, calls.Load(), got.Evals, "evaluations with %d workers", workers)
	}
	assert.NotEqual(t, want.Bits, job.mustRun(t, Setup{Seed: 1}).Bits, "another seed")
}

func oneGoroutine(t *testing.T, job Job) {
	var inside, calls atomic.Int64
	var overlapped atomic.Bool
	job.mustRun(t, Setup{Eval: func() {
		if inside.Add(1) > 1 {
			overlapped.Store(true)
		}
		if calls.Add(1)%64 == 0 {
			runtime.Gosched()
		}
		inside.Add(-1)
	}})
	assert.False(t, overlapped.Load())
}

func progress(t *testing.T, job Job, want Outcome) {
	var reports []montecarlo.Progress
	got := job.mustRun(t, Setup{Workers: 2, Progress: func(p montecarlo.Progress) { reports = append(reports, p) }})
	assert.Equal(t, want, got)
	require.NotEmpty(t, reports)
	done := int64(0)
	for i, p := range reports {
		assert.Equal(t, i == len(reports)-1, p.Final)
		assert.GreaterOrEqual(t, p.Done, done)
		assert.True(t, p.Total == 0 || p.Done <= p.Total, "%+v", p)
		done = p.Done
	}
	assert.Positive(t, done)
}

func panics(t *testing.T, job Job, want Outcome) {
	boom := errors.New("boom")
	before := runtime.NumGoroutine()
	for _, workers := range []int{1, 3} {
		var calls atomic.Int64
		caught := func() (err error) {
			defer func() { err, _ = recover().(error) }()
			_, _ = job.run(t.Context(), Setup{Workers: workers, Eval: func() {
				if calls.Add(1) == want.Evals/2 {
					panic(boom)
				}
			}})
			return nil
		}()
		require.ErrorIs(t, caught, boom, "%d workers", workers)
	}
	// A goroutine is counted for a moment after its last statement.
	for range 5000 {
		if runtime.NumGoroutine() <= before {
			return
		}
		time.Sleep(time.Millisecond)
	}
	t.Error("a goroutine outlived the job")
}

// cancelAt runs the job and cancels it in the given evaluation, after which
// evaluations are slow. It returns how many there were in all.
func cancelAt(t *testing.T, job Job, s Setup, at int64) (Outcome, int64, error) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var calls atomic.Int64
	s.Eval = func() {
		n := calls.Add(1)
		if n == at {
			cancel()
		}
		if n >= at && n < at+promptly {
			time.Sleep(2 * time.Millisecond)
		}
	}
	out, err := job.run(ctx, s)
	return out, calls.Load(), err
}

// promptly is a number of slow evaluations: far more than the scheduler can
// explain, and fewer than a block.
const promptly = 100

func cancels(t *testing.T, job Job, want Outcome) {
	for _, workers := range []int{1, 3} {
		for _, at := range []int64{want.Evals/20 + 1, want.Evals / 2} {
			got, calls, err := cancelAt(t, job, Setup{Workers: workers}, at)
			require.ErrorIs(t, err, context.Canceled)
			assert.Equal(t, montecarlo.StopCancelled, got.Stop)
			assert.Equal(t, calls, got.Evals, "evaluations so far")
			assert.Less(t, calls, at+promptly, "evaluations after cancelling at %d", at)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := job.run(ctx, Setup{})
	assert.ErrorIs(t, err, context.Canceled)
}

func allocations(t *testing.T, job Job) {
	measure := func(scale int) (allocs, evals float64) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		out := job.mustRun(t, Setup{Scale: scale})
		runtime.ReadMemStats(&after)
		return float64(after.Mallocs - before.Mallocs), float64(out.Evals)
	}
	a1, e1 := measure(1)
	a2, e2 := measure(5)
	assert.LessOrEqual(t, a2-a1, 50+(e2-e1)/100, "%v allocations for %v evaluations, %v for %v", a1, e1, a2, e2)
}
