package estimate

import (
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
)

// A learner chooses batches of points at which to call the user's function, each
// in the light of the values before it.
type learner interface {
	// ask prepares the next batch and returns its size, or 0 if there are no more.
	// It is the same batch until tell.
	ask() int
	// newEval returns a function, for one worker, that gives the value at point i
	// of any batch. If w is halted after the call, its results are ignored.
	newEval() func(w *run.Worker, i int) (float64, error)
	// tell takes the values of the batch.
	tell(values []float64)
	// plan returns the schedule of the trials that follow, given what the
	// evaluations so far have left of the budget.
	plan(left int64) schedule
	// code moves the state, and reports false if it loaded that of an older
	// algorithm and is starting afresh on the evaluations that are left.
	code(c *checkpoint.Codec, left int64) bool
}

// A pilot runs a learner on the job's workers. A checkpoint holds the values of
// a batch that was cut short, so that costly calls are not lost with it.
type pilot struct {
	learner
	done    bool
	told    int64     // values given to the learner
	pending []float64 // the first values of the batch
	dropped int64     // calls whose values came too late to count
}

func (p *pilot) isDone() bool { return p == nil || p.done }

func (p *pilot) calls() int64 {
	if p == nil {
		return 0
	}
	return p.told + int64(len(p.pending)) + p.dropped
}

// A chunk is the values of some consecutive points of a batch.
type chunk struct {
	calls  int64
	values []float64
}

func (j *job) runPilot(pool *run.Pool, tick func() error) error {
	p := j.pilot
	if p.isDone() {
		return nil
	}
	var from, size, n int
	evals := make([]func(*run.Worker, int) (float64, error), pool.Size())
	chunks := run.Blocks[chunk]{
		Do: func(w *run.Worker, k int64, part *chunk) error {
			if evals[w.ID] == nil {
				evals[w.ID] = p.newEval()
			}
			*part = chunk{values: part.values[:0]}
			for i := from + int(k)*size; i < min(from+int(k+1)*size, n); i++ {
				if part.calls == 0 && w.Halted() {
					break
				}
				v, err := evals[w.ID](w, i)
				if part.calls++; w.Halted() {
					break
				} else if err != nil {
					return err
				}
				part.values = append(part.values, v)
			}
			return nil
		},
		Merge: func(_ int64, part *chunk) error {
			p.pending = append(p.pending, part.values...)
			return tick()
		},
	}
	for n = p.ask(); n > 0; n = p.ask() {
		if err := j.file.Writable(); err != nil {
			return pkg.Wrap(err)
		}
		const mostInChunk = 64
		from, size = len(p.pending), run.BlockSize(int64(n), mostInChunk)
		if err := chunks.Run(pool, 0, int64((n-from+size-1)/size)); err != nil {
			for _, part := range chunks.Unmerged {
				p.dropped += part.calls
			}
			return err
		}
		p.tell(p.pending)
		p.told, p.pending = p.told+int64(n), p.pending[:0]
	}
	p.done = true
	j.setSchedule(p.plan(j.opt.MaxEvals - p.told))
	return nil
}

// codePilot reports whether the pilot is done, and all is well.
func (j *job) codePilot(c *checkpoint.Codec) bool {
	p := j.pilot
	c.Bool(&p.done)
	c.Int64(&p.told)
	checkpoint.Slice(c, &p.pending, c.Float)
	if !c.Check(0 <= p.told && p.told <= j.opt.MaxEvals-int64(len(p.pending)), "the pilot is over its budget") {
		return false
	}
	if !p.code(c, j.opt.MaxEvals-p.told-int64(len(p.pending))) {
		p.told, p.pending = p.told+int64(len(p.pending)), nil
	}
	if c.Loading() && c.Check(true, "") {
		n := p.ask()
		if c.Check(len(p.pending) <= n && (n == 0 || !p.done), "the values do not fit the pilot's batch") && p.done {
			j.setSchedule(p.plan(j.opt.MaxEvals - p.told))
		}
	}
	return c.Check(true, "") && p.done
}
