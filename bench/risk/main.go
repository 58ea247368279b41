// Risk measures the error and the coverage of package estimate's jobs for risk and
// reliability, on problems with known answers.
//
//	go run ./risk rare margins unseen tail sensitivity series points cost
//
// salib.py gives SALib's errors on the sensitivity problems.
package main

import (
	"flag"
	"fmt"
	"log"
	"maps"
	"math"
	"regexp"
	"slices"

	"github.com/montecarlo/montecarlo"
)

var (
	runs    = flag.Int("runs", 0, "runs of each problem; 0 means each table's own number")
	seed    = flag.Uint64("seed", 1, "the seed of the first run, and of the random problems")
	only    = flag.String("only", "", "a regular expression for the problems to run")
	verbose = flag.Bool("v", false, "describe each run of Rare")
	calls   = flag.Int64("calls", 30_000, "the budget of Rare")
	hide    = flag.String("hide", "", `what Rare may not see of the inputs: "quantile", or "density" too`)
)

var tables = map[string]func(){"rare": rare, "margins": margins, "unseen": unseen, "tail": tails, "cost": tailCost, "sensitivity": sensitivity, "series": series, "points": points}

func main() {
	flag.Parse()
	for _, name := range flag.Args() {
		table, ok := tables[name]
		if !ok {
			log.Fatalf("there is no table %q, only %q", name, slices.Sorted(maps.Keys(tables)))
		}
		table()
		fmt.Println()
	}
}

func chosen(name string) bool { return regexp.MustCompile(*only).MatchString(name) }

// seeds yields that of each run.
func seeds(usual int) func(func(uint64) bool) {
	if *runs > 0 {
		usual = *runs
	}
	return func(yield func(uint64) bool) {
		for i := uint64(0); i < uint64(usual) && yield(*seed<<32+i); {
			i++
		}
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func square(x float64) float64 { return x * x }

// A score sums up estimates of known values.
type score struct {
	n, covered, warned, silent int
	squares                    float64
}

// add counts an estimate, with its error in the given unit.
func (s *score) add(e montecarlo.Estimate, exact, unit float64, ws montecarlo.Warnings) {
	s.n++
	s.squares += square((e.Value - exact) / unit)
	if lo, hi := e.Interval(0.95); lo <= exact && exact <= hi {
		s.covered++
	}
	if len(ws) > 0 {
		s.warned++
	} else if math.Abs(e.Value-exact) > 5*e.StdErr {
		s.silent++
	}
}

func (s *score) rms() float64 { return math.Sqrt(s.squares / float64(s.n)) }

func (s *score) percent(count int) string {
	return fmt.Sprintf("%.1f%%", 100*float64(count)/float64(s.n))
}
