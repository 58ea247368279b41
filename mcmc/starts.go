package mcmc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/mcmc/internal/warmup"
	"github.com/montecarlo/montecarlo/rng"
)

// begin puts the chain at its starting point.
func (c *chain) begin() {
	s, start := c.setup, c.setup.start
	if len(s.Starts) > 0 {
		start = s.Starts[c.index]
	}
	if c.observe == nil {
		if c.moveToStart(start); !check.Finite(c.at.logp) {
			c.fail(c.badStart(start))
			return
		}
	}
	switch {
	case s.Search > 0:
		c.search()
		c.kernel.begin()
	case c.observe == nil && len(s.Starts) == 0 && s.Chains > 1:
		given := point{x: slices.Clone(c.at.x), logp: c.at.logp}
		c.scatterStart()
		c.kernel.begin()
		c.recoverStart(&given)
	default:
		c.kernel.begin()
	}
	if s.Warmup == 0 {
		c.endWarmup()
	}
}

// moveToStart evaluates the user's start. One that is on a limit is moved inside, to
// about where the density on the free scale is highest.
func (c *chain) moveToStart(start []float64) {
	const shrink, noisyTries = 8, 20
	for _, i := range c.setup.Periodic {
		*c.bounds[i].Window() = c.bounds[i].Wrap(start[i])
	}
	x, u := make([]float64, len(start)), make([]float64, len(start))
	onLimit := c.bounds.StepInside(x, start, 1)
	c.bounds.ToFree(c.at.x, x)
	c.at.logp = c.logProb(c.at.x)
	for try := 1; c.noisy && !check.Finite(c.at.logp) && try < noisyTries; try++ { // an estimate may be 0 by chance
		c.at.logp = c.logProb(c.at.x)
	}
	for share := 1.0 / shrink; onLimit && share > 0 && !c.cut; share /= shrink {
		c.bounds.StepInside(x, start, share)
		c.bounds.ToFree(u, x)
		if logp := c.logProb(u); logp > c.at.logp {
			copy(c.at.x, u)
			c.at.logp = logp
		} else if check.Finite(c.at.logp) {
			return
		}
	}
}

// scatterStart moves the chain away from the start. Chains go in pairs, in
// opposite directions, so that a start between two modes sends some to each.
func (c *chain) scatterStart() {
	if m, ok := c.kernel.(*metropolis); ok && m.scatterByProposal() {
		return
	}
	const pairStreams = 1 << 63
	offset := randomOffset(rng.NewStream(c.setup.Seed, pairStreams+uint64(c.index/2)), c.setup.dim)
	if c.index%2 == 1 {
		floats.Scale(-1, offset)
	}
	c.displace(c.at, offset)
}

// negligible reports whether a start would be too far out, given the log density
// at the caller's.
func (c *chain) negligible(logp, base float64) bool { return logp < base-warmup.BulkDepth(c.setup.dim) }

// scatterByProposal moves the chain by its own proposal, taking every move that is
// not hopeless, and reports whether it moved. Unless the proposal is a plain random
// walk it may keep to a box or to the integers, and so must the start.
func (m *metropolis) scatterByProposal() (moved bool) {
	if isRandomWalk(m.proposal) {
		return false
	}
	const moves = 30
	base := m.at.logp
	for n := 0; n < moves && !m.cut; n++ {
		if math.IsInf(m.propose(m.chain, m.y, m.at.x), -1) || slices.Equal(m.y, m.at.x) {
			continue
		}
		if logp := m.logProb(m.y); !m.negligible(logp, base) {
			m.at.x, m.y, m.at.logp, moved = m.y, m.at.x, logp, true
		}
	}
	return moved
}

// randomOffset returns up to 2 in each coordinate, as Stan's starts have.
func randomOffset(r *rng.Rand, dim int) []float64 {
	offset := make([]float64, dim)
	for i := range offset {
		offset[i] = 4*r.Float64() - 2
	}
	return offset
}

// displace moves p by a multiple of offset that suits the target's scale: less if
// the density there is negligible, more if it is much the same.
func (c *chain) displace(p *point, offset []float64) {
	const mostGrowths, mostShrinks = 20, 200
	dim := float64(len(offset))
	from, base, x := slices.Clone(p.x), p.logp, make([]float64, len(offset))
	// try moves p unless the density is negligible.
	try := func(size float64) bool {
		logp := c.logProb(floats.AddScaledTo(x, from, size, offset))
		if c.negligible(logp, base) {
			return false
		}
		copy(p.x, x)
		p.logp = logp
		return true
	}
	if try(1) {
		for n, size := 0, 3.0; n < mostGrowths && math.Abs(p.logp-base) < dim/2 && try(size); n++ {
			size *= 3
		}
		return
	}
	for n, size := 0, 1.0/3; n < mostShrinks && !try(size); n++ {
		size /= 3
	}
}

func (c *chain) badStart(start []float64) error {
	value := "−Inf: start inside the target's support"
	if c.notFinite > 0 {
		value = "NaN or +Inf"
	}
	return pkg.NotFinite("the log density at the start %v is %s", start, value)
}

// newton returns a search that moves p.x.
func (c *chain) newton(p *point) *warmup.Newton {
	n := warmup.NewNewton(c.logProb, c.halted, p.x, p.logp)
	if c.noisy {
		n.Noise = func() float64 { return c.noiseLevel(p) }
	}
	return n
}
