package ad

import (
	"math"

	"github.com/montecarlo/montecarlo/ad/internal/special"
)

// HalfNormal returns the distribution of |X|, where X is Normal(0, scale).
func HalfNormal[S Operand](scale S) (d Dist) {
	define(&d, &halfNormal, 0, scale)
	return d
}

// HalfCauchy returns the distribution of |X|, where X is Cauchy(0, scale).
func HalfCauchy[S Operand](scale S) (d Dist) {
	define(&d, &halfCauchy, 0, scale)
	return d
}

// LogNormal returns the distribution of exp X, where X is Normal(mu, sigma).
func LogNormal[M, S Operand](mu M, sigma S) (d Dist) {
	define(&d, &logNormal, mu, sigma)
	return d
}

// Exponential returns the exponential distribution with the mean 1/rate. Package
// sample's takes the scale, which is 1/rate.
func Exponential[R Operand](rate R) (d Dist) {
	define(&d, &exponential, rate, 0)
	return d
}

// Gamma returns the gamma distribution with the mean shape/rate. Package sample's
// takes the scale, which is 1/rate.
func Gamma[A, R Operand](shape A, rate R) (d Dist) {
	define(&d, &gamma, shape, rate)
	return d
}

// InverseGamma returns the distribution of 1/X, where X is Gamma(shape, scale).
func InverseGamma[A, S Operand](shape A, scale S) (d Dist) {
	define(&d, &inverseGamma, shape, scale)
	return d
}

// Weibull returns the distribution with log P(X > x) = −Pow(x/scale, shape).
func Weibull[K, S Operand](shape K, scale S) (d Dist) {
	define(&d, &weibull, shape, scale)
	return d
}

var (
	halfNormal = standardNormal.half("HalfNormal", func(z float64) float64 { return math.Erf(z / math.Sqrt2) })
	halfCauchy = standardCauchy.half("HalfCauchy", func(z float64) float64 { return math.Atan(z) * (2 / math.Pi) })
)

// half returns the family of |X|, given P(|X| < z). Its location must be 0.
func (s *standard) half(name string, within func(z float64) float64) family {
	doubled := standard{logNorm: s.logNorm + math.Ln2, kernel: s.kernel}
	f := doubled.family(name)
	f.positive = true
	f.center = func(p params) float64 { return p.b }
	f.tail = func(x float64, p params, upper bool) (v, dx float64, dp params) {
		// Whichever tail is the smaller is found directly.
		z := x / p.b
		var t special.LogTail
		if z < 1 {
			kernel, _ := s.kernel(z)
			t = special.LogTail{V: math.Log(within(z)), X: math.Exp(kernel+doubled.logNorm) / within(z)}
		} else {
			t = s.tail(z, true)
			t.V += math.Ln2
		}
		if upper == (z < 1) {
			t = t.Complement()
		}
		dx, dp = byLocationScale(z, t.X, p)
		return t.V, dx, dp
	}
	return f
}

var logNormal = family{
	name: "LogNormal", positive: true, located: true, norm: normal.norm,
	center: func(p params) float64 { return math.Exp(p.a) },
	kernel: func(x float64, p params) (v, dx float64, dp params) {
		if x == 0 {
			return impossible()
		}
		log := math.Log(x)
		v, dx, dp = normal.kernel(log, p)
		return v - log, (dx - 1) / x, dp
	},
	tail: func(x float64, p params, upper bool) (v, dx float64, dp params) {
		v, dx, dp = normal.tail(math.Log(x), p, upper)
		return v, dx / x, dp
	},
}

// hazardTail returns a tail and its derivative by log H, where H = −log P(X > x).
func hazardTail(logH float64, upper bool) (v, slope float64) {
	const tiny = -40 // below this, 1 − exp(−H) rounds to H
	h := math.Exp(logH)
	switch {
	case upper:
		return -h, -h
	case logH < tiny:
		return logH, 1
	}
	return special.Log1mExp(-h), times(1/math.Expm1(h), h)
}

var exponential = family{
	name: "Exponential", positive: true,
	center: func(p params) float64 { return 1 / p.a },
	norm: func(p params) (float64, params) {
		if !isPositive(p.a) {
			return validIf(false)
		}
		return logScale(p.a), params{a: 1 / p.a}
	},
	kernel: exponentialKernel,
	tail: func(x float64, p params, upper bool) (v, dx float64, dp params) {
		if upper {
			return exponentialKernel(x, p)
		}
		v, slope := hazardTail(math.Log(x)+math.Log(p.a), false)
		return v, slope / x, params{a: slope / p.a}
	},
}

func exponentialKernel(x float64, p params) (v, dx float64, dp params) {
	return -p.a * x, -p.a, params{a: -x}
}

var weibull = family{
	name: "Weibull", positive: true,
	center: func(p params) float64 { return p.b },
	norm: func(p params) (float64, params) {
		if !isPositive(p.a) || !isPositive(p.b) {
			return validIf(false)
		}
		return logRatio(p.a, p.b), params{a: 1 / p.a, b: -1 / p.b}
	},
	kernel: func(x float64, p params) (v, dx float64, dp params) {
		log := logRatio(x, p.b)
		h := math.Exp(p.a * log)
		slope := p.a - 1 - p.a*h
		return times(p.a-1, log) - h, times(slope, 1/x), params{a: log * (1 - h), b: -slope / p.b}
	},
	tail: func(x float64, p params, upper bool) (v, dx float64, dp params) {
		log := logRatio(x, p.b)
		v, slope := hazardTail(p.a*log, upper)
		return v, slope * p.a / x, params{a: slope * log, b: -slope * p.a / p.b}
	},
}

// logRatio returns log(a/b), even if the ratio overflows or underflows.
func logRatio(a, b float64) float64 {
	if r := a / b; ordinaryScale(r) {
		return math.Log(r)
	}
	return math.Log(a) - math.Log(b)
}

func gammaNorm(p params) (float64, params) {
	if !isPositive(p.a) || !isPositive(p.b) {
		return validIf(false)
	}
	log := logScale(p.b)
	return p.a*log - special.Lgamma(p.a), params{a: log - special.Digamma(p.a), b: p.a / p.b}
}

var gamma = family{
	name: "Gamma", positive: true, norm: gammaNorm,
	center: func(p params) float64 { return p.a / p.b },
	kernel: func(x float64, p params) (v, dx float64, dp params) {
		log := math.Log(x)
		return times(p.a-1, log) - p.b*x, times(p.a-1, 1/x) - p.b, params{a: log, b: -x}
	},
	tail: func(x float64, p params, upper bool) (v, dx float64, dp params) {
		t := special.LogGammaTail(p.a, math.Log(x)+math.Log(p.b), upper)
		return t.V, t.X / x, params{a: t.A, b: t.X / p.b}
	},
}

var inverseGamma = family{
	name: "InverseGamma", positive: true, norm: gammaNorm,
	center: func(p params) float64 { return p.b / p.a },
	kernel: func(x float64, p params) (v, dx float64, dp params) {
		if x == 0 {
			return impossible()
		}
		log := math.Log(x)
		return -(p.a+1)*log - p.b/x, (p.b/x - p.a - 1) / x, params{a: -log, b: -1 / x}
	},
	tail: func(x float64, p params, upper bool) (v, dx float64, dp params) {
		t := special.LogGammaTail(p.a, logRatio(p.b, x), !upper)
		return t.V, -t.X / x, params{a: t.A, b: t.X / p.b}
	},
}
