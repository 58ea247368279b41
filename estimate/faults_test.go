package estimate_test

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

func TestAToleranceWaitsForARareLoss(t *testing.T) {
	trial := func(r *rng.Rand) float64 {
		if r.Float64() < 0.001 {
			return 1001
		}
		return 1 + 0.1*r.NormFloat64()
	}
	for seed := range uint64(10) {
		r := must(estimate.Mean(t.Context(), trial, estimate.Options{RelTol: 0.05, Seed: seed}))
		near(t, "mean", r.Estimate, 2)
		assert.Equal(t, montecarlo.StopTolerance, r.Stop)
	}
}

func TestMinEvals(t *testing.T) {
	for _, c := range []struct {
		opt         estimate.Options
		least, most int64
	}{
		{estimate.Options{}, 16_000, 20_000},
		{estimate.Options{MinEvals: 1}, 256, 256},
		{estimate.Options{MinEvals: 50_000}, 50_000, 60_000},
		{estimate.Options{MaxEvals: 3000}, 3000, 3000},
	} {
		c.opt.AbsTol = 1
		r := must(estimate.Mean(t.Context(), (*rng.Rand).Float64, c.opt))
		assert.True(t, c.least <= r.Evals && r.Evals <= c.most, "%d trials with %+v", r.Evals, c.opt)
		assert.Equal(t, montecarlo.StopTolerance, r.Stop)
		assert.Empty(t, r.Warnings)
	}
	coin := func(r *rng.Rand) bool { return r.Float64() < 0.5 }
	assert.Equal(t, int64(256), must(estimate.Probability(t.Context(), coin, estimate.Options{AbsTol: 1})).Evals)
	assert.GreaterOrEqual(t, must(estimate.Probability(t.Context(), coin, estimate.Options{AbsTol: 1, MinEvals: 999})).Evals, int64(999))
	for _, opt := range []estimate.Options{{MinEvals: -1}, {MinEvals: 11, MaxEvals: 10}} {
		assert.ErrorContains(t, errOf(estimate.Probability(t.Context(), coin, opt)), "MinEvals")
	}
}

// With no hits the upper end solves (1 − p)ⁿ = tail, and with one hit the lower
// end solves 1 − (1 − p)ⁿ = tail. Other counts are checked against binomial sums.
func TestProportionIntervalAtHighLevels(t *testing.T) {
	for _, level := range []float64{0.5, 0.999999, 1 - 1e-12, 1 - 0x1p-52} {
		tail := (1 - level) / 2
		for _, n := range []int64{2, 30, 1000, 5e6, 1e9, 1e15} {
			_, hi := estimate.Proportion{Trials: n}.Interval(level)
			assert.InEpsilon(t, -math.Expm1(math.Log(tail)/float64(n)), hi, 1e-6, "0 of %d at %v", n, level)
			lo, _ := estimate.Proportion{Hits: 1, Trials: n}.Interval(level)
			assert.InEpsilon(t, -math.Expm1(math.Log1p(-tail)/float64(n)), lo, 1e-6, "1 of %d at %v", n, level)
		}
		for _, c := range [][2]int64{{7, 40}, {300, 1000}, {5000, 20_000}, {40, 1e6}} {
			lo, hi := estimate.Proportion{Hits: c[0], Trials: c[1]}.Interval(level)
			var atLeast, atMost float64
			for k := range min(c[1], 6000) + 1 {
				if k >= c[0] {
					atLeast += math.Exp(must(sample.NewBinomial(c[1], lo)).LogProb(k))
				}
				if k <= c[0] {
					atMost += math.Exp(must(sample.NewBinomial(c[1], hi)).LogProb(k))
				}
			}
			assert.InEpsilonSlice(t, []float64{tail, tail}, []float64{atLeast, atMost}, 1e-5, "%v at %v", c, level)
		}
	}
}

func TestQuantilesOfOutputsWithJumpsCover(t *testing.T) {
	skipIfShort(t)
	const runs = 300
	counts := must(sample.NewIndependentSampler(sample.AsFloat(must(sample.NewBinomial(100, 0.02)))))
	uniform := must(sample.NewIndependent(must(sample.NewUniform(0, 1))))
	for name, c := range map[string]struct {
		inputs montecarlo.Sampler
		f      func([]float64) float64
		want   float64
	}{
		"binomial": {counts, func(x []float64) float64 { return x[0] }, 5}, // P(X ≤ 4) is 0.9492
		"a gap":    {uniform, func(x []float64) float64 { return x[0] + 100*math.Floor(x[0]+0.052) }, 100.95},
	} {
		assertAtLeast(t, name, coverage(runs, c.want, func(seed uint64) (lo, hi float64) {
			return must(estimate.Propagate(t.Context(), c.f, c.inputs, estimate.Options{MaxEvals: 3000, Seed: seed})).Quantile(0.95).Interval(0.95)
		}), 0.95, runs)
	}
	r := must(estimate.Propagate(t.Context(), mean, counts, estimate.Options{MaxEvals: 1e4}))
	assert.Equal(t, montecarlo.Estimate{Value: 2}, r.Quantile(0.5), "far from a jump, the quantile is certain")
}

func TestTheBootstrapOfADiscreteMedian(t *testing.T) {
	counts := func(ones, twos, threes int) []float64 {
		return slices.Concat(slices.Repeat([]float64{1}, ones), slices.Repeat([]float64{2}, twos), slices.Repeat([]float64{3}, threes))
	}
	opt := options{Resamples: 1000}
	certain := must(estimate.Bootstrap(t.Context(), counts(20, 60, 20), median, opt))
	assert.Zero(t, certain.StdErr)
	assert.Empty(t, certain.Warnings)

	// One resample in 60 has a median of 3, and so may the population.
	doubtful := must(estimate.Bootstrap(t.Context(), counts(10, 50, 39), median, opt))
	assert.InDelta(t, 1/2.1, doubtful.StdErr, 0.1)
	assert.Empty(t, doubtful.Warnings)

	assert.NotEmpty(t, must(estimate.Bootstrap(t.Context(), counts(20, 60, 20), slices.Max, opt)).Warnings)
}

func TestATimeSeriesIsNoticed(t *testing.T) {
	queue, other := queueWaits(1, 2000, 0.9), queueWaits(2, 2000, 0.9)
	noise := draws(3, 2000, (*rng.Rand).NormFloat64)
	few, tests := options{Resamples: 20}, testOptions{MaxEvals: 20}
	r := must(estimate.Bootstrap(t.Context(), queue, mean, few))
	assert.True(t, r.Warnings.Has(estimate.WarnDependence))
	assert.Contains(t, r.String(), "Block")

	type reading struct {
		second int
		value  float32
	}
	clock, readings := make([]float64, len(queue)), make([]reading, len(queue))
	slow, line, shifted := autoregressive(4, len(queue), 0.995), slices.Clone(noise), slices.Clone(queue)
	for i, v := range queue {
		clock[i], readings[i] = float64(i), reading{i, float32(v)}
		slow[i], line[i], shifted[i] = slow[i]/30+noise[i], line[i]+clock[i]/100, v+noise[i]
	}
	count := func(x []reading) float64 { return float64(x[0].value) }
	for name, c := range map[string]struct {
		warnings montecarlo.Warnings
		want     bool
	}{
		"records with a clock":    {must(estimate.Bootstrap(t.Context(), readings, count, few)).Warnings, true},
		"a weak, long memory":     {must(estimate.Bootstrap(t.Context(), slow, mean, few)).Warnings, true},
		"the second sample":       {must(estimate.TwoSampleBootstrap(t.Context(), noise, queue, difference, few)).Warnings, true},
		"Jackknife":               {must(estimate.Jackknife(t.Context(), queue, mean, estimate.JackknifeOptions{Groups: 20})).Warnings, true},
		"PermutationTest":         {must(estimate.PermutationTest(t.Context(), noise, queue, difference, tests)).Warnings, true},
		"PairedTest":              {must(estimate.PairedTest(t.Context(), queue, other, difference, tests)).Warnings, true},
		"IndependenceTest":        {must(estimate.IndependenceTest(t.Context(), queue, other, difference, tests)).Warnings, true},
		"FitTest":                 {must(estimate.FitTest(t.Context(), queue, fitSigma, estimate.KolmogorovSmirnov, tests)).Warnings, true},
		"independent values":      {must(estimate.Bootstrap(t.Context(), noise, mean, few)).Warnings, false},
		"sorted values":           {must(estimate.Bootstrap(t.Context(), slices.Sorted(slices.Values(noise)), mean, few)).Warnings, false},
		"a regression, in order":  {must(estimate.Bootstrap(t.Context(), zip(clock, line), correlation, few)).Warnings, false},
		"independent differences": {must(estimate.PairedTest(t.Context(), queue, shifted, difference, tests)).Warnings, false},
		"one series, shuffled":    {must(estimate.IndependenceTest(t.Context(), queue, noise, difference, tests)).Warnings, false},
	} {
		assert.Equal(t, c.want, c.warnings.Has(estimate.WarnDependence), name)
	}
}

func TestTiesBehindAnOffset(t *testing.T) {
	a, b := []float64{.1, .4, .7, .2, .6}, []float64{.3, .5, .2, .9, .1}
	shift := func(x []float64, by float64) []float64 { return mapped(x, func(v float64) float64 { return v + by }) }
	scaled := func(a, b []float64) float64 { return difference(a, b) / 0.37 }
	opt := testOptions{MaxEvals: 4000}
	want := must(estimate.PermutationTest(t.Context(), a, b, difference, opt))
	stattest.Near(t, "p", want.P, 137.0/252, want.StdErr) // by listing all 252 splits
	paired := must(estimate.PairedTest(t.Context(), a, b, difference, opt))
	for _, offset := range []float64{1e3, 2456000, -7e7, 1.7e9, 1e11} {
		x, y := shift(a, offset), shift(b, offset)
		assert.Equal(t, want.P, must(estimate.PermutationTest(t.Context(), x, y, difference, opt)).P, offset)
		assert.Equal(t, want.P, must(estimate.PermutationTest(t.Context(), x, y, scaled, opt)).P, offset)
		assert.Equal(t, paired.P, must(estimate.PairedTest(t.Context(), x, y, difference, opt)).P, offset)
	}

	// Test sees no data, only what the difference of large numbers leaves.
	simulated := func(offset float64) float64 {
		all := shift(slices.Concat(a, b), offset)
		return must(estimate.Test(t.Context(), difference(all[:5], all[5:]), func(r *rng.Rand) float64 {
			r.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
			return difference(all[:5], all[5:])
		}, opt)).P
	}
	assert.Equal(t, simulated(0), simulated(2456000))
	assert.Equal(t, simulated(0), simulated(1.7e9))

	// An outlier puts the statistic in two tight clusters, whose members do differ.
	outlier := must(estimate.PermutationTest(t.Context(), []float64{1e6, 6.1, 7.3, 8.2, 9.9}, a, difference, opt))
	stattest.Near(t, "p with an outlier", outlier.P, 1.0/252, outlier.StdErr)
}

// A function may write to its slice and append to it, and gets the same answers.
func TestLentSlices(t *testing.T) {
	abuse := func(x []float64) float64 {
		v := x[0] + x[len(x)-1]*x[0]
		assert.Equal(t, len(x), cap(x))
		clear(x)
		return v
	}
	plain := func(x []float64) float64 { return x[0] + x[len(x)-1]*x[0] }
	opt := estimate.Options{MaxEvals: 600}
	for name, call := range map[string]func(f func([]float64) float64) any{
		"Propagate": func(f func([]float64) float64) any { return must(estimate.Propagate(t.Context(), f, normals(3), opt)) },
		"SobolPoints": func(f func([]float64) float64) any {
			return must(estimate.Propagate(t.Context(), f, normals(3), estimate.Options{MaxEvals: 600, Points: estimate.SobolPoints}))
		},
		"Tail": func(f func([]float64) float64) any { return must(estimate.Tail(t.Context(), f, normals(3), 0.9, opt)) },
		"Sensitivity": func(f func([]float64) float64) any {
			return must(estimate.Sensitivity(t.Context(), f, normals(3), opt))
		},
		"Rare": func(f func([]float64) float64) any {
			return must(estimate.Rare(t.Context(), func(x []float64) float64 { return 9 - f(x) }, normals(3), opt))
		},
		"Bootstrap": func(f func([]float64) float64) any {
			return must(estimate.Bootstrap(t.Context(), xs[:7], f, options{Resamples: 9})).Replicates
		},
		"TwoSampleBootstrap": func(f func([]float64) float64) any {
			return must(estimate.TwoSampleBootstrap(t.Context(), xs[:7], ys[:5], func(a, b []float64) float64 { return f(a) - f(b) }, options{Resamples: 9})).Replicates
		},
		"Jackknife": func(f func([]float64) float64) any {
			return must(estimate.Jackknife(t.Context(), xs[:7], f, estimate.JackknifeOptions{}))
		},
		"PermutationTest": func(f func([]float64) float64) any {
			return must(estimate.PermutationTest(t.Context(), xs[:7], ys[:5], func(a, b []float64) float64 { return f(a) - f(b) }, testOptions{MaxEvals: 9}))
		},
		"FitTest": func(f func([]float64) float64) any {
			return must(estimate.FitTest(t.Context(), ys[:7], fitSigma, f, testOptions{MaxEvals: 9}))
		},
	} {
		assert.Equal(t, call(plain), call(abuse), name)
	}
}

// allocated returns the bytes that f allocates, which bound what it holds at once.
func allocated(f func()) float64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc - before.TotalAlloc)
}

func TestMemory(t *testing.T) {
	skipIfShort(t)
	const n = 1 << 19
	saved := montecarlo.Checkpoint{Path: t.TempDir() + "/job"}
	propagate := func() {
		must(estimate.Propagate(t.Context(), mean, normalInput(0), estimate.Options{MaxEvals: n, Checkpoint: saved}))
	}
	assert.Less(t, allocated(propagate), 3.2*8*n, "Propagate")
	assert.Less(t, allocated(propagate), 4.2*8*n, "Propagate, resumed")
	assert.Less(t, allocated(func() {
		must(estimate.Tail(t.Context(), mean, normalInput(0), 0.9, estimate.Options{MaxEvals: 4 * n}))
	}), 1.5*8*(4*n/10), "Tail")
}
