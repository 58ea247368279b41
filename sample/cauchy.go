package sample

import (
	"math"

	"github.com/montecarlo/montecarlo/rng"
)

// Cauchy is the Cauchy (Lorentz) distribution. It has no mean.
type Cauchy struct {
	loc   float64 `setting:"Loc"`
	scale float64 `setting:"Scale"`
}

// NewCauchy returns the Cauchy distribution with median loc and half width at
// half maximum scale > 0.
func NewCauchy(loc, scale float64) (Cauchy, error) {
	if err := locationScale(loc, scale); err != nil {
		return Cauchy{}, err
	}
	return Cauchy{loc, scale}, nil
}

// Sample returns one draw.
func (c Cauchy) Sample(r *rng.Rand) float64 { return c.Quantile(openUnit(r)) }

// Fill fills dst with what len(dst) calls of Sample would return.
func (c Cauchy) Fill(r *rng.Rand, dst []float64) { fill(r, dst, c.Sample) }

// LogProb returns the logarithm of the density at x.
func (c Cauchy) LogProb(x float64) float64 {
	diff, scale := x-c.loc, orNaN(c.scale)
	if math.IsInf(diff, 0) {
		diff, scale = x/2-c.loc/2, scale/2
	}
	return -log1pSquare(diff, scale) - log(c.scale) - log(math.Pi)
}

// Quantile returns the value that a share p of the draws lie below.
func (c Cauchy) Quantile(p float64) float64 {
	if !isProbability(p) {
		return math.NaN()
	}
	return affine(c.loc, orNaN(c.scale), cauchyQuantile(p))
}

// InverseSurvival returns the value that a share q of the draws lie above.
func (c Cauchy) InverseSurvival(q float64) float64 { return 0 - Cauchy{-c.loc, c.scale}.Quantile(q) }

// CDF returns the probability of a draw of at most x.
func (c Cauchy) CDF(x float64) float64 {
	return math.Atan2(1, -standardize(x, c.loc, orNaN(c.scale))) / math.Pi
}

// Survival returns the probability of a draw above x.
func (c Cauchy) Survival(x float64) float64 { return Cauchy{-c.loc, c.scale}.CDF(-x) }

// Mean returns NaN, since there is no mean.
func (Cauchy) Mean() float64 { return math.NaN() }

// Variance returns NaN, since there is no mean to vary about.
func (Cauchy) Variance() float64 { return math.NaN() }

// cauchyQuantile is tan π(p − ½), kept clear of the tangent's poles.
func cauchyQuantile(p float64) float64 {
	if math.Abs(p-0.5) <= 0.25 {
		return math.Tan(math.Pi * (p - 0.5))
	}
	return math.Copysign(1/math.Tan(math.Pi*min(p, 1-p)), p-0.5)
}
