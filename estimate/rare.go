package estimate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/run"
)

// A RareResult is the chance that a margin is negative.
type RareResult struct {
	montecarlo.Estimate
	// Bound is set if no point failed. It is then a chance that the search would have
	// found 19 times in 20, and the end of the 95% interval about a Value of 0.
	Bound float64
	// Regions are the separate ways to fail that were found, the likeliest first.
	Regions []Region
	// Subset reports that the estimate is from subset simulation, the fallback.
	Subset   bool
	Evals    int64
	Stop     montecarlo.StopReason
	Warnings montecarlo.Warnings
}

// A Region is a cluster of failures.
type Region struct {
	// Share is roughly the region's part of the probability.
	Share float64
	// Point is inputs that stand for the region. It is the design point, where failure
	// is likeliest and inputs that play no part are at their medians. If none was found,
	// it is a failure in the middle of the region.
	Point []float64
}

// String returns the estimate or the bound, and the warnings.
func (r RareResult) String() string {
	if r.Bound > 0 {
		return run.Describe(fmt.Sprintf("below %.2g", r.Bound), r.Warnings)
	}
	return run.Describe(r.Estimate.String(), r.Warnings)
}

const (
	// leastRare evaluations leave a few tens for each level of a search.
	leastRare = 200
	// maxRareInputs bounds the memory of a population at some hundred megabytes.
	maxRareInputs = 2048
)

// Rare estimates the chance that margin(x) < 0, for x drawn from up to 2,048 inputs.
// It finds chances down to 1e-12 in some tens of thousands of calls, with no hint of
// where the failures lie or in how many ways they come. It does best if the margin falls
// as failure nears, as strength less load does, and is the least of those of the ways.
//
// About half of the calls search for failures, both by following the margin down with a
// population and by finding design points from widely spread draws. The rest are
// importance sampling about all that was found, on independent sets of scrambled Sobol
// points. That needs inputs with a method Quantile(dst, p []float64), as package sample's
// have. A method that comes from an embedded field is not used. For other inputs, and if
// the search fails, Rare uses subset simulation, whose error is tens of percent, which warns
// that it may lose a way to fail, and which needs a LogProb method to go far into one input's tail.
//
// The function may write to x, and may return an infinity. It is called as far out as ten
// standard deviations. NaN there counts as failure if its chance is too small to matter, and
// otherwise ends the job with an error that wraps [montecarlo.ErrNotFinite] and names x.
// A job that is cancelled before it has an estimate gives NaN.
func Rare(ctx context.Context, margin func(x []float64) float64, inputs montecarlo.Sampler, opt Options) (RareResult, error) {
	b, err := opt.budget(leastRare, defaultModelEvals, maxEvals)
	if err = cmp.Or(err, checkModel("margin", margin, inputs, maxRareInputs)); err != nil {
		return RareResult{Estimate: check.NoEstimate(), Stop: montecarlo.StopError}, err
	}
	j := newJob("Rare", opt, b)
	defer j.close()
	j.record("inputs", inputs)
	j.floor = opt.MinEvals
	s := newSearch(j, margin, inputs)
	defer s.close()
	j.current = func(t *tally) montecarlo.Estimate { return s.result(t).Estimate }
	j.precise = func(t *tally) bool {
		r := s.result(t)
		return opt.within(r.Estimate) && !r.Warnings.Has(montecarlo.WarnFewSamples) && !r.Warnings.Has(montecarlo.WarnDegenerateWeights)
	}
	out, err := j.run(ctx)
	r := s.result(out.tally)
	r.Evals, r.Stop, r.Warnings = out.calls, out.stop, append(r.Warnings, out.warnings...)
	return r, err
}

const (
	// fewFailures is the effective number of weighted failures below which the scatter
	// of the sets may miss the weights that matter.
	fewFailures = 100
	// fewAncestors is the like for subset simulation's independent draws.
	fewAncestors = 10
	// tolerated is how many errors a chance that was missed may come to without a warning.
	tolerated = 5
)

func (s *search) result(t *tally) RareResult {
	r := RareResult{Estimate: check.NoEstimate(), Regions: s.regions, Subset: s.mixture == nil && s.stage >= simulating}
	if s.cutShort {
		warn(&r.Warnings, montecarlo.WarnNotConverged, "the search was still finding ways to fail when it had to stop, so the chance may be higher; allow more calls")
	}
	if r.Subset {
		r.Estimate, r.Bound = s.subset.Estimate, s.subset.Bound
		switch {
		case r.Bound > 0:
			warn(&r.Warnings, montecarlo.WarnNoVariation, "no point failed, so there is only a bound, "+
				"which holds if the margin falls on the way to every failure")
		case 0 < s.subset.Ancestors && s.subset.Ancestors < fewAncestors:
			warn(&r.Warnings, montecarlo.WarnFewSamples, "the failures descend from about %.0f independent draws, so the estimate may be off "+
				"by a large factor; allow more calls, or give the inputs quantile functions", s.subset.Ancestors)
		case s.subset.Unseen > tolerated*r.StdErr:
			warn(&r.Warnings, montecarlo.WarnNotConverged, "subset simulation follows the least margin, and so loses any way to fail whose margin "+
				"is on a larger scale than the rest; inputs with quantile functions, and enough calls, allow a search for them")
		}
		return r
	}
	weights := t.moments(0)
	if weights.Count() == 0 {
		return r
	}
	var sets moments.Moments
	for own := range slices.Chunk(t.sums[firstSet:], 2) {
		if own[0] > 0 {
			sets.Add(own[1] / own[0])
		}
	}
	// A run that met too few of the rare large weights has both a low mean and a low scatter.
	// So the 95% interval allows for one more of the largest, in its mean and its variance, as in
	// Fay and Feuer, "Confidence intervals for directly standardized rates" (1997).
	largest := weights.Max() / float64(weights.Count())
	r.Estimate = montecarlo.Estimate{Value: min(sets.Mean(), 1), StdErr: math.Hypot(sets.StdErr(), largest) + largest/1.96, DoF: float64(sets.Count() - 1)}
	if undefined := t.sums[undefinedSum] / float64(weights.Count()); undefined > r.StdErr/4 {
		warn(&r.Warnings, montecarlo.WarnNotFinite, "the margin is NaN with a chance of about %.1g, which counts as failure", undefined)
	}
	switch effective := float64(weights.Count()) / (1 + square(weights.StdDev()/weights.Mean())); {
	case weights.Max() == 0:
		r.StdErr = s.rough
		warn(&r.Warnings, montecarlo.WarnFewSamples, "the search found failures with a chance near %.1g, but none of the %d points after it did", s.rough, weights.Count())
	case effective < fewFailures || math.IsNaN(effective):
		warn(&r.Warnings, montecarlo.WarnDegenerateWeights, "the estimate rests on about %.0f failures, so its error may be too small; allow more calls", effective)
	}
	return r
}
