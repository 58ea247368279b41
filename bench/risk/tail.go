package main

import (
	"context"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

// single is the inputs of a model that has one.
type single func(*rng.Rand) float64

func (single) Dim() int                            { return 1 }
func (s single) Sample(r *rng.Rand, dst []float64) { dst[0] = s(r) }

func identity(x []float64) float64 { return x[0] }

// countTail returns the quantile and the shortfall of a distribution of counts.
func countTail(law interface{ Prob(float64) float64 }, level float64) (quantile, shortfall float64) {
	for below := law.Prob(0); below < level; below += law.Prob(quantile) {
		quantile++
	}
	for k := 1.0; k < 500; k++ {
		shortfall += k * law.Prob(quantile+k) / (1 - level)
	}
	return quantile, quantile + shortfall
}

func tails() {
	normal := distuv.UnitNormal
	z := normal.Quantile(0.99)
	binomialQ, binomialS := countTail(distuv.Binomial{N: 100, P: 0.02}, 0.95)
	poissonQ, poissonS := countTail(distuv.Poisson{Lambda: 400}, 0.99)
	fmt.Println("| Loss | Level | Scenarios | Quantile covers | Shortfall covers | Warns |\n|---|--:|--:|--:|--:|--:|")
	for _, p := range []struct {
		name                       string
		draw                       single
		level, quantile, shortfall float64
		evals                      int64
	}{
		{"Normal", (*rng.Rand).NormFloat64, 0.99, z, normal.Prob(z) / 0.01, 1e4},
		{"Normal", (*rng.Rand).NormFloat64, 0.99, z, normal.Prob(z) / 0.01, 1e5},
		{"Log-normal", must(sample.NewLogNormal(0, 1)).Sample, 0.99, math.Exp(z), math.Exp(0.5) * normal.CDF(1-z) / 0.01, 1e5},
		{"Student's t₄", must(sample.NewStudentT(4)).Sample, 0.999, 7.173182, 9.686219, 1e5},
		{"Student's t₄", must(sample.NewStudentT(4)).Sample, 0.999, 7.173182, 9.686219, 1e6},
		{"Pareto, shape 3", must(sample.NewPareto(3, 1)).Sample, 0.99, math.Cbrt(100), 1.5 * math.Cbrt(100), 1e5},
		{"Binomial(100, 0.02)", sample.AsFloat(must(sample.NewBinomial(100, 0.02))).Sample, 0.95, binomialQ, binomialS, 1e4},
		{"Poisson(400)", sample.AsFloat(must(sample.NewPoisson(400))).Sample, 0.99, poissonQ, poissonS, 1e4},
	} {
		if !chosen(p.name) {
			continue
		}
		var q, s score
		for seed := range seeds(1000) {
			r := must(estimate.Tail(context.Background(), identity, p.draw, p.level, estimate.Options{MaxEvals: p.evals, Seed: seed}))
			q.add(r.Quantile, p.quantile, 1, r.Warnings)
			s.add(r.Shortfall, p.shortfall, 1, r.Warnings)
		}
		fmt.Printf("| %s | %g | %d | %s | %s | %s |\n", p.name, p.level, p.evals, q.percent(q.covered), s.percent(s.covered), s.percent(s.warned))
	}
}

//go:noinline
func bareLoop(loss func([]float64) float64, inputs montecarlo.Sampler, n int) {
	r, x := rng.New(1), make([]float64, 1)
	for range n {
		inputs.Sample(r, x)
		loss(x)
	}
}

// tailCost times Tail against a loop that only draws and calls the loss. Each time
// is the least of several, taken in turn.
func tailCost() {
	const n = 10_000_000
	inputs := must(sample.NewIndependent(must(sample.NewNormal(0, 1))))
	cancellable, cancel := context.WithCancel(context.Background())
	defer cancel()
	fmt.Println("| Level | Draw and loss, ns | Tail's extra, ns | With a context that can end, ns |\n|--:|--:|--:|--:|")
	for _, level := range []float64{0.999, 0.99, 0.95} {
		best := [3]float64{math.Inf(1), math.Inf(1), math.Inf(1)}
		for range 7 {
			for k, ctx := range []context.Context{nil, context.Background(), cancellable} {
				start := time.Now()
				if k == 0 {
					bareLoop(identity, inputs, n)
				} else {
					must(estimate.Tail(ctx, identity, inputs, level, estimate.Options{MaxEvals: n}))
				}
				best[k] = min(best[k], float64(time.Since(start))/n)
			}
		}
		fmt.Printf("| %g | %.1f | %.1f | %.1f |\n", level, best[0], best[1]-best[0], best[2]-best[0])
	}
}
