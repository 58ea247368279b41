package transport

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// A spline is an increasing function whose slope is linear between knots and
// constant beyond them. It is smooth enough for a continuous density, and one
// square root inverts it.
type spline struct {
	knots, slopes []float64
	middle        float64 // the value at the middle knot

	values, bends []float64 // the value at each knot, and the second derivative after it
}

func newSpline(knots, slopes []float64, middle float64) *spline {
	m := len(knots)
	numbers := slices.Concat(knots, slopes, slopes, slopes)
	h := &spline{knots: numbers[:m], slopes: numbers[m : 2*m], middle: middle, values: numbers[2*m : 3*m], bends: numbers[3*m:]}
	h.tabulate()
	return h
}

// tabulate brings values and bends up to date.
func (h *spline) tabulate() {
	last := len(h.knots) - 1
	h.values[0], h.bends[last] = 0, 0
	for j := range last {
		width := h.knots[j+1] - h.knots[j]
		h.values[j+1] = h.values[j] + width*(h.slopes[j]+h.slopes[j+1])/2
		h.bends[j] = (h.slopes[j+1] - h.slopes[j]) / width
	}
	simd.ScaleShift(h.values, h.values, 1, h.middle-h.values[len(h.values)/2])
}

// piece returns the last j for which edges[j] < x, and 0 if there is none.
func piece(edges []float64, x float64) int {
	j := 0
	for _, edge := range edges[1:] {
		j += int(math.Float64bits(edge-x) >> 63) // no branch to mispredict
	}
	return j
}

// findPieces sets each of pieces to the piece of that x. The edges must ascend.
func findPieces(pieces []int, edges, x []float64) {
	var padded [16]float64
	if len(edges) > len(padded) {
		for i, v := range x {
			pieces[i] = piece(edges, v)
		}
		return
	}
	last := copy(padded[:], edges) - 1
	for j := last + 1; j < len(padded); j++ {
		padded[j] = math.Inf(1)
	}
	for i, v := range x {
		j := math.Float64bits(padded[8]-v) >> 63 << 3
		j += math.Float64bits(padded[(j+4)%16]-v) >> 63 << 2
		j += math.Float64bits(padded[(j+2)%16]-v) >> 63 << 1
		j += math.Float64bits(padded[(j+1)%16]-v) >> 63
		pieces[i] = min(int(j), last) // a NaN may pass the padding
	}
}

// at returns the value and the first two derivatives at x.
func (h *spline) at(x float64) (value, slope, bend float64) {
	j := piece(h.knots, x)
	t := x - h.knots[j]
	if t >= 0 {
		bend = h.bends[j]
	}
	return h.values[j] + t*(h.slopes[j]+t*bend/2), h.slopes[j] + t*bend, bend
}

// apply sets dst to the values at x, and adds the log slopes to logSlope unless
// that is nil.
func (h *spline) apply(dst, x, logSlope []float64, s *Scratch) {
	defer s.release(s.mark())
	slopes := s.vector(len(x))
	// This is at, without its call and its branch.
	pieces := s.indices(len(x))[:len(x)]
	findPieces(pieces, h.knots, x)
	values, linear, bends := h.values, h.slopes[:len(h.values)], h.bends[:len(h.values)]
	for i, j := range pieces {
		t := x[i] - h.knots[j]
		rise := atLeast(t, 0) * bends[j]
		dst[i], slopes[i] = values[j]+t*(linear[j]+rise/2), linear[j]+rise
	}
	if logSlope != nil {
		simd.FillLog(slopes, slopes)
		simd.Add(logSlope, logSlope, slopes)
	}
}

// invert replaces each y with the point that has that value.
func (h *spline) invert(y []float64) {
	for i, v := range y {
		j := piece(h.values, v)
		rise, slope := v-h.values[j], h.slopes[j]
		if rise > 0 {
			slope = (slope + math.Sqrt(math.Abs(slope*slope+2*h.bends[j]*rise))) / 2
		}
		y[i] = h.knots[j] + rise/slope
	}
}

// sensitivities lends the derivatives of the value and of the slope at each x
// with respect to each of h.slopes.
func (h *spline) sensitivities(x []float64, s *Scratch) (ofValue, ofSlope [][]float64) {
	m := len(h.knots)
	ofValue, ofSlope = s.matrix(m, len(x)), s.matrix(m, len(x))
	defer s.release(s.mark())
	// Both are linear in the slopes, so a spline with one unit slope gives them.
	unit := spline{knots: h.knots, slopes: s.vector(m), values: s.vector(m), bends: s.vector(m)}
	pieces, past := s.indices(len(x)), s.vector(len(x))
	for i, v := range x {
		pieces = append(pieces, piece(h.knots, v))
		past[i] = v - h.knots[pieces[i]]
	}
	for k := range m {
		clear(unit.slopes)
		unit.slopes[k] = 1
		unit.tabulate()
		for i, j := range pieces {
			t, rise := past[i], 0.0
			if t > 0 {
				rise = t * unit.bends[j]
			}
			ofValue[k][i], ofSlope[k][i] = unit.values[j]+t*(unit.slopes[j]+rise/2), unit.slopes[j]+rise
		}
	}
	return ofValue, ofSlope
}

// scaled returns h with each slope multiplied by exp(change[j]), within limits.
func (h *spline) scaled(change []float64) *spline {
	g := newSpline(h.knots, h.slopes, h.middle)
	for j := range g.slopes {
		g.slopes[j] *= simd.Exp(min(max(change[j], -2), 2))
	}
	g.tabulate()
	return g
}
