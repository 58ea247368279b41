package integrate

import (
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
)

// Importance draws points from a distribution that resembles the integrand's
// magnitude, and divides the values by its density (Kahn and Marshall, "Methods
// of reducing sample size in Monte Carlo computations", 1953).
//
// The proposal must reach wherever the integrand is not zero, with tails at
// least as heavy. If a few points carry the sum, the result has the warning
// [montecarlo.WarnDegenerateWeights]. Draws outside the box use up the budget,
// but are not evaluated.
type Importance struct {
	// Proposal is the distribution, of the box's dimension. A [*Map] is one.
	Proposal montecarlo.Distribution
}

func (m Importance) resolve(dim int) (Method, int64, error) {
	if check.IsNil(m.Proposal) {
		return nil, 0, pkg.Invalid("Importance.Proposal is nil")
	}
	if got := m.Proposal.Dim(); got != dim {
		return nil, 0, pkg.Invalid("Importance.Proposal has %d dimensions, want %d", got, dim)
	}
	return m, 2, nil
}

func (Importance) design(t *trainer) (rule.Rule, int64, error) { return designDraws(t) }

// proposal returns the distribution of the method Importance, or nil.
func (j *job) proposal() montecarlo.Distribution {
	m, _ := j.opt.Method.(Importance)
	return m.Proposal
}

// evaluateDraws is evaluate for points from a distribution.
func (j *job) evaluateDraws(w *run.Worker, s *scratch, r *rule.Rule) (batch, error) {
	s.part.reset()
	n := len(s.weights)
	for i := range n {
		x := s.x[i*j.dim:][:j.dim:j.dim]
		logWeight, err := j.draw(w, &w.Rand, x)
		if w.Halted() {
			return batch{}, nil
		}
		if err != nil {
			return batch{}, err
		}
		if s.weights[i] = logWeight - r.LogShift; logWeight > math.Inf(-1) {
			s.part.add(i, x)
		}
	}
	s.own = resized(s.own, n*j.f.Outs)
	done, evals := s.part.evaluate(w, s.eval, s.own, j.f.Outs)
	weights, dropped := s.weights[:done], j.dropFaded(s.own[:done*j.f.Outs], s.x)
	if j.mean.selfNormalised() {
		weighAbout(s.values, s.own, weights, r.Centre, j.f.Outs)
	} else {
		simd.FillExp(weights, weights)
		copy(s.values, s.own)
		weigh(s.values, weights, j.width)
	}
	return batch{s.values[:done*j.width], evals, dropped}, nil
}

// draw sets x to a point and returns the logarithm of its weight, unless w is halted.
func (j *job) draw(w *run.Worker, random *rng.Rand, x []float64) (logWeight float64, err error) {
	if w.Halted() {
		return 0, nil
	}
	q := j.proposal()
	if q == nil {
		j.mean.sampler.Sample(random, x)
		return 0, nil
	}
	q.Sample(random, x)
	switch {
	case w.Halted():
		return 0, nil
	case slices.ContainsFunc(x, math.IsNaN):
		return 0, pkg.NotFinite("the proposal drew %v", x)
	case j.mean != nil:
		logWeight = j.mean.target.LogProb(x)
		if math.IsNaN(logWeight) || math.IsInf(logWeight, 1) {
			return 0, pkg.NotFinite("the target's LogProb is %v at %v", logWeight, x)
		}
	case !j.domain.Inside(x):
		logWeight = math.Inf(-1)
	}
	if math.IsInf(logWeight, -1) || w.Halted() {
		return logWeight, nil
	}
	logDensity := q.LogProb(x)
	if math.IsNaN(logDensity) || math.IsInf(logDensity, -1) {
		return 0, pkg.NotFinite("the proposal's LogProb is %v at %v, which it drew", logDensity, x)
	}
	return logWeight - logDensity, nil
}

// weightWarnings blames the proposal for what few or heavy values were found.
func (j *job) weightWarnings(e evidence, found montecarlo.Warnings) montecarlo.Warnings {
	degenerate := found.Has(montecarlo.WarnHeavyTails) ||
		found.Has(montecarlo.WarnFewSamples) && e.values.Count() > 2*leastFreedom
	weights := e.values.Component(0)
	if j.mean.selfNormalised() {
		weights = e.values.Component(j.width - 1)
		verdict, _ := j.tails[j.width-1].Judge()
		degenerate = degenerate || verdict != moments.Light || effectiveSize(weights) < 2*leastFreedom ||
			weights.Max() >= simd.Exp(maxLogWeight)
	}
	if !degenerate {
		return nil
	}
	return montecarlo.Warnings{{
		Kind: montecarlo.WarnDegenerateWeights,
		Detail: fmt.Sprintf("a few of the %d draws dominate (effective sample size %.3g); try a proposal with heavier tails",
			weights.Count(), effectiveSize(weights)),
	}}
}

// effectiveSize returns Kish's (Σw)²/Σw².
func effectiveSize(weights *moments.Moments) float64 {
	spread := weights.StdDev() / weights.Mean()
	return zeroIfNaN(float64(weights.Count()) / (1 + spread*spread))
}
