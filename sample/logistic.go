package sample

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// Logistic is the logistic distribution, whose CDF is
// 1/(1 + exp(−(x − loc)/scale)).
type Logistic struct {
	loc   float64 `setting:"Loc"`
	scale float64 `setting:"Scale"`
}

// NewLogistic returns the logistic distribution centred on loc, with scale > 0.
func NewLogistic(loc, scale float64) (Logistic, error) {
	if err := locationScale(loc, scale); err != nil {
		return Logistic{}, err
	}
	return Logistic{loc, scale}, nil
}

// Sample returns one draw.
func (l Logistic) Sample(r *rng.Rand) float64 { return l.Quantile(openUnit(r)) }

// Fill fills dst with what len(dst) calls of Sample would return.
func (l Logistic) Fill(r *rng.Rand, dst []float64) { fill(r, dst, l.Sample) }

// LogProb returns the logarithm of the density at x.
func (l Logistic) LogProb(x float64) float64 {
	z := math.Abs(standardize(x, l.loc, orNaN(l.scale)))
	return -z - 2*special.Softplus(-z) - log(l.scale)
}

// CDF returns the probability of a draw of at most x.
func (l Logistic) CDF(x float64) float64 {
	return exp(-special.Softplus(-standardize(x, l.loc, orNaN(l.scale))))
}

// Survival returns the probability of a draw above x.
func (l Logistic) Survival(x float64) float64 { return Logistic{-l.loc, l.scale}.CDF(-x) }

// Quantile returns the value that a share p of the draws lie below.
func (l Logistic) Quantile(p float64) float64 {
	if math.Abs(p-0.5) < 0.125 {
		return affine(l.loc, orNaN(l.scale), math.Log1p((2*p-1)/(1-p)))
	}
	return affine(l.loc, orNaN(l.scale), log(p/(1-p)))
}

// InverseSurvival returns the value that a share q of the draws lie above.
func (l Logistic) InverseSurvival(q float64) float64 {
	return 0 - Logistic{-l.loc, l.scale}.Quantile(q)
}

// Mean returns the mean.
func (l Logistic) Mean() float64 { return l.Quantile(0.5) }

// Variance returns the variance.
func (l Logistic) Variance() float64 { return square(orNaN(l.scale)) * (math.Pi * math.Pi / 3) }
