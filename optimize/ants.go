package optimize

import (
	"cmp"
	"context"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/optimize/internal/ants"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// AntOptions says how [AntTour] and [AntPath] search and when they stop.
// The zero value works.
type AntOptions struct {
	// Objective, if not nil, is minimized in place of the sum of a route's
	// costs, which then only guide the ants. It suits what a sum cannot express,
	// such as deadlines. It returns +Inf or NaN for an infeasible route, and
	// must not keep the route.
	Objective func(route []int) float64
	// NoLocalSearch leaves each route as its ant built it. Otherwise, unless
	// there is an Objective, a symmetric tour is improved by 2-opt moves, and
	// a path by shortcuts.
	NoLocalSearch bool

	// Ants is the number of routes built between updates of the trails.
	// Zero means 25.
	Ants int
	// An ant takes an edge with a chance in proportion to trail^Alpha/cost^Beta.
	// Zero means 1 for Alpha, and for Beta 2 on a tour and 1 on a path.
	Alpha, Beta float64
	// Evaporation is the share of each trail that an update removes.
	// Zero means 0.2 with local search and 0.05 without.
	Evaporation float64

	// MaxEvals is the most routes to build. Zero means 25,000.
	MaxEvals int64
	// Target, if not nil, ends the search with the first round of ants that
	// finds a value as low as *Target.
	Target *float64
	// Patience, if not zero, ends the search with the round in which that many
	// routes in a row have not improved on the best value.
	Patience int64

	// Seed picks the random streams. Zero is a seed like any other.
	Seed uint64
	// Workers is the number of ants that may go at once, or
	// [montecarlo.AllCores]; zero means one. It has no effect on the result.
	Workers int
	// Trace asks for the history of the search.
	Trace bool
	// Progress, if not nil, is told the routes built and the best value.
	Progress func(montecarlo.Progress)
}

// AntTour seeks the cheapest round trip through all nodes, by the MAX–MIN ant
// system (Stützle and Hoos 2000). The result lists each node once, from 0.
//
// Going from node i to node j costs cost[i][j], which is 0 or more, or +Inf if
// there is no such edge. The matrix need not be symmetric, its diagonal is
// ignored, and it may have up to 2,048 rows. If no ant finds a feasible tour,
// the error wraps [montecarlo.ErrNotFinite]. With any error that arises once
// the search has begun, AntTour returns the best tour so far.
func AntTour(ctx context.Context, cost [][]float64, opt AntOptions) (DiscreteResult[[]int], error) {
	return runAnts(ctx, ants.Options{Cost: cost, Tour: true}, opt)
}

// AntPath is like [AntTour], but seeks the cheapest path between two nodes that
// visits none twice. The result begins with from and ends with to. It is meant
// for an [AntOptions.Objective]: for a plain sum, Dijkstra's algorithm is exact
// and faster. If there is no path, the error wraps [montecarlo.ErrInvalid].
func AntPath(ctx context.Context, cost [][]float64, from, to int, opt AntOptions) (DiscreteResult[[]int], error) {
	return runAnts(ctx, ants.Options{Cost: cost, From: from, To: to}, opt)
}

const (
	defaultRoutes = 25_000
	maxAnts       = 4096
	// maxPower keeps every edge's weight above zero.
	maxPower = 20
)

func (o AntOptions) check() error {
	return cmp.Or(
		field.Between("Ants", o.Ants, 0, maxAnts),
		field.Between("Alpha", o.Alpha, 0, maxPower),
		field.Between("Beta", o.Beta, 0, maxPower),
		field.Between("Evaporation", o.Evaporation, 0, 1))
}

func runAnts(ctx context.Context, p ants.Options, opt AntOptions) (DiscreteResult[[]int], error) {
	rules := search.Rules{MaxEvals: cmp.Or(opt.MaxEvals, defaultRoutes), Target: opt.Target, Patience: opt.Patience, Trace: opt.Trace, Progress: opt.Progress}
	return runDiscrete(ctx, opt.Workers, rules, func(b *search.Budget) ([]int, error) {
		if err := opt.check(); err != nil {
			return nil, err
		}
		p.Objective, p.NoLocalSearch, p.Ants, p.Seed = opt.Objective, opt.NoLocalSearch, opt.Ants, opt.Seed
		p.Alpha, p.Beta, p.Evaporation = opt.Alpha, opt.Beta, opt.Evaporation
		return ants.Run(b, p)
	})
}
