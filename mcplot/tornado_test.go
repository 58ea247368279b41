package mcplot_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/mcplot"
	"github.com/montecarlo/montecarlo/sample"
)

func ExampleTornado() {
	unit, _ := sample.NewUniform(0, 1)
	inputs, _ := sample.NewIndependent(unit, unit, unit)
	profit := func(x []float64) float64 { return (1+x[0])*(1+4*x[1]) - x[2] }
	res, err := estimate.Sensitivity(context.Background(), profit, inputs, estimate.Options{MaxEvals: 1000})
	if err != nil {
		log.Fatal(err)
	}
	figure, err := mcplot.Tornado(res, "price", "volume", "cost")
	if err != nil {
		log.Fatal(err)
	}
	// figure.Save("tornado.png") writes it. From the top, its rows are:
	for _, tick := range figure.Plots[0][0].Y.Tick.Marker.Ticks(0, 0) {
		fmt.Println(tick.Label)
	}
	// Output:
	// volume
	// price
	// cost
}

func TestTornadoOfManyInputs(t *testing.T) {
	r := new(estimate.SensitivityResult)
	for i := range 40 {
		r.First = append(r.First, montecarlo.Estimate{Value: -0.01, StdErr: math.NaN()})
		r.Total = append(r.Total, montecarlo.Estimate{Value: float64(i) / 100, StdErr: math.Inf(1)})
	}
	figure, err := mcplot.Tornado(r)
	require.NoError(t, err)
	p := figure.Plots[0][0]
	assert.Equal(t, [2]float64{-0.01, 1}, [2]float64{p.X.Min, p.X.Max})
	var svg strings.Builder
	require.NoError(t, figure.Encode(&svg, "svg"))
	assert.Contains(t, svg.String(), "the largest 30 of 40 inputs")
	assert.Contains(t, svg.String(), ">input 10<")
	assert.NotContains(t, svg.String(), ">input 9<")
}

func TestTornadoRefuses(t *testing.T) {
	one := []montecarlo.Estimate{{Value: 1}}
	for _, r := range []*estimate.SensitivityResult{nil, {}, {Total: one}, {First: one, Total: one}} {
		_, err := mcplot.Tornado(r, "a", "b")
		assert.ErrorIs(t, err, montecarlo.ErrInvalid)
	}
	_, err := mcplot.Tornado(&estimate.SensitivityResult{First: one, Total: []montecarlo.Estimate{{Value: math.NaN()}}})
	assert.ErrorIs(t, err, montecarlo.ErrNotFinite)
}
