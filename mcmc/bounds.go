package mcmc

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/mcmc/internal/domain"
)

// Limits are far if they are this many times as far from 0 as the start is. Centring
// them rescales the free coordinate, so where that would change the meaning of a
// width that the user gave, it waits until half of the digits are at stake.
const farLimits, farLimitsWithWidths = 1e3, 1e8

func (s *setup) resolveBounds() error {
	if len(s.Bounds.Lower)+len(s.Bounds.Upper) > 0 {
		if err := s.Bounds.Validate(); err != nil {
			return fmt.Errorf("mcmc: Bounds: %w", err)
		}
		if s.Bounds.Dim() != s.dim {
			return pkg.Invalid("Bounds has %d dimensions for %d parameters", s.Bounds.Dim(), s.dim)
		}
	}
	if err := cmp.Or(s.checkPeriodic(), s.checkReflection()); err != nil {
		return err
	}
	s.bounds = domain.New(s.Bounds, s.Periodic)
	starts, ratio := s.Starts, farLimits
	for k, x := range starts {
		if err := s.checkStart(fmt.Sprintf("Starts[%d]", k), x); err != nil {
			return err
		}
	}
	if len(starts) == 0 {
		if err := s.checkStart("start", s.start); err != nil {
			return err
		}
		starts = [][]float64{s.start}
	}
	if s.profile.userWidths {
		ratio = farLimitsWithWidths
	}
	s.centred = s.bounds.CentreFarLimits(starts, ratio)
	return nil
}

// uncentre returns to the free scale of the first release, which its files are on.
func (s *setup) uncentre() { s.bounds, s.centred = domain.New(s.Bounds, s.Periodic), false }

func (s *setup) checkStart(name string, x []float64) error {
	if len(x) != s.dim {
		return pkg.Invalid("%s has %d parameters, want %d", name, len(x), s.dim)
	}
	if i := check.FirstNotFinite(x); i >= 0 {
		return pkg.Invalid("%s[%d] is %v, want a finite number", name, i, x[i])
	}
	for i := range s.bounds {
		switch l := &s.bounds[i]; {
		case l.Inward(l.Lower) >= l.Upper:
			return pkg.Invalid("Bounds has no room between %v and %v: leave a parameter that is fixed out of x", l.Lower, l.Upper)
		case !l.Periodic() && (x[i] < l.Lower || x[i] > l.Upper):
			return pkg.Invalid("%s[%d] is %v, want it within its Bounds, %v and %v", name, i, x[i], l.Lower, l.Upper)
		}
	}
	return nil
}

func (s *setup) checkPeriodic() error {
	s.Periodic = slices.Compact(slices.Sorted(slices.Values(s.Periodic)))
	for _, i := range s.Periodic {
		if i < 0 || i >= s.Bounds.Dim() || !check.Finite(s.Bounds.Upper[i]-s.Bounds.Lower[i]) {
			return pkg.Invalid("Periodic holds %d, want the index of a parameter with two finite Bounds", i)
		}
		// A move that wrapped the angle itself would never see some of its window.
		unknown := anyProposal(s.Method, i, func(p montecarlo.Proposal, _ int) bool { return !isRandomWalk(p) })
		if _, custom := s.Method.(Custom); custom || unknown {
			return pkg.Invalid("Periodic holds %d, which a Kernel moves, or a Proposal that is no plain random walk: "+
				"let that wrap the parameter itself, without Bounds", i)
		}
	}
	return nil
}

// checkReflection refuses a Reflect that limits a parameter with Bounds. Its box
// would apply to the free scale, and cut off part of the target without a sign.
func (s *setup) checkReflection() error {
	for i := range s.dim {
		bounded := s.Bounds.Dim() > 0 && hasLimit(s.Bounds, i)
		if (bounded || s.Search > 0) && anyProposal(s.Method, i, reflects) {
			return pkg.Invalid("parameter %d is limited by a Reflect proposal, which goes with neither Bounds nor Search", i)
		}
	}
	return nil
}

func hasLimit(box montecarlo.Box, i int) bool {
	return check.Finite(box.Lower[i]) || check.Finite(box.Upper[i])
}

// anyProposal reports whether f is true of a proposal that moves the parameter, and of
// the parameter's place in it.
func anyProposal(m Method, param int, f func(p montecarlo.Proposal, i int) bool) bool {
	switch m := m.(type) {
	case Metropolis:
		return m.Proposal != nil && f(byValue(m.Proposal), param)
	case Gibbs:
		return slices.ContainsFunc(m.Blocks, func(b Block) bool {
			i := slices.Index(b.Params, param)
			return i >= 0 && anyProposal(b.metropolis(), i, f)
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
