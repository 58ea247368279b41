package particle

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/rng"
)

func TestResamplingIsUnbiased(t *testing.T) {
	const repeats = 5000
	weights := []float64{0, 0.03, 0.41, 0, 0, 0.1, 0.26, 0.2, 0, 0}
	n := len(weights)
	r, ancestors, scratch := rng.New(1), make([]int32, n), make([]float64, n)
	for name, scheme := range map[string]struct {
		resample     func()
		under, above float64 // how far the copies can be from their expectation
	}{
		"systematic": {func() { Systematic(r, ancestors, weights) }, 1, 1},
		"stratified": {func() { Stratified(r, ancestors, weights, scratch) }, 2, 2},
		"residual":   {func() { Residual(r, ancestors, weights, scratch) }, 1, 10},
	} {
		r.Seed(1)
		copies := make([][repeats]float64, n)
		for k := range repeats {
			scheme.resample()
			require.True(t, slices.IsSorted(ancestors), name)
			for _, a := range ancestors {
				copies[a][k]++
			}
		}
		for i, w := range weights {
			want, least, most := float64(n)*w, slices.Min(copies[i][:]), slices.Max(copies[i][:])
			assert.Less(t, want-least, scheme.under, name)
			assert.Less(t, most-want, scheme.above, name)
			if w == 0 || least == most {
				assert.InDelta(t, want, most, 1e-9, name)
			} else {
				stattest.Mean(t, name, copies[i][:], want)
			}
		}
	}
}

func TestRoundingNeverRevivesAParticle(t *testing.T) {
	weights := []float64{0.4, 0.4, 0, 0} // as if the sum fell far short of 1
	r, ancestors, scratch := rng.New(1), make([]int32, 4), make([]float64, 4)
	for range 100 {
		Systematic(r, ancestors, weights)
		assert.EqualValues(t, 1, ancestors[3])
		Stratified(r, ancestors, weights, scratch)
		assert.EqualValues(t, 1, ancestors[3])
		Residual(r, ancestors, weights, scratch)
		assert.EqualValues(t, 1, ancestors[3])
	}
}

func TestQuantileAgreesWithGonum(t *testing.T) {
	r := rng.New(2)
	for range 500 {
		n := 1 + r.IntN(40)
		values, weights, total := make([]float64, n), make([]float64, n), 0.0
		for i := range values {
			values[i], weights[i] = math.Round(3*r.NormFloat64()), r.ExpFloat64()
			total += weights[i]
		}
		for i := range weights {
			weights[i] /= total
		}
		p := r.Float64()
		got, least := Quantile(values, weights, p), Quantile(values, weights, 0)
		stat.SortWeighted(values, weights)
		require.Equal(t, stat.Quantile(p, stat.Empirical, values, weights), got)
		require.Equal(t, values[0], least)
	}
}
