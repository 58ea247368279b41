package mcplot

import (
	"fmt"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/montecarlo/montecarlo/optimize"
)

// Annealing draws the current and the best value of a search against its
// evaluations, and below them the temperature, if it had one. The trace is that
// of a result of package optimize, by any method, with the Trace option set.
// Values that are all positive and span a factor of 100 get a logarithmic axis.
func Annealing(trace []optimize.TracePoint) (*Figure, error) {
	var current, best, heat plotter.XYs
	for _, t := range trace {
		x := float64(t.Evals)
		if drawable(t.Current) {
			current = append(current, plotter.XY{X: x, Y: t.Current})
		}
		if drawable(t.Best) {
			best = append(best, plotter.XY{X: x, Y: t.Best})
		}
		if drawable(t.Temperature) && t.Temperature > 1e-300 {
			heat = append(heat, plotter.XY{X: x, Y: t.Temperature})
		}
	}
	if len(best) == 0 {
		return nil, pkg.Invalid("the trace has no finite value: was the Trace option set?")
	}
	p := newPlot("evaluations", "value")
	p.X.Tick.Marker = linearTicks{most: 6, whole: true}
	record := line(best, vermilion, 1.3)
	record.StepStyle = plotter.PostStep
	p.Add(specks{thinned(current, maxSpecks), blue, 1.3}, record)
	if p.Y.Min > 1e-300 && p.Y.Max > 100*p.Y.Min {
		logarithmic(&p.Y)
	}
	fitAxes(p)
	f := single(p, 6*vg.Inch, 3*vg.Inch)
	f.Legend = newLegend()
	f.Legend.Add("current", dots(nil, blue, 1.3))
	f.Legend.Add("best", record)
	if len(heat) > 0 {
		below := newPlot("evaluations", "temperature")
		logarithmic(&below.Y)
		below.Add(specks{thinned(heat, maxSpecks), black, 1.3}) // not a line, which would bridge restarts
		fitAxes(below)
		below.X = p.X
		unlabelled(&p.X)
		f.Plots, f.Height = append(f.Plots, []*plot.Plot{below}), 4*vg.Inch
	}
	return f, nil
}

// Tour draws cities, given as x and y, and the closed route that visits them in
// the given order. It need not visit all. The figure's size gives both axes
// about the same scale.
func Tour(cities [][2]float64, order []int) (*Figure, error) {
	if len(cities) == 0 {
		return nil, pkg.Invalid("there are no cities")
	}
	var all, route plotter.XYs
	for i, city := range cities {
		if !drawable(city[0]) || !drawable(city[1]) {
			return nil, checkValues(fmt.Sprint("city ", i), city[:])
		}
		all = append(all, plotter.XY{X: city[0], Y: city[1]})
	}
	for _, i := range order {
		if i < 0 || i >= len(cities) {
			return nil, pkg.Invalid("the order has city %d, want 0 to %d", i, len(cities)-1)
		}
		route = append(route, all[i])
	}
	p := newPlot("x", "y")
	if len(route) > 1 {
		p.Add(line(append(route, route[0]), blue, 1))
	}
	if len(all) <= 1024 {
		p.Add(dots(all, vermilion, 1.8))
	} else {
		p.Add(specks{all, vermilion, 1.5})
	}
	fitAxes(p)
	const longer, frame = 260, 50 // points, of the data and of the labels round them
	wide, tall := p.X.Max-p.X.Min, p.Y.Max-p.Y.Min
	side := func(extent float64) vg.Length { return frame + longer*vg.Length(max(extent/max(wide, tall), 0.25)) }
	return single(p, side(wide), side(tall)), nil
}
