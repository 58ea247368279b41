package series

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/montecarlo/montecarlo/rng"
)

func TestCosinePowerFindsAWave(t *testing.T) {
	x := make([]float64, 5000)
	for i := range x {
		x[i] = math.Cos(3 * math.Pi * (float64(i) + 0.5) / 5000)
	}
	assert.InDeltaSlice(t, []float64{0, 0, 2500, 0}, cosinePower(cellSums(x, 0, 1, cells), len(x), 4), 0.1)
}

func TestIndependentValuesSeldomSeemToRemember(t *testing.T) {
	const runs = 1500
	r, alarms := rng.New(1), 0
	for run := range runs {
		x := make([]float64, 16+r.IntN(300))
		r.FillExp(x)
		for i := range x {
			x[i] = math.Floor(x[i] * [...]float64{1e9, 1, 0.3}[run%3])
		}
		if Remembers(x, run%2 == 0) {
			alarms++
		}
	}
	assert.Less(t, alarms, runs/100)
}

func TestRemembers(t *testing.T) {
	r, x, trend := rng.New(2), make([]float64, 400), make([]float64, 400)
	for i := range x {
		x[i], trend[i] = 0.5*x[max(i-1, 0)]+r.NormFloat64(), float64(i)/100+r.NormFloat64()
	}
	assert.True(t, Remembers(x, true))
	assert.False(t, Remembers(trend, true))
}
