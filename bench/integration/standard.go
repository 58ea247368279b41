package main

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/testfunc"
)

// standard is Genz's six families, and four that are harder in other ways.
var standard = []family{
	{"oscillatory", []int{3, 8}, func(r random, d int) (integrand, float64) {
		g := r.genz(d, 12)
		p := g.Oscillatory(2 * math.Pi * g.U[0])
		return func(x []float64) float64 { return 1 + p.F(x) }, 1 + p.Exact
	}},
	{"product", []int{3, 8}, func(r random, d int) (integrand, float64) { return parts(r.genz(d, 25).Product()) }},
	{"corner", []int{3, 6}, func(r random, d int) (integrand, float64) {
		g := r.genz(d, 4)
		// A mixture of exponentials, which unlike the sum over corners loses no digits.
		exact := quadrature(func(t float64) float64 { return math.Pow(t, float64(d)) * math.Exp(-t) * laplace(g.A, t) }, 0, 80)
		return g.Corner().F, exact / math.Gamma(float64(d+1))
	}},
	{"gaussian", []int{3, 8}, func(r random, d int) (integrand, float64) { return parts(r.genz(d, 20).Gaussian()) }},
	{"kink", []int{3, 8}, func(r random, d int) (integrand, float64) { return parts(r.genz(d, 20).Kink()) }},
	{"step", []int{3, 8}, func(r random, d int) (integrand, float64) {
		return parts(testfunc.Genz{A: r.slopes(d, 4), U: r.vector(2, 0.1, 0.9)}.Step())
	}},
	{"peaks", []int{3, 6}, peaks},
	{"correlated", []int{4, 10}, func(r random, d int) (integrand, float64) {
		return r.normal(r.vector(d, 0.47, 0.53), 0.06, 0.006), 1 // under 1e-14 lies outside
	}},
	{"halfspace", []int{3, 6}, func(r random, d int) (integrand, float64) {
		a, b := r.slopes(d, 1), r.between(0.15, 0.3)
		return func(x []float64) float64 { return indicator(floats.Dot(a, x) < b) }, truncatedPower(a, b, 0)
	}},
	{"power", []int{3, 10}, func(r random, d int) (integrand, float64) {
		powers, exact := r.vector(d, -0.4, 0.6), 1.0
		for _, p := range powers {
			exact /= 1 + p
		}
		return func(x []float64) float64 {
			sum := 0.0
			for i, p := range powers {
				sum += p * math.Log(x[i])
			}
			return math.Exp(sum)
		}, exact
	}},
}

func parts(p testfunc.Integral) (integrand, float64) { return p.F, p.Exact }

// peaks is three round bumps of unequal widths and masses.
func peaks(r random, d int) (f integrand, exact float64) {
	var centres [3][]float64
	var sharpness, heights [3]float64
	for i := range centres {
		k := r.between(6, 16)
		centres[i], sharpness[i] = r.vector(d, 0.15, 0.85), k*k
		heights[i] = r.between(0.5, 1.5) * math.Pow(k/math.SqrtPi, float64(d))
		exact += heights[i] * bump(centres[i], k*k)
	}
	return func(x []float64) (sum float64) {
		for i, c := range centres {
			sum += heights[i] * math.Exp(-sharpness[i]*squaredDistance(x, c))
		}
		return sum
	}, exact
}
