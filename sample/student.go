package sample

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// StudentT is Student's t distribution, with location 0 and scale 1. For
// others, use [LocationScaleT].
type StudentT struct {
	nu  float64 `setting:"Nu"`
	mix tMixer
}

// NewStudentT returns the t distribution with nu > 0 degrees of freedom.
func NewStudentT(nu float64) (StudentT, error) {
	if err := positive("nu", nu); err != nil {
		return StudentT{}, err
	}
	return StudentT{nu, tMixer{newUnitGamma(half(nu))}}, nil
}

// Sample returns one draw.
func (t StudentT) Sample(r *rng.Rand) float64 {
	if t.nu == 0 {
		return math.NaN()
	}
	z := r.NormFloat64()
	return float64(z * t.mix.sample(r))
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (t StudentT) Fill(r *rng.Rand, dst []float64) { fill(r, dst, t.Sample) }

// LogProb returns the logarithm of the density at x.
func (t StudentT) LogProb(x float64) float64 {
	if t.nu == 0 {
		return math.NaN()
	}
	return special.LogGammaStep(half(t.nu), 0.5) - logSqrt2Pi - (t.nu+1)/2*log1pSquare(x, math.Sqrt(t.nu))
}

// CDF returns the probability of a draw of at most x.
func (t StudentT) CDF(x float64) float64 { return special.StudentCDF(orNaN(t.nu), x) }

// Survival returns the probability of a draw above x.
func (t StudentT) Survival(x float64) float64 { return t.CDF(-x) }

// Quantile returns the value that a share p of the draws lie below.
func (t StudentT) Quantile(p float64) float64 {
	if t.nu == 0 {
		return math.NaN()
	}
	return special.StudentQuantile(t.nu, p)
}

// InverseSurvival returns the value that a share q of the draws lie above.
func (t StudentT) InverseSurvival(q float64) float64 { return 0 - t.Quantile(q) }

// Mean returns 0, or NaN for nu ≤ 1, when there is no mean.
func (t StudentT) Mean() float64 {
	if t.nu <= 1 {
		return math.NaN()
	}
	return 0
}

// Variance returns the variance, which is +Inf for nu ≤ 2 and NaN for nu ≤ 1.
func (t StudentT) Variance() float64 { return t.Mean() + finiteIf(t.nu > 2, t.nu, t.nu/(t.nu-2)) }

// LocationScaleT is the distribution of loc + scale·t, where t is Student's.
type LocationScaleT struct {
	t     StudentT `setting:"T"`
	loc   float64  `setting:"Loc"`
	scale float64  `setting:"Scale"`
}

// NewLocationScaleT returns the t distribution with nu > 0 degrees of freedom,
// centred on loc. The scale, above 0, is not the standard deviation, which is
// scale·√(nu/(nu − 2)).
func NewLocationScaleT(nu, loc, scale float64) (LocationScaleT, error) {
	t, err := NewStudentT(nu)
	if err := cmp.Or(err, locationScale(loc, scale)); err != nil {
		return LocationScaleT{}, err
	}
	return LocationScaleT{t, loc, scale}, nil
}

// Sample returns one draw.
func (d LocationScaleT) Sample(r *rng.Rand) float64 { return affine(d.loc, d.scale, d.t.Sample(r)) }

// Fill fills dst with what len(dst) calls of Sample would return.
func (d LocationScaleT) Fill(r *rng.Rand, dst []float64) { fill(r, dst, d.Sample) }

// LogProb returns the logarithm of the density at x.
func (d LocationScaleT) LogProb(x float64) float64 {
	return d.t.LogProb(standardize(x, d.loc, d.scale)) - log(d.scale)
}

// CDF returns the probability of a draw of at most x.
func (d LocationScaleT) CDF(x float64) float64 { return d.t.CDF(standardize(x, d.loc, d.scale)) }

// Survival returns the probability of a draw above x.
func (d LocationScaleT) Survival(x float64) float64 {
	return d.t.Survival(standardize(x, d.loc, d.scale))
}

// Quantile returns the value that a share p of the draws lie below.
func (d LocationScaleT) Quantile(p float64) float64 { return affine(d.loc, d.scale, d.t.Quantile(p)) }

// InverseSurvival returns the value that a share q of the draws lie above.
func (d LocationScaleT) InverseSurvival(q float64) float64 {
	return affine(d.loc, d.scale, d.t.InverseSurvival(q))
}

// Mean returns loc, or NaN for nu ≤ 1, when there is no mean.
func (d LocationScaleT) Mean() float64 { return d.loc + d.t.Mean() }

// Variance returns the variance, which is +Inf for nu ≤ 2 and NaN for nu ≤ 1.
func (d LocationScaleT) Variance() float64 { return d.t.Variance() * d.scale * d.scale }

// A tMixer draws √(ν/χ²), the factor that turns a normal into a t.
type tMixer struct{ gamma unitGamma }

func (m tMixer) sample(r *rng.Rand) float64 {
	a := m.gamma.shape
	x, e := m.gamma.parts(r)
	if e == 0 {
		return math.Sqrt(a / x)
	}
	return exp((special.LogRatio(a, x) + e/a) / 2)
}
