package optimize

import (
	"context"
	"fmt"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// A DiscreteResult is the best state, genome or route that a search saw.
// No search can prove it to be the global optimum.
type DiscreteResult[S any] struct {
	X S       // the zero S if nothing had a finite value
	F float64 // the value of X, or NaN if there is no X

	Evals      int64 // moves proposed, genomes evaluated or routes built
	Infeasible int64 // those of them that gave NaN or an infinity
	Stop       montecarlo.StopReason
	Warnings   montecarlo.Warnings

	// Trace is nil unless the options ask for it. It is like [Result.Trace].
	Trace []TracePoint
}

// String returns the best value, the cost, the reason for stopping and any warnings.
func (r DiscreteResult[S]) String() string {
	return run.Describe(fmt.Sprintf("%.10g (%d evaluations, %s)", r.F, r.Evals, r.Stop), r.Warnings)
}

// runDiscrete is the driver of discrete searches. The job returns an error only
// if it refuses its arguments, and leaves any later one in the budget.
func runDiscrete[S any](ctx context.Context, workers int, rules search.Rules, job func(*search.Budget) (S, error)) (DiscreteResult[S], error) {
	res := DiscreteResult[S]{F: math.NaN(), Stop: montecarlo.StopError}
	err := withPool(ctx, workers, func(pool *run.Pool) error {
		if err := rules.Check(); err != nil {
			return err
		}
		b := search.NewBudget(pool, rules)
		x, err := job(&b)
		if err != nil {
			return err
		}
		if b.Feasible() {
			res.X = x
		} else {
			b.Fail(fmt.Errorf("%w: none of the %d candidates tried was feasible", montecarlo.ErrNotFinite, b.Evals))
		}
		b.Reporter().Finish(b.Progress())
		res.F, res.Evals, res.Infeasible = b.Value(), b.Calls(), b.Infeasible
		res.Stop, res.Warnings, res.Trace = b.Stop, b.AllWarnings(), traceOf(&b)
		return b.Err
	})
	return res, err
}
