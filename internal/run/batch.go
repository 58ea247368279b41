package run

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
)

// tasks is numbered work whose results may need merging in order.
type tasks interface {
	do(w *Worker, k int64) error
	merge(k int64) error
}

// A batch is the state of one call of Each or Blocks.
type batch struct {
	mu      sync.Mutex
	changed sync.Cond
	each    eachFunc // here so that Each need not allocate

	tasks     tasks
	next, end int64  // tasks from next up to end are yet to start
	merged    int64  // tasks below this one are merged
	whole     []bool // a ring over the unmerged tasks; empty if nothing merges
	running   int

	cut    bool // a task was halted
	err    error
	errAt  int64
	panic  *Panic
	goexit bool
}

// A Panic carries a panic from a worker to the goroutine that started the job.
type Panic struct {
	value any
	stack []byte
}

func (p *Panic) Error() string { return fmt.Sprintf("%v\n\nin a worker:\n%s", p.value, p.stack) }

// Unwrap returns the panic's value if that is an error.
func (p *Panic) Unwrap() error {
	err, _ := p.value.(error)
	return err
}

// run does the tasks in [first, end). With a window, it merges them in order
// on the calling goroutine and lets no more than that many wait their turn.
func (p *Pool) run(t tasks, first, end int64, window int) error {
	if first >= end {
		return nil
	}
	b := &p.batch
	b.mu.Lock()
	b.tasks, b.next, b.end, b.merged = t, first, end, first
	b.whole = append(b.whole[:0], make([]bool, window)...)
	b.cut, b.err = false, nil
	b.mu.Unlock()
	p.enlist(int(min(int64(len(p.workers)), end-first)) - 1)

	finished := false
	defer func() {
		if !finished { // merge panicked, or a task did with one worker
			p.abandon()
		}
	}()
	p.work(p.workers[0])
	finished = true

	switch {
	case b.panic != nil:
		panic(b.panic)
	case b.goexit:
		runtime.Goexit()
	case b.err != nil:
		return b.err
	case b.cut:
		return p.Err()
	}
	return nil
}

// abandon halts the batch and releases the workers that wait on it.
func (p *Pool) abandon() {
	p.haltAll()
	p.batch.mu.Lock()
	p.batch.stop()
	p.batch.mu.Unlock()
}

// stop lets no further task start.
func (b *batch) stop() {
	b.end = b.next
	b.changed.Broadcast()
}

// work takes tasks until none is left. Worker 0 also merges, and stays until
// the others have finished. The lock is not held while a task or a merge runs.
func (p *Pool) work(w *Worker) {
	b := &p.batch
	b.mu.Lock()
	for {
		window := int64(len(b.whole))
		switch {
		case w.ID == 0 && window > 0 && b.merged < b.next && b.whole[b.merged%window]:
			p.mergeNext()
		case b.next < b.end && (window == 0 || b.next-b.merged < window):
			p.doNext(w)
		case b.next < b.end || w.ID == 0 && b.running > 0:
			b.changed.Wait()
		default:
			b.mu.Unlock()
			return
		}
	}
}

func (p *Pool) mergeNext() {
	b := &p.batch
	k := b.merged
	b.mu.Unlock()
	err := b.tasks.merge(k)
	b.mu.Lock()
	b.whole[k%int64(len(b.whole))] = false
	b.merged++
	b.changed.Broadcast()
	if err != nil {
		clear(b.whole)
		p.fail(k, err)
	}
}

func (p *Pool) doNext(w *Worker) {
	b := &p.batch
	if w.Halted() {
		b.cut = true
		b.stop()
		return
	}
	k, t := b.next, b.tasks
	b.next++
	b.running++
	w.task = k
	b.mu.Unlock()
	var err error
	if len(p.workers) == 1 {
		err = t.do(w, k) // a panic is already on the right goroutine
	} else {
		err = p.guard(t, w, k)
	}
	b.mu.Lock()
	b.running--
	switch {
	case err != nil && !w.contextEnded(): // an interrupted function may well return NaN
		p.fail(k, err)
	case w.Halted():
		b.cut = true
		b.stop()
	case len(b.whole) > 0 && (b.err == nil || k < b.errAt):
		b.whole[k%int64(len(b.whole))] = true
	}
	b.changed.Broadcast()
}

// fail halts the tasks after k. Those before it go on, because one of them may
// hold the error that a single worker would have met first.
func (p *Pool) fail(k int64, err error) {
	b := &p.batch
	if b.err == nil || k < b.errAt {
		b.err, b.errAt = err, k
	}
	for _, w := range p.workers {
		if w.task > k {
			w.halt.Store(true)
		}
	}
	b.stop()
}

// guard does a task, and halts the batch if it panics or ends its goroutine.
func (p *Pool) guard(t tasks, w *Worker, k int64) error {
	returned := false
	defer func() {
		if returned {
			return
		}
		value := recover()
		p.haltAll()
		b := &p.batch
		b.mu.Lock()
		defer b.mu.Unlock()
		if value == nil { // runtime.Goexit: doNext will not resume
			b.goexit = true
			b.running--
		} else if b.panic == nil {
			b.panic = &Panic{value, debug.Stack()}
		}
		b.stop()
	}()
	err := t.do(w, k)
	returned = true
	return err
}
