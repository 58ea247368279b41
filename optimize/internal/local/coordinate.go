package local

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// CoordinateSearch seeks the global minimum along one axis after another. That solves a
// function whose coordinates do not interact, however many minima it has, at a
// cost in proportion to their number.
type CoordinateSearch struct {
	s      *search.Search
	points [][]float64
	grid   []float64
	values []float64
	dips   []int
}

const (
	maxGridPoints = 256
	dipsRefined   = 3
	maxFits       = 4 // parabolas, to each dip
)

// NewCoordinateSearch returns one that evaluates its points in s.
func NewCoordinateSearch(s *search.Search) *CoordinateSearch {
	n := min(maxGridPoints, search.DefaultCells/max(s.Dim, 1))
	return &CoordinateSearch{s: s, points: search.NewPoints(n, s.Dim), grid: make([]float64, n), values: make([]float64, n), dips: make([]int, 0, n)}
}

// Axis tries n evenly spaced values of coordinate i, within radius sides of the
// best point's, and looks closer at the deepest dips among them.
func (c *CoordinateSearch) Axis(i, n int, radius float64) {
	s := c.s
	lo, hi := max(s.BestX[i]-radius*s.Side[i], s.Lower[i]), min(s.BestX[i]+radius*s.Side[i], s.Upper[i])
	if s.Integer[i] {
		n = int(min(float64(n), math.Ceil(hi-lo)))
	}
	n = min(n, len(c.points))
	offset := s.Rand.Float64()
	for k, x := range c.points[:n] {
		c.grid[k] = lo + (hi-lo)*((float64(k)+offset)/float64(n))
		copy(x, s.BestX)
		x[i] = c.grid[k]
	}
	here, values := s.BestX[i], c.values[:n]
	s.EvalAll(values, c.points[:n])

	c.dips = c.dips[:0]
	for k := 1; k < n-1; k++ {
		known := c.grid[k-1] < here && here < c.grid[k+1] && values[k] > s.Best
		if values[k] < values[k-1] && values[k] <= values[k+1] && !known {
			c.dips = append(c.dips, k)
		}
	}
	for range min(dipsRefined, len(c.dips)) {
		deepest := 0
		for j, k := range c.dips {
			if values[k] < values[c.dips[deepest]] {
				deepest = j
			}
		}
		c.refine(i, c.dips[deepest])
		c.dips = slices.Delete(c.dips, deepest, deepest+1)
	}
}

// refine fits parabolas to the dip at grid point k while it may yet be the best.
func (c *CoordinateSearch) refine(i, k int) {
	s, x := c.s, c.points[k]
	at, y := [3]float64(c.grid[k-1:]), [3]float64(c.values[k-1:])
	for range maxFits {
		left, right := at[1]-at[0], at[2]-at[1]
		fall, rise := (y[0]-y[1])/left, (y[2]-y[1])/right
		v := at[1] + (fall*right-rise*left)/(2*(fall+rise))
		if inside := at[0] < v && v < at[2] && v != at[1]; !inside {
			return
		}
		x[i] = v
		got := s.Eval(x)
		gain, side := y[1]-got, 0
		if v > at[1] {
			side = 2
		}
		if gain > 0 {
			at[2-side], y[2-side] = at[1], y[1]
			side = 1
		}
		at[side], y[side] = v, got
		if y[1]-s.Best > 2*math.Abs(gain) {
			return
		}
	}
}
