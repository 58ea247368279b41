package transport

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/montecarlo/montecarlo/rng"
)

func TestSplineAppliesAsItEvaluates(t *testing.T) {
	r, s := rng.New(1), new(Scratch)
	for count := 1; count <= 18; count++ {
		knots, slopes, x := make([]float64, count), make([]float64, count), make([]float64, 100)
		r.FillNorm(knots)
		slices.Sort(knots)
		r.FillExp(slopes)
		r.FillNorm(x)
		x = append(x, knots...)
		h, got := newSpline(knots, slopes, 0.3), make([]float64, len(x))
		h.apply(got, x, nil, s)
		for i, v := range x {
			want, _, _ := h.at(v)
			assert.InDelta(t, want, got[i], 1e-13)
		}
		h.apply(got, []float64{math.NaN(), -math.NaN()}, nil, s)
		assert.True(t, math.IsNaN(got[0]) && math.IsNaN(got[1]))
	}
}
