package sample

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
)

// Laplace is the two-sided exponential distribution, with density
// proportional to exp(−|x − loc|/scale).
type Laplace struct {
	loc   float64 `setting:"Loc"`
	scale float64 `setting:"Scale"`
}

// NewLaplace returns the Laplace distribution centred on loc, with scale > 0.
func NewLaplace(loc, scale float64) (Laplace, error) {
	if err := locationScale(loc, scale); err != nil {
		return Laplace{}, err
	}
	return Laplace{loc, scale}, nil
}

// Sample returns one draw.
func (l Laplace) Sample(r *rng.Rand) float64 {
	// Clearing the bit that gives the sign makes it independent of the size.
	const signBit = 10
	word := r.Uint64()
	size := simd.Exponential(word &^ (1 << signBit))
	return affine(l.loc, orNaN(l.scale), math.Copysign(size, math.Float64frombits(word<<(63-signBit))))
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (l Laplace) Fill(r *rng.Rand, dst []float64) { fill(r, dst, l.Sample) }

// LogProb returns the logarithm of the density at x.
func (l Laplace) LogProb(x float64) float64 {
	return -math.Abs(standardize(x, l.loc, orNaN(l.scale))) - log(l.scale) - math.Ln2
}

// Quantile returns the value that a share p of the draws lie below.
func (l Laplace) Quantile(p float64) float64 {
	if p <= 0.5 {
		return affine(l.loc, orNaN(l.scale), log(2*p))
	}
	return affine(l.loc, orNaN(l.scale), -log(2*(1-p)))
}

// InverseSurvival returns the value that a share q of the draws lie above.
func (l Laplace) InverseSurvival(q float64) float64 { return 0 - Laplace{-l.loc, l.scale}.Quantile(q) }

// CDF returns the probability of a draw of at most x.
func (l Laplace) CDF(x float64) float64 {
	z := standardize(x, l.loc, orNaN(l.scale))
	if z < 0 {
		return exp(z) / 2
	}
	return 1 - exp(-z)/2
}

// Survival returns the probability of a draw above x.
func (l Laplace) Survival(x float64) float64 { return Laplace{-l.loc, l.scale}.CDF(-x) }

// Mean returns the mean.
func (l Laplace) Mean() float64 { return l.Quantile(0.5) }

// Variance returns the variance.
func (l Laplace) Variance() float64 { return 2 * square(orNaN(l.scale)) }
