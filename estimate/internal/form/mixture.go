package form

import (
	"math"
	"slices"
	"sort"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/internal/transport"
)

// A Mixture draws weighted points, from a trained map and from about design points.
// Each weight allows for all of them, by Veach's balance heuristic, so the mixture
// is never much worse than the best of its parts, for any way to fail.
type Mixture struct {
	trained    *transport.Map
	components []component
	shares     []float64 // the components', and last the map's
}

// NewMixture gives each design point some components. One lies just beyond its planes,
// and is nearly exact if the margin is made of them (Owen, Maximov and Chertkov,
// "Importance sampling the union of rare events", 2019). Two are normals about it, which
// allow for some curvature. The rest are the saddle points of any models of the margin.
func NewMixture(trained *transport.Map, points []Point) *Mixture {
	// These are the shares of the map, of the design points by their chances and evenly,
	// and of a normal about the origin. It reaches every way to fail in a few dimensions.
	const mapShare, chanceShare, evenShare, originShare = 0.3, 0.45, 0.15, 0.1
	m, dim := &Mixture{trained: trained}, float64(trained.Dim())
	unit := slices.Repeat([]float64{1}, trained.Dim())
	// This spread costs about the same share of the efficiency in any dimension.
	wide := scaled(unit, math.Sqrt(1+3/math.Sqrt(dim)))
	chance, nearest := 0.0, math.Inf(1)
	for _, p := range points {
		chance, nearest = chance+normalTail(p.distance), min(nearest, p.distance)
	}
	add := func(share float64, parts ...component) {
		m.components = append(m.components, parts...)
		m.shares = append(m.shares, slices.Repeat([]float64{share / float64(len(parts))}, len(parts))...)
	}
	for _, p := range points {
		centre := scaled(p.normal, p.distance)
		own := []component{newCorner(p.walls, p.multipliers), newNormal(centre, unit), newNormal(centre, wide)}
		if p.model != nil {
			if mean, scale, ok := p.model.tilted(); ok {
				own = append(own, newNormal(mean, scale))
			}
		}
		if p.tilt != nil {
			own = append(own, component{histogram: p.tilt})
		}
		add(evenShare/float64(len(points))+chanceShare*normalTail(p.distance)/chance, own...)
	}
	if len(points) > 0 {
		add(originShare, newNormal(make([]float64, len(unit)), scaled(unit, math.Sqrt(1+nearest*nearest/dim))))
	}
	m.shares = append(m.shares, mapShare)
	m.shares = scaled(m.shares, 1/numeric.Sum(m.shares))
	return m
}

// Scratch is the working memory of one goroutine. Its zero value is ready for use.
type Scratch struct {
	transport              transport.Scratch
	cube, own, logs, edges []float64
	fromMap                []int
}

// Draw takes row-major points of the open unit cube, with one coordinate more than
// the space has, and sets z to their images. For each it sets a number that
// LogWeights needs.
func (m *Mixture) Draw(z, logFactor, cube []float64, s *Scratch) {
	dim := m.trained.Dim()
	s.cube, s.fromMap, s.edges = s.cube[:0], s.fromMap[:0], append(s.edges[:0], 0)
	for k, share := range m.shares[:len(m.components)] {
		s.edges = append(s.edges, s.edges[k]+share)
	}
	for i := range logFactor {
		p := cube[i*(dim+1):][:dim+1]
		k := sort.SearchFloat64s(s.edges, p[0]) - 1
		// What is left of the first coordinate is again uniform.
		u := min(max((p[0]-s.edges[k])/m.shares[k], 0x1p-53), 1-0x1p-53)
		if logFactor[i] = 0; k == len(m.components) {
			s.cube, s.fromMap = append(append(s.cube, u), p[1:dim]...), append(s.fromMap, i)
			continue
		}
		simd.FillNormalQuantile(z[i*dim:][:dim], p[1:])
		m.components[k].draw(z[i*dim:][:dim], u)
	}
	// The map's own weights are not quite the inverse of its density, since it gives its
	// strata shares that differ from their weights. The factor makes up for that.
	n := len(s.fromMap)
	s.own = slices.Grow(s.own[:0], 2*n)[:2*n]
	m.trained.Transform(s.cube, s.own[:n], &s.transport)
	m.trained.LogRatio(s.cube, s.own[n:], &s.transport)
	for at, i := range s.fromMap {
		copy(z[i*dim:][:dim], s.cube[at*dim:])
		if logFactor[i] = s.own[at] + s.own[n+at]; !check.Finite(logFactor[i]) {
			logFactor[i] = math.Inf(-1)
		}
	}
}

// LogWeights turns the numbers that Draw set, for any of its points, into the
// logarithms of their weights. The mean of a function times the weight is then its
// expectation for standard normal scores.
func (m *Mixture) LogWeights(logFactor, z []float64, s *Scratch) {
	m.eachPoint(z, s, func(i int, _ []float64, logTotal float64) { logFactor[i] -= logTotal })
}

// eachPoint gives for each point the parts' densities over the mixture's, and the
// logarithm of that over the standard normal's.
func (m *Mixture) eachPoint(z []float64, s *Scratch, yield func(i int, ratios []float64, logTotal float64)) {
	dim := m.trained.Dim()
	s.own, s.logs = slices.Grow(s.own[:0], len(z)/dim)[:len(z)/dim], slices.Grow(s.logs[:0], len(m.shares))[:len(m.shares)]
	m.trained.LogRatio(z, s.own, &s.transport)
	for i, trained := range s.own {
		for k := range m.components {
			s.logs[k] = m.components[k].logRatio(z[i*dim:][:dim])
		}
		s.logs[len(m.components)] = trained
		largest := slices.Max(s.logs)
		for k := range s.logs {
			s.logs[k] -= largest
		}
		simd.FillExp(s.logs, s.logs)
		total := numeric.Dot(m.shares, s.logs)
		for k := range s.logs {
			s.logs[k] /= total
		}
		yield(i, s.logs, largest+simd.Log(total))
	}
}

// tune sets the shares that would have given some failures, which have these weights
// among n draws, the least variance (He and Owen, "Optimal mixture weights in multiple
// importance sampling", 2014). Each part keeps some of its old share, since the
// draws may have missed what it is for. It returns the effective share of the
// draws that it foresees.
func (m *Mixture) tune(z, weights []float64, n int) (efficiency float64) {
	const steps, kept = 30, 0.3
	// A point adds its cost, over its ratios' mean by the new shares, to the second moment.
	var ratios []float64
	costs, total := make([]float64, len(weights)), numeric.Sum(weights)
	m.eachPoint(z, new(Scratch), func(i int, own []float64, logTotal float64) {
		ratios, costs[i] = append(ratios, own...), weights[i]/total*(simd.Exp(-logTotal)/total)
	})
	shares, gains := slices.Clone(m.shares), make([]float64, len(m.shares))
	secondMoment := func() (sum float64) {
		clear(gains)
		for i, cost := range costs {
			own := ratios[i*len(shares):][:len(shares)]
			mean := numeric.Dot(shares, own)
			sum += cost / mean
			addScaled(gains, cost/mean/mean, own)
		}
		return sum
	}
	for range steps {
		secondMoment()
		for k, gain := range gains {
			gains[k] = shares[k] * math.Sqrt(gain)
		}
		sum := numeric.Sum(gains)
		if !(sum > 0) || !check.Finite(sum) {
			return 0
		}
		for k, gain := range gains {
			shares[k] = max(gain/sum, kept*m.shares[k])
		}
		shares = scaled(shares, 1/numeric.Sum(shares))
	}
	m.shares = shares
	return 1 / (secondMoment() * float64(n))
}

// Code saves the mixture, or loads it into a zero one.
func (m *Mixture) Code(c *checkpoint.Codec, dim int) {
	if c.Loading() {
		m.trained = new(transport.Map)
	}
	m.trained.Code(c)
	checkpoint.Slice(c, &m.components, func(p *component) { p.code(c, dim) })
	checkpoint.Slice(c, &m.shares, c.Float)
	c.Check(m.trained.Dim() == dim && len(m.shares) == len(m.components)+1 && slices.Min(m.shares) > 0 &&
		math.Abs(numeric.Sum(m.shares)-1) < 1e-9, "the mixture is impossible")
}
