// Hierarchical fits a regression whose intercept and slope vary by group, after
// Gelman and Hill's model of radon in the houses of Minnesota's counties. The data
// are simulated, so the answers can be seen beside the truth.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/model"
	"github.com/montecarlo/montecarlo/rng"
)

const counties = 60

// houses has an element of each slice for every house.
type houses struct {
	county   []int     // from 0
	floor    []float64 // of the measurement: 0 for the basement, 1 for the ground floor
	logRadon []float64
}

// describe is the model. Each county's effects are written as a mean plus a
// multiple of a standard normal, which samples well when counties have few houses.
func (h houses) describe(s *model.Scope) {
	muAlpha := s.Scalar("mu_alpha", model.Real, ad.Normal(0, 10))
	muBeta := s.Scalar("mu_beta", model.Real, ad.Normal(0, 10))
	sigmaAlpha := s.Scalar("sigma_alpha", model.Positive, ad.HalfNormal(1))
	sigmaBeta := s.Scalar("sigma_beta", model.Positive, ad.HalfNormal(1))
	sigmaY := s.Scalar("sigma_y", model.Positive, ad.HalfNormal(1))

	alpha := s.Vector("z_alpha", counties, model.Real, ad.Normal(0, 1)).Affine(muAlpha, sigmaAlpha)
	beta := s.Vector("z_beta", counties, model.Real, ad.Normal(0, 1)).Affine(muBeta, sigmaBeta)
	s.ReportVector("alpha", alpha)

	mean := alpha.Index(h.county).Add(beta.Index(h.county).Mul(ad.Data(h.floor)))
	s.Observe(h.logRadon, ad.Normal(mean, sigmaY))
}

var truth = map[string]float64{"mu_alpha": 1.5, "mu_beta": -0.7, "sigma_alpha": 0.35, "sigma_beta": 0.3, "sigma_y": 0.7}

// simulate returns the data and each county's true intercept.
func simulate(r *rng.Rand) (h houses, alpha []float64) {
	for c := range counties {
		alpha = append(alpha, truth["mu_alpha"]+truth["sigma_alpha"]*r.NormFloat64())
		beta := truth["mu_beta"] + truth["sigma_beta"]*r.NormFloat64()
		for i := range 2 + c*c/200 {
			floor := float64(i % 3 / 2)
			h.county, h.floor = append(h.county, c), append(h.floor, floor)
			h.logRadon = append(h.logRadon, alpha[c]+beta*floor+truth["sigma_y"]*r.NormFloat64())
		}
	}
	return h, alpha
}

// basementMean estimates a county's intercept from its own houses alone.
func (h houses) basementMean(county int) float64 {
	var sum, n float64
	for i, c := range h.county {
		if c == county && h.floor[i] == 0 {
			sum, n = sum+h.logRadon[i], n+1
		}
	}
	return sum / n
}

func main() {
	log.SetFlags(0)
	data, alpha := simulate(rng.New(1))
	posterior, err := model.New(data.describe)
	if err != nil {
		log.Fatal(err)
	}
	result, err := posterior.Sample(context.Background(), mcmc.Options{Draws: 1000, Workers: montecarlo.AllCores})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d houses in %d counties, and %d parameters\n\n", len(data.county), counties, posterior.Dim())

	summary := result.Summary()
	fmt.Printf("%-12s %6s %6s %6s %6s\n", "", "truth", "mean", "5%", "95%")
	for _, s := range summary {
		if want, ok := truth[s.Name]; ok {
			fmt.Printf("%-12s %6.2f %6.2f %6.2f %6.2f\n", s.Name, want, s.Mean.Value, s.Q5, s.Q95)
		}
	}

	var pooled, alone float64
	for c, s := range summary[slices.Index(result.Names, "alpha[1]"):][:counties] {
		pooled, alone = math.Hypot(pooled, s.Mean.Value-alpha[c]), math.Hypot(alone, data.basementMean(c)-alpha[c])
	}
	fmt.Printf("\nThe counties' intercepts have an RMS error of %.2f, against %.2f for each county by itself.\n",
		pooled/math.Sqrt(counties), alone/math.Sqrt(counties))
	for _, w := range result.Warnings() {
		fmt.Println("warning:", w)
	}
}
