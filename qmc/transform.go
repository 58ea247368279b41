package qmc

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// ToBox moves points of the unit cube, stored row-major, to the same places in
// a finite box. Rounding can put a point on a face, but never outside. On an
// error the points are unchanged. It panics if len(points) is not a multiple of
// box.Dim().
func ToBox(points []float64, box montecarlo.Box) error {
	if err := box.Validate(); err != nil {
		return pkg.Wrap(err)
	}
	for j, lo := range box.Lower {
		if hi := box.Upper[j]; math.IsInf(lo, 0) || math.IsInf(hi, 0) {
			return pkg.Invalid("box runs from Lower[%d] = %v to Upper[%d] = %v, want finite limits (see ToQuantiles)",
				j, lo, j, hi)
		}
	}
	if err := checkInCube(points, box.Dim()); err != nil {
		return err
	}
	for point := range slices.Chunk(points, box.Dim()) {
		for j, u := range point {
			// Unlike lo + u·(hi − lo), this cannot overflow in the width.
			lo, hi := box.Lower[j], box.Upper[j]
			point[j] = min(max(float64(lo*(1-u))+float64(hi*u), lo), hi)
		}
	}
	return nil
}

// ToQuantiles replaces coordinate j of each point of the unit cube, stored
// row-major, with its image under quantiles[j], which gives independent
// coordinates with those distributions. A single function serves for every
// coordinate. The Quantile methods of package sample's and gonum's
// distributions fit as they are. It panics if len(points) is not a multiple of
// len(quantiles).
//
// An image that is NaN or infinite, as that of an unscrambled sequence's origin
// may be, is an error that wraps [montecarlo.ErrNotFinite]. The values before
// it have then been replaced.
func ToQuantiles(points []float64, quantiles ...func(p float64) float64) error {
	dim := len(quantiles)
	if dim == 0 || slices.ContainsFunc(quantiles, func(q func(float64) float64) bool { return q == nil }) {
		return pkg.Invalid("a quantile function is missing")
	}
	if err := checkInCube(points, dim); err != nil {
		return err
	}
	for start := 0; start < len(points); start += dim {
		for j, quantile := range quantiles {
			u := points[start+j]
			x := quantile(u)
			if !check.Finite(x) {
				return pkg.NotFinite("quantiles[%d] gave %v at points[%d] = %v", j, x, start+j, u)
			}
			points[start+j] = x
		}
	}
	return nil
}

// ToNormal replaces each coordinate of points of the unit cube with its standard
// normal quantile, which is right to a few units in the last place however far
// out in a tail. It is several times faster than [ToQuantiles].
//
// A coordinate of 0 or 1, as an unscrambled sequence's origin has, is an error
// that wraps [montecarlo.ErrNotFinite]. On any error the points are unchanged.
func ToNormal(points []float64) error {
	if i := simd.IndexOutsideOpenUnit(points); i >= 0 {
		if err := checkInCube(points, 1); err != nil {
			return err
		}
		return pkg.NotFinite("points[%d] is %v, whose normal quantile is infinite; scramble the sequence",
			i, points[i])
	}
	simd.FillNormalQuantile(points, points)
	return nil
}

func checkPositive(dim int) error {
	if dim < 1 {
		return pkg.Invalid("dim is %d, want at least 1", dim)
	}
	return nil
}

// checkInCube checks that points holds whole points of the closed unit cube.
func checkInCube(points []float64, dim int) error {
	if err := checkPositive(dim); err != nil {
		return err
	}
	countPoints(points, dim)
	for i, u := range points {
		if inside := 0 <= u && u <= 1; !inside {
			return pkg.Invalid("points[%d] is %v, want 0 to 1", i, u)
		}
	}
	return nil
}
