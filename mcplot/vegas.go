package mcplot

import (
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/montecarlo/montecarlo/integrate"
)

// VegasGrid draws a trained map, from [integrate.Result.Map], in the plane of
// two of its axes. Every cell gets equally many points, so the lines crowd
// where the integrand is large. Cells that reach to infinity are not shown.
// If x and y are the same, as they are in one dimension, it draws the density of
// the points along that axis instead.
func VegasGrid(m *integrate.Map, x, y int) (*Figure, error) {
	if m == nil {
		return nil, pkg.Invalid("the map is nil: only Vegas and Auto train one")
	}
	if min(x, y) < 0 || max(x, y) >= m.Dim() {
		return nil, pkg.Invalid("the map has %d axes, so not %d and %d", m.Dim(), x, y)
	}
	across, cells := gridLines(m.Edges(x))
	up, _ := gridLines(m.Edges(y))
	if len(across) < 2 || len(up) < 2 {
		return nil, pkg.Invalid("the map has no finite cells of any width")
	}
	p := newPlot(coordinate(x), coordinate(y))
	if x == y {
		p.Y.Label.Text = "density of points"
		outline := plotter.XYs{{X: across[0]}}
		for i, end := range across[1:] {
			if density := 1 / (float64(cells) * (end - across[i])); drawable(density) {
				outline = append(outline, plotter.XY{X: across[i], Y: density}, plotter.XY{X: end, Y: density})
			}
		}
		p.Add(outlined(append(outline, plotter.XY{X: across[len(across)-1]})))
		fitAxes(p)
		return single(p, 5*vg.Inch, 3*vg.Inch), nil
	}
	for _, v := range across {
		p.Add(line(plotter.XYs{{X: v, Y: up[0]}, {X: v, Y: up[len(up)-1]}}, blue, 0.5))
	}
	for _, v := range up {
		p.Add(line(plotter.XYs{{X: across[0], Y: v}, {X: across[len(across)-1], Y: v}}, blue, 0.5))
	}
	fitAxes(p)
	return single(p, 4*vg.Inch, 4*vg.Inch), nil
}

// gridLines joins bins into few enough equal cells to tell apart, and returns
// their finite edges and the number of cells.
func gridLines(edges []float64) (lines []float64, cells int) {
	bins := len(edges) - 1
	for cells = min(bins, 32); bins%cells != 0; {
		cells++
	}
	for i := 0; i <= bins; i += bins / cells {
		if drawable(edges[i]) && (lines == nil || edges[i] > lines[len(lines)-1]) {
			lines = append(lines, edges[i])
		}
	}
	return lines, cells
}
