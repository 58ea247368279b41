package sample_test

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/qmc"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
	"gonum.org/v1/gonum/mat"
)

// The upper tail keeps digits that 1 − CDF has lost.
func ExampleGamma_Survival() {
	g, _ := sample.NewGamma(3, 1)
	fmt.Printf("%.4g %.4g\n", g.Survival(60), 1-g.CDF(60))
	fmt.Printf("%.3f\n", g.InverseSurvival(1e-30))
	// Output:
	// 1.63e-23 0
	// 77.101
}

// A task takes 2 to 10 days, and most likely 4.
func ExampleNewPERT() {
	days, _ := sample.NewPERT(2, 4, 10)
	fmt.Printf("mean %.2f, 90%% done by %.2f\n", days.Mean(), days.Quantile(0.9))
	// Output: mean 4.67, 90% done by 6.67
}

// The flood that one year in a hundred exceeds.
func ExampleNewGumbel() {
	peak, _ := sample.NewGumbel(1013, 558)
	fmt.Printf("%.0f\n", peak.InverseSurvival(0.01))
	// Output: 3580
}

func ExampleNewGEV() {
	peak, _ := sample.NewGEV(0.2, 1013, 558)
	fmt.Printf("%.0f\n", peak.InverseSurvival(0.01))
	// Output: 5224
}

func ExampleNewGeneralizedPareto() {
	claim, _ := sample.NewGeneralizedPareto(0.5, 10, 7)
	fmt.Printf("%.4f %v\n", claim.Survival(100), claim.Variance())
	// Output: 0.0181 +Inf
}

func ExampleNewLogistic() {
	d, _ := sample.NewLogistic(0, 1)
	fmt.Printf("%.4f\n", d.CDF(2))
	// Output: 0.8808
}

func ExampleNewInverseGamma() {
	variance, _ := sample.NewInverseGamma(3, 4)
	fmt.Printf("%.3f %.3f\n", variance.Mean(), variance.Quantile(0.5))
	// Output: 2.000 1.496
}

func ExampleNewLocationScaleT() {
	daily, _ := sample.NewLocationScaleT(4, 0.0005, 0.01)
	fmt.Printf("%.4f\n", daily.Quantile(0.01))
	// Output: -0.0370
}

// The size of a group that has at least one member.
func ExampleNewTruncated() {
	poisson, _ := sample.NewPoisson(0.5)
	size, _ := sample.NewTruncated(sample.AsFloat(poisson), 1, math.Inf(1))
	fmt.Printf("%.4f %.4f\n", size.Mean(), size.CDF(1))
	// Output: 1.2707 0.7707
}

// Nine policies in ten claim nothing.
func ExampleNewMixture() {
	nothing, _ := sample.NewEmpirical([]float64{0})
	claim, _ := sample.NewLogNormal(7, 1)
	loss, _ := sample.NewMixture([]float64{9, 1}, nothing, claim)
	fmt.Printf("%.0f %.0f %.0f\n", loss.Mean(), loss.Quantile(0.8), loss.Quantile(0.99))
	// Output: 181 0 3950
}

func ExampleNewMultiMixture() {
	left, _ := sample.NewBivariateNormal(-3, 0, 1, 1, 0)
	right, _ := sample.NewBivariateNormal(3, 0, 1, 1, 0.8)
	both, _ := sample.NewMultiMixture([]float64{1, 1}, left, right)
	fmt.Printf("%.3f\n", both.LogProb([]float64{3, 0}))
	// Output: -2.020
}

// A score of 10 is a probability that would round to 1.
func ExampleIndependent_FromNormal() {
	load, _ := sample.NewGumbel(100, 10)
	strength, _ := sample.NewWeibull(12, 400)
	inputs, _ := sample.NewIndependent(load, strength)
	x := make([]float64, 2)
	inputs.FromNormal(x, []float64{10, -3})
	fmt.Printf("%v %.1f\n", inputs.HasQuantile(), x)
	// Output: true [632.3 230.6]
}

// Cost and duration rise together, with a rank correlation of 0.7.
func ExampleNewJoint() {
	cost, _ := sample.NewLogNormal(3, 0.4)
	days, _ := sample.NewPERT(20, 30, 60)
	copula, _ := sample.NewGaussianCopula(mat.NewSymDense(2, []float64{1, 0.7, 0.7, 1}), sample.Spearman)
	project, _ := sample.NewJoint(copula, cost, days)
	x := make([]float64, 3*project.Dim())
	project.Fill(rng.New(1), x)
	fmt.Printf("%.1f\n", x)
	// Output: [25.8 37.8 34.6 43.7 21.7 45.5]
}

// Given that one coordinate is extreme, these are the medians of the other.
func ExampleNewStudentTCopula() {
	corr := mat.NewSymDense(2, []float64{1, 0.3, 0.3, 1})
	t, _ := sample.NewStudentTCopula(corr, sample.Kendall, 3)
	gaussian, _ := sample.NewGaussianCopula(corr, sample.Kendall)
	for _, c := range []sample.Copula{t, gaussian} {
		u := []float64{1e-4, 0.5}
		c.Quantile(u, u)
		fmt.Printf("%.4f\n", u[1])
	}
	// Output:
	// 0.0010
	// 0.0457
}

// Low values come together more than high ones.
func ExampleNewClaytonCopula() {
	c, _ := sample.NewClaytonCopula(2, 0.5, sample.Kendall)
	fmt.Printf("%.2f %.2f\n", c.LogProb([]float64{0.01, 0.01}), c.LogProb([]float64{0.99, 0.99}))
	// Output: 3.97 1.06
}

// High values come together more than low ones.
func ExampleNewGumbelCopula() {
	c, _ := sample.NewGumbelCopula(2, 0.5, sample.Kendall)
	fmt.Printf("%.2f %.2f\n", c.LogProb([]float64{0.01, 0.01}), c.LogProb([]float64{0.99, 0.99}))
	// Output: 2.15 3.58
}

// Two variables cannot both follow a third closely and oppose each other.
func ExampleCorrelationError() {
	corr := mat.NewSymDense(3, []float64{1, 0.9, 0.8, 0.9, 1, -0.2, 0.8, -0.2, 1})
	_, err := sample.NewGaussianCopula(corr, sample.Spearman)
	var impossible *sample.CorrelationError
	if errors.As(err, &impossible) {
		nearest := impossible.Nearest()
		_, err = sample.NewGaussianCopula(nearest, sample.Spearman)
		fmt.Printf("%.2f %.2f %.2f %v\n", nearest.At(0, 1), nearest.At(0, 2), nearest.At(1, 2), err)
	}
	// Output: 0.70 0.62 -0.07 <nil>
}

// Two correlated motions, each at three times.
func ExampleNewBrownian() {
	paths, _ := sample.NewBrownian([]float64{0.5, 1, 2}, sample.BrownianOptions{
		Construction: sample.Steps,
		Cov:          mat.NewSymDense(2, []float64{1, 0.9, 0.9, 1}),
		Start:        []float64{0, 10},
	})
	w := make([]float64, paths.Dim())
	paths.Sample(rng.New(1), w)
	fmt.Printf("%.2f\n", w)
	// Output: [0.44 10.48 1.40 11.50 1.60 12.55]
}

// The mean of the highest of four values, from quasi-random points.
func ExampleBrownian_Quantile() {
	paths, _ := sample.NewBrownian([]float64{0.25, 0.5, 0.75, 1}, sample.BrownianOptions{})
	sobol, _ := qmc.NewSobol(paths.Dim(), rng.New(1))
	const n = 4096
	w, sum := make([]float64, paths.Dim()), 0.0
	for range n {
		sobol.Fill(w)
		paths.Quantile(w, w)
		sum += slices.Max(w)
	}
	fmt.Printf("%.2f\n", sum/n)
	// Output: 0.46
}

func ExampleNewWishart() {
	w, _ := sample.NewWishart(5, mat.NewDiagDense(2, []float64{1, 4}))
	x := make([]float64, w.Dim())
	w.Sample(rng.New(1), x)
	fmt.Printf("%.2f\n", mat.NewSymDense(2, x).At(0, 1))
	// Output: 1.35
}

func ExampleNewLKJ() {
	lkj, _ := sample.NewLKJ(3, 2)
	x := make([]float64, lkj.Dim())
	lkj.Sample(rng.New(1), x)
	fmt.Printf("%.2f\n", x)
	// Output: [1.00 0.08 0.14 0.08 1.00 0.07 0.14 0.07 1.00]
}
