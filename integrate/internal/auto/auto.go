// Package auto is the default method: a short list of candidates, each of which
// fits a rule to the integrand and forecasts its error.
package auto

import (
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/qmc"
)

// A Candidate is one way to fit a rule to an integrand. It is self-contained: to
// add one, write its file and list it in candidates.
type Candidate interface {
	// Fit trains on a part of s's budget. It returns nil if the candidate does not
	// suit the integrand, or cannot hope to beat s.Best.
	Fit(s *Search) (Fit, error)
}

// A Fit is a trained rule, but for its size.
type Fit interface {
	// Rule returns the rule with sets of at most size points.
	Rule(size int64) rule.Rule
	// Forecast returns the error to expect of one such set, relative to the
	// integral of the integrand's magnitude.
	Forecast(size int64) float64
}

// candidates are tried in this order. The first always returns a Fit.
var candidates = []Candidate{separable{}}

// A Search is what the candidates share.
type Search struct {
	*train.Trainer
	FinalSets int64       // that the budget left after training is cut into
	Uniform   train.Probe // the head of the first probe, whose points are uniform
	Best      Fit         // of the candidates so far

	forecaster forecaster
}

// SetSize returns the points in a final set, if training were to end now.
func (s *Search) SetSize() int64 { return s.Left() / s.FinalSets }

// Design trains every candidate, and returns the rule with the best forecast and
// the number of its sets that the rest of the budget pays for.
func Design(t *train.Trainer) (rule.Rule, int64, error) {
	s := &Search{Trainer: t, FinalSets: t.Sets(finalSets)}
	if t.Budget/s.FinalSets < leastSet {
		r := rule.NewSequence(qmc.KindSobolOwen, t.Left()/t.Sets(finalSets+1))
		return r, t.Left() / r.Size, nil
	}
	for _, c := range candidates {
		fit, err := c.Fit(s)
		if err != nil {
			return rule.Rule{}, 0, err
		}
		if fit != nil && (s.Best == nil || fit.Forecast(s.SetSize()) < s.Best.Forecast(s.SetSize())) {
			s.Best = fit
		}
	}
	r := s.Best.Rule(s.SetSize())
	return r, t.Left() / r.Size, nil
}
