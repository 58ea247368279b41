package optimize

import (
	"context"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// A Method is an algorithm for [Minimize] and [Maximize]: one of this package's
// structs, or a pointer to one. Each works at its zero value, but for [Custom],
// which plugs in a method of your own.
type Method interface {
	// newSolver checks the method's fields. It must not evaluate anything.
	newSolver(s *search.Search) (search.Solver, error)
}

// Minimize searches the box for the point where f is least.
//
// The function is called only at points of the box, with a copy that it must not
// keep. Where it returns +Inf or NaN the point is infeasible; a constraint that can
// be computed is better given in [Options.Inequalities]. A coordinate whose limits
// are equal is held fixed. If a limit is infinite, [Options.Start] is needed.
//
// If f returns −Inf, or never a finite value, or from some time on only NaN, the
// error wraps [montecarlo.ErrNotFinite]. With any error that arises once the search
// has begun, the context's included, Minimize returns the best point so far.
func Minimize(ctx context.Context, f func(x []float64) float64, box montecarlo.Box, opt Options) (Result, error) {
	return runPoints(ctx, f, box, opt, false)
}

// Maximize is like [Minimize], but seeks the greatest value. Infeasible points
// are those where f returns −Inf or NaN.
func Maximize(ctx context.Context, f func(x []float64) float64, box montecarlo.Box, opt Options) (Result, error) {
	return runPoints(ctx, f, box, opt, true)
}
