package domain

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/check"
)

// An Interval is the range of one parameter x, and the map onto it from a free
// coordinate v. For a bounded parameter, u = offset + rate·v is the logarithm of the
// distance from its one limit, or the logit between two.
type Interval struct {
	Lower, Upper float64
	kind         kind

	offset, rate float64 // 0 and 1 unless it is centred
	// If it is centred, unit is |dx/dv| at v = 0, where x is 0. The shares, which sum
	// to 1, are in proportion to the reciprocals of the limits.
	unit, lowerShare, upperShare float64

	// Between these and the limits, float64 is too coarse: see Extrapolator.
	innerLower, innerUpper float64

	window float64 // the middle of a periodic parameter's window
}

type kind int

const (
	unbounded kind = iota
	lowerOnly
	upperOnly
	twoSided
	periodic
)

func newInterval(lower, upper float64) Interval {
	l := Interval{Lower: lower, Upper: upper, rate: 1}
	if check.Finite(lower) {
		l.kind += lowerOnly
	}
	if check.Finite(upper) {
		l.kind += upperOnly
	}
	l.innerLower, l.innerUpper = l.inner(lower, upper), l.inner(upper, lower)
	return l
}

// TwoSided reports whether both limits are finite and are not joined.
func (l *Interval) TwoSided() bool { return l.kind == twoSided }

// Periodic reports whether the limits are the same point of a circle.
func (l *Interval) Periodic() bool { return l.kind == periodic }

// centre shifts and scales the free coordinate so that x ≈ ±unit·v near 0, which must
// lie inside. Measured from a limit that is far away, a small x would lose its digits.
func (l *Interval) centre(unit float64) {
	l.offset = l.logOrLogit(0)
	below, above := -l.Lower, l.Upper
	l.unit, l.rate = unit, unit/below+unit/above
	l.lowerShare, l.upperShare = 1/(1+below/above), 1/(1+above/below)
}

// ToFree returns the free coordinate of an x that is strictly inside, or periodic.
func (l *Interval) ToFree(x float64) float64 {
	switch {
	case l.kind == periodic:
		return l.nearest(x, l.window)
	case l.unit > 0 && l.Lower/2 < x && x < l.Upper/2:
		v := x / l.unit * (l.lowerShare*overArgument(math.Log1p, -x/l.Lower) + l.upperShare*overArgument(math.Log1p, -x/l.Upper))
		if l.kind == upperOnly {
			return -v
		}
		return v
	}
	return (l.logOrLogit(x) - l.offset) / l.rate
}

// overArgument returns f(t)/t, for an f that is near t when t is small.
func overArgument(f func(float64) float64, t float64) float64 {
	if math.Abs(t) < 0x1p-54 {
		return 1
	}
	return f(t) / t
}

func (l *Interval) logOrLogit(x float64) float64 {
	switch l.kind {
	case twoSided:
		return logDistance(x, l.Lower) - logDistance(l.Upper, x)
	case lowerOnly:
		return logDistance(x, l.Lower)
	case upperOnly:
		return logDistance(l.Upper, x)
	}
	return x
}

// logDistance returns log(a − b), even if the difference overflows.
func logDistance(a, b float64) float64 {
	if d := a - b; check.Finite(d) {
		return math.Log(d)
	}
	return math.Log(a/2-b/2) + math.Ln2
}

// toUser returns the x for the free coordinate v, the slope dx/dv, and the
// logarithm of its size (up to a constant) with that logarithm's derivative.
func (l *Interval) toUser(v float64) (x, slope, logJacobian, dLogJacobian float64) {
	w := l.rate * v
	switch u := l.offset + w; l.kind {
	case unbounded:
		return v, 1, 0, 0
	case periodic:
		logJacobian, dLogJacobian = l.logWindow(v)
		return l.Wrap(v), 1, logJacobian, dLogJacobian
	case twoSided:
		// Measuring from the nearer limit keeps the digits that matter there.
		e := math.Exp(-math.Abs(u))
		near, halfWidth := e/(1+e), l.Upper/2-l.Lower/2
		gap := 2 * near * halfWidth
		if e < 0x1p-1000 { // it is about to underflow, and the gap need not
			gap = 2 * math.Exp(math.Log(halfWidth)-math.Abs(u))
		}
		x, dLogJacobian = l.Lower+gap, 1-2*near
		if u > 0 {
			x, dLogJacobian = l.Upper-gap, -dLogJacobian
		}
		slope, logJacobian = gap*(1-near), -math.Abs(u)-2*math.Log1p(e)
	case lowerOnly:
		slope, logJacobian, dLogJacobian = math.Exp(u), w, 1
		x = l.Lower + slope
	case upperOnly:
		slope, logJacobian, dLogJacobian = -math.Exp(u), w, 1
		x = l.Upper + slope
	}
	if slope *= l.rate; l.unit > 0 && math.Abs(w) < 1 { // the same, without cancellation or overflow
		ratio := overArgument(math.Expm1, w)
		if l.kind == upperOnly {
			x, slope = -l.unit*v*ratio, -l.unit*(1+w*ratio)
		} else {
			divisor := 1 + l.upperShare*w*ratio
			x, slope = l.unit*v*ratio/divisor, l.unit*(1+w*ratio)/(divisor*divisor)
		}
	}
	if x == l.Lower || x == l.Upper { // which spares nearly every point a call
		x = l.Inward(x)
	}
	return x, slope, logJacobian, dLogJacobian * l.rate
}

// Inward moves an x that is on a limit just inside it: a density is often infinite
// on the limit itself.
func (l *Interval) Inward(x float64) float64 {
	switch {
	case x == l.Lower && check.Finite(x):
		return math.Nextafter(x, l.Upper)
	case x == l.Upper && check.Finite(x):
		return math.Nextafter(x, l.Lower)
	}
	return x
}

// Spacing returns about how far apart the values near x are that the map can give.
func (l *Interval) Spacing(x float64) float64 {
	v := l.ToFree(l.Inward(x))
	_, slope, _, _ := l.toUser(v)
	size := math.Abs(x) + math.Abs(v*slope)
	if l.unit == 0 && l.kind != unbounded && l.kind != periodic {
		size += min(x-l.Lower, l.Upper-x)
	}
	return 0x1p-53 * size
}
