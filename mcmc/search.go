package mcmc

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/mcmc/internal/hmc"
	"github.com/montecarlo/montecarlo/mcmc/internal/warmup"
)

// A climber is a kernel whose begin may move the chain up to a mode, and may be called
// again.
type climber interface{ climbs() bool }

// search moves the chain to the highest of the tops that it reaches from around it.
func (c *chain) search() {
	from, p := slices.Clone(c.at.x), point{x: make([]float64, c.setup.dim)}
	for k := 0; k <= c.setup.Search && !c.cut; k++ {
		// The target's scale says nothing of how far apart its modes are. So points are
		// in turn as far out as Stan's starts, nearer, and as far as the start is from 0.
		for i, offset := range randomOffset(&c.r, len(from)) {
			sizes := [...]float64{max(1, math.Abs(from[i])/2), 1, 0.4}
			p.x[i] = from[i] + float64(min(k, 1))*sizes[k%len(sizes)]*offset
		}
		if c.climb(&p); p.logp > c.at.logp {
			c.at.set(&p)
		}
	}
}

// climb evaluates p, and moves it toward a mode.
func (c *chain) climb(p *point) {
	dim := len(p.x)
	if c.gradient == nil {
		const rounds = 30
		if p.logp = c.logProb(p.x); check.Finite(p.logp) {
			fit := warmup.NewFit(dim)
			p.logp = c.newton(p).Run(&fit, rounds*dim*(dim+3))
		}
		return
	}
	s := hmc.New(dim, c.logProbGrad, &c.r)
	if copy(s.Now.X, p.x); s.Evaluate() {
		warmup.AscendNearby(s, c.halted)
	}
	p.set(&point{x: s.Now.X, logp: s.Now.LogProb})
}

// recoverStart follows the climb from a scattered point. If that may have led to
// another mode, and the user's start leads far higher, it begins there instead.
func (c *chain) recoverStart(start *point) {
	if k, ok := c.kernel.(climber); !ok || !k.climbs() || c.noisy || c.concaveBetween(start, c.at) {
		return
	}
	if c.climb(start); c.negligible(c.at.logp, start.logp) {
		c.at.set(start)
		c.kernel.begin()
	}
}

// concaveBetween reports whether the log density seems concave on the line between
// two points, as that of a target with one mode often is. It looks most closely beside
// the first.
func (c *chain) concaveBetween(from, to *point) bool {
	x, last, lastShare := make([]float64, len(from.x)), to.logp, 1.0
	for _, share := range []float64{1.0 / 2, 1.0 / 4, 1.0 / 8, 1.0 / 16, 1.0 / 64} {
		for i, v := range from.x {
			x[i] = v + share*(to.x[i]-v)
		}
		logp := c.logProb(x)
		if logp < from.logp+share/lastShare*(last-from.logp) {
			return false
		}
		last, lastShare = logp, share
	}
	return true
}
