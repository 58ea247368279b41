package estimate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/rng"
)

// maxInputs is far more than any model has.
const maxInputs = 1 << 20

// Propagate finds the distribution of f(x) for x drawn from inputs, which may
// be any of package sample's vector distributions: independent, correlated or
// empirical. The function may write to x.
//
// The result keeps every output, so MaxEvals is limited to 2²⁶ (2²⁴ on 32-bit
// systems). A tolerance applies to the mean. An output that is NaN or infinite
// ends the job with an error that wraps [montecarlo.ErrNotFinite] and names x.
func Propagate(ctx context.Context, f func(x []float64) float64, inputs montecarlo.Sampler, opt Options) (*PropagateResult, error) {
	opt, err := opt.resolve(maxKept)
	switch {
	case err != nil:
		return nil, err
	case f == nil:
		return nil, invalid("the function is nil")
	case check.IsNil(inputs):
		return nil, invalid("the inputs are nil")
	case inputs.Dim() < 1 || inputs.Dim() > maxInputs:
		return nil, invalid("the inputs have %d dimensions, want 1 to %d", inputs.Dim(), maxInputs)
	}
	j := newMomentsJob("Propagate", 1, opt)
	j.keep = 1
	j.record("inputs", inputs)
	j.newBlock = func() blockFunc { return propagateBlock(f, inputs) }
	out, err := j.run(ctx)
	r := out.result()
	return &PropagateResult{Mean: r.Estimate, Moments: r.Moments, Draws: out.kept, Evals: r.Evals, Stop: r.Stop,
		Warnings: r.Warnings, sorted: sortedCopy(out.kept)}, err
}

func propagateBlock(f func([]float64) float64, inputs montecarlo.Sampler) blockFunc {
	drawn, lent := make([]float64, inputs.Dim()), make([]float64, inputs.Dim())
	return scalarBlock(true, func(r *rng.Rand) float64 {
		inputs.Sample(r, drawn)
		copy(lent, drawn)
		return f(lent)
	}, func(_ int64, v float64) error {
		return notFinite("f(%v) = %v", drawn, v)
	})
}

// A PropagateResult is the distribution of a function's output. The errors that
// it gives are those of the simulation, which more draws would shrink; the
// uncertainty of the output itself is in Interval and Moments.StdDev.
//
// [montecarlo.WarnHeavyTails] concerns Mean and Moments alone. Quantiles,
// intervals and probabilities exist whatever the tails.
type PropagateResult struct {
	Mean    montecarlo.Estimate
	Moments Moments
	// Draws holds the outputs in the order in which they were drawn. The
	// methods work on a copy.
	Draws    []float64
	Evals    int64
	Stop     montecarlo.StopReason
	Warnings montecarlo.Warnings

	sorted sorted
}

// oneSigma is the chance that a normal value is within a standard deviation of
// its mean.
const oneSigma = 0.6826894921370859

// String returns the median, the distances from it to the ends of the central
// 68% interval, and the warnings.
func (r *PropagateResult) String() string {
	median := r.sorted.quantile(0.5)
	lo, hi := r.Interval(oneSigma)
	digits := 3
	if extra := math.Log10(math.Abs(median) / min(hi-median, median-lo)); extra > 0 {
		digits += int(min(extra, 14))
	}
	return run.Describe(fmt.Sprintf("%.*g +%.2g −%.2g", digits, median, hi-median, median-lo), r.Warnings)
}

// Quantile returns the value below which the output falls with probability p,
// or NaN if p is not from 0 to 1. The error comes from the order statistics on
// either side, and is +Inf where p is too extreme for the draws to bracket it.
func (r *PropagateResult) Quantile(p float64) montecarlo.Estimate {
	value := r.sorted.quantile(p)
	if math.IsNaN(value) {
		return noEstimate()
	}
	// The share of draws below the true quantile is binomial.
	n := float64(len(r.sorted))
	reach := 2 * math.Sqrt(p*(1-p)/n)
	if p-reach < 1/n || p+reach > 1-1/n {
		return montecarlo.Estimate{Value: value, StdErr: math.Inf(1)}
	}
	// The width sums 2·reach·n exponential gaps. It is as uncertain as a
	// standard deviation with half as many degrees of freedom.
	return montecarlo.Estimate{Value: value, StdErr: r.sorted.quantile(p+reach)/4 - r.sorted.quantile(p-reach)/4, DoF: reach * n}
}

// Interval returns the interval that holds the output with probability level,
// such as 0.95, and leaves equal tails. Both ends are NaN unless the level is
// between 0 and 1.
func (r *PropagateResult) Interval(level float64) (lo, hi float64) {
	if !isLevel(level) {
		return math.NaN(), math.NaN()
	}
	return r.sorted.quantile((1 - level) / 2), r.sorted.quantile((1 + level) / 2)
}

// ShortestInterval is like Interval, but returns the shortest one, which for an
// output with one mode is that of highest density. Its position settles more
// slowly, as the cube root of the draws.
func (r *PropagateResult) ShortestInterval(level float64) (lo, hi float64) {
	s := r.sorted
	if !isLevel(level) || len(s) == 0 {
		return math.NaN(), math.NaN()
	}
	span := int(math.Ceil(level*float64(len(s)))) - 1
	lo, hi = s[0], s[span]
	for i, end := range s[span:] {
		if end/2-s[i]/2 < hi/2-lo/2 {
			lo, hi = s[i], end
		}
	}
	return lo, hi
}

// Below returns the probability that the output is less than x.
func (r *PropagateResult) Below(x float64) Proportion { return r.share(x, r.sorted.below) }

// Above returns the probability that the output is greater than x.
func (r *PropagateResult) Above(x float64) Proportion { return r.share(x, r.sorted.above) }

func (r *PropagateResult) share(x float64, count func(float64) int) Proportion {
	if math.IsNaN(x) {
		return newProportion(0, 0)
	}
	return newProportion(int64(count(x)), int64(len(r.sorted)))
}

// maxBins is more than any picture can show.
const maxBins = 1 << 20

// Histogram counts the draws in equal bins from lo to hi, at most 2²⁰ of them.
// Interval(0.99) makes a good range even when the tails are heavy.
func (r *PropagateResult) Histogram(lo, hi float64, bins int) (Histogram, error) {
	if bins < 1 || bins > maxBins {
		return Histogram{}, invalid("bins is %d, want 1 to %d", bins, maxBins)
	}
	if !finite(lo) || !finite(hi) || lo >= hi {
		return Histogram{}, invalid("the range is %v to %v, want finite ends in order", lo, hi)
	}
	h := Histogram{Edges: make([]float64, bins+1), Counts: make([]int64, bins),
		Below: int64(r.sorted.below(lo)), Above: int64(r.sorted.above(hi))}
	for i := range h.Edges {
		h.Edges[i] = sorted{lo, hi}.quantile(float64(i) / float64(bins))
	}
	if len(slices.Compact(slices.Clone(h.Edges))) <= bins {
		return Histogram{}, invalid("there are too few numbers from %v to %v for %d bins", lo, hi, bins)
	}
	for i := range h.Counts {
		h.Counts[i] = int64(r.sorted.below(h.Edges[i+1]) - r.sorted.below(h.Edges[i]))
	}
	h.Counts[bins-1] = int64(len(r.sorted)-r.sorted.below(h.Edges[bins-1])) - h.Above
	return h, nil
}
