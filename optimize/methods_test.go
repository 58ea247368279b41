package optimize_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/optimize"
	"github.com/montecarlo/montecarlo/sample"
)

// selfTuning holds the zero values of the methods that adapt their moves.
var selfTuning = []optimize.Method{
	optimize.Auto{}, optimize.CMAES{}, optimize.Anneal{}, optimize.TsallisAnneal{}, optimize.SimplexAnneal{},
	optimize.DifferentialEvolution{}, optimize.Genetic{}, optimize.ParticleSwarm{}, optimize.BeeColony{}, optimize.CrossEntropy{},
}

// trials returns how many of n seeds come within 1e-6 of the minimum on the
// default budget, and the evaluations that they spend for each that does.
func trials(t *testing.T, method optimize.Method, p testfunc.Objective, n int) (successes int, cost float64) {
	target := p.Min + 1e-6
	for seed := range n {
		r := mustMinimize(t, p.F, p.Box, optimize.Options{Method: method, Target: &target, Seed: uint64(seed), NoFinalCheck: method != nil})
		require.Greater(t, r.F, p.Min-1e-9, "below the known minimum of %s", p.Name)
		if cost += float64(r.Evals); r.Stop == optimize.StopTarget {
			successes++
		}
	}
	return successes, cost / float64(successes)
}

func TestAutoSolvesTheSuite(t *testing.T) {
	// The lower cost of SciPy 1.10's dual_annealing and differential_evolution.
	// Neither solves ridge-10.
	scipy := map[string]float64{
		"booth": 18, "rosenbrock": 123, "wiggly": 72, "comb": 40, "rugged": 112,
		"rosenbrock-10": 3566, "rastrigin-10": 5326, "ackley-10": 6161, "rastrigin-turned-4": 102633,
	}
	seeds, ratio := 20, 1.0
	if testing.Short() {
		seeds = 2
	}
	for _, p := range testfunc.Objectives() {
		successes, cost := trials(t, nil, p, seeds)
		assert.GreaterOrEqual(t, 10*successes, 9*seeds, p.Name)
		if peer, ok := scipy[p.Name]; ok {
			ratio *= cost / peer
		}
	}
	assert.Less(t, ratio, 1.0)
}

func TestAnnealSolvesTheSmallProblems(t *testing.T) {
	seeds := 40
	if testing.Short() {
		seeds = 2
	}
	for _, p := range testfunc.SmallObjectives() {
		successes, _ := trials(t, optimize.Anneal{}, p, seeds)
		assert.GreaterOrEqual(t, 20*successes, 19*seeds, p.Name)
	}
}

// Each method is given problems that its documentation says it is good at, and
// that random search cannot solve.
func TestMethodsShowTheirStrengths(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a second")
	}
	problems := map[string]testfunc.Objective{}
	for _, p := range testfunc.Objectives() {
		problems[p.Name] = p
	}
	for _, c := range []struct {
		method  optimize.Method
		problem string
	}{
		{optimize.CMAES{}, "ridge-10"},
		{optimize.CMAES{}, "rosenbrock-10"},
		{optimize.DifferentialEvolution{}, "rastrigin-10"},
		{optimize.DifferentialEvolution{}, "ridge-10"},
		{optimize.DifferentialEvolution{Classic: true, Weight: 0.7, Crossover: 0.9}, "rosenbrock"},
		{optimize.Anneal{}, "ridge-10"},
		{optimize.TsallisAnneal{}, "ackley-10"},
		{optimize.TsallisAnneal{Visit: 2, Accept: 1}, "comb"},
		{optimize.SimplexAnneal{}, "rosenbrock"},
		{optimize.Genetic{}, "rastrigin-10"},
		{optimize.ParticleSwarm{}, "ackley-10"},
		{optimize.ParticleSwarm{Global: true}, "rosenbrock"},
		{optimize.BeeColony{}, "rastrigin-10"},
		{optimize.CrossEntropy{}, "rastrigin-turned-4"},
	} {
		successes, _ := trials(t, c.method, problems[c.problem], 5)
		assert.GreaterOrEqual(t, successes, 3, "%#v on %s", c.method, c.problem)
	}
}

// Past 100 coordinates CMA-ES keeps a diagonal, and past 64 the gradient comes
// in several batches and annealing keeps to the axes.
func TestManyCoordinates(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a fraction of a second")
	}
	const dim = 130
	f := testfunc.Shifted(dim, func(x []float64) (sum float64) {
		for i, v := range x {
			sum += float64(1+i*i) * v * v
		}
		return sum
	})
	target := 1e-6
	for method, budget := range map[optimize.Method]int64{optimize.Auto{}: 130_000, optimize.CMAES{}: 60_000, &optimize.Anneal{}: 130_000} {
		r := mustMinimize(t, f, montecarlo.Cube(dim, -5, 5), optimize.Options{Method: method, MaxEvals: budget, Target: &target})
		assert.Equal(t, optimize.StopTarget, r.Stop, "%T reached %v", method, r.F)
	}
}

func TestAutoOnAwkwardScales(t *testing.T) {
	for name, c := range map[string]struct {
		f     func([]float64) float64
		box   montecarlo.Box
		least float64
	}{
		"a large offset":     {func(x []float64) float64 { return 1e6 + testfunc.Rosenbrock(x) }, montecarlo.Cube(2, -5, 10), 1e6},
		"1e30 for no limit":  {testfunc.Rosenbrock, montecarlo.Cube(2, -1e30, 1e30), 0},
		"single precision":   {func(x []float64) float64 { return float64(float32(1 + testfunc.Rosenbrock(x))) }, montecarlo.Cube(2, -5, 10), 1},
		"values near 1e-200": {func(x []float64) float64 { return 1e-200 * (testfunc.Booth(x) + 1) }, montecarlo.Cube(2, -5, 10), 1e-200},
	} {
		r := mustMinimize(t, c.f, c.box, optimize.Options{Start: []float64{-1, 2}, MaxEvals: 10_000})
		assert.InDelta(t, c.least, r.F, max(1e-12*c.least, 1e-12*c.f([]float64{0, 0})), name)
	}
}

func TestRandomSearchDraws(t *testing.T) {
	const n = 4096
	draws := func(m optimize.RandomSearch) (seen []float64) {
		mustMinimize(t, func(x []float64) float64 { seen = append(seen, x[0]); return x[0] },
			montecarlo.Cube(1, 0, 2), optimize.Options{Method: m, MaxEvals: n})
		return seen
	}
	stattest.KS(t, "uniform", draws(optimize.RandomSearch{}), func(x float64) float64 { return x / 2 })

	cells := map[int]bool{}
	for _, x := range draws(optimize.RandomSearch{Quasi: true}) {
		cells[int(x/2*n)] = true
	}
	assert.Len(t, cells, n, "Sobol points fall one in each cell")

	exponential, err := sample.NewExponential(1)
	require.NoError(t, err)
	sampler, err := sample.NewIndependent(exponential)
	require.NoError(t, err)
	stattest.KS(t, "truncated exponential", draws(optimize.RandomSearch{Sampler: sampler}),
		func(x float64) float64 { return math.Expm1(-x) / math.Expm1(-2) })
}
