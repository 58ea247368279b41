package special

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// Score returns the standard normal quantile whose lower tail is p and whose
// upper tail is q. Only the smaller of them need be precise.
func Score(p, q float64) float64 {
	if q < p {
		return -simd.NormalQuantile(q)
	}
	return simd.NormalQuantile(p)
}

// erfcReach is how far out math.Erfc needs no call of math.Exp, whose bits
// depend on the processor.
const erfcReach = 1.75

// NormalCDF returns the standard normal distribution function, to a few units in
// the last place throughout the lower tail.
func NormalCDF(z float64) float64 {
	const underflow = 39
	switch a := math.Abs(z); {
	case !(a > erfcReach):
		return math.Erfc(-z/math.Sqrt2) / 2
	case a > underflow:
		return max(math.Copysign(1, z), 0)
	case z > 0:
		return 1 - NormalCDF(-z)
	}
	square := float64(z * z)
	lost := math.FMA(z, z, -square) // by rounding the square
	return exp(-square/2) * (MillsRatio(-z) * (1 - lost/2) * (1 / (math.Sqrt2 * math.SqrtPi)))
}

// MillsRatio returns the normal's upper tail at z ≥ 0 over its density there.
func MillsRatio(z float64) float64 {
	switch {
	case z <= erfcReach:
		return math.Erfc(z/math.Sqrt2) * exp(z*z/2+LogSqrt2Pi) / 2
	case z < 8:
		// The coefficients come from internal/simd/asm/normalquantile/fit.py.
		var num, den float64
		for _, c := range [...][2]float64{
			{-6.766344951031614e-13, 1.2699913200592295e-05}, {1.2699960912783349e-05, 0.0003782658652177122},
			{0.00035603936588655705, 0.005112399810624231}, {0.004463965692939583, 0.04048355156416752},
			{0.03200341594642191, 0.20247394766799104}, {0.1387918820498196, 0.6396535306949559},
			{0.34799954026557545, 1.1849694390256567}, {0.4037477466092247, 1},
		} {
			num, den = num*(z-erfcReach)+c[0], den*(z-erfcReach)+c[1]
		}
		return 1 / (z + num/den)
	}
	fraction := z // Laplace's continued fraction
	for k := 16.0; k > 0; k-- {
		fraction = z + k/fraction
	}
	return 1 / fraction
}
