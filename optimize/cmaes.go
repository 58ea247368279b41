package optimize

import (
	"cmp"

	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/population"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// CMAES is the evolution strategy that adapts the covariance matrix of a normal
// distribution to the shape of the function (Hansen and Ostermeier 2001; Hansen
// 2016). It is the best single method for functions that are ill-conditioned,
// rotated or not smooth. Whenever it has converged it starts again with twice
// the population (Auger and Hansen 2005), which sees through more ripples.
//
// Above 100 coordinates it learns only their scales (Ros and Hansen 2008).
type CMAES struct {
	// Population is that of the first run, at least 4. Zero means 4 + 3 ln d.
	Population int
	// Sigma is the first standard deviation, as a share of each side of the box,
	// at most 1. Zero means 0.25.
	Sigma float64
}

func (m CMAES) newSolver(s *search.Search) (search.Solver, error) {
	n, err := population.Size(s, "CMAES.Population", m.Population, population.UsualOffspring(s.Dim), 4)
	if err := cmp.Or(err, field.Between("CMAES.Sigma", m.Sigma, 0, 1)); err != nil {
		return nil, err
	}
	return population.NewIPOP(s, n, cmp.Or(m.Sigma, population.UsualSigma)), nil
}
