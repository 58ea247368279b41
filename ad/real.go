package ad

import (
	"math"

	"github.com/montecarlo/montecarlo/ad/internal/special"
)

// Normal returns the normal distribution with the given mean and standard deviation.
func Normal[M, S Operand](mean M, sd S) (d Dist) {
	define(&d, &normal, mean, sd)
	return d
}

// Cauchy returns the Cauchy distribution.
func Cauchy[M, S Operand](location M, scale S) (d Dist) {
	define(&d, &cauchy, location, scale)
	return d
}

// Laplace returns the distribution with a density proportional to
// exp(−|x − location|/scale).
func Laplace[M, S Operand](location M, scale S) (d Dist) {
	define(&d, &laplace, location, scale)
	return d
}

// Logistic returns the distribution whose CDF is Sigmoid((x − location)/scale).
func Logistic[M, S Operand](location M, scale S) (d Dist) {
	define(&d, &logistic, location, scale)
	return d
}

// StudentT returns Student's t distribution with nu degrees of freedom.
func StudentT[N, M, S Operand](nu N, location M, scale S) (d Dist) {
	define(&d, &studentT, location, scale)
	set(&d.c, nu)
	return d
}

// VonMises returns the distribution of an angle with a density proportional to
// exp(kappa·cos(x − mean)), normalised over any interval of length 2π.
func VonMises[M, K Operand](mean M, kappa K) (d Dist) {
	define(&d, &vonMises, mean, kappa)
	return d
}

// A standard describes a symmetric distribution with location 0 and scale 1.
// Its functions return a value and its derivative.
type standard struct {
	logNorm float64
	kernel  func(z float64) (v, dz float64)
	logCDF  func(z float64) (v, dz float64) // for z ≤ 0
}

var (
	standardNormal = standard{
		logNorm: -special.LogSqrt2Pi,
		kernel:  func(z float64) (v, dz float64) { return -z * z / 2, -z },
		logCDF:  special.LogNormalCDF,
	}
	standardCauchy = standard{
		logNorm: -math.Log(math.Pi),
		kernel: func(z float64) (v, dz float64) {
			v, dz = special.Log1pSquare(z)
			return -v, -dz
		},
		logCDF: func(z float64) (v, dz float64) {
			angle, h := math.Atan2(1, -z), math.Hypot(1, z)
			return math.Log(angle / math.Pi), 1 / (angle * h) / h
		},
	}
	standardLaplace = standard{
		logNorm: -math.Ln2,
		kernel:  func(z float64) (v, dz float64) { return -math.Abs(z), -sign(z) },
		logCDF:  func(z float64) (v, dz float64) { return z - math.Ln2, 1 },
	}
	standardLogistic = standard{
		kernel: func(z float64) (v, dz float64) {
			v, _ = special.Softplus(-math.Abs(z))
			return -math.Abs(z) - 2*v, -math.Tanh(z / 2)
		},
		logCDF: func(z float64) (v, dz float64) {
			v, dz = special.Softplus(-z)
			return -v, dz
		},
	}

	normal   = standardNormal.family("Normal")
	cauchy   = standardCauchy.family("Cauchy")
	laplace  = standardLaplace.family("Laplace")
	logistic = standardLogistic.family("Logistic")
)

// tail returns the log probability below z, or above it if upper is set.
func (s *standard) tail(z float64, upper bool) special.LogTail {
	v, dz := s.logCDF(-math.Abs(z))
	return symmetricTail(special.LogTail{V: v, X: dz}, z, upper)
}

// symmetricTail returns a tail at z, given the lower tail at −|z|.
func symmetricTail(t special.LogTail, z float64, upper bool) special.LogTail {
	if z > 0 {
		t.X = -t.X
	}
	if upper != (z > 0) {
		return t.Complement()
	}
	return t
}

// byLocationScale returns the derivatives of a function of z = (x − p.a)/p.b by x
// and the parameters, given that by z.
func byLocationScale(z, dz float64, p params) (dx float64, dp params) {
	dx = dz / p.b
	return dx, params{a: -dx, b: -times(dx, z)}
}

func firstParam(p params) float64 { return p.a }

func (s *standard) family(name string) family {
	return family{
		name: name, located: true, center: firstParam,
		norm: func(p params) (float64, params) {
			if !isPositive(p.b) {
				return validIf(false)
			}
			return s.logNorm - logScale(p.b), params{b: -1 / p.b}
		},
		kernel: func(x float64, p params) (v, dx float64, dp params) {
			z := (x - p.a) / p.b
			v, dz := s.kernel(z)
			dx, dp = byLocationScale(z, dz, p)
			return v, dx, dp
		},
		tail: func(x float64, p params, upper bool) (v, dx float64, dp params) {
			z := (x - p.a) / p.b
			t := s.tail(z, upper)
			dx, dp = byLocationScale(z, t.X, p)
			return t.V, dx, dp
		},
	}
}

// studentT has the parameters location, scale and ν.
var studentT = family{
	name: "StudentT", located: true, center: firstParam,
	norm: func(p params) (float64, params) {
		if !isPositive(p.b) || !isPositive(p.c) {
			return validIf(false)
		}
		v, dNu := studentNorm(p.c)
		return v - logScale(p.b), params{b: -1 / p.b, c: dNu}
	},
	kernel: func(x float64, p params) (v, dx float64, dp params) {
		z, nu, root := (x-p.a)/p.b, p.c, math.Sqrt(p.c)
		log, slope := special.Log1pSquare(z / root)
		dz := -(nu + 1) / 2 * slope / root
		dx, dp = byLocationScale(z, dz, p)
		dp.c = -(log + dz*z/nu) / 2
		return -(nu + 1) / 2 * log, dx, dp
	},
	tail: func(x float64, p params, upper bool) (v, dx float64, dp params) {
		z, nu := (x-p.a)/p.b, p.c
		t := special.LogTail{V: -math.Ln2}
		if z == 0 {
			norm, _ := studentNorm(nu)
			t.X = 2 * math.Exp(norm)
		} else {
			// P(T < −|z|) is half of P(B < ν/(ν + z²)), where B is Beta(ν/2, ½).
			b := special.LogBetaTail(nu/2, 0.5, math.Log(nu)-2*math.Log(math.Abs(z)), false)
			t = special.LogTail{V: b.V - math.Ln2, A: b.A/2 + b.X/nu, X: 2 * b.X / math.Abs(z)}
		}
		t = symmetricTail(t, z, upper)
		dx, dp = byLocationScale(z, t.X, p)
		dp.c = t.A
		return t.V, dx, dp
	},
}

// studentNorm returns the log density of the standard t at 0, and its derivative by ν.
func studentNorm(nu float64) (v, dNu float64) {
	rising, slope := special.LogRising(nu/2, 0.5)
	return rising - math.Log(nu/2)/2 - special.LogSqrt2Pi, (slope - 1/nu) / 2
}

var vonMises = family{
	name: "VonMises", located: true, center: firstParam,
	norm: func(p params) (float64, params) {
		if p.b != 0 && !isPositive(p.b) {
			return validIf(false)
		}
		v, slope := special.LogScaledI0(p.b)
		return -v - 2*special.LogSqrt2Pi, params{b: -slope}
	},
	kernel: func(x float64, p params) (v, dx float64, dp params) {
		// cos θ − 1 = −2 sin²(θ/2) keeps its digits for a large κ.
		sin, cos := math.Sincos((x - p.a) / 2)
		dx = -2 * sin * cos * p.b
		return -2 * sin * sin * p.b, dx, params{a: -dx, b: -2 * sin * sin}
	},
}
