package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

const pkg = check.Package("optimize")

var errNoFunction = field.Bad("the function", "nil", "one to call")

// withPool gives a job its workers, and any error but the context's the package's name.
func withPool(ctx context.Context, workers int, job func(*run.Pool) error) error {
	pool, err := run.NewPool(ctx, workers)
	if err == nil {
		defer pool.Close()
		if err = job(pool); err == ctx.Err() { //nolint:errorlint // only the context's own error stays bare
			return err
		}
	}
	return pkg.Wrap(err)
}

// runPoints is the driver of searches among points.
func runPoints(ctx context.Context, f func([]float64) float64, box montecarlo.Box, opt Options, maximize bool) (Result, error) {
	res := Result{F: math.NaN(), Stop: montecarlo.StopError}
	err := withPool(ctx, opt.Workers, func(pool *run.Pool) error {
		if f == nil {
			return errNoFunction
		}
		d, err := newDriver(pool, f, box, opt, maximize, nil)
		if err != nil {
			return err
		}
		defer d.Journal.File.Close()
		if err := d.checkResumed(); err != nil {
			return err
		}
		err = d.run()
		res = d.result()
		return err
	})
	return res, err
}

// A driver takes a search through its phases.
type driver struct {
	*search.Search
	opt     Options
	problem search.Problem
	caller  *Search // or nil
	solver  search.Solver
	phase   int
	checks
	// The counts when the function last gave something other than NaN.
	aliveEvals, aliveNaNs int64
	// loaded holds the record of the checkpoint that was resumed, or is nil. It is
	// ahead of the search until the journal has been replayed.
	loaded *search.Search
	// unreplayed counts the values in a file of layout 1 whose points were not recovered.
	unreplayed int
	// drift says how the function differs from the checkpoint's, if it varies from
	// call to call but by too little to explain that.
	drift string
}

const (
	phaseStart = iota
	phaseMethod
	phaseDone
)

// newDriver returns a driver whose checkpoint, if it has one, is open and loaded.
// The caller is nil unless the user evaluates the points.
func newDriver(pool *run.Pool, f func([]float64) float64, box montecarlo.Box, opt Options, maximize bool, caller *Search) (*driver, error) {
	space, err := search.NewSpace(box, opt.Start, opt.Integer)
	if err := cmp.Or(field.Optional("Method", opt.Method, "a method"), err, opt.rules(space.Dim, maximize).Check(), opt.checkConstraints()); err != nil {
		return nil, err
	}
	if opt.Method == nil {
		opt.Method = Auto{}
	}
	format := minimizeFormat
	if caller != nil {
		format.Kind = searchKind
	}
	file, err := format.Open(opt.Checkpoint)
	if err != nil {
		return nil, err
	}
	opt.adoptDefaults(file)
	d := &driver{opt: opt, caller: caller}
	d.problem = search.Problem{F: f, Inequalities: opt.Inequalities, Equalities: opt.Equalities, ConstraintTol: opt.ConstraintTol, Callback: opt.Callback}
	if caller != nil {
		d.problem.Await = caller.await
	}
	d.Search = search.New(pool, space, d.problem, opt.rules(space.Dim, maximize), opt.Seed)
	d.holdBackPolish(d.Search)
	d.planChecks()
	if err = d.newSolver(); err == nil && file != nil {
		err = d.load(file, box)
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	return d, nil
}

func (d *driver) run() error {
	finished := d.phase == phaseDone
	for d.phase != phaseDone && !d.Halted() && d.Err == nil {
		if d.advance(); d.phase != phaseDone && d.Err == nil && d.Journal.SnapshotIsDue() {
			d.Fail(d.Journal.TakeSnapshot())
		}
	}
	if !finished && !d.Journal.SaveFailed {
		if err := d.Journal.File.Save(); err != nil {
			d.Stop, d.Err = montecarlo.StopError, errors.Join(d.Err, err)
		}
	}
	if d.behind() {
		d.TakeRecord(d.loaded)
	}
	d.Reporter().Finish(d.Progress())
	if d.Err == nil && !d.Feasible() {
		return fmt.Errorf("%w: none of the %d points tried was feasible; give a feasible Start", montecarlo.ErrNotFinite, d.Evals)
	}
	return d.Err
}

// advance takes one step of the current phase.
func (d *driver) advance() {
	switch {
	case d.phase == phaseStart:
		if tryStart(d.Search); d.Constrained() && d.automatic && d.Start == nil && d.Dim > 0 {
			d.Begin(make([]float64, d.Dim)) // for the first check to set out from
		}
		d.phase = phaseMethod
	case d.Stop != "":
	case d.checkIsDue():
		d.runCheck()
	default:
		d.solver.Step()
		d.endIfDead()
	}
	if !d.Over() {
		return
	}
	if d.lastCheck(); d.Err == nil {
		d.warn()
		d.phase = phaseDone
	}
}

const (
	// A function that had a finite value may have died if it gives NaN so many times in a row.
	deadAfterValue = 100
	// One that never had any cannot be told from one that has values in a small part
	// of the box. So it gets a quarter of the budget, and at least of the default one.
	deadShare = 4
)

// endIfDead fails the search if the function gives NaN even at the best point.
func (d *driver) endIfDead() {
	switch n := d.Evals - d.aliveEvals; {
	case d.Over():
	case n > d.NaNs-d.aliveNaNs || n >= deadAfterValue && d.Feasible() && d.Reevaluate():
		d.aliveEvals, d.aliveNaNs = d.Evals, d.NaNs
	case n >= deadAfterValue && d.Feasible():
		d.Fail(fmt.Errorf("%w: the function has given NaN %d times in a row, and now does so at the best point too", montecarlo.ErrNotFinite, n))
	case n >= max(d.Rules.MaxEvals, defaultEvalsPerDim*int64(d.Dim))/deadShare:
		d.Fail(fmt.Errorf("%w: the function gave NaN at all %d points tried; give a feasible Start, or return +Inf where a point is infeasible", montecarlo.ErrNotFinite, n))
	}
}

func tryStart(s *search.Search) {
	if s.Dim == 0 || s.Start != nil {
		s.Eval(s.Start)
	}
	if s.Dim == 0 {
		s.End(StopFixed)
	}
}

func (d *driver) result() Result {
	r := Result{Evals: d.Calls(), Infeasible: d.Infeasible, Stop: d.Stop, Warnings: d.AllWarnings(), Trace: traceOf(&d.Budget)}
	if r.F, r.Violation = d.Outcome(); d.Feasible() {
		if detail := d.Breach(); detail != "" {
			r.Warnings = append(r.Warnings, montecarlo.Warning{Kind: WarnInfeasible, Detail: detail})
		}
		r.X = slices.Clone(d.Point)
	}
	return r
}
