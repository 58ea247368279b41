package optimize

import (
	"cmp"

	"github.com/montecarlo/montecarlo/optimize/internal/anneal"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// TsallisAnneal is generalised simulated annealing (Tsallis and Stariolo 1996;
// Xiang, Sun, Fan and Gong 1997). Its moves have tails so heavy that it keeps
// crossing the box while it cools, and so it can cool far faster than [Anneal].
//
// In stage k = 1, 2, … the temperature T is InitialTemp·(2^(q−1)−1)/((1+k)^(q−1)−1),
// where q is Visit. Moves are Student's t with (3−q)/(q−1) degrees of freedom and
// a width in proportion to T^(1/(3−q)), which is the box's in stage 10. A rise Δ
// is accepted with probability (1 − (1−Accept)·kΔ/T)^(1/(1−Accept)). When the
// moves have become too short to matter, it starts again.
type TsallisAnneal struct {
	// Visit is from 1.1 to 2.9; at 2 the moves are Cauchy. Zero means 2.62.
	Visit float64
	// Accept is at most 2. At 1 the rule is Metropolis's, and below that large
	// rises are never accepted. Zero means −5.
	Accept float64
	// InitialTemp is as for [Anneal].
	InitialTemp float64
}

func (m TsallisAnneal) newSolver(s *search.Search) (search.Solver, error) {
	m.Visit, m.Accept = cmp.Or(m.Visit, 2.62), cmp.Or(m.Accept, -5)
	if err := cmp.Or(
		field.Between("TsallisAnneal.Visit", m.Visit, 1.1, 2.9),
		field.Between("TsallisAnneal.Accept", m.Accept, -1e6, 2),
		field.NonNegative("TsallisAnneal.InitialTemp", m.InitialTemp)); err != nil {
		return nil, err
	}
	return anneal.NewTsallis(s, m.Visit, m.Accept, m.InitialTemp)
}
