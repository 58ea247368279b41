package vegasmap

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train/traintest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/rng"
)

// trained returns an adapter after some rounds, and the holdout of the first.
func trained(t *testing.T, f func(x []float64) float64, dim, rounds int) (a Adapter, h Holdout) {
	trainer := traintest.New(f, dim, 1<<20, 1)
	for round := range rounds {
		p, err := trainer.Probe(&rule.Rule{Size: 4096, Spline: a.Spline})
		require.NoError(t, err)
		if round == 0 {
			h = NewHoldout(p)
		}
		a.Update(p)
	}
	return a, h
}

// The density of least variance is the integrand's own: for 3x², x = u^⅓.
func TestLearnsTheBestDensity(t *testing.T) {
	a, _ := trained(t, func(x []float64) float64 { return 3 * x[1] * x[1] }, 2, 5)
	for _, u := range []float64{0.2, 0.5, 0.9} {
		x, _ := a.Spline.Axis(1).At(u)
		assert.InDelta(t, math.Cbrt(u), x, 0.02)
	}
	assert.Equal(t, []int{1, 0}, a.Ranking(2))
	assert.False(t, a.Climbing())
}

func TestNoiseMovesFewAxes(t *testing.T) {
	r := rng.New(2)
	a, _ := trained(t, func([]float64) float64 { return r.Float64() }, 200, 1)
	assert.Less(t, floats.Count(func(gain float64) bool { return gain > 0 }, a.strength), 10)
}

func TestClimbsANarrowPeakByTempering(t *testing.T) {
	a, _ := trained(t, testfunc.Peaks("", 2000, []float64{0.3, 0.3, 0.3, 0.3}).F, 4, 10)
	assert.True(t, a.Peaked)
	for k := range 4 {
		x, _ := a.Spline.Axis(k).At(0.5)
		assert.InDelta(t, 0.3, x, 0.01)
	}
}

func TestHoldoutShowsALostPeak(t *testing.T) {
	kept, lost := []float64{0.2, 0.2}, []float64{0.8, 0.8}
	a, same := trained(t, testfunc.Peaks("", 200, kept).F, 2, 6)
	both := testfunc.Peaks("", 200, kept, lost)
	_, other := trained(t, both.F, 2, 1)
	r := &rule.Rule{Spline: a.Spline}
	mass, _ := rule.Unseen(same.Neglected(r.Spline, a.Seen), a.Seen[0], 0)
	assert.Less(t, mass, 0.05*both.Exact)
	mass, _ = rule.Unseen(other.Neglected(r.Spline, a.Seen), a.Seen[0], 0)
	assert.InEpsilon(t, both.Exact/2, mass, 0.75)
}

func TestSmoothersKeepTheSumAndTheSign(t *testing.T) {
	for _, s := range smoothers() {
		v := [bins]float64{3: 1}
		s.apply(&v)
		assert.InDelta(t, 1, floats.Sum(v[:]), 1e-9)
		assert.Positive(t, slices.Min(v[:]))
	}
}
