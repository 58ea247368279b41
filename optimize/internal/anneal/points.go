package anneal

import (
	"cmp"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// A walker is where an annealer stands among points. Its value and temperature
// are the search's Current and Temperature.
type walker struct {
	stageStats
	s        *search.Search
	x, trial []float64
}

func (w *walker) place(coolings int, reheating bool) {
	s := w.s
	if reheating || coolings == 0 {
		s.Current = s.Begin(w.x)
		return
	}
	s.Uniform(&s.Rand, w.x)
	s.Current = s.Eval(w.x)
}

// frozenAboveBest reports whether the walk is too cold to get back to the best
// value. In a smooth basin it keeps about dim·T/2 above the bottom.
func (w *walker) frozenAboveBest() bool {
	const perDim, margin = 2, 10 // four times that height, and a rise that is made with probability e⁻¹⁰
	return w.s.Current-w.s.Best > float64(margin+perDim*w.s.Dim)*w.s.Temperature
}

func (w *walker) goToBest() {
	copy(w.x, w.s.BestX)
	w.s.Current = w.s.Best
}

// moves are a walk among points.
type moves interface {
	walk
	code(c *checkpoint.Codec)
}

// An annealer is the solver of every annealing method on points.
type annealer struct {
	cooler
	walker    walker
	moves     moves
	estimator temperatureEstimator
}

func newAnnealer(s *search.Search, plan Plan, newMoves func(*walker) moves) *annealer {
	a := &annealer{walker: walker{s: s, x: make([]float64, s.Dim), trial: make([]float64, s.Dim)}, estimator: newTemperatureEstimator(s)}
	s.HeatCapacity = float64(s.Dim)
	a.moves = newMoves(&a.walker)
	a.cooler = cooler{
		Plan: plan, b: &s.Budget, walk: a.moves, stats: &a.walker.stageStats,
		initial: plan.InitialTemp, estimated: plan.InitialTemp == 0 && plan.FinalTemp == 0,
	}
	return a
}

func (a *annealer) Step() {
	if a.initial == 0 {
		a.initial = a.estimator.estimate()
		return
	}
	a.final = cmp.Or(a.FinalTemp, a.initial*defaultFinalRatio)
	if a.advance(); a.b.HeatCapacity > 0 {
		a.warnIfHot()
	}
}

func (a *annealer) Code(c *checkpoint.Codec) {
	w := &a.walker
	c.Int(&a.coolings, 0, a.totalCoolings()-1)
	c.Bool(&a.underWay)
	search.CodeCounts(c, &a.first, &a.share, &a.stageSteps, &w.steps, &w.accepted)
	search.CodeFloats(c, &a.initial, &w.origin, &w.sum, &w.sumSq)
	c.Floats(w.x)
	search.CodeCounts(c, &a.estimator.rounds, &a.stage.Index)
	search.CodeFloats(c, &a.stage.Initial, &a.stage.Final, &a.temperature)
	a.moves.code(c)
	used := a.b.Evals - a.first
	c.Check(!a.underWay || a.StepsPerTemp == 0 || a.stageSteps == int64(a.StepsPerTemp), "a stage has the wrong length")
	c.Check(!a.underWay || 0 <= w.steps && w.steps < a.stageSteps && a.first >= 0 && 0 <= used && a.share <= a.b.Limit-a.first && w.s.Contains(w.x),
		"the cooling is out of step")
}
