package integrate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
)

// A run makes attempts. Each is a whole run on a fixed budget, with its own
// training, because more points pay far better in larger sets and finer strata
// than in more sets.
//
// With a tolerance, the attempts grow until one meets it. One that falls only a
// little short is extended with further sets instead of being replaced.
const (
	// defaultMinEvals sees an event of one in a thousand in all but 0.03% of runs.
	defaultMinEvals = 1 << 13
	// leastGrowth and mostGrowth bound the ratio of one budget to the last.
	leastGrowth, mostGrowth = 3, 16
	// patience is how many values must agree before "no variation" is believed.
	patience = 1 << 16
)

// A large fixed budget begins with preliminary attempts, so that a run which is
// cancelled long before its end has a result that is worthy of its evaluations.
const (
	largeBudget       = 1 << 18 // above which there are any
	firstPreliminary  = 1 << 12
	lastPreliminary   = 1 << 20 // the largest lattice, of which the last attempt soon has several
	preliminaryGrowth = 4
	// Together they take at most one part in so many. NewPlan makes them on one machine,
	// so a larger share would hold up a cluster.
	preliminaryParts = 64
)

// firstBudget returns the budget of the first attempt, and whether it is preliminary.
func (j *job) firstBudget() (int64, bool) {
	if j.opt.hasTolerance() {
		return nextBudget(float64(max(j.minEvals(), 2*j.least)), j.opt.MaxEvals), false
	}
	return j.fixedBudget(max(firstPreliminary, 2*j.least))
}

func (j *job) minEvals() int64 { return cmp.Or(j.opt.MinEvals, defaultMinEvals) }

// fixedBudget returns the wanted budget if there is room for such a preliminary
// attempt, and otherwise all that is left.
func (j *job) fixedBudget(want int64) (budget int64, preliminary bool) {
	room := j.opt.MaxEvals / preliminaryParts
	switch m := j.opt.Method.(type) {
	case Plain, Importance: // every point counts at once
		room = 0
	case QMC:
		room = min(room, m.spare(j.opt.MaxEvals))
	}
	if j.opt.MaxEvals > largeBudget && want <= lastPreliminary && j.earlier.points+want <= room {
		return want, true
	}
	return j.unspent(), false
}

// nextBudget returns the budget wanted, or all that is left if the remainder
// would be less than it.
func nextBudget(want float64, left int64) int64 {
	if want*2 > float64(left) {
		return left
	}
	return int64(want)
}

// shortfall returns the greatest ratio of a standard error to its tolerance.
func (j *job) shortfall(s summary) float64 {
	if j.logScale.used && len(s.parts) > 0 {
		return s.parts[0].StdErr / max(j.opt.AbsTol, j.opt.RelTol)
	}
	worst := 0.0
	for _, p := range s.parts {
		ratio := p.StdErr / max(j.opt.AbsTol, j.opt.RelTol*math.Abs(p.Value))
		if !math.IsNaN(ratio) { // a component that is always 0 holds nothing up
			worst = max(worst, ratio)
		}
	}
	allZero := !slices.ContainsFunc(s.parts, func(p montecarlo.Estimate) bool { return p.Value != 0 })
	if len(s.parts) == 0 || math.IsNaN(s.parts[0].Value) || allZero && j.opt.AbsTol == 0 {
		return math.Inf(1)
	}
	return worst
}

func (j *job) stop(s summary) montecarlo.StopReason {
	if j.opt.hasTolerance() && j.shortfall(s) <= 1 {
		return montecarlo.StopTolerance
	}
	return montecarlo.StopBudget
}

// credible reports whether enough points stand behind the errors to stop on.
func (j *job) credible(e evidence) bool {
	if e.values.Count() >= patience {
		return true
	}
	varied := false
	for c := range j.width {
		if units := e.units.Component(c); j.rule.Explains(c, e.values.Component(c).StdDev()) {
			varied = true
		} else if units.Min() < units.Max() {
			varied = true
			if e.freedom(c) < 4*leastFreedom {
				return false
			}
		}
	}
	return varied
}

// decide follows a stage with another, with a new attempt, or with the end.
func (j *job) decide() {
	e, ok := j.total.evidence(j.rule.Layout)
	if ok && j.preliminary {
		j.closeAttempt(e)
		j.budget, j.preliminary = j.fixedBudget(preliminaryGrowth * j.budget)
		return
	}
	if j.finished = !ok || !j.opt.hasTolerance(); j.finished {
		return
	}
	s := j.summarise(e, &j.rule)
	short := j.shortfall(s)
	if !j.credible(e) {
		short = max(short, 2)
	}
	// Aim a little past the tolerance, so as not to creep up on it and stop at
	// the first error that happens to look small.
	need, left := 1.2*short*short, j.unspent()
	switch {
	case short <= 1 && j.opt.MaxEvals-left < j.opt.MinEvals:
		j.extend(j.opt.MinEvals-(j.opt.MaxEvals-left), left)
	case short <= 1:
		j.finished = true
	case j.rule.Layout.Pooled() && j.rule.Surrogate() == nil || need <= leastGrowth || left < 2*j.budget:
		j.extend(int64(min(min(need-1, mostGrowth/2)*float64(j.total.points), float64(rule.MaxSize))), left)
	default:
		j.closeAttempt(e)
		// Such errors usually fall faster than the root of the budget.
		growth := min(max(math.Pow(need, 0.7), leastGrowth), mostGrowth)
		j.budget = nextBudget(growth*float64(j.budget), left)
	}
}

// closeAttempt keeps the attempt's result as the backup, and makes way for another.
func (j *job) closeAttempt(e evidence) {
	j.backup = backup{j.summarise(e, &j.rule), j.warnings(e)}
	j.earlier.points += j.total.points
	j.earlier.evals += j.total.evals
	j.trained, j.rounds = false, nil
	j.clearTallies()
}

// extend starts a further stage of about the wanted number of points.
func (j *job) extend(want, left int64) {
	size, sets := j.rule.Size, min(want/j.rule.Size+1, left/j.rule.Size)
	if j.rule.Layout.Pooled() {
		size, sets = min(want+2, left), 1
	}
	if j.rule.Layout.InPairs() {
		size &^= 1
	}
	if j.finished = size <= 0 || sets <= 0; !j.finished {
		j.begin(size, sets)
	}
}

func (j *job) begin(size, sets int64) {
	j.stage, j.next = newStage(j.nextSeed(j.stages), size, sets), 0
	j.stages++
}

func toleranceWarning(shortfall float64) montecarlo.Warning {
	detail := fmt.Sprintf("the standard error is %.3g times the tolerance; raise MaxEvals", shortfall)
	if math.IsInf(shortfall, 0) {
		detail = "RelTol cannot be met by an estimate of 0; set AbsTol, or raise MaxEvals"
	}
	return montecarlo.Warning{Kind: montecarlo.WarnTolerance, Detail: detail}
}
