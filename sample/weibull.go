package sample

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// Weibull is the Weibull distribution: a draw exceeds x with probability
// exp(−(x/scale)^shape).
type Weibull struct {
	shape float64 `setting:"Shape"`
	scale float64 `setting:"Scale"`
}

// NewWeibull returns the Weibull distribution. Both parameters must be above 0.
func NewWeibull(shape, scale float64) (Weibull, error) {
	if err := shapeScale(shape, scale); err != nil {
		return Weibull{}, err
	}
	return Weibull{shape, scale}, nil
}

// Sample returns one draw.
func (w Weibull) Sample(r *rng.Rand) float64 { return w.at(r.ExpFloat64()) }

// Fill fills dst with what len(dst) calls of Sample would return.
func (w Weibull) Fill(r *rng.Rand, dst []float64) {
	for part := range slices.Chunk(dst, chunk) {
		r.FillExp(part)
		simd.FillLog(part, part)
		scaleRoots(part, w.scale, orNaN(w.shape))
	}
}

// at returns the draw that goes with an exponential variate.
func (w Weibull) at(e float64) float64 { return scaleExp(w.scale, log(e)/orNaN(w.shape)) }

// LogProb returns the logarithm of the density at x.
func (w Weibull) LogProb(x float64) float64 {
	if inside := x >= 0 && x <= math.MaxFloat64; !inside || w.shape == 0 {
		return outside(x, w.shape)
	}
	y := special.LogRatio(x, w.scale)
	hazard := exp(w.shape * y)
	if math.IsInf(hazard, 1) {
		return -hazard
	}
	return special.LogRatio(w.shape, w.scale) + timesLog(w.shape-1, y) - hazard
}

// Quantile returns the value that a share p of the draws lie below.
func (w Weibull) Quantile(p float64) float64 { return w.at(exponentialQuantile(p)) }

// InverseSurvival returns the value that a share q of the draws lie above.
func (w Weibull) InverseSurvival(q float64) float64 { return w.at(exponentialInverseSurvival(q)) }

// CDF returns the probability of a draw of at most x.
func (w Weibull) CDF(x float64) float64 { return exponentialCDF(w.hazard(x)) }

// Survival returns the probability of a draw above x.
func (w Weibull) Survival(x float64) float64 { return exp(-w.hazard(x)) }

// Mean returns the mean.
func (w Weibull) Mean() float64 { return scaleExp(w.scale, special.LogGamma1p(1/orNaN(w.shape))) }

// Variance returns the variance.
func (w Weibull) Variance() float64 {
	h := min(1/orNaN(w.shape), 1e100) // the variance has long overflowed
	return exp(2*(log(w.scale)+log(h)) + logGammaVariance(h))
}

// hazard returns the exponential variate that goes with x.
func (w Weibull) hazard(x float64) float64 {
	return exp(orNaN(w.shape) * logQuotient(max(x, 0), w.scale))
}

// logGammaVariance returns log((Γ(1 + 2h) − Γ(1 + h)²)/h²): the log variance of
// the h-th power of an exponential variate, over h².
func logGammaVariance(h float64) float64 {
	c := special.LogGammaCurvature(h)
	if math.Abs(h) < 1e-9 {
		return 2*special.LogGamma1p(h) + log(c)
	}
	return 2*special.LogGamma1p(h) + special.LogExpm1(c*h*h) - 2*log(math.Abs(h))
}

// scaleRoots replaces each y by scaleExp(scale, y/shape).
func scaleRoots(y []float64, scale, shape float64) {
	if shape < 0.25 { // only then can the exponential leave the range
		for i, v := range y {
			y[i] = scaleExp(scale, v/shape)
		}
		return
	}
	shrinkBy(y, shape)
	simd.FillExp(y, y)
	rescale(y, 0, scale)
}

// Rayleigh is the distribution of the length of a pair of independent normal
// variables with mean 0.
type Rayleigh struct {
	sigma float64 `setting:"Sigma"`
}

// NewRayleigh returns the Rayleigh distribution for normal variables of
// standard deviation sigma > 0, which is also its mode.
func NewRayleigh(sigma float64) (Rayleigh, error) {
	if err := positive("sigma", sigma); err != nil {
		return Rayleigh{}, err
	}
	return Rayleigh{sigma}, nil
}

// Sample returns one draw.
func (d Rayleigh) Sample(r *rng.Rand) float64 { return d.at(r.ExpFloat64()) }

// Fill fills dst with what len(dst) calls of Sample would return.
func (d Rayleigh) Fill(r *rng.Rand, dst []float64) {
	r.FillExp(dst)
	for i, e := range dst {
		dst[i] = d.at(e)
	}
}

// at returns the draw that goes with an exponential variate.
func (d Rayleigh) at(e float64) float64 { return float64(orNaN(d.sigma) * math.Sqrt(2*e)) }

// LogProb returns the logarithm of the density at x.
func (d Rayleigh) LogProb(x float64) float64 {
	if inside := x >= 0 && x <= math.MaxFloat64; !inside || d.sigma == 0 {
		return outside(x, d.sigma)
	}
	z := x / d.sigma
	return special.LogRatio(x, d.sigma) - log(d.sigma) - 0.5*z*z
}

// Quantile returns the value that a share p of the draws lie below.
func (d Rayleigh) Quantile(p float64) float64 { return d.at(exponentialQuantile(p)) }

// InverseSurvival returns the value that a share q of the draws lie above.
func (d Rayleigh) InverseSurvival(q float64) float64 { return d.at(exponentialInverseSurvival(q)) }

// CDF returns the probability of a draw of at most x.
func (d Rayleigh) CDF(x float64) float64 { return exponentialCDF(square(max(x, 0)/orNaN(d.sigma)) / 2) }

// Survival returns the probability of a draw above x.
func (d Rayleigh) Survival(x float64) float64 { return exp(-square(max(x, 0)/orNaN(d.sigma)) / 2) }

// Mean returns the mean.
func (d Rayleigh) Mean() float64 { return orNaN(d.sigma) * (math.SqrtPi / math.Sqrt2) }

// Variance returns the variance.
func (d Rayleigh) Variance() float64 { return square(orNaN(d.sigma)) * (2 - math.Pi/2) }
