package integrate

import (
	"cmp"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/stratify"
	"github.com/montecarlo/montecarlo/integrate/internal/vegasmap"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

// Vegas learns a separable map that crowds the points where the integrand is
// large (Lepage, "A new algorithm for adaptive multidimensional integration",
// 1978), and stratifies the mapped points, with more of them where the values
// vary most (Lepage, "Adaptive multidimensional integration: VEGAS enhanced",
// 2021). It suits integrands whose peaks line up with the axes.
//
// Training takes about a fifth of a small budget, and is then set aside. The
// final iterations share one frozen map and count equally. Their mean is
// unbiased, which the customary mean by inverse variances is not.
type Vegas struct {
	// Map, if not nil, is where training starts: [Result.Map] of an earlier run
	// in as many dimensions. On another box, it is stretched to fit.
	Map *Map
	// Frozen keeps Map as it is, and trains only the stratification.
	Frozen bool
	// Iterations is the number of final iterations; zero means 4. More give
	// a sharper χ² and coarser strata. There are fewer if the budget is too
	// small for so many, and more if one would exceed 2²² points.
	Iterations int
}

func (m Vegas) resolve(dim int) (Method, int64, error) {
	switch {
	case m.Iterations < 0:
		return nil, 0, pkg.Invalid("Vegas.Iterations is %d, want 0 or more", m.Iterations)
	case m.Map == nil && m.Frozen:
		return nil, 0, pkg.Invalid("Vegas.Frozen is set, but Vegas.Map is nil")
	case m.Map != nil && m.Map.Dim() != dim:
		return nil, 0, pkg.Invalid("Vegas.Map has %d dimensions, want %d", m.Map.Dim(), dim)
	}
	m.Iterations = cmp.Or(m.Iterations, stratify.DefaultSets)
	return m, 4, nil
}

func (m Vegas) adopt(file *checkpoint.File) Method {
	checkpoint.Adopt(file, "Method.Iterations", &m.Iterations)
	return m
}

// Vegas's sizes are one part in so many of the budget; bench/integration chose them.
const (
	vegasRound    = 48
	vegasTraining = 7 // but from leastRounds to mostRounds rounds
	vegasPilot    = 16

	leastRounds, mostRounds = 4, 10
	leastCells              = 16 // that are worth a pilot
	// damping is the power of a cell's standard deviation that its share follows:
	// β in Lepage 2021.
	damping = 0.75
)

func (m Vegas) design(t *trainer) (r rule.Rule, sets int64, err error) {
	var a vegasmap.Adapter
	if m.Map != nil {
		a.Spline = m.Map.spline
	}
	var holdout vegasmap.Holdout
	usual := vegasmap.UsualRound(t.Trainer, vegasRound)
	training := min(max(t.Budget/vegasTraining, leastRounds*usual), mostRounds*usual)
	for !m.Frozen && usual > 0 {
		size := a.RoundSize(t.Trainer, usual)
		if !a.Wants(t.Trainer, t.Used()+size, training) {
			break
		}
		p, err := t.Probe(&rule.Rule{Size: size, Spline: a.Spline})
		if err != nil {
			return r, 0, err
		}
		if a.Spline == nil {
			holdout = vegasmap.NewHoldout(p)
		}
		a.Update(p)
	}
	neglected := holdout.Backtrack(&a)
	lost, err := holdout.LostHill(t.Trainer, &a)
	if err != nil {
		return r, 0, err
	}
	if pilot := t.Share(vegasPilot); pilot >= leastCells*stratify.PilotPerCell {
		r, sets, err = stratify.Allocation{Spline: a.Spline, Pilot: pilot, Power: damping, Sets: int64(m.Iterations)}.Design(t.Trainer)
	} else {
		r, sets = stratify.Even(t.Dim, nil, t.Left(), int64(m.Iterations))
	}
	r.Spline, r.HasMap, r.Map = a.Spline, true, a.Spline
	r.Holdout, r.Undersampled, r.LostHill = neglected, holdout.Undersampled, lost
	return r, sets, err
}
