package domain

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/rng"
)

var inf = math.Inf(1)

func mapOf(lower, upper float64, periodicParams ...int) Map {
	return New(montecarlo.Box{Lower: []float64{lower}, Upper: []float64{upper}}, periodicParams)
}

func TestFarLimitsCostNoDigits(t *testing.T) {
	for _, far := range []float64{1e4, 2e16, 1e200, math.MaxFloat64} {
		for _, m := range []Map{mapOf(-far, far), mapOf(-far/3, far), mapOf(-far, inf), mapOf(-inf, far)} {
			require.True(t, m.CentreFarLimits([][]float64{{1}}, 1e3))
			for _, x := range []float64{3.3, -1e-30, 77, -far / 5, far / 9, 0.9 * far} {
				back, _, _, _ := m[0].toUser(m[0].ToFree(x))
				if check.Finite(m[0].ToFree(x)) {
					assert.InEpsilon(t, x, back, 1e-12, "%+v", m[0])
				}
			}
			assert.Less(t, m[0].Spacing(3.3), 1e-15)
		}
	}
	assert.Greater(t, mapOf(-2e16, 2e16)[0].Spacing(3.3), 1.0)
	assert.False(t, mapOf(-10, 1e9).CentreFarLimits([][]float64{{1}}, 1e3))
	assert.Nil(t, mapOf(-inf, inf))
}

func TestDerivativesAgreeWithDifferences(t *testing.T) {
	maps := []Map{mapOf(0, 6, 0)}
	for _, ratio := range []float64{inf, 0} {
		for _, m := range []Map{mapOf(-2, 5), mapOf(-2, inf), mapOf(-inf, 3)} {
			m.CentreFarLimits([][]float64{{1}}, ratio)
			maps = append(maps, m)
		}
	}
	const h = 1e-6
	for _, m := range maps {
		l := &m[0]
		_, firstSlope, first, _ := l.toUser(0)
		for _, v := range []float64{-7, -0.4, 0.9, 4} {
			_, slope, logJacobian, dLogJacobian := l.toUser(v)
			above, _, logAbove, _ := l.toUser(v + h)
			below, _, logBelow, _ := l.toUser(v - h)
			assert.InEpsilon(t, (above-below)/(2*h), slope, 1e-6)
			assert.InDelta(t, (logAbove-logBelow)/(2*h), dLogJacobian, 1e-6)
			if !l.Periodic() {
				assert.InDelta(t, math.Log(slope/firstSlope), logJacobian-first, 1e-12)
			}
		}
	}
}

func TestCopiesOfTheWindowSumToAConstant(t *testing.T) {
	l := &mapOf(-1, 2, 0)[0]
	l.window = 0.7
	weight := func(v float64) float64 { value, _ := l.logWindow(v); return math.Exp(value) }
	total := func(x float64) (sum float64) {
		for k := -9.0; k <= 9; k++ {
			sum += weight(x + 3*k)
		}
		return sum
	}
	for _, x := range []float64{-1, 0.1, 1.9} {
		assert.InEpsilon(t, total(0), total(x), 1e-13)
	}
	r, same := rng.New(1), make([]float64, 5000)
	for i := range same {
		if l.DrawFree(r, 1.9) == 1.9 {
			same[i] = 1
		}
	}
	stattest.Mean(t, "chance of the nearest copy", same, weight(1.9)/total(1.9))
}

func TestPowersAreContinuedPastTheLastFloat(t *testing.T) {
	m := New(montecarlo.Box{Lower: []float64{0, -inf, 0}, Upper: []float64{1, inf, inf}}, nil)
	// The power at 1 is the second parameter.
	e := NewExtrapolator(m, func(grad, x []float64) float64 {
		if grad != nil {
			grad[0], grad[1], grad[2] = -x[1]/(1-x[0]), math.Log(1-x[0]), -0.999/x[2]
		}
		return x[1]*math.Log(1-x[0]) - 0.999*math.Log(x[2])
	})
	grad := make([]float64, 3)
	logp, inexact := e.LogProb(grad, []float64{100, -0.95, -2000})
	assert.InDeltaSlice(t, []float64{95 + 1998, 0.95, -100, -0.999}, append([]float64{logp}, grad...), 1e-8)
	assert.False(t, inexact)
	_, improper := e.LogProb(nil, []float64{100, -1.5, 0})
	assert.True(t, improper)

	// This is no power, and lives within a few edge widths.
	narrow := NewExtrapolator(mapOf(1, inf), func(_, x []float64) float64 { return (1 - x[0]) * 1e12 })
	logp, inexact = narrow.LogProb(nil, []float64{math.Log(5e-13)})
	assert.InDelta(t, -0.5, logp, 1e-3)
	assert.False(t, inexact)
}
