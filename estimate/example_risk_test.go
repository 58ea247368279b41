package estimate_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

// A shaft must fit its bore, with a clearance from 0 to 0.21.
func ExampleRare() {
	bore, _ := sample.NewNormal(20.1, 0.016)
	shaft, _ := sample.NewNormal(20, 0.012)
	inputs, _ := sample.NewIndependent(bore, shaft)
	res, err := estimate.Rare(context.Background(), func(x []float64) float64 {
		clearance := x[0] - x[1]
		return min(clearance, 0.21-clearance)
	}, inputs, estimate.Options{MaxEvals: 20_000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("chance %.0e\n", res.Value)
	for _, region := range res.Regions {
		fmt.Printf("share %.1f near %.2f\n", region.Share, region.Point)
	}
	// Output:
	// chance 3e-07
	// share 0.9 near [20.04 20.04]
	// share 0.1 near [20.17 19.96]
}

// An insurer pays a log-normal claim and its costs.
func ExampleTail() {
	claim, _ := sample.NewLogNormal(0, 1)
	costs, _ := sample.NewUniform(0, 1)
	inputs, _ := sample.NewIndependent(claim, costs)
	res, err := estimate.Tail(context.Background(), func(x []float64) float64 { return x[0] + x[1] }, inputs, 0.99, estimate.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("value at risk %.0f, expected shortfall %.0f\n", res.Quantile.Value, res.Shortfall.Value)
	// Output: value at risk 11, expected shortfall 16
}

// In Ishigami's function, the third input acts only through the first.
func ExampleSensitivity() {
	angle, _ := sample.NewUniform(-math.Pi, math.Pi)
	inputs, _ := sample.NewIndependent(angle, angle, angle)
	res, err := estimate.Sensitivity(context.Background(), func(x []float64) float64 {
		return math.Sin(x[0])*(1+0.1*math.Pow(x[2], 4)) + 7*math.Pow(math.Sin(x[1]), 2)
	}, inputs, estimate.Options{MaxEvals: 2000})
	if err != nil {
		log.Fatal(err)
	}
	for i := range res.First {
		fmt.Printf("first-order %.3f, total %.3f\n", math.Abs(res.First[i].Value), res.Total[i].Value)
	}
	// Output:
	// first-order 0.314, total 0.558
	// first-order 0.442, total 0.442
	// first-order 0.000, total 0.244
}

// Each customer's wait at a queue depends on that of the one before. At a load of
// 0.8 the mean is 4 service times.
func ExampleSeriesMean() {
	r, waits := rng.New(1), make([]float64, 101_000)
	for i := 1; i < len(waits); i++ {
		waits[i] = max(waits[i-1]+r.ExpFloat64()-r.ExpFloat64()/0.8, 0)
	}
	res, err := estimate.SeriesMean(waits[1000:]) // the queue began empty
	if err != nil {
		log.Fatal(err)
	}
	lo, hi := res.Interval(0.95)
	fmt.Printf("%.1f to %.1f\n", lo, hi)
	// Output: 3.7 to 4.3
}

// The same number of calls gives a closer mean on Sobol points.
func ExamplePoints() {
	unit, _ := sample.NewUniform(0, 1)
	inputs, _ := sample.NewIndependent(unit, unit)
	for _, points := range []estimate.Points{estimate.RandomPoints, estimate.LatinHypercube, estimate.SobolPoints} {
		res, err := estimate.Propagate(context.Background(), func(x []float64) float64 { return x[0] * x[1] }, inputs,
			estimate.Options{MaxEvals: 1 << 14, Points: points})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(res.Mean, points)
	}
	// Output:
	// 0.2514 ± 0.0017 random
	// 0.25013 ± 0.00062 Latin hypercube
	// 0.249993 ± 0.000060 Sobol
}
