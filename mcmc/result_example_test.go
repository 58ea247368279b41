package mcmc_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/mcmc"
)

func ExampleResult_Transform() {
	result, err := mcmc.Run(context.Background(), standardNormal, []float64{0, 0, 0}, mcmc.Options{})
	if err != nil {
		log.Fatal(err)
	}
	squares, err := result.Transform([]string{"chi-squared"}, func(dst, x []float64) { dst[0] = floats.Dot(x, x) })
	if err != nil {
		log.Fatal(err)
	}
	s := squares.Summary()[0]
	fmt.Printf("%s has the mean %.0f\n", s.Name, s.Mean.Value)
	// Output: chi-squared has the mean 3
}

func ExampleResult_SelectChains() {
	// The mode at 30 has next to no mass, but a chain that starts there never leaves.
	target := montecarlo.TargetFunc(func(x []float64) float64 { return max(-x[0]*x[0]/2, -50-(x[0]-30)*(x[0]-30)/2) })
	result, err := mcmc.Run(context.Background(), target, nil, mcmc.Options{
		Method: mcmc.Metropolis{}, Starts: [][]float64{{1}, {-1}, {30}, {2}},
	})
	if err != nil {
		log.Fatal(err)
	}
	rest, err := result.SelectChains(1, 2, 4)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Warnings().Has(mcmc.WarnStrayChain), len(rest.Warnings()))
	// Output: true 0
}

func ExampleResult_Transitions() {
	result, err := mcmc.Run(context.Background(), standardNormal, []float64{0}, mcmc.Options{Method: mcmc.HMC{Steps: 3}, Draws: 10})
	if err != nil {
		log.Fatal(err)
	}
	first := result.Transitions()[0][0]
	fmt.Println(first.Leapfrogs, first.Divergent)
	// Output: 3 false
}
