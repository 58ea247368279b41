// Package auto is the default method: a short list of candidates, each of which
// fits a rule to the integrand and forecasts its error from a pilot.
package auto

import (
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/integrate/internal/vegasmap"
	"github.com/montecarlo/montecarlo/qmc"
)

// A candidate is one way to fit a rule to an integrand. It is self-contained: to
// add one, write its file and list it in Design.
type candidate interface {
	// fit trains on a part of the budget. It returns nil if the candidate does not
	// suit the integrand, or cannot hope to beat the fits so far.
	fit(s *search) (*fit, error)
}

// A fit is a trained rule, but for its size.
type fit struct {
	// rule returns the rule for so many final points, and its number of sets.
	rule func(points int64) (rule.Rule, int64)
	// forecast returns the error to expect of that estimate, relative to the
	// integral of the integrand's magnitude.
	forecast func(points int64) float64
	pilot    pilot
	follows  bool // its points follow the integrand more closely than a separable map's could
}

// Design trains the candidates, and returns the rule with the best forecast and
// the number of its sets that the rest of the budget pays for.
func Design(t *train.Trainer) (rule.Rule, int64, error) {
	// Two candidates have two turns: an early one where they may win outright, and
	// a late one if they may yet beat the others.
	surrogate, mixture := new(highOrder), new(transported)
	if t.Tempered != nil { // a narrow peak, which the others may not even see
		return design(t, mixture, separable{})
	}
	return design(t, surrogate, mixture, separable{}, mixture, subdivided{}, surrogate)
}

// HighOrder is Design with the surrogate alone, however well it does.
func HighOrder(t *train.Trainer) (rule.Rule, int64, error) { return design(t, &highOrder{alone: true}) }

// Transport is Design with the transport map alone.
func Transport(t *train.Trainer) (rule.Rule, int64, error) {
	return design(t, &transported{alone: true})
}

// A search is what the candidates share.
type search struct {
	*train.Trainer
	finalSets int64
	uniform   train.Probe // the first points
	holdout   vegasmap.Holdout
	fits      []*fit

	forecaster forecaster
}

func design(t *train.Trainer, candidates ...candidate) (rule.Rule, int64, error) {
	s := &search{Trainer: t, finalSets: t.Sets(finalSets)}
	if t.Left()/s.finalSets >= leastSet {
		if err := s.try(candidates); err != nil {
			return rule.Rule{}, 0, err
		}
	}
	best, _ := s.best()
	if best == nil {
		r := rule.NewSequence(qmc.KindSobolOwen, t.Left()/t.Sets(finalSets+1))
		return r, t.Left() / r.Size, nil
	}
	r, sets := best.rule(t.Left())
	r.Undersampled = s.holdout.Undersampled && r.Weighted()
	return r, sets, nil
}

func (s *search) try(candidates []candidate) error {
	size := new(vegasmap.Adapter).RoundSize(s.Trainer, vegasmap.UsualRound(s.Trainer, roundParts))
	first, err := s.Probe(&rule.Rule{Layout: rule.Sequence, Kind: qmc.KindSobol, Size: min(size, s.Left()/uniformParts)})
	if err != nil {
		return err
	}
	s.uniform, s.holdout = first.Head(first.Len()), vegasmap.NewHoldout(first)
	for _, c := range candidates {
		f, err := c.fit(s)
		if err != nil {
			return err
		}
		if f != nil {
			s.fits = append(s.fits, f)
		}
	}
	return nil
}

// best returns the fit with the least error to expect if training were to end
// now, or nil, and that error.
func (s *search) best() (best *fit, least float64) {
	least = math.Inf(1)
	for _, f := range s.fits {
		err := f.forecast(s.Left())
		for _, other := range s.fits {
			err = max(err, f.pilot.shortfall(other.pilot))
		}
		if best == nil || err < least {
			best, least = f, err
		}
	}
	return best, least
}

// goal returns an error that few rules reach on the budget, and after which no
// other is worth its training.
func (s *search) goal() float64 { return max(math.Pow(float64(s.Budget), -goalRate), closeEnough) }

// good returns an error that only a smooth or nearly additive integrand allows.
func (s *search) good() float64 { return 1 / float64(s.Budget) }

// settled reports whether a further candidate would be a waste: the goal is met,
// or there is a fit and too little of the budget is left to train another.
func (s *search) settled() bool {
	best, forecast := s.best()
	return forecast <= s.goal() || best != nil && !s.affords(0)
}

// affords reports whether so many more points of training leave enough for the estimate.
func (s *search) affords(points int64) bool {
	return float64(s.Left()-points) >= leastLeft*float64(s.Budget)
}

// inSets returns the fit of a rule whose error is the scatter of several sets.
func (s *search) inSets(set func(size int64) rule.Rule, g gauge, p pilot) *fit {
	return &fit{
		rule: func(points int64) (rule.Rule, int64) {
			r := set(points / s.finalSets)
			return r, points / r.Size
		},
		forecast: func(points int64) float64 {
			return g.at(points/s.finalSets) / math.Sqrt(float64(s.finalSets))
		},
		pilot: p,
	}
}

// A pilot is what one probe of a rule showed.
type pilot struct {
	estimates []montecarlo.Estimate // with the errors of independent points
	spread    float64               // of the weighted values, relative to their size
}

func newPilot(p train.Probe) (out pilot) {
	all := p.Moments()
	for c := range p.Width {
		m := all.Component(c)
		out.estimates = append(out.estimates, montecarlo.Estimate{Value: m.Mean(), StdErr: m.StdErr()})
		out.spread = max(out.spread, train.ZeroIfNaN(m.StdDev()/p.MeanSize(c)))
	}
	return out
}

// shortfall returns the share of the integral that another pilot surely found and
// p did not. A rule that has lost a peak may well forecast the smallest error.
func (p pilot) shortfall(other pilot) (share float64) {
	for c := range min(len(p.estimates), len(other.estimates)) {
		a, b := p.estimates[c], other.estimates[c]
		if gap := math.Abs(b.Value) - math.Abs(a.Value); gap > sureErrors*math.Hypot(a.StdErr, b.StdErr) {
			share = max(share, gap/math.Abs(b.Value))
		}
	}
	return share
}
