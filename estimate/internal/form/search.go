package form

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/numeric"
)

// A plane fails where the dot product with its unit normal exceeds its distance.
type plane struct {
	normal   []float64
	distance float64
}

// A Point is a design point: the foot of a plane that touches the failures there.
type Point struct {
	plane
	// It is the nearest point beyond these planes, and the sum of their normals times
	// the multipliers. There are several at a corner.
	walls       []plane
	multipliers []float64
	slope       float64    // of the margin across the plane; 0 if it only jumps
	model       *quadratic // nil if the margin is flat, or has no shape to be found
	tilt        *histogram // the saddle point of its profile, or nil
}

const (
	// mostCuts bounds the gradients of one search.
	mostCuts = 8
	// resolution is how closely bisection finds the edge of the failures.
	resolution = 0.03
	// fineStep is for finite differences.
	fineStep = 1e-3
)

// reaches are the multiples of a candidate design point that are tried for failure.
// It is the design point if the first is safe and the second fails.
var reaches = [...]float64{0.985, 1.015, 1.08, 1.25, 1.6}

// search looks for the design point of the region that holds a failing point.
//
// It is Veinott's supporting hyperplane method (1967): each step finds the edge of the
// region between a failing point and the candidate, and takes as the next candidate
// the nearest point that is beyond all the tangent planes so far. That ends in a few
// steps at a corner, where several conditions must fail together. If the candidate
// is too far, the region is not convex, and dropping the old planes makes the step
// that of Hasofer, Lind, Rackwitz and Fiessler.
func (s *Survey) search(start []float64) (best Point, ok bool) {
	inside, candidate := start, make([]float64, s.dim)
	var cuts []plane
	for range mostCuts {
		inner, edge, outer := s.edge(inside, candidate)
		cut, slope := s.tangent(inner)
		if slope == 0 {
			cut = s.tangentByRays(edge)
		} else if numeric.Dot(cut.normal, candidate) > cut.distance-resolution {
			// This plane does not explain why the candidate is safe. A kink lies in between.
			cut, slope = s.tangent(outer)
		}
		if cut.normal == nil {
			break
		}
		cuts = append(cuts, cut)
		next := nearestBeyond(cuts)
		next.slope, candidate = slope, scaled(next.normal, next.distance)
		if !(next.distance > 0 && next.distance < farthest*2) {
			break
		}
		best, ok = next, true
		var ray []float64
		for _, reach := range reaches {
			ray = append(ray, scaled(candidate, reach)...)
		}
		margins, _ := s.margins(ray)
		first := slices.IndexFunc(margins, func(m float64) bool { return m < 0 })
		if first == 1 || s.budget == 0 {
			break
		}
		if first >= 0 {
			inside = ray[first*s.dim:][:s.dim]
		}
		if first == 0 {
			s.explained, cuts, candidate = append(s.explained, next.walls), cuts[:0], make([]float64, s.dim)
		}
	}
	if ok {
		s.explained = append(s.explained, best.walls)
	}
	return best, ok
}

// edge returns the point where the way from a failing point to a safe one turns safe,
// and a point a little to each side. The inner one is the better for a gradient, since on
// the safe side the margin may be that of another way to fail.
func (s *Survey) edge(failing, safe []float64) (inner, edge, outer []float64) {
	way := slices.Clone(safe)
	addScaled(way, -1, failing)
	at := func(t float64) []float64 { return addScaled(slices.Clone(failing), t, way) }
	lo, hi, step := 0.0, 1.0, resolution/norm(way)
	for hi-lo > step {
		middle := (lo + hi) / 2
		margins, ok := s.margins(at(middle))
		if !ok {
			break
		}
		if margins[0] < 0 {
			lo = middle
		} else {
			hi = middle
		}
	}
	return at(max(lo-step, 0)), at((lo + hi) / 2), at(hi + step)
}

// neighbours returns z with each coordinate in turn moved by step, and then z itself.
func (s *Survey) neighbours(z []float64, step float64) []float64 {
	points := slices.Repeat(z, s.dim+1)
	for i := range s.dim {
		points[i*s.dim+i] += step
	}
	return points
}

// steps returns the margin at z and at its neighbours, if all are finite.
func (s *Survey) steps(z []float64, step float64) (margin float64, moved []float64, ok bool) {
	margins, ok := s.margins(s.neighbours(z, step))
	if !ok || !check.AllFinite(margins) {
		return 0, nil, false
	}
	return margins[s.dim], margins[:s.dim], true
}

// tangent returns the plane where the margin's linear approximation at z is 0, and its
// slope, which is 0 if there is none.
func (s *Survey) tangent(z []float64) (p plane, slope float64) {
	margin, moved, ok := s.steps(z, fineStep)
	if !ok {
		return plane{}, 0
	}
	fall := make([]float64, s.dim)
	for i, v := range moved {
		fall[i] = (margin - v) / fineStep
	}
	if p = footOf(fall); p.distance == 0 || !check.Finite(p.distance) {
		return plane{}, 0
	}
	return plane{p.normal, numeric.Dot(p.normal, z) + margin/p.distance}, p.distance
}

// tangentByRays is for a margin that has no slope, because it is rounded or only says yes
// or no. It finds by bisection where the rays through z, which is on the edge, and through
// its neighbours cross the edge, and returns the plane through the crossings.
func (s *Survey) tangentByRays(z []float64) plane {
	const step, widest, halvings = 0.7, 0.4, 10
	// A neighbour is depth times as far as its ray's crossing. For a plane, that is linear.
	neighbours, depths := s.neighbours(z, step), slices.Repeat([]float64{1}, s.dim+1)
	for k := range halvings {
		points := make([]float64, 0, len(neighbours))
		for i, v := range neighbours {
			points = append(points, v/depths[i/s.dim])
		}
		margins, ok := s.margins(points)
		if !ok {
			return plane{}
		}
		for i, margin := range margins {
			if change := math.Ldexp(widest, -k-1); margin < 0 {
				depths[i] += change
			} else {
				depths[i] -= change
			}
		}
	}
	p := footOf(addScaled(depths[:s.dim], -depths[s.dim], slices.Repeat([]float64{1}, s.dim)))
	if p.distance == 0 {
		return plane{}
	}
	return plane{p.normal, numeric.Dot(p.normal, z) / depths[s.dim]}
}

// nearestBeyond returns the point nearest to the origin that is beyond all the planes,
// by Hildreth's ascent on their multipliers.
func nearestBeyond(planes []plane) Point {
	const sweeps = 200
	z, multipliers, order := make([]float64, len(planes[0].normal)), make([]float64, len(planes)), make([]int, len(planes))
	for range min(sweeps, sweeps*(len(planes)-1)+1) {
		for k, p := range planes {
			change := max(p.distance-numeric.Dot(p.normal, z), -multipliers[k])
			multipliers[k], order[k] = multipliers[k]+change, k
			addScaled(z, change, p.normal)
		}
	}
	nearest := Point{plane: footOf(z)}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(multipliers[b], multipliers[a]) })
	for _, k := range order {
		nearest.walls, nearest.multipliers = append(nearest.walls, planes[k]), append(nearest.multipliers, multipliers[k])
	}
	return nearest
}

// footOf returns the plane whose nearest point to the origin is z.
func footOf(z []float64) plane {
	length := norm(z)
	normal := make([]float64, len(z))
	for i, v := range z {
		normal[i] = v / length
	}
	return plane{normal, length}
}

// norm holds at any scale, since a margin may have any units.
func norm(z []float64) float64 {
	largest, sum := max(slices.Max(z), -slices.Min(z)), 0.0
	if largest == 0 {
		return 0
	}
	for _, v := range z {
		sum += float64(v / largest * (v / largest))
	}
	return largest * math.Sqrt(sum)
}

func scaled(z []float64, factor float64) []float64 {
	return addScaled(make([]float64, len(z)), factor, z)
}

func addScaled(dst []float64, factor float64, z []float64) []float64 {
	for i, v := range z[:len(dst)] {
		dst[i] += float64(factor * v)
	}
	return dst
}
