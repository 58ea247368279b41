package optimize

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/population"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// BeeColony is the artificial bee colony of Karaboga and Basturk (2007). Bees
// try one coordinate of a food source at a time: first one bee at each source,
// then as many at the better ones. A scout replaces a source that is exhausted.
// It suits functions whose coordinates hardly interact.
type BeeColony struct {
	// Population is the number of sources, at least 3. Zero means 20.
	Population int
	// Limit is the number of failures in a row that exhaust a source. Zero means
	// the number of sources times the number of coordinates.
	Limit int
}

func (m BeeColony) newSolver(s *search.Search) (search.Solver, error) {
	n, err := population.Size(s, "BeeColony.Population", m.Population, 20, 3)
	if err := cmp.Or(err, field.Between("BeeColony.Limit", m.Limit, 0, math.MaxInt32)); err != nil {
		return nil, err
	}
	return population.NewBeeColony(s, n, cmp.Or(m.Limit, n*s.Dim)), nil
}
