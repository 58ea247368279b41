package qmc

import (
	"math/bits"

	"github.com/montecarlo/montecarlo/rng"
)

// LatinHypercube overwrites dst with a Latin hypercube sample (McKay, Beckman
// and Conover 1979) of n = len(dst)/dim points, row-major: in each coordinate,
// one point falls in each of n equal intervals. Every point is uniform and
// strictly inside the unit cube. It panics if len(dst) is not a multiple of dim.
//
// Unlike a [Sequence], the sample has no favoured size and cannot be extended.
// It removes the variance of an integrand's additive part, and no more.
func LatinHypercube(r *rng.Rand, dst []float64, dim int) error {
	if r == nil {
		return pkg.Invalid("r is nil, want a generator")
	}
	if err := checkPositive(dim); err != nil {
		return err
	}
	n := countPoints(dst, dim)
	// An offset is the middle of one of 2^precision cells: few enough that
	// rounding cannot carry a point to the edge of its interval.
	precision := 50 - bits.Len(uint(n))
	cell := 1 / float64(int64(1)<<precision)
	for j := range min(dim, len(dst)) {
		for i := range n {
			offset := float64((float64(r.Uint64()>>(64-precision)) + 0.5) * cell)
			k := r.IntN(i + 1)
			dst[i*dim+j] = dst[k*dim+j]
			dst[k*dim+j] = (float64(i) + offset) / float64(n)
		}
	}
	return nil
}
