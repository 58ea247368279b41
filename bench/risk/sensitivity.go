package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/sample"
)

func identical(dim int, law sample.Continuous) sample.Independent {
	return must(sample.NewIndependent(slices.Repeat([]sample.Continuous{law}, dim)...))
}

func uniforms(dim int) sample.Independent { return identical(dim, must(sample.NewUniform(0, 1))) }
func normals(dim int) sample.Independent  { return identical(dim, must(sample.NewNormal(0, 1))) }

type indexProblem struct {
	name         string
	inputs       montecarlo.Sampler
	f            func([]float64) float64
	first, total []float64
}

// product multiplies factors that have mean 1 and the given variances.
func product(name string, inputs montecarlo.Sampler, factor func(i int, x float64) float64, variance func(i int) float64) indexProblem {
	p := indexProblem{name: name, inputs: inputs, f: func(x []float64) float64 {
		y := 1.0
		for i, v := range x {
			y *= factor(i, v)
		}
		return y
	}}
	moment := 1.0
	for i := range inputs.Dim() {
		moment *= 1 + variance(i)
	}
	for i := range inputs.Dim() {
		v := variance(i)
		p.first, p.total = append(p.first, v/(moment-1)), append(p.total, v*moment/(1+v)/(moment-1))
	}
	return p
}

// indexProblems are also in salib.py.
func indexProblems() []indexProblem {
	pi4 := math.Pow(math.Pi, 4)
	v1, v2, v13 := square(1+pi4/50)/2, 49.0/8, pi4*pi4*0.01*8/225
	v := v1 + v2 + v13
	g := []float64{0, 1, 4.5, 9, 99, 99, 99, 99}
	fall := func(i int) float64 { return 1 / float64(i+1) }
	return []indexProblem{
		{"Ishigami", identical(3, must(sample.NewUniform(-math.Pi, math.Pi))),
			func(x []float64) float64 {
				return math.Sin(x[0])*(1+0.1*math.Pow(x[2], 4)) + 7*square(math.Sin(x[1]))
			},
			[]float64{v1 / v, v2 / v, 0}, []float64{(v1 + v13) / v, v2 / v, v13 / v}},
		product("Sobol's g, with kinks", uniforms(8), func(i int, x float64) float64 { return (math.Abs(4*x-2) + g[i]) / (1 + g[i]) },
			func(i int) float64 { return 1 / (3 * (1 + g[i]) * (1 + g[i])) }),
		product("Steps", uniforms(5), func(i int, x float64) float64 { return 1 + fall(i)*(math.Floor(x+0.3)-0.3) },
			func(i int) float64 { return 0.21 * fall(i) * fall(i) }),
		product("Log-normal", normals(6), func(i int, x float64) float64 { return math.Exp(fall(i)/2*x - fall(i)*fall(i)/8) },
			func(i int) float64 { return math.Expm1(fall(i) * fall(i) / 4) }),
		product("Steps in normal inputs", normals(4), func(i int, x float64) float64 { return 1 + fall(i)*(math.Copysign(0.5, x-0.5244005127080407)+0.2) },
			func(i int) float64 { return 0.21 * fall(i) * fall(i) }),
		product("Many inputs", uniforms(40), func(i int, x float64) float64 { return 1 + fall(i)*(2*x-1) },
			func(i int) float64 { return fall(i) * fall(i) / 3 }),
	}
}

func sensitivity() {
	fmt.Println("| Function | Inputs | Calls | First-order: RMS error | Total: RMS error | Covers | Warns |\n|---|--:|--:|--:|--:|--:|--:|")
	for _, p := range indexProblems() {
		if !chosen(p.name) {
			continue
		}
		var first, total score
		budget := int64(1024 * (p.inputs.Dim() + 2))
		for seed := range seeds(100) {
			r := must(estimate.Sensitivity(context.Background(), p.f, p.inputs, estimate.Options{MaxEvals: budget, Seed: seed}))
			for i := range p.first {
				first.add(r.First[i], p.first[i], 1, r.Warnings)
				total.add(r.Total[i], p.total[i], 1, r.Warnings)
			}
		}
		fmt.Printf("| %s | %d | %d | %.1e | %.1e | %s | %s |\n", p.name, p.inputs.Dim(), budget, first.rms(), total.rms(),
			first.percent((first.covered+total.covered)/2), first.percent(first.warned))
	}
}
