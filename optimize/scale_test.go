package optimize_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/optimize"
	"github.com/montecarlo/montecarlo/rng"
)

// decayFit is the least squares of a·exp(−t·k/unit) to 2000·exp(−0.3t).
func decayFit(unit float64) func(x []float64) float64 {
	return func(x []float64) (sum float64) {
		for t := range 8 {
			residual := x[1]*math.Exp(-float64(t)*x[0]/unit) - 2000*math.Exp(-0.3*float64(t))
			sum += residual * residual
		}
		return sum
	}
}

// circuitFit is the misfit of the impedance of a resistor and a coil in parallel
// with a capacitor, at 12 frequencies from 1e5 to 1e9 Hz.
func circuitFit() func(x []float64) float64 {
	var omega [12]float64
	var want [12]complex128
	admittance := func(x []float64, w float64) complex128 { return 1/complex(x[0], w*x[1]) + complex(0, w*x[2]) }
	for i := range omega {
		omega[i] = 2 * math.Pi * math.Pow(10, 5+4*float64(i)/11)
		want[i] = admittance([]float64{5, 1e-6, 1e-11}, omega[i])
	}
	return func(x []float64) (sum float64) {
		for i, w := range omega {
			d := want[i]/admittance(x, w) - 1
			sum += real(d)*real(d) + imag(d)*imag(d)
		}
		return sum
	}
}

// Every least value is 0.
func TestMinimizeOnAnyScale(t *testing.T) {
	skipIfShort(t)
	plane := montecarlo.Cube(2, -plusInf, plusInf)
	for name, c := range map[string]struct {
		f     func([]float64) float64
		box   montecarlo.Box
		start []float64
	}{
		"a tiny start":        {decayFit(1e-15), plane, []float64{5e-16, 1800}},
		"a huge start":        {decayFit(1e15), plane, []float64{5e14, 1800}},
		"a start at 0":        {decayFit(1e-15), montecarlo.Cube(2, 0, plusInf), []float64{0, 0}},
		"nine decades up":     {decayFit(1), plane, []float64{1e-9, 1e-6}},
		"nine decades down":   {decayFit(1e-9), montecarlo.Cube(2, 0, plusInf), []float64{1, 1e12}},
		"a hidden scale":      {decayFit(1e-12), montecarlo.Cube(2, 0, 5000), nil},
		"a huge box":          {testfunc.Rosenbrock, montecarlo.Cube(2, -1e10, 1e10), nil},
		"0 is no good start":  {func(x []float64) float64 { return testfunc.Rosenbrock([]float64{x[0] - 30, x[1] + 70}) }, montecarlo.Cube(2, -1e12, 1e12), nil},
		"ranges over decades": {circuitFit(), montecarlo.Box{Lower: []float64{1e-3, 1e-12, 1e-15}, Upper: []float64{1e4, 1e-2, 1e-5}}, nil},
	} {
		for _, method := range selfTuning {
			enough := 1e-8
			r, err := optimize.Minimize(t.Context(), c.f, c.box, optimize.Options{Method: method, Start: c.start, Target: &enough})
			assert.NoError(t, err)
			assert.LessOrEqual(t, r.F, enough, "%T from %s: %v", method, name, r)
		}
	}
}

func TestAutoSearchesGloballyOnceItKnowsTheScale(t *testing.T) {
	r := mustMinimize(t, testfunc.Shifted(4, testfunc.Rastrigin), montecarlo.Cube(4, -1e12, 1e12), optimize.Options{})
	assert.Less(t, r.F, 1e-9)
	r = mustMinimize(t, circuitFit(), montecarlo.Box{Lower: make([]float64, 3), Upper: []float64{1e4, 1e-2, 1e-5}}, optimize.Options{})
	assert.Less(t, r.F, 1e-9)
}

func TestRealsBreedOverManyDecades(t *testing.T) {
	evolvesTo(t, 1e-6, func(x []float64) float64 {
		return math.Abs(math.Log(x[0]/3e-25)) + math.Abs(math.Log(x[1]/7e-13))
	}, optimize.Reals{Box: montecarlo.Cube(2, 1e-30, 1)})
}

func TestNoisyJobsWarnOfNoMinimum(t *testing.T) {
	line, start := montecarlo.Cube(1, -plusInf, plusInf), []float64{0}
	f := func(x []float64, r *rng.Rand) float64 { return r.Float64() - x[0] }
	r, err := optimize.MinimizeNoisy(t.Context(), f, line, optimize.NoisyOptions{Start: start, MaxEvals: 5000})
	require.NoError(t, err)
	assert.True(t, r.Warnings.Has(montecarlo.WarnNotConverged), r)
	a, err := optimize.SampleAverage(t.Context(), f, line, optimize.SampleAverageOptions{Start: start, Scenarios: 40})
	require.NoError(t, err)
	assert.True(t, a.Warnings.Has(optimize.WarnUnbounded), a)
}

func TestAnnealersMeetNoToleranceWhileHot(t *testing.T) {
	skipIfShort(t)
	for _, method := range []optimize.Method{optimize.Anneal{}, optimize.SimplexAnneal{}} {
		opt := optimize.Options{Method: method, AbsTol: 1e-8, MaxEvals: 200_000, Patience: 1000, NoFinalCheck: true}
		sphere, box := bowlAt(make([]float64, 10)...), montecarlo.Cube(10, -5, 5)
		assert.Less(t, mustMinimize(t, sphere, box, opt).F, 1e-7, "%T", method)
		opt.AbsTol = 0
		assert.Contains(t, mustMinimize(t, sphere, box, opt).String(), "before the walk had cooled")
	}
	newBoard := func(r *rng.Rand) *board { return &board{column: r.Perm(30)} }
	for temperature, hot := range map[float64]bool{0: true, 0.05: false} {
		r, err := optimize.AnnealState(t.Context(), newBoard, optimize.StateOptions{InitialTemp: temperature, Patience: 5000})
		require.NoError(t, err)
		assert.Equal(t, optimize.StopStalled, r.Stop)
		assert.Equal(t, hot, r.Warnings.Has(montecarlo.WarnNotConverged), r)
	}
}

func TestMinimizeWarnsOfNoMinimum(t *testing.T) {
	skipIfShort(t)
	line := montecarlo.Cube(1, -plusInf, plusInf)
	forEveryMethod(t, func(t *testing.T, method optimize.Method) {
		for _, f := range []func(x []float64) float64{
			func(x []float64) float64 { return -x[0] },
			func(x []float64) float64 { return -math.Log1p(math.Abs(x[0] - 1)) },
		} {
			r := mustMinimize(t, f, line, optimize.Options{Method: method, Start: []float64{0}})
			assert.True(t, r.Warnings.Has(optimize.WarnUnbounded), r)
		}
	})
	assert.Empty(t, mustMinimize(t, bowlAt(1e20), line, optimize.Options{Start: []float64{0}}).Warnings)
}

func TestMinimizeWarnsOfTooSmallABudget(t *testing.T) {
	for _, method := range append(slices.Clone(selfTuning), optimize.RandomSearch{}) {
		r := mustMinimize(t, testfunc.Rosenbrock, montecarlo.Cube(8, -5, 10), optimize.Options{Method: method, MaxEvals: 200})
		assert.True(t, r.Warnings.Has(montecarlo.WarnNotConverged), "%T: %v", method, r)
	}
}

func TestGeneticMakesRoomForItsElite(t *testing.T) {
	for _, method := range []optimize.Genetic{{Elite: 10}, {Elite: 300}, {Tournament: 12}} {
		mustMinimize(t, testfunc.Booth, montecarlo.Cube(2, -10, 10), optimize.Options{Method: method, MaxEvals: 200})
	}
	_, err := optimize.Evolve(t.Context(), unsetBits, optimize.Bits{Len: 9}, optimize.EvolveOptions{Tournament: 12, MaxEvals: 200})
	assert.NoError(t, err)
}

// scribble overwrites a slice that was lent, and whatever lies beyond it.
func scribble[T any](x []T) { clear(x[:cap(x)]) }

func TestAFunctionMayWriteToItsArgument(t *testing.T) {
	same := func(t *testing.T, run func(write bool) (any, error)) {
		t.Helper()
		want, err := run(false)
		require.NoError(t, err)
		got, err := run(true)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	point := func(write bool, x []float64) float64 {
		if write {
			defer scribble(x)
		}
		return testfunc.Booth(x)
	}
	box := montecarlo.Cube(2, -5, 5)
	forEveryMethod(t, func(t *testing.T, method optimize.Method) {
		for workers := range 3 {
			same(t, func(write bool) (any, error) {
				return optimize.Minimize(t.Context(), func(x []float64) float64 { return point(write, x) }, box, optimize.Options{
					Method: method, MaxEvals: 500, Workers: workers, Callback: func(x []float64, _ float64) bool { return point(write, x) < 0 },
				})
			})
		}
	})
	same(t, func(write bool) (any, error) {
		return optimize.Evolve(t.Context(), func(x []float64) float64 { return point(write, x) }, optimize.Reals{Box: box}, optimize.EvolveOptions{MaxEvals: 500})
	})
	same(t, func(write bool) (any, error) {
		return optimize.MinimizeNoisy(t.Context(), func(x []float64, r *rng.Rand) float64 { return point(write, x) + r.Float64() }, box, optimize.NoisyOptions{MaxEvals: 500})
	})
	same(t, func(write bool) (any, error) {
		return optimize.SampleAverage(t.Context(), func(x []float64, r *rng.Rand) float64 { return point(write, x) + r.Float64() }, box, optimize.SampleAverageOptions{Scenarios: 4, Replications: 2})
	})
	cost := randomCosts(rng.New(1), 8, true, 0)
	same(t, func(write bool) (any, error) {
		return optimize.AntPath(t.Context(), cost, 0, 5, optimize.AntOptions{MaxEvals: 100, Objective: func(route []int) float64 {
			if write {
				defer scribble(route)
			}
			return routeCost(cost, route)
		}})
	})
}

// The mean is least where x is the target, in a basin that is quadratic in x or in its logarithm.
func TestNoisyJobsOnAnyScale(t *testing.T) {
	skipIfShort(t)
	plane := montecarlo.Cube(2, -plusInf, plusInf)
	for name, c := range map[string]struct {
		box           montecarlo.Box
		start, target []float64
		logarithmic   bool
	}{
		"a tiny start":        {plane, []float64{5e-16, 1800}, []float64{3e-16, 2000}, false},
		"a huge start":        {plane, []float64{5e16, -1}, []float64{3e16, 2}, false},
		"a huge box":          {montecarlo.Cube(2, -1e10, 1e10), nil, []float64{1, -2}, false},
		"a start in it":       {montecarlo.Cube(2, -1e15, 1e15), []float64{3, 3}, []float64{1, -2}, false},
		"nine decades up":     {plane, []float64{1e-9, 1}, []float64{1, 1e9}, false},
		"nine decades down":   {plane, []float64{1, 1e9}, []float64{1e-9, 1}, false},
		"ranges over decades": {montecarlo.Box{Lower: []float64{1e-12, 1e-3}, Upper: []float64{1e-2, 1e4}}, nil, []float64{1e-9, 5}, true},
	} {
		residual := func(i int, x []float64, r *rng.Rand) float64 {
			if c.logarithmic {
				return math.Log(x[i]/c.target[i]) + 0.1*r.NormFloat64()
			}
			return x[i]/c.target[i] - 1 + 0.1*r.NormFloat64()
		}
		f := func(x []float64, r *rng.Rand) float64 {
			a, b := residual(0, x, r), residual(1, x, r)
			return a*a + b*b
		}
		near := func(x []float64) bool { return math.Abs(x[0]/c.target[0]-1)+math.Abs(x[1]/c.target[1]-1) < 0.1 }
		root := func(dst, x []float64, r *rng.Rand) {
			for i := range dst {
				dst[i] = residual(i, x, r) * math.Copysign(1, c.target[i])
			}
		}
		for _, method := range differenceMethods {
			if name == "nine decades up" && method != (optimize.KieferWolfowitz{}) {
				continue // the noise of the other coordinate drowns a slope of 1e-9
			}
			r, err := optimize.MinimizeNoisy(t.Context(), f, c.box, optimize.NoisyOptions{Method: method, Start: c.start, MaxEvals: 20_000})
			require.NoError(t, err)
			assert.True(t, near(r.X), "%T from %s: %v", method, name, r)
		}
		r, err := optimize.FindRoot(t.Context(), root, c.box, optimize.RootOptions{Start: c.start, MaxEvals: 10_000})
		require.NoError(t, err)
		assert.True(t, near(r.X), "root from %s: %v", name, r)
		a, err := optimize.SampleAverage(t.Context(), f, c.box, optimize.SampleAverageOptions{Start: c.start, Scenarios: 100, Replications: 2})
		require.NoError(t, err)
		assert.True(t, near(a.X) || name == "nine decades up" && len(a.Warnings) > 0, "average from %s: %v", name, a)
	}
}
