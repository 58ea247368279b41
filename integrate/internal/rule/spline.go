package rule

import (
	"math"
	"slices"
	"sort"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// Bins is the number of equally likely intervals on an axis of a Spline.
const Bins = simd.SplinePieces

// A Spline is a smooth map of the unit cube onto itself, one axis at a time.
// It is never changed once it is made. A nil Spline is the identity.
type Spline struct {
	axes []*Curve // nil where an axis is left as it is
}

// A Curve maps [0, 1] onto itself. Its slope is the quadratic B-spline whose
// coefficients are the widths of its bins, mirrored at the ends. VEGAS takes the
// widths themselves for the slope, and the steps between them would spoil the
// convergence of evenly spread points.
type Curve struct {
	widths [Bins]float64
	// cubics holds, for each bin, the coefficients of x in the position within
	// the bin, the constant first.
	cubics [Bins][4]float64
}

// newCurve returns the Curve with the given widths, which must sum to 1.
func newCurve(widths *[Bins]float64) *Curve {
	c := &Curve{widths: *widths}
	edge, lost := 0.0, 0.0
	for k, w := range widths {
		before, after := widths[max(k-1, 0)], widths[min(k+1, Bins-1)]
		c.cubics[k] = [4]float64{edge + (w-before)/6, (before + w) / 2, (w - before) / 2, (before - 2*w + after) / 6}
		sum := edge + (w + lost) // compensated, so that the bins meet to the last bit
		edge, lost = sum, (w+lost)-(sum-edge)
	}
	return c
}

// After returns c after a rising function of [0, 1] onto itself, which inner
// gives at each k/Bins, in order.
func (c *Curve) After(inner func(k int) float64) *Curve {
	var widths [Bins]float64
	left := 0.0
	for k := range Bins - 1 {
		right, _ := c.At(inner(k + 1))
		// Bins stay wide enough to tell their points apart.
		right = min(max(right, left+narrowest), 1-float64(Bins-1-k)*narrowest)
		widths[k], left = right-left, right
	}
	widths[Bins-1] = 1 - left
	return newCurve(&widths)
}

const narrowest = 0x1p-44

// At returns the image of u and the slope there. A nil Curve is the identity.
func (c *Curve) At(u float64) (x, slope float64) {
	if c == nil {
		return u, 1
	}
	k := min(int(u*Bins), Bins-1)
	t, p := u*Bins-float64(k), &c.cubics[k&(Bins-1)]
	return p[0] + t*(p[1]+t*(p[2]+t*p[3])), Bins * (p[1] + t*(2*p[2]+3*t*p[3]))
}

// Invert returns the u whose image is x.
func (c *Curve) Invert(x float64) float64 {
	if c == nil {
		return x
	}
	k := max(sort.Search(Bins, func(k int) bool { return c.cubics[k][0] > x })-1, 0)
	lo, hi := float64(k)/Bins, float64(k+1)/Bins
	u := (lo + hi) / 2
	for range 64 { // Newton's method, with bisection where that leaves the bracket
		image, slope := c.At(u)
		if image < x {
			lo = u
		} else {
			hi = u
		}
		step := (x - image) / slope
		if math.Abs(step) < 0x1p-44 {
			return min(max(u+step, 0), 1)
		}
		if u += step; u <= lo || u >= hi {
			u = (lo + hi) / 2
		}
	}
	return u
}

// Axis returns a Curve. A nil Spline has only nil curves.
func (s *Spline) Axis(k int) *Curve {
	if s == nil {
		return nil
	}
	return s.axes[k]
}

// NewSpline returns the Spline of the curves, or nil if it would be the identity.
func NewSpline(axes []*Curve) *Spline {
	if !slices.ContainsFunc(axes, func(c *Curve) bool { return c != nil }) {
		return nil
	}
	return &Spline{axes}
}

// Apply maps points in place, and multiplies their weights by the Jacobian.
func (s *Spline) Apply(x, weights []float64) {
	if s == nil {
		return
	}
	for k, c := range s.axes {
		if c != nil {
			simd.Spline(x[k:], len(s.axes), weights, &c.cubics)
		}
	}
}

func fillsAxis(widths *[Bins]float64) bool {
	sum := 0.0
	for _, w := range widths {
		sum += w
	}
	return slices.Min(widths[:]) > 0 && math.Abs(sum-1) < 1e-13
}

// CodeSpline moves a Spline, which may be nil.
func CodeSpline(c *checkpoint.Codec, p **Spline, dim int) {
	var axes []*Curve
	if *p != nil {
		axes = (*p).axes
	}
	checkpoint.Slice(c, &axes, func(axis **Curve) {
		bent := *axis != nil
		if c.Bool(&bent); !bent {
			return
		}
		var widths [Bins]float64
		if !c.Loading() {
			widths = (*axis).widths
		}
		if c.Floats(widths[:]); c.Loading() && c.Check(fillsAxis(&widths), "the bins of a map do not fill its axis") {
			*axis = newCurve(&widths)
		}
	})
	if c.Loading() && c.Check(len(axes) == 0 || len(axes) == dim, "a map has the wrong dimension") {
		*p = NewSpline(axes)
	}
}

// Periodised returns c after a change of variables whose slope, 1 − cos 2πu, all
// but vanishes at the ends (Sidi 1993). That makes a smooth integrand smoothly
// periodic and tames singularities on the faces, at a price in variance that is
// only worth paying on a few axes.
func (c *Curve) Periodised() *Curve {
	return c.After(func(k int) float64 {
		u := float64(k) / Bins
		return u - math.Sin(2*math.Pi*u)/(2*math.Pi)
	})
}
