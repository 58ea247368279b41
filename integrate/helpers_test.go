package integrate_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/qmc"
	"github.com/montecarlo/montecarlo/sample"
)

type namedMethod struct {
	name   string
	method integrate.Method
}

// methods is every method that works on any box.
var methods = []namedMethod{
	{"Auto", nil},
	{"HighOrder", integrate.HighOrder{}},
	{"Transport", integrate.Transport{}},
	{"Plain", integrate.Plain{}},
	{"Antithetic", &integrate.Plain{Antithetic: true}},
	{"Stratified", integrate.Stratified{}},
	{"Neyman", integrate.Stratified{Neyman: true}},
	{"Miser", integrate.Miser{}},
	{"Vegas", &integrate.Vegas{}},
	{"SobolOwen", integrate.QMC{}},
	{"Sobol", integrate.QMC{Sequence: qmc.KindSobol}},
	{"Halton", integrate.QMC{Sequence: qmc.KindHalton}},
	{"Niederreiter", integrate.QMC{Sequence: qmc.KindNiederreiter}},
}

func eachMethod(t *testing.T, test func(t *testing.T, m integrate.Method)) {
	t.Helper()
	for _, m := range methods {
		t.Run(m.name, func(t *testing.T) { test(t, m.method) })
	}
}

func unit(dim int) montecarlo.Box { return montecarlo.Cube(dim, 0, 1) }

func mustRun(t *testing.T, f integrate.Integrand, box montecarlo.Box, opt integrate.Options) integrate.Result {
	t.Helper()
	res, err := integrate.Run(t.Context(), f, box, opt)
	require.NoError(t, err)
	return res
}

func solve(t *testing.T, p testfunc.Integral, opt integrate.Options) integrate.Result {
	t.Helper()
	return mustRun(t, integrate.Func(p.F), unit(p.Dim), opt)
}

// covers asserts that the truth is in an interval that misses once in a million.
func covers(t require.TestingT, e montecarlo.Estimate, truth float64) {
	if h, ok := t.(interface{ Helper() }); ok {
		h.Helper()
	}
	lo, hi := e.Interval(1 - stattest.Alpha)
	assert.True(t, lo <= truth && truth <= hi && !math.IsInf(hi, 0), "got %v with %.3g degrees of freedom, want %v", e, e.DoF, truth)
}

func problem(name string) testfunc.Integral {
	all := testfunc.Integrals()
	return all[slices.IndexFunc(all, func(p testfunc.Integral) bool { return p.Name == name })]
}

// bump is smooth, not separable, and cheap. Over the unit square it integrates to 4/9.
func bump(x []float64) float64 { return x[0]*x[1] + x[0]*x[0]*x[1]*7/6 }

// bits prints every number of a result exactly.
func bits(r integrate.Result) string {
	text := fmt.Sprintf("%x %x %x %v %x", r.Value, r.StdErr, r.DoF, r.Warnings, r.ChiSquarePerDoF)
	add := func(e montecarlo.Estimate, evals int64) {
		text += fmt.Sprintf(" %x %x %x %d", e.Value, e.StdErr, e.DoF, evals)
	}
	for _, e := range r.Components {
		add(e, r.Evals)
	}
	for _, s := range r.History {
		add(s.Estimate, s.Evals)
	}
	for _, it := range r.Iterations {
		add(it.Estimate, it.Evals)
	}
	if r.Covariance != nil {
		text += fmt.Sprintf(" %x", r.Covariance.RawSymmetric().Data)
	}
	if r.Map != nil {
		text += fmt.Sprintf(" %x", r.Map.Edges(0))
	}
	return text
}

// normal returns independent normal variates with one mean and one σ.
func normal(dim int, mean, sigma float64) montecarlo.Distribution {
	one, err := sample.NewNormal(mean, sigma)
	if err != nil {
		panic(err)
	}
	all, err := sample.NewIndependent(slices.Repeat([]sample.Continuous{one}, dim)...)
	if err != nil {
		panic(err)
	}
	return all
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("takes many evaluations")
	}
}
