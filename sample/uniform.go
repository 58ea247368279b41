package sample

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/rng"
)

// Uniform is the uniform distribution on an interval.
type Uniform struct {
	lo float64 `setting:"Lo"`
	hi float64 `setting:"Hi"`
}

// NewUniform returns the uniform distribution on [lo, hi). The limits must be
// finite, though their difference need not be, and lo < hi.
func NewUniform(lo, hi float64) (Uniform, error) {
	if err := cmp.Or(finite("lo", lo), finite("hi", hi), ordered(lo, hi)); err != nil {
		return Uniform{}, err
	}
	return Uniform{lo, hi}, nil
}

// Sample returns one draw. It is never hi.
func (u Uniform) Sample(r *rng.Rand) float64 { return u.at(r.Float64()) }

// Fill fills dst with what len(dst) calls of Sample would return.
func (u Uniform) Fill(r *rng.Rand, dst []float64) {
	for part := range slices.Chunk(dst, chunk) {
		r.FillFloat64(part)
		for i, p := range part {
			if part[i] = affine(u.lo, u.hi-u.lo, p); !(part[i] < u.hi) {
				part[i] = u.at(p)
			}
		}
	}
}

// at returns the point a share p < 1 of the way along.
func (u Uniform) at(p float64) float64 {
	if x := affine(u.lo, u.hi-u.lo, p); x < u.hi {
		return x
	}
	// Either the sum was rounded up to hi or the width overflows.
	return min(u.Quantile(p), math.Nextafter(u.hi, u.lo))
}

// LogProb returns the logarithm of the density at x.
func (u Uniform) LogProb(x float64) float64 {
	width := u.hi - u.lo
	switch inside := u.lo <= x && x <= u.hi; {
	case !inside || width == 0:
		return outside(x, width)
	case math.IsInf(width, 1):
		return -log(u.hi/2-u.lo/2) - math.Ln2
	}
	return -log(width)
}

// Quantile returns the value that a share p of the draws lie below.
func (u Uniform) Quantile(p float64) float64 {
	width := u.hi - u.lo
	switch {
	case !isProbability(p) || width == 0:
		return math.NaN()
	case p == 1:
		return u.hi
	case math.IsInf(width, 1):
		return min(2*affine(u.lo/2, u.hi/2-u.lo/2, p), u.hi)
	}
	return min(affine(u.lo, width, p), u.hi)
}

// InverseSurvival returns the value that a share q of the draws lie above.
func (u Uniform) InverseSurvival(q float64) float64 { return 0 - u.mirror().Quantile(q) }

// CDF returns the probability of a draw of at most x.
func (u Uniform) CDF(x float64) float64 { return shareOf(min(max(x, u.lo), u.hi), u.lo, u.hi) }

// Survival returns the probability of a draw above x.
func (u Uniform) Survival(x float64) float64 { return u.mirror().CDF(-x) }

// Mean returns the mean.
func (u Uniform) Mean() float64 { return u.Quantile(0.5) }

// Variance returns the variance.
func (u Uniform) Variance() float64 { return square(orNaN(u.hi-u.lo)) / 12 }

// mirror returns the distribution of minus a draw.
func (u Uniform) mirror() Uniform { return Uniform{-u.hi, -u.lo} }
