package optimize

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
)

// SearchOptions says how a [Search] goes. The zero value works.
type SearchOptions struct {
	// Options is as for [Minimize], but Workers has no effect. Its Inequalities and
	// Equalities are called by the search, which suits cheap constraints.
	Options
	// Maximize seeks the greatest value.
	Maximize bool
	// ToldInequalities and ToldEqualities are the numbers of further constraints,
	// whose values are given to [Search.Tell].
	ToldInequalities, ToldEqualities int
}

// A Trial is a point that a [Search] wants evaluated.
type Trial struct {
	ID int64 // counts the evaluations from 1
	X  []float64
}

// A Search is [Minimize] turned inside out, for a function that runs elsewhere:
// you ask for points and tell their values. In whatever order they are told, the
// result is the one that Minimize would give. It is safe for concurrent use.
//
// With a Checkpoint, the file also holds the trials that are open, so one process
// can ask and another tell. The file is saved by Close, and by Ask and Tell as often
// as its Every allows.
type Search struct {
	mu     sync.Mutex
	d      *driver
	width  int     // of a trial's values
	trials []trial // those that are yet to be used, in order
	err    error

	// The driver runs on a goroutine of its own, but only while a method waits for it.
	resume  chan struct{}
	paused  chan struct{} // closed when the driver has ended
	cancel  context.CancelFunc
	running bool
	panic   any
}

type trial struct {
	Trial
	asked  bool
	values []float64 // nil until told
}

// NewSearch begins a search of the box, or resumes one from its checkpoint.
// Close it when you have done.
func NewSearch(box montecarlo.Box, opt SearchOptions) (*Search, error) {
	if err := cmp.Or(
		field.Between("ToldInequalities", opt.ToldInequalities, 0, maxConstraints),
		field.Between("ToldEqualities", opt.ToldEqualities, 0, maxConstraints)); err != nil {
		return nil, pkg.Wrap(err)
	}
	s := &Search{width: 1 + opt.ToldInequalities + opt.ToldEqualities, resume: make(chan struct{}), paused: make(chan struct{})}
	told := make([]func([]float64) float64, s.width)
	for j := range told {
		told[j] = func([]float64) float64 { return s.trials[0].values[j] }
	}
	opt.Inequalities = slices.Concat(opt.Inequalities, told[1:1+opt.ToldInequalities])
	opt.Equalities = slices.Concat(opt.Equalities, told[1+opt.ToldInequalities:])

	ctx, cancel := context.WithCancel(context.Background())
	pool, err := run.NewPool(ctx, 1) // it starts no goroutine
	if s.cancel = cancel; err == nil {
		s.d, err = newDriver(pool, told[0], box, opt.Options, opt.Maximize, s)
	}
	if err == nil {
		if err = s.d.checkResumed(); err != nil {
			s.d.Journal.File.Close()
		}
	}
	if err != nil {
		cancel()
		return nil, pkg.Wrap(err)
	}
	s.running = true
	go s.drive()
	s.wait()
	return s, nil
}

func (s *Search) drive() {
	defer close(s.paused)
	defer s.d.Journal.File.Close()
	defer func() { s.panic = recover() }()
	s.err = pkg.Wrap(s.d.run())
}

// wait returns when the driver needs a value that has not been told, or has ended.
func (s *Search) wait() {
	if _, open := <-s.paused; !open {
		s.running, s.trials = false, nil
		if s.cancel(); s.panic != nil {
			s.err = fmt.Errorf("%s: the search ended in a panic: %v", pkg, s.panic)
			panic(s.panic)
		}
	}
}

func (s *Search) goOn() {
	s.resume <- struct{}{}
	s.wait()
}

// await is called by the driver, and returns once the first point has been told.
func (s *Search) await(points [][]float64) {
	d := s.d
	for len(s.trials) > 0 && s.trials[0].ID <= d.Evals {
		s.trials = s.trials[1:]
	}
	point := func(i int) []float64 { return d.Expand(make([]float64, len(d.Template)), points[i]) }
	// Trials from a file may differ if it was written where arithmetic rounds otherwise.
	if len(s.trials) != len(points) || s.trials[0].ID != d.Evals+1 || !slices.Equal(s.trials[0].X, point(0)) {
		s.trials = make([]trial, len(points))
		for i := range points {
			s.trials[i].Trial = Trial{d.Evals + 1 + int64(i), point(i)}
		}
	}
	for s.trials[0].values == nil && !d.Halted() {
		s.paused <- struct{}{}
		<-s.resume
	}
}

// saveIfDue ends the search if saving fails.
func (s *Search) saveIfDue() {
	if !s.running {
		return
	}
	if err := s.d.Journal.File.SaveIfDue(); err != nil {
		s.d.Journal.SaveFailed = true
		s.d.Fail(err)
		s.cancel()
		s.goOn()
	}
}

// Ask returns up to n trials that it has not returned before. There are fewer, or
// none, when the search is done, or cannot go on until more values are told. A
// population method offers a generation at a time, and an annealer one point.
func (s *Search) Ask(n int) []Trial {
	s.mu.Lock()
	defer s.mu.Unlock()
	var trials []Trial
	for i := 0; i < len(s.trials) && len(trials) < n; i++ {
		if t := &s.trials[i]; !t.asked {
			t.asked, trials = true, append(trials, Trial{t.ID, slices.Clone(t.X)})
		}
	}
	s.saveIfDue()
	return trials
}

// Pending returns the trials that were asked for and have not been told, so that
// those which were lost can be run again.
func (s *Search) Pending() []Trial {
	s.mu.Lock()
	defer s.mu.Unlock()
	var trials []Trial
	for _, t := range s.trials {
		if t.asked && t.values == nil {
			trials = append(trials, Trial{t.ID, slices.Clone(t.X)})
		}
	}
	return trials
}

// Tell gives the value of a trial, followed by those of its told inequalities and
// equalities. It refuses a trial that is not open, or whose X has changed. Otherwise
// its error is the one, if any, with which the search has just ended.
func (s *Search) Tell(t Trial, f float64, constraints ...float64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	i, found := slices.BinarySearchFunc(s.trials, t.ID, func(open trial, id int64) int { return cmp.Compare(open.ID, id) })
	switch {
	case !found || s.trials[i].values != nil:
		return pkg.Invalid("trial %d is not open: it was told already, or is not of this search, or the search has ended", t.ID)
	case !slices.Equal(s.trials[i].X, t.X):
		return pkg.Invalid("trial %d is at %s, not at %s; give back every digit", t.ID, showPoint(s.trials[i].X, 17), showPoint(t.X, 17))
	case len(constraints) != s.width-1:
		return pkg.Invalid("trial %d is told %d constraints, want %d", t.ID, len(constraints), s.width-1)
	}
	s.trials[i].asked, s.trials[i].values = true, append([]float64{f}, constraints...)
	if i == 0 {
		s.goOn()
	}
	s.saveIfDue()
	return s.err
}

// Fail is Tell for a trial that could not be evaluated. The point is taken as
// infeasible, as if the function had given NaN.
func (s *Search) Fail(t Trial) error {
	values := slices.Repeat([]float64{math.NaN()}, max(s.width, 1))
	return s.Tell(t, values[0], values[1:]...)
}

// Done reports whether the search has ended.
func (s *Search) Done() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return !s.running
}

// Result returns what Minimize would. Before the search is done it is the result
// so far, with no Stop, and leaves out values that were told ahead of their turn.
func (s *Search) Result() (Result, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.d == nil {
		return Result{F: math.NaN(), Stop: montecarlo.StopError}, pkg.Invalid("the Search is not from NewSearch")
	}
	return s.d.result(), s.err
}

// Close ends the search if it is not done, and saves and releases its checkpoint.
func (s *Search) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.running {
		return nil
	}
	s.cancel()
	if s.goOn(); s.d.Stop == montecarlo.StopCancelled {
		s.err = nil
	}
	return s.err
}

func (s *Search) codeTrials(c *checkpoint.Codec) {
	checkpoint.Slice(c, &s.trials, func(t *trial) {
		c.Int64(&t.ID)
		c.Bool(&t.asked)
		checkpoint.Slice(c, &t.X, c.Float)
		if checkpoint.Slice(c, &t.values, c.Float); len(t.values) == 0 {
			t.values = nil
		}
		c.Check(t.values == nil || len(t.values) == s.width, "a trial has other constraints")
	})
}
