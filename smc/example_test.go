package smc_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/sample"
	"github.com/montecarlo/montecarlo/smc"
)

// The square of a parameter is measured as 4 ± 0.5, which leaves its sign open.
func ExampleRun() {
	belief, _ := sample.NewNormal(0.5, 2)
	noise, _ := sample.NewNormal(0, 0.5)
	prior, _ := sample.NewIndependent(belief)
	logLike := func(x []float64) float64 { return noise.LogProb(4 - x[0]*x[0]) }

	res, err := smc.Run(context.Background(), logLike, prior, smc.Options{MaxEvals: 30_000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("log evidence %.2f\n", res.LogEvidence.Value)
	for _, mode := range res.Modes {
		fmt.Printf("near %.0f with probability %.1f\n", mode.Mean[0], mode.Weight.Value)
	}
	// Output:
	// log evidence -2.79
	// near 2 with probability 0.6
	// near -2 with probability 0.4
}

// Seven heads in ten tosses, under a uniform prior. The evidence is 1/11.
func ExampleFromChains() {
	ctx := context.Background()
	posterior := montecarlo.TargetFunc(func(p []float64) float64 {
		return math.Log(120) + 7*math.Log(p[0]) + 3*math.Log(1-p[0])
	})
	chains, err := mcmc.Run(ctx, posterior, []float64{0.5}, mcmc.Options{Bounds: montecarlo.Cube(1, 0, 1)})
	if err != nil {
		log.Fatal(err)
	}
	res, err := smc.FromChains(ctx, posterior, chains, smc.Options{AbsTol: 1e-4})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("1 in %.1f\n", math.Exp(-res.LogEvidence.Value))
	// Output: 1 in 11.0
}

func ExampleResult_Summarize() {
	side, _ := sample.NewUniform(0, 10)
	prior, _ := sample.NewIndependent(side, side)
	noise, _ := sample.NewNormal(0, 0.1)
	logLike := func(x []float64) float64 { return noise.LogProb(x[0]-3) + noise.LogProb(x[1]-4) }

	res, err := smc.Run(context.Background(), logLike, prior, smc.Options{MaxEvals: 20_000})
	if err != nil {
		log.Fatal(err)
	}
	area := res.Summarize("area", func(x []float64) float64 { return x[0] * x[1] })
	fmt.Printf("%s %.1f ± %.1f\n", area.Name, area.Mean.Value, area.StdDev)
	// Output: area 12.0 ± 0.5
}
