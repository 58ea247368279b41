package search

import (
	"fmt"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/run"
)

// A Batch shares numbered evaluations among the workers.
type Batch struct {
	value  func(w *run.Worker, i int) float64
	task   func(w *run.Worker, share int) error
	values []float64
	status []status
	shares int
}

type status uint8

const (
	notCalled status = iota
	dropped          // it returned after the worker was halted
	returned
)

// sharesPerWorker trades the cost of handing out work against idle workers.
const sharesPerWorker = 8

// NewBatch returns a batch in which evaluation i is a call of value.
func NewBatch(value func(w *run.Worker, i int) float64) *Batch {
	b := &Batch{value: value}
	b.task = b.doShare
	return b
}

func (b *Batch) run(pool *run.Pool, values []float64) error {
	b.values, b.shares = values, min(len(values), sharesPerWorker*pool.Size())
	b.status = append(b.status[:0], make([]status, len(values))...)
	return pool.Each(b.shares, b.task)
}

func (b *Batch) doShare(w *run.Worker, share int) error {
	n, shares := int64(len(b.values)), int64(b.shares)
	for i := int(n * int64(share) / shares); i < int(n*int64(share+1)/shares); i++ {
		y := b.value(w, i)
		if w.Halted() {
			b.status[i] = dropped
			break
		}
		b.values[i], b.status[i] = y, returned
	}
	return nil
}

// allow resets values, and returns how many of them the budget allows. All of
// those are evaluated, even if one ends the search, so that the result is the
// same for any number of workers.
func (b *Budget) allow(values []float64) int {
	for i := range values {
		values[i] = infinity
	}
	if b.Over() {
		return 0
	}
	return int(min(int64(len(values)), b.Remaining()))
}

// Evaluate sets values to those of a generation of candidates, or to +Inf where
// there is none. It returns the candidate that is the best so far, or −1.
func (b *Budget) Evaluate(batch *Batch, values []float64) (best int) {
	best = -1
	b.Fail(batch.run(b.Pool, values[:b.allow(values)]))
	for i, status := range batch.status {
		if status == dropped {
			b.Dropped++
		}
		if status != returned || b.Ordinary(values[i]) {
			continue
		}
		if values[i] == -infinity {
			b.Fail(fmt.Errorf("%w: evaluation %d gave -Inf, so there is no optimum", montecarlo.ErrNotFinite, b.Evals))
		}
		var improved bool
		if values[i], improved = b.Admit(values[i]); improved {
			best = i
		}
		b.ApplyRules()
	}
	b.Report()
	return best
}

// EvalAll is Eval for points that do not depend on each other.
func (s *Search) EvalAll(values []float64, points [][]float64) {
	for _, x := range points {
		s.Clip(x)
	}
	if s.grid != nil {
		s.evalOnGrid(values, points)
	} else {
		s.evalEach(values, points)
	}
}

func (s *Search) evalEach(values []float64, points [][]float64) {
	i, n := 0, s.allow(values[:len(points)])
	s.reserveOutputs(n)
	for ; i < n && s.Err == nil && (len(s.lent) == 1 || s.Journal.Replaying()); i++ {
		if s.watched || !s.plain {
			values[i] = s.evalFirst(points[i:n], i)
		} else {
			values[i] = s.EvalInside(points[i])
		}
	}
	if i < n && s.Err == nil {
		s.evalInParallel(values[i:n], points[i:n], i)
	}
}

func (s *Search) evalInParallel(values []float64, points [][]float64, firstRow int) {
	if s.watched && !s.poll() {
		return
	}
	s.points, s.firstRow = points, firstRow
	err := s.batch.run(s.Pool, values)
	unbroken := true
	for i, status := range s.batch.status {
		if unbroken = unbroken && status == returned; unbroken {
			s.Journal.note(points[i], values[i], s.Outputs(firstRow+i))
		}
		switch {
		case status == notCalled:
		case status == dropped || s.Err != nil: // a single worker would have stopped before this point
			s.Dropped++
		default:
			if s.noteSizes(s.Outputs(firstRow + i)); !s.Ordinary(values[i]) {
				values[i] = s.Attend(points[i], values[i], s.Outputs(firstRow+i))
			}
		}
	}
	s.Fail(err)
}
