package auto

import (
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/vegasmap"
	"github.com/montecarlo/montecarlo/qmc"
)

// separable is the candidate that trains a map for each axis, as VEGAS does, and
// chooses by pilots which points to pass through it. It suits every integrand.
type separable struct{}

func (separable) fit(s *search) (*fit, error) {
	if best, _ := s.best(); s.settled() || best != nil && best.follows {
		return nil, nil
	}
	a, err := trainMap(s)
	if err != nil {
		return nil, err
	}
	neglected := s.holdout.Backtrack(a)
	selector := selector{t: s}
	c := selector.choose(choice{spline: a.Spline, order: a.Ranking(s.Dim)}, a.Peaked)
	set := func(size int64) rule.Rule {
		r := c.rule(rule.NewLattice, size)
		if c.spline == a.Spline {
			r.Holdout, r.HasMap, r.Map = neglected, a.Spline != nil, a.Spline
		}
		// Periodising varies the weights, which has the same effect as jitter.
		if c.fold == digital || c.fold != periodised && c.gauge.rough(s.uniform) {
			r.Jitter = 1 + c.order[0]
		}
		return r
	}
	return s.inSets(set, c.gauge, c.pilot), selector.err
}

// trainMap trains for some rounds, and for longer while the map climbs a peak.
func trainMap(s *search) (*vegasmap.Adapter, error) {
	a, round := new(vegasmap.Adapter), vegasmap.UsualRound(s.Trainer, roundParts)
	usual, most := min(max(s.Budget/16, 2*round), 6*round)+round, s.Budget/2
	if transportSuits(s) { // it climbs better
		most = s.Budget / climbParts
	}
	a.Update(s.uniform)
	for spent := int64(s.uniform.Len()); ; {
		size := a.RoundSize(s.Trainer, round)
		if spent += size; spent > max(most, usual) || !s.affords(size) || !a.Wants(s.Trainer, spent, usual) {
			return a, nil
		}
		p, err := s.Probe(&rule.Rule{Layout: rule.Sequence, Kind: qmc.KindSobol, Size: size, Spline: a.Spline})
		if err != nil {
			return nil, err
		}
		a.Update(p)
	}
}
