package main

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/rng"
)

// blemished is families that test the error bars: a smooth function, which a
// surrogate fits to rounding, plus something small that it does not fit.
var blemished = []family{
	withBlemish("small-step", []int{2, 5}, func(r random, d int) (integrand, float64) {
		a, b := r.slopes(d, 1), r.between(0.1, 0.5)
		return func(x []float64) float64 { return indicator(floats.Dot(a, x) < b) }, truncatedPower(a, b, 0)
	}),
	withBlemish("small-ball", []int{2, 5}, func(r random, d int) (integrand, float64) {
		centre, volume := r.vector(d, 0.3, 0.7), math.Pow(10, r.between(-3, -2))
		squared := math.Pow(volume/ballVolume(d), 2/float64(d))
		return func(x []float64) float64 { return indicator(squaredDistance(x, centre) < squared) }, volume
	}),
	withBlemish("small-bump", []int{1, 2, 5}, func(r random, d int) (integrand, float64) {
		centre, t := r.vector(d, 0.1, 0.9), math.Pi*math.Pow(10, r.between(2.5, 4)*2/float64(d))
		return func(x []float64) float64 { return math.Exp(-t * squaredDistance(x, centre)) }, bump(centre, t)
	}),
	withBlemish("small-crease", []int{2, 5}, func(r random, d int) (integrand, float64) {
		a, b := r.slopes(d, 1), r.between(0.1, 0.5)
		return func(x []float64) float64 { return max(b-floats.Dot(a, x), 0) }, truncatedPower(a, b, 1)
	}),
	withBlemish("small-cusp", []int{2, 4}, cusp),
	withBlemish("noise", []int{1, 4}, func(_ random, _ int) (integrand, float64) {
		return func(x []float64) float64 { return rng.New(math.Float64bits(floats.Sum(x))).Float64() }, 0.5
	}),
	{"pole", []int{2, 3}, func(r random, d int) (integrand, float64) { // singular at a corner
		centre, power := make([]float64, d), r.between(0.2, 0.48)*float64(d)/2
		exact := halfLine(func(t float64) float64 { return math.Pow(t, power-1) * bump(centre, t) })
		exact += math.Exp(-60*power) / power // the part below halfLine's first point
		return func(x []float64) float64 { return math.Pow(floats.Dot(x, x), -power) }, exact / math.Gamma(power)
	}},
}

// withBlemish returns the family of an exponential plus a small multiple of a function.
func withBlemish(name string, dims []int, draw func(r random, d int) (integrand, float64)) family {
	return family{name, dims, func(r random, d int) (integrand, float64) {
		a, size := r.slopes(d, 2), math.Pow(10, r.between(-6, 0))
		f, exact := draw(r, d)
		return func(x []float64) float64 { return math.Exp(-floats.Dot(a, x)) + size*f(x) }, laplace(a, 1) + size*exact
	}}
}
