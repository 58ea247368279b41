package anneal

import (
	"fmt"
	"math"
	"reflect"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/rng"
)

// A State is package optimize's CopyableState.
type State[S any] interface {
	montecarlo.State
	CopyFrom(src S)
}

// WarnWrongDelta is the warning that package optimize exports.
const WarnWrongDelta montecarlo.WarningKind = "wrong energy change"

const (
	// checksPerRun is how often the running energy is checked against Energy.
	checksPerRun = 64
	// The two may differ by these shares of the energy, and of its range.
	energySlack, rangeSlack = 1e-9, 1e-6
	// rounding is the share of a value that summing the changes may get wrong.
	rounding = 1e-12
	// A trial cooling has at most so many stages, and this share of the budget.
	maxTrialStages, trialShare = 60, 8
	// frozenRise is the least rise on offer over the final temperature.
	frozenRise = 10
)

// A stateWalk is one run on a discrete state. It has no type parameter, since the
// helpers of its inner loop would not be inlined into a user's instance of it.
type stateWalk struct {
	search.Budget
	publish func(w *run.Worker, moves int64, best float64) // or nil

	copyState func(dst, src montecarlo.State)

	state, spare montecarlo.State
	atBest       bool // state is the best; otherwise spare is
	checkAt      int64
	stats        stageStats
}

func (w *stateWalk) begin(newState func(*rng.Rand) montecarlo.State) {
	if w.state = newState(&w.Worker.Rand); w.Over() {
		return
	}
	if w.spare = newState(&w.Worker.Rand); w.Over() {
		return
	}
	switch a, b := reflect.ValueOf(w.state), reflect.ValueOf(w.spare); {
	case check.IsNil(w.state) || check.IsNil(w.spare):
		w.Fail(field.Bad("what newState returned", "nil", "a state"))
	case a.Kind() == reflect.Pointer && a.Equal(b) && a.Elem().Type().Size() > 0:
		w.Fail(fmt.Errorf("%w: newState returned the same state twice, want a new one each time", montecarlo.ErrInvalid))
	default:
		if e, ok := w.energyOf(w.state); ok {
			w.Current, w.Last, w.atBest = e, e, true
			w.Note(e)
			w.ApplyRules()
		}
	}
}

func (w *stateWalk) bestState() montecarlo.State {
	if w.atBest {
		return w.state
	}
	return w.spare
}

// anneal finds the temperatures that the plan leaves open, and does the coolings.
func (w *stateWalk) anneal(plan Plan, trial bool) {
	c := cooler{Plan: plan, b: &w.Budget, walk: w, stats: &w.stats, initial: plan.InitialTemp, final: plan.FinalTemp}
	if c.initial == 0 {
		c.initial = max(w.typicalChange(), c.final)
	}
	switch {
	case c.final > 0:
	case !trial:
		c.final = c.initial * defaultFinalRatio
	default:
		var hottest float64
		if hottest, c.final = w.trialCooling(c.initial); plan.InitialTemp == 0 {
			c.initial = hottest
		}
	}
	for !w.Over() {
		c.advance()
	}
	w.checkEnergy()
	c.warnIfHot()
}

func (w *stateWalk) place(_ int, reheating bool) {
	if reheating && !w.atBest {
		w.copyState(w.state, w.spare)
		w.Current, w.atBest = w.Best, true
	}
}

func (*stateWalk) prepare(int64) {}

// walk tries n moves, and does its bookkeeping only between bursts of them.
func (w *stateWalk) walk(n int64) {
	longest := min(w.Limit/1000+1, stepsPerCall) // a small budget suggests slow moves
	for n > 0 && !w.Over() {
		before := w.Evals
		w.takeSteps(min(n, longest, w.UntilRules(), max(w.checkAt-before, 1)))
		n -= w.Evals - before
		w.afterMoves(w.Evals - before)
	}
}

// takeSteps tries n moves, or fewer if one fails or may have reached the target. It
// returns the last one's change of energy, and whether it was made.
func (w *stateWalk) takeSteps(n int64) (delta float64, made bool) {
	for end := w.Evals + n; w.Evals < end; {
		var logRatio float64
		if delta, logRatio = w.state.Propose(&w.Worker.Rand); w.Worker.Halted() {
			w.Drop()
			return 0, false
		}
		w.Evals++
		made = false
		switch {
		case math.Abs(delta) <= math.MaxFloat64 && !math.IsNaN(logRatio):
			if made = metropolis(delta, w.Temperature, w.Worker.Rand.ExpFloat64()+logRatio); !made {
				if w.Current+delta > w.Worst {
					w.Worst = w.Current + delta
				}
			} else if w.accept(delta); w.atBest && w.nearTarget() {
				end = w.Evals
			}
		case delta < -math.MaxFloat64:
			w.SetAside(delta)
			w.Fail(fmt.Errorf("%w: move %d changes the energy by -Inf, so it has no minimum", montecarlo.ErrNotFinite, w.Evals))
			end = w.Evals
		default:
			w.SetAside(max(delta, logRatio)) // NaN if either is
		}
		w.stats.observe(w.Current)
	}
	return delta, made
}

func (w *stateWalk) accept(delta float64) {
	if w.atBest && delta > 0 {
		w.copyState(w.spare, w.state)
		w.atBest = false
	}
	w.state.Accept()
	w.stats.accepted++
	if w.Current += delta; w.Note(w.Current) {
		w.atBest = true
	}
}

// nearTarget reports whether the last move set a record that, but for rounding,
// may be as low as the target.
func (w *stateWalk) nearTarget() bool {
	return w.ImprovedNow() && w.AboveTarget() <= rounding*(math.Abs(w.Best)+math.Abs(w.Worst))
}

// afterMoves does what is due after some moves.
func (w *stateWalk) afterMoves(moves int64) {
	if w.Evals >= w.checkAt || w.nearTarget() {
		w.checkEnergy()
		w.checkAt = w.Evals + max(w.Limit/checksPerRun, stepsPerCall)
	}
	w.Last = w.Current
	w.ApplyRules()
	if w.publish != nil {
		w.publish(w.Worker, moves, w.Best)
	}
}

// checkEnergy replaces the running energies by true ones, so that rounding cannot
// build up, and warns if they are further apart than rounding explains.
func (w *stateWalk) checkEnergy() {
	if w.Err != nil {
		return
	}
	current, ok := w.energyOf(w.state)
	best := current
	if ok && !w.atBest {
		best, ok = w.energyOf(w.spare)
	}
	if !ok {
		return
	}
	w.compare("the changes that Propose reported add up to", w.Current, current)
	w.compare("the best state, kept by CopyFrom, should have an energy of", w.Best, best)
	w.Current, w.Last = current, current
	if w.Correct(best); w.Note(current) {
		w.atBest = true
	}
}

func (w *stateWalk) compare(claim string, running, exact float64) {
	slack := energySlack*math.Abs(exact) + rangeSlack*(w.Worst-w.Best)
	if !w.Warnings.Has(WarnWrongDelta) && math.Abs(running-exact) > slack {
		w.Warn(WarnWrongDelta, "after %d moves, %s %v, but Energy gives %v; check those methods and Accept", w.Evals, claim, running, exact)
	}
}

// energyOf fails the search unless it returns a finite energy.
func (w *stateWalk) energyOf(s montecarlo.State) (e float64, ok bool) {
	if w.Halted() {
		return 0, false
	}
	if e = s.Energy(); w.Halted() {
		return 0, false
	}
	if !check.Finite(e) {
		w.Fail(fmt.Errorf("%w: Energy is %v after %d moves; start from a feasible state, and have Propose refuse moves with +Inf", montecarlo.ErrNotFinite, e, w.Evals))
		w.Best = infinity // there is no state whose energy is sure
	}
	return e, check.Finite(e)
}

// trialSteps is the length of one stage of finding the temperatures.
func (w *stateWalk) trialSteps() int64 { return max(w.Limit/1000, min(w.Limit/50, 50), 1) }

// try makes n moves, and shows see the size of each finite change of energy.
func (w *stateWalk) try(n int64, see func(delta float64, made bool)) {
	for ; n > 0 && !w.Over(); n-- {
		if delta, made := w.takeSteps(1); delta != 0 && math.Abs(delta) < infinity {
			see(delta, made)
		}
		w.afterMoves(1)
	}
}

// typicalChange walks downhill or on the level, for as long as it takes to find
// moves that change the energy, and returns the mean size of their changes.
func (w *stateWalk) typicalChange() float64 {
	mean, n := 0.0, 0.0
	for n == 0 && !w.Over() {
		w.try(w.trialSteps(), func(delta float64, _ bool) {
			n++
			mean += (math.Abs(delta) - mean) / n
		})
	}
	return mean
}

// trialCooling halves the temperature until the walk stands still. It returns
// the greatest mean change of energy in any stage, since the start may have been
// on gentle ground, and a temperature at which the walk would seldom take even
// the least of the rises on offer at the end.
func (w *stateWalk) trialCooling(initial float64) (hottest, final float64) {
	hottest, least, moved := initial, initial, true
	for k := 0; moved && k < maxTrialStages && w.Evals < w.Limit/trialShare && !w.Over(); k++ {
		w.Temperature, moved = math.Ldexp(initial, -k), false
		lowest, mean, n := infinity, 0.0, 0.0
		w.try(w.trialSteps(), func(delta float64, made bool) {
			if math.Abs(delta) < rounding*w.Temperature {
				return // a move that changes nothing, but for rounding
			}
			n++
			mean += (math.Abs(delta) - mean) / n
			if moved = moved || made; delta > 0 {
				lowest = min(lowest, delta)
			}
		})
		if hottest = max(hottest, mean); lowest < infinity {
			least = lowest
		}
	}
	return hottest, min(least, hottest) / frozenRise
}
