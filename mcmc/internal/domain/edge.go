package domain

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
)

// A density that is infinite on a limit can have much of its mass nearer to it than
// float64 can tell: Beta(0.05, 0.05) has 8% within 2⁻⁵³ of 1. The free coordinate
// does tell such points apart. So within a thin edge, the log density is continued
// as a power of the distance from the limit, fitted just outside that edge.
const (
	// An edge is edgeFloats floats wide, so that rounding inside the user's function
	// matters little where the power is fitted. Beside 0 it is leastEdge wide, which
	// keeps a gradient such as 1/x finite.
	edgeFloats, leastEdge = 1 << 12, 1e-290
	// In a narrow interval it is edgeShare of the width, so that the rest of the density
	// is level across the nodes, but no less than leastEdgeFloats floats.
	edgeShare, leastEdgeFloats = 0x1p-20, 16
	// The power is measured between 1, nodeRatio and nodeRatio² edge widths from the
	// limit. The two measures must agree to powerTolerance.
	nodeRatio, powerTolerance = 16, 0.01
	// A log density is inexact if the change of the power could move it this much.
	extrapolationTolerance = 0.1
)

func (l *Interval) edgeWidth(limit float64) float64 {
	if limit == 0 {
		return leastEdge
	}
	_, exponent := math.Frexp(limit)
	spacing := math.Ldexp(1, exponent-53)
	return max(arith.Clamp(edgeShare*(l.Upper-l.Lower), leastEdgeFloats*spacing, edgeFloats*spacing), leastEdge)
}

// hasRoomAt reports whether the interval is far wider than the nodes at a finite limit.
func (l *Interval) hasRoomAt(limit float64) bool {
	return l.Upper-l.Lower > nodeRatio*nodeRatio*nodeRatio*l.edgeWidth(limit)
}

// inner returns the inner end of the edge at a limit. Where there is no room to fit a
// power, the edge is the one float that stands for all points nearer to the limit.
func (l *Interval) inner(limit, other float64) float64 {
	switch {
	case !check.Finite(limit):
		return limit
	case l.hasRoomAt(limit):
		return limit + math.Copysign(l.edgeWidth(limit), other-limit)
	}
	return math.Nextafter(l.Inward(limit), other)
}

func (l *Interval) nearerLimit(x float64) float64 {
	if x-l.Lower < l.Upper-x {
		return l.Lower
	}
	return l.Upper
}

func (l *Interval) inEdge(x float64) bool { return x < l.innerLower || x > l.innerUpper }

// node returns the point that is the given number of edge widths from the limit that
// x is nearer to, and the log of that distance.
func (l *Interval) node(x, widths float64) (node, logGap float64) {
	if l.nearerLimit(x) == l.Lower {
		node = l.Lower + widths*l.edgeWidth(l.Lower)
		return node, math.Log(node - l.Lower)
	}
	node = l.Upper - widths*l.edgeWidth(l.Upper)
	return node, math.Log(l.Upper - node)
}

// logGap returns the log of the exact distance from the nearer limit, and its
// derivative.
func (l *Interval) logGap(v float64) (value, slope float64) {
	u := l.offset + l.rate*v
	if l.kind != twoSided {
		return u, l.rate
	}
	e := math.Exp(-math.Abs(u))
	return logDistance(l.Upper, l.Lower) - math.Abs(u) - math.Log1p(e), -math.Copysign(l.rate/(1+e), u)
}

// InEdge reports whether the user's point x calls for [Extrapolator.LogProb].
func (m Map) InEdge(x []float64) bool {
	for i := range m {
		if m[i].inEdge(x[i]) {
			return true
		}
	}
	return false
}

// Coarse reports whether x is so near a limit that rounding would spoil a finite
// difference on the free scale.
func (m Map) Coarse(x []float64) bool {
	const widths = 1 << 20
	for i := range m {
		if l := &m[i]; x[i]-l.Lower < widths*(l.innerLower-l.Lower) || l.Upper-x[i] < widths*(l.Upper-l.innerUpper) {
			return true
		}
	}
	return false
}

// An Extrapolator evaluates a density in the edges of a map.
type Extrapolator struct {
	m Map
	// target returns the log density at a user's point, and sets grad unless that is
	// nil. It leaves x as it is.
	target func(grad, x []float64) float64

	x, base, slope, unused, baseGrad, nodeGrad []float64
}

// NewExtrapolator returns the extrapolator of the target.
func NewExtrapolator(m Map, target func(grad, x []float64) float64) *Extrapolator {
	e := &Extrapolator{m: m, target: target}
	for _, v := range []*[]float64{&e.x, &e.base, &e.slope, &e.unused, &e.baseGrad, &e.nodeGrad} {
		*v = arith.NewVector(len(m))
	}
	return e
}

// LogProb returns the log density at the free point u, without the Jacobian. Unless
// grad is nil, it sets that to the derivatives in u. It calls the target once, and
// twice more for each parameter that is in an edge.
//
// If the density is no power of the distance, it is taken at the rounded point.
// The value is inexact if either way may be far out, or the density is improper.
func (e *Extrapolator) LogProb(grad, u []float64) (logp float64, inexact bool) {
	e.m.Derivatives(e.x, e.slope, e.unused, u)
	logp, inexact, ok := e.byPowers(grad, u)
	if ok {
		return logp, inexact
	}
	logp = e.target(grad, e.x)
	for i := range grad {
		grad[i] *= e.slope[i]
	}
	for i := range e.m {
		l := &e.m[i]
		inexact = inexact || e.x[i] == l.Inward(l.Lower) || e.x[i] == l.Inward(l.Upper)
	}
	return logp, inexact
}

func (e *Extrapolator) byPowers(grad, u []float64) (logp float64, inexact, ok bool) {
	baseGrad, nodeGrad := e.baseGrad, e.nodeGrad
	if grad == nil {
		baseGrad, nodeGrad = nil, nil
	}
	for i, x := range e.x {
		l := &e.m[i]
		if e.base[i] = x; l.inEdge(x) {
			if !l.hasRoomAt(l.nearerLimit(x)) {
				return 0, false, false
			}
			e.base[i], _ = l.node(x, 1)
		}
	}
	base := e.target(baseGrad, e.base)
	if !check.Finite(base) {
		return 0, false, false
	}
	logp = base
	for i := range grad {
		grad[i] = baseGrad[i] * e.slope[i]
	}
	for i, x := range e.x {
		l := &e.m[i]
		if !l.inEdge(x) {
			continue
		}
		var values, logGaps [3]float64
		e.base[i], logGaps[2] = l.node(x, nodeRatio*nodeRatio)
		values[2] = e.target(nil, e.base)
		e.base[i], logGaps[1] = l.node(x, nodeRatio)
		values[1] = e.target(nodeGrad, e.base)
		e.base[i], logGaps[0] = l.node(x, 1)
		step := logGaps[1] - logGaps[0]
		power := (values[1] - base) / step
		drift := math.Abs((values[2]-values[1])/(logGaps[2]-logGaps[1]) - power)
		if steady := drift < powerTolerance; !steady {
			return 0, false, false
		}
		logGap, dLogGap := l.logGap(u[i])
		depth := logGap - logGaps[0]
		logp += power * depth
		inexact = inexact || drift/step*depth*depth/2 > extrapolationTolerance || power < -1+1e-9
		for j := range grad {
			if j == i {
				grad[j] = power * dLogGap
			} else if !e.m[j].inEdge(e.x[j]) { // the power may depend on this parameter
				grad[j] += (nodeGrad[j] - baseGrad[j]) / step * depth * e.slope[j]
			}
		}
	}
	return logp, inexact, true
}
