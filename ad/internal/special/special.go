// Package special holds the special functions of log densities, together with
// their derivatives. Gonum has neither the derivatives of the incomplete gamma
// and beta functions by their shapes, nor their logarithms far into the tails.
package special

import "math"

// LogSqrt2Pi is log √(2π).
const LogSqrt2Pi = 0.918938533204672741780329736405617640

// Sigmoid returns p = 1/(1 + e⁻ˣ) and 1 − p, each to full precision.
func Sigmoid(x float64) (p, q float64) {
	e := math.Exp(-math.Abs(x))
	large := 1 / (1 + e)
	if x < 0 {
		return e * large, large
	}
	return large, e * large
}

// Logit returns log(p/(1 − p)).
func Logit(p float64) float64 {
	if p > 0.25 && p < 0.75 {
		return 2 * math.Atanh(2*p-1)
	}
	return math.Log(p / (1 - p))
}

// Softplus returns log(1 + eˣ) and its derivative.
func Softplus(x float64) (v, slope float64) {
	e := math.Exp(-math.Abs(x))
	if x < 0 {
		return math.Log1p(e), e / (1 + e)
	}
	return x + math.Log1p(e), 1 / (1 + e)
}

// Log1mExp returns log(1 − eˣ), by the two forms of Mächler (2012).
func Log1mExp(x float64) float64 {
	if x > -math.Ln2 {
		return math.Log(-math.Expm1(x))
	}
	return math.Log1p(-math.Exp(x))
}

// Log1pSquare returns log(1 + x²) and its derivative, even if x² overflows.
func Log1pSquare(x float64) (v, slope float64) {
	if math.Abs(x) > 1e100 {
		return 2 * math.Log(math.Abs(x)), 2 / x
	}
	return math.Log1p(x * x), 2 * x / (1 + x*x)
}

// LogNormalCDF returns log Φ(z) and its derivative.
func LogNormalCDF(z float64) (v, slope float64) {
	// Below this, a dozen terms of Laplace's continued fraction for φ/Φ are exact.
	const tail, terms = -20, 12
	logDensity := -z*z/2 - LogSqrt2Pi
	switch {
	case z > 0:
		above := math.Erfc(z/math.Sqrt2) / 2
		return math.Log1p(-above), math.Exp(logDensity) / (1 - above)
	case z > tail:
		p := math.Erfc(-z/math.Sqrt2) / 2
		return math.Log(p), math.Exp(logDensity) / p
	}
	slope = -z
	for k := float64(terms); k > 0; k-- {
		slope = k/slope - z
	}
	return logDensity - math.Log(slope), slope
}

// LogScaledI0 returns log(e⁻ˣ I₀(x)) and its derivative, for x ≥ 0, where I₀ is
// the modified Bessel function.
func LogScaledI0(x float64) (v, slope float64) {
	// From here on, the asymptotic series reaches full precision before it diverges.
	const large = 25
	term, sum, weighted := 1.0, 1.0, 0.0
	if x < large {
		// I₀ = Σ (x/2)²ᵏ/k!², and its derivative is Σ (x/2)²ᵏ⁺¹/(k!(k+1)!).
		for k := 1.0; term > epsilon*sum/16; k++ {
			weighted += term * x / (2 * k)
			term *= x * x / (4 * k * k)
			sum += term
		}
		return math.Log(sum) - x, weighted/sum - 1
	}
	// √(2πx) e⁻ˣ I₀ = Σ (2k − 1)!!²/(k!(8x)ᵏ).
	for k := 1.0; term > epsilon/16; k++ {
		term *= (2*k - 1) * (2*k - 1) / (8 * k * x)
		sum, weighted = sum+term, weighted+k*term
	}
	return math.Log(sum) - math.Log(x)/2 - LogSqrt2Pi, -(weighted/sum + 0.5) / x
}

const epsilon = 0x1p-52
