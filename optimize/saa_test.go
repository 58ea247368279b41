package optimize_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/jobtest"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/optimize"
	"github.com/montecarlo/montecarlo/rng"
)

func lineGrid(first, step float64, n int) (grid [][]float64) {
	for i := range n {
		grid = append(grid, []float64{first + float64(i)*step})
	}
	return grid
}

func TestSampleAverageContracts(t *testing.T) {
	p := testfunc.Newsvendor()
	for name, opt := range map[string]optimize.SampleAverageOptions{"Minimize": {}, "Grid": {Grid: lineGrid(50, 10, 12)}} {
		t.Run(name, func(t *testing.T) {
			keepsPromises(t, func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
				opt.Scenarios, opt.Replications, opt.MaxEvals = 200*s.Scale, 3, 4000*int64(s.Scale)
				opt.Seed, opt.Workers, opt.Progress = s.Seed, s.Workers, s.Progress
				res, err := optimize.SampleAverage(ctx, func(x []float64, r *rng.Rand) float64 { return evaluated(s) + p.F(x, r) }, p.Box, opt)
				return jobtest.Outcome{Bits: fmt.Sprintf("%x %x %x %x", res.X, res.F.Value, res.InSample, res.GapBound(0.9)), Evals: res.Evals, Stop: res.Stop}, err
			})
		})
	}
}

// For (x − Z)², the solution is the sample's mean, and all else follows from it.
func TestSampleAverageIsMakMortonAndWood(t *testing.T) {
	var draws []float64
	seen := map[float64]bool{}
	res, err := optimize.SampleAverage(t.Context(), func(x []float64, r *rng.Rand) float64 {
		z := r.NormFloat64()
		if !seen[z] {
			seen[z], draws = true, append(draws, z)
		}
		return (x[0] - z) * (x[0] - z)
	}, montecarlo.Cube(1, -5, 5), optimize.SampleAverageOptions{Scenarios: 50, Replications: 2, GapScenarios: 7})
	require.NoError(t, err)
	require.Len(t, draws, 50+50+2*7, "scenarios are replayed, and no two samples share one")
	x, variance := stat.PopMeanVariance(draws[:50], nil)
	assert.InDelta(t, x, res.X[0], 1e-6)
	assert.InDelta(t, variance, res.InSample, 1e-9)
	assert.InDelta(t, stat.MomentAbout(2, draws[50:100], x, nil), res.F.Value, 1e-6)
	a, b := math.Pow(x-stat.Mean(draws[100:107], nil), 2), math.Pow(x-stat.Mean(draws[107:], nil), 2)
	// Student's t with one degree of freedom has its 75% point at 1.
	assert.InDelta(t, (a+b)/2+math.Abs(a-b)/2, res.GapBound(0.75), 1e-6)
	assert.True(t, math.IsNaN(res.GapBound(0.4)))
}

func TestSampleAverageBoundsTheNewsvendorsGap(t *testing.T) {
	p, runs := testfunc.Newsvendor(), int64(100)
	if testing.Short() {
		runs = 5
	}
	var bounded, covered int64
	for seed := range runs {
		// So few scenarios leave a gap that the bound has to work for.
		res, err := optimize.SampleAverage(t.Context(), p.F, p.Box,
			optimize.SampleAverageOptions{Scenarios: 30, GapScenarios: 40, Replications: 10, MaxEvals: 15_000, Seed: uint64(seed)})
		require.NoError(t, err)
		truth := testfunc.NewsvendorMean(res.X[0])
		if truth-p.Min <= res.GapBound(0.9) {
			bounded++
		}
		if lo, hi := res.F.Interval(0.9); lo <= truth && truth <= hi {
			covered++
		}
	}
	if 10*bounded < 9*runs { // the bound is meant to err on the safe side
		stattest.Proportion(t, "90% bounds that hold", bounded, runs, 0.9)
	}
	stattest.Proportion(t, "90% intervals that cover", covered, runs, 0.9)
}

func TestSampleAverageFindsTheImportanceParameter(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a large budget")
	}
	p := testfunc.RippleMoment()
	res, err := optimize.SampleAverage(t.Context(), p.F, p.Box,
		optimize.SampleAverageOptions{Start: p.Start, Scenarios: 75_000, Replications: 2, MaxEvals: 2_000_000})
	require.NoError(t, err)
	assert.InDelta(t, p.ArgMin[0], res.X[0], 0.01)
	stattest.Near(t, "second moment", res.F.Value, p.Min, res.F.StdErr)
}

func TestSampleAverageKeepsToTheBoxAndBudget(t *testing.T) {
	box := montecarlo.Box{Lower: []float64{0, 2}, Upper: []float64{9, 2}}
	stattest.Property(t, func(t *rapid.T) {
		opt := optimize.SampleAverageOptions{
			MaxEvals: rapid.Int64Range(1, 4000).Draw(t, "budget"), Replications: rapid.IntRange(2, 5).Draw(t, "replications"),
			Scenarios: 2 * rapid.IntRange(0, 40).Draw(t, "scenarios"), GapScenarios: rapid.IntRange(0, 9).Draw(t, "gap scenarios"),
		}
		if rapid.Bool().Draw(t, "grid") {
			opt.Grid = [][]float64{{1, 2}, {4, 2}, {9, 2}}
		} else {
			opt.Integer = []bool{true, false}
		}
		res, err := optimize.SampleAverage(context.Background(), func(x []float64, r *rng.Rand) float64 {
			if !box.Contains(x) || x[0] != math.Round(x[0]) {
				t.Fatalf("called at %v", x)
			}
			x[0] -= 9 * r.Float64() // writing must do no harm
			return x[0] * x[0]
		}, box, opt)
		if err != nil {
			require.ErrorContains(t, err, "MaxEvals")
			require.Zero(t, res.Evals)
			return
		}
		require.LessOrEqual(t, res.Evals, opt.MaxEvals)
		require.GreaterOrEqual(t, res.Gap.Value, 0.0)
	})
}

func TestSampleAverageOnAwkwardFunctions(t *testing.T) {
	box := montecarlo.Cube(1, 0, 4)
	for _, grid := range [][][]float64{nil, lineGrid(0, 1, 5)} {
		solve := func(f func(x float64, r *rng.Rand) float64) (optimize.SampleAverageResult, error) {
			return optimize.SampleAverage(t.Context(), func(x []float64, r *rng.Rand) float64 { return f(x[0], r) }, box,
				optimize.SampleAverageOptions{Grid: grid, Scenarios: 40, Replications: 3})
		}
		res, err := solve(func(float64, *rng.Rand) float64 { return 7 })
		require.NoError(t, err)
		assert.True(t, res.Warnings.Has(montecarlo.WarnNoVariation))

		for _, v := range []float64{math.Inf(1), math.NaN(), math.Inf(-1)} {
			res, err = solve(func(x float64, r *rng.Rand) float64 {
				if x < 1 {
					return v
				}
				return x + r.Float64()
			})
			if v < 0 {
				require.ErrorIs(t, err, montecarlo.ErrNotFinite)
				continue
			}
			require.NoError(t, err)
			assert.InDelta(t, 1, res.X[0], 0.05)
			assert.Positive(t, res.Infeasible)

			_, err = solve(func(float64, *rng.Rand) float64 { return v })
			require.ErrorIs(t, err, montecarlo.ErrNotFinite)
		}
	}

	// A solution that fits its own scenarios exactly is infeasible in fresh ones.
	res, err := optimize.SampleAverage(t.Context(), func(x []float64, r *rng.Rand) float64 {
		if x[0] < r.Float64() {
			return math.Inf(1)
		}
		return x[0]
	}, box, optimize.SampleAverageOptions{Scenarios: 10, GapScenarios: 100})
	require.NoError(t, err)
	assert.True(t, res.Warnings.Has(montecarlo.WarnNotFinite))
	assert.True(t, math.IsNaN(res.GapBound(0.95)))
}

func TestSampleAverageWarnsOfAStarvedSolver(t *testing.T) {
	p := testfunc.NoisyBowl(5, 1)
	res, err := optimize.SampleAverage(t.Context(), p.F, p.Box, optimize.SampleAverageOptions{Method: optimize.RandomSearch{}, Scenarios: 10, MaxEvals: 1000})
	require.NoError(t, err)
	assert.True(t, res.Warnings.Has(montecarlo.WarnNotConverged), "%v", res)
}

func TestSampleAverageRefusesBadInput(t *testing.T) {
	p := testfunc.Newsvendor()
	for want, opt := range map[string]optimize.SampleAverageOptions{
		"Scenarios is 1":    {Scenarios: 1},
		"GapScenarios":      {GapScenarios: -1},
		"Replications":      {Replications: 1},
		"MaxEvals is 50":    {MaxEvals: 50},
		"Grid[1]":           {Grid: [][]float64{{1}, {-1}}},
		"Grid is set along": {Grid: [][]float64{{1}}, Start: []float64{1}},
		"Start[0]":          {Start: []float64{-1}},
		"Anneal.Reheats":    {Method: optimize.Anneal{Reheats: -1}},
	} {
		_, err := optimize.SampleAverage(t.Context(), p.F, p.Box, opt)
		refusesWith(t, want, err)
	}
	_, err := optimize.SampleAverage(t.Context(), nil, p.Box, optimize.SampleAverageOptions{})
	refusesWith(t, "the function", err)
}

func BenchmarkSampleAverageEvaluation(b *testing.B) {
	p := testfunc.Newsvendor()
	b.ReportAllocs()
	_, err := optimize.SampleAverage(b.Context(), p.F, p.Box, optimize.SampleAverageOptions{MaxEvals: int64(b.N) + 1000})
	require.NoError(b, err)
}

// A newsvendor buys papers at 1 and sells them at 3. Demand is exponential with
// mean 100, so the best order is 100·ln 3, about 110.
func ExampleSampleAverage() {
	loss := func(order []float64, r *rng.Rand) float64 { return order[0] - 3*min(order[0], 100*r.ExpFloat64()) }
	res, err := optimize.SampleAverage(context.Background(), loss, montecarlo.Cube(1, 0, 500),
		optimize.SampleAverageOptions{Grid: [][]float64{{70}, {90}, {110}, {130}, {150}}, Scenarios: 10_000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("order", res.X[0], "with a gap below 1:", res.GapBound(0.95) < 1)
	// Output: order 110 with a gap below 1: true
}
