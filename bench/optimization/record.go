package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"regexp"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/optimize"
	"github.com/montecarlo/montecarlo/rng"
)

const (
	bbobFunctions = 24
	// The targets are from 1e2 down to 1e-8 above the least value, five to a decade.
	bbobTargets, lastTarget = 51, 1e-8
)

// bbobBudgets are in evaluations for each coordinate.
var bbobBudgets = [...]int{100, 1000, 10_000}

type bbobScore [len(bbobBudgets)]float64

func (s bbobScore) String() string {
	return fmt.Sprintf("%.1f / %.1f / %.1f", 100*s[0], 100*s[1], 100*s[2])
}

// reportBBOB prints the percentage of targets that one run with the largest budget
// has reached within each, over the instances that the seeds pick.
func reportBBOB(m method, dims []int, chosen *regexp.Regexp) {
	totals, count := make([]bbobScore, len(dims)), 0.0
	fmt.Print("| Function |")
	for _, dim := range dims {
		fmt.Printf(" d = %d |", dim)
	}
	fmt.Printf("\n|---|%s\n", strings.Repeat("---|", len(dims)))
	for n := 1; n <= bbobFunctions; n++ {
		if !chosen.MatchString(fmt.Sprint("f", n)) {
			continue
		}
		count++
		fmt.Printf("| f%d |", n)
		for k, dim := range dims {
			var mean bbobScore
			for seed := range *seeds {
				score := runBBOB(m, n, dim, *firstSeed+seed)
				floats.AddScaled(mean[:], 1/float64(*seeds), score[:])
			}
			floats.Add(totals[k][:], mean[:])
			fmt.Printf(" %v |", mean)
		}
		fmt.Println()
	}
	fmt.Printf("| %s, all |", m.name)
	for _, total := range totals {
		floats.Scale(1/count, total[:])
		fmt.Printf(" %v |", total)
	}
	fmt.Println()
}

func runBBOB(m method, n, dim int, seed uint64) (score bbobScore) {
	r := rng.NewStream(seed, uint64(1000*n+dim))
	f := newInstance(r, dim).bbob(n)
	least := min(max(math.Round(1e4*r.NormFloat64()/r.NormFloat64())/100, -1000), 1000)
	target, calls := least+lastTarget, 0
	var lowest bbobScore
	floats.AddConst(math.Inf(1), lowest[:])
	_, err := optimize.Minimize(context.Background(), func(x []float64) float64 {
		y := f(x) + least
		calls++
		for i, budget := range bbobBudgets {
			if calls <= budget*dim {
				lowest[i] = min(lowest[i], y)
			}
		}
		return y
	}, montecarlo.Cube(dim, -5, 5), optimize.Options{Method: m.Method, MaxEvals: int64(bbobBudgets[len(bbobBudgets)-1] * dim), Target: &target, Seed: r.Uint64()})
	if err != nil {
		log.Fatalf("%s on f%d: %v", m.name, n, err)
	}
	for i, y := range lowest {
		for k := range bbobTargets {
			if y <= least+lastTarget*math.Pow(10, float64(k)/5) {
				score[i] += 1.0 / bbobTargets
			}
		}
	}
	return score
}
