package sample

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/internal/special"
)

const logSqrt2Pi = special.LogSqrt2Pi

// log and exp are the same on every processor, which package math's are not;
// on amd64 its Log is also wrong for subnormal numbers.
func log(x float64) float64 { return simd.Log(x) }
func exp(x float64) float64 { return simd.Exp(x) }

// log1pSquare returns log(1 + (x/scale)²), even if the square overflows.
func log1pSquare(x, scale float64) float64 {
	if z := x / scale; math.Abs(z) < 1e150 {
		return math.Log1p(z * z)
	}
	return 2 * special.LogRatio(math.Abs(x), scale)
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

func exponentialQuantile(p float64) float64 {
	if !isProbability(p) {
		return math.NaN()
	}
	return -math.Log1p(-p)
}

// exponentialInverseSurvival returns the standard exponential variate that is
// exceeded with probability q.
func exponentialInverseSurvival(q float64) float64 {
	if !isProbability(q) {
		return math.NaN()
	}
	return math.Abs(log(q))
}

// exponentialCDF returns the probability of a standard exponential variate of
// at most e.
func exponentialCDF(e float64) float64 { return -math.Expm1(-e) }

// logQuotient is log(x/y) with its digits even where x is close to y.
func logQuotient(x, y float64) float64 {
	if math.Abs(x-y) < y/2 {
		return math.Log1p((x - y) / y)
	}
	return special.LogRatio(x, y)
}

// finiteIf returns a moment that is finite only on a condition, and +Inf
// otherwise. A zero value's parameter of 0 gives NaN.
func finiteIf(condition bool, param, moment float64) float64 {
	if condition {
		return moment
	}
	return orNaN(param) * math.Inf(1)
}

func square(x float64) float64 { return x * x }

// noTails is the answer at NaN, and that of a zero value.
func noTails() special.Tails { return special.Tails{Lower: math.NaN(), Upper: math.NaN()} }

// scaleExp returns scale·eʸ, even if eʸ alone is out of range.
func scaleExp(scale, y float64) float64 {
	if math.Abs(y) < 700 {
		return float64(scale * exp(y))
	}
	return exp(y + log(scale))
}
