package estimate_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/rng"
)

func TestSeriesMeanCovers(t *testing.T) {
	skipIfShort(t)
	const runs = 300
	for name, c := range map[string]struct {
		series func(seed uint64) []float64
		want   float64
	}{
		"independent": {func(seed uint64) []float64 { return draws(seed, 50, (*rng.Rand).NormFloat64) }, 0},
		"alternating": {func(seed uint64) []float64 { return autoregressive(seed, 500, -0.7) }, 0},
		"slow":        {func(seed uint64) []float64 { return autoregressive(seed, 2000, 0.97) }, 0},
		"a queue":     {func(seed uint64) []float64 { return queueWaits(seed, 8000, 0.8) }, 4},
	} {
		assertAtLeast(t, name, coverage(runs, c.want, func(seed uint64) (lo, hi float64) {
			return must(estimate.SeriesMean(c.series(seed))).Interval(0.95)
		}), 0.94, runs)
	}
}

// The mean of n values of this series has the variance 1/(n(1 − φ)²).
func TestSeriesMeanOfALongSeries(t *testing.T) {
	const n, phi = 200_000, 0.9
	x := autoregressive(1, n, phi)
	r := must(estimate.SeriesMean(x))
	assert.InEpsilon(t, 1/math.Sqrt(n)/(1-phi), r.StdErr, 5/math.Sqrt(2*r.DoF))
	assert.InEpsilon(t, n*(1-phi)/(1+phi), r.Effective, 5*math.Sqrt(2/r.DoF))
	assert.Empty(t, r.Warnings)
	huge := must(estimate.SeriesMean(mapped(x, func(v float64) float64 { return 1e300 * (v + 1e3) })))
	assert.InEpsilon(t, r.StdErr*1e300, huge.StdErr, 1e-6)
}

func TestSeriesMeanWarnsAndRefuses(t *testing.T) {
	sum := 0.0
	walk := draws(1, 5000, func(r *rng.Rand) float64 { sum += r.NormFloat64(); return sum })
	assert.Contains(t, kinds(must(estimate.SeriesMean(walk)).Warnings), estimate.WarnDependence)
	assert.Contains(t, kinds(must(estimate.SeriesMean([]float64{1, 2})).Warnings), estimate.WarnDependence)
	assert.Contains(t, kinds(must(estimate.SeriesMean(draws(1, 5000, heavy))).Warnings), montecarlo.WarnHeavyTails)
	assert.Contains(t, kinds(must(estimate.SeriesMean([]float64{1, 1})).Warnings), montecarlo.WarnNoVariation)
	assert.ErrorIs(t, errOf(estimate.SeriesMean([]float64{1})), montecarlo.ErrInvalid)
	assert.ErrorContains(t, errOf(estimate.SeriesMean([]float64{1, 2, math.NaN()})), "x[2] is NaN")
}
