package mcmc

import (
	"fmt"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/mcmc/internal/domain"
)

// A relocator is a kernel that knows more of the target than its walkers do.
type relocator interface {
	// relocate applies carry to each of its points, and brings the rest up to date.
	relocate(carry func(p *point))
}

// followAngles takes in step i of warm-up. Several times in the first half, it moves
// the window of each periodic parameter to where the chain has lately been.
func (c *chain) followAngles(i int) {
	n := c.setup.Warmup
	due := i+1 == n/16 || i+1 == n/8 || i+1 == n/4 || i+1 == n/2
	for j, param := range c.setup.Periodic {
		l := &c.bounds[param]
		for w := range c.walkers {
			c.angles[j].Add(l, c.walkers[w].x[param])
		}
		if !due {
			continue
		}
		if moved, ok := l.Recentre(c.angles[j], c.at.x[param]); ok {
			old := *l
			*l = moved
			c.relocateAll(func(p *point) {
				carried, change := old.Carry(p.x[param], l)
				p.x[param], p.logp = carried, p.logp+change
			})
		}
		c.angles[j] = domain.Resultant{}
	}
}

func (c *chain) relocateAll(carry func(p *point)) {
	if k, ok := c.kernel.(relocator); ok {
		k.relocate(carry)
		return
	}
	for w := range c.walkers {
		carry(&c.walkers[w])
	}
}

// findSeams notes the parameters whose density is about the same at both of their
// limits, as that of an angle is when it is not declared Periodic.
func (c *chain) findSeams() {
	// Limits are tried from a share of the way in. The further is left alone if the
	// log density at the nearer is negligible.
	const share, negligible, alike = 1e-9, 50, 1
	if c.bounds == nil || c.noisy {
		return
	}
	x := make([]float64, c.setup.dim)
	here := c.at.logp - c.bounds.ToUser(x, c.at.x)
	for i := range c.bounds {
		l := &c.bounds[i]
		if !l.TwoSided() {
			continue
		}
		at := func(v float64) float64 {
			lend(c.user, x)[i] = l.Inward(v)
			return c.call(nil)
		}
		gap := share * (l.Upper/2 - l.Lower/2)
		near, far := l.Lower+gap, l.Upper-gap
		if l.Upper-x[i] < x[i]-l.Lower {
			near, far = far, near
		}
		if logp := at(near); logp > here-negligible && math.Abs(at(far)-logp) < alike {
			c.seams = append(c.seams, i)
		}
	}
}

// seamWarning returns a warning if the draws of a parameter with a seam press on one
// limit, and either all but never come near the other, or only leap to it.
func (c *chain) seamWarning(params [][]float64) montecarlo.Warnings {
	const leastPressing, imbalance = 10, 10
	for _, i := range c.seams {
		l := &c.bounds[i]
		var m moments.Moments
		m.AddSlice(params[i])
		quarter := l.Upper/4 - l.Lower/4
		reach := min(m.StdDev()/4, quarter/10)
		for _, limit := range []float64{l.Lower, l.Upper} {
			pressing, opposite, middle := 0, 0, 0
			for _, x := range params[i] {
				if gap := math.Abs(x - limit); gap < reach {
					pressing++
				} else if gap > 3*quarter {
					opposite++
				} else if gap > quarter {
					middle++
				}
			}
			if pressing >= leastPressing && (opposite < pressing/imbalance || middle == 0) {
				return montecarlo.Warnings{{Kind: WarnPeriodic, Detail: fmt.Sprintf(
					"%s presses on its bound at %v, and the density is as high at the other; if it is an angle, list it in Periodic",
					c.setup.Names[i], limit)}}
			}
		}
	}
	return nil
}
