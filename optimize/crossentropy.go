package optimize

import (
	"cmp"

	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/population"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// CrossEntropy draws each generation from independent normal distributions that
// are fitted to the best of the one before (Rubinstein 1999; Kroese, Porotsky
// and Rubinstein 2006). It sees the broad shape of a function through its
// ripples. [CMAES] also learns how the coordinates interact.
type CrossEntropy struct {
	// Population is at least 4. Zero means 50 and 10 more a coordinate, up to 500.
	Population int
	// EliteShare is the share of a generation that is fitted. Zero means 0.15.
	EliteShare float64
	// Smoothing is the weight of the new fit against the old, at most 1.
	// Zero means 0.7.
	Smoothing float64
}

func (m CrossEntropy) newSolver(s *search.Search) (search.Solver, error) {
	n, err := population.Size(s, "CrossEntropy.Population", m.Population, min(50+10*s.Dim, 500), 4)
	if err := cmp.Or(err,
		field.Between("CrossEntropy.EliteShare", m.EliteShare, 0, 1),
		field.Between("CrossEntropy.Smoothing", m.Smoothing, 0, 1)); err != nil {
		return nil, err
	}
	return population.NewCrossEntropy(s, n, max(int(cmp.Or(m.EliteShare, 0.15)*float64(n)), 2), cmp.Or(m.Smoothing, 0.7)), nil
}
