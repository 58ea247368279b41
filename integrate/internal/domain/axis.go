package domain

import (
	"math"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// An Axis is one dimension of a box.
//
// Its plain map takes u in (0, 1) to x: linearly between finite limits, and with
// tails like Cauchy's toward an infinite one. A position is often given by its log
// odds, log(u/(1 − u)), which tells points apart however near they are to an end,
// and in which a power law at either end is a straight line.
type Axis struct {
	index        int
	Lower, Upper float64
	Change
}

// Finite reports whether both limits are.
func (a *Axis) Finite() bool { return check.Finite(a.Lower) && check.Finite(a.Upper) }

// Whole reports whether the axis is the whole line.
func (a *Axis) Whole() bool { return !check.Finite(a.Lower) && !check.Finite(a.Upper) }

// At maps u in (0, 1) onto the axis. It also returns the derivative, less any
// constant factor that is in the domain's volume.
func (a Axis) At(u float64) (x, slope float64) {
	if a.Plain() {
		return a.plain(u)
	}
	return a.changed(min(max(u, rule.Margin), 1-rule.Margin))
}

// Invert undoes At.
func (a Axis) Invert(x float64) float64 {
	switch {
	case !a.Plain():
		return a.Grading.invert(Logistic(a.Unstretch(a.LogOdds(x))))
	case a.Finite():
		return (x/2 - a.Lower/2) / (a.Upper/2 - a.Lower/2)
	case check.Finite(a.Lower):
		return 1 / (1 + reach(a.Lower)/(x-a.Lower))
	case check.Finite(a.Upper):
		return 1 / (1 + (a.Upper-x)/reach(a.Upper))
	}
	return 0.5 + x/(2+2*math.Hypot(1, x))
}

// place is At for every stride-th value of x, and multiplies the weights by the
// derivatives. The commonest maps have loops of their own, in which they are inlined.
func (a *Axis) place(x []float64, stride int, weights []float64) {
	least, most := a.inward()
	var v, slope float64
	switch lower, scale := a.Lower, reach(a.Lower); {
	case !a.Plain():
		for i := range weights {
			x[i*stride], slope = a.changed(x[i*stride])
			weights[i] *= slope
		}
	case a.Whole():
		for i := range weights {
			x[i*stride], slope = wholeLine(x[i*stride])
			weights[i] *= slope
		}
	case math.IsInf(a.Upper, 1):
		for i := range weights {
			v, slope = halfLine(x[i*stride], 1-x[i*stride], scale)
			x[i*stride] = min(max(lower+v, least), most)
			weights[i] *= slope
		}
	default:
		for i := range weights {
			v, slope = a.plain(x[i*stride])
			x[i*stride] = min(max(v, least), most)
			weights[i] *= slope
		}
	}
}

func (a *Axis) plain(u float64) (x, slope float64) {
	switch v := 1 - u; {
	case a.Finite():
		return v*a.Lower + u*a.Upper, 1
	case check.Finite(a.Lower):
		x, slope = halfLine(u, v, reach(a.Lower))
		return a.Lower + x, slope
	case check.Finite(a.Upper):
		x, slope = halfLine(v, u, reach(a.Upper))
		return a.Upper - x, slope
	}
	return wholeLine(u)
}

// halfLine returns the distance from the finite limit, where u is 0 and v is 1.
func halfLine(u, v, scale float64) (distance, slope float64) { return scale * u / v, scale / (v * v) }

func wholeLine(u float64) (x, slope float64) {
	v := 1 - u
	return (u - 0.5) / (u * v), (u*u + v*v) / (2 * u * u * v * v)
}

// reach is how far from the limit of a half-line its middle point lies: 1,
// unless the limit is so large that such steps are of no account.
func reach(limit float64) float64 { return max(1, math.Abs(limit)/1024) }

// inward returns the outermost points of the plain map. Next to a limit of 0 they
// stop short of the numbers whose powers underflow.
func (a Axis) inward() (least, most float64) {
	least, most = math.Nextafter(a.Lower, a.Upper), math.Nextafter(a.Upper, a.Lower)
	if step := (a.Upper - a.Lower) * 0x1p-64; check.Finite(step) {
		return max(least, a.Lower+step), min(most, a.Upper-step)
	}
	return least, most
}

// AtLogOdds returns the point, strictly inside the axis, whose log odds are nearest
// to l. It also returns the derivative by l, in the units of At's.
func (a *Axis) AtLogOdds(l float64) (x, slope float64) {
	switch {
	case a.Finite():
		odds := simd.Exp(-math.Abs(l))
		near := odds / (1 + odds)
		gap := 2 * near * (a.Upper/2 - a.Lower/2)
		if x, slope = a.Lower+gap, near/(1+odds); l > 0 {
			x = a.Upper - gap
		}
	case check.Finite(a.Lower):
		slope = reach(a.Lower) * simd.Exp(l)
		x = a.Lower + slope
	case check.Finite(a.Upper):
		slope = reach(a.Upper) * simd.Exp(-l)
		x = a.Upper - slope
	default:
		x = sinh(l)
		slope = math.Hypot(1, x)
	}
	switch {
	case x <= a.Lower:
		x = math.Nextafter(a.Lower, a.Upper)
	case x >= a.Upper:
		x = math.Nextafter(a.Upper, a.Lower)
	}
	return x, slope
}

// LogOdds undoes AtLogOdds.
func (a *Axis) LogOdds(x float64) float64 {
	switch {
	case a.Finite():
		return math.Log((x/2 - a.Lower/2) / (a.Upper/2 - x/2))
	case check.Finite(a.Lower):
		return math.Log((x - a.Lower) / reach(a.Lower))
	case check.Finite(a.Upper):
		return -math.Log((a.Upper - x) / reach(a.Upper))
	}
	return math.Asinh(x)
}

// Scale returns the derivative of x by its log odds.
func (a *Axis) Scale(x float64) float64 {
	_, slope := a.AtLogOdds(a.LogOdds(x))
	if a.Finite() {
		return 2 * slope * (a.Upper/2 - a.Lower/2)
	}
	return slope
}

// Logistic returns the u whose log odds are l.
func Logistic(l float64) float64 { return 1 / (1 + simd.Exp(-l)) }

func sinh(l float64) float64 {
	e := math.Expm1(math.Abs(l))
	return math.Copysign(e/2*(1+1/(e+1)), l)
}
