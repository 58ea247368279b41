package domain

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

var inf = math.Inf(1)

// examples returns each kind of axis, plain and changed.
func examples() (axes []Axis) {
	graded := NewGrading([]Focus{{0.3, 1e-5, 0.1}, {0.35, 1e-3, 0.1}, {0.99, 1e-4, 0.02}})
	for _, limits := range [][2]float64{{-2, 5}, {3, inf}, {-inf, -1e6}, {-inf, inf}} {
		for _, shape := range []Shape{{}, {Extra: [2]float64{2, 0.5}}, {Extra: [2]float64{0, 1}, Shift: 3, Grading: graded}} {
			axes = append(axes, Axis{Lower: limits[0], Upper: limits[1], Change: Change{Shape: shape}})
		}
	}
	return axes
}

// An estimate is unbiased only if the weight is the map's derivative.
func TestAxesAreChangesOfVariables(t *testing.T) {
	for _, a := range examples() {
		unit := 1.0
		if a.Finite() {
			unit = a.Upper - a.Lower
		}
		for u := 0.03; u < 0.98; u += 0.0317 {
			x, slope := a.At(u)
			assert.InDelta(t, u, a.Invert(x), 1e-8, "%+v", a)
			before, _ := a.At(u - 1e-5)
			after, _ := a.At(u + 1e-5)
			assert.InEpsilon(t, (after-before)/2e-5, unit*slope, 1e-3, "%+v at %v", a, u)
			again, _ := a.AtLogOdds(a.LogOdds(x))
			assert.InEpsilon(t, x, again, 1e-12)
		}
		for _, u := range []float64{rule.Margin, 1 - rule.Margin} {
			x, _ := a.At(u)
			assert.True(t, a.Plain() || a.Lower < x && x < a.Upper, "%+v reaches %v", a, x)
		}
	}
}

// Over a third of the mass of (1 − x)^−0.97 is nearer to 1 than any float64.
func TestEndsExtrapolate(t *testing.T) {
	a := Axis{Upper: 1, Change: Change{Shape: Shape{Extra: [2]float64{0, 66}}, Ends: [2]End{1: {Depth: 30, Rate: 0.03}}}}
	sum := quad.Fixed(func(u float64) float64 {
		x, weight := a.At(u)
		return math.Pow(1-x, -0.97) * weight
	}, 0, 1, 400, nil, 0)
	assert.InEpsilon(t, 1/0.03, sum, 1e-8)
}

func TestChangesAreStored(t *testing.T) {
	for _, a := range examples() {
		plain, err := New(montecarlo.Cube(1, a.Lower, a.Upper))
		require.NoError(t, err)
		a.Ends[1] = End{Depth: 9, Rate: 0.5, Fades: true, Fade: 2}
		d := plain.With([]Change{a.Change})
		data, err := checkpoint.Encode(func(c *checkpoint.Codec) { CodeChanges(c, &d) })
		require.NoError(t, err)
		require.NoError(t, checkpoint.Decode(data, func(c *checkpoint.Codec) { CodeChanges(c, &plain) }))
		assert.Equal(t, fmt.Sprint(d.Changes), fmt.Sprint(plain.Changes))
		far, _ := a.AtLogOdds(3)
		assert.True(t, d.Faded([]float64{far}))
		assert.False(t, d.Shapes().Fades())
	}
}
