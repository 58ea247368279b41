package optimize_test

import (
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/optimize"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

var plusInf = math.Inf(1)

func mustMinimize(t *testing.T, f func([]float64) float64, box montecarlo.Box, opt optimize.Options) optimize.Result {
	t.Helper()
	r, err := optimize.Minimize(t.Context(), f, box, opt)
	require.NoError(t, err)
	return r
}

func forEveryMethod(t *testing.T, test func(t *testing.T, method optimize.Method)) {
	for _, m := range everyMethod {
		t.Run(m.name, func(t *testing.T) { test(t, m.method) })
	}
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("makes many searches")
	}
}

// bowlAt returns the squared distance from a point.
func bowlAt(centre ...float64) func([]float64) float64 {
	return func(x []float64) (sum float64) {
		for i, v := range x {
			sum += (v - centre[i]) * (v - centre[i])
		}
		return sum
	}
}

func TestMinimizeRefusesBadInput(t *testing.T) {
	type options = optimize.Options
	nan, square := math.NaN(), montecarlo.Cube(2, -1, 1)
	with := func(m optimize.Method) options { return options{Method: m} }
	line, err := sample.NewMultiEmpirical([][]float64{{0}})
	require.NoError(t, err)
	for _, c := range []struct {
		cause string
		box   montecarlo.Box
		opt   options
	}{
		{"no dimensions", montecarlo.Box{}, options{}},
		{"Lower[0]", montecarlo.Cube(2, 1, -1), options{}},
		{"dimension is 100001", montecarlo.Cube(100_001, 0, 1), options{}},
		{"Start is needed", montecarlo.Cube(2, 0, plusInf), options{}},
		{"Start is needed", montecarlo.Cube(2, -math.MaxFloat64, math.MaxFloat64), options{}},
		{"Start[1]", montecarlo.Cube(2, 0, plusInf), options{Start: []float64{0, plusInf}}},
		{"Start[1]", square, options{Start: []float64{0, 2}}},
		{"Start[0]", square, options{Start: []float64{nan, 0}}},
		{"length of Start", square, options{Start: []float64{0}}},
		{"length of Integer", square, options{Integer: []bool{true}}},
		{"no whole number", montecarlo.Cube(1, 0.2, 0.8), options{Integer: []bool{true}}},
		{"MaxEvals", square, options{MaxEvals: -1}},
		{"Patience", square, options{Patience: -1}},
		{"Target", square, options{Target: &nan}},
		{"RelTol", square, options{RelTol: nan}},
		{"AbsTol", square, options{AbsTol: -1}},
		{"no Path", square, options{Checkpoint: montecarlo.Checkpoint{Label: "v1"}}},
		{"Method is a nil", square, with((*optimize.Anneal)(nil))},
		{"Anneal.Proposal", square, with(optimize.Anneal{Proposal: (*mcmc.Gaussian)(nil)})},
		{"Anneal.Proposal", square, with(optimize.Anneal{Proposal: mcmc.Gaussian{Scales: []float64{1}}})},
		{"Anneal.Schedule", square, with(optimize.Anneal{Schedule: optimize.ScheduleFunc(nil)})},
		{"Factor", square, with(optimize.Anneal{Schedule: &optimize.GeometricCooling{Factor: 1}})},
		{"Rate", square, with(optimize.Anneal{Schedule: optimize.AdaptiveCooling{Rate: -1}})},
		{"Anneal.InitialTemp", square, with(optimize.Anneal{InitialTemp: plusInf})},
		{"Anneal.FinalTemp", square, with(optimize.Anneal{InitialTemp: 1, FinalTemp: 2})},
		{"Anneal.StepsPerTemp", square, with(optimize.Anneal{StepsPerTemp: -1})},
		{"Anneal.Reheats", square, with(optimize.Anneal{Reheats: math.MaxInt})},
		{"SimplexAnneal.Restarts", square, with(optimize.SimplexAnneal{Restarts: -1})},
		{"SimplexAnneal", montecarlo.Cube(1001, 0, 1), with(optimize.SimplexAnneal{})},
		{"Visit", square, with(optimize.TsallisAnneal{Visit: 3})},
		{"Accept", square, with(optimize.TsallisAnneal{Accept: nan})},
		{"Quasi", square, with(optimize.RandomSearch{Quasi: true, Sampler: line})},
		{"Quasi", montecarlo.Cube(50_000, 0, 1), with(optimize.RandomSearch{Quasi: true})},
		{"RandomSearch.Sampler", square, with(optimize.RandomSearch{Sampler: line})},
		{"Genetic.Population", square, with(optimize.Genetic{Population: math.MaxInt})},
		{"Genetic.Elite", square, with(optimize.Genetic{Population: 10, Elite: 10})},
		{"Genetic.Mutation", square, with(optimize.Genetic{Mutation: 2})},
		{"DifferentialEvolution.Population", square, with(optimize.DifferentialEvolution{Population: 3})},
		{"Weight", square, with(optimize.DifferentialEvolution{Weight: -1})},
		{"Inertia", square, with(optimize.ParticleSwarm{Inertia: 1.5})},
		{"Limit", square, with(optimize.BeeColony{Limit: -1})},
		{"EliteShare", square, with(optimize.CrossEntropy{EliteShare: nan})},
		{"Sigma", square, with(optimize.CMAES{Sigma: 2})},
	} {
		r, err := optimize.Minimize(t.Context(), func([]float64) float64 { panic("evaluated") }, c.box, c.opt)
		require.ErrorIs(t, err, montecarlo.ErrInvalid, c.cause)
		assert.ErrorContains(t, err, c.cause)
		assert.Regexp(t, "^optimize: ", err.Error())
		assert.True(t, math.IsNaN(r.F))
	}
	_, err = optimize.Minimize(t.Context(), nil, square, options{})
	assert.ErrorIs(t, err, montecarlo.ErrInvalid)
}

// What the caller's own parts return can only be judged during the search.
func TestMinimizeEndsOnBadParts(t *testing.T) {
	outside, err := sample.NewMultiEmpirical([][]float64{{5}})
	require.NoError(t, err)
	for cause, method := range map[string]optimize.Method{
		"Schedule":        optimize.Anneal{Schedule: optimize.ScheduleFunc(func(s optimize.Stage) float64 { return 1.5 - float64(s.Index) })},
		"Width":           optimize.Anneal{Width: func(float64) float64 { return math.NaN() }},
		"left the box":    optimize.Anneal{Proposal: mcmc.Uniform{HalfWidth: 1e30}},
		"outside the box": optimize.RandomSearch{Sampler: outside},
	} {
		r, err := optimize.Minimize(t.Context(), bowlAt(0), montecarlo.Cube(1, -1, 1), optimize.Options{Method: method, Start: []float64{0.5}})
		require.ErrorIs(t, err, montecarlo.ErrInvalid, cause)
		assert.ErrorContains(t, err, cause)
		assert.Equal(t, montecarlo.StopError, r.Stop)
		assert.LessOrEqual(t, r.F, 0.25)
	}
}

func TestMinimizeKeepsToTheBox(t *testing.T) {
	box := montecarlo.Box{Lower: []float64{-1, 0.1, 7}, Upper: []float64{0.3, 2, 7}}
	pull := bowlAt(5, -5, 0) // towards a corner
	forEveryMethod(t, func(t *testing.T, method optimize.Method) {
		r := mustMinimize(t, func(x []float64) float64 {
			if !box.Contains(x) {
				t.Fatal("evaluated at", x)
			}
			return pull(x)
		}, box, optimize.Options{Method: method, MaxEvals: 1000, Polish: true})
		assert.InDeltaSlice(t, []float64{0.3, 0.1, 7}, r.X, 1e-9)
	})
}

func TestMinimizeFlatFunction(t *testing.T) {
	forEveryMethod(t, func(t *testing.T, method optimize.Method) {
		r := mustMinimize(t, func([]float64) float64 { return 7 }, montecarlo.Cube(2, 0, 1), optimize.Options{Method: method, MaxEvals: 3000, Polish: true})
		assert.Equal(t, 7.0, r.F)
		assert.Equal(t, montecarlo.StopBudget, r.Stop)
		assert.True(t, r.Warnings.Has(montecarlo.WarnNoVariation))
		assert.Contains(t, r.String(), "flat")
	})
}

func TestMinimizeInfeasiblePoints(t *testing.T) {
	bowl := bowlAt(0.5, 0.5)
	forEveryMethod(t, func(t *testing.T, method optimize.Method) {
		for _, bad := range []float64{plusInf, math.NaN()} {
			var count int64
			f := func(x []float64) float64 {
				if x[0] < 0.2 || x[1] < 0 {
					count++
					return bad
				}
				return bowl(x)
			}
			r := mustMinimize(t, f, montecarlo.Cube(2, -1, 1), optimize.Options{Method: method, MaxEvals: 2000, Start: []float64{-0.5, -0.5}, Polish: true})
			assert.Less(t, r.F, 1e-12)
			assert.Equal(t, count, r.Infeasible)
			assert.Equal(t, math.IsNaN(bad), r.Warnings.Has(montecarlo.WarnNotFinite))

			r, err := optimize.Minimize(t.Context(), func([]float64) float64 { return bad }, montecarlo.Cube(2, -1, 1), optimize.Options{Method: method, MaxEvals: 500})
			require.ErrorIs(t, err, montecarlo.ErrNotFinite)
			assert.True(t, r.X == nil && math.IsNaN(r.F))
			assert.Equal(t, int64(500), r.Infeasible)
		}
	})
}

func TestMinimizeSmallFeasibleSet(t *testing.T) {
	near, bowl := bowlAt(1, 1, 1), bowlAt(1.002, 1.002, 1.002)
	f := func(x []float64) float64 {
		if near(x) > 1e-4 {
			return plusInf
		}
		return bowl(x)
	}
	for _, method := range selfTuning {
		r := mustMinimize(t, f, montecarlo.Cube(3, -10, 10), optimize.Options{Method: method, Start: []float64{1, 1, 1}, MaxEvals: 6000})
		assert.Less(t, r.F, 1e-8, "%T", method)
	}
}

// One point in 720 is feasible, and there is no start.
func TestMinimizeFindsARareFeasibleSet(t *testing.T) {
	f := func(x []float64) float64 {
		if x[0]+x[1]+x[2]+x[3]+x[4]+x[5] > 1 {
			return plusInf
		}
		return x[0]
	}
	for _, method := range append(slices.Clone(selfTuning), optimize.Anneal{InitialTemp: 1}, optimize.TsallisAnneal{InitialTemp: 1}) {
		enough := 0.01
		r := mustMinimize(t, f, montecarlo.Cube(6, 0, 1), optimize.Options{Method: method, Target: &enough})
		assert.Equal(t, optimize.StopTarget, r.Stop, "%#v", method)
	}
}

func TestAutoLeavesAnInfeasibleStart(t *testing.T) {
	f := func(x []float64) float64 { return math.Sqrt(x[0] - 100) }
	r := mustMinimize(t, f, montecarlo.Cube(1, -plusInf, plusInf), optimize.Options{Start: []float64{0}})
	assert.InDelta(t, 100, r.X[0], 1e-9)
}

func TestResultString(t *testing.T) {
	r := optimize.Result{X: []float64{1, 0.5}, F: 2, Evals: 30, Stop: optimize.StopTarget}
	assert.Equal(t, "2 at [1 0.5] (30 evaluations, target reached)", r.String())
	r.X = make([]float64, 1000)
	assert.Contains(t, r.String(), "0] and 988 more")
}

func TestMinimizeMinusInfinity(t *testing.T) {
	f := func(x []float64) float64 { return math.Log(max(x[0], 0)) }
	forEveryMethod(t, func(t *testing.T, method optimize.Method) {
		r, err := optimize.Minimize(t.Context(), f, montecarlo.Cube(1, -1, 1), optimize.Options{Method: method, Start: []float64{1}})
		require.ErrorIs(t, err, montecarlo.ErrNotFinite)
		assert.ErrorContains(t, err, "-Inf at [")
		assert.Equal(t, f(r.X), r.F)
	})
}

// Scaling by a power of two is exact, so a method with no absolute threshold
// takes the very same path. These two are near 1e4 and 1e-8.
func TestMinimizeIgnoresScale(t *testing.T) {
	forEveryMethod(t, func(t *testing.T, method optimize.Method) {
		if a, ok := method.(optimize.Anneal); ok && a.Width != nil {
			t.Skip("its width is a function of the temperature")
		}
		opt := optimize.Options{Method: method, MaxEvals: 4000, Polish: true}
		want := mustMinimize(t, testfunc.Rosenbrock, montecarlo.Cube(3, -5, 10), opt)
		for _, scale := range []float64{0x1p13, 0x1p-27} {
			got := mustMinimize(t, func(x []float64) float64 { return scale * testfunc.Rosenbrock(x) }, montecarlo.Cube(3, -5, 10), opt)
			assert.Equal(t, want.X, got.X)
			assert.Equal(t, want.F, got.F/scale)
		}
	})
}

func TestMaximizeMirrorsMinimize(t *testing.T) {
	forEveryMethod(t, func(t *testing.T, method optimize.Method) {
		low, high, shown := 1.0, -1.0, 0.0
		opt := optimize.Options{Method: method, MaxEvals: 500, Trace: true, Target: &low}
		want := mustMinimize(t, testfunc.Booth, montecarlo.Cube(2, -10, 10), opt)
		opt.Target, opt.Callback = &high, func(_ []float64, f float64) bool { shown = f; return false }
		got, err := optimize.Maximize(t.Context(), func(x []float64) float64 { return -testfunc.Booth(x) }, montecarlo.Cube(2, -10, 10), opt)
		require.NoError(t, err)
		assert.Equal(t, got.F, shown)
		got.F = -got.F
		for i := range got.Trace {
			got.Trace[i].Best *= -1
			got.Trace[i].Current *= -1
		}
		assert.Equal(t, want, got)
	})
}

func TestMinimizeIntegers(t *testing.T) {
	box := montecarlo.Box{Lower: []float64{-5.5, -3, -3, 1.5}, Upper: []float64{5.5, 3, 3, 2.5}}
	bowl := bowlAt(9, 0.25, -0.3, 0)
	forEveryMethod(t, func(t *testing.T, method optimize.Method) {
		r := mustMinimize(t, func(x []float64) float64 {
			if !box.Contains(x) || x[0] != math.Round(x[0]) || x[2] != math.Round(x[2]) || x[3] != 2 {
				t.Fatal("evaluated at", x)
			}
			return bowl(x)
		}, box, optimize.Options{Method: method, MaxEvals: 2000, Integer: []bool{true, false, true, true}, Polish: true})
		assert.InDeltaSlice(t, []float64{5, 0.25, 0, 2}, r.X, 1e-6)
		assert.False(t, math.Signbit(r.X[2]), "negative zero")
	})
}

func TestMinimizeUnboundedBox(t *testing.T) {
	box := montecarlo.Box{Lower: []float64{-plusInf, 0}, Upper: []float64{plusInf, plusInf}}
	forEveryMethod(t, func(t *testing.T, method optimize.Method) {
		r := mustMinimize(t, bowlAt(-300, -1), box, optimize.Options{Method: method, MaxEvals: 2000, Start: []float64{0, 1}, Polish: true})
		assert.InDeltaSlice(t, []float64{-300, 0}, r.X, 1e-4)

		// With no minimum, the search runs away but stays among the numbers.
		r = mustMinimize(t, func(x []float64) float64 { return x[0] }, box, optimize.Options{Method: method, MaxEvals: 2000, Start: []float64{0, 1}})
		assert.Equal(t, r.X[0], r.F)
	})
}

func TestMinimizeEverythingFixed(t *testing.T) {
	forEveryMethod(t, func(t *testing.T, method optimize.Method) {
		r := mustMinimize(t, testfunc.Booth, montecarlo.Cube(2, 1, 1), optimize.Options{Method: method, Polish: true})
		assert.Equal(t, optimize.Result{X: []float64{1, 1}, F: 20, Evals: 1, Stop: optimize.StopFixed}, r)
	})
}

func TestMinimizeStops(t *testing.T) {
	box := montecarlo.Cube(2, -10, 10)
	const batch = 256 // the most that any method evaluates at once here
	forEveryMethod(t, func(t *testing.T, method optimize.Method) {
		var calls, lastGain, longestWait int64
		best := plusInf
		f := func(x []float64) float64 {
			y := 1 + testfunc.Booth(x)
			if calls++; y < best {
				best, lastGain = y, calls
			}
			longestWait = max(longestWait, calls-lastGain)
			return y
		}
		r := mustMinimize(t, f, box, optimize.Options{Method: method, Patience: 300})
		assert.Equal(t, optimize.StopStalled, r.Stop)
		assert.True(t, 300 <= longestWait && longestWait < 300+batch, "waited for %d evaluations", longestWait)

		r = mustMinimize(t, f, box, optimize.Options{Method: method, RelTol: 0.1})
		assert.Equal(t, montecarlo.StopTolerance, r.Stop)
		assert.Empty(t, r.Warnings)
		r = mustMinimize(t, f, box, optimize.Options{Method: method, AbsTol: 1e-9, MaxEvals: 50})
		assert.True(t, r.Warnings.Has(montecarlo.WarnTolerance))

		target := 2.0
		r = mustMinimize(t, f, box, optimize.Options{Method: method, Target: &target})
		assert.Equal(t, optimize.StopTarget, r.Stop)
		assert.LessOrEqual(t, r.F, target)

		last := plusInf
		r = mustMinimize(t, f, box, optimize.Options{Method: method, Polish: true, Callback: func(x []float64, y float64) bool {
			assert.Equal(t, 1+testfunc.Booth(x), y)
			assert.True(t, y < last && last >= target, "a call with no improvement, or after the end")
			last = y
			return y < target
		}})
		assert.Equal(t, optimize.StopCallback, r.Stop)
	})
}

func TestMinimizeDefaultBudget(t *testing.T) {
	r := mustMinimize(t, testfunc.Booth, montecarlo.Cube(2, -10, 10), optimize.Options{})
	assert.Equal(t, montecarlo.StopBudget, r.Stop)
	assert.Equal(t, int64(20_000), r.Evals)
	assert.Nil(t, r.Trace)
}

func TestMinimizeTrace(t *testing.T) {
	opt := optimize.Options{Method: optimize.Anneal{InitialTemp: 10}, MaxEvals: 50_000}
	want := mustMinimize(t, testfunc.Booth, montecarlo.Cube(2, -10, 10), opt)
	opt.Trace = true
	r := mustMinimize(t, testfunc.Booth, montecarlo.Cube(2, -10, 10), opt)
	assert.Equal(t, want.X, r.X, "tracing changed the search")
	require.InDelta(t, 1536, len(r.Trace), 513)
	last := r.Trace[len(r.Trace)-1]
	assert.True(t, last.Evals == r.Evals && last.Best == r.F)
	for i := 2; i < len(r.Trace)-1; i++ {
		a, b := r.Trace[i-1], r.Trace[i]
		require.Equal(t, a.Evals-r.Trace[i-2].Evals, b.Evals-a.Evals)
		require.True(t, b.Best <= a.Best && b.Best <= b.Current && 0 < b.Temperature && b.Temperature <= a.Temperature, "%v then %v", a, b)
	}
}

// drawProblem draws a box with ordinary, fixed, unbounded and extreme sides.
func drawProblem(t *rapid.T) (box montecarlo.Box, opt optimize.Options) {
	sides := [][3]float64{
		{-1, 0.5, 2}, {0, 0, 1}, {3, 3, 3}, {-plusInf, 2, plusInf}, {0, 0, plusInf}, {-1e12, 5, 1e12},
		{1, 1, 1 + 0x1p-52}, {0, 0, 5e-324}, {0, 1e-200, 1e-190}, {1e300, 1e308, math.MaxFloat64}, {-math.MaxFloat64, -math.MaxFloat64, math.MaxFloat64},
	}
	for _, side := range rapid.SliceOfN(rapid.SampledFrom(sides), 1, 5).Draw(t, "sides") {
		box.Lower, opt.Start, box.Upper = append(box.Lower, side[0]), append(opt.Start, side[1]), append(box.Upper, side[2])
		opt.Integer = append(opt.Integer, rapid.IntRange(0, 3).Draw(t, "integer") == 0)
	}
	opt.Method = rapid.SampledFrom(append(slices.Clone(selfTuning), optimize.RandomSearch{Quasi: true})).Draw(t, "method")
	opt.MaxEvals, opt.Seed = rapid.Int64Range(1, 3000).Draw(t, "budget"), rapid.Uint64().Draw(t, "seed")
	opt.Polish = rapid.Bool().Draw(t, "polish")
	return box, opt
}

func TestMinimizeProperties(t *testing.T) {
	check := rapid.MakeFuzz(func(t *rapid.T) {
		box, opt := drawProblem(t)
		scale := rapid.SampledFrom([]float64{1, 1e4, 1e-8, 1e300, -1e300, 1e-310}).Draw(t, "scale")
		var calls, strays atomic.Int64
		f := func(x []float64) (y float64) {
			if calls.Add(1); !box.Contains(x) || slices.ContainsFunc(x, func(v float64) bool { return math.IsInf(v, 0) }) {
				strays.Add(1)
			}
			for _, v := range x {
				y += math.Atan(v-0.3) * math.Atan(v-0.3)
			}
			return scale * y
		}
		want, err := optimize.Minimize(t.Context(), f, box, opt)
		require.NoError(t, err)
		require.Zero(t, strays.Load())
		require.Equal(t, calls.Load(), want.Evals)
		require.LessOrEqual(t, want.Evals, opt.MaxEvals)
		require.Equal(t, f(want.X), want.F)

		opt.Workers = rapid.IntRange(2, 4).Draw(t, "workers")
		got, err := optimize.Minimize(t.Context(), f, box, opt)
		require.NoError(t, err)
		require.Equal(t, want, got)
	})
	cases := 300
	if testing.Short() {
		cases = 30
	}
	// Rapid takes its choices from these bytes, so the cases are always the same.
	for seed := range cases {
		r, choices := rng.New(uint64(seed)), make([]byte, 1024)
		for i := range choices {
			choices[i] = byte(r.Uint64())
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) { check(t, choices) })
	}
}
