package search

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

const (
	// maxRemembered bounds the points of a grid whose values are kept. All are
	// forgotten when there are more.
	maxRemembered = 1 << 20
	// For every maxRepeats known points that a method asks for in a row, one new
	// point is evaluated, so that a method that has settled still uses up its budget.
	maxRepeats = 32
	// A random walk to a new point has at most maxWalk steps, whose length
	// doubles after every stepsPerDoubling.
	maxWalk, stepsPerDoubling = 64, 4
)

// A grid remembers the values of points whose coordinates are all integers.
type grid struct {
	size    uint64 // the number of points, or 0 if they are too many to number
	values  map[uint64]float64
	keys    []uint64 // in order of evaluation
	repeats int
	cursor  uint64 // every point with a lower number is known

	fresh       [][]float64
	freshValues []float64
	spare       [][]float64 // for the points that the method did not ask for
	single      [1]float64
}

func newGrid(sp *Space) *grid {
	if sp.Dim == 0 || sp.version1 || slices.Contains(sp.Integer, false) {
		return nil
	}
	g, size := &grid{values: map[uint64]float64{}}, 1.0
	for i := range sp.Dim {
		size *= sp.wholeNumbers(i)
	}
	if size < 1<<53 {
		g.size = uint64(size)
	}
	return g
}

func (sp *Space) wholeNumbers(i int) float64 {
	return math.Round(sp.Upper[i]) - math.Round(sp.Lower[i]) + 1
}

// key returns the number of the point that x rounds to, or else a hash of it.
func (s *Search) key(x []float64) (k uint64) {
	if s.grid.size == 0 {
		return hashPoint(s.Expand(s.lent[0], x))
	}
	for i, v := range x {
		k = k*uint64(s.wholeNumbers(i)) + uint64(math.Round(v)-math.Round(s.Lower[i]))
	}
	return k
}

func (s *Search) known(x []float64) bool {
	_, ok := s.grid.values[s.key(x)]
	return ok
}

// evalOnGrid is EvalAll that calls the function only at new points.
func (s *Search) evalOnGrid(values []float64, points [][]float64) {
	g := s.grid
	if s.allow(values[:len(points)]) == 0 {
		return
	}
	if len(g.keys) >= maxRemembered {
		clear(g.values)
		g.keys, g.cursor = g.keys[:0], 0
	}
	g.fresh = g.fresh[:0]
	for _, x := range points {
		if g.repeats++; !s.known(x) {
			g.repeats = 0
			s.enlist(x)
		}
	}
	for n := 0; g.repeats >= maxRepeats && !g.exhausted(); n++ {
		if n == len(g.spare) {
			g.spare = append(g.spare, make([]float64, s.Dim))
		}
		s.findUnknown(g.spare[n], points[n%len(points)])
		s.enlist(g.spare[n])
		g.repeats -= maxRepeats
	}
	g.freshValues = slices.Grow(g.freshValues[:0], len(g.fresh))[:len(g.fresh)]
	s.evalEach(g.freshValues, g.fresh)
	for i, k := range g.keys[len(g.keys)-len(g.fresh):] {
		g.values[k] = g.freshValues[i]
	}
	for i, x := range points {
		if y, ok := g.values[s.key(x)]; ok {
			values[i] = y
		}
	}
	if g.exhausted() && (s.Stop == "" || s.Stop == montecarlo.StopBudget) {
		s.Stop = StopExhausted
	}
}

func (g *grid) exhausted() bool { return g.size > 0 && uint64(len(g.values)) == g.size }

// enlist adds x to the points to evaluate, if the budget allows.
func (s *Search) enlist(x []float64) {
	if g := s.grid; int64(len(g.fresh)) < s.Remaining() {
		k := s.key(x)
		g.fresh, g.keys, g.values[k] = append(g.fresh, x), append(g.keys, k), infinity
	}
}

// findUnknown sets x to a new point: one near from, or failing that the first.
// It may fail only among numbers too large to be counted one by one.
func (s *Search) findUnknown(x, from []float64) {
	copy(x, from)
	for step := range maxWalk {
		i, reach := s.Rand.IntN(s.Dim), 1<<(step/stepsPerDoubling)
		x[i] = min(max(math.Round(x[i])+float64((1+s.Rand.IntN(reach))*(2*s.Rand.IntN(2)-1)), s.Lower[i]), s.Upper[i])
		if !s.known(x) {
			return
		}
	}
	g := s.grid
	for ; g.cursor < g.size; g.cursor++ {
		if _, ok := g.values[g.cursor]; !ok {
			for i, k := s.Dim-1, g.cursor; i >= 0; i-- {
				n := uint64(s.wholeNumbers(i))
				x[i], k = math.Round(s.Lower[i])+float64(k%n), k/n
			}
			return
		}
	}
}

func (g *grid) code(c *checkpoint.Codec) {
	c.Int(&g.repeats, 0, math.MaxInt32)
	checkpoint.Slice(c, &g.keys, func(k *uint64) {
		c.Uint64(k)
		y := g.values[*k]
		c.Float(&y)
		g.values[*k] = y
	})
}
