package optimize

import (
	"github.com/montecarlo/montecarlo/optimize/internal/portfolio"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// Auto is the default method: a portfolio that needs no tuning. It descends from
// the start by quasi-Newton steps, which soon solves an easy problem, and then
// shares the budget among
//
//   - global searches along one axis at a time,
//   - descents from random points, and from random hops away from the best one
//     (Wales and Doye 1997),
//   - [CMAES] with growing populations, and small runs of it around the best point,
//   - [DifferentialEvolution],
//
// and gives more to those that have lately found better basins. It uses the whole
// budget unless one of the rules in [Options] ends it sooner.
type Auto struct{}

func (Auto) newSolver(s *search.Search) (search.Solver, error) { return portfolio.New(s), nil }
