package mcmc

import (
	"fmt"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
)

// bounds maps the free scale on which methods move to the user's box.
type bounds []limits

// limits are the bounds of one parameter.
type limits struct{ lower, upper float64 }

func newBounds(box montecarlo.Box, dim int) (bounds, error) {
	if len(box.Lower) == 0 && len(box.Upper) == 0 {
		return nil, nil
	}
	if err := box.Validate(); err != nil {
		return nil, fmt.Errorf("mcmc: Bounds: %w", err)
	}
	if box.Dim() != dim {
		return nil, pkg.Invalid("Bounds has %d dimensions for %d parameters", box.Dim(), dim)
	}
	b, bounded := make(bounds, dim), false
	for i := range b {
		b[i] = limits{box.Lower[i], box.Upper[i]}
		bounded = bounded || check.Finite(b[i].lower) || check.Finite(b[i].upper)
	}
	if !bounded {
		return nil, nil
	}
	return b, nil
}

// toFree returns the free coordinate of an x strictly inside the limits.
func (l limits) toFree(x float64) float64 {
	switch hasLower, hasUpper := check.Finite(l.lower), check.Finite(l.upper); {
	case hasLower && hasUpper:
		return logDistance(x, l.lower) - logDistance(l.upper, x)
	case hasLower:
		return logDistance(x, l.lower)
	case hasUpper:
		return logDistance(l.upper, x)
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

// toUser returns the x for the free coordinate u, the slope dx/du, and the
// logarithm of its size (up to a constant) with that logarithm's derivative.
func (l limits) toUser(u float64) (x, slope, logJacobian, dLogJacobian float64) {
	switch hasLower, hasUpper := check.Finite(l.lower), check.Finite(l.upper); {
	case hasLower && hasUpper:
		// Measuring from the nearer limit keeps the digits that matter there.
		e := math.Exp(-math.Abs(u))
		near, halfWidth := e/(1+e), l.upper/2-l.lower/2
		gap := 2 * near * halfWidth
		x, dLogJacobian = l.lower+gap, 1-2*near
		if u > 0 {
			x, dLogJacobian = l.upper-gap, -dLogJacobian
		}
		slope, logJacobian = gap*(1-near), -math.Abs(u)-2*math.Log1p(e)
	case hasLower:
		slope, logJacobian, dLogJacobian = math.Exp(u), u, 1
		x = l.lower + slope
	case hasUpper:
		slope, logJacobian, dLogJacobian = -math.Exp(u), u, 1
		x = l.upper + slope
	default:
		return u, 1, 0, 0
	}
	return l.inward(x), slope, logJacobian, dLogJacobian
}

// inward moves an x that has rounded to a limit just inside it: a density is often
// infinite on the limit itself.
func (l limits) inward(x float64) float64 {
	switch {
	case x == l.lower && check.Finite(x):
		return math.Nextafter(x, l.upper)
	case x == l.upper && check.Finite(x):
		return math.Nextafter(x, l.lower)
	}
	return x
}

// toUser sets x from the free point u and returns the log of the Jacobian.
func (b bounds) toUser(x, u []float64) (logJacobian float64) {
	if b == nil {
		copy(x, u)
	}
	for i, l := range b {
		var term float64
		x[i], _, term, _ = l.toUser(u[i])
		logJacobian += term
	}
	return logJacobian
}

// toFree sets u from the user's point x.
func (b bounds) toFree(u, x []float64) {
	copy(u, x)
	for i, l := range b {
		u[i] = l.toFree(x[i])
	}
}
