package rule

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/montecarlo/montecarlo/internal/check"
)

func TestTransportExcusesOnlyAFewFailures(t *testing.T) {
	const n = 256
	finish := func(failures int, extreme bool, weight float64) (dropped, finite bool) {
		s := Scratch{floats: slices.Repeat([]float64{weight}, n), extreme: slices.Repeat([]bool{extreme}, n)}
		values := make([]float64, n)
		for i := range failures {
			values[i] = math.NaN()
		}
		dropped = new(Transport).finish(&s, values, 1)
		return dropped, check.AllFinite(values)
	}
	for _, c := range []struct {
		name            string
		failures        int
		extreme         bool
		weight          float64
		dropped, finite bool
	}{
		{"none", 0, true, 1, false, true},
		{"a few at a face", 2, true, 1, true, true},
		{"many at a face", n / 8, true, 1, false, false},
		{"one inside", 1, false, 1, false, false},
		{"without weight", n, false, 0, false, true},
	} {
		dropped, finite := finish(c.failures, c.extreme, c.weight)
		assert.Equal(t, c.dropped, dropped, c.name)
		assert.Equal(t, c.finite, finite, c.name)
	}
}
