package smc

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/rng"
)

// A survey is draws from a prior, by which its support is found.
type survey struct {
	prior montecarlo.Distribution
	x     []float64 // row-major
	point []float64
}

// surveyPrior returns a chart for the prior. It makes no call of the likelihood.
func surveyPrior(prior montecarlo.Distribution, r *rng.Rand, opt *Options) (chart, error) {
	const draws = 512
	dim := prior.Dim()
	s := survey{prior, make([]float64, 0, draws*dim), make([]float64, dim)}
	var refused []float64
	for range draws {
		prior.Sample(r, s.point)
		// A very wide prior may overflow now and then, or underflow onto a pole.
		if !check.AllFinite(s.point) || !check.Finite(prior.LogProb(s.point)) {
			refused = slices.Clone(s.point)
			continue
		}
		if opt.Bounds.Dim() > 0 && !opt.Bounds.Contains(s.point) {
			return nil, pkg.Invalid("the prior drew %v, which is outside Bounds", s.point)
		}
		s.x = append(s.x, s.point...)
	}
	if len(s.x) < draws*dim/4 {
		return nil, pkg.NotFinite("the prior's LogProb is %v at its own draw %v", prior.LogProb(refused), refused)
	}
	box := opt.Bounds
	if box.Dim() == 0 {
		box = montecarlo.Cube(dim, 0, 0)
		for j := range dim {
			box.Lower[j], box.Upper[j] = s.limit(j, -1), s.limit(j, 1)
		}
	}
	c, err := newChart(s.x, box, opt)
	if err == nil && !s.hasVolume(c, r) {
		err = pkg.Invalid("the prior has no density in %d dimensions: it is discrete, or its parameters are tied, "+
			"as the parts of a simplex are (leave one of them out)", dim)
	}
	return c, err
}

// allows reports whether the prior is positive at a draw with coordinate j changed.
func (s *survey) allows(draw []float64, j int, value float64) bool {
	copy(s.point, draw)
	s.point[j] = value
	return s.prior.LogProb(s.point) > math.Inf(-1)
}

// limit returns where the prior ends along coordinate j in the direction sign. It
// is infinite unless that is near the draws, and the same for all of them.
func (s *survey) limit(j int, sign float64) float64 {
	const reach, compared = 4, 32 // widths of the draws; draws
	dim, none := len(s.point), math.Inf(int(sign))
	farthest, nearest := s.x[:dim], s.x[j]
	for draw := range slices.Chunk(s.x, dim) {
		if sign*draw[j] > sign*farthest[j] {
			farthest = draw
		}
		if sign*draw[j] < sign*nearest {
			nearest = draw[j]
		}
	}
	inside := farthest[j]
	outside := inside + reach*(inside-nearest)
	if !check.Finite(outside) || s.allows(farthest, j, outside) {
		return none
	}
	for range 128 {
		if middle := inside/2 + outside/2; s.allows(farthest, j, middle) {
			inside = middle
		} else {
			outside = middle
		}
	}
	// The limit of an ordered or otherwise tied parameter moves with the others.
	for draw := range slices.Chunk(s.x[:compared*dim], dim) {
		if s.allows(draw, j, outside) || !s.allows(draw, j, inside) {
			return none
		}
	}
	if min(inside, outside) <= 0 && max(inside, outside) >= 0 {
		return 0
	}
	return inside
}

// hasVolume reports whether the prior is positive close around any of its draws.
func (s *survey) hasVolume(c chart, r *rng.Rand) bool {
	for draw := range slices.Chunk(s.x, len(c)) {
		c.toCoordinates(s.point, draw)
		for j := range s.point {
			s.point[j] += 1e-3 * r.NormFloat64()
		}
		if c.toParameters(s.point, s.point) > math.Inf(-1) && s.prior.LogProb(s.point) > math.Inf(-1) {
			return true
		}
	}
	return false
}

// A reference is the prior in the coordinates of a chart, for one goroutine. A
// nil prior is flat, and cannot be sampled.
type reference struct {
	prior montecarlo.Distribution
	chart chart
	x     []float64 // the parameters at which LogProb was last called
}

func (r *reference) Dim() int { return len(r.chart) }

func (r *reference) Sample(random *rng.Rand, y []float64) {
	r.prior.Sample(random, y)
	r.chart.toCoordinates(y, y)
}

// LogProb is -Inf wherever the prior's is not finite.
func (r *reference) LogProb(y []float64) float64 {
	logProb := r.chart.toParameters(r.x, y)
	if r.prior != nil && check.Finite(logProb) {
		logProb += r.prior.LogProb(r.x)
	}
	if !check.Finite(logProb) {
		return math.Inf(-1)
	}
	return logProb
}
