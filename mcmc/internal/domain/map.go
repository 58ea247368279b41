// Package domain maps the unbounded scale on which samplers move onto the user's
// parameters, which may be bounded or periodic.
package domain

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo"
)

// A Map has an interval for each parameter. The nil Map is the identity.
type Map []Interval

// New returns the map onto a valid box, or nil if that has no finite limit. The
// listed parameters are periodic, and must have two.
func New(box montecarlo.Box, periodicParams []int) Map {
	m, bounded := make(Map, box.Dim()), false
	for i := range m {
		m[i] = newInterval(box.Lower[i], box.Upper[i])
		bounded = bounded || m[i].kind != unbounded
	}
	for _, i := range periodicParams {
		l := &m[i]
		l.kind, l.innerLower, l.innerUpper = periodic, l.Lower, l.Upper
	}
	if !bounded {
		return nil
	}
	return m
}

// CentreFarLimits centres each interval whose limits lie either side of 0, more than
// ratio times as far from it as the starts are, or as 1 is if that is less. It
// reports whether there were any.
func (m Map) CentreFarLimits(starts [][]float64, ratio float64) (centred bool) {
	for i := range m {
		l, size := &m[i], 0.0
		for _, x := range starts {
			size = max(size, math.Abs(x[i]))
		}
		reach := min(-l.Lower, l.Upper)
		if l.kind != unbounded && l.kind != periodic && reach > ratio*min(cmp.Or(size, 1), 1) {
			l.centre(min(max(size, 1), reach))
			centred = true
		}
	}
	return centred
}

// ToUser sets x from the free point u and returns the log of the Jacobian.
func (m Map) ToUser(x, u []float64) (logJacobian float64) {
	if m == nil {
		copy(x, u)
	}
	x, u = x[:len(m)], u[:len(m)]
	for i := range m {
		var term float64
		x[i], _, term, _ = m[i].toUser(u[i])
		logJacobian += term
	}
	return logJacobian
}

// Derivatives is ToUser that also sets, for each parameter, dx/du and the derivative
// of the result. The Map must not be nil.
func (m Map) Derivatives(x, slope, dLogJacobian, u []float64) (logJacobian float64) {
	for i := range m {
		var term float64
		x[i], slope[i], term, dLogJacobian[i] = m[i].toUser(u[i])
		logJacobian += term
	}
	return logJacobian
}

// ToFree sets u from the user's point x.
func (m Map) ToFree(u, x []float64) {
	copy(u, x)
	for i := range m {
		u[i] = m[i].ToFree(x[i])
	}
}

// FreeSpacing returns about how far coordinate i of the free point must move from v
// for the user's parameter to change.
func (m Map) FreeSpacing(i int, v float64) float64 {
	if m == nil {
		return 0x1p-53 * math.Abs(v)
	}
	x, slope, _, _ := m[i].toUser(v)
	return m[i].Spacing(x) / math.Abs(slope)
}

// StepInside sets dst to x, with each parameter that is on a limit moved inward by a
// share of the way to the middle, or of the limit's size or 1 if that is less. It
// reports whether there were any.
func (m Map) StepInside(dst, x []float64, share float64) (moved bool) {
	copy(dst, x)
	for i := range m {
		if l := &m[i]; l.kind != periodic && (x[i] == l.Lower || x[i] == l.Upper) {
			step := share * min(l.Upper/2-l.Lower/2, max(math.Abs(x[i]), 1))
			if x[i] == l.Upper {
				step = -step
			}
			dst[i], moved = l.Inward(x[i]+step), true
		}
	}
	return moved
}
