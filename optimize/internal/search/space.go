package search

import (
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/qmc"
	"github.com/montecarlo/montecarlo/rng"
)

const (
	// Epsilon is the gap between 1 and the next number.
	Epsilon = 0x1p-52
	// MaxSide is the longest side that counts as bounded: its square does not overflow.
	MaxSide = 1e150
	// DefaultCells bounds the numbers in a set of points whose size a method chooses.
	DefaultCells = 1 << 21
	// MaxMisses is how many of the user's own draws in a row may be outside the box.
	MaxMisses = 1_000_000

	maxDim = 100_000
	// A side that is more than maxReach times a value says nothing of the value's scale.
	maxReach = 1e3
)

// A Space is the box as methods see it. Fixed coordinates are left out, and an
// integer coordinate is a real one, half a unit wider each way, that is rounded
// when the function is called. See also [Space.Scaled].
type Space struct {
	Dim          int
	Lower, Upper []float64 // finite, though perhaps ±MaxFloat64
	// The region is where points are drawn afresh, and its sides are the units
	// of length. It is the box, cut down around the start where that is unbounded.
	Corner, Side []float64
	Integer      []bool
	Start        []float64 // or nil

	Free     []int     // the user's index of each coordinate
	Template []float64 // a point of the user's, for its fixed coordinates

	box      montecarlo.Box
	plain    bool   // the user's points and the methods' are the same
	warps    []warp // nil if no coordinate is wide
	measured bool   // the sides are known to be natural lengths
	version1 bool
	column   []float64 // for Latin
}

// NewSpace checks the user's description of the box. Start and integer may be empty.
func NewSpace(box montecarlo.Box, start []float64, integer []bool) (Space, error) {
	if err := checkSpace(box, start, integer); err != nil {
		return Space{}, err
	}
	sp := Space{Template: slices.Clone(box.Lower), box: box}
	for i := range box.Lower {
		if err := sp.add(i, box, start, len(integer) > 0 && integer[i]); err != nil {
			return Space{}, err
		}
	}
	sp.Dim = len(sp.Free)
	sp.plain = sp.Dim == box.Dim() && !slices.Contains(sp.Integer, true)
	return sp, nil
}

// Box returns a copy of the user's box.
func (sp *Space) Box() montecarlo.Box {
	return montecarlo.Box{Lower: slices.Clone(sp.box.Lower), Upper: slices.Clone(sp.box.Upper)}
}

// Version1 returns the space in which the points of a checkpoint of layout 1 lie.
func (sp Space) Version1() Space {
	sp.version1 = true
	return sp
}

// IsVersion1 reports whether the space is from Version1. Solvers must then visit the
// points that they did in that release, for its journals to be read.
func (sp *Space) IsVersion1() bool { return sp.version1 }

func checkSpace(box montecarlo.Box, start []float64, integer []bool) error {
	if err := box.Validate(); err != nil {
		return err
	}
	switch dim := box.Dim(); {
	case dim > maxDim:
		return field.Bad("the box's dimension", dim, fmt.Sprint("at most ", maxDim))
	case len(start) != 0 && len(start) != dim:
		return field.Bad("the length of Start", len(start), fmt.Sprint(dim, " like the box"))
	case len(integer) != 0 && len(integer) != dim:
		return field.Bad("the length of Integer", len(integer), fmt.Sprint(dim, " like the box"))
	}
	for i, v := range start {
		if inside := box.Lower[i] <= v && v <= box.Upper[i]; !inside || math.IsInf(v, 0) {
			return field.Bad(fmt.Sprintf("Start[%d]", i), v, fmt.Sprintf("a finite number from %v to %v", box.Lower[i], box.Upper[i]))
		}
	}
	return nil
}

// add takes in coordinate i of the box.
func (sp *Space) add(i int, box montecarlo.Box, start []float64, integer bool) error {
	lo, hi := max(box.Lower[i], -math.MaxFloat64), min(box.Upper[i], math.MaxFloat64)
	if integer {
		if lo, hi = math.Ceil(lo), math.Floor(hi); lo > hi {
			return fmt.Errorf("%w: Integer[%d] is set, but there is no whole number from %v to %v", montecarlo.ErrInvalid, i, box.Lower[i], box.Upper[i])
		}
	}
	if lo == hi {
		sp.Template[i] = lo
		return nil
	}
	if integer {
		lo, hi = roundsTo(lo, -0.5), roundsTo(hi, 0.5)
	}
	from, to := lo, hi
	if len(start) > 0 {
		x := min(max(start[i], lo), hi)
		sp.Start = append(sp.Start, x)
		if hi-lo > MaxSide {
			reach := min(regionReach*max(1, math.Abs(x)), math.MaxFloat64/4)
			from, to = max(lo, x-reach), min(hi, x+reach)
		}
	} else if hi-lo > MaxSide {
		return fmt.Errorf("%w: Start is needed, since coordinate %d of the box is unbounded or wider than %g", montecarlo.ErrInvalid, i, MaxSide)
	}
	sp.Free, sp.Integer = append(sp.Free, i), append(sp.Integer, integer)
	sp.Lower, sp.Upper = append(sp.Lower, lo), append(sp.Upper, hi)
	sp.Corner, sp.Side = append(sp.Corner, from), append(sp.Side, to-from)
	return nil
}

// roundsTo returns the number nearest whole+half that still rounds to whole.
func roundsTo(whole, half float64) float64 { return math.Nextafter(whole+half, whole) }

// Expand writes the user's form of x into dst, and returns dst.
func (sp *Space) Expand(dst, x []float64) []float64 {
	if sp.plain {
		copy(dst, x)
		return dst
	}
	copy(dst, sp.Template)
	for i, v := range x {
		dst[sp.Free[i]] = sp.User(i, v)
	}
	return dst
}

// Reduce writes the free coordinates of the user's point x into dst.
func (sp *Space) Reduce(dst, x []float64) {
	for i, j := range sp.Free {
		if dst[i] = x[j]; sp.warps != nil {
			dst[i] = min(max(sp.warps[i].toU(x[j]), sp.Lower[i]), sp.Upper[i])
		}
	}
}

// Contains reports whether x is a point of the box.
func (sp *Space) Contains(x []float64) bool {
	lower, upper := sp.Lower[:len(x)], sp.Upper[:len(x)]
	for i, v := range x {
		if inside := lower[i] <= v && v <= upper[i]; !inside {
			return false
		}
	}
	return true
}

// Clip moves x to the nearest point of the box. A NaN, which a method's
// arithmetic may give after an overflow, goes to the region's corner.
func (sp *Space) Clip(x []float64) {
	lower, upper := sp.Lower[:len(x)], sp.Upper[:len(x)]
	for i, v := range x {
		switch {
		case v >= lower[i] && v <= upper[i]:
		case v < lower[i]:
			x[i] = lower[i]
		case v > upper[i]:
			x[i] = upper[i]
		default:
			x[i] = sp.Corner[i]
		}
	}
}

// At returns coordinate i of the point a share u of the way across the region.
func (sp *Space) At(i int, u float64) float64 { return sp.Corner[i] + u*sp.Side[i] }

// Uniform draws a point of the region.
func (sp *Space) Uniform(r *rng.Rand, dst []float64) {
	for i := range dst {
		dst[i] = sp.At(i, r.Float64())
	}
}

// Near draws a point of the box uniformly within radius sides of x.
func (sp *Space) Near(r *rng.Rand, dst, x []float64, radius float64) {
	for i, v := range x {
		lo, hi := max(v-radius*sp.Side[i], sp.Lower[i]), min(v+radius*sp.Side[i], sp.Upper[i])
		dst[i] = lo + r.Float64()*(hi-lo)
	}
}

// Latin draws a Latin hypercube of the region.
func (sp *Space) Latin(r *rng.Rand, points [][]float64) {
	n := len(points)
	sp.column = slices.Grow(sp.column[:0], n)[:n]
	for i := range sp.Dim {
		if sp.version1 {
			latinVersion1(r, sp.column)
		} else {
			_ = qmc.LatinHypercube(r, sp.column, 1) // it refuses only a nil r, or no dimensions
		}
		for k, u := range sp.column {
			points[k][i] = sp.At(i, u)
		}
	}
}

// latinVersion1 takes its random numbers in the order that the journals of
// layout 1 assume.
func latinVersion1(r *rng.Rand, column []float64) {
	for k := range column {
		other := r.IntN(k + 1)
		column[k] = column[other]
		column[other] = (float64(k) + r.Float64()) / float64(len(column))
	}
}

// Distance returns the largest difference between x and y, in sides.
func (sp *Space) Distance(x, y []float64) float64 {
	d := 0.0
	for i, side := range sp.Side {
		d = max(d, math.Abs(x[i]-y[i])/side)
	}
	return d
}

// Reach returns a length that is natural for coordinate i near the value v. It
// is the side, unless the box is so much wider than v, and than 1, that its
// limits are likely to stand for "no limit".
func (sp *Space) Reach(i int, v float64) float64 {
	if sp.measured {
		return sp.Side[i]
	}
	return min(sp.Side[i], maxReach*max(math.Abs(v), 1))
}

// Zoom returns the natural length near x, in sides. It is 1 in most boxes.
func (sp *Space) Zoom(x []float64) float64 {
	z := 0.0
	for i, v := range x {
		z = max(z, sp.Reach(i, v)/sp.Side[i])
	}
	return z
}

// Grain returns the least change of coordinate i near v that is worth making.
func (sp *Space) Grain(i int, v float64) float64 {
	return Epsilon * max(math.Abs(v), sp.Reach(i, v)/100)
}

// Apart reports whether x and y differ by more than a grain.
func (sp *Space) Apart(x, y []float64) bool {
	for i, v := range x {
		if math.Abs(v-y[i]) > sp.Grain(i, v) {
			return true
		}
	}
	return false
}
