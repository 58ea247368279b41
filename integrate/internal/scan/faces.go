package scan

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/domain"
	"github.com/montecarlo/montecarlo/internal/check"
)

// A line meets a face at one point, and the rest of the face may be otherwise: the
// exponent of x^(y−1) depends on y, and only a part of a face may be singular. So the
// decay is also measured at points that are spread over each face.

// A ray runs toward a face, from one of its points.
type ray struct {
	x      []float64 // its deepest point
	weight float64   // the share of the face that it stands for
	values []float64 // at x
	rate   float64
}

// surveyFaces raises the powers of faces that are more singular than their lines
// showed, and counts as an error what is then extrapolated wrongly.
func (s *scanner) surveyFaces() {
	dim := len(s.axes)
	n := int(min(s.Budget/surveyParts, s.Most/2) / int64(4*dim))
	if n = min(n, mostRays); dim < 2 || n < leastRays {
		return
	}
	x, weights := s.facePoints(n)
	for k, l := range s.lines {
		for side := range l.axis.Ends {
			if len(l.nodes) == 0 || l.noise[side].noisy || s.Diverges {
				continue
			}
			if rays := s.oddRays(k, side, x, weights); len(rays) > 0 {
				s.deepen(k, side, rays)
				s.countBeyond(k, side, rays)
			}
		}
	}
}

// facePoints returns a Latin hypercube of weighted points, with a weight for each
// coordinate. They crowd toward the limits, where an exponent has its extremes.
func (s *scanner) facePoints(n int) (x, weights []float64) {
	dim := len(s.axes)
	x, weights = make([]float64, n*dim), make([]float64, n*dim)
	for k, l := range s.lines {
		for i, cell := range s.random.Perm(n) {
			t := (float64(cell) + 0.5) / float64(n)
			v, slope := l.axis.At(t * t * (3 - 2*t))
			x[i*dim+k], _ = l.axis.AtLogOdds(l.axis.LogOdds(v)) // strictly inside
			weights[i*dim+k] = slope * 6 * t * (1 - t)
		}
	}
	return x, weights
}

// reached returns the point that stands for a depth on one side, its true depth, and
// the derivative there.
func (l *line) reached(side int, depth float64) (x, actual, slope float64) {
	x, _ = l.axis.AtLogOdds(float64(2*side-1) * depth)
	at := l.axis.LogOdds(x)
	_, slope = l.axis.AtLogOdds(at)
	return x, math.Abs(at), slope
}

// rayDepth returns the depth of the rays' deepest points: a rung, short of the last digits.
func (l *line) rayDepth(side int) float64 {
	_, most, _ := l.reached(side, ladderDepth)
	return rungStep * (math.Round(most/rungStep) - 2)
}

// descend evaluates rays at a depth, and returns the values and their sizes.
func (s *scanner) descend(k, side int, rays []ray, depth float64) (values, sizes []float64, actual float64) {
	at, actual, slope := s.lines[k].reached(side, depth)
	x := make([]float64, 0, len(rays)*len(s.axes))
	for _, r := range rays {
		x = append(x, r.x...)
		x[len(x)-len(s.axes)+k] = at
	}
	values, sizes = s.evaluate(x), make([]float64, len(rays))
	for i := range len(values) / s.Width {
		sizes[i] = magnitude(values[i*s.Width:][:s.Width]) * slope
	}
	return values, sizes, actual
}

// oddRays returns the rays along which the mass follows a power law that is not the
// line's, if either law is singular.
func (s *scanner) oddRays(k, side int, x, weights []float64) []ray {
	l, dim := s.lines[k], len(s.axes)
	depth := l.rayDepth(side)
	if depth < deep+rayStep {
		return nil
	}
	rays := make([]ray, len(x)/dim)
	for i := range rays {
		rays[i] = ray{x: x[i*dim:][:dim], weight: 1 / float64(len(rays))}
		for axis, w := range weights[i*dim:][:dim] {
			if axis != k {
				rays[i].weight *= w
			}
		}
	}
	sign := float64(2*side - 1)
	own := rate(&l.nodes[l.nearest(sign*(depth-rayStep))], &l.nodes[l.nearest(sign*depth)])
	values, last, lastDepth := s.descend(k, side, rays, depth)
	if slices.Max(last) == 0 {
		return nil
	}
	_, middle, middleDepth := s.descend(k, side, rays, depth-rayStep)
	var odd []ray
	var sizes []float64
	for i, r := range rays {
		r.rate = math.Log(middle[i]/last[i]) / (lastDepth - middleDepth)
		same, singular := math.Abs(r.rate-own) < sameRate, r.rate < weakRate || l.axis.Ends[side].Rate > 0
		if !same && singular && r.rate >= leastRate && check.Finite(r.rate) {
			r.values = values[i*s.Width:][:s.Width]
			odd, sizes = append(odd, r), append(sizes, middle[i])
		}
	}
	_, first, firstDepth := s.descend(k, side, odd, depth-2*rayStep)
	rays = rays[:0]
	for i, r := range odd {
		if math.Abs(math.Log(first[i]/sizes[i])/(middleDepth-firstDepth)-r.rate) < noiseGap {
			rays = append(rays, r)
		}
	}
	return rays
}

// deepen gives an end the power that its slowest ray calls for, and lets points go as
// deep as that ray has mass, if its power law holds so far.
func (s *scanner) deepen(k, side int, rays []ray) {
	l := s.lines[k]
	slowest := slices.MinFunc(rays, func(a, b ray) int { return cmp.Compare(a.rate, b.rate) })
	end := &l.axis.Ends[side]
	if len(s.axes) <= maxUnevenDim && !l.keepsPlain {
		l.axis.Extra[side] = max(l.axis.Extra[side], power(slowest.rate, len(s.axes))-1)
	}
	// Twice as deep, since the face may have slower parts than any ray met.
	from, depth := l.rayDepth(side), min(2*ladderDepth/slowest.rate, l.maxDepth)
	if l.axis.Plain() || depth <= end.Depth {
		return
	}
	_, _, slope := l.reached(side, from)
	_, sizes, actual := s.descend(k, side, []ray{slowest}, depth)
	if math.Abs(math.Log(magnitude(slowest.values)*slope/sizes[0])/(actual-from)-slowest.rate) < regularGap {
		end.Depth = max(end.Depth, actual)
	}
}

// countBeyond adds up the gap between the rays' mass beyond an end's depth and the mass
// that the end's rate makes of it.
func (s *scanner) countBeyond(k, side int, rays []ray) {
	l := s.lines[k]
	end := l.axis.Ends[side]
	if l.axis.Plain() {
		end = domain.End{Depth: ladderDepth}
	}
	_, from, slope := l.reached(side, l.rayDepth(side))
	_, to, _ := l.reached(side, cmp.Or(end.Depth, domain.MaxDepth))
	if s.Beyond == nil {
		s.Beyond = make([]float64, s.Width)
	}
	for _, r := range rays {
		share := r.weight * slope * math.Exp(-r.rate*(to-from)) * math.Abs(1/r.rate-1/cmp.Or(end.Rate, 1))
		for c, v := range r.values {
			if mass := math.Abs(v) * share; check.Finite(mass) {
				s.Beyond[c] += mass
			}
		}
	}
}
