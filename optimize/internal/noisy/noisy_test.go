package noisy

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

func TestIterateTailAveragesTheLastThreeQuarters(t *testing.T) {
	const steps = 64
	drifting, settled := newIterateTail(1, steps), newIterateTail(1, steps)
	for k := int64(1); k <= steps; k++ {
		drifting.add(k, []float64{float64(k)})
		settled.add(k, []float64{float64(k % 2)})
	}
	line := &search.Space{Integer: []bool{false}}
	mean := []float64{0}
	drifting.mean(mean)
	assert.InDelta(t, (17+64)/2.0, mean[0], 1e-12)
	assert.Contains(t, drifting.problem(line, 0, 1000), "still moving")
	assert.Empty(t, settled.problem(line, 0, 1000))
}

func TestTunerHalvesAnUnstableGain(t *testing.T) {
	a := axisTuner{gain: 1, reach: 1e9}
	for k := range tellingSwings + 1 {
		assert.Equal(t, 1.0, a.gain)
		a.suggest(math.Pow(-2, float64(k)))
	}
	assert.Equal(t, 0.5, a.gain)
}
