// Package anneal is simulated annealing: one cooling loop, and the walks that it
// drives, on points and on discrete states.
package anneal

import (
	"fmt"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

var infinity = math.Inf(1)

const (
	// DefaultStages is the number of stages that share a cooling's budget, unless
	// the schedule needs another.
	DefaultStages = 200
	// defaultFinalRatio is the final temperature over the initial one: as far as
	// the digits of a value go.
	defaultFinalRatio = 1e-16
	// Below this share of the initial temperature a walk counts as cold.
	coldRatio = 1e-8
	// stepsPerCall bounds a solver's step.
	stepsPerCall = 1024

	// A temperature that was estimated is too high if the values of a stage of at
	// least minTellingSteps vary by less than tooHot times it. It is then lowered
	// to cooledTo times their standard deviation.
	minTellingSteps = 20
	tooHot          = 1e-4
	cooledTo        = 10
)

// A Stage has the fields of package optimize's.
type Stage struct {
	Index                        int64
	Fraction                     float64
	Initial, Final               float64
	Previous, StdDev, Acceptance float64
}

// A Plan says how to cool. Its numbers are those of optimize.Anneal, and may be 0.
type Plan struct {
	Schedule func(Stage) float64
	// Stages returns the number of stages in which the schedule falls by a ratio.
	Stages func(ratio float64) float64

	InitialTemp, FinalTemp float64
	StepsPerTemp           int
	Reheats, Restarts      int
}

// A walk is a Markov chain at the budget's Temperature. It keeps the budget's
// Current up to date, and tells its stage of every step.
type walk interface {
	// place is called before each cooling, of which there have been so many.
	place(coolings int, reheating bool)
	// prepare is called before each stage.
	prepare(stage int64)
	// walk takes n steps, or fewer if the search ends.
	walk(n int64)
}

// stageStats summarise a stage so far. The sums are of the value less origin.
type stageStats struct {
	steps, accepted    int64
	origin, sum, sumSq float64
}

// observe counts a step that ended at the value y.
func (s *stageStats) observe(y float64) {
	d := y - s.origin
	s.steps++
	s.sum += d
	s.sumSq += d * d
}

// stdDev returns that of the stage's values, or 0 if they were not finite.
func (s *stageStats) stdDev() float64 {
	n := float64(s.steps)
	if v := s.sumSq*n - s.sum*s.sum; v > 0 && v < infinity {
		return math.Sqrt(v) / n
	}
	return 0
}

// A cooler takes a walk through the coolings of a plan, which share the budget equally.
type cooler struct {
	Plan
	b     *search.Budget
	walk  walk
	stats *stageStats

	initial, final float64 // of the first cooling
	estimated      bool    // they come from a few values, and may be corrected

	coolings     int // how many have ended
	underWay     bool
	first, share int64 // the evaluations before this cooling, and those it may use
	stageSteps   int64
	stage        Stage // the one under way
	temperature  float64
}

// advance takes a bounded number of steps.
func (c *cooler) advance() {
	b := c.b
	if !c.underWay {
		c.beginCooling()
	}
	for left := int64(stepsPerCall); left > 0 && c.underWay && !b.Over(); {
		n := min(left, c.stageSteps-c.stats.steps, c.first+c.share-b.Evals)
		if b.Evals < b.PauseAt {
			left = min(left, b.PauseAt-b.Evals)
			n = min(n, left)
		}
		c.walk.walk(n)
		left -= n
		switch used := b.Evals - c.first; {
		case b.Stop != "":
		case used >= c.share:
			c.endCooling()
		case c.stats.steps >= c.stageSteps:
			c.nextStage(float64(used) / float64(max(c.share-c.stageSteps, 1)))
		}
	}
}

// warnIfHot warns if patience has run out while the walk was still kept from the
// best value by its temperature.
func (c *cooler) warnIfHot() {
	b, stats := c.b, c.stats
	if b.Stop != search.StopStalled || b.Best == b.Worst {
		return
	}
	spread := stats.stdDev()
	mean := stats.origin + stats.sum/float64(stats.steps)
	if stats.steps < minTellingSteps {
		spread, mean = c.stage.StdDev, b.Current
	}
	if c.temperature == 0 || c.temperature > coldRatio*c.initial && spread > 0 && mean-b.Best > spread/2 {
		b.Warn(montecarlo.WarnNotConverged, "Patience ran out before the walk had cooled; raise it, or lower MaxEvals, to which the cooling is fitted")
	}
}

func (c *cooler) totalCoolings() int { return (1 + c.Reheats) * (1 + c.Restarts) }

func (c *cooler) beginCooling() {
	reheats := c.coolings % (1 + c.Reheats)
	c.walk.place(c.coolings, reheats > 0)
	c.stage = Stage{Initial: max(math.Ldexp(c.initial, -reheats), c.final), Final: c.final}
	c.underWay, c.first = true, c.b.Evals
	c.share = max(c.b.Remaining()/int64(c.totalCoolings()-c.coolings), 1)
	if c.stageSteps = int64(c.StepsPerTemp); c.stageSteps == 0 {
		c.stageSteps = max(int64(float64(c.share)/c.Stages(c.final/c.stage.Initial)), 1)
	}
	c.beginStage()
}

func (c *cooler) nextStage(fraction float64) {
	s, stats := &c.stage, c.stats
	s.StdDev = stats.stdDev()
	// A huge penalty on much of the box misleads the estimate. That shows once the
	// walk has left it behind, and feels nothing at this temperature.
	if c.estimated && stats.steps >= minTellingSteps && s.StdDev > 0 && s.StdDev < tooHot*c.temperature {
		factor := cooledTo * s.StdDev / c.temperature
		c.temperature *= factor
		s.Initial *= factor
		s.Final *= factor
	}
	s.Index++
	s.Fraction, s.Previous, s.Acceptance = min(fraction, 1), c.temperature, float64(stats.accepted)/float64(stats.steps)
	c.beginStage()
}

func (c *cooler) beginStage() {
	switch t := c.Schedule(c.stage); {
	case t < 0 || !check.Finite(t):
		c.b.Fail(field.NonNegative(fmt.Sprintf("the Schedule's temperature for stage %d", c.stage.Index), t))
	case t < c.stage.Final:
		c.endCooling()
	default:
		c.temperature, c.b.Temperature = t, t
		c.walk.prepare(c.stage.Index)
		*c.stats = stageStats{origin: c.b.Current}
	}
}

func (c *cooler) endCooling() {
	c.underWay = false
	if c.coolings++; c.coolings == c.totalCoolings() {
		c.b.End(search.StopFinalTemp)
	}
}

// metropolis reports whether to make a move that raises the value by rise. The
// threshold is an exponential draw plus the move's log Hastings factor h. Such a
// draw exceeds a with probability exp(−a), so the move is made with probability
// min(1, exp(h − rise/temperature)), and no exponential need be computed. A rise
// of +Inf or NaN is refused.
func metropolis(rise, temperature, threshold float64) bool { return rise <= temperature*threshold }
