package transport

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

// Code saves or loads the map. Its layout is part of that of every file that
// holds a map, so a change here needs a new layout for each of those.
func (m *Map) Code(c *checkpoint.Codec) {
	m.code(c)
	c.Float(&m.tail)
	c.Float(&m.background)
	c.Float(&m.lost)
	codeFloats(c, &m.edges)
	strata := 1
	if len(m.components) > 0 {
		strata = len(m.components) + 2
	}
	c.Check(len(m.edges) == strata+1 && increasing(m.edges) && m.edges[0] == 0 && m.edges[strata] == 1, "a map's strata do not fill the cube")
}

// Code saves or loads all that the Trainer has learned. Load into a new Trainer
// with the same Config. A batch that was asked for and not told is asked again.
func (t *Trainer) Code(c *checkpoint.Codec) {
	dim := t.cfg.Dim
	c.Int((*int)(&t.phase), int(exploring), int(done))
	for _, p := range []*int64{&t.batches, &t.evals, &t.spent, &t.explored} {
		c.Int64(p)
	}
	for _, p := range []*int{&t.stages, &t.draws, &t.rounds, &t.stalls, &t.scouts, &t.search.misses, &t.chains.steps, &t.chains.stride} {
		c.Int(p, 0, math.MaxInt32)
	}
	for _, p := range []*float64{&t.level, &t.misfit, &t.efficiency, &t.stepSize, &t.leastMisfit, &t.chains.travel} {
		c.Float(p)
	}
	t.model.code(c)
	t.pool.code(c, dim)
	t.chains.states.code(c, dim)
	t.chains.trail.code(c, dim)
	checkpoint.Slice(c, &t.chains.entry, func(entry *int) { c.Int(entry, -1, t.chains.trail.len()-1) })
	checkpoint.Slice(c, &t.search.starts, func(start *int) { c.Int(start, 0, math.MaxInt32) })
	for _, list := range []*[]*ascent{&t.search.ascents, &t.search.peaks} {
		checkpoint.Slice(c, list, func(a **ascent) {
			if c.Loading() {
				*a = newAscent(make([]float64, dim))
			}
			(*a).code(c)
		})
	}
	underWay := t.phase == moving || t.phase == drawing
	whole := t.model.dim == dim && len(t.chains.entry) == t.chains.states.len() && t.draws <= 18*t.largestStage() &&
		(!underWay || len(t.model.components) >= max(t.scouts, 1)) &&
		(t.phase != climbing || !slices.ContainsFunc(t.search.starts, func(i int) bool { return i >= t.pool.len() })) &&
		(t.phase != moving || t.chains.stride > 0 && t.chains.steps > 0 && len(t.chains.entry) > 0)
	if c.Check(whole, "the state of training is inconsistent") && c.Loading() {
		if t.asked = false; underWay {
			t.buildProposal()
		}
	}
}

func codeFloats(c *checkpoint.Codec, x *[]float64) { checkpoint.Slice(c, x, c.Float) }

func increasing(x []float64) bool {
	for i := 1; i < len(x); i++ {
		if !(x[i] > x[i-1]) {
			return false
		}
	}
	return true
}

func (a *ascent) code(c *checkpoint.Codec) {
	c.Int((*int)(&a.step), int(differencing), int(abandoned))
	c.Bool(&a.curved)
	codeFloats(c, &a.profile)
	c.Check(len(a.profile) == 0 || len(a.profile) == profileRadii, "a peak's profile has the wrong length")
	c.Int(&a.iterations, 0, math.MaxInt32)
	for _, p := range []*float64{&a.f, &a.fromValue, &a.length, &a.bestLength} {
		c.Float(p)
	}
	for _, x := range [][]float64{a.x, a.from, a.gradient, a.direction, a.matrix, a.ahead} {
		c.Floats(x)
	}
}

func (p *pool) code(c *checkpoint.Codec, dim int) {
	codeFloats(c, &p.logMeasure)
	for _, column := range []*[]float64{&p.value, &p.logReference, &p.repeats} {
		codeFloats(c, column)
		c.Check(len(*column) == p.len(), "a population's columns differ in length")
	}
	codeFloats(c, &p.x)
	c.Check(len(p.x) == p.len()*dim, "a population has the wrong number of coordinates")
}

func (m *mixture) code(c *checkpoint.Codec) {
	c.Int(&m.dim, 1, math.MaxInt32)
	c.Bool(&m.normal)
	checkpoint.Slice(c, &m.bounded, c.Bool)
	codeFloats(c, &m.origins)
	c.Check(m.rank() <= m.dim && len(m.origins) <= m.dim, "a map has too many coordinates")
	checkpoint.Slice(c, &m.mirrors, func(h *householder) { h.code(c, m.dim) })
	checkpoint.Slice(c, &m.components, func(p **component) {
		if c.Loading() {
			*p = new(component)
		}
		(*p).code(c, m.bounded)
	})
}

func (h *householder) code(c *checkpoint.Codec, dim int) {
	codeFloats(c, (*[]float64)(h))
	c.Check(len(*h) <= dim, "a reflection has too many coordinates")
}

func (m *component) code(c *checkpoint.Codec, bounded []bool) {
	c.Float(&m.logWeight)
	c.Float(&m.mass)
	m.mirror.code(c, len(bounded))
	codeSpline(c, &m.radial)
	earlier, seen := 0, make([]bool, len(bounded))
	codeTerm := func(t *term) {
		c.Int(&t.j, 0, earlier)
		c.Int(&t.k, 0, earlier)
		c.Float(&t.coefficient)
	}
	checkpoint.Slice(c, &m.rows, func(r *row) {
		c.Int(&r.coordinate, 0, len(bounded)-1)
		c.Bool(&r.probit)
		if j := r.coordinate; c.Check(j < len(bounded) && !seen[j] && (bounded[j] || !r.probit), "a component has a wrong coordinate") {
			seen[j] = true
		}
		c.Float(&r.centre)
		c.Float(&r.scale)
		c.Float(&r.logScale)
		checkpoint.Slice(c, &r.mean, codeTerm)
		checkpoint.Slice(c, &r.spread, codeTerm)
		codeSpline(c, &r.shape)
		earlier++
	})
	c.Check(len(m.rows) == len(bounded) && len(bounded) > 0, "a component has the wrong number of coordinates")
}

// codeSpline moves a spline that may be nil.
func codeSpline(c *checkpoint.Codec, p **spline) {
	var h spline
	if *p != nil {
		h = **p
	}
	codeFloats(c, &h.knots)
	codeFloats(c, &h.slopes)
	c.Float(&h.middle)
	if c.Check(len(h.knots) == len(h.slopes) && increasing(h.knots), "a spline's knots are out of order") && c.Loading() && len(h.knots) > 0 {
		*p = newSpline(h.knots, h.slopes, h.middle)
	}
}
