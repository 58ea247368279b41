package sample

import (
	"slices"

	"github.com/montecarlo/montecarlo/rng"
)

// Exponential is the exponential distribution.
type Exponential struct {
	scale float64 `setting:"Scale"`
}

// NewExponential returns the exponential distribution with mean scale > 0.
// As in GSL and NumPy, and unlike in gonum, the parameter is not the rate but
// its reciprocal.
func NewExponential(scale float64) (Exponential, error) {
	if err := positive("scale", scale); err != nil {
		return Exponential{}, err
	}
	return Exponential{scale}, nil
}

// Sample returns one draw.
func (e Exponential) Sample(r *rng.Rand) float64 { return float64(orNaN(e.scale) * r.ExpFloat64()) }

// Fill fills dst with what len(dst) calls of Sample would return.
func (e Exponential) Fill(r *rng.Rand, dst []float64) {
	for part := range slices.Chunk(dst, chunk) {
		r.FillExp(part)
		rescale(part, 0, orNaN(e.scale))
	}
}

// LogProb returns the logarithm of the density at x.
func (e Exponential) LogProb(x float64) float64 {
	if x >= 0 {
		return -x/orNaN(e.scale) - log(e.scale)
	}
	return outside(x, e.scale)
}

// Quantile returns the value that a share p of the draws lie below.
func (e Exponential) Quantile(p float64) float64 { return orNaN(e.scale) * exponentialQuantile(p) }

// InverseSurvival returns the value that a share q of the draws lie above.
func (e Exponential) InverseSurvival(q float64) float64 {
	return orNaN(e.scale) * exponentialInverseSurvival(q)
}

// CDF returns the probability of a draw of at most x.
func (e Exponential) CDF(x float64) float64 { return exponentialCDF(max(x, 0) / orNaN(e.scale)) }

// Survival returns the probability of a draw above x.
func (e Exponential) Survival(x float64) float64 { return exp(-max(x, 0) / orNaN(e.scale)) }

// Mean returns the mean.
func (e Exponential) Mean() float64 { return orNaN(e.scale) }

// Variance returns the variance.
func (e Exponential) Variance() float64 { return square(orNaN(e.scale)) }
