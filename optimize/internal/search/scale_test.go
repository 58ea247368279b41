package search

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
)

func TestOnlyWideCoordinatesAreWarped(t *testing.T) {
	for _, c := range []struct {
		lower, upper, typical float64
		warped                bool
	}{
		{-5, 5, 0, false}, {-1e10, 1e10, 0, false}, {0, 1e6, 3e5, false}, {1, 1000, 0, false},
		{1e-12, 1e-2, 0, true}, {-1e4, -1e-3, 0, true}, {-1e10, 1e10, 2, true}, {0, 1, 1e-9, true},
	} {
		sp, err := NewSpace(montecarlo.Cube(1, c.lower, c.upper), nil, nil)
		require.NoError(t, err)
		scaled := sp.Scaled([]float64{c.typical})
		assert.Equal(t, c.warped, scaled.warps != nil, c)
		assert.True(t, scaled.Suits(0, c.typical), c)
		assert.InDelta(t, c.lower, scaled.User(0, scaled.Lower[0]), 1e-14*math.Abs(c.lower))
		assert.InDelta(t, c.upper, scaled.User(0, scaled.Upper[0]), 1e-14*math.Abs(c.upper))
	}
}

func TestAWarpIsSmoothAndKeepsTheStart(t *testing.T) {
	const start, h = 5e-16, 1e-6
	sp, err := NewSpace(montecarlo.Cube(1, -infinity, infinity), []float64{start}, nil)
	require.NoError(t, err)
	sp = sp.Scaled(sp.Start)
	assert.Equal(t, start, sp.User(0, sp.Start[0]))
	for u := -80.0; u < 80; u += 0.37 {
		require.InDelta(t, u, sp.warps[0].toU(sp.User(0, u)), 1e-12)
		require.InEpsilon(t, sp.Stretch(0, u), (sp.User(0, u+h)-sp.User(0, u-h))/(2*h), 1e-6)
	}
}
