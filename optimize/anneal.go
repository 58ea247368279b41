package optimize

import (
	"cmp"
	"fmt"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/optimize/internal/anneal"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// Anneal is simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983): a random
// walk that accepts a rise Δ with probability exp(−Δ/T), while the temperature
// T falls.
//
// The zero value finds its own temperatures and moves. With a Proposal or a
// Width, a Schedule, InitialTemp and StepsPerTemp it is the textbook algorithm
// and nothing else: it sets out from Start, and a move out of the box is a step
// that is refused without an evaluation.
type Anneal struct {
	// Proposal draws the moves, and its Hastings factor is honoured. If both
	// it and Width are nil, the walk learns the directions and lengths of its
	// moves, and goes back to the best point when it has frozen far above it.
	Proposal montecarlo.Proposal
	// Width makes the moves follow the temperature. It multiplies the move that
	// Proposal draws, which should then be a symmetric one. With no Proposal,
	// every coordinate moves by a uniform draw between ±Width.
	Width func(temperature float64) float64

	// Schedule lowers the temperature. Nil means one that spends half the budget
	// on the first fifth of the way, on a logarithmic scale, and then speeds up.
	Schedule Schedule
	// InitialTemp is where a cooling starts. Zero means the median height of a
	// few random points above the best of them.
	InitialTemp float64
	// FinalTemp is where it ends. Zero means 1e-16 of the initial temperature.
	FinalTemp float64
	// StepsPerTemp is the number of moves tried at each temperature. Zero means
	// as many as fit in the budget: with the stages that a GeometricCooling's
	// Factor needs, or else with 200.
	StepsPerTemp int

	// Reheats is the number of further coolings that set out from the best
	// point, each from half the initial temperature of the one before.
	Reheats int
	// Restarts is the number of times that all this is done again from a random
	// point. The coolings share the budget equally.
	Restarts int
}

// maxCoolings bounds Reheats and Restarts, so that their product fits 32 bits.
const maxCoolings = 30_000

// lateQuench is the default schedule. Basins are chosen in the first few powers
// of ten, and the rest only add digits.
type lateQuench struct{}

func (lateQuench) Temperature(s Stage) float64 {
	u := s.Fraction
	return s.between(0.3*u + 0.7*u*u*u*u)
}

func (a Anneal) check(dim int) error {
	if err := field.Optional("Anneal.Proposal", a.Proposal, "a proposal"); err != nil {
		return err
	}
	if p, ok := a.Proposal.(interface{ Validate(dim int) error }); ok {
		if err := p.Validate(dim); err != nil {
			return fmt.Errorf("in Anneal.Proposal: %w", err)
		}
	}
	return a.checkCoolings("Anneal")
}

func (a Anneal) checkCoolings(owner string) error {
	return cmp.Or(
		checkCooling(owner, a.Schedule, a.InitialTemp, a.FinalTemp),
		field.Between(owner+".StepsPerTemp", a.StepsPerTemp, 0, math.MaxInt),
		field.Between(owner+".Reheats", a.Reheats, 0, maxCoolings),
		field.Between(owner+".Restarts", a.Restarts, 0, maxCoolings))
}

func (a Anneal) newSolver(s *search.Search) (search.Solver, error) {
	if err := a.check(len(s.Template)); err != nil {
		return nil, err
	}
	if !a.literal() {
		return anneal.NewAdaptive(s, a.plan()), nil
	}
	return anneal.NewGiven(s, a.plan(), a.Proposal, a.Width), nil
}

func (a Anneal) literal() bool { return a.Proposal != nil || a.Width != nil }

func (a Anneal) plan() anneal.Plan {
	schedule := a.Schedule
	if schedule == nil {
		schedule = lateQuench{}
	}
	p := anneal.Plan{
		Schedule: func(s anneal.Stage) float64 { return schedule.Temperature(Stage(s)) }, Stages: GeometricCooling{}.stages,
		InitialTemp: a.InitialTemp, FinalTemp: a.FinalTemp, StepsPerTemp: a.StepsPerTemp, Reheats: a.Reheats, Restarts: a.Restarts,
	}
	if g, ok := schedule.(interface{ stages(ratio float64) float64 }); ok {
		p.Stages = g.stages
	}
	return p
}
