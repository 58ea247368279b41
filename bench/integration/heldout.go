package main

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
)

// heldOut is families for reporting only. Tune nothing on them: if one shows a
// weakness, move it to further and write another.
var heldOut = []family{
	{"lorentzian", []int{3, 7}, func(r random, d int) (integrand, float64) {
		centre, k, power := r.vector(d, 0.1, 0.9), r.between(3, 10), r.between(1, 3)
		exact := halfLine(func(t float64) float64 { return math.Pow(t, power-1) * math.Exp(-t) * bump(centre, k*k*t) })
		return func(x []float64) float64 { return math.Pow(1+k*k*squaredDistance(x, centre), -power) }, exact / math.Gamma(power)
	}},
	{"chirp", []int{2, 5}, func(r random, d int) (integrand, float64) {
		centre, k, product := r.vector(d, 0, 1), r.between(10, 40), complex(1, 0)
		for _, c := range centre {
			product *= complex(
				quadrature(func(t float64) float64 { return math.Cos(k * t * t) }, -c, 1-c),
				quadrature(func(t float64) float64 { return math.Sin(k * t * t) }, -c, 1-c))
		}
		return func(x []float64) float64 { return 1 + math.Cos(k*squaredDistance(x, centre)) }, 1 + real(product)
	}},
	{"vertex", []int{2, 5}, func(r random, d int) (integrand, float64) { // singular at a corner
		a, power := r.slopes(d, 1), r.between(0.6, 0.9)
		exact := halfLine(func(t float64) float64 { return math.Pow(t, power-1) * laplace(a, t) })
		return func(x []float64) float64 { return math.Pow(floats.Dot(a, x), -power) }, exact / math.Gamma(power)
	}},
	{"dome", []int{3, 6}, func(r random, d int) (integrand, float64) { // of bounded support
		squared, volume := r.ellipsoid(r.vector(d, 0.45, 0.55), 0.45, 0.15)
		power, half := r.between(1, 3), float64(d)/2
		return func(x []float64) float64 { return math.Pow(max(1-squared(x), 0), power) },
			volume * ballVolume(d) * half * mathext.Beta(half, power+1)
	}},
	{"two-normals", []int{3, 7}, func(r random, d int) (integrand, float64) {
		f, g := r.normal(r.vector(d, 0.35, 0.65), 0.05, 0.02), r.normal(r.vector(d, 0.35, 0.65), 0.05, 0.02)
		mass := r.between(0.3, 1)
		return func(x []float64) float64 { return f(x) + mass*g(x) }, 1 + mass // under 1e-11 lies outside
	}},
	{"oval-shell", []int{3, 8}, func(r random, d int) (integrand, float64) {
		squared, volume := r.ellipsoid(r.vector(d, 0.49, 0.51), 0.25, 0.15)
		width := r.between(0.06, 0.12)
		profile := func(s float64) float64 { return math.Exp(-(s - 1) * (s - 1) / (2 * width * width)) }
		exact := quadrature(func(s float64) float64 { return math.Pow(s, float64(d-1)) * profile(s) }, 0, 2)
		return func(x []float64) float64 { return profile(math.Sqrt(squared(x))) }, volume * float64(d) * ballVolume(d) * exact
	}},
	{"banana", []int{3, 8}, banana},
	{"crease", []int{3, 6}, func(r random, d int) (integrand, float64) {
		a, b := r.slopes(d, 1), r.between(0.3, 0.5)
		return func(x []float64) float64 { return math.Abs(floats.Dot(a, x) - b) }, 0.5 - b + 2*truncatedPower(a, b, 1)
	}},
	{"digital", []int{4, 12}, func(r random, d int) (integrand, float64) {
		basket, sd := r.basket(d)
		z := r.between(-0.5, 2)
		strike := math.Exp(sd * z)
		return func(x []float64) float64 { return indicator(basket(x) > strike) }, normalCDF(-z)
	}},
	{"best-of", []int{3, 8}, bestOf},
}

// banana is a rotated normal density, after one of its axes has been bent by the
// square of another (Haario, Saksman and Tamminen 1999).
func banana(r random, d int) (integrand, float64) {
	across, along := r.vector(d, -1, 1), r.vector(d, -1, 1)
	floats.Scale(1/floats.Norm(along, 2), along)
	floats.AddScaled(across, -floats.Dot(across, along), along)
	floats.Scale(1/floats.Norm(across, 2), across)
	centre, length, width, bend := r.vector(d, 0.49, 0.51), r.between(0.03, 0.04), r.between(0.008, 0.012), r.between(0.005, 0.008)
	floats.AddScaled(centre, -0.15, across)
	height := 1 / (length * math.Pow(width, float64(d-1)) * math.Pow(2*math.Pi, float64(d)/2))
	return func(x []float64) float64 {
		s, t := 0.0, 0.0
		for i, v := range x {
			s, t = s+along[i]*(v-centre[i]), t+across[i]*(v-centre[i])
		}
		z, rest := s/length, squaredDistance(x, centre)-s*s-t*t
		t -= bend * z * z
		return height * math.Exp(-(z*z+(t*t+rest)/(width*width))/2)
	}, 1
}

// bestOf is a call on the greatest of some independent lognormal prices.
func bestOf(r random, d int) (integrand, float64) {
	sds, strike := r.vector(d, 0.1, 0.4), r.between(1, 1.4)
	exact := quadrature(func(s float64) float64 {
		logBelow := 0.0
		for _, sd := range sds {
			logBelow += math.Log1p(-normalCDF(-s / sd))
		}
		return -math.Expm1(logBelow) * math.Exp(s)
	}, math.Log(strike), 5)
	return func(x []float64) float64 {
		best := math.Inf(-1)
		for i, u := range x {
			best = max(best, sds[i]*mathext.NormalQuantile(u))
		}
		return max(math.Exp(best)-strike, 0)
	}, exact
}
