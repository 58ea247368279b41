package integrate_test

import (
	"cmp"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
)

// These reference values were computed independently of the closed forms in testfunc.
func TestSuiteValues(t *testing.T) {
	want := []float64{
		0.29532826127784, 5183.9992214464, 0.008558413848984, 0.045476465681131, 0.012693554922267, 0.35652053776873,
		0.00098696044010287, 0.00197391129303, 0.080745512188281, 100.91167388248, 5.8416723546673, 1,
	}
	for i, p := range testfunc.Integrals() {
		assert.InEpsilon(t, want[i], p.Exact, 1e-11, p.Name)
	}
}

func TestAutoBeatsScrambledSobol(t *testing.T) {
	skipIfShort(t)
	logGain := 0.0
	for _, p := range testfunc.Integrals() {
		res, sobol := solve(t, p, integrate.Options{}), solve(t, p, integrate.Options{Method: integrate.QMC{}})
		covers(t, res.Estimate, p.Exact)
		assert.Empty(t, res.Warnings, p.Name)
		logGain += math.Log10(sobol.StdErr/res.StdErr) / 12
	}
	assert.Greater(t, logGain, 1.0)
}

// coverage asserts that 95% intervals hold 95% of the time, and that the
// estimates have no bias.
func coverage(t *testing.T, truth float64, run func(seed uint64) montecarlo.Estimate) {
	t.Helper()
	skipIfShort(t)
	const runs = 200
	hits, values := int64(0), make([]float64, runs)
	for seed := range values {
		e := run(uint64(seed))
		if lo, hi := e.Interval(0.95); lo <= truth && truth <= hi {
			hits++
		}
		values[seed] = e.Value
	}
	stattest.Proportion(t, "coverage", hits, runs, 0.95)
	stattest.Mean(t, "estimate", values, truth)
}

func TestCoverage(t *testing.T) {
	p := problem("genz-product")
	eachMethod(t, func(t *testing.T, m integrate.Method) {
		if m == (integrate.Transport{}) && os.Getenv("MONTECARLO_LONG") == "" {
			t.Skip("training is slow")
		}
		coverage(t, p.Exact, func(seed uint64) montecarlo.Estimate {
			return solve(t, p, integrate.Options{Method: m, MaxEvals: 1500, Seed: seed}).Estimate
		})
	})
}

// Evenly spread points count either k or k+1 on one side of a lone step.
func TestCoverageOfAStep(t *testing.T) {
	for _, m := range []integrate.Method{nil, integrate.Vegas{}} {
		for dim := 1; dim <= 2; dim++ {
			coverage(t, 0.3137, func(seed uint64) montecarlo.Estimate {
				opt := integrate.Options{Method: m, MaxEvals: 2000 + 7*int64(seed), Seed: seed}
				res, err := integrate.Volume(t.Context(), func(x []float64) bool { return x[dim-1] < 0.3137 }, unit(dim), opt)
				require.NoError(t, err)
				return res.Estimate
			})
		}
	}
	res, err := integrate.Volume(t.Context(), func(x []float64) bool { return x[0] < 0.25+1e-6 }, unit(1), small(integrate.QMC{}))
	require.NoError(t, err)
	covers(t, res.Estimate, 0.25+1e-6)
}

func TestTolerances(t *testing.T) {
	skipIfShort(t)
	p := problem("genz-gaussian")
	eachMethod(t, func(t *testing.T, m integrate.Method) {
		res := solve(t, p, integrate.Options{Method: m, RelTol: 0.01})
		assert.Equal(t, montecarlo.StopTolerance, res.Stop)
		assert.LessOrEqual(t, res.StdErr, 0.01*res.Value)
		assert.Less(t, res.Evals, int64(250000))
		assert.Empty(t, res.Warnings)
		covers(t, res.Estimate, p.Exact)

		res = solve(t, p, integrate.Options{Method: m, AbsTol: 1e-18, MaxEvals: 30000})
		assert.Equal(t, montecarlo.StopBudget, res.Stop)
		assert.True(t, res.Warnings.Has(montecarlo.WarnTolerance))
		assert.InDelta(t, 28500, res.Evals, 1500)

		res = mustRun(t, integrate.Func(func([]float64) float64 { return 7 }), unit(1), integrate.Options{Method: m, RelTol: 1e-6, MaxEvals: math.MaxInt64})
		assert.Equal(t, montecarlo.StopTolerance, res.Stop)
	})
}

func TestToleranceHoldsForEveryComponent(t *testing.T) {
	f := integrate.Vector{Len: 3, Func: func(dst, x []float64) { dst[0], dst[2] = 100+x[0], bump(x) }}
	res := mustRun(t, f, unit(2), integrate.Options{Method: integrate.Plain{}, RelTol: 0.01})
	assert.Equal(t, montecarlo.StopTolerance, res.Stop)
	assert.LessOrEqual(t, res.Components[2].StdErr, 0.01*res.Components[2].Value)
}

func TestAThousandDimensions(t *testing.T) {
	skipIfShort(t)
	f := integrate.Func(func(x []float64) float64 {
		p := 1.0
		for k, v := range x {
			p *= 1 + (v-0.5)/float64(k+1)
		}
		return p
	})
	eachMethod(t, func(t *testing.T, m integrate.Method) {
		res := mustRun(t, f, unit(1000), integrate.Options{Method: m, MaxEvals: 2000})
		covers(t, res.Estimate, 1)
		assert.Less(t, res.StdErr, 0.02)
	})
}

func TestInfiniteLimits(t *testing.T) {
	inf := math.Inf(1)
	box := montecarlo.Box{Lower: []float64{-inf, 2, -inf, 0}, Upper: []float64{inf, inf, -1, 3}}
	f := integrate.Func(func(x []float64) float64 { return math.Exp(-x[0]*x[0]-x[1]) / (1 + x[2]*x[2]) * x[3] })
	eachMethod(t, func(t *testing.T, m integrate.Method) {
		res := mustRun(t, f, box, small(m))
		covers(t, res.Estimate, math.SqrtPi*math.Exp(-2)*math.Pi/4*4.5)
		assert.Less(t, res.StdErr, 0.05*res.Value)
	})
	far := mustRun(t, integrate.Func(func(x []float64) float64 { return 1 / (x[0] * x[0]) }), montecarlo.Cube(1, 1e20, inf), integrate.Options{MaxEvals: 20000})
	assert.InEpsilon(t, 1e-20, far.Value, 1e-3)
}

// A single map lets go of peaks, and starves a background.
func TestAutoKeepsAllOfTheMass(t *testing.T) {
	skipIfShort(t)
	at := func(v float64) []float64 { return slices.Repeat([]float64{v}, 5) }
	three, peak := testfunc.Peaks("", 150, at(0.2), at(0.45), at(0.75)), testfunc.Peaks("", 150, at(0.4))
	raised := testfunc.Integral{Dim: 5, Exact: 1.02, F: func(x []float64) float64 { return peak.F(x)/peak.Exact + 0.02 }}
	for _, p := range []testfunc.Integral{three, raised} {
		res := solve(t, p, integrate.Options{})
		covers(t, res.Estimate, p.Exact)
		assert.Less(t, res.StdErr, 2e-3*p.Exact)
	}
}

func TestStratifiedMatchesTheory(t *testing.T) {
	// Within k equal strata, x has variance 1/(12k²). If only the first of two
	// holds anything, Neyman's allocation gives it 7/8 of the points, not half.
	const n = 40000
	res := mustRun(t, integrate.Func(func(x []float64) float64 { return x[0] }), unit(2),
		integrate.Options{Method: integrate.Stratified{Divisions: []int{10, 1}}, MaxEvals: n})
	assert.InEpsilon(t, math.Sqrt(1.0/(12*100*n)), res.StdErr, 0.03)

	half := integrate.Func(func(x []float64) float64 { return max(0.5-x[0], 0) })
	res = mustRun(t, half, unit(1), integrate.Options{Method: integrate.Stratified{Divisions: []int{2}, Neyman: true}, MaxEvals: n})
	assert.InEpsilon(t, 0.5*math.Sqrt(0.25/12/(n*7/8*7/8)), res.StdErr, 0.03)
	covers(t, res.Estimate, 0.125)
}

func TestAntitheticCancelsTheOddPart(t *testing.T) {
	// For eˣ the variance of a pair's mean is 0.003912, against 0.2420 for one point.
	res := mustRun(t, integrate.Func(func(x []float64) float64 { return math.Exp(x[0]) }), unit(1),
		integrate.Options{Method: integrate.Plain{Antithetic: true}, MaxEvals: 40000})
	assert.InEpsilon(t, math.Sqrt(0.003912/20000), res.StdErr, 0.03)
}

func TestHistoryAndIterations(t *testing.T) {
	p := problem("genz-gaussian")
	res := solve(t, p, integrate.Options{Method: integrate.Vegas{Iterations: 40}, MaxEvals: 20000})
	evals, final := int64(0), []float64{}
	for _, it := range res.Iterations {
		if evals += it.Evals; !it.Training {
			final = append(final, it.Value)
		}
		covers(t, it.Estimate, p.Exact)
	}
	assert.Equal(t, res.Evals, evals)
	require.Len(t, final, 40)
	assert.InEpsilon(t, stat.Mean(final, nil), res.Value, 1e-12)
	stattest.Near(t, "χ²/dof", res.ChiSquarePerDoF, 1, math.Sqrt(2.0/39))

	res = solve(t, p, integrate.Options{Method: integrate.Plain{}, MaxEvals: 20000})
	assert.True(t, math.IsNaN(res.ChiSquarePerDoF))
	assert.Greater(t, len(res.History), 10)
	assert.True(t, slices.IsSortedFunc(res.History, func(a, b integrate.Snapshot) int { return cmp.Compare(a.Evals, b.Evals) }))
	assert.Equal(t, integrate.Snapshot{Estimate: res.Estimate, Evals: res.Evals}, res.History[len(res.History)-1])
}

// One map cannot serve these peaks. Vegas must not settle quietly on some of them.
func TestVegasOwnsUpToLostPeaks(t *testing.T) {
	skipIfShort(t)
	at := func(v float64) []float64 { return slices.Repeat([]float64{v}, 5) }
	p := testfunc.Peaks("", 200, at(0.23), at(0.39), at(0.74))
	if res := solve(t, p, integrate.Options{Method: integrate.Vegas{}}); len(res.Warnings) == 0 {
		covers(t, res.Estimate, p.Exact)
	}
}

func TestAutoTakesSobolPointsForAStepAtAHalf(t *testing.T) {
	p := testfunc.Genz{A: []float64{1, 0.5}, U: []float64{0.5, 0.75}}.Step()
	res := solve(t, p, integrate.Options{MaxEvals: 40000})
	covers(t, res.Estimate, p.Exact)
	assert.Less(t, res.StdErr, 2e-5*p.Exact)
}

func TestDriftingIntegrandIsFlagged(t *testing.T) {
	calls := 0.0
	res := mustRun(t, integrate.Func(func(x []float64) float64 {
		calls++
		return bump(x) + calls/1e4
	}), unit(2), small(integrate.Vegas{}))
	assert.True(t, res.Warnings.Has(montecarlo.WarnNotConverged), "%v", res)
}
