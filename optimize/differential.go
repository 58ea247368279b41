package optimize

import (
	"cmp"

	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/population"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// DifferentialEvolution moves each member of a population by the difference of
// two others, and keeps the move unless it is worse (Storn and Price 1997). It
// needs no smoothness and copes well with infeasible regions.
//
// The zero value is JADE without its archive (Zhang and Sanderson 2009): moves
// also lead towards one of the best members, and the weight and the crossover
// rate follow those that have lately succeeded.
type DifferentialEvolution struct {
	// Population is at least 4. Zero means 20 and 4 more a coordinate, up to 100.
	Population int
	// Weight multiplies the difference, and is at most 2. Zero means to adapt it.
	Weight float64
	// Crossover is the chance that a coordinate moves. Zero means to adapt it.
	Crossover float64
	// Classic adds the difference to a third random member, as in DE/rand/1/bin,
	// which is slower and less easily misled.
	Classic bool
}

func (m DifferentialEvolution) newSolver(s *search.Search) (search.Solver, error) {
	n, err := population.Size(s, "DifferentialEvolution.Population", m.Population, population.UsualDifferential(s.Dim), 4)
	if err := cmp.Or(err,
		field.Between("DifferentialEvolution.Weight", m.Weight, 0, 2),
		field.Between("DifferentialEvolution.Crossover", m.Crossover, 0, 1)); err != nil {
		return nil, err
	}
	m.Population = n
	return population.DifferentialEvolution(m).Solver(s), nil
}
