package sample

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// Textbook densities subtract log-gammas that are far larger than their
// difference: at a shape of 1e15 not one digit is left. The functions here
// give the differences directly, after Loader (2000), "Fast and accurate
// computation of binomial probabilities".

const logSqrt2Pi = 0.918938533204672741780329736406

// stirlingFrom is where Stirling's series becomes exact to rounding.
const stirlingFrom = 16

// log and exp are the same on every processor, which package math's are not;
// on amd64 its Log is also wrong for subnormal numbers.
func log(x float64) float64 { return simd.Log(x) }
func exp(x float64) float64 { return simd.Exp(x) }

func logGamma(x float64) float64 {
	if x < 0x1p-60 {
		return -log(x)
	}
	y, _ := math.Lgamma(x)
	return y
}

// stirlingError returns log x! less Stirling's approximation, for
// x ≥ stirlingFrom.
func stirlingError(x float64) float64 {
	inv := 1 / x
	s := inv * inv
	return inv * (1.0/12 - s*(1.0/360-s*(1.0/1260-s*(1.0/1680-s*(1.0/1188)))))
}

// logRatio returns log(x/y), even if the quotient is out of range.
func logRatio(x, y float64) float64 {
	if q := x / y; q >= 0x1p-1022 && q <= math.MaxFloat64 {
		return log(q)
	}
	return log(x) - log(y)
}

// deviance returns k log(k/mean) + mean − k. The caller supplies the
// difference k − mean, which it may know better than either.
func deviance(k, mean, diff float64) float64 {
	switch {
	case k == 0 || math.IsInf(mean, 1):
		return mean
	case math.Abs(diff) >= 0.2*k:
		return k*logRatio(k, mean) - diff
	}
	// log(k/mean) = 2 atanh v, whose first term cancels most of diff.
	v := diff / 2 / (k - diff/2)
	s := v * v
	series := 1.0/3 + s*(1.0/5+s*(1.0/7+s*(1.0/9+s*(1.0/11+s*(1.0/13+s*(1.0/15+s*(1.0/17)))))))
	return diff*v + k*v*2*s*series
}

// logPoissonPeak returns log(kᵏe⁻ᵏ/k!) for any real k ≥ 0. Less the deviance,
// that is the log of a Poisson probability.
func logPoissonPeak(k float64) float64 {
	switch {
	case k >= stirlingFrom:
		return -stirlingError(k) - 0.5*log(k) - logSqrt2Pi
	case k == math.Floor(k):
		return smallPoissonPeaks[int(k)]
	}
	return k*log(k) - k - logGamma(k+1)
}

// smallPoissonPeaks are taken from products, which lose less than sums of
// logarithms.
var smallPoissonPeaks = func() (peaks [stirlingFrom]float64) {
	for k := range peaks {
		power, factorial := 1.0, 1.0
		for i := range k {
			power, factorial = power*float64(k), factorial*float64(i+1)
		}
		peaks[k] = log(power / factorial * exp(-float64(k)))
	}
	return peaks
}()

// logGammaStep returns log(Γ(a + h)/(Γ(a)aʰ)), which tends to 0 as a grows.
func logGammaStep(a, h float64) float64 {
	if a < stirlingFrom {
		return logGamma(a+h) - logGamma(a) - h*log(a)
	}
	return (a+h-0.5)*math.Log1p(h/a) - h + stirlingError(a+h) - stirlingError(a)
}

// softplus returns log(1 + eˣ).
func softplus(x float64) float64 { return max(x, 0) + math.Log1p(exp(-math.Abs(x))) }

// log1pSquare returns log(1 + (x/scale)²), even if the square overflows.
func log1pSquare(x, scale float64) float64 {
	if z := x / scale; math.Abs(z) < 1e150 {
		return math.Log1p(z * z)
	}
	return 2 * logRatio(math.Abs(x), scale)
}

// timesLog returns a·logX, taking 0 log 0 to be 0.
func timesLog(a, logX float64) float64 {
	if a == 0 {
		return 0
	}
	return a * logX
}

// outside is the log density at an x that is not inside the support: −Inf,
// unless x or the given parameter shows that the question has no answer.
func outside(x, param float64) float64 {
	if math.IsNaN(x) || param == 0 {
		return math.NaN()
	}
	return math.Inf(-1)
}

func normalQuantile(p float64) float64 { return simd.NormalQuantile(p) }

// normalCDF keeps its digits in the lower tail.
func normalCDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

func exponentialQuantile(p float64) float64 {
	if !isProbability(p) {
		return math.NaN()
	}
	return -math.Log1p(-p)
}

// scaleExp returns scale·eʸ, even if eʸ alone is out of range.
func scaleExp(scale, y float64) float64 {
	if math.Abs(y) < 700 {
		return float64(scale * exp(y))
	}
	return exp(y + log(scale))
}
