package transport

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
)

// A frame is a change of coordinates that keeps volume, after which a mixture
// describes the first len(bounded) of them. Any others are standard normal.
type frame struct {
	dim     int
	normal  bool   // densities are relative to the standard normal
	bounded []bool // whether each described coordinate lies between 0 and 1
	// origins, unless empty, holds the point at which each periodic coordinate
	// is cut open, and 0 for the others.
	origins []float64
	mirrors []householder
}

func (f *frame) rank() int { return len(f.bounded) }

// enter moves all coordinates of some points into the frame.
func (f *frame) enter(columns [][]float64, s *Scratch) {
	for j, origin := range f.origins {
		rotate(columns[j], -origin)
	}
	for _, h := range f.mirrors {
		h.reflect(columns, s)
	}
}

// leave is the inverse of enter.
func (f *frame) leave(columns [][]float64, s *Scratch) {
	for _, h := range slices.Backward(f.mirrors) {
		h.reflect(columns, s)
	}
	for j, origin := range f.origins {
		rotate(columns[j], origin)
	}
}

// rotate shifts x around a circle of length 1.
func rotate(x []float64, shift float64) {
	if shift == 0 {
		return
	}
	for i, v := range x {
		v += shift
		x[i] = intoUnit(v - math.Floor(v))
	}
}

// describe returns the described coordinates of n points that are in the frame,
// and lends their probits if asked.
func (f *frame) describe(columns [][]float64, n int, probits bool, s *Scratch) points {
	p := points{n, columns[:f.rank()], s.list(f.rank())}
	for j, bounded := range f.bounded {
		if bounded && probits {
			p.probit[j] = s.vector(n)
			simd.FillNormalQuantile(p.probit[j], p.y[j])
		}
	}
	return p
}

// view lends the described coordinates of row-major points.
func (f *frame) view(x []float64, s *Scratch) points {
	n := len(x) / f.dim
	columns := s.columns(x, f.dim, s.upTo(n))
	f.enter(columns, s)
	return f.describe(columns, n, true, s)
}

// confine moves the points that are out of bounds or have overflowed to a legal
// place, and sets their mass to 0.
func (f *frame) confine(y [][]float64, mass []float64) {
	const farthest = 1e100
	for j, bounded := range f.bounded {
		lower, upper := -farthest, farthest
		if bounded {
			lower, upper = aboveZero, belowOne
		}
		for i, v := range y[j] {
			if inside := lower <= v && v <= upper; !inside {
				y[j][i], mass[i] = 0.5, 0
			}
		}
	}
}

// emptiest returns the point of the unit circle that is farthest from the
// weighted values of coordinate j.
func emptiest(x []float64, dim, j int, w []float64) float64 {
	const cells = 64
	var mass [cells]float64
	for i, weight := range w {
		mass[int(x[i*dim+j]*cells)%cells] += weight
	}
	best, least := 0, math.Inf(1)
	for cut := range cells {
		crowding := 0.0
		for cell, m := range mass {
			apart := math.Abs(float64((cell-cut+cells+cells/2)%cells-cells/2) + 0.5)
			crowding += m / (4 + apart*apart)
		}
		if crowding < least {
			best, least = cut, crowding
		}
	}
	return float64(best) / cells
}

// principalMirrors returns reflections that bring to the front each direction
// in which weighted points stand out from the standard normal, by their mean or
// by a large second moment. It reflects the points as it goes.
func principalMirrors(columns [][]float64, w []float64, ess float64, r *rng.Rand, s *Scratch) (mirrors []householder) {
	const most = 24
	for len(columns) > 0 && len(mirrors) < most {
		before := s.mark()
		d := float64(len(columns))
		direction, moment := principalAxis(columns, w, r, s)
		// Noise alone reaches the edge of Marchenko and Pastur's law.
		level := 1.0
		if d > 1 {
			level = max((simd.Dot(squaredNorms(columns, len(w), s), w)-moment)/(d-1), 1)
		}
		if edge := 1 + math.Sqrt(d/ess); moment/level < 1.1*edge*edge+4/math.Sqrt(ess) {
			for j, column := range columns {
				direction[j] = simd.Dot(column, w)
			}
			// Under noise, this is chi-squared with d degrees of freedom.
			if ess*simd.Dot(direction, direction)/level < 2*d+4*math.Sqrt(2*d) {
				s.release(before)
				break
			}
		}
		h := newHouseholder(direction)
		h.reflect(columns, s)
		mirrors, columns = append(mirrors, h), columns[1:]
		s.release(before)
	}
	return mirrors
}

// principalAxis lends the direction of the greatest second moment, by power
// iteration, and returns that moment.
func principalAxis(columns [][]float64, w []float64, r *rng.Rand, s *Scratch) (direction []float64, moment float64) {
	direction = s.vector(len(columns))
	r.FillNorm(direction)
	toUnit(direction)
	for iteration := range 24 {
		before, last := s.mark(), moment
		along := combine(columns, direction, len(w), s)
		simd.Mul(along, along, w)
		for j, column := range columns {
			direction[j] = simd.Dot(column, along)
		}
		s.release(before)
		if moment = toUnit(direction); iteration > 5 && moment-last < 1e-5*moment {
			break
		}
	}
	return direction, moment
}
