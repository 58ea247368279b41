package sample

import (
	"cmp"
	"fmt"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/rng"
)

// RejectionOptions tunes [NewRejection] and [NewMultiRejection].
type RejectionOptions struct {
	// MaxTries is how many proposals in a row may be rejected before a draw
	// gives up with an error. Zero means ten million.
	MaxTries int64
}

// Acceptance counts the work of a rejection sampler.
type Acceptance struct {
	Accepted int64 // draws made
	Evals    int64 // proposals tried, each with one call of the target
}

// Rate returns the share of the proposals that were accepted, or NaN if there
// were none. It estimates the integral of the target over the bound.
func (a Acceptance) Rate() float64 { return float64(a.Accepted) / float64(a.Evals) }

// Rejection draws exactly from a density that is known up to a constant, by
// von Neumann's method. Goroutines can share it if they can share the target.
type Rejection struct {
	logTarget func(float64) float64
	proposal  Continuous
	rule      rejectionRule
}

// NewRejection returns a sampler of the density proportional to
// exp(logTarget(x)). For every x,
//
//	logTarget(x) ≤ logBound + proposal.LogProb(x)
//
// must hold, and the closer it comes the fewer proposals are wasted. Each
// proposal is checked against that, but where the proposal never goes nothing
// can be.
func NewRejection(logTarget func(x float64) float64, proposal Continuous, logBound float64, opt RejectionOptions) (Rejection, error) {
	rule, err := newRejectionRule(check.IsNil(logTarget), check.IsNil(proposal), logBound, opt)
	if err != nil {
		return Rejection{}, err
	}
	return Rejection{logTarget, proposal, rule}, nil
}

// Sample returns one draw. The error wraps [montecarlo.ErrInvalid] if a
// proposal shows that the bound is too low, in which case earlier draws are
// wrong too, or if MaxTries proposals are rejected. It wraps
// [montecarlo.ErrNotFinite] if a density is NaN.
func (s Rejection) Sample(r *rng.Rand) (float64, error) {
	return s.draw(r, new(Acceptance))
}

func (s *Rejection) draw(r *rng.Rand, a *Acceptance) (float64, error) {
	for range s.rule.maxTries {
		x := s.proposal.Sample(r)
		switch ok, err := s.rule.accept(r, []float64{x}, s.logTarget(x), s.proposal.LogProb(x), a); {
		case err != nil:
			return math.NaN(), err
		case ok:
			return x, nil
		}
	}
	return math.NaN(), s.rule.giveUp()
}

// Fill fills dst with what len(dst) calls of Sample would return, and reports
// the acceptance rate. After an error the rest of dst is NaN.
func (s Rejection) Fill(r *rng.Rand, dst []float64) (a Acceptance, err error) {
	for i := range dst {
		if dst[i], err = s.draw(r, &a); err != nil {
			setNaN(dst[i:])
			break
		}
	}
	return a, err
}

// MultiRejection is [Rejection] for vectors. The acceptance rate tends to fall
// exponentially with the dimension; beyond a few, use package mcmc.
type MultiRejection struct {
	target   montecarlo.Target
	proposal montecarlo.Distribution
	rule     rejectionRule
}

// NewMultiRejection is like [NewRejection]. For every x,
//
//	target.LogProb(x) ≤ logBound + proposal.LogProb(x)
//
// must hold.
func NewMultiRejection(target montecarlo.Target, proposal montecarlo.Distribution, logBound float64, opt RejectionOptions) (MultiRejection, error) {
	rule, err := newRejectionRule(check.IsNil(target), check.IsNil(proposal), logBound, opt)
	if err != nil {
		return MultiRejection{}, err
	}
	if err := within("the proposal's dimension", proposal.Dim(), 1, maxDim); err != nil {
		return MultiRejection{}, err
	}
	return MultiRejection{target, proposal, rule}, nil
}

// Dim returns the length of a draw.
func (s MultiRejection) Dim() int {
	if s.proposal == nil {
		return 0
	}
	return s.proposal.Dim()
}

// Sample overwrites dst, of length Dim, with one draw. Its errors are those of
// [Rejection.Sample].
func (s MultiRejection) Sample(r *rng.Rand, dst []float64) error {
	if s.proposal != nil {
		mustHaveLen(len(dst), s.Dim())
	}
	_, err := s.Fill(r, dst)
	return err
}

// Fill fills dst with len(dst)/Dim draws, one after another, and reports the
// acceptance rate. After an error the rest of dst is NaN.
func (s MultiRejection) Fill(r *rng.Rand, dst []float64) (a Acceptance, err error) {
	dim := s.Dim()
	if dim == 0 {
		setNaN(dst)
		return a, s.rule.giveUp()
	}
	for range rows(len(dst), dim) {
		if err := s.draw(r, dst[:dim:dim], &a); err != nil {
			setNaN(dst)
			return a, err
		}
		dst = dst[dim:]
	}
	return a, nil
}

func (s *MultiRejection) draw(r *rng.Rand, x []float64, a *Acceptance) error {
	for range s.rule.maxTries {
		s.proposal.Sample(r, x)
		if ok, err := s.rule.accept(r, x, s.target.LogProb(x), s.proposal.LogProb(x), a); ok || err != nil {
			return err
		}
	}
	return s.rule.giveUp()
}

// A rejectionRule is what the samplers in one and in many dimensions share.
type rejectionRule struct {
	logBound float64
	maxTries int64
}

func newRejectionRule(noTarget, noProposal bool, logBound float64, opt RejectionOptions) (rejectionRule, error) {
	switch {
	case noTarget:
		return rejectionRule{}, pkg.Invalid("the target is nil")
	case noProposal:
		return rejectionRule{}, pkg.Invalid("the proposal is nil")
	}
	err := cmp.Or(finite("logBound", logBound), within("MaxTries", opt.MaxTries, 0, math.MaxInt64))
	return rejectionRule{logBound, cmp.Or(opt.MaxTries, 10_000_000)}, err
}

// accept decides on the proposal x, and counts it in a.
func (s rejectionRule) accept(r *rng.Rand, x []float64, logTarget, logProposal float64, a *Acceptance) (bool, error) {
	a.Evals++
	logWeight, err := weigh(x, logTarget, logProposal)
	if err != nil {
		return false, err
	}
	// A tight bound touches the target, so allow for rounding.
	excess := logWeight - s.logBound
	if excess > 1e-12+1e-14*(math.Abs(logTarget)+math.Abs(logProposal)) {
		return false, pkg.Invalid("logBound is %v, too low: at x = %s it must be at least %v", s.logBound, point(x), logWeight)
	}
	if r.ExpFloat64() <= -excess {
		return false, nil
	}
	a.Accepted++
	return true, nil
}

func (s rejectionRule) giveUp() error {
	if s.maxTries == 0 {
		return pkg.Invalid("the rejection sampler is a zero value")
	}
	return pkg.Invalid("all of %d proposals in a row were rejected; lower logBound, change the proposal or raise MaxTries", s.maxTries)
}

// weigh returns the log of the target over the proposal at a proposed point.
func weigh(x []float64, logTarget, logProposal float64) (float64, error) {
	switch logWeight := logTarget - logProposal; {
	case logWeight < math.Inf(1):
		return logWeight, nil
	case math.IsInf(logTarget, -1) && !math.IsNaN(logProposal):
		return logTarget, nil
	}
	return 0, pkg.NotFinite("at x = %s the target's log density is %v and the proposal's is %v", point(x), logTarget, logProposal)
}

// point formats a copy of x, so that x itself can stay on its owner's stack.
func point(x []float64) string {
	if len(x) == 1 {
		return fmt.Sprint(x[0])
	}
	return fmt.Sprint(append([]float64(nil), x...))
}

func setNaN(x []float64) {
	for i := range x {
		x[i] = math.NaN()
	}
}
