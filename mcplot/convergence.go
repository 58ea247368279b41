package mcplot

import (
	"fmt"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/montecarlo/montecarlo/integrate"
)

// A Curve is the error of one method after each of several numbers of
// evaluations.
type Curve struct {
	Name   string
	Evals  []int64
	Errors []float64
}

// History returns the standard error of an integral as its run went on.
func History(name string, res integrate.Result) Curve {
	c := Curve{Name: name}
	for _, s := range res.History {
		c.Evals, c.Errors = append(c.Evals, s.Evals), append(c.Errors, s.StdErr)
	}
	return c
}

var shapes = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.CrossGlyph{}}

// Convergence draws the size of errors against evaluations, on logarithmic
// axes, with guides that fall as N^−1/2, like plain Monte Carlo, and as N^−1.
// It leaves out errors that are 0 or not finite, for which the axes have no place.
func Convergence(curves ...Curve) (*Figure, error) {
	p := newPlot("evaluations, N", "error")
	logarithmic(&p.X)
	logarithmic(&p.Y)
	f := single(p, 5.5*vg.Inch, 3.5*vg.Inch)
	f.Legend = newLegend()
	var anchor plotter.XY
	for i, c := range curves {
		if len(c.Evals) != len(c.Errors) {
			return nil, pkg.Invalid("curve %d has %d Evals and %d Errors", i, len(c.Evals), len(c.Errors))
		}
		points := c.points()
		l, marks := line(points, nth(i), 1.2), dots(points, nth(i), 2.2)
		if marks.Shape = shapes[i%len(shapes)]; len(points) > 40 {
			marks.XYs = thinned(points, 12)
		}
		if c.Name == "" {
			c.Name = fmt.Sprint("curve ", i)
		}
		if len(points) == 0 {
			f.Legend.Add(c.Name + " (nothing to show)")
			continue
		}
		if anchor.X == 0 {
			anchor = points[0]
		}
		p.Add(l, marks)
		f.Legend.Add(c.Name, l, marks)
	}
	if anchor.X == 0 {
		return nil, pkg.Invalid("no curve has a finite error above 0")
	}
	fitAxes(p)
	addGuides(p, f.Legend, anchor)
	return f, nil
}

// points returns the curve with no more than 200 points for each factor of ten
// in N, so that one point for every draw makes a small file.
func (c Curve) points() plotter.XYs {
	var points plotter.XYs
	last := math.Inf(-1)
	for i, evals := range c.Evals {
		n, e := float64(evals), math.Abs(c.Errors[i])
		if crowded := last <= n && n < 1.0116*last && i < len(c.Evals)-1; n > 0 && e > 1e-300 && drawable(e) && !crowded {
			points, last = append(points, plotter.XY{X: n, Y: e}), n
		}
	}
	return points
}

// addGuides draws the guides from a little above the anchor, to stay clear of
// a curve that follows one exactly.
func addGuides(p *plot.Plot, legend *plot.Legend, anchor plotter.XY) {
	bottom := p.Y.Min
	for _, g := range []struct {
		label  string
		power  float64
		dashes []vg.Length
	}{{"1/√N", 0.5, []vg.Length{4, 3}}, {"1/N", 1, []vg.Length{1, 2}}} {
		fall := math.Pow(anchor.X/p.X.Max, g.power)
		l := guide(plotter.XYs{{X: anchor.X, Y: 1.5 * anchor.Y}, {X: p.X.Max, Y: max(1.5*anchor.Y*fall, 1e-305)}})
		l.Dashes = g.dashes
		p.Add(l)
		legend.Add(g.label, l)
	}
	p.Y.Min = max(p.Y.Min, bottom/2)
}
