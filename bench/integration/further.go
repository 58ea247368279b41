package main

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
)

// further is families whose features do not follow the axes.
var further = []family{
	{"ridge", []int{2, 6}, ridge},
	{"shell", []int{2, 5}, func(r random, d int) (integrand, float64) {
		centre, radius, width := r.vector(d, 0.48, 0.52), r.between(0.2, 0.3), r.between(0.01, 0.025)
		profile := func(s float64) float64 { return math.Exp(-(s - radius) * (s - radius) / (2 * width * width)) }
		exact := quadrature(func(s float64) float64 { return math.Pow(s, float64(d-1)) * profile(s) }, 0, 0.5)
		return func(x []float64) float64 { return profile(math.Sqrt(squaredDistance(x, centre))) }, float64(d) * ballVolume(d) * exact
	}},
	{"cusp", []int{2, 3, 6}, cusp},
	{"call", []int{4, 16}, func(r random, d int) (integrand, float64) {
		basket, sd := r.basket(d)
		strike := math.Exp(sd * r.between(-1, 1.5))
		z := -math.Log(strike) / sd
		return func(x []float64) float64 { return max(basket(x)-strike, 0) }, math.Exp(sd*sd/2)*normalCDF(z+sd) - strike*normalCDF(z)
	}},
}

func cusp(r random, d int) (integrand, float64) {
	centre, k := r.vector(d, 0.2, 0.8), r.between(3, 12)
	// exp(−kr) is a mixture of bumps, by Lévy's distribution.
	exact := halfLine(func(t float64) float64 {
		return k / (2 * math.SqrtPi * t * math.Sqrt(t)) * math.Exp(-k*k/(4*t)) * bump(centre, t)
	})
	return func(x []float64) float64 { return math.Exp(-k * math.Sqrt(squaredDistance(x, centre))) }, exact
}

// basket returns the geometric mean of some lognormal prices, and the standard
// deviation of its logarithm.
func (r random) basket(d int) (integrand, float64) {
	a, sd := r.slopes(d, 1), r.between(0.1, 0.4)
	floats.Scale(sd/floats.Norm(a, 2), a)
	return func(x []float64) float64 {
		sum := 0.0
		for i, u := range x {
			sum += a[i] * mathext.NormalQuantile(u)
		}
		return math.Exp(sum)
	}, sd
}

// ridge is a narrow normal tube about a curve, along which every coordinate is
// a parabola in one of them.
func ridge(r random, d int) (integrand, float64) {
	along, middle, length := r.IntN(d), r.between(0.4, 0.6), r.between(0.1, 0.2)
	offsets, slopes, bends, widths := r.vector(d, 0.3, 0.7), r.vector(d, -0.5, 0.5), r.vector(d, -3, 3), r.vector(d, 0.015, 0.05)
	curve := func(i int, t float64) float64 { return offsets[i] + (t-middle)*(slopes[i]+bends[i]*(t-middle)) }
	exact := quadrature(func(t float64) float64 {
		p := math.Exp(-(t - middle) * (t - middle) / (2 * length * length))
		for i, w := range widths {
			if i != along {
				p *= math.Sqrt(2*math.Pi) * w * (normalCDF((1-curve(i, t))/w) - normalCDF(-curve(i, t)/w))
			}
		}
		return p
	}, 0, 1)
	return func(x []float64) float64 {
		sum := 0.0
		for i, v := range x {
			z := (v - middle) / length
			if i != along {
				z = (v - curve(i, x[along])) / widths[i]
			}
			sum += z * z
		}
		return math.Exp(-sum / 2)
	}, exact
}
