package train

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSignalWeighsComponentsByTheirOwnSizes(t *testing.T) {
	p := Probe{Values: []float64{3e-200, 0, 0, -1e200, 0, 0}, Width: 2}
	assert.InDeltaSlice(t, []float64{1, 1, 0}, p.Signal(nil), 1e-15)
}

func TestShareIsEvenAndBounded(t *testing.T) {
	assert.EqualValues(t, 332, (&Trainer{Dim: 1, Width: 1, Budget: 1000}).Share(3))
	assert.EqualValues(t, maxValues/1024, (&Trainer{Dim: 1, Width: 1024, Budget: 1 << 40}).Share(1))
}
