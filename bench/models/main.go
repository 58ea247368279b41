// Models samples five real posteriors through package model, with no gradient
// written by hand, and compares their means with reference values.
//
// The data are read from $MONTECARLO_DATA/posteriors.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"regexp"
	"slices"
	"text/tabwriter"

	"github.com/montecarlo/montecarlo/bench/internal/posterior"
	"github.com/montecarlo/montecarlo/mcmc"
)

const (
	mostError = 4    // combined standard errors between a mean and its reference
	mostRHat  = 1.02 // a stray chain widens the errors so much that any mean would pass
)

func main() {
	pattern := flag.String("run", "", "a regular expression that picks the posteriors")
	seeds := flag.Int("seeds", 3, "the number of runs on each posterior")
	flag.Parse()
	log.SetFlags(0)
	picked, err := regexp.Compile(*pattern)
	if err != nil || *seeds < 1 {
		flag.Usage()
		os.Exit(2)
	}
	text := "posterior\td\tseed\tmean error/MCSE\tsd error\tR-hat\tESS/1000 evals\tdivergent\twarnings\n"
	var misses error
	for _, name := range posterior.Names {
		if !picked.MatchString(name) {
			continue
		}
		p, err := posterior.Load(name)
		if err != nil {
			log.Fatal(err)
		}
		for seed := range uint64(*seeds) {
			row, agrees, err := measure(p, seed)
			if err != nil {
				log.Fatalf("%s: %v", name, err)
			}
			text += fmt.Sprintf("%s\t%d\t%d\t%s\n", name, p.Dim(), seed, row)
			if !agrees {
				misses = errors.Join(misses, fmt.Errorf("%s, seed %d: the draws do not match the reference", name, seed))
			}
		}
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	_, err = table.Write([]byte(text))
	if err := errors.Join(err, table.Flush(), misses); err != nil {
		log.Fatal(err)
	}
}

// measure returns the worst figures of one run.
func measure(p posterior.Posterior, seed uint64) (row string, agrees bool, err error) {
	result, err := p.Sample(context.Background(), mcmc.Options{Seed: seed, Search: p.Search})
	if err != nil {
		return "", false, err
	}
	summary := result.Summary()
	ess, rHat, meanError, sdError, divergences := math.Inf(1), 0.0, 0.0, 0.0, int64(0)
	for _, s := range summary {
		ess, rHat = min(ess, s.ESSBulk), max(rHat, s.RHat)
	}
	for _, want := range p.Reference {
		i := slices.Index(result.Names, want.Name)
		if i < 0 {
			return "", false, fmt.Errorf("the model has no %s", want.Name)
		}
		got := summary[i]
		meanError = max(meanError, math.Abs(got.Mean.Value-want.Mean)/math.Hypot(got.Mean.StdErr, want.MCSE))
		sdError = max(sdError, math.Abs(got.StdDev/want.SD-1))
	}
	for _, c := range result.Chains {
		divergences += c.Divergences
	}
	return fmt.Sprintf("%.1f\t%.1f%%\t%.3f\t%.1f\t%d\t%d", meanError, 100*sdError, rHat,
		1000*ess/float64(result.Evals), divergences, len(result.Warnings())), meanError <= mostError && rHat <= mostRHat, nil
}
