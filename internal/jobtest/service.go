package jobtest

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
)

// failAt runs the job with a function that cancels it with a cause in the given
// evaluation. If spoiled, the function's values are wrong from then on.
func failAt(t *testing.T, job Job, s Setup, at int64, spoiled bool) Outcome {
	t.Helper()
	cause := errors.New("the simulator died")
	ctx, cancel := context.WithCancelCause(t.Context())
	defer cancel(nil)
	var calls, late, asked atomic.Int64
	s.Eval = func() {
		if ctx.Err() != nil {
			late.Add(1)
		}
		if calls.Add(1) == at {
			cancel(cause)
		}
	}
	s.Interrupted = func() bool {
		asked.Add(1)
		return spoiled && ctx.Err() != nil
	}
	out, err := job.run(ctx, s)
	require.Positive(t, asked.Load(), "the job's function never asks Setup.Interrupted")
	require.ErrorIs(t, err, cause)
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, montecarlo.StopCancelled, out.Stop)
	// Each other worker may have looked at the context just before it ended.
	assert.Less(t, late.Load(), int64(max(s.Workers, 1)), "calls begun after cancelling at %d", at)
	return out
}

// Interrupts checks the way out of a function that fails: cancelling with a
// cause. No call may follow, and the last value may enter neither the result nor,
// if the job takes one, the checkpoint.
func Interrupts(t *testing.T, job Job, checkpoints bool) {
	t.Helper()
	want := job.mustRun(t, Setup{})
	for _, at := range []int64{1, 2, want.Evals/20 + 1, want.Evals / 3, want.Evals - 1, want.Evals} {
		assert.Equal(t, failAt(t, job, Setup{}, at, false), failAt(t, job, Setup{}, at, true), "cancelled at %d", at)
		s := Setup{Workers: 1 + int(at%3)}
		if checkpoints {
			s.Checkpoint.Path = filepath.Join(t.TempDir(), "job.ckpt")
		}
		failAt(t, job, s, at, true)
		if checkpoints {
			assert.Equal(t, want, job.mustRun(t, s), "resumed after cancelling at %d", at)
		}
	}
}

// SharesNoPath checks that a second job on a checkpoint is refused before it
// starts, and that a file which cannot be replaced gives a finished job's result
// and fails an unfinished job before it starts.
func SharesNoPath(t *testing.T, job Job) {
	t.Helper()
	want := job.mustRun(t, Setup{})
	idle := func(path string) Setup {
		return Setup{Checkpoint: montecarlo.Checkpoint{Path: path}, Eval: func() { t.Error("the job started") }}
	}
	finished, calls := filepath.Join(t.TempDir(), "finished"), int64(0)
	got := job.mustRun(t, Setup{Checkpoint: montecarlo.Checkpoint{Path: finished}, Eval: func() {
		if calls++; calls == 1 || calls == want.Evals/2 {
			_, err := job.run(t.Context(), idle(finished))
			assert.ErrorIs(t, err, montecarlo.ErrInUse)
		}
	}})
	assert.Equal(t, want, got)

	unfinished := filepath.Join(t.TempDir(), "unfinished")
	_, _, err := cancelAt(t, job, idle(unfinished), want.Evals/2)
	require.ErrorIs(t, err, context.Canceled)
	for _, path := range []string{finished, unfinished} {
		// Unlike a read-only folder, this stops root too.
		require.NoError(t, os.MkdirAll(filepath.Join(path+".saving", "in the way"), 0o700))
	}
	assert.Equal(t, want, job.mustRun(t, idle(finished)))
	_, err = job.run(t.Context(), idle(unfinished))
	assert.ErrorContains(t, err, "cannot be saved")
}

// Encodes checks that a result and the zero value of its type go through JSON
// and back, and into both of slog's handlers. It returns the result that came back.
func Encodes[T any](t *testing.T, result T) (back T) {
	t.Helper()
	for _, v := range []T{back, result} {
		data, err := json.Marshal(v)
		require.NoError(t, err)
		back = *new(T)
		require.NoError(t, json.Unmarshal(data, &back))
		again, err := json.Marshal(back)
		require.NoError(t, err)
		assert.Equal(t, string(data), string(again))

		var log strings.Builder
		slog.New(slog.NewJSONHandler(&log, nil)).Info("done", "result", v)
		assert.True(t, json.Valid([]byte(log.String())), log.String())
		slog.New(slog.NewTextHandler(&log, nil)).Info("done", "result", v)
		assert.NotRegexp(t, "!ERROR|PANIC|panicked", log.String())
		assert.Less(t, log.Len(), 1<<15, "the log is long")
	}
	return back
}
