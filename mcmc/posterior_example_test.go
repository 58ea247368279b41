package mcmc_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log"
	"math"
	"strings"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
)

var readings = []float64{4.1, 5.3, 4.8, 6.2, 5.5, 3.9, 5.0, 4.4, 5.9, 4.9}

// readingTerms gives the log likelihood of each reading, for a mean x[0] and a known noise.
func readingTerms(noise float64) func(dst, x []float64) {
	return func(dst, x []float64) {
		for i, y := range readings {
			z := (y - x[0]) / noise
			dst[i] = -z*z/2 - math.Log(noise*math.Sqrt(2*math.Pi))
		}
	}
}

// fitReadings samples that mean, under a flat prior.
func fitReadings(noise float64) *mcmc.Result {
	terms, logLike := make([]float64, len(readings)), readingTerms(noise)
	res, err := mcmc.Run(context.Background(), montecarlo.TargetFunc(func(x []float64) (sum float64) {
		logLike(terms, x)
		for _, term := range terms {
			sum += term
		}
		return sum
	}), []float64{0}, mcmc.Options{Names: []string{"mean"}, Draws: 2500})
	if err != nil {
		log.Fatal(err)
	}
	return res
}

// Predict the next two readings.
func ExampleResult_Generate() {
	predicted, err := fitReadings(1).Generate(context.Background(), mcmc.Elements("next", 2), func(r *rng.Rand, dst, x []float64) {
		for i := range dst {
			dst[i] = x[0] + r.NormFloat64()
		}
	}, mcmc.GenerateOptions{})
	if err != nil {
		log.Fatal(err)
	}
	next, err := predicted.Lookup("next[1]")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f\n", mcmc.Quantiles(next, 0.025, 0.5, 0.975))
	// Output: [3 5 7]
}

func ExampleResult_All() {
	above, all := 0.0, 0.0
	for draw := range fitReadings(1).All() {
		if all++; draw.X[0] > 5 {
			above++
		}
	}
	fmt.Printf("%.1f\n", above/all)
	// Output: 0.5
}

func ExampleResult_Select() {
	res, err := mcmc.ReadCSV(strings.NewReader(".chain,mu,a[1],a[2]\n1,0.5,1.5,2.5\n"), mcmc.ReadOptions{})
	if err == nil {
		res, err = res.Select("a")
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.Names, res.Param(1))
	// Output: [a[1] a[2]] [[2.5]]
}

func ExampleShortestInterval() {
	fmt.Println(mcmc.ShortestInterval([][]float64{{1, 2, 3, 4, 5}, {6, 7, 8, 20, 50}}, 0.75))
	// Output: 1 8
}

func ExampleSummary_String() {
	fmt.Println(mcmc.Summary{
		Name: "mu", Mean: montecarlo.Estimate{Value: 4.391, StdErr: 0.052}, StdDev: 3.3,
		Q5: -1.1, Median: 4.4, Q95: 9.8, RHat: 1.001, ESSBulk: 4012, ESSTail: 2876,
	})
	// Output: mu: mean 4.391 ± 0.052, sd 3.30, median 4.40, 90% interval -1.10 to 9.80, R-hat 1.001, ESS 4012 bulk and 2876 tail
}

// Which noise predicts the readings better?
func ExampleCompare() {
	scores := map[string]*mcmc.Score{}
	for name, noise := range map[string]float64{"precise": 1, "rough": 4} {
		score, err := fitReadings(noise).LOO(len(readings), readingTerms(noise))
		if err != nil {
			log.Fatal(err)
		}
		scores[name] = score
	}
	comparison, err := mcmc.Compare(scores)
	if err != nil {
		log.Fatal(err)
	}
	for _, m := range comparison.Models {
		fmt.Printf("%s: %.0f ± %.0f\n", m.Name, m.Difference.Value, m.Difference.StdErr)
	}
	// Output:
	// precise: 0 ± 0
	// rough: -11 ± 1
}

func ExampleReadCSV() {
	res, err := mcmc.ReadCSV(strings.NewReader(".chain;.iteration;mu\n1;1;0,5\n1;2;0,75\n2;1;1,5\n2;2;1,25\n"), mcmc.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.Names, res.Param(0))
	// Output: [mu] [[0.5 0.75] [1.5 1.25]]
}

// Stan's format has a file for each chain.
func ExampleResult_WriteStanCSV() {
	res := fitReadings(1)
	var files []io.Reader
	for chain := 1; chain <= len(res.Chains); chain++ {
		file := new(bytes.Buffer)
		if err := res.WriteStanCSV(file, chain); err != nil {
			log.Fatal(err)
		}
		files = append(files, file)
	}
	back, err := mcmc.ReadStanCSV(files, mcmc.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(back.Names, len(back.Chains), back.Draws())
	// Output: [mean] 4 2500
}
