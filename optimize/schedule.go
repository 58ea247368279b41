package optimize

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/optimize/internal/anneal"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
)

// A Schedule says how an annealer cools. A cooling is a series of stages, each
// of some steps at one temperature. It ends when its share of the budget is
// used, or when the schedule falls below the final temperature.
type Schedule interface {
	// Temperature returns the temperature of a stage: a finite number, 0 or
	// more. For a search to resume exactly, it must depend on s alone.
	Temperature(s Stage) float64
}

// A Stage is what a [Schedule] is told of the stage that is about to begin.
type Stage struct {
	// Index counts the stages of this cooling from 0.
	Index int64
	// Fraction is the share of the cooling's budget that is used: 0 in the
	// first stage and 1 in the last.
	Fraction float64
	// Initial and Final are the annealer's temperatures, given or found.
	Initial, Final float64
	// Previous is the temperature of the stage before, StdDev the standard
	// deviation of the current value in it, and Acceptance the share of its
	// moves that were made. They are 0 for the first stage.
	Previous, StdDev, Acceptance float64
}

// ScheduleFunc makes a [Schedule] of a function.
type ScheduleFunc func(s Stage) float64

// Temperature returns f(s).
func (f ScheduleFunc) Temperature(s Stage) float64 { return f(s) }

// GeometricCooling multiplies the temperature by the same factor at each stage
// (Kirkpatrick, Gelatt and Vecchi 1983).
type GeometricCooling struct {
	// Factor is below 1. Zero means the one that reaches the final temperature
	// as the budget ends.
	Factor float64
}

// Temperature implements [Schedule].
func (g GeometricCooling) Temperature(s Stage) float64 {
	switch {
	case s.Index == 0:
		return s.Initial
	case g.Factor != 0:
		return s.Previous * g.Factor
	}
	return s.between(s.Fraction)
}

func (g GeometricCooling) check() error {
	if g.Factor >= 0 && g.Factor < 1 {
		return nil
	}
	return field.Bad("GeometricCooling.Factor", g.Factor, "0 or more and below 1")
}

// stages returns the number of stages in which the temperature falls by a ratio.
func (g GeometricCooling) stages(ratio float64) float64 {
	if g.Factor == 0 {
		return anneal.DefaultStages
	}
	return 2 + math.Log(ratio)/math.Log(g.Factor)
}

// between returns the temperature a share u of the way from Initial to Final,
// on a logarithmic scale.
func (s Stage) between(u float64) float64 {
	if s.Initial <= s.Final {
		return s.Initial
	}
	return max(s.Final, s.Initial*math.Pow(s.Final/s.Initial, u))
}

// LogarithmicCooling gives stage k the temperature Initial·ln 2/ln(2+k), so an
// initial temperature of c/ln 2 gives the textbook's c/ln(1+k) for k = 1, 2, ….
// It finds the optimum in the limit if c is large enough (Hajek 1988), but is
// too slow to settle on it within any real budget.
type LogarithmicCooling struct{}

// Temperature implements [Schedule].
func (LogarithmicCooling) Temperature(s Stage) float64 {
	return s.Initial * (math.Ln2 / math.Log(2+float64(s.Index)))
}

// LinearCooling falls in a straight line, to reach the final temperature as the
// budget ends.
type LinearCooling struct{}

// Temperature implements [Schedule].
func (LinearCooling) Temperature(s Stage) float64 {
	return s.Final + (s.Initial-s.Final)*(1-s.Fraction)
}

// AdaptiveCooling slows down where the value fluctuates most, which is where
// the search settles on a basin. It multiplies the temperature T by
// exp(−Rate·T/StdDev), but by no less than a half (Huang, Romeo and
// Sangiovanni-Vincentelli 1986). It needs many steps at each temperature.
type AdaptiveCooling struct {
	// Rate is the fall of the mean value from stage to stage, in standard
	// deviations. Zero means 0.3.
	Rate float64
}

// Temperature implements [Schedule].
func (a AdaptiveCooling) Temperature(s Stage) float64 {
	switch {
	case s.Index == 0:
		return s.Initial
	case s.StdDev > 0:
		return s.Previous * max(0.5, math.Exp(-cmp.Or(a.Rate, 0.3)*s.Previous/s.StdDev))
	}
	return s.Previous / 2
}

func (a AdaptiveCooling) check() error { return field.NonNegative("AdaptiveCooling.Rate", a.Rate) }

// checkCooling checks the fields that all annealers have, any of which may be
// zero. The owner is the name of their struct.
func checkCooling(owner string, schedule Schedule, initial, final float64) error {
	if err := field.Optional(owner+".Schedule", schedule, "a schedule"); err != nil {
		return err
	}
	if s, ok := schedule.(interface{ check() error }); ok {
		if err := s.check(); err != nil {
			return err
		}
	}
	if initial > 0 && final > initial {
		return field.Bad(owner+".FinalTemp", final, "no more than InitialTemp")
	}
	return cmp.Or(field.NonNegative(owner+".InitialTemp", initial), field.NonNegative(owner+".FinalTemp", final))
}
