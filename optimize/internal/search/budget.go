// Package search is what a method of optimization sees of a problem. A [Budget]
// counts evaluations and applies the rules for stopping, for every kind of
// search. A [Search] adds the [Space] of points, and evaluates them.
package search

import (
	"cmp"
	"fmt"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
)

// The reasons for stopping that package optimize exports.
const (
	StopTarget    montecarlo.StopReason = "target reached"
	StopStalled   montecarlo.StopReason = "no improvement"
	StopFinalTemp montecarlo.StopReason = "final temperature reached"
	StopCallback  montecarlo.StopReason = "stopped by the callback"
	StopFixed     montecarlo.StopReason = "every coordinate is fixed"
	StopExhausted montecarlo.StopReason = "every point was tried"
	StopSolver    montecarlo.StopReason = "the solver has finished"
)

var infinity = math.Inf(1)

// Rules are the options that all searches share.
type Rules struct {
	MaxEvals, Patience int64
	Target             *float64
	RelTol, AbsTol     float64
	Maximize           bool
	Trace              bool
	Progress           func(montecarlo.Progress)
}

// Check returns an error if a rule makes no sense.
func (r Rules) Check() error {
	switch {
	case r.MaxEvals < 0:
		return field.Bad("MaxEvals", r.MaxEvals, "0 or more")
	case r.Patience < 0:
		return field.Bad("Patience", r.Patience, "0 or more")
	case r.Target != nil && math.IsNaN(*r.Target):
		return field.Bad("Target", *r.Target, "a number")
	}
	return cmp.Or(field.NonNegative("RelTol", r.RelTol), field.NonNegative("AbsTol", r.AbsTol))
}

// HasTolerance reports whether either tolerance is set.
func (r Rules) HasTolerance() bool { return r.RelTol > 0 || r.AbsTol > 0 }

// Counts are numbers of evaluations.
type Counts struct {
	Evals      int64
	Infeasible int64 // of Evals
	NaNs       int64 // of Infeasible
	// Dropped counts the calls that returned after the search was cancelled. They
	// are not among Evals and are never saved, since a resumed search repeats them.
	Dropped int64
}

// Calls returns the number of calls of the user's function.
func (c *Counts) Calls() int64 { return c.Evals + c.Dropped }

// Add adds the counts of a part of the search.
func (c *Counts) Add(part Counts) {
	c.Evals += part.Evals
	c.Infeasible += part.Infeasible
	c.NaNs += part.NaNs
	c.Dropped += part.Dropped
}

// SetAside notes that an evaluation, already counted, gave the unusable value y.
func (c *Counts) SetAside(y float64) {
	c.Infeasible++
	if math.IsNaN(y) {
		c.NaNs++
	}
}

// A Record is the course of a search so far. It is plain data, whatever the
// method. Values are those being minimized, so negated for a maximization.
type Record struct {
	Counts
	Best, Worst float64 // of the finite values
	Last        float64
	// An annealer keeps these up to date, for the trace.
	Current, Temperature float64
	History              Trace
	Warnings             montecarlo.Warnings

	// The last improvement that was more than the tolerance.
	mark      float64
	markEvals int64
}

// Feasible reports whether there has been a finite value.
func (r *Record) Feasible() bool { return r.Best < infinity }

// Warn adds a warning.
func (r *Record) Warn(kind montecarlo.WarningKind, format string, args ...any) {
	r.Warnings = append(r.Warnings, montecarlo.Warning{Kind: kind, Detail: fmt.Sprintf(format, args...)})
}

// Correct replaces the best value by a more exact one.
func (r *Record) Correct(best float64) { r.Best, r.mark = best, best }

// ImprovedNow reports whether the last evaluation improved on the best value.
func (r *Record) ImprovedNow() bool { return r.markEvals == r.Evals }

// ImprovedLately reports whether one of the last quarter of the evaluations did.
func (r *Record) ImprovedLately() bool { return r.markEvals > r.Evals-r.Evals/4 }

func (r *Record) moment() TracePoint {
	p := TracePoint{Evals: r.Evals, Current: r.Last, Best: r.Best, Temperature: r.Temperature}
	if r.Temperature > 0 {
		p.Current = r.Current
	}
	return p
}

// codeNumbers names the fields that every layout has had.
func (r *Record) codeNumbers(c *checkpoint.Codec) {
	CodeCounts(c, &r.Evals, &r.Infeasible, &r.NaNs, &r.markEvals)
	CodeFloats(c, &r.Best, &r.Worst, &r.mark, &r.Current, &r.Temperature, &r.Last)
}

// A Budget keeps the record of a search, and says when it is over.
type Budget struct {
	Record
	Rules Rules
	Limit int64 // of Evals; at most Rules.MaxEvals
	// PauseAt is a count of evaluations at which a long step should return.
	PauseAt int64
	// HeatCapacity is about how far an annealer stays above the bottom of a basin,
	// in multiples of its temperature. No tolerance is met while that is more.
	HeatCapacity float64
	Stop         montecarlo.StopReason
	Err          error
	Pool         *run.Pool
	Worker       *run.Worker // the one that the search runs on

	sign     float64
	ceiling  float64 // values from here up stand for broken constraints
	target   float64 // NaN if there is none
	alarm    int64   // the next count of evaluations at which a rule applies
	reporter *run.Reporter
}

// NewBudget returns the budget of a search that runs on the pool's first worker.
func NewBudget(pool *run.Pool, rules Rules) Budget {
	b := Budget{
		Record: Record{Best: infinity, Worst: -infinity, mark: infinity, History: newTrace(rules.Trace)},
		Rules:  rules, Limit: rules.MaxEvals, Pool: pool, Worker: pool.Caller(),
		sign: 1, ceiling: infinity, target: math.NaN(), reporter: run.NewReporter(rules.Progress),
	}
	if rules.Maximize {
		b.sign = -1
	}
	if rules.Target != nil {
		b.target = b.sign * *rules.Target
	}
	return b
}

// Remaining returns the evaluations that are left.
func (b *Budget) Remaining() int64 { return b.Limit - b.Evals }

// Over reports whether the search has ended or has been cancelled.
func (b *Budget) Over() bool { return b.Stop != "" || b.Halted() }

// Halted reports whether the search has been cancelled, and if so ends it.
func (b *Budget) Halted() bool {
	if !b.Worker.Halted() {
		return false
	}
	b.Fail(b.Pool.Err())
	b.End(montecarlo.StopCancelled) // if it was another worker's error
	return true
}

// Drop counts a call that returned after the worker was halted, and ends the search.
func (b *Budget) Drop() {
	b.Dropped++
	b.Halted()
}

// End stops the search, unless it has stopped already.
func (b *Budget) End(reason montecarlo.StopReason) {
	if b.Stop == "" {
		b.Stop = reason
	}
}

// Fail stops the search if err is not nil. The first error stands.
func (b *Budget) Fail(err error) {
	if err != nil && b.Err == nil {
		b.Stop, b.Err = run.Reason(err), err
	}
}

// Ordinary counts an evaluation that gave y, and reports whether that is all
// there is to do. If not, Admit and ApplyRules must follow. It is apart from
// them so that it inlines.
func (b *Budget) Ordinary(y float64) bool {
	b.Evals++
	b.Last = y
	return y >= b.Best && y <= b.Worst && b.Evals < b.alarm
}

// Admit takes in the value of the last evaluation. It returns the value as
// methods are to see it, finite or +Inf, and whether it is the best so far.
func (b *Budget) Admit(y float64) (seen float64, best bool) {
	if check.Finite(y) {
		return y, b.Note(y)
	}
	b.SetAside(y)
	b.Last = infinity
	return infinity, false
}

// Note takes in a finite value, and reports whether it is the best so far.
func (b *Budget) Note(y float64) bool {
	if y > b.Worst {
		b.Worst = y
	}
	if y >= b.Best {
		return false
	}
	if b.Best = y; b.mark-y > b.Tolerance() {
		b.mark, b.markEvals = y, b.Evals
	}
	return true
}

// Tolerance returns the greatest improvement that does not count as progress.
func (b *Budget) Tolerance() float64 { return max(b.Rules.AbsTol, b.Rules.RelTol*math.Abs(b.Best)) }

// AboveTarget returns how far the best value is from the target, or NaN if there is none.
func (b *Budget) AboveTarget() float64 { return b.Best - b.target }

func (b *Budget) checkTarget() {
	if b.Best <= b.target && b.Satisfied() {
		b.End(StopTarget)
	}
}

// ApplyRules adds to the trace, and ends the search if it is time to.
func (b *Budget) ApplyRules() {
	if b.Evals >= b.History.due {
		b.History.add(b.moment())
	}
	b.checkTarget()
	wait := b.Remaining()
	if left := b.Rules.Patience; left > 0 {
		if b.Feasible() {
			left -= b.Evals - b.markEvals
		}
		switch {
		case left > 0:
			wait = min(wait, left)
		case b.Rules.HasTolerance() && b.HeatCapacity*b.Temperature > b.Tolerance():
			b.markEvals = b.Evals
			wait = min(wait, b.Rules.Patience)
		case b.Rules.HasTolerance():
			b.End(montecarlo.StopTolerance)
		default:
			b.End(StopStalled)
		}
	}
	if b.Remaining() <= 0 {
		b.End(montecarlo.StopBudget)
	}
	b.alarm = min(b.Evals+wait, b.History.due)
}

// UntilRules returns how many evaluations may pass before ApplyRules is due,
// unless one reaches the target.
func (b *Budget) UntilRules() int64 { return max(b.alarm-b.Evals, 1) }

// Append takes in the record of a run that follows those so far, and reports
// whether it had a better value.
func (b *Budget) Append(next *Budget) bool {
	for _, p := range next.History.points {
		if p.Evals += b.Evals; p.Evals >= b.History.due {
			p.Best = min(p.Best, b.Best)
			b.History.add(p)
		}
	}
	b.Add(next.Counts)
	b.Last, b.Current, b.Temperature, b.Worst = next.Last, next.Current, next.Temperature, max(b.Worst, next.Worst)
	if len(b.Warnings) == 0 {
		b.Warnings = next.Warnings
	}
	if next.Best >= b.Best {
		return false
	}
	b.Best, b.Stop = next.Best, next.Stop
	return true
}

// Satisfies reports whether y is the finite value of a point that breaks no constraint.
func (b *Budget) Satisfies(y float64) bool { return y < b.ceiling }

// Satisfied reports whether the best value is such a one.
func (b *Budget) Satisfied() bool { return b.Satisfies(b.Best) }

// Value returns the best value as the user's function gave it, or NaN.
func (b *Budget) Value() float64 {
	if !b.Satisfied() {
		return math.NaN()
	}
	return b.sign * b.Best
}

// Progress returns the report of the search so far.
func (b *Budget) Progress() montecarlo.Progress {
	return montecarlo.Progress{Done: b.Calls(), Total: b.Rules.MaxEvals, Value: b.Value(), StdErr: math.NaN()}
}

// Reporter returns what passes reports to the user.
func (b *Budget) Reporter() *run.Reporter { return b.reporter }

// Report reports progress if it is time to.
func (b *Budget) Report() {
	if b.reporter.Due() {
		b.reporter.Report(b.Progress())
	}
}

// Trace returns the history, with the user's values, or nil if none was kept.
func (b *Budget) Trace() []TracePoint { return b.History.finish(b.moment(), b.userValue) }

func (b *Budget) userValue(y float64) float64 {
	if y >= b.ceiling {
		y = infinity
	}
	return b.sign * y
}

// AllWarnings returns the warnings that were added, and those that follow from
// the record.
func (b *Budget) AllWarnings() montecarlo.Warnings {
	r := Record{Warnings: append(montecarlo.Warnings(nil), b.Warnings...)}
	if b.NaNs > 0 {
		r.Warn(montecarlo.WarnNotFinite, "%d of %d evaluations gave NaN, and were taken as infeasible", b.NaNs, b.Evals)
	}
	if b.Evals > 1 && b.Best == b.Worst && b.Satisfied() {
		r.Warn(montecarlo.WarnNoVariation, "the function seems flat: the search met no finite value but %v; a narrow optimum may have been missed", b.Value())
	}
	return r.Warnings
}
