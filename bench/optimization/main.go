// Optimization measures how often, and at what cost, optimize.Minimize finds the
// global minimum.
//
// A run succeeds when it sees a value within 1e-6 of the minimum in 10,000
// evaluations for each coordinate. The cost is all evaluations spent, those of
// failed runs included, for each success. Named methods run without the final
// check, so that the figures are their own. The constrained and BBOB sets have rules
// of their own, which their files give.
//
//	go run ./optimization -set suite -seeds 100
//	go run ./optimization -set heldout -method all -seeds 20
//	go run ./optimization -set constrained -seeds 100
//	go run ./optimization -set bbob -seeds 15 -dims 5,10,20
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
	"strconv"
	"strings"

	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/optimize"
)

const tolerance = 1e-6

type method struct {
	name string
	optimize.Method
}

var methods = []method{
	{"Auto", optimize.Auto{}},
	{"CMAES", optimize.CMAES{}},
	{"DifferentialEvolution", optimize.DifferentialEvolution{}},
	{"Anneal", optimize.Anneal{}},
	{"TsallisAnneal", optimize.TsallisAnneal{}},
	{"SimplexAnneal", optimize.SimplexAnneal{}},
	{"Genetic", optimize.Genetic{}},
	{"ParticleSwarm", optimize.ParticleSwarm{}},
	{"BeeColony", optimize.BeeColony{}},
	{"CrossEntropy", optimize.CrossEntropy{}},
	{"RandomSearch", optimize.RandomSearch{}},
}

// scipy holds, for the suite, the lower cost of SciPy 1.10's dual_annealing and
// differential_evolution over 20 seeds. Neither ever solved ridge-10.
var scipy = map[string]float64{
	"booth": 18, "rosenbrock": 123, "wiggly": 72, "comb": 40, "rugged": 112,
	"rosenbrock-10": 3566, "rastrigin-10": 5326, "ackley-10": 6161, "rastrigin-turned-4": 102633,
}

var sets = map[string]func() []testfunc.Constrained{
	"suite": unconstrained(testfunc.Objectives), "development": unconstrained(development), "heldout": unconstrained(heldOut),
	"constrained": constrained,
}

func unconstrained(set func() []testfunc.Objective) func() []testfunc.Constrained {
	return func() (problems []testfunc.Constrained) {
		for _, p := range set() {
			problems = append(problems, testfunc.Constrained{Objective: p})
		}
		return problems
	}
}

var (
	setName    = flag.String("set", "suite", "the problems: suite, development, heldout, constrained or bbob")
	dimensions = flag.String("dims", "5,10,20", "the dimensions for bbob")
	only       = flag.String("only", "", "a regular expression for the problems to run")
	methodName = flag.String("method", "Auto", "methods, separated by commas, or all")
	seeds      = flag.Uint64("seeds", 20, "runs of each problem")
	firstSeed  = flag.Uint64("first", 0, "the first seed")
	scale      = flag.Float64("scale", 1, "a factor for every function, and for the tolerance")
	polish     = flag.Bool("polish", false, "set Options.Polish")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	pattern, err := regexp.Compile(*only)
	if err != nil {
		log.Fatal(err)
	}
	chosen := slices.DeleteFunc(methods, func(m method) bool {
		return *methodName != "all" && !slices.Contains(strings.Split(*methodName, ","), m.name)
	})
	if *setName == "bbob" && *seeds > 0 {
		var dims []int
		for _, text := range strings.Split(*dimensions, ",") {
			dim, err := strconv.Atoi(text)
			if err != nil || dim < 2 {
				log.Fatalf("-dims holds %q, want a whole number from 2", text)
			}
			dims = append(dims, dim)
		}
		for _, m := range chosen {
			reportBBOB(m, dims, pattern)
		}
		return
	}
	set := sets[*setName]
	if set == nil || len(chosen) == 0 || *seeds == 0 || *scale <= 0 {
		flag.Usage()
		os.Exit(2)
	}
	report(slices.DeleteFunc(set(), func(p testfunc.Constrained) bool { return !pattern.MatchString(p.Name) }), chosen)
}

// report prints a Markdown table.
func report(problems []testfunc.Constrained, chosen []method) {
	fmt.Print("| Problem |")
	for _, m := range chosen {
		fmt.Printf(" %s |", m.name)
	}
	fmt.Printf("\n|---|%s\n", strings.Repeat("---|", len(chosen)))
	successes, logRatios, compared := make([]float64, len(chosen)), make([]float64, len(chosen)), 0.0
	for _, p := range problems {
		fmt.Printf("| %s |", p.Name)
		peer, known := scipy[p.Name]
		for i, m := range chosen {
			rate, cost := measure(p, m)
			fmt.Printf(" %.3g%%, %s |", 100*rate, strings.ReplaceAll(fmt.Sprintf("%.0f", cost), "+Inf", "–"))
			if successes[i] += rate; known {
				logRatios[i] += math.Log(cost / peer)
			}
		}
		if fmt.Println(); known {
			compared++
		}
	}
	printRow("Mean success", successes, func(v float64) string { return fmt.Sprintf("%.1f%%", 100*v/float64(len(problems))) })
	if compared > 0 {
		printRow("Cost over SciPy's, geometric mean", logRatios, func(v float64) string { return fmt.Sprintf("%.2f", math.Exp(v/compared)) })
	}
}

func printRow(name string, values []float64, format func(float64) string) {
	fmt.Printf("| %s |", name)
	for _, v := range values {
		fmt.Printf(" %s |", strings.ReplaceAll(format(v), "+Inf", "–"))
	}
	fmt.Println()
}

// measure returns the share of runs that succeed, and the evaluations per success.
func measure(p testfunc.Constrained, m method) (rate, cost float64) {
	if len(p.Inequalities)+len(p.Equalities) > 0 {
		return measureConstrained(p, m)
	}
	var successes, spent float64
	target := *scale * (p.Min + tolerance)
	for seed := range *seeds {
		var calls, first int64
		f := func(x []float64) float64 {
			y := *scale * p.F(x)
			if calls++; first == 0 && y <= target {
				first = calls
			}
			return y
		}
		opt := optimize.Options{Method: m.Method, MaxEvals: 10_000 * int64(p.Box.Dim()), Target: &target, Seed: *firstSeed + seed, Polish: *polish, NoFinalCheck: m.name != "Auto"}
		if _, err := optimize.Minimize(context.Background(), f, p.Box, opt); err != nil {
			log.Fatalf("%s on %s: %v", m.name, p.Name, err)
		}
		if first > 0 {
			successes, calls = successes+1, first
		}
		spent += float64(calls)
	}
	return successes / float64(*seeds), spent / successes
}
