package domain

import (
	"math"

	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
	"github.com/montecarlo/montecarlo/rng"
)

// A periodic parameter is unrolled onto the line, and its density is multiplied by a
// window whose copies, a period apart, sum to 1. So the target is proper, any kernel
// can sample it, and wrapping the draws gives exactly the distribution on the circle.
// The window is the difference of two logistic steps. Wherever it is, the draws are
// right; but a chain mixes well only if its mode is far from the window's ends.

// windowSharpness is the period over the width of a step. A copy of the middle has
// the weight e⁻⁸, and the steps are about as stiff as the ends of a logit.
const windowSharpness = 16

func (l *Interval) period() float64 { return l.Upper - l.Lower }

var twiceCoshHalf = 2 * math.Cosh(windowSharpness/2)

// logWindow returns the log of the window at v, up to a constant, and its derivative.
func (l *Interval) logWindow(v float64) (value, slope float64) {
	// The window is in proportion to 1/(cosh t + cosh(sharpness/2)).
	rate := windowSharpness / l.period()
	t := rate * (v - l.window)
	e := math.Exp(-math.Abs(t))
	sum := 1 + e*(e+twiceCoshHalf)
	return -math.Abs(t) - math.Log(sum), -math.Copysign(rate*(1-e*e)/sum, t)
}

// Wrap returns the copy of a periodic x from Lower to Upper.
func (l *Interval) Wrap(x float64) float64 {
	if l.Lower <= x && x < l.Upper {
		return x
	}
	return arith.Clamp(x-l.period()*math.Floor((x-l.Lower)/l.period()), l.Lower, l.Upper)
}

// nearest returns the copy of x that is nearest to a point.
func (l *Interval) nearest(x, to float64) float64 {
	return x - l.period()*math.Round((x-to)/l.period())
}

// DrawFree is ToFree for an x that was drawn on the user's scale. For a periodic one
// it picks a copy by the window's weights.
func (l *Interval) DrawFree(r *rng.Rand, x float64) float64 {
	if l.kind != periodic {
		return l.ToFree(l.Inward(x))
	}
	logistic := math.Log(r.ExpFloat64() / r.ExpFloat64())
	return l.nearest(x, l.window+logistic*l.period()/windowSharpness)
}

// Window returns the middle of the window, to be read or set.
func (l *Interval) Window() *float64 { return &l.window }

// A Resultant is the sum of unit vectors at some points of a circle.
type Resultant struct{ Cos, Sin, Count float64 }

// Add adds a value of the periodic parameter l.
func (s *Resultant) Add(l *Interval, x float64) {
	sin, cos := math.Sincos(2 * math.Pi * (x - l.Lower) / l.period())
	s.Cos, s.Sin, s.Count = s.Cos+cos, s.Sin+sin, s.Count+1
}

// mean returns the circular mean.
func (s *Resultant) mean(l *Interval) float64 {
	return l.Wrap(l.Lower + math.Atan2(s.Sin, s.Cos)/(2*math.Pi)*l.period())
}

// Recentre returns l with its window around the mean of the points, on the copy that
// is nearest to v. It returns false if there is no need: they are spread round the
// circle, or the window is about right.
func (l *Interval) Recentre(points Resultant, v float64) (Interval, bool) {
	const leastConcentration, leastShift = 0.3, 1.0 / 16
	moved := *l
	moved.window = l.nearest(points.mean(l), v)
	return moved, math.Hypot(points.Cos, points.Sin) > leastConcentration*points.Count &&
		math.Abs(moved.window-l.window) > leastShift*l.period()
}

// Carry returns the free coordinate under the interval to of the point that has v
// under l, and the change of its log Jacobian.
func (l *Interval) Carry(v float64, to *Interval) (carried, change float64) {
	carried = to.ToFree(v)
	before, _ := l.logWindow(v)
	after, _ := to.logWindow(carried)
	return carried, after - before
}

// Unwrap returns copies of the draws of a periodic parameter, in the period that is
// centred on their circular mean.
func (l *Interval) Unwrap(chains [][]float64) [][]float64 {
	var all Resultant
	for _, c := range chains {
		for _, x := range c {
			all.Add(l, x)
		}
	}
	mean, unwrapped := all.mean(l), make([][]float64, len(chains))
	for k, c := range chains {
		unwrapped[k] = make([]float64, len(c))
		for t, x := range c {
			unwrapped[k][t] = l.nearest(x, mean)
		}
	}
	return unwrapped
}
