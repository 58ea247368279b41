package mcmc_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
)

func TestGenerate(t *testing.T) {
	res := fromZeros(t, standardNormal, 2, mcmc.Options{Draws: 300})
	names := []string{"noise", "copy", "left out"}
	f := func(r *rng.Rand, dst, x []float64) { dst[0], dst[1] = r.NormFloat64(), x[1] }
	one := must(res.Generate(t.Context(), names, f, mcmc.GenerateOptions{}))
	noise := slices.Concat(one.Param(0)...)
	stattest.KS(t, "noise", noise, distuv.UnitNormal.CDF)
	assert.Len(t, slices.Compact(slices.Sorted(slices.Values(noise))), 1200, "streams repeat")
	assert.Equal(t, res.Param(1), one.Param(1))
	assert.True(t, math.IsNaN(one.Param(2)[3][299]))
	assert.Equal(t, one.Param(0), must(res.Generate(t.Context(), names, f, mcmc.GenerateOptions{Workers: 3})).Param(0))
	assert.NotEqual(t, one.Param(0), must(res.Generate(t.Context(), names, f, mcmc.GenerateOptions{Seed: 1})).Param(0))

	ctx, cancel := context.WithCancelCause(t.Context())
	cause, calls := errors.New("the solver failed"), 0
	_, err := res.Generate(ctx, names, func(*rng.Rand, []float64, []float64) { calls++; cancel(cause) }, mcmc.GenerateOptions{})
	require.ErrorIs(t, err, cause)
	assert.Equal(t, 1, calls)

	small := fromZeros(t, standardNormal, 1, mcmc.Options{Draws: 10, Warmup: 10, MaxStored: 1000})
	for _, err := range []error{
		errorOf(res.Generate(t.Context(), nil, f, mcmc.GenerateOptions{})),
		errorOf(res.Generate(t.Context(), names, nil, mcmc.GenerateOptions{})),
		errorOf(res.Generate(t.Context(), []string{"a", "a"}, f, mcmc.GenerateOptions{})),
		errorOf(small.Generate(t.Context(), mcmc.Elements("y", 26), f, mcmc.GenerateOptions{})),
		errorOf(new(mcmc.Result).Generate(t.Context(), names, f, mcmc.GenerateOptions{})),
	} {
		assert.ErrorIs(t, err, montecarlo.ErrInvalid)
	}
}

func TestLookupByName(t *testing.T) {
	res := fromZeros(t, standardNormal, 4, mcmc.Options{
		Names: []string{"a[1]", "a[2]", "ab", "L[2,1]"}, Warmup: 20, Draws: 10,
		Bounds: montecarlo.Box{Lower: []float64{-1, -2, -3, -4}, Upper: []float64{1, 2, 3, 4}},
	})
	assert.Equal(t, []int{3, 0, 1, 1}, must(res.Indices("L", "a", "a[2]")))
	assert.Equal(t, res.Param(2), must(res.Lookup("ab")))
	selected := must(res.Select("ab", "a"))
	assert.Equal(t, []string{"ab", "a[1]", "a[2]"}, selected.Names)
	assert.Equal(t, res.Param(1), selected.Param(2))
	assert.Equal(t, []float64{3, 1, 2}, selected.Bounds().Upper)
	assert.ErrorContains(t, errorOf(res.Lookup("b")), "there are a, ab, L")
	for _, err := range []error{errorOf(res.Lookup("a")), errorOf(res.Select()), errorOf(res.Select("a", "a[1]")), errorOf(new(mcmc.Result).Lookup(""))} {
		assert.ErrorIs(t, err, montecarlo.ErrInvalid)
	}

	count := 0
	for d := range res.All() {
		assert.Equal(t, res.Param(3)[d.Chain-1][d.Iteration-1], d.X[3])
		assert.Equal(t, res.LogProb()[count/10][count%10], d.LogProb)
		if count++; count == 35 {
			break
		}
	}
	assert.Equal(t, 35, count)
}

func TestQuantilesAndShortestInterval(t *testing.T) {
	const n = 10_000
	even := make([]float64, n) // an exponential's density is highest at 0
	for i := range even {
		even[i] = -math.Log((float64(i) + 0.5) / n)
	}
	lo, hi := mcmc.ShortestInterval([][]float64{even[:10], even[10:]}, 0.9)
	assert.InDeltaSlice(t, []float64{0, math.Ln10}, []float64{lo, hi}, 1e-3)

	chains := [][]float64{{9, 1}, {4, 3, 5}}
	assert.Equal(t, []float64{1, 2, 4, 9}, mcmc.Quantiles(chains, 0, 0.125, 0.5, 1))
	lo, hi = mcmc.ShortestInterval(chains, 1)
	assert.Equal(t, []float64{1, 9}, []float64{lo, hi})
	lo, _ = mcmc.ShortestInterval(chains, 95)
	for _, v := range []float64{lo, mcmc.Quantiles(chains, 2)[0], mcmc.Quantiles(nil, 0.5)[0], mcmc.Quantiles([][]float64{{1, math.NaN()}}, 0)[0]} {
		assert.True(t, math.IsNaN(v))
	}
}

func TestTableOfManyParameters(t *testing.T) {
	res := fromZeros(t, standardNormal, 1, mcmc.Options{Draws: 200})
	many := func(names []string) *mcmc.Result {
		return must(res.Generate(t.Context(), names, func(r *rng.Rand, dst, x []float64) {
			r.FillNorm(dst)
			dst[50] = x[0]
		}, mcmc.GenerateOptions{}))
	}
	wide := many(slices.Concat([]string{"mu"}, mcmc.Elements("a", 85), mcmc.Elements("b", 3), mcmc.Elements("z", 85), []string{"sigma"}))
	lines := strings.Split(wide.String(), "\n")
	var firsts []string
	for _, line := range lines[1:14] {
		firsts = append(firsts, strings.Fields(line)[0])
		assert.Len(t, []rune(line), len(lines[0]))
	}
	assert.Equal(t, "mu a[1] a[2] a[3] … b[1] b[2] b[3] z[1] z[2] z[3] … sigma", strings.Join(firsts, " "))
	assert.Contains(t, lines[5], "82 more")
	assert.Contains(t, lines[5], "≥"+strings.Fields(strings.Split(wide.Table(), "\n")[51])[8], "the hidden chain has the least ESS")

	var unrelated []string
	for i := range 175 {
		unrelated = append(unrelated, string(rune('一'+i)))
	}
	assert.Contains(t, strings.Split(many(unrelated).String(), "\n")[31], "145 more")
}
