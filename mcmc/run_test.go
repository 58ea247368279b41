package mcmc_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
)

var origin = []float64{0, 0}

func TestBadOptions(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	block := func(b ...mcmc.Block) mcmc.Options { return mcmc.Options{Method: mcmc.Gibbs{Blocks: b}} }
	for _, c := range []struct {
		field string
		opt   mcmc.Options
	}{
		{"Chains", mcmc.Options{Chains: -1}},
		{"Chains", mcmc.Options{Chains: 5000}},
		{"Search", mcmc.Options{Search: -1}},
		{"Warmup", mcmc.Options{Warmup: -1}},
		{"SkipWarmup", mcmc.Options{Warmup: 1, SkipWarmup: true}},
		{"Draws", mcmc.Options{Draws: -1}},
		{"Thin", mcmc.Options{Thin: -1}},
		{"Thin", mcmc.Options{Thin: math.MaxInt32, Draws: 1 << 20}},
		{"MaxStored", mcmc.Options{Draws: math.MaxInt}},
		{"MaxStored", mcmc.Options{Draws: 100, MaxStored: 1000}},
		{"MaxStored", mcmc.Options{Draws: math.MaxInt, MaxStored: math.MaxInt64}},
		{"MaxStored", mcmc.Options{MaxStored: -1}},
		{"MaxStored", mcmc.Options{Method: mcmc.Ensemble{Walkers: math.MaxInt}}},
		{"MaxEvals", mcmc.Options{MaxEvals: 3}},
		{"TargetESS", mcmc.Options{TargetESS: nan}},
		{"Names", mcmc.Options{Names: []string{"a"}}},
		{"Names[1]", mcmc.Options{Names: []string{"a", "a"}}},
		{"Names[0]", mcmc.Options{Names: []string{".chain", "a"}}},
		{"Starts", mcmc.Options{Chains: 2, Starts: [][]float64{origin}}},
		{"Starts[1]", mcmc.Options{Starts: [][]float64{origin, {0}}}},
		{"Starts[0][1]", mcmc.Options{Starts: [][]float64{{0, inf}}}},
		{"Bounds", mcmc.Options{Bounds: montecarlo.Cube(3, -1, 1)}},
		{"Bounds", mcmc.Options{Bounds: montecarlo.Cube(2, 1, -1)}},
		{"start[0]", mcmc.Options{Bounds: montecarlo.Cube(2, 0.5, 1)}},
		{"no room", mcmc.Options{Bounds: montecarlo.Cube(2, 0, 0)}},
		{"Periodic", mcmc.Options{Periodic: []int{0}}},
		{"Periodic", mcmc.Options{Periodic: []int{1}, Bounds: montecarlo.Cube(2, -1, inf)}},
		{"random walk", mcmc.Options{Periodic: []int{1}, Bounds: montecarlo.Cube(2, -1, 1), Method: mcmc.Metropolis{Proposal: mcmc.AR1{}}}},
		{"Method", mcmc.Options{Method: (*mcmc.NUTS)(nil)}},
		{"Proposal", mcmc.Options{Method: mcmc.Metropolis{Proposal: (*mcmc.Gaussian)(nil)}}},
		{"Scales", mcmc.Options{Method: mcmc.Metropolis{Proposal: mcmc.Gaussian{Scales: []float64{1}}}}},
		{"TargetAcceptance", mcmc.Options{Method: mcmc.Metropolis{Proposal: mcmc.AR1{}, TargetAcceptance: 0.3}}},
		{"TargetAcceptance", mcmc.Options{Method: mcmc.NUTS{TargetAcceptance: 1}}},
		{"MaxDepth", mcmc.Options{Method: mcmc.NUTS{MaxDepth: 31}}},
		{"Metric", mcmc.Options{Method: mcmc.HMC{Metric: 9}}},
		{"Steps", mcmc.Options{Method: mcmc.HMC{Steps: -1}}},
		{"StepSize", mcmc.Options{Method: mcmc.MALA{StepSize: nan}}},
		{"Width", mcmc.Options{Method: mcmc.Slice{Width: -1}}},
		{"Walkers", mcmc.Options{Method: mcmc.Ensemble{Walkers: 3}}},
		{"Move", mcmc.Options{Method: mcmc.Ensemble{Move: -1}}},
		{"Replicas", mcmc.Options{Method: mcmc.Tempering{Replicas: 1}}},
		{"MaxTemperature", mcmc.Options{Method: mcmc.Tempering{MaxTemperature: 0.5}}},
		{"parameter 1", block(mcmc.Block{Params: []int{0}})},
		{"Blocks[0]", block(mcmc.Block{Params: []int{0, 1, 2}})},
		{"Blocks[0]", block(mcmc.Block{Params: []int{0, 1, 1}})},
		{"Blocks[0]", block(mcmc.Block{Params: []int{0, 1}, Draw: drawY, Proposal: mcmc.Gaussian{}})},
	} {
		result, err := mcmc.Run(t.Context(), standardNormal, origin, c.opt)
		require.ErrorIs(t, err, montecarlo.ErrInvalid, c.field)
		assert.ErrorContains(t, err, c.field)
		assert.Nil(t, result)
	}
}

func TestBadArguments(t *testing.T) {
	plain := montecarlo.TargetFunc(standardNormal.LogProb)
	gonum, _ := distmv.NewNormal(origin, stepCovariance, nil)
	for _, c := range []struct {
		cause  string
		target montecarlo.Target
		start  []float64
		method mcmc.Method
	}{
		{"target is nil", nil, origin, nil},
		{"target is nil", montecarlo.TargetFunc(nil), origin, nil},
		{"start is empty", plain, nil, nil},
		{"start[1]", plain, []float64{0, math.NaN()}, nil},
		{"GradTarget", plain, origin, mcmc.NUTS{}},
		{"target has 2", gonum, []float64{0}, nil},
		{"1001 parameters", plain, make([]float64, 1001), nil},
	} {
		_, err := mcmc.Run(t.Context(), c.target, c.start, mcmc.Options{Method: c.method})
		require.ErrorIs(t, err, montecarlo.ErrInvalid, c.cause)
		assert.ErrorContains(t, err, c.cause)
	}
}

func TestBadStartIsAnErrorBeforeSampling(t *testing.T) {
	eachMethod(t, func(t *testing.T, m mcmc.Method) {
		for _, value := range []float64{math.Inf(-1), math.Inf(1), math.NaN()} {
			calls := 0
			target := montecarlo.GradFunc(func(_, _ []float64) float64 { calls++; return value })
			result, err := mcmc.Run(t.Context(), target, []float64{1.5, 2}, mcmc.Options{Method: m})
			require.ErrorIs(t, err, montecarlo.ErrNotFinite)
			assert.ErrorContains(t, err, "[1.5 2]")
			assert.Nil(t, result)
			assert.Equal(t, 1, calls)
		}
	})
	badGradient := montecarlo.GradFunc(func(grad, _ []float64) float64 { grad[0] = math.NaN(); return 0 })
	_, err := mcmc.Run(t.Context(), badGradient, origin, mcmc.Options{})
	assert.ErrorIs(t, err, montecarlo.ErrNotFinite)
}

func TestNaNInTheTargetIsSetAsideWithAWarning(t *testing.T) {
	holed := montecarlo.GradFunc(func(grad, x []float64) float64 {
		if x[0] > 1 {
			return math.NaN()
		}
		return standardNormal(grad, x)
	})
	eachMethod(t, func(t *testing.T, m mcmc.Method) {
		result := must(mcmc.Run(t.Context(), holed, origin, mcmc.Options{Method: m, Chains: 1, Warmup: 100, Draws: 200}))
		assert.True(t, result.Warnings().Has(montecarlo.WarnNotFinite))
		assert.LessOrEqual(t, slices.Max(slices.Concat(result.Param(0)...)), 1.0)
	})
}

func TestNaNFromAProposalOrADrawIsAnError(t *testing.T) {
	for _, m := range []mcmc.Method{
		mcmc.Metropolis{Proposal: misreported{mcmc.Gaussian{}, math.NaN()}},
		mcmc.Metropolis{Proposal: mcmc.VariableGaussian{Sigma: func([]float64) float64 { return -1 }}},
		mcmc.Gibbs{Blocks: []mcmc.Block{{Params: []int{0, 1}, Draw: func(_ *rng.Rand, dst, _ []float64) { dst[0] = math.NaN() }}}},
		mcmc.Gibbs{Blocks: []mcmc.Block{{Params: []int{0, 1}, Draw: func(_ *rng.Rand, dst, _ []float64) { dst[0] = -1 }}}},
	} {
		_, err := mcmc.Run(t.Context(), montecarlo.GradFunc(skewedPair), []float64{1, 1}, mcmc.Options{Method: m})
		assert.ErrorIs(t, err, montecarlo.ErrNotFinite)
	}
}

// firstPoints returns where the chains begin, by never moving from there.
func firstPoints(t *testing.T, target montecarlo.Target, opt mcmc.Options) []float64 {
	opt.Method, opt.SkipWarmup, opt.Draws = mcmc.Metropolis{Proposal: mcmc.Gaussian{Sigma: 1e-300}}, true, 1
	return slices.Concat(must(mcmc.Run(t.Context(), target, []float64{1}, opt)).Param(0)...)
}

func TestChainsBeginOverDispersedAtAnyScale(t *testing.T) {
	for _, sd := range []float64{1e-6, 1, 1e6} {
		starts := firstPoints(t, testfunc.MarkovNormal(1, 0, sd, sd).Target, mcmc.Options{Chains: 200})
		assert.Len(t, slices.Compact(slices.Sorted(slices.Values(starts))), 200)
		spread := stat.StdDev(starts, nil) / sd
		assert.True(t, 1 < spread && spread < 5, "%v standard deviations", spread)
	}
	assert.Equal(t, []float64{1}, firstPoints(t, standardNormal, mcmc.Options{Chains: 1}))
	assert.Equal(t, []float64{3, -2}, firstPoints(t, standardNormal, mcmc.Options{Starts: [][]float64{{3}, {-2}}}))
}

// latticeWalk steps up or down by 1.
type latticeWalk struct{}

func (latticeWalk) Propose(r *rng.Rand, dst, x []float64) float64 {
	dst[0] = x[0] + float64(2*r.IntN(2)-1)
	return 0
}

func TestScatteredStartsKeepToWhatTheProposalReaches(t *testing.T) {
	draws := func(p montecarlo.Proposal, start float64) []float64 {
		opt := mcmc.Options{Method: mcmc.Metropolis{Proposal: p}, Chains: 20, SkipWarmup: true, Draws: 1}
		return slices.Concat(must(mcmc.Run(t.Context(), standardNormal, []float64{start}, opt)).Param(0)...)
	}
	integers := draws(latticeWalk{}, 0)
	assert.Greater(t, stat.StdDev(integers, nil), 1.0)
	assert.False(t, slices.ContainsFunc(integers, func(x float64) bool { return x != math.Round(x) }))
	assert.GreaterOrEqual(t, slices.Min(draws(mcmc.Reflect{Box: montecarlo.Cube(1, 20, 30)}, 20.1)), 20.0)
}

func TestThinningKeepsEveryNthStep(t *testing.T) {
	eachMethod(t, func(t *testing.T, m mcmc.Method) {
		all := must(mcmc.Run(t.Context(), standardNormal, origin, mcmc.Options{Method: m, Warmup: 20, Draws: 30}))
		few := must(mcmc.Run(t.Context(), standardNormal, origin, mcmc.Options{Method: m, Warmup: 20, Draws: 10, Thin: 3}))
		assert.Equal(t, all.Evals, few.Evals)
		for i, v := range few.Param(1)[2] {
			assert.Equal(t, all.Param(1)[2][3*i+2], v)
		}
	})
}

func TestContinueEqualsALongerRun(t *testing.T) {
	eachMethod(t, func(t *testing.T, m mcmc.Method) {
		opt := mcmc.Options{Method: m, Warmup: 70, Draws: 50, Thin: 2, Bounds: montecarlo.Cube(2, -3, 4)}
		whole := must(mcmc.Run(t.Context(), standardNormal, origin, opt))
		opt.Draws = 20
		first := must(mcmc.Run(t.Context(), standardNormal, origin, opt))
		before := bitsOf(first)

		_, err := first.Continue(t.Context(), mcmc.Options{Draws: math.MaxInt - 20})
		require.ErrorIs(t, err, montecarlo.ErrInvalid)
		_, err = first.Continue(t.Context(), mcmc.Options{Draws: 5, Workers: -5})
		require.ErrorIs(t, err, montecarlo.ErrInvalid)

		assert.Equal(t, bitsOf(whole), bitsOf(must(first.Continue(t.Context(), mcmc.Options{Draws: 30, Workers: 2}))))
		assert.Equal(t, before, bitsOf(first))
		_, err = first.Continue(t.Context(), mcmc.Options{Draws: 30})
		assert.ErrorIs(t, err, montecarlo.ErrInvalid)
	})
}

func TestTargetESS(t *testing.T) {
	opt := mcmc.Options{Method: mcmc.Metropolis{}, Warmup: 200, TargetESS: 500, Draws: 300}
	short := must(mcmc.Run(t.Context(), standardNormal, origin, opt))
	assert.Equal(t, montecarlo.StopBudget, short.Stop)
	assert.Equal(t, 300, short.Draws())
	assert.True(t, short.Warnings().Has(montecarlo.WarnTolerance))

	enough := must(short.Continue(t.Context(), mcmc.Options{TargetESS: 500}))
	assert.Equal(t, montecarlo.StopTolerance, enough.Stop)
	assert.Empty(t, enough.Warnings())
	for _, s := range enough.Summary() {
		assert.GreaterOrEqual(t, min(s.ESSBulk, s.ESSTail), 500.0)
	}
	assert.Less(t, enough.Draws(), 10000, "a walk gives an effective draw in about eight steps")
}

func TestCancelledRunKeepsItsDraws(t *testing.T) {
	opt := mcmc.Options{Method: mcmc.Slice{}, Warmup: 10, Draws: 2000}
	whole := must(mcmc.Run(t.Context(), standardNormal, origin, opt))
	for _, at := range []int{30, 5000} {
		ctx, cancel := context.WithCancel(t.Context())
		calls := 0
		part, err := mcmc.Run(ctx, montecarlo.GradFunc(func(grad, x []float64) float64 {
			if calls++; calls == at {
				cancel()
			}
			return standardNormal(grad, x)
		}), origin, opt)
		cancel()
		require.ErrorIs(t, err, context.Canceled)
		for k, chain := range part.Param(0) {
			assert.Equal(t, whole.Param(0)[k][:part.Draws()], chain)
		}
		assert.Contains(t, part.String(), "cancelled")
	}
}

func TestTheStepThatMaxEvalsCutsShortIsNotCounted(t *testing.T) {
	for _, m := range []mcmc.Method{mcmc.NUTS{StepSize: 0.3}, mcmc.Slice{}} {
		result := must(mcmc.Run(t.Context(), standardNormal, origin, mcmc.Options{Method: m, SkipWarmup: true, MaxEvals: 400}))
		assert.Equal(t, int64(400), result.Evals)
		assert.Zero(t, result.Chains[0].Divergences)
		assert.LessOrEqual(t, result.Chains[0].Acceptance, 1.0)
	}
}

func TestResultWithNoDraws(t *testing.T) {
	result := must(mcmc.Run(t.Context(), standardNormal, origin, mcmc.Options{MaxEvals: 100}))
	assert.Zero(t, result.Draws())
	assert.True(t, math.IsNaN(result.Summary()[0].Mean.Value))
	assert.True(t, result.Warnings().Has(montecarlo.WarnFewSamples))
	assert.Contains(t, result.String(), "NaN")
}

func TestTuningReachesItsRateAndFreezes(t *testing.T) {
	for _, sigma := range []float64{1e-8, 1e8} {
		m := mcmc.Metropolis{Proposal: &mcmc.Uniform{HalfWidth: sigma}, TargetAcceptance: 0.6}
		result := must(mcmc.Run(t.Context(), standardNormal, origin, mcmc.Options{Method: m, Chains: 8, Draws: 1000}))
		longer := must(result.Continue(t.Context(), mcmc.Options{Draws: 1000}))
		var rates []float64
		for k, c := range longer.Chains {
			assert.Equal(t, result.Chains[k].StepSize, c.StepSize)
			assert.InDelta(t, 0.6, c.Acceptance, 0.1)
			rates = append(rates, c.Acceptance)
		}
		stattest.Near(t, "acceptance", stat.Mean(rates, nil), 0.6, 0.02/math.Sqrt(8))
	}
}

// opaque hides the type of a proposal, and so rules out the fused loop.
type opaque struct{ montecarlo.Proposal }

func TestFusedWalkEqualsPlainSteps(t *testing.T) {
	run := func(p montecarlo.Proposal) string {
		opt := mcmc.Options{Method: mcmc.Metropolis{Proposal: p}, Chains: 1, Warmup: 10, Draws: 2000, Thin: 3}
		return bitsOf(must(mcmc.Run(t.Context(), montecarlo.GradFunc(skewedPair), []float64{1, 1}, opt)))
	}
	assert.Equal(t, run(opaque{mcmc.Gaussian{Sigma: 0.7}}), run(mcmc.Gaussian{Sigma: 0.7}))
}

func TestBoundsOfEveryKind(t *testing.T) {
	skipIfShort(t)
	// Beta(½, ½) on (2, 5), which is infinite at both ends; 1 − Exp(1); a normal.
	box := montecarlo.Box{Lower: []float64{2, math.Inf(-1), math.Inf(-1)}, Upper: []float64{5, 1, math.Inf(1)}}
	target := montecarlo.GradFunc(func(grad, x []float64) float64 {
		grad[0], grad[1], grad[2] = 0.5/(5-x[0])-0.5/(x[0]-2), 1, -x[2]
		return -math.Log((x[0]-2)*(5-x[0]))/2 + x[1] - x[2]*x[2]/2
	})
	for _, m := range []mcmc.Method{mcmc.NUTS{}, mcmc.AdaptiveMetropolis{}} {
		r := must(mcmc.Run(t.Context(), target, []float64{3, 0, 0}, mcmc.Options{Method: m, Bounds: box, Draws: 3000}))
		assertMean(t, r, "near the upper limit", 2/math.Pi*math.Asin(math.Sqrt(0.1)), func(x []float64) float64 { return indicator(x[0] > 4.7) })
		assertNormal(t, r, 0, 3.5, 3/math.Sqrt(8))
		assertNormal(t, r, 1, 0, 1)
		assertNormal(t, r, 2, 0, 1)
		assert.InDeltaSlice(t, r.Derive(target.LogProb)[0], r.LogProb()[0], 1e-9)
		assert.False(t, r.Warnings().Has(mcmc.WarnGradient))
	}
}

func TestBoundsAsWideAsCanBe(t *testing.T) {
	flat := montecarlo.TargetFunc(func([]float64) float64 { return 0 })
	box := montecarlo.Cube(1, -math.MaxFloat64, math.MaxFloat64)
	r := must(mcmc.Run(t.Context(), flat, []float64{1e308}, mcmc.Options{Bounds: box, Warmup: 500, Draws: 1000}))
	assertMean(t, r, "upper quarter", 0.25, func(x []float64) float64 { return indicator(x[0] > math.MaxFloat64/2) })
}

func TestExponentialByAUnitWalk(t *testing.T) {
	exponential := montecarlo.TargetFunc(func(x []float64) float64 { return distuv.Exponential{Rate: 1}.LogProb(x[0]) })
	opt := mcmc.Options{Method: mcmc.Metropolis{Proposal: mcmc.Gaussian{Sigma: 1}}, Draws: 2500, Thin: 10}
	assertNormal(t, must(mcmc.Run(t.Context(), exponential, []float64{3}, opt)), 0, 1, 1)
}

func TestRandomRunsKeepThePromises(t *testing.T) {
	skipIfShort(t)
	names := make([]string, 0, len(methods))
	for name := range methods {
		names = append(names, name)
	}
	slices.Sort(names)
	property := rapid.Custom(func(t *rapid.T) mcmc.Options {
		dim, scale := rapid.IntRange(1, 3).Draw(t, "dim"), math.Pow10(rapid.IntRange(-30, 30).Draw(t, "scale"))
		opt := mcmc.Options{
			Method: methods[rapid.SampledFrom(names).Draw(t, "method")], Seed: rapid.Uint64().Draw(t, "seed"),
			Chains: rapid.IntRange(1, 3).Draw(t, "chains"), Warmup: rapid.IntRange(0, 90).Draw(t, "warmup"),
			Draws: rapid.IntRange(1, 20).Draw(t, "draws"), Thin: rapid.IntRange(0, 3).Draw(t, "thin"),
			MaxEvals: rapid.Int64Range(3, 20000).Draw(t, "budget"), Workers: rapid.IntRange(2, 4).Draw(t, "workers"),
		}
		opt.SkipWarmup = opt.Warmup == 0
		for range dim {
			opt.Bounds.Lower = append(opt.Bounds.Lower, rapid.SampledFrom([]float64{math.Inf(-1), -scale, 0}).Draw(t, "lower"))
			opt.Bounds.Upper = append(opt.Bounds.Upper, rapid.SampledFrom([]float64{math.Inf(1), 3 * scale}).Draw(t, "upper"))
		}
		opt.Starts = slices.Repeat([][]float64{slices.Repeat([]float64{scale}, dim)}, opt.Chains)
		return opt
	})
	for seed := range 300 * effort() {
		opt := property.Example(seed)
		start := opt.Starts[0]
		if seed%2 == 0 {
			opt.Starts = nil
		}
		target := montecarlo.GradFunc(func(grad, x []float64) (logp float64) {
			assert.True(t, opt.Bounds.Contains(x) && !math.IsInf(x[0], 0), "evaluated %v", x)
			for i, v := range x {
				z := v / start[0]
				logp, grad[i] = logp-z*z/2, -z/start[0]
			}
			return logp
		})
		result, err := mcmc.Run(t.Context(), target, start, opt)
		require.NoError(t, err, "%+v", opt)
		assert.LessOrEqual(t, result.Evals, opt.MaxEvals)
		assert.NotEmpty(t, result.String())
		assert.False(t, result.Warnings().Has(mcmc.WarnGradient), "%+v", opt)
		result.Derive(func(x []float64) float64 { return indicator(assert.True(t, opt.Bounds.Contains(x), "drew %v", x)) })
		opt.Workers = 1
		assert.Equal(t, bitsOf(result), bitsOf(must(mcmc.Run(t.Context(), target, start, opt))), "%+v", opt)
	}
}

func BenchmarkRosenbrock(b *testing.B) {
	target := montecarlo.TargetFunc(func(x []float64) float64 { return -testfunc.Rosenbrock(x) })
	for name, m := range map[string]mcmc.Method{
		"Gaussian": mcmc.Metropolis{Proposal: mcmc.Gaussian{Sigma: 0.5}},
		"Uniform":  mcmc.Metropolis{Proposal: mcmc.Uniform{}},
		"Adaptive": mcmc.AdaptiveMetropolis{},
		"Slice":    mcmc.Slice{},
		"Ensemble": mcmc.Ensemble{},
	} {
		b.Run(name, func(b *testing.B) { benchmarkRun(b, target, 2, mcmc.Options{Method: m, Draws: 50000}) })
	}
}

func BenchmarkNUTS(b *testing.B) {
	for _, p := range []testfunc.Posterior{testfunc.EightSchools(), testfunc.MarkovNormal(100, 0.99, 1, 1)} {
		b.Run(p.Name, func(b *testing.B) { benchmarkRun(b, p.Target, p.Dim, mcmc.Options{}) })
	}
}

func benchmarkRun(b *testing.B, target montecarlo.Target, dim int, opt mcmc.Options) {
	b.ReportAllocs()
	evals := int64(0)
	for b.Loop() {
		evals += must(mcmc.Run(b.Context(), target, make([]float64, dim), opt)).Evals
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(evals), "ns/eval")
}
