package mcplot

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/montecarlo/montecarlo/mcmc"
)

const maxForest = 500

// Forest draws a row for each parameter, with its median and the central intervals that
// hold 50% and 90% of its draws. The rows share an axis, so it suits parameters of one
// scale, such as the effects of groups. The chains are pooled.
//
// It draws the numbered parameters, or all if there are no numbers: 500 at most.
func Forest(d Draws, params ...int) (*Figure, error) {
	chosen, err := choose(d, params, maxForest)
	if err != nil {
		return nil, err
	}
	wide := func(points plotter.XYs) *plotter.Line { return line(points, blue, 1) }
	narrow := func(points plotter.XYs) *plotter.Line { return line(points, blue, 3.5) }
	p := newPlot("value", "")
	var medians plotter.XYs
	var names plot.ConstantTicks
	for i, param := range chosen {
		y, q := -float64(i), mcmc.Quantiles(param.Chains, 0.05, 0.25, 0.5, 0.75, 0.95)
		p.Add(wide(plotter.XYs{{X: q[0], Y: y}, {X: q[4], Y: y}}), narrow(plotter.XYs{{X: q[1], Y: y}, {X: q[3], Y: y}}))
		medians, names = append(medians, plotter.XY{X: q[2], Y: y}), append(names, plot.Tick{Value: y, Label: param.Name})
	}
	span{0.4 - float64(len(chosen)), 0.6}.setOn(&p.Y)
	if p.X.Min < 0 && 0 < p.X.Max {
		p.Add(guide(plotter.XYs{{Y: p.Y.Min}, {Y: p.Y.Max}}))
	}
	p.Add(dots(medians, black, 2.2))
	slices.Reverse(names)
	p.Y.Tick.Marker = names
	span{p.X.Min, p.X.Max}.padded().setOn(&p.X)
	f := single(p, 5*vg.Inch, max(60+11*vg.Length(len(chosen)), 100))
	f.Legend = newLegend()
	f.Legend.Add("median", dots(nil, black, 2.2))
	f.Legend.Add("50%", narrow(nil))
	f.Legend.Add("90%", wide(nil))
	return f, nil
}
