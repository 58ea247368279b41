package transport

import (
	"cmp"
	"slices"

	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
)

// Modes sorts weighted row-major points into separate regions. It returns the
// region of each point, numbered from the heaviest, and how many there are.
//
// It fits a mixture of normals, and joins those that overlap. Two equal normals
// are apart from about five deviations on. In many dimensions, it looks only at
// the directions in which the points stand out from the standard normal.
func Modes(x, weights []float64, dim int) (labels []int, count int) {
	f, all := unlabelled(weights)
	if all.w == nil {
		return make([]int, len(weights)), 0
	}
	s, n := f.Scratch, len(weights)
	columns := s.columns(x, dim, s.upTo(n))
	if dim > 32 {
		columns = columns[:max(len(principalMirrors(columns, all.w, all.ess, f.rand, s)), 1)]
	}
	all.points = points{n, columns, s.list(len(columns))}
	return f.regions(&all, nil)
}

// Modes is like the function Modes, for points of the map's own target. It starts
// from the map's components, and knows of periodic coordinates.
func (m *Map) Modes(x, weights []float64) (labels []int, count int) {
	f, all := unlabelled(weights)
	if all.w == nil || len(m.components) == 0 {
		return Modes(x, weights, m.dim)
	}
	if len(m.components) == 1 && m.tail < 2*closeEnough && m.components[0].connected() {
		return make([]int, len(weights)), 1
	}
	all.points = m.view(x, f.Scratch)
	return f.regions(&all, m.components)
}

// connected reports whether c is sure to cover one region. Without splines it is
// a continuous image of a normal, and only a spline's flat stretch opens a gap.
func (c *component) connected() bool {
	const deepest = 3 // the most that a slope may fall below those on both its sides
	dips := func(h *spline) bool {
		for j := 1; h != nil && j < len(h.slopes)-1; j++ {
			if deepest*h.slopes[j] < min(slices.Max(h.slopes[:j]), slices.Max(h.slopes[j+1:])) {
				return true
			}
		}
		return false
	}
	return c.radial == nil && !slices.ContainsFunc(c.rows, func(r row) bool { return dips(r.shape) })
}

// unlabelled returns a fitter, and a sample that lacks only its points. That has
// no weights unless some are positive.
func unlabelled(weights []float64) (fitter, sample) {
	f, total := fitter{Scratch: new(Scratch), rand: rng.New(0), lightest: 1e-9, most: mostComponents}, simd.Sum(weights)
	if !(total > 0) {
		return f, sample{}
	}
	all := sample{w: f.vector(len(weights)), repeats: f.filled(len(weights), 1), mass: 1}
	simd.ScaleShift(all.w, weights, 1/total, 0)
	all.ess = effectiveSize(all.w, all.repeats, f.Scratch)
	return f, all
}

// regions labels the points, starting from the given components if there are any.
func (f *fitter) regions(all *sample, start []*component) (labels []int, count int) {
	size := searchSize(len(all.y))
	some := all.part(f.filled(all.n, 1), size*(2+len(start)/2), f.rand, f.Scratch)
	shares := append(f.list(1)[:0], f.filled(some.n, 1))
	if len(start) > 1 {
		shares, _ = responsibilities(start, some.points, f.Scratch)
	}
	components := f.mixture(&some, f.split(&some, shares, plainNormal), plainNormal, size)
	shares, _ = responsibilities(components, some.points, f.Scratch)
	group := f.connect(some.w, shares)
	if slices.Min(group) == slices.Max(group) {
		return make([]int, all.n), 1
	}
	labels = f.likeliest(components, all.points)
	masses := f.zeros(len(shares))
	for i, k := range labels {
		labels[i] = group[k]
		masses[labels[i]] += all.w[i]
	}
	order := f.upTo(len(shares))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(masses[b], masses[a]) })
	for rank, k := range order {
		if masses[k] > 0 {
			group[k], count = rank, count+1
		} else {
			group[k] = 0
		}
	}
	for i, k := range labels {
		labels[i] = group[k]
	}
	return labels, count
}

// likeliest returns the component that has the largest share of each point.
func (f *fitter) likeliest(components []*component, p points) []int {
	best, most := make([]int, p.n), f.filled(p.n, negInf)
	for k, c := range components {
		before := f.mark()
		for i, v := range c.logDensity(p, f.Scratch) {
			if v > most[i] {
				best[i], most[i] = k, v
			}
		}
		f.release(before)
	}
	return best
}
