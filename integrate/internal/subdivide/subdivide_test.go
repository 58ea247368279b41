package subdivide

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/rng"
)

const radius = 0.2

var centre = []float64{0.31, 0.55, 0.62, 0.4}

func ballTree(dim int) *Tree {
	f := func(x []float64) (values []float64, _ error) {
		for p := range slices.Chunk(x, dim) {
			values = append(values, (1+math.Copysign(1, radius-floats.Distance(p, centre[:dim], 2)))/2)
		}
		return values, nil
	}
	random, x := rng.New(1), make([]float64, 500*dim)
	random.FillFloat64(x)
	values, _ := f(x)
	return New(dim, f, x, values, random)
}

func TestBoxesFillTheCubeAndFollowAStep(t *testing.T) {
	for dim := 2; dim <= MaxDim; dim++ {
		tree := ballTree(dim)
		require.NoError(t, tree.Grow(8000, MaxBoxes))
		assert.InDelta(t, 7990, tree.Evals(), 10)
		lower, sides := make([]float64, dim), make([]float64, dim)
		var volume, crossed, overlooked float64
		for i, b := range tree.boxes {
			tree.Box(i, lower, sides)
			var near, far float64
			for k, c := range centre[:dim] {
				below, above := lower[k]-c, c-lower[k]-sides[k]
				near, far = math.Hypot(near, max(below, above, 0)), math.Hypot(far, min(below, above))
			}
			volume += floats.Prod(sides)
			if near < radius && radius < far {
				if crossed++; b.spread == 0 {
					overlooked++
				}
			}
		}
		assert.InDelta(t, 1, volume, 1e-12)
		assert.Greater(t, crossed, float64(tree.Len())/3, "dimension %d", dim)
		assert.Less(t, overlooked, crossed/10, "dimension %d", dim) // a shallow cap may hold no corner
		assert.InDelta(t, 1, floats.Sum(tree.Shares()), 1e-12)
	}
}

func TestForecastFallsFasterThanEvenPointsDo(t *testing.T) {
	tree := ballTree(2)
	require.NoError(t, tree.Grow(math.MaxInt32, 500))
	before := tree.Forecast(500)
	require.NoError(t, tree.Grow(math.MaxInt32, 8000))
	assert.Equal(t, 8000, tree.Len())
	assert.InDelta(t, 1.5, math.Log(before/tree.Forecast(8000))/math.Log(16), 0.2)
}

func TestPassesOnErrors(t *testing.T) {
	failure := errors.New("stopped")
	tree := New(2, func([]float64) ([]float64, error) { return nil, failure }, nil, nil, rng.New(1))
	assert.ErrorIs(t, tree.Grow(100, 100), failure)
}
