package domain

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// A Change replaces the plain map of an axis. The zero value leaves it.
type Change struct {
	Shape
	Ends [2]End // the lower and the upper
	// Hole is two log odds, between which the integrand counts as faded too.
	Hole [2]float64
}

// A Shape takes u through its Grading to t, and then to the log odds
//
//	Shift + (1 + Extra[0])·log t − (1 + Extra[1])·log(1 − t).
//
// Near an end the distance is thus a power of t, which cancels a singularity there
// or a power tail, and spreads the points over many decades (Korobov's substitution;
// Davis and Rabinowitz, "Methods of Numerical Integration", 1984).
type Shape struct {
	Extra [2]float64 // what each end's power exceeds 1 by
	// Shift is the logarithm of the scale of an infinite axis. On the whole line it
	// is applied to x, not to the log odds.
	Shift   float64
	Grading Grading
}

// Plain reports whether the axis keeps its plain map.
func (ch *Change) Plain() bool {
	return ch.Extra == [2]float64{} && ch.Shift == 0 && len(ch.Grading) == 0 && !ch.Ends[0].Noisy && !ch.Ends[1].Noisy
}

func (ch *Change) fades() bool {
	return ch.Ends[0].Fades || ch.Ends[1].Fades || ch.Hole[0] < ch.Hole[1]
}

// An End is what is known of the integrand toward one limit of an axis.
type End struct {
	// Unless the axis is Plain, no point is evaluated beyond the log odds ±Depth,
	// where zero means MaxDepth. The mass per unit of log odds is taken to fall
	// from there as exp(−Rate·distance), where zero means 1, as for a constant.
	Depth, Rate float64
	Noisy       bool // beyond Depth the values are rounding errors, which no point may meet
	// If the integrand Fades, it is negligible from the log odds Fade outward.
	Fades bool
	Fade  float64
}

// MaxDepth is the log odds that points keep within, far from underflow.
const MaxDepth = 600

// nearEnd is the log odds beyond which rounding a point moves it noticeably.
const nearEnd = 8

// changed is At for an axis that is not Plain.
func (a *Axis) changed(u float64) (x, weight float64) {
	t, weight := a.Grading.at(u)
	t = min(max(t, rule.Margin), 1-rule.Margin)
	p, q := 1+a.Extra[0], 1+a.Extra[1]
	l, weight := p*math.Log(t)-q*math.Log(1-t), weight*(p/t+q/(1-t))
	if a.Whole() {
		var slope float64
		l, slope = scaleLine(l, a.Shift)
		weight *= slope
	} else {
		l += a.Shift
	}
	end := &a.Ends[0]
	if l > 0 {
		end = &a.Ends[1]
	}
	depth := cmp.Or(end.Depth, MaxDepth)
	x, slope := a.AtLogOdds(min(max(l, -depth), depth))
	if math.Abs(l) > nearEnd {
		// The value at x stands for the one at l, which may be far beyond it.
		actual := a.LogOdds(x)
		_, slope = a.AtLogOdds(actual)
		weight *= simd.Exp(-cmp.Or(end.Rate, 1) * (math.Abs(l) - math.Abs(actual)))
	}
	return x, weight * slope
}

// scaleLine returns the log odds of the point of the whole line that is exp(shift)
// times the one at l, and their derivative by l.
func scaleLine(l, shift float64) (_, slope float64) {
	const exponential = 20 // from here on, sinh is half of exp to the last bit
	switch {
	case shift == 0:
		return l, 1
	case math.Abs(l) > exponential && math.Abs(l)+shift > exponential:
		return math.Copysign(math.Abs(l)+shift, l), 1
	}
	x, scale := sinh(l), simd.Exp(shift)
	return math.Asinh(scale * x), scale * math.Hypot(1, x) / math.Hypot(1, scale*x)
}

// Unstretch returns the log odds of the t that the shape takes to the log odds l.
func (a *Axis) Unstretch(l float64) float64 {
	if a.Whole() {
		l, _ = scaleLine(l, -a.Shift)
	} else {
		l -= a.Shift
	}
	// In s, the log odds of t, the map is convex or concave, with a slope between p
	// and q. So Newton's method converges from anywhere.
	p, q, s := 1+a.Extra[0], 1+a.Extra[1], 0.0
	for range 50 {
		odds := simd.Exp(-math.Abs(s))
		image, t := (q-p)*math.Log1p(odds)+p*min(s, 0)+q*max(s, 0), 1/(1+odds)
		if s < 0 {
			t *= odds
		}
		step := (l - image) / (p + (q-p)*t)
		if !check.Finite(step) {
			return l
		}
		if s += step; math.Abs(step) < 1e-8 { // the next would be its square
			break
		}
	}
	return s
}

func (ch *Change) code(c *checkpoint.Codec) {
	within := func(v *float64, least, most float64) {
		c.Float(v)
		c.Check(least <= *v && *v <= most, "a change of variables is impossible")
	}
	within(&ch.Shift, -MaxDepth, MaxDepth)
	for side := range ch.Ends {
		e := &ch.Ends[side]
		within(&ch.Extra[side], 0, 1e6)
		within(&e.Depth, 0, 2*MaxDepth)
		within(&e.Rate, 0, 1e6)
		c.Bool(&e.Noisy)
		c.Bool(&e.Fades)
		c.Float(&e.Fade)
	}
	c.Floats(ch.Hole[:])
	ch.Grading.code(c)
}
