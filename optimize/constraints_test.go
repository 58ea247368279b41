package optimize_test

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/jobtest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/optimize"
	"github.com/montecarlo/montecarlo/rng"
)

type functions = []func(x []float64) float64

func constrainedOptions(p testfunc.Constrained) optimize.Options {
	return optimize.Options{Inequalities: p.Inequalities, Equalities: p.Equalities, Integer: p.Integer, MaxEvals: 1000 * int64(p.Box.Dim())}
}

func TestEveryMethodSolvesThePublishedProblems(t *testing.T) {
	skipIfShort(t)
	forEveryMethod(t, func(t *testing.T, method optimize.Method) {
		for _, p := range testfunc.ConstrainedObjectives() {
			opt := constrainedOptions(p)
			opt.Method, opt.MaxEvals = method, min(opt.MaxEvals, 4000)
			r := mustMinimize(t, p.F, p.Box, opt)
			assert.InEpsilon(t, p.Min, r.F, 1e-6, p.Name)
			assert.Equal(t, p.F(r.X), r.F)
			worst := 0.0
			for _, g := range p.Inequalities {
				worst = max(worst, g(r.X))
			}
			assert.Equal(t, worst, r.Violation)
			assert.LessOrEqual(t, worst, 1e-8)
			assert.Empty(t, r.Warnings, p.Name)
		}
	})
}

// Each least value follows from Lagrange's conditions, or by enumeration.
func TestAwkwardConstraints(t *testing.T) {
	skipIfShort(t)
	sum, squares := floats.Sum, func(x []float64) float64 { return floats.Dot(x, x) }
	ball := func(scale, radius float64) functions {
		return functions{func(x []float64) float64 { return scale * (squares(x) - radius*radius) }}
	}
	simplex := func(x []float64) float64 { return sum(x) - 1 }
	entropy := func(x []float64) (s float64) {
		for _, v := range x {
			s += v * math.Log(v)
		}
		return s
	}
	weights, prices := []float64{12, 7, 11, 8, 9}, []float64{-24, -13, -23, -15, -16}
	cube, open := montecarlo.Cube(4, -5, 5), montecarlo.Cube(4, -plusInf, plusInf)
	type options = optimize.Options
	for name, c := range map[string]struct {
		f     func([]float64) float64
		box   montecarlo.Box
		opt   options
		least float64
	}{
		"huge units":         {sum, cube, options{Inequalities: ball(1e15, 1)}, -2},
		"tiny units":         {sum, cube, options{Equalities: ball(1e-9, 1), ConstraintTol: 1e-18}, -2},
		"no limits":          {sum, open, options{Equalities: ball(1, 100), Start: make([]float64, 4)}, -200},
		"a huge box":         {sum, montecarlo.Cube(4, -1e12, 1e12), options{Equalities: ball(1, 1)}, -2},
		"a tiny solution":    {sum, cube, options{Inequalities: ball(1e18, 1e-9)}, -2e-9},
		"equalities repeat":  {squares, cube, options{Equalities: functions{simplex, simplex, func(x []float64) float64 { return 3 * math.Sinh(simplex(x)) }}}, 0.25},
		"a pair of sides":    {squares, cube, options{Inequalities: functions{simplex, func(x []float64) float64 { return -simplex(x) }}}, 0.25},
		"none is active":     {bowlAt(1, 1, 1, 7), cube, options{Inequalities: ball(1, 9)}, 4},
		"many coordinates":   {entropy, montecarlo.Cube(40, 1e-9, 1), options{Equalities: functions{simplex}}, -math.Log(40)},
		"a kink":             {func(x []float64) float64 { return floats.Norm(x, plusInf) }, cube, options{Equalities: functions{simplex}}, 0.25},
		"no value if broken": {func(x []float64) float64 { return 1 - math.Log(1-squares(x)) }, cube, options{Inequalities: ball(1, 0.9)}, 1},
		"a fixed coordinate": {squares, montecarlo.Box{Lower: []float64{3, -9}, Upper: []float64{3, 9}}, options{Equalities: functions{simplex}}, 13},
		"an integer in an equality": {bowlAt(2.6, 3), montecarlo.Cube(2, -50, 50), options{Integer: []bool{true, false},
			Equalities: functions{func(x []float64) float64 { return x[1] - x[0]*x[0] }}}, 1.36},
		"a knapsack": {func(x []float64) float64 { return floats.Dot(prices, x) }, montecarlo.Cube(5, 0, 1), options{Integer: slices.Repeat([]bool{true}, 5),
			Inequalities: functions{func(x []float64) float64 { return floats.Dot(weights, x) - 26 }}}, -51},
	} {
		c.opt.MaxEvals = 1000 * int64(c.box.Dim())
		r := mustMinimize(t, c.f, c.box, c.opt)
		assert.InEpsilon(t, c.least, r.F, 1e-6, "%s: %v", name, r)
		assert.Empty(t, r.Warnings, name)
	}
}

func TestConstraintsThatCannotBeMet(t *testing.T) {
	forEveryMethod(t, func(t *testing.T, method optimize.Method) {
		target := -100.0
		r, err := optimize.Maximize(t.Context(), testfunc.Booth, montecarlo.Cube(2, -1, 1), optimize.Options{
			Method: method, MaxEvals: 1000, Target: &target, Trace: true,
			Inequalities: functions{func(x []float64) float64 { return x[0] }},
			Equalities:   functions{func(x []float64) float64 { return x[1] - 3 }},
			Callback:     func([]float64, float64) bool { panic("no point is feasible") },
		})
		require.NoError(t, err)
		assert.InDelta(t, 2, r.Violation, 1e-6)
		assert.Equal(t, testfunc.Booth(r.X), r.F)
		assert.Equal(t, -plusInf, r.Trace[len(r.Trace)-1].Best)
		assert.True(t, r.Warnings.Has(optimize.WarnInfeasible))
		assert.Contains(t, r.String(), "equality 0 by 2")
	})
}

func TestBadConstraintsAreRefused(t *testing.T) {
	for want, opt := range map[string]optimize.Options{
		"Inequalities[1]": {Inequalities: functions{testfunc.Booth, nil}}, "Equalities[0]": {Equalities: functions{nil}},
		"ConstraintTol": {ConstraintTol: -1}, "number of constraints": {Equalities: slices.Repeat(functions{testfunc.Booth}, 10_001)},
	} {
		_, err := optimize.Minimize(t.Context(), testfunc.Booth, montecarlo.Cube(2, 0, 1), opt)
		refusesWith(t, want, err)
	}
}

// optionsJob runs a problem with the given options, whose budget it scales.
func optionsJob(f func([]float64) float64, box montecarlo.Box, opt optimize.Options) jobtest.Job {
	return func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
		opt := opt
		opt.MaxEvals, opt.Seed, opt.Workers, opt.Progress, opt.Checkpoint = opt.MaxEvals*int64(s.Scale), s.Seed, s.Workers, s.Progress, s.Checkpoint
		r, err := optimize.Minimize(ctx, func(x []float64) float64 { return evaluated(s) + f(x) }, box, opt)
		return jobtest.Outcome{Bits: fmt.Sprint(resultBits(r), r.Violation), Evals: r.Evals, Stop: r.Stop}, err
	}
}

func TestHarderProblemsKeepThePromises(t *testing.T) {
	vessel := testfunc.ConstrainedObjectives()[2]
	constrained := constrainedOptions(vessel)
	constrained.Trace = true
	for name, job := range map[string]jobtest.Job{
		"constraints": optionsJob(vessel.F, vessel.Box, constrained),
		"rescaling":   optionsJob(testfunc.Rosenbrock, montecarlo.Cube(2, -1e10, 1e10), optimize.Options{Method: optimize.ParticleSwarm{}, MaxEvals: 3000, Trace: true}),
		"a grid":      optionsJob(testfunc.Booth, montecarlo.Cube(2, -99, 99), optimize.Options{Integer: []bool{true, true}, MaxEvals: 1000, Trace: true}),
		"a solver":    optionsJob(testfunc.Booth, montecarlo.Cube(2, -9, 9), optimize.Options{Method: optimize.Custom{New: newShaker}, MaxEvals: 1000, Trace: true}),
	} {
		t.Run(name, func(t *testing.T) {
			jobtest.Contracts(t, job)
			jobtest.Resumes(t, job)
			jobtest.Interrupts(t, job, true)
		})
	}
}

func TestNoPointOfAGridIsEvaluatedTwice(t *testing.T) {
	bowl := bowlAt(2.2, -3.9, 0)
	forEveryMethod(t, func(t *testing.T, method optimize.Method) {
		for _, upper := range []float64{6, 60, plusInf} {
			seen := map[[3]float64]bool{}
			box := montecarlo.Box{Lower: []float64{-5, -5, 1}, Upper: []float64{upper, 4.5, 1}}
			r := mustMinimize(t, func(x []float64) float64 {
				if seen[[3]float64(x)] || !box.Contains(x) {
					t.Fatal("evaluated at", x)
				}
				seen[[3]float64(x)] = true
				return bowl(x)
			}, box, optimize.Options{Method: method, Integer: []bool{true, true, false}, Start: []float64{0, 0, 1}, MaxEvals: 300, Polish: true})
			assert.Equal(t, []float64{2, -4, 1}, r.X)
			assert.EqualValues(t, len(seen), r.Evals)
			if r.Stop != optimize.StopFinalTemp {
				assert.Equal(t, upper == 6, r.Stop == optimize.StopExhausted, r)
				assert.Equal(t, upper == 6, r.Evals == 12*10)
			}
		}
	})
}

func TestADeadSimulatorEndsTheSearch(t *testing.T) {
	skipIfShort(t)
	box := montecarlo.Cube(2, -10, 10)
	forEveryMethod(t, func(t *testing.T, method optimize.Method) {
		for _, life := range []int{0, 500} {
			calls := 0
			opt := optimize.Options{Method: method, MaxEvals: 20_000, Checkpoint: montecarlo.Checkpoint{Path: filepath.Join(t.TempDir(), "search")}}
			r, err := optimize.Minimize(t.Context(), func(x []float64) float64 {
				if calls++; calls > life {
					return math.NaN()
				}
				return testfunc.Booth(x)
			}, box, opt)
			require.ErrorIs(t, err, montecarlo.ErrNotFinite)
			assert.Less(t, calls, map[int]int{0: 6500, 500: 3200}[life])
			assert.Equal(t, life > 0, r.X != nil)
			if life > 0 {
				assert.LessOrEqual(t, mustMinimize(t, testfunc.Booth, box, opt).F, r.F, "it goes on once the simulator is back")
			}
		}
	})
}

// The function has values on a thousandth of the box, and fails now and then there too.
func TestAFunctionThatIsMostlyNaNIsNotDead(t *testing.T) {
	for _, method := range []optimize.Method{nil, optimize.RandomSearch{}, optimize.CMAES{}} {
		failures := rng.New(1)
		r := mustMinimize(t, func(x []float64) float64 {
			if h := math.Hypot(x[0]-0.3, x[1]-0.7); h < 0.02 && failures.IntN(4) > 0 {
				return h
			}
			return math.NaN()
		}, montecarlo.Cube(2, 0, 1), optimize.Options{Method: method, MaxEvals: 30_000})
		assert.Equal(t, montecarlo.StopBudget, r.Stop)
	}
}

// The sums of the rows and columns of a table are one equality too many. By symmetry,
// the least sum of squares has row/3 + column/3 − total/9 in each cell.
func TestRedundantEqualities(t *testing.T) {
	rows, columns, want := []float64{3, 4, 5}, []float64{2, 4, 6}, 0.0
	var sums functions
	for i := range 3 {
		sums = append(sums,
			func(x []float64) float64 { return floats.Sum(x[3*i:3*i+3]) - rows[i] },
			func(x []float64) float64 { return x[i] + x[3+i] + x[6+i] - columns[i] })
		for j := range 3 {
			cell := rows[i]/3 + columns[j]/3 - 12.0/9
			want += cell * cell
		}
	}
	for seed := range uint64(20) {
		opt := optimize.Options{Method: optimize.Anneal{}, Equalities: sums, MaxEvals: 1000, Seed: seed}
		r := mustMinimize(t, func(x []float64) float64 { return floats.Dot(x, x) }, montecarlo.Cube(9, 0, 7), opt)
		assert.InDelta(t, want, r.F, 1e-5, r)
		assert.Empty(t, r.Warnings)
	}
}

func TestAToleranceThatHidesAConstraintIsWarnedOf(t *testing.T) {
	opt := optimize.Options{MaxEvals: 1000, Inequalities: functions{func(x []float64) float64 { return 1e-18 - x[0]*x[1] }}}
	box := montecarlo.Cube(2, 0, 1e-8)
	assert.True(t, mustMinimize(t, floats.Sum, box, opt).Warnings.Has(optimize.WarnInfeasible))
	opt.ConstraintTol = 1e-26
	r := mustMinimize(t, floats.Sum, box, opt)
	assert.InEpsilon(t, 2e-9, r.F, 1e-6)
	assert.Empty(t, r.Warnings)
}
