package mcmc

import (
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
)

// checkReflection refuses a Reflect that limits a parameter with Bounds. Its box
// would apply to the free scale, and cut off part of the target without a sign.
func (s *setup) checkReflection() error {
	for i := range s.Bounds.Dim() {
		if hasLimit(s.Bounds, i) && methodReflects(s.Method, i) {
			return pkg.Invalid("parameter %d is limited by both Bounds and a Reflect proposal: use one or the other", i)
		}
	}
	return nil
}

func hasLimit(box montecarlo.Box, i int) bool {
	return check.Finite(box.Lower[i]) || check.Finite(box.Upper[i])
}

func methodReflects(m Method, param int) bool {
	switch m := m.(type) {
	case Metropolis:
		return reflects(byValue(m.Proposal), param)
	case Gibbs:
		return slices.ContainsFunc(m.Blocks, func(b Block) bool {
			i := slices.Index(b.Params, param)
			return i >= 0 && reflects(byValue(b.Proposal), i)
		})
	}
	return false
}

func reflects(p montecarlo.Proposal, i int) bool {
	switch p := p.(type) {
	case Reflect:
		return hasLimit(p.Box, i)
	case Mixture:
		return slices.ContainsFunc(p.Proposals, func(part montecarlo.Proposal) bool { return reflects(part, i) })
	}
	return false
}
