package sample

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// A Quantiler knows the inverse of a distribution function. Gonum's distuv
// types are Quantilers as they are.
type Quantiler interface {
	// Quantile returns the value that a share p of the draws lie below.
	Quantile(p float64) float64
}

// QuantileFunc makes a [Quantiler] of a function.
type QuantileFunc func(p float64) float64

// Quantile returns f(p).
func (f QuantileFunc) Quantile(p float64) float64 { return f(p) }

// Inverse draws by applying a quantile function to a uniform that is never 0
// or 1. Goroutines can share it if they can share that function.
type Inverse struct {
	quantiler Quantiler `setting:"Quantiler"`
}

// NewInverse returns the distribution with the given quantiles. Since a draw
// cannot report an error, it checks at a few points that they are numbers and
// do not decrease.
func NewInverse(q Quantiler) (Inverse, error) {
	if check.IsNil(q) {
		return Inverse{}, pkg.Invalid("q is nil")
	}
	before := math.Inf(-1)
	for _, p := range [...]float64{0.001, 0.1, 0.3, 0.5, 0.7, 0.9, 0.999} {
		x := q.Quantile(p)
		if math.IsNaN(x) {
			return Inverse{}, pkg.NotFinite("the quantile at p = %v is NaN", p)
		}
		if x < before {
			return Inverse{}, pkg.Invalid("the quantile falls from %v to %v at p = %v", before, x, p)
		}
		before = x
	}
	return Inverse{q}, nil
}

// Sample returns one draw.
func (d Inverse) Sample(r *rng.Rand) float64 { return d.Quantile(openUnit(r)) }

// Fill fills dst with what len(dst) calls of Sample would return.
func (d Inverse) Fill(r *rng.Rand, dst []float64) { fill(r, dst, d.Sample) }

// Quantile returns the value that a share p of the draws lie below.
func (d Inverse) Quantile(p float64) float64 {
	if !isProbability(p) || d.quantiler == nil {
		return math.NaN()
	}
	return d.quantiler.Quantile(p)
}

// CDF returns the probability of a draw of at most x. Like Survival, it calls the
// Quantiler's method of that name if there is one, and otherwise works from the
// quantiles. So do Mean and Variance, if the Quantiler has both.
func (d Inverse) CDF(x float64) float64 {
	if own, ok := d.quantiler.(cumulative); ok {
		return own.CDF(x)
	}
	return cdfFromQuantile(d.Quantile, x)
}

// Survival returns the probability of a draw above x.
func (d Inverse) Survival(x float64) float64 {
	if own, ok := d.quantiler.(survivor); ok {
		return own.Survival(x)
	}
	return 1 - d.CDF(x)
}

// Mean returns the mean.
func (d Inverse) Mean() float64 {
	mean, _ := momentsOf(d.quantiler)
	return mean
}

// Variance returns the variance.
func (d Inverse) Variance() float64 {
	_, variance := momentsOf(d.quantiler)
	return variance
}

// cdfFromQuantile returns the least p whose quantile is above x.
func cdfFromQuantile(quantile func(float64) float64, x float64) float64 {
	next := math.Nextafter(x, math.Inf(1))
	switch top := quantile(belowOne); {
	case math.IsNaN(x) || math.IsNaN(top):
		return math.NaN()
	case x >= top:
		return 1
	case x < quantile(math.SmallestNonzeroFloat64) || math.IsInf(x, -1):
		return 0
	}
	return special.Invert(math.SmallestNonzeroFloat64, belowOne, func(p float64) float64 { return quantile(p) - next })
}
