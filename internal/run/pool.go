// Package run is the machinery that all jobs share: workers, blocks that merge
// in order, cancellation, panics and progress.
package run

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/rng"
)

// MaxWorkers is the most workers that a job may ask for.
const MaxWorkers = 4096

// A Pool is the workers of one job. The goroutine that made it is worker 0 and
// is the only one that may call its methods.
type Pool struct {
	ctx     context.Context
	workers []*Worker
	started int // workers from 1 up to this one have a goroutine
	exited  sync.WaitGroup
	batch   batch
}

// A Worker runs one task at a time.
type Worker struct {
	// ID is below the pool's Size. It indexes scratch space, and must have no
	// effect on a result.
	ID int
	// Rand is set to the block's stream by [Blocks]. Under [Pool.Each] it is
	// the task's to seed.
	Rand rng.Rand

	halt atomic.Bool
	ctx  poller // nil if the context cannot end
	task int64  // guarded by the batch's mutex
	wake chan struct{}
}

// Halted reports whether the task should return at once, with a nil error.
//
// Ask between any two calls of the user's function, and after the last. A value
// that it returned just before Halted is true may be the result of being
// interrupted, and must enter no result and no checkpoint.
func (w *Worker) Halted() bool { return w.halt.Load() || w.ctx != nil && w.ctx.Err() != nil }

func (w *Worker) contextEnded() bool { return w.ctx != nil && w.ctx.Err() != nil }

// NewPool returns a pool for a job's Workers option. The caller must Close it.
func NewPool(ctx context.Context, workers int) (*Pool, error) {
	switch {
	case ctx == nil:
		return nil, fmt.Errorf("%w: the context is nil", montecarlo.ErrInvalid)
	case workers == montecarlo.AllCores:
		workers = runtime.GOMAXPROCS(0)
	case workers < 0 || workers > MaxWorkers:
		return nil, fmt.Errorf("%w: Workers is %d, want 0 to %d or AllCores", montecarlo.ErrInvalid, workers, MaxWorkers)
	}
	p := &Pool{ctx: ctx, workers: make([]*Worker, max(workers, 1))}
	polled := newPoller(ctx)
	for i := range p.workers {
		p.workers[i] = &Worker{ID: i, ctx: polled}
	}
	p.batch.changed.L = &p.batch.mu
	return p, nil
}

// Size returns the number of workers.
func (p *Pool) Size() int { return len(p.workers) }

// Limit lowers the number of workers to most, or to 1, so that their buffers fit
// in memory. It must be called before any work.
func (p *Pool) Limit(most int) { p.workers = p.workers[:min(max(most, 1), len(p.workers))] }

// Caller returns worker 0, for work that the job does on its own goroutine.
func (p *Pool) Caller() *Worker { return p.workers[0] }

// Err returns the [ContextError] of the pool's context.
func (p *Pool) Err() error { return ContextError(p.ctx) }

// ContextError returns nil until ctx ends, and then an error that matches both
// its Err and its cause. With no cause of its own, that is Err itself.
func ContextError(ctx context.Context) error {
	err := ctx.Err()
	if err == nil {
		return nil
	}
	cause := context.Cause(ctx)
	if errors.Is(cause, err) {
		return cause
	}
	return fmt.Errorf("%w: %w", err, cause)
}

// Close ends the pool's goroutines and waits for them.
func (p *Pool) Close() {
	p.haltAll()
	for _, w := range p.workers[1 : p.started+1] {
		close(w.wake)
	}
	p.started = 0
	p.exited.Wait()
}

func (p *Pool) haltAll() {
	for _, w := range p.workers {
		w.halt.Store(true)
	}
}

// Each calls do for every i in [0, n) and waits. It does not allocate, so a
// job may call it for every generation or sweep.
//
// It returns the error of the lowest i that had one, whatever the number of
// workers, or else the context's error if cancellation may have cut a task
// short or kept one from starting. After an error the pool is only fit to be
// closed.
func (p *Pool) Each(n int, do func(w *Worker, i int) error) error {
	p.batch.each = do
	return p.run(&p.batch.each, 0, int64(n), 0)
}

type eachFunc func(w *Worker, i int) error

func (f *eachFunc) do(w *Worker, k int64) error { return (*f)(w, int(k)) }
func (*eachFunc) merge(int64) error             { return nil }

// enlist wakes workers 1 to n, starting those that have never run.
func (p *Pool) enlist(n int) {
	for p.started < n {
		p.started++
		w := p.workers[p.started]
		w.wake = make(chan struct{}, 1)
		p.exited.Add(1)
		go func() {
			defer p.exited.Done()
			for range w.wake {
				p.work(w)
			}
		}()
	}
	for _, w := range p.workers[1 : n+1] {
		select {
		case w.wake <- struct{}{}:
		default: // it has yet to act on the last call
		}
	}
}
