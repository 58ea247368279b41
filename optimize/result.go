package optimize

import (
	"fmt"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// The reasons for which a search ends, beside those of the root package.
const (
	StopTarget    montecarlo.StopReason = search.StopTarget
	StopStalled   montecarlo.StopReason = search.StopStalled
	StopFinalTemp montecarlo.StopReason = search.StopFinalTemp
	StopCallback  montecarlo.StopReason = search.StopCallback
	StopFixed     montecarlo.StopReason = search.StopFixed
	StopExhausted montecarlo.StopReason = search.StopExhausted // of a grid of integers
	StopSolver    montecarlo.StopReason = search.StopSolver    // of a [Custom] method
)

// WarnUnbounded says that the best point ran away in a direction in which the box
// has no limit, so that the function may have no optimum.
const WarnUnbounded montecarlo.WarningKind = "unbounded"

// WarnInfeasible says that no point was found that satisfies the constraints, or
// that the tolerance is so large beside a constraint's values that it hides a breach.
const WarnInfeasible montecarlo.WarningKind = "infeasible"

// A Result is the best point that a search saw. No search can prove it to be
// the global optimum.
type Result struct {
	X []float64 // nil if no point had a finite value
	F float64   // the value at X, or NaN if there is no X
	// Violation is the most that X breaks any constraint by. If no point was within
	// [Options.ConstraintTol], X is the nearest, and there is a [WarnInfeasible].
	Violation float64

	Evals      int64 // calls of the function
	Infeasible int64 // those of them that gave NaN or an infinity
	Stop       montecarlo.StopReason
	Warnings   montecarlo.Warnings

	// Trace is nil unless [Options.Trace] is set. It holds at most 2,048 evenly
	// spaced points, however long the search, and then the last one.
	Trace []TracePoint
}

// String returns the best value and point, the cost, the reason for stopping
// and any warnings.
func (r Result) String() string {
	return run.Describe(fmt.Sprintf("%.10g at %s (%d evaluations, %s)", r.F, showPoint(r.X, 7), r.Evals, r.Stop), r.Warnings)
}

func showPoint(x []float64, digits int) string {
	const mostShown = 12
	if len(x) > mostShown {
		return fmt.Sprintf("%.*g and %d more", digits, x[:mostShown], len(x)-mostShown)
	}
	return fmt.Sprintf("%.*g", digits, x)
}

// A TracePoint is one moment of a search. Its values are infinite where there
// was no feasible point.
type TracePoint struct {
	Evals int64
	// Current is the value where an annealer stands. For other methods it is
	// the value at the point last tried.
	Current float64
	// Best is the best value so far.
	Best float64
	// Temperature is 0 for a method, or a part of a run, that has none.
	Temperature float64
}

func traceOf(b *search.Budget) []TracePoint {
	points := b.Trace()
	if points == nil {
		return nil
	}
	trace := make([]TracePoint, len(points))
	for i, p := range points {
		trace[i] = TracePoint(p)
	}
	return trace
}
