package special

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// Textbook densities subtract log-gammas that are far larger than their
// difference: at a shape of 1e15 not one digit is left. The functions here
// give the differences directly, after Loader (2000), "Fast and accurate
// computation of binomial probabilities".

// LogSqrt2Pi is log √(2π).
const LogSqrt2Pi = 0.918938533204672741780329736406

// StirlingFrom is where Stirling's series becomes exact to rounding.
const StirlingFrom = 16

func log(x float64) float64 { return simd.Log(x) }
func exp(x float64) float64 { return simd.Exp(x) }

// LogGamma returns log Γ(x) for x ≥ 0.
func LogGamma(x float64) float64 {
	if x < 0x1p-60 {
		return -log(x)
	}
	y, _ := math.Lgamma(x)
	return y
}

// stirlingError returns log x! less Stirling's approximation, for
// x ≥ StirlingFrom.
func stirlingError(x float64) float64 {
	inv := 1 / x
	s := inv * inv
	return inv * (1.0/12 - s*(1.0/360-s*(1.0/1260-s*(1.0/1680-s*(1.0/1188)))))
}

// LogRatio returns log(x/y), even if the quotient is out of range.
func LogRatio(x, y float64) float64 {
	if q := x / y; q >= 0x1p-1022 && q <= math.MaxFloat64 {
		return log(q)
	}
	return log(x) - log(y)
}

// Deviance returns k log(k/mean) + mean − k. The caller supplies the
// difference k − mean, which it may know better than either.
func Deviance(k, mean, diff float64) float64 {
	switch {
	case k == 0 || math.IsInf(mean, 1):
		return mean
	case math.Abs(diff) >= 0.2*k:
		return k*LogRatio(k, mean) - diff
	}
	// log(k/mean) = 2 atanh v, whose first term cancels most of diff.
	v := diff / 2 / (k - diff/2)
	s := v * v
	series := 1.0/3 + s*(1.0/5+s*(1.0/7+s*(1.0/9+s*(1.0/11+s*(1.0/13+s*(1.0/15+s*(1.0/17)))))))
	return diff*v + k*v*2*s*series
}

// LogPoissonPeak returns log(kᵏe⁻ᵏ/k!) for any real k ≥ 0. Less the deviance,
// that is the log of a Poisson probability.
func LogPoissonPeak(k float64) float64 {
	switch {
	case k >= StirlingFrom:
		return -stirlingError(k) - 0.5*log(k) - LogSqrt2Pi
	case k == math.Floor(k):
		return smallPoissonPeaks[int(k)]
	}
	return k*log(k) - k - LogGamma(k+1)
}

// smallPoissonPeaks are taken from products, which lose less than sums of
// logarithms.
var smallPoissonPeaks = func() (peaks [StirlingFrom]float64) {
	for k := range peaks {
		power, factorial := 1.0, 1.0
		for i := range k {
			power, factorial = power*float64(k), factorial*float64(i+1)
		}
		peaks[k] = log(power / factorial * exp(-float64(k)))
	}
	return peaks
}()

// LogGammaStep returns log(Γ(a + h)/(Γ(a)aʰ)), which tends to 0 as a grows.
func LogGammaStep(a, h float64) float64 {
	if a < StirlingFrom {
		return LogGamma(a+h) - LogGamma(a) - h*log(a)
	}
	return (a+h-0.5)*math.Log1p(h/a) - h + stirlingError(a+h) - stirlingError(a)
}

// LogGamma1p returns log Γ(1 + h) for h > −1, to full precision near 0.
func LogGamma1p(h float64) float64 {
	const euler = 0.5772156649015329
	x := 1 + h
	switch {
	case x == 1:
		return -euler * h
	case math.Abs(h) < 0.5:
		return LogGamma(x) * (h / (x - 1)) // undoes the rounding of x
	}
	return LogGamma(x)
}

// LogGammaCurvature returns (log Γ(1 + 2h) − 2 log Γ(1 + h))/h² for h > −½.
func LogGammaCurvature(h float64) float64 {
	if math.Abs(h) > 0.1 {
		return (LogGamma1p(2*h) - 2*LogGamma1p(h)) / h / h
	}
	sum := 0.0
	for k := 26.0; k >= 2; k-- { // the terms fall as (2h)ᵏ
		sum = mathext.Zeta(k, 1)*(math.Exp2(k)-2)/k - h*sum
	}
	return sum
}

// logRising returns log(Γ(b + h)/Γ(b)) for h ≤ 1, with an error that is small
// beside h however small that is.
func logRising(b, h float64) float64 {
	sum := 0.0
	for ; b < StirlingFrom; b++ {
		sum -= math.Log1p(h / b)
	}
	// Each term c/bⁿ of Stirling's series changes by the share (1 + h/b)⁻ⁿ − 1.
	step := math.Log1p(h / b)
	power := 1 / b
	for i, c := range [...]float64{1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188, -691.0 / 360360} {
		sum += c * power * math.Expm1(-float64(2*i+1)*step)
		power /= b * b
	}
	return sum + (h-0.5)*step - Deviance(b, b+h, -h) + h*log(b)
}

// Softplus returns log(1 + eˣ).
func Softplus(x float64) float64 { return max(x, 0) + math.Log1p(exp(-math.Abs(x))) }

// LogExpm1 returns log(eˣ − 1), the inverse of Softplus.
func LogExpm1(x float64) float64 { return x + log(-math.Expm1(-x)) }
