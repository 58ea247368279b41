package mcplot

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/montecarlo/montecarlo/mcmc"
)

// maxPanels is as many as a page can hold.
const maxPanels = 32

// perParam returns a figure with a panel for each chosen parameter, in rows of
// up to so many, and a legend of the chains.
func perParam(d Draws, numbers []int, columns int, size vg.Point, panel func(Param) *plot.Plot) (*Figure, error) {
	params, err := choose(d, numbers, maxPanels)
	if err != nil {
		return nil, err
	}
	var panels []*plot.Plot
	chains := 0
	for _, param := range params {
		p := panel(param)
		fitAxes(p)
		panels, chains = append(panels, p), max(chains, len(param.Chains))
	}
	f := &Figure{Plots: slices.Collect(slices.Chunk(panels, columns))}
	f.Width, f.Height = size.X*vg.Length(len(f.Plots[0]))+2*margin, size.Y*vg.Length(len(f.Plots))+2*margin
	if 1 < chains && chains <= len(palette) {
		f.Legend = newLegend()
		f.Width += 56
		addChainKey(f.Legend, chains)
	}
	return f, nil
}

// addChainKey numbers the chains from 1, unless their colours repeat.
func addChainKey(l *plot.Legend, chains int) {
	for i := 0; i < chains && chains <= len(palette); i++ {
		l.Add(fmt.Sprint("chain ", i+1), line(nil, nth(i), 2))
	}
}

// Trace draws each parameter against the number of the draw, with a colour for
// each chain. Chains that have mixed overlap, with no drift and no flat stretch.
// A chain of more than 2,000 draws is shown as its mean and its range in each of
// 400 stretches.
//
// It draws the numbered parameters, or all if there are no numbers: 32 at most.
func Trace(d Draws, params ...int) (*Figure, error) {
	return perParam(d, params, 1, vg.Point{X: 420, Y: 115}, func(param Param) *plot.Plot {
		p := newPlot("draw", param.Name)
		p.X.Tick.Marker, p.Y.Tick.Marker = linearTicks{most: 6, whole: true}, linearTicks{most: 5}
		var means []plot.Plotter
		for i, chain := range param.Chains {
			switch {
			case len(chain) == 1:
				p.Add(dots(series(chain), nth(i), 2))
			case len(chain) <= 2000:
				p.Add(line(series(chain), faded(nth(i), 0.7), 0.5))
			default:
				mean, outline := stretches(chain, 400)
				p.Add(area(outline, faded(nth(i), 0.5/float64(1+len(param.Chains)))))
				means = append(means, line(mean, nth(i), 0.7))
			}
		}
		p.Add(means...)
		return p
	})
}

func series(y []float64) plotter.XYs {
	points := make(plotter.XYs, len(y))
	for i, v := range y {
		points[i] = plotter.XY{X: float64(i), Y: v}
	}
	return points
}

// stretches returns the mean of each of n stretches of y, and an outline that
// runs along their maxima and back along their minima.
func stretches(y []float64, n int) (mean, outline plotter.XYs) {
	mean, outline = make(plotter.XYs, n), make(plotter.XYs, 2*n)
	for i := range n {
		part := y[int64(i)*int64(len(y))/int64(n) : int64(i+1)*int64(len(y))/int64(n)]
		x := float64(i) / float64(n-1) * float64(len(y))
		mean[i] = plotter.XY{X: x, Y: floats.Sum(part) / float64(len(part))}
		outline[i], outline[2*n-1-i] = plotter.XY{X: x, Y: floats.Max(part)}, plotter.XY{X: x, Y: floats.Min(part)}
	}
	return mean, outline
}

// Autocorrelation draws, for each parameter and chain, the correlation between
// draws against their distance apart, out to a little past where it dies away.
// A chain that never moved is drawn at 1. The parameters are chosen as in [Trace].
func Autocorrelation(d Draws, params ...int) (*Figure, error) {
	return perParam(d, params, 3, vg.Point{X: 200, Y: 160}, func(param Param) *plot.Plot {
		p := newPlot("lag", "autocorrelation")
		p.Title.Text, p.X.Tick.Marker = param.Name, linearTicks{most: 5, whole: true}
		lags := 20
		all := make([][]float64, len(param.Chains))
		for i, chain := range param.Chains {
			if all[i] = mcmc.Autocorrelation(chain); !drawable(all[i][0]) {
				all[i] = slices.Repeat([]float64{1}, len(chain))
			}
			lags = max(lags, 2*slices.IndexFunc(all[i], func(rho float64) bool { return rho < 0.05 }))
		}
		for i, rho := range all {
			p.Add(line(thinned(series(rho[:min(lags+1, len(rho))]), 500), nth(i), 1))
		}
		p.Add(guide(plotter.XYs{{}, {X: p.X.Max}}))
		p.Y.Min = min(p.Y.Min, -0.1)
		return p
	})
}

// thinned returns up to most evenly spaced points, the ends among them.
func thinned(points plotter.XYs, most int) plotter.XYs {
	if len(points) <= most {
		return points
	}
	kept := make(plotter.XYs, most)
	for i := range kept {
		kept[i] = points[int64(i)*int64(len(points)-1)/int64(most-1)]
	}
	return kept
}
