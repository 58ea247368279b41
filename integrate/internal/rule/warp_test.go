package rule

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo/integrate/internal/tensortrain"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/rng"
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

func TestSurrogateStandsInOnlyWhereLittleMassLies(t *testing.T) {
	// A narrow peak at a face, on a level base.
	const width, n = 1e-5, 4096
	for _, mass := range []float64{1e-4, 1} {
		random := rng.New(1)
		p := tensortrain.Problem{Dim: 1, Width: 1, Rand: random, X: make([]float64, 64), Checks: 32}
		p.Spacing = func(int, float64, float64) float64 { return 0x1p-62 }
		p.Func = func(x []float64) (values []float64, _ error) {
			for _, v := range x {
				values = append(values, 1+mass*width/((v+width)*(v+width)))
			}
			return values, nil
		}
		random.FillFloat64(p.X)
		p.Values, _ = p.Func(p.X)
		fitter := tensortrain.NewFitter(p)
		for more := true; more; {
			more, _ = fitter.Step(2000)
		}
		r, s := NewSurrogate(fitter.Fit().Train, 1, n), new(Scratch)
		x, weights := make([]float64, n), make([]float64, n)
		require.NoError(t, r.Points(s, random, Position{}, x, weights, nil))
		values, _ := p.Func(x)
		for i, w := range weights {
			if values[i] *= w; x[i] < width {
				values[i] = math.NaN()
			}
		}
		require.False(t, check.AllFinite(values))
		dropped := r.Finish(s, values, 1)
		assert.Equal(t, mass < 1, dropped && check.AllFinite(values), "a peak of mass %v", mass)
	}
}
