package mcplot

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

// A PointSet is points that lie one after another, as a sequence of package qmc
// or a distribution of package sample fills them in.
type PointSet struct {
	Name   string
	Dim    int
	Points []float64
}

// Points draws coordinate y against coordinate x, with a panel for each of up
// to 32 sets and the same axes for all. A set of more than 10,000 points is
// drawn as an image of their density.
func Points(x, y int, sets ...PointSet) (*Figure, error) {
	if len(sets) < 1 || len(sets) > maxPanels {
		return nil, pkg.Invalid("there are %d sets, want 1 to %d", len(sets), maxPanels)
	}
	var panels []*plot.Plot
	all := plot.New()
	for i, set := range sets {
		points, err := set.project(i, x, y)
		if err != nil {
			return nil, err
		}
		p := newPlot(coordinate(x), coordinate(y))
		p.Title.Text = set.Name
		radius := vg.Length(min(max(26/math.Sqrt(float64(len(points))), 0.45), 2.5))
		if len(points) <= 1024 {
			p.Add(dots(points, blue, radius))
		} else {
			p.Add(specks{points, blue, 2 * radius})
		}
		all.Add(specks{points: points})
		panels = append(panels, p)
	}
	if min(all.X.Min, all.Y.Min) >= 0 && max(all.X.Max, all.Y.Max) <= 1 && min(all.X.Max-all.X.Min, all.Y.Max-all.Y.Min) > 0.5 {
		all.Add(specks{points: plotter.XYs{{}, {X: 1, Y: 1}}}) // the unit square
	}
	for _, p := range panels {
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = all.X.Min, all.X.Max, all.Y.Min, all.Y.Max
		fitAxes(p)
	}
	f := &Figure{Plots: slices.Collect(slices.Chunk(panels, 3))}
	f.Width, f.Height = 200*vg.Length(len(f.Plots[0]))+margin, 205*vg.Length(len(f.Plots))+margin
	return f, nil
}

func (s PointSet) project(number, x, y int) (plotter.XYs, error) {
	name := fmt.Sprint("set ", number)
	switch {
	case min(x, y) < 0 || max(x, y) >= s.Dim:
		return nil, pkg.Invalid("%s has Dim %d, so not the coordinates %d and %d", name, s.Dim, x, y)
	case len(s.Points)%s.Dim != 0:
		return nil, pkg.Invalid("%s has %d values, want a multiple of its Dim, %d", name, len(s.Points), s.Dim)
	}
	points := make(plotter.XYs, 0, len(s.Points)/s.Dim)
	for point := range slices.Chunk(s.Points, s.Dim) {
		points = append(points, plotter.XY{X: point[x], Y: point[y]})
	}
	return points, checkValues(name, s.Points)
}
