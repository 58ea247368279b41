// Bayes fits a straight line to noisy data, and prints the posterior and a
// prediction. The data are simulated, so the answer can be seen beside the truth.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/model"
	"github.com/montecarlo/montecarlo/rng"
)

// line returns the model y ~ Normal(intercept + slope·x, sigma). The priors are
// flat, but for a half-Cauchy of scale 5 on sigma.
func line(x, y []float64) (*model.Model, error) {
	return model.New(func(s *model.Scope) {
		intercept := s.Scalar("intercept", model.Real, ad.Flat())
		slope := s.Scalar("slope", model.Real, ad.Flat())
		sigma := s.Scalar("sigma", model.Positive, ad.HalfCauchy(5))
		s.Observe(y, ad.Normal(ad.Data(x).Affine(intercept, slope), sigma))
	})
}

func main() {
	path := flag.String("csv", "", "a file to write the draws to")
	flag.Parse()
	log.SetFlags(0)

	const intercept, slope, sigma = -30, 0.02, 0.25
	var x, y []float64
	r := rng.New(1)
	for year := 1970.0; year < 2020; year += 0.25 {
		x = append(x, year)
		y = append(y, intercept+slope*year+sigma*r.NormFloat64())
	}
	fmt.Printf("%d points, simulated with intercept %v, slope %v and sigma %v\n\n", len(x), intercept, slope, sigma)

	posterior, err := line(x, y)
	if err != nil {
		log.Fatal(err)
	}
	result, err := posterior.Sample(context.Background(), mcmc.Options{Workers: montecarlo.AllCores})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result)

	ahead := mcmc.Summarize("", result.Derive(func(p []float64) float64 { return p[0] + p[1]*2030 }))
	fmt.Printf("\nthe line in 2030: %.2f, with 90%% between %.2f and %.2f; the truth is %.2f\n",
		ahead.Mean.Value, ahead.Q5, ahead.Q95, intercept+slope*2030)

	if *path != "" {
		if err := save(result, *path); err != nil {
			log.Fatal(err)
		}
	}
}

func save(result *mcmc.Result, path string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(result.WriteCSV(file), file.Close())
}
