package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
)

// A Method is an algorithm for [Minimize] and [Maximize]: one of this package's
// structs, or a pointer to one. Each works at its zero value.
type Method interface {
	// newSolver checks the method's fields. It must not evaluate anything.
	newSolver(s *search) (solver, error)
}

// A solver is a method at work on one search.
type solver interface {
	// step makes some evaluations, of a number that does not grow with the
	// budget. If the search is over when it returns, its state may be anything.
	step()
	// code names the state that lasts from one step to the next.
	code(c *checkpoint.Codec)
}

// Minimize searches the box for the point where f is least.
//
// The function is called only at points of the box, and must not modify or keep
// x. Where it returns +Inf or NaN the point is infeasible, which is the way to
// express a constraint. A coordinate whose limits are equal is held fixed. If
// a limit is infinite, [Options.Start] is needed.
//
// If f returns −Inf, or never a finite value, the error wraps
// [montecarlo.ErrNotFinite]. With any error that arises once the search has
// begun, the context's included, Minimize returns the best point so far.
func Minimize(ctx context.Context, f func(x []float64) float64, box montecarlo.Box, opt Options) (Result, error) {
	return optimize(ctx, f, box, opt, 1)
}

// Maximize is like [Minimize], but seeks the greatest value. Infeasible points
// are those where f returns −Inf or NaN.
func Maximize(ctx context.Context, f func(x []float64) float64, box montecarlo.Box, opt Options) (Result, error) {
	return optimize(ctx, f, box, opt, -1)
}

// optimize minimizes sign·f.
func optimize(ctx context.Context, f func([]float64) float64, box montecarlo.Box, opt Options, sign float64) (Result, error) {
	refuse := func(err error) (Result, error) {
		return Result{F: math.NaN(), Stop: montecarlo.StopError}, fmt.Errorf("optimize: %w", err)
	}
	pool, err := run.NewPool(ctx, opt.Workers)
	if err != nil {
		return refuse(err)
	}
	defer pool.Close()
	d, err := newDriver(pool, f, box, opt, sign)
	if err != nil {
		return refuse(err)
	}
	defer d.journal.file.Close()
	if err := d.run(); err != nil {
		return d.result(), fmt.Errorf("optimize: %w", err)
	}
	return d.result(), nil
}

// A driver takes a search through its phases.
type driver struct {
	*search
	solver solver
	phase  int
}

const (
	phaseStart = iota
	phaseMethod
	phaseDone
)

func newDriver(pool *run.Pool, f func([]float64) float64, box montecarlo.Box, opt Options, sign float64) (*driver, error) {
	if opt.Method == nil {
		opt.Method = Auto{}
	}
	switch {
	case f == nil:
		return nil, badField("the function", "nil", "one to call")
	case isNilInside(opt.Method):
		return nil, badField("Method", fmt.Sprintf("a nil %T", opt.Method), "a method or nil")
	}
	sp, err := newSpace(box, opt.Start, opt.Integer)
	if err := cmp.Or(err, opt.checkStops()); err != nil {
		return nil, err
	}
	d := &driver{search: newSearch(pool, f, sp, opt.withDefaults(sp.dim), sign)}
	if d.solver, err = d.opt.Method.newSolver(d.search); err != nil {
		return nil, err
	}
	return d, d.journal.open(d.opt.Checkpoint, func() checkpoint.Settings { return d.settings(box) }, d.code)
}

var minimizeFormat = checkpoint.Format{Kind: "optimize.Minimize", Layout: 1, Revision: 1}

func (d *driver) settings(box montecarlo.Box) checkpoint.Settings {
	s, o := checkpoint.Settings{}, d.opt
	for name, value := range map[string]any{
		"Maximize": d.sign < 0, "Box": box,
		"Method": o.Method, "Start": o.Start, "Integer": o.Integer, "Polish": o.Polish,
		"MaxEvals": o.MaxEvals, "Target": o.Target, "Patience": o.Patience,
		"RelTol": o.RelTol, "AbsTol": o.AbsTol, "Seed": o.Seed, "Trace": o.Trace,
	} {
		s.Add(name, value)
	}
	return s
}

func (d *driver) code(c *checkpoint.Codec) {
	c.Int(&d.phase, phaseStart, phaseDone)
	d.search.code(c)
	c.Check((d.stop != "") == (d.phase == phaseDone), "the phase and the reason for stopping disagree")
	if d.phase == phaseMethod && c.Check(d.dim > 0, "there is nothing to search") {
		d.solver.code(c)
	}
}

func (d *driver) run() error {
	for d.phase != phaseDone && d.err == nil {
		if err := d.pool.Err(); err != nil {
			d.fail(err)
			break
		}
		d.advance()
		if d.err == nil && (d.phase == phaseDone || d.journal.long()) {
			d.fail(d.journal.restart())
		}
	}
	if !d.saveFailed {
		if err := d.journal.file.Save(); err != nil {
			d.stop, d.err = montecarlo.StopError, errors.Join(d.err, err)
		}
	}
	d.reporter.Finish(d.progress())
	if d.err == nil && !d.feasible() {
		return fmt.Errorf("%w: none of the %d points tried was feasible; give a feasible Start", montecarlo.ErrNotFinite, d.evals)
	}
	return d.err
}

// advance takes one step of the current phase.
func (d *driver) advance() {
	if d.phase == phaseStart {
		d.tryStart()
		d.phase = phaseMethod
	} else {
		d.solver.step()
	}
	if !d.over() {
		return
	}
	d.phase = phaseDone
	if d.opt.Polish && d.err == nil && d.feasible() {
		d.polish()
	}
}

// polish spends what was held back on a descent from the best point, unless the
// caller has asked for an end. The method's reason for stopping stands.
func (d *driver) polish() {
	reason := d.stop
	d.limit = d.opt.MaxEvals
	if reason == StopTarget || reason == StopCallback || d.remaining() == 0 {
		return
	}
	d.stop, d.temperature, d.opt.Patience = "", 0, 0
	newDescent(d.search).run(slices.Clone(d.bestX), d.best, 1e-3)
	if !d.over() || d.stop == montecarlo.StopBudget {
		d.stop = reason
	}
}

func (d *driver) tryStart() {
	if d.dim == 0 || d.start != nil {
		d.eval(d.start)
	}
	if d.dim == 0 {
		d.end(StopFixed)
	}
}

func (d *driver) result() Result {
	r := Result{
		F: d.progress().Value, Evals: d.evals, Infeasible: d.infeasible, Stop: d.stop,
		Warnings: d.warnings(), Trace: d.trace.finish(d.moment(), d.sign),
	}
	if d.feasible() {
		r.X = d.expand(make([]float64, len(d.template)), d.bestX)
	}
	return r
}

func (d *driver) warnings() (ws montecarlo.Warnings) {
	warn := func(kind montecarlo.WarningKind, format string, args ...any) {
		ws = append(ws, montecarlo.Warning{Kind: kind, Detail: fmt.Sprintf(format, args...)})
	}
	if d.nans > 0 {
		warn(montecarlo.WarnNotFinite, "the function gave NaN at %d of %d points, which were taken as infeasible", d.nans, d.evals)
	}
	if n := d.evals - d.infeasible; n > 1 && d.best == d.worst {
		warn(montecarlo.WarnNoVariation, "the function is flat: it gave %v at all %d feasible points tried; a narrow optimum may have been missed", d.sign*d.best, n)
	}
	if d.stop == montecarlo.StopBudget && d.opt.hasTolerance() {
		warn(montecarlo.WarnTolerance, "the budget ended before the best value had settled; raise MaxEvals")
	}
	return ws
}
