package smc_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/smc"
)

// wanderingLevel takes normal steps of the given size, and is seen with unit noise.
func wanderingLevel(step float64) smc.StateSpace[float64, float64] {
	return smc.StateSpace[float64, float64]{
		Initial: func(r *rng.Rand, x []float64) { r.FillNorm(x) },
		Transition: func(r *rng.Rand, _ int, x []float64) {
			for i := range x {
				x[i] += step * r.NormFloat64()
			}
		},
		LogLike: func(dst []float64, _ int, x []float64, y float64) {
			for i := range x {
				dst[i] = -(y-x[i])*(y-x[i])/2 - math.Log(2*math.Pi)/2
			}
		},
	}
}

func ExampleFilter() {
	filter, err := smc.NewFilter(wanderingLevel(1), rng.New(1), smc.FilterOptions{Particles: 100_000})
	if err != nil {
		log.Fatal(err)
	}
	level := func(x float64) float64 { return x }
	for _, y := range []float64{0.3, 1.8, 2.6} {
		if err := filter.Step(y); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.1f ± %.1f\n", filter.Mean(level), filter.StdDev(level))
	}
	// Output:
	// 0.2 ± 0.8
	// 1.2 ± 0.8
	// 2.1 ± 0.8
}

// Particle MCMC learns a parameter of the model: here the size of its steps, under a
// flat prior.
func ExampleStateSpace_LogLikelihood() {
	observations := []float64{0.3, 1.8, 2.6, 1.1, 3.9, 5.2, 4.4, 6.8, 5.9, 7.5}
	target := mcmc.NoisyFunc(func(r *rng.Rand, x []float64) float64 {
		logLike, err := wanderingLevel(x[0]).LogLikelihood(r, observations, smc.FilterOptions{Particles: 50})
		if err != nil {
			log.Fatal(err)
		}
		return logLike
	})
	res, err := mcmc.Run(context.Background(), target, []float64{1},
		mcmc.Options{Bounds: montecarlo.Cube(1, 0, 5), Warmup: 200, Draws: 500, Workers: montecarlo.AllCores})
	if err != nil {
		log.Fatal(err)
	}
	s := res.Summary()[0]
	fmt.Printf("the step is between %.0f and %.0f\n", math.Floor(s.Q5), math.Ceil(s.Q95))
	// Output: the step is between 0 and 3
}
