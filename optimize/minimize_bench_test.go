package optimize_test

import (
	"testing"

	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/optimize"
)

// benchmarkEvals makes an operation one evaluation, the driver's part included.
func benchmarkEvals(b *testing.B, method optimize.Method, p testfunc.Objective) {
	b.ReportAllocs()
	_, err := optimize.Minimize(b.Context(), p.F, p.Box, optimize.Options{Method: method, MaxEvals: int64(b.N)})
	if err != nil {
		b.Fatal(err)
	}
}

func BenchmarkAnnealStep(b *testing.B) {
	textbook := optimize.Anneal{Schedule: optimize.GeometricCooling{}, InitialTemp: 1, FinalTemp: 1e-3}
	uniform, gaussian := textbook, textbook
	uniform.Width = func(float64) float64 { return 0.1 }
	gaussian.Proposal = mcmc.Gaussian{Sigma: 0.1}
	for _, p := range testfunc.SmallObjectives()[:3] {
		for _, m := range []namedMethod{{"uniform", uniform}, {"gaussian", gaussian}, {"learned", optimize.Anneal{}}} {
			b.Run(p.Name+"/"+m.name, func(b *testing.B) { benchmarkEvals(b, m.method, p) })
		}
	}
}

func BenchmarkMinimizeEval(b *testing.B) {
	rosenbrock10 := testfunc.Objectives()[5]
	for _, m := range everyMethod {
		b.Run(m.name, func(b *testing.B) { benchmarkEvals(b, m.method, rosenbrock10) })
	}
}

func BenchmarkConstrainedEval(b *testing.B) {
	g07 := testfunc.ConstrainedObjectives()[1]
	opt := constrainedOptions(g07)
	opt.MaxEvals = int64(b.N)
	b.ReportAllocs()
	if _, err := optimize.Minimize(b.Context(), g07.F, g07.Box, opt); err != nil {
		b.Fatal(err)
	}
}
