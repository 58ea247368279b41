package mcplot

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
)

// tornadoRows is as many inputs as fit on a page.
const tornadoRows = 30

// Tornado draws the Sobol indices of each input as a pair of bars with their 95%
// intervals, the input with the largest total index on top. A total that is well above
// the first-order index shows an input that acts through others.
//
// There must be a name for each input, or none. Of more than 30 inputs only the first
// 30 are drawn, and the axis's label says so.
func Tornado(r *estimate.SensitivityResult, names ...string) (*Figure, error) {
	if err := checkIndices(r, names); err != nil {
		return nil, err
	}
	inputs := make([]int, len(r.Total))
	for i := range inputs {
		inputs[i] = i
	}
	slices.SortStableFunc(inputs, func(a, b int) int { return cmp.Compare(r.Total[b].Value, r.Total[a].Value) })
	p := newPlot("share of the variance", "")
	if len(inputs) > tornadoRows {
		p.X.Label.Text = fmt.Sprintf("share of the variance (the largest %d of %d inputs)", tornadoRows, len(inputs))
		inputs = inputs[:tornadoRows]
	}

	const thickness = 0.38 // of a bar, in rows
	var ticks plot.ConstantTicks
	for row, i := range inputs {
		y := float64(len(inputs) - 1 - row)
		ticks = append(ticks, plot.Tick{Value: y, Label: fmt.Sprintf("input %d", i)})
		if len(names) > 0 && names[i] != "" {
			ticks[row].Label = names[i]
		}
		p.Add(indexBar(r.Total[i], y, y+thickness, blue)...)
		p.Add(indexBar(r.First[i], y-thickness, y, sky)...)
	}
	p.Y.Tick.Marker, p.Y.Min, p.Y.Max = ticks, -0.6, float64(len(inputs))-0.4
	f := single(p, 6*vg.Inch, vg.Inch+vg.Length(len(inputs))*0.3*vg.Inch)
	f.Legend = newLegend()
	f.Legend.Add("total", area(nil, blue))
	f.Legend.Add("first-order", area(nil, sky))
	return f, nil
}

// indexBar draws an index from 0. Its interval is cut to the values that a share can have.
func indexBar(e montecarlo.Estimate, bottom, top float64, c color.Color) []plot.Plotter {
	parts := []plot.Plotter{area(plotter.XYs{{Y: bottom}, {X: e.Value, Y: bottom}, {X: e.Value, Y: top}, {Y: top}}, c)}
	if lo, hi := e.Interval(0.95); lo < hi {
		y := (bottom + top) / 2
		parts = append(parts, line(plotter.XYs{{X: max(lo, min(e.Value, 0)), Y: y}, {X: min(hi, max(e.Value, 1)), Y: y}}, black, 0.8))
	}
	return parts
}

func checkIndices(r *estimate.SensitivityResult, names []string) error {
	switch {
	case r == nil || len(r.Total) == 0:
		return pkg.Invalid("the result has no indices")
	case len(r.First) != len(r.Total):
		return pkg.Invalid("the result has %d first-order indices and %d total ones", len(r.First), len(r.Total))
	case len(names) != 0 && len(names) != len(r.Total):
		return pkg.Invalid("there are %d names for %d inputs", len(names), len(r.Total))
	}
	var values []float64
	for _, e := range slices.Concat(r.First, r.Total) {
		values = append(values, e.Value)
	}
	return checkValues("the indices", values)
}
