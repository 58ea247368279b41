package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/montecarlo/montecarlo/internal/testfunc"
)

// classics returns well-known integrands with closed forms.
func classics() []testfunc.Integral {
	return []testfunc.Integral{
		{Name: "runge", Dim: 1, Exact: math.Atan(5) / 5, F: func(x []float64) float64 {
			return 1 / (1 + 25*(2*x[0]-1)*(2*x[0]-1))
		}},
		{Name: "zeta-2", Dim: 2, Exact: math.Pi * math.Pi / 6, F: func(x []float64) float64 { return 1 / (1 - x[0]*x[1]) }},
		{Name: "annulus", Dim: 2, Exact: math.Pi * (0.09 - 0.04), F: func(x []float64) float64 {
			r := math.Hypot(x[0]-0.41, x[1]-0.57)
			return indicator(0.2 < r && r < 0.3)
		}},
		{Name: "ishigami-squared", Dim: 3, Exact: 3.5*3.5 + 49.0/8 + math.Pow(math.Pi, 4)/50 + math.Pow(math.Pi, 8)/1800 + 0.5, F: ishigamiSquared},
		{Name: "distance", Dim: 6, Exact: 0.6617071822671762, F: func(x []float64) float64 { // Robbins's constant
			return floats.Distance(x[:3], x[3:], 2)
		}},
		{Name: "ordered", Dim: 5, Exact: 1.0 / 120, F: func(x []float64) float64 { return indicator(slices.IsSorted(x)) }},
		{Name: "range", Dim: 9, Exact: 0.8, F: func(x []float64) float64 { return slices.Max(x) - slices.Min(x) }},
		testfunc.Peaks("four-peaks", 120, []float64{0.2, 0.3, 0.8}, []float64{0.7, 0.2, 0.3}, []float64{0.5, 0.8, 0.6}, []float64{0.9, 0.9, 0.1}),
		orthant(7), keister(), bratley(12), morokoff(30), tail(20), exponential(200),
	}
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// ishigamiSquared is the square of the function of Ishigami and Homma (1990).
func ishigamiSquared(x []float64) float64 {
	a, b, c := math.Sin(math.Pi*(2*x[0]-1)), math.Sin(math.Pi*(2*x[1]-1)), math.Pi*(2*x[2]-1)
	y := a + 7*b*b + 0.1*c*c*c*c*a
	return y * y
}

// orthant is the chance that d−1 normals with correlation ½ are all positive.
func orthant(d int) testfunc.Integral {
	return testfunc.Integral{Name: "orthant", Dim: d, Exact: 1 / float64(d), F: func(x []float64) float64 {
		return indicator(x[0]+slices.Min(x[1:]) > 1) // the quantiles' sum is positive just when this is
	}}
}

// keister is the mean of cos(‖z‖/√2) for three normals (Keister 1996).
func keister() testfunc.Integral {
	return testfunc.Integral{Name: "keister", Dim: 3, Exact: math.Exp(-0.25) / 2, F: func(x []float64) float64 {
		sum := 0.0
		for _, u := range x {
			z := mathext.NormalQuantile(u)
			sum += z * z
		}
		return math.Cos(math.Sqrt(sum / 2))
	}}
}

// bratley is Σ (−1)ⁱ x₁…xᵢ (Bratley, Fox and Niederreiter 1992).
func bratley(d int) testfunc.Integral {
	return testfunc.Integral{Name: "bratley", Dim: d, Exact: (math.Pow(-0.5, float64(d)) - 1) / 3, F: func(x []float64) (sum float64) {
		p := 1.0
		for _, v := range x {
			p *= -v
			sum += p
		}
		return sum
	}}
}

// morokoff is Π (d − xᵢ)/(d − ½) (Morokoff and Caflisch 1995).
func morokoff(d int) testfunc.Integral {
	return testfunc.Integral{Name: "morokoff", Dim: d, Exact: 1, F: func(x []float64) float64 {
		p := 1.0
		for _, v := range x {
			p *= (float64(d) - v) / (float64(d) - 0.5)
		}
		return p
	}}
}

// tail is the chance that a sum of d normals lies two standard deviations out.
func tail(d int) testfunc.Integral {
	return testfunc.Integral{Name: "tail", Dim: d, Exact: math.Erfc(math.Sqrt2) / 2, F: func(x []float64) float64 {
		sum := 0.0
		for _, u := range x {
			sum += mathext.NormalQuantile(u)
		}
		return indicator(sum > 2*math.Sqrt(float64(d)))
	}}
}

// exponential is exp(Σ xᵢ/√i), with the axes in the least helpful order.
func exponential(d int) testfunc.Integral {
	slopes, exact := make([]float64, d), 1.0
	for i := range slopes {
		slopes[i] = 1 / math.Sqrt(float64(d-i))
		exact *= math.Expm1(slopes[i]) / slopes[i]
	}
	return testfunc.Integral{Name: "exponential", Dim: d, Exact: exact, F: func(x []float64) float64 { return math.Exp(floats.Dot(slopes, x)) }}
}
