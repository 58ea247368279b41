package train

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo/rng"
)

func TestNthSmallest(t *testing.T) {
	r := rng.New(3)
	for n := 1; n < 60; n++ {
		v := make([]float64, n)
		for i := range v {
			v[i] = float64(r.IntN(12))
		}
		for k, want := range slices.Sorted(slices.Values(v)) {
			require.Equal(t, want, NthSmallest(slices.Clone(v), k))
		}
	}
}

func TestSignalWeighsComponentsByTheirOwnSizes(t *testing.T) {
	p := Probe{Values: []float64{3e-200, 0, 0, -1e200, 0, 0}, Width: 2}
	assert.InDeltaSlice(t, []float64{1, 1, 0}, p.Signal(nil), 1e-15)
}

func TestShareIsEvenAndBounded(t *testing.T) {
	assert.EqualValues(t, 332, (&Trainer{Dim: 1, Width: 1, Budget: 1000}).Share(3))
	assert.EqualValues(t, maxValues/1024, (&Trainer{Dim: 1, Width: 1024, Budget: 1 << 40}).Share(1))
}
