package estimate_test

import (
	"context"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mathext"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

func normalTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

func total(x []float64) float64 { return mean(x) * float64(len(x)) }

// covers asserts that an interval which misses once in 100,000 holds the truth.
func covers(t *testing.T, e montecarlo.Estimate, want float64) {
	t.Helper()
	lo, hi := e.Interval(1 - 1e-5)
	assert.True(t, lo <= want && want <= hi, "%v, want %v", e, want)
}

func TestRare(t *testing.T) {
	exponentials := must(sample.NewIndependent(slices.Repeat([]sample.Continuous{must(sample.NewExponential(1))}, 12)...))
	// The first two chances are by quadrature, and the rest are closed forms.
	for name, c := range map[string]struct {
		inputs  montecarlo.Sampler
		margin  func(x []float64) float64
		want    float64
		regions int
	}{
		"four branches": {normals(2), func(x []float64) float64 {
			u, v := (x[0]+x[1])/math.Sqrt2, x[0]-x[1]
			return min(5+0.1*v*v-math.Abs(u), 5.5*math.Sqrt2-math.Abs(v))
		}, 3.629936e-7, 4},
		"hyperbolas":  {normals(2), func(x []float64) float64 { return 12.5 - math.Abs(x[0]*x[1]) }, 8.035086e-7, 4},
		"many inputs": {normals(100), func(x []float64) float64 { return 7 - total(x)/10 }, normalTail(7), 1},
		"ways in other units": {normals(8), func(x []float64) float64 { return min(1e-3*(6-x[0]), 1e8*(5.8+x[3]), 6-x[7]) },
			2*normalTail(6) + normalTail(5.8), 3},
		"two must fail together": {normals(5), func(x []float64) float64 { return min(max(4-x[0], 4+x[1]), 6-x[2]) },
			math.Pow(normalTail(4), 2) + normalTail(6), 2},
		"only yes or no":     {normals(3), func(x []float64) float64 { return math.Copysign(math.Inf(1), 5-math.Abs(x[1])) }, 2 * normalTail(5), 2},
		"skewed inputs":      {exponentials, func(x []float64) float64 { return 40 - total(x) }, mathext.GammaIncRegComp(12, 40), 1},
		"a user's quantiles": {onlyQuantiles{normals(1), normals(1).Quantile}, func(x []float64) float64 { return 7 - x[0] }, normalTail(7), 1},
		"not rare":           {normals(2), func(x []float64) float64 { return x[0] - 1 }, normalTail(-1), 1},
	} {
		t.Run(name, func(t *testing.T) {
			r := must(estimate.Rare(t.Context(), c.margin, c.inputs, estimate.Options{MaxEvals: 15_000}))
			covers(t, r.Estimate, c.want)
			assert.Less(t, r.StdErr, 0.05*math.Sqrt2*c.want, "5% in 30,000 calls")
			assert.LessOrEqual(t, r.Evals, int64(15_000))
			assert.Len(t, r.Regions, c.regions)
			assert.False(t, r.Subset)
			assert.Empty(t, r.Warnings)
		})
	}
}

func TestRareSaysWhereFailuresLie(t *testing.T) {
	inputs := must(sample.NewIndependent(must(sample.NewNormal(10, 2)), must(sample.NewLogNormal(0, 1)), must(sample.NewUniform(0, 1))))
	r := must(estimate.Rare(t.Context(), func(x []float64) float64 { return min(x[0], math.Exp(5.3)-x[1]) }, inputs, estimate.Options{MaxEvals: 10_000}))
	require.Len(t, r.Regions, 2)
	assert.InDelta(t, normalTail(5)/(normalTail(5)+normalTail(5.3)), r.Regions[0].Share, 0.05)
	assert.InDeltaSlice(t, []float64{0, 1, 0.5}, r.Regions[0].Point, 0.01)
	assert.InEpsilonSlice(t, []float64{10, math.Exp(5.3), 0.5}, r.Regions[1].Point, 0.02)
}

func TestRareWithoutQuantiles(t *testing.T) {
	margin := func(x []float64) float64 { return 4.2 - total(x)/math.Sqrt(8) }
	for _, inputs := range []montecarlo.Sampler{onlyDensity{normals(8)}, onlyDraws{normals(8)}} {
		r := must(estimate.Rare(t.Context(), margin, inputs, estimate.Options{MaxEvals: 30_000}))
		near(t, "chance", r.Estimate, normalTail(4.2))
		assert.Less(t, r.StdErr, normalTail(4.2)/2)
		assert.True(t, r.Subset)
		assert.Negative(t, margin(r.Regions[0].Point))
	}

	// No chain can move a normal draw that is this far out, and the result must not hide it.
	r := must(estimate.Rare(t.Context(), func(x []float64) float64 { return 5.5 - x[0] }, onlyDraws{normals(1)}, estimate.Options{MaxEvals: 20_000}))
	assert.NotEmpty(t, r.Warnings)
	covers(t, r.Estimate, normalTail(5.5))
}

// The margin depends on the order of the inputs, so the survey's draws must not tie.
func TestRareFindsEveryWayForThreeOfSevenToFail(t *testing.T) {
	skipIfShort(t)
	r := must(estimate.Rare(t.Context(), func(x []float64) float64 { slices.Sort(x); return 3 - x[4] }, normals(7), estimate.Options{MaxEvals: 25_000}))
	covers(t, r.Estimate, mathext.RegIncBeta(3, 5, normalTail(3)))
	assert.Len(t, r.Regions, 35)
	assert.Empty(t, r.Warnings)
}

func TestSubsetSimulationSaysThatItMayLoseAWayToFail(t *testing.T) {
	opt := estimate.Options{MaxEvals: 30_000}
	r := must(estimate.Rare(t.Context(), func(x []float64) float64 { return min(3.7-total(x)/2, 1e6*(3.7-x[0])) }, onlyDensity{normals(4)}, opt))
	assert.Equal(t, []montecarlo.WarningKind{montecarlo.WarnNotConverged}, kinds(r.Warnings))
	// Independent draws would meet anything that mattered beside a chance of 2%.
	assert.Empty(t, must(estimate.Rare(t.Context(), func(x []float64) float64 { return 2 - x[0] }, onlyDensity{normals(2)}, opt)).Warnings)
}

// coupled draws otherwise than what it embeds: both coordinates are one normal of mean 1.
type coupled struct{ sample.Independent }

func (coupled) Sample(r *rng.Rand, dst []float64) {
	dst[0] = 1 + r.NormFloat64()
	dst[1] = dst[0]
}

func TestInheritedMethodsAreNotTrusted(t *testing.T) {
	inputs, opt := coupled{normals(2)}, estimate.Options{MaxEvals: 10_000}
	covers(t, must(estimate.Rare(t.Context(), func(x []float64) float64 { return 8 - total(x) }, inputs, opt)).Estimate, normalTail(3))
	assert.ErrorContains(t, errOf(estimate.Sensitivity(t.Context(), mean, inputs, opt)), "dependent")
	opt.Points = estimate.SobolPoints
	assert.ErrorContains(t, errOf(estimate.Propagate(t.Context(), mean, inputs, opt)), "embed")
}

func TestRareGivesABoundIfNothingFails(t *testing.T) {
	for most, margin := range map[float64]func([]float64) float64{
		1e-3: func([]float64) float64 { return 1 },
		1e-6: func(x []float64) float64 { return math.Exp(x[0]) },
	} {
		r := must(estimate.Rare(t.Context(), margin, normals(3), estimate.Options{MaxEvals: 20_000}))
		assert.True(t, 0 < r.Bound && r.Bound < most, r.Bound)
		_, hi := r.Interval(0.95)
		assert.InEpsilon(t, r.Bound, hi, 1e-4)
		assert.Equal(t, []montecarlo.WarningKind{montecarlo.WarnNoVariation}, kinds(r.Warnings))
		assert.True(t, strings.HasPrefix(r.String(), "below "))
	}
	always := must(estimate.Rare(t.Context(), func([]float64) float64 { return -1 }, normals(3), estimate.Options{MaxEvals: 2000}))
	covers(t, always.Estimate, 1)
}

func TestRareWithATolerance(t *testing.T) {
	for relTol, inputs := range map[float64]montecarlo.Sampler{0.01: normals(2), 0.2: onlyDensity{normals(2)}} {
		r := must(estimate.Rare(t.Context(), func(x []float64) float64 { return 3.5 - x[0] }, inputs, estimate.Options{RelTol: relTol}))
		assert.Equal(t, montecarlo.StopTolerance, r.Stop)
		assert.LessOrEqual(t, r.StdErr, relTol*r.Value)
		assert.Less(t, r.Evals, int64(100_000))
		covers(t, r.Estimate, normalTail(3.5))
	}
}

func TestRareKeepsASmallBudget(t *testing.T) {
	for _, dim := range []int{1, 30, 400} {
		r := must(estimate.Rare(t.Context(), func(x []float64) float64 { return 6 - x[0] }, normals(dim), estimate.Options{MaxEvals: 200}))
		assert.LessOrEqual(t, r.Evals, int64(200))
		if len(r.Warnings) == 0 {
			covers(t, r.Estimate, normalTail(6))
		}
	}
}

func TestRareAndNaN(t *testing.T) {
	undefinedBeyond := func(limit float64) (estimate.RareResult, error) {
		return estimate.Rare(t.Context(), func(x []float64) float64 { return 4 - x[0] + 0*math.Sqrt(limit-x[1]) }, normals(2), estimate.Options{MaxEvals: 10_000})
	}
	covers(t, must(undefinedBeyond(6.5)).Estimate, normalTail(4))
	for _, limit := range []float64{0, 3.8} {
		_, err := undefinedBeyond(limit)
		require.ErrorIs(t, err, montecarlo.ErrNotFinite)
		assert.ErrorContains(t, err, "margin([")
	}
}

func TestRareRefuses(t *testing.T) {
	for cause, err := range map[string]error{
		"margin is nil":   errOf(estimate.Rare(t.Context(), nil, normals(1), estimate.Options{})),
		"inputs are nil":  errOf(estimate.Rare(t.Context(), mean, nil, estimate.Options{})),
		"2049 dimensions": errOf(estimate.Rare(t.Context(), mean, normals(2049), estimate.Options{})),
		"MaxEvals is 199": errOf(estimate.Rare(t.Context(), mean, normals(1), estimate.Options{MaxEvals: 199})),
	} {
		require.ErrorIs(t, err, montecarlo.ErrInvalid)
		assert.ErrorContains(t, err, cause)
	}
}

func TestRareAllocatesNothingForADraw(t *testing.T) {
	skipIfShort(t)
	allocations := func(least int64) float64 {
		return testing.AllocsPerRun(1, func() {
			must(estimate.Rare(t.Context(), func(x []float64) float64 { return 4 - x[0] }, normals(1), estimate.Options{RelTol: 1, MinEvals: least}))
		})
	}
	assert.InDelta(t, allocations(1), allocations(200_000), 100)
}

// A search that an older algorithm left unfinished starts again, within the same budget.
// One that it finished is plain data, and gives the same answer.
func TestRareAfterAnAlgorithmHasChanged(t *testing.T) {
	const budget = 6000
	for cut, sameBits := range map[int64]bool{500: false, budget - 1000: true} {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		calls := int64(0)
		margin := func(x []float64) float64 {
			if calls++; calls == cut {
				cancel()
			}
			return 4 - x[0]
		}
		opt := estimate.Options{MaxEvals: budget, Checkpoint: montecarlo.Checkpoint{Path: filepath.Join(t.TempDir(), "job")}}
		require.ErrorIs(t, errOf(estimate.Rare(ctx, margin, normals(2), opt)), context.Canceled)

		payload := unseal(must(os.ReadFile(opt.Checkpoint.Path)))
		revision := strings.Index(string(payload), "Revision") + len("Revision")
		require.Equal(t, uint64(1), binary.LittleEndian.Uint64(payload[revision:]), "the length of its text")
		payload[revision+8] = '1'
		require.NoError(t, os.WriteFile(opt.Checkpoint.Path, seal(payload), 0o600))

		r := must(estimate.Rare(t.Context(), margin, normals(2), opt))
		covers(t, r.Estimate, normalTail(4))
		assert.LessOrEqual(t, r.Evals, int64(budget))
		assert.LessOrEqual(t, calls, r.Evals+100, "only a block is lost")
		assert.Equal(t, sameBits, r.Estimate == must(estimate.Rare(t.Context(), margin, normals(2), estimate.Options{MaxEvals: budget})).Estimate)
	}
}
