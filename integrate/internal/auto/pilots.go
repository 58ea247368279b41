package auto

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/integrate/internal/vegasmap"
	"github.com/montecarlo/montecarlo/qmc"
)

// A fold is how a lattice deals with an integrand that is not periodic.
type fold int

const (
	tented     fold = iota // the safe choice
	unfolded               // for an integrand that dies away toward the faces
	periodised             // for a smooth one of few variables; see [rule.Curve.Periodised]
	digital                // not a lattice but Sobol's points, for steps at halves or quarters of an axis
)

// A choice is a rule but for its size, with what a pilot has shown of it.
type choice struct {
	spline     *rule.Spline
	reflection rule.Householder
	fold       fold
	order      []int // the axes, those that matter most first
	gauge      gauge
	pilot      pilot
}

// rule returns the choice's rule with at most n points. In too many dimensions
// for a lattice, it takes Sobol's points.
func (c *choice) rule(lattice func(n int64, order []int, tent bool) rule.Rule, n int64) rule.Rule {
	if len(c.order) > rule.LatticeDim || c.fold == digital {
		r := rule.NewSequence(qmc.KindSobolOwen, n)
		r.Spline, r.Householder = c.spline, c.reflection
		return r
	}
	r := lattice(n, c.order, c.fold != unfolded)
	axes := make([]*rule.Curve, len(c.order))
	for k := range axes {
		axes[k] = c.spline.Axis(k)
		// After a reflection, only the first axis matters enough.
		if c.fold == periodised && (c.reflection == nil || k == 0) {
			r.Steps[k].Tent, axes[k] = false, axes[k].Periodised()
		}
	}
	r.Spline, r.Householder = rule.NewSpline(axes), c.reflection
	return r
}

// A selector chooses the separable candidate's rule by pilots.
type selector struct {
	t     *search
	tried []choice
	err   error
}

// choose races small pilots of each likely choice, and larger ones of the best two.
func (s *selector) choose(best choice, peaked bool) choice {
	t := s.t
	small := max(t.Share(smallPilot), min(t.Share(20), 256))
	if small < leastPilot {
		return best
	}
	s.try(best, small)
	if best.spline != nil && !peaked {
		bare := best
		bare.spline = nil
		s.try(bare, small)
	}
	if t.Dim <= rule.LatticeDim && t.Budget >= 32*small {
		other := s.leader(0)
		other.fold = unfolded
		s.try(other, small)
		if other.fold = periodised; t.Dim <= maxPeriodised {
			s.try(other, small)
		}
	}
	s.tryDigital(small)
	s.tryReflection(small)
	if large := t.Share(largePilot); large >= 2*small && len(s.tried) > 1 {
		s.runOff(large)
	}
	return s.leader(0)
}

// try runs a pilot of at most n points, unless an earlier one failed or the final
// sets need them.
func (s *selector) try(c choice, n int64) {
	if s.err == nil && s.t.Left()-n >= max(s.t.finalSets*rule.LeastLattice, s.t.Budget/8) {
		r := c.rule(rule.NewPilotLattice, n)
		var p train.Probe
		if p, s.err = s.t.Probe(&r); s.err == nil {
			c.gauge, c.pilot = s.t.forecaster.gauge(r.Layout, p), newPilot(p)
		}
	}
	s.tried = append(s.tried, c)
}

// forecast returns the error expected of a final set.
func (s *selector) forecast(c choice) float64 {
	err := c.gauge.at(s.t.Left() / s.t.finalSets)
	switch {
	case c.reflection != nil:
		return reflectionHandicap * err
	case c.fold == unfolded:
		return unfoldedHandicap * err
	}
	return err
}

// leader returns the choice in the given place, from 0.
func (s *selector) leader(place int) choice {
	slices.SortStableFunc(s.tried, func(a, b choice) int { return cmp.Compare(s.forecast(a), s.forecast(b)) })
	return s.tried[place]
}

// tryDigital tries Sobol's points if the integrand seems to have steps.
func (s *selector) tryDigital(n int64) {
	if lead := s.leader(0); 1 < s.t.Dim && s.t.Dim <= rule.LatticeDim && s.t.Budget >= 64*n && lead.gauge.rough(s.t.uniform) {
		s.try(choice{fold: digital, order: lead.order}, n)
	}
}

// tryReflection tries a reflection if evenly spread points have not gained much without one.
func (s *selector) tryReflection(n int64) {
	lead := s.leader(0).gauge
	independent := s.t.uniform.RelativeSpread() / math.Sqrt(lead.size)
	if s.err != nil || lead.err < independent/reflectionGain {
		return
	}
	head := s.t.uniform.Head(max(trendPoints, 16*s.t.Dim))
	reflection := findReflection(head, s.t.Dim)
	if reflection == nil {
		return
	}
	// A reflection undoes itself, so the first probe can train the new axes too.
	reflected := head.Head(head.Len())
	reflection.Apply(reflected.U)
	var a vegasmap.Adapter
	a.Update(reflected)
	axes := make([]*rule.Curve, s.t.Dim)
	axes[0] = a.Spline.Axis(0)
	s.try(choice{spline: rule.NewSpline(axes), reflection: reflection, fold: periodised, order: a.Ranking(s.t.Dim)}, n)
}

// promising reports whether c is periodised and seems smooth. It starts behind,
// and overtakes at sizes that a small pilot does not reach.
func (c choice) promising() bool {
	return c.fold == periodised && c.reflection == nil && c.gauge.rate > promisingRate
}

// runOff repeats the two best pilots with n points, if the second has a chance.
func (s *selector) runOff(n int64) {
	lead, second := s.leader(0), s.leader(1)
	if i := slices.IndexFunc(s.tried[1:], choice.promising); i >= 0 {
		second = s.tried[1+i]
	} else if s.forecast(second) > 2*s.forecast(lead) {
		return
	}
	s.tried = s.tried[:0]
	for i, c := range []choice{lead, second} {
		s.try(c, n)
		g := &s.tried[i].gauge
		g.rate = (g.rate + g.rateFrom(c.gauge)) / 2
	}
}
