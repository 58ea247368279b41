package estimate

import (
	"context"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/rng"
)

// A ProbabilityResult is the chance of an event.
type ProbabilityResult struct {
	Proportion
	Evals    int64
	Stop     montecarlo.StopReason
	Warnings montecarlo.Warnings
}

// String returns the proportion and the warnings.
func (r ProbabilityResult) String() string { return run.Describe(r.Proportion.String(), r.Warnings) }

// Probability estimates the chance that a random trial returns true.
func Probability(ctx context.Context, trial func(r *rng.Rand) bool, opt Options) (ProbabilityResult, error) {
	if trial == nil {
		return noProbability(), pkg.Invalid("the trial is nil")
	}
	return count(ctx, "Probability", opt, func(w *run.Worker, first, end int64, part *tally) error {
		var n, hits int64
		for ; n < end-first; n++ {
			hit := trial(&w.Rand)
			if w.Halted() {
				break
			}
			hits += one(hit)
		}
		part.evals, part.given, part.hits = min(n+1, end-first), n, hits
		return nil
	})
}

// Conditional estimates the chance of an event given a condition: the share of
// hits among the trials in which the condition holds. The result's Trials
// counts only those, and its Evals all.
func Conditional(ctx context.Context, trial func(r *rng.Rand) (event, given bool), opt Options) (ProbabilityResult, error) {
	if trial == nil {
		return noProbability(), pkg.Invalid("the trial is nil")
	}
	return count(ctx, "Conditional", opt, func(w *run.Worker, first, end int64, part *tally) error {
		var n, met, hits int64
		for ; n < end-first; n++ {
			event, given := trial(&w.Rand)
			if w.Halted() {
				break
			}
			met, hits = met+one(given), hits+one(event)&one(given)
		}
		part.evals, part.given, part.hits = min(n+1, end-first), met, hits
		return nil
	})
}

// one compiles to no branch, which a fair coin would make costly.
func one(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

func noProbability() ProbabilityResult {
	return ProbabilityResult{Proportion: newProportion(0, 0), Stop: montecarlo.StopError}
}

func count(ctx context.Context, name string, opt Options, block blockFunc) (ProbabilityResult, error) {
	b, err := opt.budget(1, defaultEvals, maxEvals)
	if err != nil {
		return noProbability(), err
	}
	j := newJob(name, opt, b)
	defer j.close()
	j.floor = opt.MinEvals
	j.newBlock = func() blockFunc { return block }
	j.current = func(t *tally) montecarlo.Estimate { return newProportion(t.hits, t.given).Estimate }
	j.precise = func(t *tally) bool {
		p := newProportion(t.hits, t.given)
		if p.rarer() < fewHits { // judge by the exact interval instead
			lo, hi := p.Interval(0.95)
			p.StdErr = max(hi-p.Value, p.Value-lo) / 2
		}
		return p.Trials > 0 && opt.within(p.Estimate)
	}
	out, err := j.run(ctx)
	r := ProbabilityResult{Proportion: newProportion(out.hits, out.given), Evals: out.evals, Stop: out.stop}
	switch {
	case r.Evals == 0:
	case r.Trials == 0:
		warn(&r.Warnings, montecarlo.WarnFewSamples, "the condition held in none of %d trials", r.Evals)
	case r.rarer() == 0:
		warn(&r.Warnings, montecarlo.WarnNoVariation, "every trial ended the same way, so only Interval bounds the probability")
	case r.rarer() < fewHits:
		warn(&r.Warnings, montecarlo.WarnFewSamples, "only %d trials ended the rarer way, so use Interval, not StdErr", r.rarer())
	}
	r.Warnings = append(r.Warnings, out.warnings...)
	return r, err
}
