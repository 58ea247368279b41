package mcplot

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const maxCorner = 16

// The regions of a corner plot, from the outside in.
var regions = []struct {
	share float64
	label string
	color color.NRGBA
}{
	{0.95, "95% of draws", color.NRGBA{0xbb, 0xe1, 0xf6, 0xff}},
	{0.68, "68% of draws", color.NRGBA{0x3f, 0x9b, 0xd0, 0xff}},
}

// Corner draws the histogram of each parameter and, for each pair, the regions
// of highest density that hold 68% and 95% of the draws, with some of the draws
// outside them. The chains are pooled, and values far beyond the rest are not
// shown; if they are a thousandth or more, the histogram says so.
//
// It draws the numbered parameters, or all if there are no numbers: 16 at most.
func Corner(d Draws, params ...int) (*Figure, error) {
	return CornerWith(d, CornerOptions{}, params...)
}

// CornerWith is [Corner] with true values, divergences or a colour for each chain.
func CornerWith(d Draws, opt CornerOptions, params ...int) (*Figure, error) {
	chosen, err := choose(d, params, maxCorner)
	if err == nil {
		err = opt.check(d)
	}
	if err != nil {
		return nil, err
	}
	n := len(chosen)
	axes := make([]cornerAxis, n)
	for i, param := range chosen {
		if axes[i] = opt.axis(d, param); len(axes[i].values) != len(axes[0].values) {
			return nil, pkg.Invalid("%s has %d draws and %s has %d", chosen[0].Name, len(axes[0].values), param.Name, len(axes[i].values))
		}
	}
	side := max(105*vg.Length(n), 160) + 55
	f := &Figure{Plots: make([][]*plot.Plot, n), Width: side, Height: side}
	for i := range n {
		for j := range i + 1 {
			p := newPlot(chosen[j].Name, chosen[i].Name)
			p.X.Tick.Marker = linearTicks{most: 4, whole: axes[j].bins.integers}
			p.Y.Tick.Marker = linearTicks{most: 5, whole: axes[i].bins.integers}
			if i == j {
				opt.addDiagonal(p, axes[i])
			} else {
				opt.addPair(p, axes[j], axes[i])
			}
			axes[j].view.setOn(&p.X)
			if i < n-1 {
				unlabelled(&p.X)
			} else {
				slantIfCrowded(&p.X)
			}
			if j > 0 {
				unlabelled(&p.Y)
			}
			f.Plots[i] = append(f.Plots[i], p)
		}
	}
	if n > 1 {
		f.Plots[0] = append(f.Plots[0], keyPanel(opt.legend(axes)))
	} else if opt.ByChain || axes[0].truth != nil {
		f.Legend, f.Width = opt.legend(axes), f.Width+70
	}
	return f, nil
}

func (opt CornerOptions) addDiagonal(p *plot.Plot, a cornerAxis) {
	if opt.ByChain {
		addChainMarginals(p, a)
	} else {
		addMarginal(p, a.values, a.bins)
	}
	for _, x := range a.truth {
		p.Add(upright(x, p.Y.Max, black, 0.8))
	}
}

func (opt CornerOptions) addPair(p *plot.Plot, across, up cornerAxis) {
	if opt.ByChain {
		addChainSpecks(p, across, up)
	} else {
		addJoint(p, across.values, up.values, across.bins, up.bins)
	}
	addJointMarks(p, across, up)
	up.view.setOn(&p.Y)
}

// slantIfCrowded turns tick labels that would not fit side by side under a panel.
func slantIfCrowded(a *plot.Axis) {
	var width vg.Length
	for _, tick := range a.Tick.Marker.Ticks(a.Min, a.Max) {
		width += a.Tick.Label.Width(tick.Label + "  ")
	}
	if width > 75 {
		a.Tick.Label.Rotation, a.Tick.Label.XAlign, a.Tick.Label.YAlign = math.Pi/4, draw.XRight, draw.YCenter
	}
}

// keyPanel returns a panel, for the empty half, that holds only a legend.
func keyPanel(legend *plot.Legend) *plot.Plot {
	p := newPlot("", "")
	p.HideAxes()
	p.Legend = *legend
	return p
}

func marginalBins(x []float64) binning {
	return newBinning(x, min(8+int(1.5*math.Cbrt(float64(len(x)))), 100))
}

func addMarginal(p *plot.Plot, x []float64, b binning) {
	heights, outside := b.density(x)
	p.Add(bars(b.span, heights))
	finishMarginal(p, outside, len(x))
}

// finishMarginal hides the vertical axis, and tells of the values that the bins leave out.
func finishMarginal(p *plot.Plot, outside, all int) {
	p.Y.Max *= 1.05
	p.Y.Label.Text, p.Y.Tick.Marker, p.Y.Color = "", plot.ConstantTicks{}, color.Transparent
	if percent := 100 * float64(outside) / float64(all); percent >= 0.1 { // it may be another mode
		p.Y.Max *= 1.15
		p.Legend.Top, p.Legend.ThumbnailWidth, p.Legend.TextStyle.Font.Size = true, 0, 7
		p.Legend.Add(fmt.Sprintf("%.1f%% beyond the axis", percent))
	}
}

func addJoint(p *plot.Plot, x, y []float64, across, up binning) {
	g := newSurface(x, y, across, up)
	outer := g.level(regions[0].share)
	var outside plotter.XYs
	for k := 0; k < len(x); k += len(x)/4001 + 1 {
		if i, j := across.index(x[k]), up.index(y[k]); i >= 0 && j >= 0 && g.height(i, j) < 2*outer {
			outside = append(outside, plotter.XY{X: x[k], Y: y[k]})
		}
	}
	p.Add(specks{outside, faded(blue, 0.6), 1})
	for _, r := range regions {
		p.Add(region{g.contours(g.level(r.share)), r.color})
	}
}
