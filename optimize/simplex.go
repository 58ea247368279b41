package optimize

import (
	"cmp"

	"github.com/montecarlo/montecarlo/optimize/internal/anneal"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// SimplexAnneal is the downhill simplex of Nelder and Mead (1965) with thermal
// noise (Press and Teukolsky 1991): the vertices seem worse, and a trial point
// better, by exponential draws whose mean is the temperature. The simplex takes
// the shape of a narrow valley by itself. It suits up to about ten coordinates,
// and refuses more than 1,000.
type SimplexAnneal struct {
	// These are as for [Anneal]. A step is one move of the simplex.
	Schedule               Schedule
	InitialTemp, FinalTemp float64
	StepsPerTemp           int
	Reheats, Restarts      int
}

const maxSimplexDim = 1000

func (m SimplexAnneal) newSolver(s *search.Search) (search.Solver, error) {
	a := Anneal{Schedule: m.Schedule, InitialTemp: m.InitialTemp, FinalTemp: m.FinalTemp, StepsPerTemp: m.StepsPerTemp, Reheats: m.Reheats, Restarts: m.Restarts}
	if err := cmp.Or(a.checkCoolings("SimplexAnneal"), field.Between("the dimension for SimplexAnneal", s.Dim, 0, maxSimplexDim)); err != nil {
		return nil, err
	}
	return anneal.NewSimplex(s, a.plan()), nil
}
