package form

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/numeric"
)

// A quadratic models a margin as a sum of one term for each score, as it is for a sum
// of independent loads. Among many inputs, slight curvatures add up to put the failures
// far from the design point.
type quadratic struct {
	constant          float64
	linear, curvature []float64 // the term is linear·z + curvature·z²/2
}

func (q *quadratic) term(i int, z float64) float64 {
	return float64(z * (q.linear[i] + float64(q.curvature[i]*z/2)))
}

// foresees reports whether p has a model that comes close to the margin of a failure.
func (p Point) foresees(z []float64, margin float64) bool {
	const near = 0.1
	q := p.model
	if q == nil {
		return false
	}
	sum := q.constant
	for i, v := range z {
		sum += q.term(i, v)
	}
	return math.Abs(margin/p.slope-sum) < -near*sum
}

// shaped gives a design point its model, unless the margin is flat there.
func (s *Survey) shaped(p Point) Point {
	if p.slope == 0 || p.isCorner() || s.isFlat(p) {
		return p
	}
	// The centre is deep enough for every step from it to fail.
	const step = 0.3
	centre := scaled(p.normal, p.distance+1.2*step)
	margin, up, okUp := s.steps(centre, step)
	_, down, okDown := s.steps(centre, -step)
	if !okUp || !okDown {
		return p
	}
	q := &quadratic{margin / p.slope, make([]float64, s.dim), make([]float64, s.dim)}
	for i, z := range centre {
		gradient := (up[i] - down[i]) / p.slope / (2 * step)
		q.curvature[i] = ((up[i] - margin) + (down[i] - margin)) / p.slope / (step * step)
		q.linear[i] = gradient - float64(q.curvature[i]*z)
		q.constant += float64(z * (float64(q.curvature[i]*z/2) - gradient))
	}
	if p.model = q; s.latestWasApart {
		p.tilt = s.profile(p)
	}
	return p
}

// isCorner reports whether planes at a wide angle meet at p. The margin has a kink there.
func (p Point) isCorner() bool {
	const wide = 0.8 // a cosine
	return len(p.walls) > 1 && p.multipliers[1] > 0 && numeric.Dot(p.walls[0].normal, p.walls[1].normal) < wide
}

// isFlat reports whether the margin is near 0 at typical points of the plane.
func (s *Survey) isFlat(p Point) bool {
	const probes, near = 4, 0.05
	points := make([]float64, probes*s.dim)
	s.rand.FillNorm(points)
	for z := range slices.Chunk(points, s.dim) {
		addScaled(z, p.distance-numeric.Dot(p.normal, z), p.normal)
	}
	margins, _ := s.margins(points)
	return !slices.ContainsFunc(margins, func(m float64) bool { return !(math.Abs(m) < near*p.slope) })
}

// tilted returns the normal density that is in proportion to the standard one times
// exp(−λ·margin), for the λ at which the margin's mean is 0: the saddle point.
func (q *quadratic) tilted() (mean, scale []float64, ok bool) {
	// A score that the margin pulls both ways would have no variance at all.
	const widest = 5.0
	mean, scale = make([]float64, len(q.linear)), make([]float64, len(q.linear))
	ok = findTilt(func(lambda float64) float64 {
		sum := q.constant
		for i, c := range q.curvature {
			variance := 1 / max(1+float64(lambda*c), 1/(widest*widest))
			mean[i], scale[i] = -lambda*q.linear[i]*variance, math.Sqrt(variance)
			sum += float64(q.linear[i]*mean[i]) + float64(c*(float64(mean[i]*mean[i])+variance)/2)
		}
		return sum
	})
	return mean, scale, ok
}

// findTilt calls meanMargin, last of all with the λ at which it is 0. It reports false if
// there is none.
func findTilt(meanMargin func(lambda float64) float64) bool {
	const greatest, halvings = 1000.0, 24
	lo, hi := 0.0, greatest
	if !(meanMargin(lo) > 0 && meanMargin(hi) < 0) {
		return false
	}
	for range halvings {
		if middle := (lo + hi) / 2; meanMargin(middle) > 0 {
			lo = middle
		} else {
			hi = middle
		}
	}
	return true
}
