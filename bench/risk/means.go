package main

import (
	"context"
	"fmt"
	"math"

	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/rng"
)

// A process returns a function that gives the values of a stationary series.
type process func(r *rng.Rand) func() float64

// queue gives the waits at an M/M/1 queue with a mean service time of 1.
func queue(load float64) process {
	return func(r *rng.Rand) func() float64 {
		wait := max(r.ExpFloat64()+math.Log(load), 0) / (1 - load)
		return func() float64 {
			wait = max(wait+r.ExpFloat64()-r.ExpFloat64()/load, 0)
			return wait
		}
	}
}

// autoregressive shows an AR(1) series of variance 1 through a function.
func autoregressive(phi float64, seen func(r *rng.Rand, x float64) float64) process {
	return func(r *rng.Rand) func() float64 {
		x := r.NormFloat64()
		return func() float64 {
			x = phi*x + math.Sqrt(1-phi*phi)*r.NormFloat64()
			return seen(r, x)
		}
	}
}

func series() {
	plain := func(_ *rng.Rand, x float64) float64 { return x }
	fmt.Println("| Series | Length | Covers | Half-width over 1.96 RMS errors | Warns |\n|---|--:|--:|--:|--:|")
	for _, p := range []struct {
		name string
		process
		n    int
		mean float64
	}{
		{"Independent normal", autoregressive(0, plain), 1000, 0},
		{"AR(1), φ = 0.9", autoregressive(0.9, plain), 10_000, 0},
		{"AR(1), φ = 0.99", autoregressive(0.99, plain), 10_000, 0},
		{"AR(1), φ = 0.995, under noise 5 times as large", autoregressive(0.995, func(r *rng.Rand, x float64) float64 { return x + 5*r.NormFloat64() }), 10_000, 0},
		{"exp of AR(1), φ = 0.95", autoregressive(0.95, func(_ *rng.Rand, x float64) float64 { return math.Exp(x) }), 10_000, math.Exp(0.5)},
		{"M/M/1 waits, load 0.5", queue(0.5), 20_000, 1},
		{"M/M/1 waits, load 0.8", queue(0.8), 20_000, 4},
		{"M/M/1 waits, load 0.9", queue(0.9), 20_000, 9},
		{"M/M/1 waits, load 0.9", queue(0.9), 200_000, 9},
	} {
		if !chosen(p.name) {
			continue
		}
		var s score
		x, width := make([]float64, p.n), 0.0
		for seed := range seeds(1000) {
			next := p.process(rng.New(seed))
			for i := range x {
				x[i] = next()
			}
			r := must(estimate.SeriesMean(x))
			s.add(r.Estimate, p.mean, 1, r.Warnings)
			_, hi := r.Interval(0.95)
			width += hi - r.Value
		}
		fmt.Printf("| %s | %d | %s | %.2f | %s |\n", p.name, p.n, s.percent(s.covered), width/float64(s.n)/1.96/s.rms(), s.percent(s.warned))
	}
}

// points compares the ways to place Propagate's draws, on the products whose mean is 1.
func points() {
	fmt.Println("| Function | Random: RMS error, covers | Latin hypercube | Sobol |\n|---|--:|--:|--:|")
	for _, p := range indexProblems()[1:] {
		if !chosen(p.name) {
			continue
		}
		fmt.Printf("| %s |", p.name)
		for _, kind := range []estimate.Points{estimate.RandomPoints, estimate.LatinHypercube, estimate.SobolPoints} {
			var s score
			for seed := range seeds(200) {
				r := must(estimate.Propagate(context.Background(), p.f, p.inputs, estimate.Options{MaxEvals: 1 << 14, Points: kind, Seed: seed}))
				s.add(r.Mean, 1, 1, r.Warnings)
			}
			fmt.Printf(" %.1e, %s |", s.rms(), s.percent(s.covered))
		}
		fmt.Println()
	}
}
