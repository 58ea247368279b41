// Evidence measures smc.Run on models whose evidence is known: its error, how
// often its 95% intervals cover, and the time that it adds to each call.
//
// The standard problems are those by which nested samplers are compared. Each run
// of the others draws a fresh instance. The defaults were developed on the standard
// and the varied problems, and not on those that are held out.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"regexp"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/smc"
)

// A model is one instance of a problem.
type model struct {
	logLike     func(x []float64) float64
	prior       montecarlo.Distribution
	periodic    []int
	logEvidence float64
	modes       []float64 // their weights, the heaviest first, if they are known
}

type problem struct {
	name string
	draw func(r *rng.Rand) model
}

var (
	pattern = flag.String("run", "standard", "a regular expression for set/problem; the sets are standard, varied and heldout")
	runs    = flag.Int("runs", 20, "runs of each problem")
	seed    = flag.Uint64("seed", 1000, "of the first run")
	evals   = flag.Int64("evals", 100_000, "the budget")
	verbose = flag.Bool("v", false, "print each run")
)

func main() {
	flag.Parse()
	chosen := regexp.MustCompile(*pattern)
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', tabwriter.AlignRight)
	_, _ = fmt.Fprintln(table, "problem\td\tcalls\tRMS error\tclaimed\tcovered\twarned\tsilent\tmode error\tµs a call\t")
	logSum, count := 0.0, 0
	for _, set := range []struct {
		name     string
		problems []problem
	}{{"standard", standard}, {"varied", varied}, {"heldout", heldOut}} {
		for _, p := range set.problems {
			if chosen.MatchString(set.name + "/" + p.name) {
				row, rms := measure(p)
				_, _ = fmt.Fprintln(table, row)
				logSum, count = logSum+math.Log(rms), count+1
			}
		}
	}
	if err := table.Flush(); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("geometric mean of the RMS errors: %.1e\n", math.Exp(logSum/float64(count)))
}

// measure returns a problem's row of the table, and its RMS error. A silent run is
// five standard errors off with no warning.
func measure(p problem) (row string, rms float64) {
	var squares, claimed, calls, modeError float64
	var covered, warned, silent, dim int
	var own time.Duration
	for i := range uint64(*runs) {
		m := p.draw(rng.New(*seed + i))
		start := processTime()
		res, err := smc.Run(context.Background(), m.logLike, m.prior, smc.Options{MaxEvals: *evals, Periodic: m.periodic, Seed: *seed + i})
		if err != nil {
			log.Fatalf("%s: %v", p.name, err)
		}
		own += processTime() - start - likelihoodTime(m, res)
		e := res.LogEvidence
		miss := e.Value - m.logEvidence
		squares, claimed, calls, dim = squares+miss*miss, claimed+e.StdErr*e.StdErr, calls+float64(res.Evals), m.prior.Dim()
		if lo, hi := e.Interval(0.95); lo <= m.logEvidence && m.logEvidence <= hi {
			covered++
		}
		if len(res.Warnings) > 0 {
			warned++
		} else if !(math.Abs(miss) <= 5*e.StdErr) {
			silent++
		}
		modeError = max(modeError, compareModes(m.modes, res.Modes))
		if *verbose {
			fmt.Printf("%s %d: error %.1e, claimed %.1e, ESS %.0f, %d modes, %d calls in training %v\n",
				p.name, *seed+i, miss, e.StdErr, res.ESS, len(res.Modes), res.TrainingEvals, res.Warnings)
		}
	}
	n := float64(*runs)
	rms = math.Sqrt(squares / n)
	return fmt.Sprintf("%s\t%d\t%.0f\t%.1e\t%.1e\t%d/%d\t%d\t%d\t%.3f\t%.1f\t", p.name, dim, calls/n, rms, math.Sqrt(claimed/n),
		covered, *runs, warned, silent, modeError, own.Seconds()*1e6/calls), rms
}

// likelihoodTime estimates how long the run spent in the likelihood.
func likelihoodTime(m model, res *smc.Result) time.Duration {
	start := processTime()
	for _, d := range res.Draws {
		m.logLike(d.X)
	}
	return time.Duration(float64(processTime()-start) * float64(res.Evals) / float64(max(len(res.Draws), 1)))
}

// compareModes returns the largest error of a weight. A mode that only one list
// has counts with all its weight.
func compareModes(want []float64, got []smc.Mode) (worst float64) {
	if want == nil {
		return 0
	}
	errors := slices.Concat(want, make([]float64, len(got)))
	for k, m := range got {
		errors[k] -= m.Weight.Value
	}
	return max(slices.Max(errors), -slices.Min(errors))
}
