package search

import (
	"fmt"
	"math"
	"time"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/rng"
)

// A Solver is a method at work on one search.
type Solver interface {
	// Step makes some evaluations, of a number that does not grow with the
	// budget. If the search is over when it returns, its state may be anything.
	Step()
	// Code names the state that lasts from one step to the next.
	Code(c *checkpoint.Codec)
}

// A Problem is the user's functions. All but F may be nil.
type Problem struct {
	F                        func(x []float64) float64
	Inequalities, Equalities []func(x []float64) float64
	ConstraintTol            float64
	Callback                 func(x []float64, f float64) (stop bool)
	// Await is called before each evaluation with its point, followed by any others
	// that are sure to be evaluated next. It needs a pool of one worker.
	Await func(points [][]float64)
}

// A Search evaluates points, and in doing so keeps the box, the budget and the
// best point. Methods always minimize, and meet no value but a finite one or +Inf.
type Search struct {
	Budget
	Space
	Unscaled Space // as the user described it
	Seed     uint64
	Rand     rng.Rand  // every random choice is made here, on the caller's goroutine
	BestX    []float64 // the best point, in the space
	Point    []float64 // the same as the user's function was given it
	Journal  Journal

	problem Problem
	constraints
	grid    *grid // nil unless every coordinate is an integer
	watched bool  // an evaluation is more than a call of F
	pace    pace
	// unlocated is a value that an old checkpoint holds without its point, or +Inf.
	unlocated float64

	lent       [][]float64 // each worker's copy of a point, which the function may change
	batch      *Batch
	points     [][]float64  // of the batch
	firstRow   int          // of their outputs
	single     [1][]float64 // a batch of one
	outerBestX []float64    // for Within
}

// New returns a search that has evaluated nothing.
func New(pool *run.Pool, space Space, problem Problem, rules Rules, seed uint64) *Search {
	s := &Search{
		Budget: NewBudget(pool, rules), Space: space, Unscaled: space, Seed: seed, problem: problem,
		BestX: make([]float64, space.Dim), Point: make([]float64, len(space.Template)),
		lent: make([][]float64, pool.Size()), watched: rules.Progress != nil, unlocated: infinity,
	}
	s.Rand.Seed(seed)
	s.lent[0] = make([]float64, len(space.Template))
	s.batch = NewBatch(func(w *run.Worker, i int) float64 { return s.call(w, s.points[i], s.Outputs(s.firstRow+i)) })
	s.grid = newGrid(&space)
	s.setConstraints()
	s.watched = s.watched || s.Constrained() || problem.Await != nil
	return s
}

// call returns the value to minimize at x, and if there are constraints fills in outputs.
func (s *Search) call(w *run.Worker, x, outputs []float64) float64 {
	if s.lent[w.ID] == nil { // made on first use, since a worker may never run
		s.lent[w.ID] = make([]float64, len(s.Template))
	}
	lent := s.lent[w.ID]
	y := s.sign * s.problem.F(s.Expand(lent, x))
	if !s.Constrained() {
		return y
	}
	outputs[0] = y
	for j := 0; j < len(s.functions) && !w.Halted(); j++ {
		outputs[1+j] = s.functions[j](s.Expand(lent, x))
	}
	return s.rankValue(outputs)
}

// SetSpace changes the coordinates in which points are given.
func (s *Search) SetSpace(space Space) {
	if s.Space = space; s.Feasible() {
		s.Reduce(s.BestX, s.Point)
	}
}

// Within calls do with the search in another space, and then changes back.
func (s *Search) Within(space Space, do func()) {
	outer, best := s.Space, s.Best
	s.outerBestX = append(s.outerBestX[:0], s.BestX...)
	s.SetSpace(space)
	do()
	if s.SetSpace(outer); s.Best == best {
		copy(s.BestX, s.outerBestX) // it may be between whole numbers
	}
}

// Eval clips x to the box and returns its value. Once the search is over it
// returns +Inf without a call, so a method need only ask where it might loop.
func (s *Search) Eval(x []float64) float64 {
	if s.Stop != "" {
		return infinity
	}
	s.Clip(x)
	return s.EvalInside(x)
}

// EvalInside is Eval for a point of the box, in a search that has not stopped.
func (s *Search) EvalInside(x []float64) float64 {
	if s.watched || !s.plain {
		s.single[0] = x
		if s.grid != nil {
			s.EvalAll(s.grid.single[:], s.single[:])
			return s.grid.single[0]
		}
		return s.evalFirst(s.single[:], 0)
	}
	lent := s.lent[0][:len(x)]
	copy(lent, x)
	y := s.sign * s.problem.F(lent)
	if s.Worker.Halted() {
		s.Drop()
		return infinity
	}
	if s.Ordinary(y) {
		return y
	}
	return s.Attend(x, y, nil)
}

// Direct is for the cheapest walks, to which a call of EvalInside adds a fifth. If
// f is not nil, an evaluation is to write the point to lent, to call f on that, to
// Drop the value if the worker has halted, and to Attend to it unless it is Ordinary.
func (s *Search) Direct() (f func([]float64) float64, lent []float64) {
	if s.plain && !s.watched && s.sign > 0 {
		f = s.problem.F
	}
	return f, s.lent[0]
}

// evalFirst evaluates the first of some points, as the given row of a batch, with
// all that a plain search need not pay for.
func (s *Search) evalFirst(points [][]float64, row int) float64 {
	x, outputs := points[0], s.Outputs(row)
	y, known := s.Journal.recall(x, outputs)
	if !known {
		if s.watched && s.pace.due() && !s.poll() {
			return infinity
		}
		if s.problem.Await != nil {
			if s.problem.Await(points); s.Halted() {
				return infinity
			}
		}
		if y = s.call(s.Worker, x, outputs); s.Worker.Halted() {
			s.Drop()
			return infinity
		}
		s.Journal.note(x, y, outputs)
	}
	s.noteSizes(outputs)
	if s.Ordinary(y) {
		return y
	}
	return s.Attend(x, y, outputs)
}

// Attend follows an evaluation that was not ordinary, and returns y as methods
// are to see it.
func (s *Search) Attend(x []float64, y float64, outputs []float64) float64 {
	if y == -infinity {
		s.Fail(fmt.Errorf("%w: the function is %v at %v, so it has no optimum", montecarlo.ErrNotFinite, s.sign*y, s.Expand(s.lent[0], x)))
	}
	y, best := s.Admit(y)
	if best {
		copy(s.bestOutputs, outputs)
		s.improve(x)
	}
	if s.Evals >= s.alarm {
		s.ApplyRules()
	}
	return y
}

func (s *Search) improve(x []float64) {
	copy(s.BestX, x)
	s.Expand(s.Point, x)
	s.checkTarget()
	if callback := s.problem.Callback; callback != nil && s.Satisfied() && s.Stop != StopCallback {
		if copy(s.lent[0], s.Point); callback(s.lent[0], s.Value()) {
			s.End(StopCallback)
		}
		s.Halted()
	}
}

// Begin puts x at the best point, or failing that at the start, or at a random
// point, and returns its value.
func (s *Search) Begin(x []float64) float64 {
	switch {
	case s.Feasible():
		copy(x, s.BestX)
		return s.Best
	case s.Start != nil:
		copy(x, s.Start)
		return infinity
	}
	s.Uniform(&s.Rand, x)
	return s.Eval(x)
}

// Reevaluate evaluates the best point again, and reports false if it gives NaN time
// after time. A resumed search will then ask again.
func (s *Search) Reevaluate() (alive bool) {
	const tries = 16 // a function that fails in half its calls passes nearly always
	next := s.Journal.next
	s.Within(s.Unscaled, func() {
		for i := 0; i < tries && !alive; i++ {
			nans := s.NaNs
			s.single[0] = s.BestX
			s.evalFirst(s.single[:], 0)
			alive = s.NaNs == nans || s.Over()
		}
	})
	if !alive {
		s.Journal.truncate(next)
	}
	return alive
}

// poll reports progress and saves the checkpoint, if it is time to. It reports
// whether the search may go on.
func (s *Search) poll() bool {
	s.Report()
	s.Fail(s.Journal.saveIfDue())
	return !s.Halted() && s.Err == nil
}

// A pace spaces out looks at the clock: before every call of a slow function,
// and after many calls of a fast one.
type pace struct {
	stride, left int
	last         time.Time
}

func (p *pace) due() bool {
	const maxStride = 64
	if p.left--; p.left > 0 {
		return false
	}
	now := time.Now()
	if now.Sub(p.last) < time.Millisecond {
		p.stride = min(2*p.stride, maxStride)
	} else {
		p.stride = 1
	}
	p.left, p.last = p.stride, now
	return true
}

// Indistinct reports whether rounding could explain the gap between two values.
func Indistinct(low, high float64) bool {
	const rounding = 1e-14 // some fifty units in the last place, as a sum of many terms may lose
	return high-low <= rounding*math.Abs(low)
}
