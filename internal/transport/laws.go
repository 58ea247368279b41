package transport

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/simd"
)

const (
	logSqrt2Pi = 0.91893853320467274178
	// belowOne is the largest number under 1, and aboveZero a small one that
	// is safe to divide by.
	belowOne  = 1 - 0x1p-53
	aboveZero = 0x1p-1000
)

var negInf = math.Inf(-1)

func normalCDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// intoUnit returns the number nearest to u that is strictly between 0 and 1.
func intoUnit(u float64) float64 {
	switch {
	case u > belowOne:
		return belowOne
	case u > aboveZero:
		return u
	}
	return aboveZero
}

// Heavy tails are Student's t with four degrees of freedom in each coordinate.
// Its quantile has a closed form, and it is near enough to the normal that its
// draws still count in tens of dimensions.

// toStudent replaces probabilities with quantiles. With s = t/√(4 + t²), the
// distribution function is ½ + (3s − s³)/4, and sin 3θ = 3 sin θ − 4 sin³θ.
func toStudent(u []float64) {
	for i, p := range u {
		s := 2 * math.Sin(math.Asin(2*p-1)/3)
		u[i] = 2 * s / math.Sqrt(max(1-s*s, 1e-16))
	}
}

// logStudent lends the log density of each of n points.
func logStudent(columns [][]float64, scale float64, n int, s *Scratch) []float64 {
	product := s.filled(n, 1)
	defer s.release(s.mark())
	factor := s.vector(n)
	for _, z := range columns {
		simd.Mul(factor, z, z)
		simd.ScaleShift(factor, factor, 0.25/(scale*scale), 1)
		simd.Mul(product, product, factor)
	}
	simd.FillLog(product, product)
	simd.ScaleShift(product, product, -2.5, float64(len(columns))*simd.Log(0.375/scale))
	return product
}

// logNormal lends the standard normal log density of each of n points.
func logNormal(columns [][]float64, n int, s *Scratch) []float64 {
	logDensity := squaredNorms(columns, n, s)
	simd.ScaleShift(logDensity, logDensity, -0.5, -float64(len(columns))*logSqrt2Pi)
	return logDensity
}

// toTruncatedNormal replaces each probability u[i] with the quantile of a
// standard normal that is cut to lie between lower[i] and upper[i], and
// multiplies mass[i] by the probability of that interval.
func toTruncatedNormal(u, lower, upper, mass []float64) {
	// Beyond this a limit cuts off under 1e-13, and is left to be crossed.
	const far = 7.5
	for i, a := range lower {
		b := upper[i]
		if a < -far && b > far {
			continue
		}
		p := u[i]
		if a > 0 { // the lower tail has the digits
			a, b, p = -b, -a, 1-p
		}
		below, between := 0.0, 1.0
		if a > -far || b < 0 {
			below = normalCDF(a)
		}
		if b < far {
			between = normalCDF(b)
		}
		between -= below
		u[i] = intoUnit(below + p*between)
		mass[i] *= between
	}
	simd.FillNormalQuantile(u, u)
	for i, a := range lower {
		if a > 0 {
			u[i] = -u[i]
		}
	}
}
