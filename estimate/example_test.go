package estimate_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

// The mean of 25 normal draws with σ = 2 has a spread of σ/√25.
func ExampleMean() {
	res, err := estimate.Mean(context.Background(), func(r *rng.Rand) float64 {
		sum := 0.0
		for range 25 {
			sum += 10 + 2*r.NormFloat64()
		}
		return sum / 25
	}, estimate.Options{AbsTol: 0.005})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res, res.Stop)
	fmt.Printf("spread %.2f\n", res.Moments.StdDev())
	// Output:
	// 10.0038 ± 0.0031 tolerance reached
	// spread 0.40
}

// The lower and the higher of two dice.
func ExampleMeans() {
	res, err := estimate.Means(context.Background(), 2, func(r *rng.Rand, dst []float64) {
		a, b := 1+r.IntN(6), 1+r.IntN(6)
		dst[0], dst[1] = float64(min(a, b)), float64(max(a, b))
	}, estimate.Options{MaxEvals: 50_000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res)
	fmt.Printf("correlation %.2f\n", res.Correlation(0, 1))
	// Output:
	// 2.5384 ± 0.0063, 4.4624 ± 0.0063
	// correlation 0.49
}

// The chance of 3, 6 or 9 heads in ten tosses is 340/1024 = 0.3320.
func ExampleProbability() {
	res, err := estimate.Probability(context.Background(), func(r *rng.Rand) bool {
		heads := bits.OnesCount64(r.Uint64N(1 << 10))
		return heads == 3 || heads == 6 || heads == 9
	}, estimate.Options{MaxEvals: 100_000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res)
	// Output:
	// 0.3336 ± 0.0015
}

// An event that never happened still gets an honest interval.
func ExampleProbability_rare() {
	res, err := estimate.Probability(context.Background(), func(r *rng.Rand) bool {
		return r.NormFloat64() > 6
	}, estimate.Options{MaxEvals: 10_000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.Proportion)
	// Output:
	// 0 of 10000 (95% interval 0 to 0.00037)
}

// One person in 10,000 is ill, and a test is right 99 times in 100. The chance
// of being ill after a positive test is 0.0098.
func ExampleConditional() {
	res, err := estimate.Conditional(context.Background(), func(r *rng.Rand) (ill, positive bool) {
		ill = r.Float64() < 1e-4
		right := r.Float64() < 0.99
		return ill, ill == right
	}, estimate.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res)
	// Output:
	// 0.0103 ± 0.0010
}

// The distance to a star whose parallax is 3 ± 1 has quantiles, but no mean.
func ExamplePropagate() {
	parallax, _ := sample.NewNormal(3, 1)
	inputs, _ := sample.NewIndependent(parallax)
	res, err := estimate.Propagate(context.Background(), func(x []float64) float64 { return 1 / x[0] },
		inputs, estimate.Options{MaxEvals: 100_000})
	if err != nil {
		log.Fatal(err)
	}
	lo, hi := res.Interval(0.68)
	fmt.Printf("median %v, 68%% from %.2f to %.2f\n", res.Quantile(0.5), lo, hi)
	fmt.Println("beyond 1:", res.Above(1))
	fmt.Println("heavy tails:", res.Warnings.Has(montecarlo.WarnHeavyTails))
	// Output:
	// median 0.33257 ± 0.00044, 68% from 0.25 to 0.50
	// beyond 1: 0.02158 ± 0.00046
	// heavy tails: true
}

func ExamplePropagateResult_Histogram() {
	side, _ := sample.NewUniform(0, 1)
	inputs, _ := sample.NewIndependent(side, side)
	area, err := estimate.Propagate(context.Background(), func(x []float64) float64 { return x[0] * x[1] },
		inputs, estimate.Options{MaxEvals: 10_000})
	if err != nil {
		log.Fatal(err)
	}
	h, err := area.Histogram(0, 1, 4)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v\n%.1f\n", h.Edges, h.Density())
	// Output:
	// [0 0.25 0.5 0.75 1]
	// [2.4 1.0 0.5 0.1]
}

func ExampleMoments() {
	var a, b estimate.Moments
	a.AddSlice([]float64{1e9 + 4, 1e9 + 7, 1e9 + 13})
	b.Add(1e9 + 16)
	a.Merge(b)
	fmt.Printf("%d values, mean %.1f, variance %.1f\n", a.Count(), a.Mean(), a.Variance())
	// Output:
	// 4 values, mean 1000000010.0, variance 30.0
}

func ExampleCombine() {
	res, err := estimate.Combine(
		montecarlo.Estimate{Value: 10, StdErr: 3},
		montecarlo.Estimate{Value: 15, StdErr: 4},
	)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res)
	// Output:
	// 11.8 ± 2.4 (χ² = 1, p = 0.32)
}

// Each shard could run on another machine, given the plan's stored form.
func ExamplePlan() {
	ctx, trial, opt := context.Background(), (*rng.Rand).ExpFloat64, estimate.Options{MaxEvals: 10_000}
	plan, err := estimate.NewPlan(opt)
	if err != nil {
		log.Fatal(err)
	}
	parts := make([][]byte, plan.Shards())
	for shard := range parts {
		if parts[shard], err = plan.RunShard(ctx, trial, shard); err != nil {
			log.Fatal(err)
		}
	}
	merged, err := plan.Merge(parts)
	if err != nil {
		log.Fatal(err)
	}
	local, _ := estimate.Mean(ctx, trial, opt)
	fmt.Println(merged, merged.Estimate == local.Estimate)
	// Output:
	// 1.010 ± 0.010 true
}

// The correlation of 20 pairs.
func ExampleBootstrap() {
	type star struct{ mass, light float64 }
	r := rng.New(1)
	stars := make([]star, 20)
	for i := range stars {
		mass := r.NormFloat64()
		stars[i] = star{mass, mass + r.NormFloat64()}
	}
	res, err := estimate.Bootstrap(context.Background(), stars, func(stars []star) float64 {
		var mass, light []float64
		for _, s := range stars {
			mass, light = append(mass, s.mass), append(light, s.light)
		}
		return stat.Correlation(mass, light, nil)
	}, estimate.BootstrapOptions{Resamples: 2000})
	if err != nil {
		log.Fatal(err)
	}
	lo, hi := res.Interval(0.95)
	fmt.Printf("%v\n95%% from %.2f to %.2f\n", res, lo, hi)
	// Output:
	// 0.616 ± 0.095 (bias 0.0038)
	// 95% from 0.38 to 0.77
}

var waits = []float64{0.4, 2.9, 0.1, 1.2, 0.7, 5.8, 0.3, 1.9, 0.9, 3.4, 0.2, 1.1, 0.6, 2.2, 1.5}

func average(x []float64) float64 { return stat.Mean(x, nil) }

func ExampleSmoothed() {
	median := func(x []float64) float64 {
		slices.Sort(x) // x is a copy
		return x[len(x)/2]
	}
	res, err := estimate.Bootstrap(context.Background(), waits, median, estimate.BootstrapOptions{Method: estimate.Smoothed{}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.Estimate)
	// Output:
	// 1.10 ± 0.39
}

// series returns 2,500 values, each 0.8 of the last plus unit noise. Their mean
// has an error of 0.1.
func series() []float64 {
	x := make([]float64, 2500)
	rng.New(1).FillNorm(x)
	for i := 1; i < len(x); i++ {
		x[i] += 0.8 * x[i-1]
	}
	return x
}

// Resampling single values of a time series makes the error far too small.
func ExampleBlock() {
	for _, method := range []estimate.Method{estimate.Auto{}, estimate.Block{}} {
		res, err := estimate.Bootstrap(context.Background(), series(), average, estimate.BootstrapOptions{Method: method, Resamples: 500})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%T: %.2f\n", method, res.StdErr)
	}
	// Output:
	// estimate.Auto: 0.03
	// estimate.Block: 0.11
}

func ExampleStationary() {
	res, err := estimate.Bootstrap(context.Background(), series(), average,
		estimate.BootstrapOptions{Method: estimate.Stationary{MeanLength: 40}, Resamples: 500})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", res.StdErr)
	// Output:
	// 0.10
}

func ExampleStudentizedBootstrap() {
	res, err := estimate.StudentizedBootstrap(context.Background(), waits, func(x []float64) (value, stdErr float64) {
		mean, sd := stat.MeanStdDev(x, nil)
		return mean, sd / math.Sqrt(float64(len(x)))
	}, estimate.BootstrapOptions{})
	if err != nil {
		log.Fatal(err)
	}
	lo, hi := res.Interval(0.95)
	fmt.Printf("%.1f, 95%% from %.1f to %.1f\n", res.Value, lo, hi)
	// Output:
	// 1.5, 95% from 0.9 to 2.9
}

var (
	before = []float64{12.1, 14.3, 11.8, 13.5, 15.2, 12.9, 13.1, 14.8, 12.4, 13.9, 11.5, 14.1, 13.3, 12.7, 15.6}
	after  = []float64{11.2, 13.9, 11.9, 12.1, 14.0, 12.5, 13.4, 13.2, 11.6, 13.8, 10.9, 13.0, 13.5, 11.8, 14.7}
)

func ExampleTwoSampleBootstrap() {
	res, err := estimate.TwoSampleBootstrap(context.Background(), after, before,
		func(a, b []float64) float64 { return average(a) / average(b) }, estimate.BootstrapOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.Estimate)
	// Output:
	// 0.952 ± 0.030
}

// The rate of an exponential distribution, whose estimate is biased upwards.
func ExampleParametricBootstrap() {
	rate := func(x []float64) float64 { return 1 / average(x) }
	fitted := rate(waits)
	res, err := estimate.ParametricBootstrap(context.Background(), waits, func(r *rng.Rand, dst []float64) {
		for i := range dst {
			dst[i] = r.ExpFloat64() / fitted
		}
	}, rate, estimate.BootstrapOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res)
	// Output:
	// 0.65 ± 0.19 (bias 0.043)
}

func ExampleJackknife() {
	res, err := estimate.Jackknife(context.Background(), waits,
		func(x []float64) float64 { return stat.PopVariance(x, nil) }, estimate.JackknifeOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res)
	fmt.Printf("unbiased: %.4f = %.4f\n", res.Value-res.Bias, stat.Variance(waits, nil))
	// Output:
	// 2.2 ± 1.2 (bias -0.16)
	// unbiased: 2.3598 = 2.3598
}

// A survey sees only points with y ≥ x − 0.5, and finds a correlation of 0.42
// among 45. Could the selection alone have caused it?
func ExampleTest() {
	res, err := estimate.Test(context.Background(), 0.42, func(r *rng.Rand) float64 {
		var xs, ys [45]float64
		for i := 0; i < len(xs); {
			if xs[i], ys[i] = r.Float64(), r.Float64(); ys[i] >= xs[i]-0.5 {
				i++
			}
		}
		return stat.Correlation(xs[:], ys[:], nil)
	}, estimate.TestOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res)
	// Output:
	// statistic 0.42, p = 0.0703 ± 0.0026 (greater)
}

func ExamplePermutationTest() {
	res, err := estimate.PermutationTest(context.Background(), before, after,
		func(a, b []float64) float64 { return average(a) - average(b) }, estimate.TestOptions{Alternative: estimate.TwoSided})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res)
	// Output:
	// statistic 0.6467, p = 0.1456 ± 0.0052 (two-sided)
}

// Pairing shows a change that the spread between subjects hides.
func ExamplePairedTest() {
	res, err := estimate.PairedTest(context.Background(), before, after,
		func(a, b []float64) float64 { return average(a) - average(b) }, estimate.TestOptions{Alternative: estimate.TwoSided})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res)
	// Output:
	// statistic 0.6467, p = 0.00240 ± 0.00069 (two-sided)
}

func ExampleIndependenceTest() {
	res, err := estimate.IndependenceTest(context.Background(), before, waits,
		func(a, b []float64) float64 { return stat.Correlation(a, b, nil) }, estimate.TestOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res)
	// Output:
	// statistic 0.2096, p = 0.2319 ± 0.0042 (greater)
}

// Are these residuals normal about 0, with a σ that is not known?
func ExampleFitTest() {
	residuals := []float64{-0.7, 0.6, -0.5, 0.4, 0.4, 0.1, -1.2, 1.4, 0.3, 0.4, -0.2, 0.5, -0.1, -0.4, 1.3}
	fit := func(x []float64) distuv.Normal {
		return distuv.Normal{Sigma: math.Sqrt(stat.MomentAbout(2, x, 0, nil))}
	}
	res, err := estimate.FitTest(context.Background(), residuals, fit, estimate.KolmogorovSmirnov, estimate.TestOptions{MaxEvals: 2000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res)
	// Output:
	// statistic 0.2005, p = 0.464 ± 0.011 (greater)
}
