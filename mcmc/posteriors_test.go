package mcmc_test

import (
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
)

// efficiency returns the least bulk ESS for each 1,000 evaluations.
func efficiency(r *mcmc.Result) float64 {
	ess := math.Inf(1)
	for _, s := range r.Summary() {
		ess = min(ess, s.ESSBulk)
	}
	return 1000 * ess / float64(r.Evals)
}

func fromZeros(t *testing.T, target montecarlo.Target, dim int, opt mcmc.Options) *mcmc.Result {
	t.Helper()
	result, err := mcmc.Run(t.Context(), target, make([]float64, dim), opt)
	require.NoError(t, err)
	return result
}

// The references are posteriordb's. The peers' figures, in ESS for each 1,000
// evaluations, are those that bench/posteriors gives.
func TestRealPosteriors(t *testing.T) {
	skipIfShort(t)
	posteriors, err := testfunc.Posteriors()
	if errors.Is(err, testfunc.ErrNoData) {
		t.Log("skipping all but the eight schools: ", err)
	} else {
		require.NoError(t, err)
	}
	stan := map[string]float64{"eight_schools": 31.6, "kidiq": 4.82, "ark": 10.2, "garch": 20.3}
	emcee := map[string]float64{"eight_schools": 6.4, "kidiq": 24.6}
	for _, p := range posteriors {
		t.Run(p.Name, func(t *testing.T) {
			nuts := fromZeros(t, p.Target, p.Dim, mcmc.Options{})
			assert.Greater(t, efficiency(nuts), stan[p.Name])
			free := fromZeros(t, p.Density(), p.Dim, mcmc.Options{Draws: 2500, Thin: 4})
			assert.Greater(t, efficiency(free), 2*emcee[p.Name])
			for _, r := range []*mcmc.Result{nuts, free} {
				assert.Empty(t, r.Warnings())
				for _, want := range p.Reference {
					got := mcmc.Summarize(want.Name, r.Derive(want.Of))
					stattest.Near(t, want.Name, got.Mean.Value, want.Mean, math.Hypot(got.Mean.StdErr, want.MCSE))
					assert.InEpsilon(t, want.SD, got.StdDev, 0.1, want.Name)
				}
			}
		})
	}
}

func TestDefaultsFindBadlyScaledTargetsFromZeros(t *testing.T) {
	skipIfShort(t)
	for _, p := range []testfunc.Posterior{
		testfunc.MarkovNormal(6, 0.9999, 1e-3, 1e2), testfunc.MarkovNormal(2, -0.5, 1e-9, 1e9),
		testfunc.Trend(2, 1950, 1e-3), testfunc.Trend(1, 0, 1e8), testfunc.Counts(4),
	} {
		for _, target := range []montecarlo.Target{p.Target, p.Density()} {
			r := fromZeros(t, target, p.Dim, mcmc.Options{Draws: 1500})
			assert.Greater(t, efficiency(r), 20.0, "%s\n%v", p.Name, r)
			for i, q := range p.Reference {
				assertNormal(t, r, i, q.Mean, q.SD)
			}
		}
	}
}

func TestMetricSuitsTheTarget(t *testing.T) {
	skipIfShort(t)
	run := func(p testfunc.Posterior, metric mcmc.Metric) *mcmc.Result {
		return fromZeros(t, p.Target, p.Dim, mcmc.Options{Method: mcmc.NUTS{Metric: metric}, Chains: 1, Draws: 500})
	}
	p := testfunc.MarkovNormal(50, 0.9999, 1e-3, 1e2)
	dense := run(p, mcmc.MetricAuto)
	assert.Greater(t, dense.Chains[0].MetricRank, 40)
	assert.Less(t, dense.Chains[0].TreeDepth, 4.0)
	assertNormal(t, dense, 49, p.Reference[49].Mean, p.Reference[49].SD)

	mild, apart := testfunc.MarkovNormal(5, 0.9, 1, 10), testfunc.MarkovNormal(5, 0, 1e-3, 1e2)
	assert.Zero(t, run(mild, mcmc.MetricDiagonal).Chains[0].MetricRank)
	assert.Zero(t, run(apart, mcmc.MetricAuto).Chains[0].MetricRank)
	assert.Equal(t, 5, run(apart, mcmc.MetricDense).Chains[0].MetricRank)
}

func TestLowRankMetricInManyDimensions(t *testing.T) {
	skipIfShort(t)
	// The sum of the coordinates is pinned a hundred times tighter than any other direction.
	const dim, stiffness = 520, 1e4
	target := montecarlo.GradFunc(func(grad, x []float64) (logp float64) {
		mean := 0.0
		for _, v := range x {
			mean += v / dim
		}
		for i, v := range x {
			grad[i] = -v - stiffness*mean
			logp += v * grad[i] / 2
		}
		return logp
	})
	stats := fromZeros(t, target, dim, mcmc.Options{Chains: 1, Warmup: 150, Draws: 50}).Chains[0]
	assert.Positive(t, stats.MetricRank)
	assert.Less(t, stats.TreeDepth, 6.0, "a diagonal metric needs 8")
}

func TestSecondMoments(t *testing.T) {
	p := testfunc.MarkovNormal(2, 0.75, 1, 1)
	eachMethod(t, func(t *testing.T, m mcmc.Method) {
		r := fromZeros(t, p.Target, 2, mcmc.Options{Method: m, Warmup: 400, Draws: 1000, Thin: 2})
		assertNormal(t, r, 0, 1, 1)
		assertNormal(t, r, 1, -2, 1)
		assertMean(t, r, "correlation", 0.75, func(x []float64) float64 { return (x[0] - 1) * (x[1] + 2) })
	})
}

// Without its Metropolis correction, this Langevin chain would have variance 4/3.
func TestMALAOnAStandardNormal(t *testing.T) {
	r := fromZeros(t, standardNormal, 1, mcmc.Options{Method: mcmc.MALA{StepSize: 1}})
	assertNormal(t, r, 0, 0, 1)
	// The acceptance rate of step σ is (2/π) atan(8/σ³), for the drift σ²/2 · ∇log f.
	stattest.Near(t, "acceptance", r.Chains[0].Acceptance, 2/math.Pi*math.Atan(8), 0.15/math.Sqrt(5000))
}

// With these step sizes a trajectory goes nearly once round its orbit in a power
// of two steps, and a criterion that ignores the joints runs on to the limit.
func TestUTurnsAreFoundAcrossSubtrees(t *testing.T) {
	skipIfShort(t)
	const dim = 200
	start := make([]float64, dim)
	rng.New(1).FillNorm(start)
	for _, m := range []mcmc.NUTS{{StepSize: 0.1}, {StepSize: 0.2}, {StepSize: 0.42}, {}} {
		r := must(mcmc.Run(t.Context(), standardNormal, start, mcmc.Options{Method: m, Chains: 1, Warmup: 100, Draws: 400}))
		assert.Zero(t, r.Chains[0].MaxDepthHits)
		assert.Less(t, math.Exp2(r.Chains[0].TreeDepth)*r.Chains[0].StepSize, 2.5*math.Pi, "%+v", m)
		assertMean(t, r, "mean square", 1, func(x []float64) float64 { return -2 * standardNormal.LogProb(x) / dim })
	}
}

// twoModes has 30% of its mass at +10 and 70% at −10, on the first axis.
var twoModes = montecarlo.GradFunc(func(grad, x []float64) float64 {
	logp := standardNormal(grad, x)
	a, b := 10*x[0]+math.Log(0.3), -10*x[0]+math.Log(0.7)
	grad[0] += 10 * math.Tanh((a-b)/2)
	return logp + max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b)))
})

func TestTemperingWeighsTwoModes(t *testing.T) {
	skipIfShort(t)
	r := must(mcmc.Run(t.Context(), twoModes, []float64{10, 0}, mcmc.Options{Method: mcmc.Tempering{}, Draws: 4000, Thin: 4}))
	assertMean(t, r, "weight", 0.3, func(x []float64) float64 { return indicator(x[0] > 0) })
	assertMean(t, r, "variance", 1, func(x []float64) float64 { return math.Pow(math.Abs(x[0])-10, 2) })
	assert.Empty(t, r.Warnings())
	assert.InDeltaSlice(t, []float64{1, 500}, []float64{r.Chains[0].Temperatures[0], r.Chains[0].Temperatures[8]}, 1e-9)

	sparse := mcmc.Tempering{Replicas: 2, MaxTemperature: 1e8}
	r = fromZeros(t, twoModes, 2, mcmc.Options{Method: sparse, Warmup: 200, Draws: 200})
	assert.True(t, r.Warnings().Has(mcmc.WarnFewRoundTrips))
}

func TestTemperingWhereHotReplicasWouldBeImproper(t *testing.T) {
	skipIfShort(t)
	cauchy := montecarlo.TargetFunc(func(x []float64) float64 { return -math.Log1p(x[0] * x[0]) })
	r := fromZeros(t, cauchy, 1, mcmc.Options{Method: mcmc.Tempering{}, Draws: 3000})
	assertMean(t, r, "middle half", 0.5, func(x []float64) float64 { return indicator(math.Abs(x[0]) < 1) })
	assert.False(t, r.Warnings().Has(mcmc.WarnFewRoundTrips))
	assert.True(t, r.Warnings().Has(montecarlo.WarnHeavyTails))
}

func TestDefaultsWarnOfHardTargets(t *testing.T) {
	skipIfShort(t)
	funnel := testfunc.Funnel(6)
	assert.NotEmpty(t, fromZeros(t, funnel.Target, 6, mcmc.Options{Draws: 300}).Warnings())
	r := fromZeros(t, montecarlo.GradFunc(func(grad, x []float64) float64 { // a wall that should have been Bounds
		return standardNormal(grad, x) + math.Log(indicator(x[0] < 1))
	}), 2, mcmc.Options{Draws: 100})
	assert.True(t, r.Warnings().Has(mcmc.WarnDivergences))
	divergent := 0
	for _, c := range r.Chains {
		assert.Len(t, c.Divergent, int(c.Divergences))
		divergent += len(c.Divergent)
	}
	assert.Positive(t, divergent)
	assert.NotEmpty(t, fromZeros(t, funnel.Density(), 6, mcmc.Options{}).Warnings())

	for _, target := range []montecarlo.Target{twoModes, montecarlo.TargetFunc(twoModes.LogProb)} {
		r := fromZeros(t, target, 1, mcmc.Options{})
		assert.True(t, r.Warnings().Has(montecarlo.WarnNotConverged))
		assert.Contains(t, r.String(), "warning: not converged: the chains disagree about x[1]")
	}

	thick := montecarlo.GradFunc(func(grad, x []float64) float64 { // a Cauchy in 20 dimensions
		squared := 1 - 2*standardNormal(grad, x)
		for i := range grad {
			grad[i] *= 21 / squared
		}
		return -10.5 * math.Log(squared)
	})
	assert.True(t, fromZeros(t, thick, 20, mcmc.Options{Draws: 200, Method: mcmc.NUTS{MaxDepth: 5}}).Warnings().Has(mcmc.WarnLowEBFMI))
}

func TestImproperTargetsEndWithAWarning(t *testing.T) {
	skipIfShort(t)
	for name, target := range map[string]montecarlo.GradFunc{
		"flat":   func(grad, _ []float64) float64 { clear(grad); return 0 },
		"rising": func(grad, x []float64) float64 { grad[0] = 1; return x[0] },
	} {
		eachMethod(t, func(t *testing.T, m mcmc.Method) {
			r := fromZeros(t, target, 1, mcmc.Options{Method: m, Chains: 2, Warmup: 100, Draws: 50})
			ws := r.Warnings()
			assert.True(t, ws.Has(montecarlo.WarnNotConverged) || ws.Has(montecarlo.WarnNoVariation), "%s\n%v", name, r)
			if _, nuts := m.(mcmc.NUTS); nuts && name == "flat" {
				assert.True(t, ws.Has(mcmc.WarnMaxDepth))
			}
		})
	}
}

func TestWrongGradients(t *testing.T) {
	for name, spoil := range map[string]func(grad []float64){
		"sign":    func(grad []float64) { grad[1] = -grad[1] },
		"factor":  func(grad []float64) { grad[1] *= 1.5 },
		"missing": func(grad []float64) { grad[1] = 0 },
	} {
		wrong := montecarlo.GradFunc(func(grad, x []float64) float64 {
			defer spoil(grad)
			return standardNormal(grad, x)
		})
		err := mcmc.CheckGradient(wrong, []float64{0.3, -1.2})
		require.ErrorIs(t, err, montecarlo.ErrInvalid, name)
		assert.ErrorContains(t, err, "grad[1]")
		for _, m := range []mcmc.Method{mcmc.NUTS{MaxDepth: 3}, mcmc.HMC{Steps: 2, Metric: mcmc.MetricIdentity}, mcmc.MALA{StepSize: 1}} {
			r := fromZeros(t, wrong, 2, mcmc.Options{Method: m, Warmup: 50, Draws: 10})
			assert.True(t, r.Warnings().Has(mcmc.WarnGradient), "%s, %T", name, m)
		}
	}
	accumulates := montecarlo.GradFunc(func(grad, x []float64) float64 { grad[0] -= x[0]; return -x[0] * x[0] / 2 })
	require.ErrorIs(t, mcmc.CheckGradient(accumulates, []float64{1}), montecarlo.ErrNotFinite)
	require.ErrorIs(t, mcmc.CheckGradient(nil, origin), montecarlo.ErrInvalid)
	require.ErrorIs(t, mcmc.CheckGradient(standardNormal, nil), montecarlo.ErrInvalid)
}

func TestRightGradientsPass(t *testing.T) {
	posteriors, _ := testfunc.Posteriors() // whichever there are
	offset := func(grad, x []float64) float64 { return standardNormal(grad, x) - 1e9 }
	posteriors = append(posteriors, testfunc.MarkovNormal(5, 0.9999, 1e-6, 1e6), testfunc.Funnel(4), testfunc.Trend(3, 100, 1),
		testfunc.Counts(4), testfunc.Hierarchy(5), testfunc.Skewed(2), testfunc.Posterior{Name: "offset", Dim: 2, Target: offset})
	r := rng.New(1)
	for _, p := range posteriors {
		for _, size := range []float64{0, 1e-9, 1e-3, 0.1} {
			x := make([]float64, p.Dim)
			for i := range x {
				x[i] = size * r.NormFloat64()
			}
			assert.NoError(t, mcmc.CheckGradient(p.Target, x), p.Name)
		}
	}
	assert.NoError(t, mcmc.CheckGradient(montecarlo.GradFunc(skewedPair), []float64{1e-8, 0}), "beside a wall")
}

// In this funnel, m and s are N(½, ½) and y is N(m, s), all cut off at 0.
func TestAMildFunnelWithoutAGradient(t *testing.T) {
	skipIfShort(t)
	target := montecarlo.TargetFunc(func(x []float64) float64 {
		a, b, z := 2*x[0]-1, 2*x[1]-1, (x[2]-x[0])/x[1]
		return -(a*a+b*b+z*z)/2 - math.Log(x[1]*math.Erfc(-x[0]/x[1]/math.Sqrt2))
	})
	for seed := range uint64(2 * effort()) {
		r := must(mcmc.Run(t.Context(), target, []float64{0.5, 0.5, 0.5}, mcmc.Options{Bounds: montecarlo.Cube(3, 0, math.Inf(1)), Seed: seed}))
		assertMean(t, r, "the neck", 1-math.Erfc(-0.9/math.Sqrt2)/math.Erfc(-1/math.Sqrt2), func(x []float64) float64 { return indicator(x[1] < 0.05) })
	}
}

func TestNUTSReachesTheNeckOfAFunnel(t *testing.T) {
	skipIfShort(t)
	r := fromZeros(t, testfunc.Funnel(2).Target, 2, mcmc.Options{Draws: 2000 * effort()})
	assertNormal(t, r, 0, 0, 3)
	assert.False(t, r.Warnings().Has(mcmc.WarnDivergences))
}
