package search

import (
	"cmp"
	"math"
	"slices"
)

const (
	// WideRatio makes a coordinate wide if its region reaches this many times further from 0
	// than the least magnitude that matters in it.
	WideRatio = 1e4
	// maxRatio bounds the decades that a wide coordinate is spread over.
	maxRatio = 1e40
	// linearShare is the length of a warp's linear part over that of its logarithmic part.
	linearShare = 0.5
	// regionReach is how far the region of an unbounded coordinate goes, in
	// multiples of a typical value.
	regionReach = 4
)

// A warp relates a wide coordinate x to the u that methods see. Up to the knee,
// u = asinh(x/small), which gives every decade above small the same length and
// passes smoothly through 0. Beyond the knee it goes on in a straight line, so
// that an optimum in the top decade is not squeezed against the limit.
// The zero value leaves a coordinate as it is.
type warp struct {
	small, knee  float64
	kneeU, slope float64
	lower, upper float64 // of x
	// The start, which must be evaluated exactly as it was given.
	start, startU float64
}

func newWarp(small, large float64) warp {
	knee := large / (1 + linearShare*math.Asinh(large/small))
	return warp{small: small, knee: knee, kneeU: math.Asinh(knee / small), slope: math.Hypot(knee, small), startU: math.NaN()}
}

func (w *warp) toU(x float64) float64 {
	switch beyond := math.Abs(x) - w.knee; {
	case w.small == 0:
		return x
	case beyond > 0:
		return math.Copysign(min(w.kneeU+beyond/w.slope, math.MaxFloat64), x)
	}
	return math.Asinh(x / w.small)
}

func (w *warp) toX(u float64) (x float64) {
	switch beyond := math.Abs(u) - w.kneeU; {
	case w.small == 0:
		return u
	case u == w.startU:
		return w.start
	case beyond > 0:
		x = math.Copysign(w.knee+beyond*w.slope, u)
	default:
		x = w.small * math.Sinh(u)
	}
	return min(max(x, w.lower), w.upper)
}

// Scaled returns a space, made from one that [NewSpace] returned, that suits a
// solution of about the typical magnitudes. An entry of 0, or a nil slice, says
// that they are not known. Wide coordinates are warped, and the region of an
// unbounded one is widened if need be.
func (sp Space) Scaled(typical []float64) Space {
	sp.Lower, sp.Upper, sp.Start = slices.Clone(sp.Lower), slices.Clone(sp.Upper), slices.Clone(sp.Start)
	sp.Corner, sp.Side, sp.column = slices.Clone(sp.Corner), slices.Clone(sp.Side), nil
	for i := range sp.Dim {
		if t := 0.0; !sp.Integer[i] {
			if typical != nil {
				t = math.Abs(typical[i])
			}
			sp.scale(i, t)
		}
	}
	return sp
}

func (sp *Space) scale(i int, typical float64) {
	lo, hi := sp.Lower[i], sp.Upper[i]
	from, to := sp.Corner[i], min(sp.At(i, 1), hi)
	if typical > max(-from, to) && typical < MaxSide {
		from, to = max(lo, -regionReach*typical), min(hi, regionReach*typical)
		sp.Corner[i], sp.Side[i] = from, to-from
	}
	small, large := cmp.Or(max(lo, -hi, 0), typical), max(-from, to)
	if small == 0 || large < WideRatio*small || large > MaxSide {
		return
	}
	if sp.warps == nil {
		sp.warps, sp.plain = make([]warp, sp.Dim), false
	}
	w := &sp.warps[i]
	*w = newWarp(max(small, large/maxRatio), large)
	w.lower, w.upper = lo, hi
	sp.Lower[i], sp.Upper[i], sp.Corner[i], sp.Side[i] = w.toU(lo), w.toU(hi), w.toU(from), w.toU(to)-w.toU(from)
	if sp.Start != nil {
		w.start, w.startU = sp.Start[i], w.toU(sp.Start[i])
		sp.Start[i] = w.startU
	}
}

// User returns the user's value of coordinate i where methods see u.
func (sp *Space) User(i int, u float64) float64 {
	switch {
	case sp.Integer[i]:
		return math.Round(u) + 0 // adding 0 turns −0 into 0
	case sp.warps == nil:
		return u
	}
	return sp.warps[i].toX(u)
}

// Stretch returns the derivative of User.
func (sp *Space) Stretch(i int, u float64) float64 {
	if sp.warps == nil || sp.warps[i].small == 0 {
		return 1
	}
	return min(sp.warps[i].small*math.Cosh(u), sp.warps[i].slope)
}

// Suits reports whether the space gives a fair share of its length to values of
// about the given magnitude in coordinate i.
func (sp *Space) Suits(i int, magnitude float64) bool {
	large := max(-sp.User(i, sp.Corner[i]), sp.User(i, sp.At(i, 1)))
	switch {
	case sp.Integer[i] || magnitude == 0 || magnitude > MaxSide || large > MaxSide:
		return true
	case magnitude > regionReach*large:
		return false
	case sp.warps != nil && sp.warps[i].small > 0:
		return magnitude*WideRatio > sp.warps[i].small || sp.warps[i].small*maxRatio < 2*large
	}
	return magnitude*WideRatio > large
}

// Measured returns a copy of a space that [NewSpace] returned, whose sides the
// caller may set to lengths that it has measured.
func (sp Space) Measured() Space {
	sp.Side, sp.measured = slices.Clone(sp.Side), true
	return sp
}

// Escaped returns a coordinate in which the user's point x is more than so many
// sides beyond the region with no limit in its way, or −1.
func (sp *Space) Escaped(x []float64, sides float64) int {
	for i, j := range sp.Free {
		if x[j] < sp.At(i, -sides) && sp.Lower[i] < -MaxSide/2 || x[j] > sp.At(i, 1+sides) && sp.Upper[i] > MaxSide/2 {
			return j
		}
	}
	return -1
}
