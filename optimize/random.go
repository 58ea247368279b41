package optimize

import (
	"fmt"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/population"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/qmc"
	"github.com/montecarlo/montecarlo/rng"
)

// RandomSearch tries independent points and keeps the best (Brooks 1958).
// Nothing misleads it, and it learns nothing: it is a baseline, or with
// [Options.Polish] a fair method in one or two dimensions. The zero value draws
// uniformly from the box.
type RandomSearch struct {
	// Quasi takes the points from a scrambled Sobol sequence, which leaves
	// smaller gaps.
	Quasi bool
	// Sampler, if not nil, draws the points instead. Those outside the box are
	// dropped without an evaluation.
	Sampler montecarlo.Sampler
}

func (m RandomSearch) check(dim int) error {
	switch {
	case m.Sampler == nil:
		return nil
	case check.IsNil(m.Sampler):
		return field.Optional("RandomSearch.Sampler", m.Sampler, "a sampler")
	case m.Quasi:
		return field.Bad("RandomSearch.Quasi", "set", "either it or a Sampler")
	case m.Sampler.Dim() != dim:
		return field.Bad("the dimension of RandomSearch.Sampler", m.Sampler.Dim(), fmt.Sprint(dim, " like the box"))
	}
	return nil
}

func (m RandomSearch) newSolver(s *search.Search) (search.Solver, error) {
	if err := m.check(len(s.Template)); err != nil {
		return nil, err
	}
	if !m.Quasi || s.Dim == 0 {
		return population.NewRandomSearch(s, m.Sampler, nil), nil
	}
	sobol, err := qmc.NewSobol(s.Dim, rng.NewStream(s.Seed, 1))
	if err != nil {
		return nil, fmt.Errorf("for RandomSearch.Quasi: %w", err)
	}
	sobol.Seek(uint64(s.Evals)) // past the points of an older checkpoint
	return population.NewRandomSearch(s, nil, sobol), nil
}

func (RandomSearch) literal() bool { return true }

// warn says how coarse the points were, unless they covered the box finely.
func (RandomSearch) warn(s *search.Search) {
	const fineSpacing = 1e-3 // in sides
	if j := s.Escaped(s.Point, -0.05); j >= 0 {
		s.Warn(WarnUnbounded, "x[%d] is at the edge of where points were drawn, and the box has no limit there; give it one, or set Polish", j)
		return
	}
	spacing := math.Pow(float64(s.Evals), -1/float64(s.Dim))
	for i, j := range s.Free {
		if !s.Integer[i] && spacing*s.Side[i] > fineSpacing*min(s.Side[i], 10*math.Abs(s.Point[j])) || s.Integer[i] && spacing*s.Side[i] > 1 {
			s.Warn(montecarlo.WarnNotConverged, "the result is the best of points about %.2g apart in x[%d]; set Polish to refine it", spacing*s.Side[i], j)
			return
		}
	}
}
