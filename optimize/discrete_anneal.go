package optimize

import (
	"cmp"
	"context"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/optimize/internal/anneal"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/rng"
)

// WarnWrongDelta says that the changes of energy that a state reported for its
// moves do not add up to the change in its Energy.
const WarnWrongDelta montecarlo.WarningKind = anneal.WarnWrongDelta

// A CopyableState is a state that [AnnealState] can keep the best of.
// S is the state's own type, usually a pointer.
type CopyableState[S any] interface {
	montecarlo.State
	// CopyFrom makes the configuration the same as that of src, without
	// sharing any memory that a move changes.
	CopyFrom(src S)
}

// StateOptions says how [AnnealState] cools and when it stops. The zero value works.
type StateOptions struct {
	// Schedule lowers the temperature. Nil means [GeometricCooling].
	Schedule Schedule
	// InitialTemp is where a cooling starts. Zero means the mean size of the
	// change of energy in some trial moves.
	InitialTemp float64
	// FinalTemp is where it ends. Zero means a tenth of the least rise on offer
	// once a quick trial cooling has frozen. If both Schedule and InitialTemp
	// are given there is no trial, and zero means 1e-16 of InitialTemp.
	FinalTemp float64
	// StepsPerTemp is the number of moves tried at each temperature. Zero means
	// as many as fit in the budget, as in [Anneal].
	StepsPerTemp int
	// Reheats is the number of further coolings that set out from the best
	// state, each from half the initial temperature of the one before.
	Reheats int
	// Restarts is the number of further, independent runs, each from a new
	// state. The runs share the budget equally, and so do a run's coolings.
	Restarts int

	// MaxEvals is the most calls of Propose in all. Zero means a million.
	MaxEvals int64
	// Target, if not nil, ends the search at the first energy as low as *Target.
	// The runs then go one after another, whatever Workers is.
	Target *float64
	// Patience, if not zero, ends a run once that many moves in a row have not
	// improved on its best energy.
	Patience int64

	// Seed picks the random streams. Zero is a seed like any other.
	Seed uint64
	// Workers is the number of runs that may go at once, or
	// [montecarlo.AllCores]; zero means one. It has no effect on the result.
	Workers int
	// Trace asks for the history of the runs, one after another.
	Trace bool
	// Progress, if not nil, is told the moves tried and the best energy.
	Progress func(montecarlo.Progress)
}

// AnnealState seeks the state of least energy by simulated annealing
// (Kirkpatrick, Gelatt and Vecchi 1983). A step costs one Propose and perhaps an
// Accept. Energy is called only now and then, to check them, and the best state
// is copied only when a move is about to leave it.
//
// Each run calls newState twice, on the run's own goroutine: for the state to
// start from, whose energy must be finite, and for one to keep the best in.
// A move that reports +Inf or NaN is refused and counted as infeasible.
//
// With any error that arises once the search has begun, the context's included,
// AnnealState returns the best state so far.
func AnnealState[S CopyableState[S]](ctx context.Context, newState func(r *rng.Rand) S, opt StateOptions) (DiscreteResult[S], error) {
	rules := search.Rules{MaxEvals: cmp.Or(opt.MaxEvals, maxDefaultEvals), Target: opt.Target, Patience: opt.Patience, Trace: opt.Trace, Progress: opt.Progress}
	return runDiscrete(ctx, opt.Workers, rules, func(b *search.Budget) (best S, err error) {
		a := Anneal{Schedule: opt.Schedule, InitialTemp: opt.InitialTemp, FinalTemp: opt.FinalTemp, StepsPerTemp: opt.StepsPerTemp, Reheats: opt.Reheats, Restarts: opt.Restarts}
		if newState == nil {
			return best, field.Bad("newState", "nil", "a function that makes a state")
		}
		if err := a.checkCoolings("StateOptions"); err != nil {
			return best, err
		}
		if a.Schedule == nil {
			a.Schedule = GeometricCooling{}
		}
		runs := anneal.Runs[S]{Plan: a.plan(), Trial: opt.Schedule == nil || opt.InitialTemp == 0, NewState: newState, Seed: opt.Seed}
		return runs.Run(b), nil
	})
}
