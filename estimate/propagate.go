package estimate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate/internal/order"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/rng"
)

// Propagate finds the distribution of f(x) for x drawn from inputs, which may
// be any of package sample's vector distributions: independent, correlated or
// empirical. The function may write to x. With [Options.Points] the draws are
// spread more evenly than random ones.
//
// The result keeps every output, and sorting them takes three times their memory,
// so MaxEvals is limited to 2²⁶ (2²⁴ on 32-bit systems). A tolerance applies to
// the mean. An output that is NaN or infinite ends the job with an error that
// wraps [montecarlo.ErrNotFinite] and names x.
//
// A cancelled job does not wait for a long sort. Its quantiles, intervals and
// probabilities, and their errors, are then those of the first 2¹⁸ draws.
func Propagate(ctx context.Context, f func(x []float64) float64, inputs montecarlo.Sampler, opt Options) (*PropagateResult, error) {
	b, err := opt.budget(opt.Points.leastEvals(), defaultEvals, maxKept)
	if err = cmp.Or(err, checkModel("function", f, inputs, maxInputs)); err != nil {
		return nil, err
	}
	j := newMomentsJob("Propagate", 1, opt, b)
	defer j.close()
	j.keep, j.workerBytes = 1, 16*int64(inputs.Dim())
	j.record("inputs", inputs)
	j.newBlock = func() blockFunc { return propagateBlock(f, inputs.Dim(), inputs.Sample) }
	if opt.Points != "" && opt.Points != RandomPoints {
		if err := spreadEvenly(j, f, inputs); err != nil {
			return nil, err
		}
	}
	out, err := j.run(ctx)
	sorted, sortErr := sortedCopy(ctx, out.kept)
	err = out.interrupted(err, sortErr)
	r := out.result()
	return &PropagateResult{Mean: j.current(out.tally), Moments: r.Moments, Draws: out.kept, Evals: r.Evals, Stop: r.Stop,
		Warnings: r.Warnings, sorted: sorted}, err
}

// maxInputs is far more than any model has.
const maxInputs = 1 << 20

// checkModel checks a function of random inputs, of which there may be up to most.
func checkModel(name string, f func([]float64) float64, inputs montecarlo.Sampler, most int) error {
	switch {
	case f == nil:
		return pkg.Invalid("the %s is nil", name)
	case check.IsNil(inputs):
		return pkg.Invalid("the inputs are nil")
	case inputs.Dim() < 1 || inputs.Dim() > most:
		return pkg.Invalid("the inputs have %d dimensions, want 1 to %d", inputs.Dim(), most)
	}
	return nil
}

func propagateBlock(f func([]float64) float64, dim int, draw func(*rng.Rand, []float64)) blockFunc {
	drawn, lent := make([]float64, dim), make([]float64, dim)
	return scalarBlock(true, func(r *rng.Rand) float64 {
		draw(r, drawn)
		copy(lent, drawn)
		return f(lent)
	}, func(_ int64, v float64) error {
		return pkg.NotFinite("f(%v) = %v", drawn, v)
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

	sorted order.Sample
}

// oneSigma is the chance that a normal value is within a standard deviation of
// its mean.
const oneSigma = 0.6826894921370859

// String returns the median, the distances from it to the ends of the central
// 68% interval, and the warnings.
func (r *PropagateResult) String() string {
	median := r.sorted.Quantile(0.5)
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
// For a discrete output it reaches to the next value if that may be the true
// one, and is 0 if none may.
func (r *PropagateResult) Quantile(p float64) montecarlo.Estimate {
	value := r.sorted.Quantile(p)
	if math.IsNaN(value) {
		return check.NoEstimate()
	}
	stdErr, dof := r.sorted.QuantileError(p, value)
	return montecarlo.Estimate{Value: value, StdErr: stdErr, DoF: dof}
}

// Interval returns the interval that holds the output with probability level,
// such as 0.95, and leaves equal tails. Both ends are NaN unless the level is
// between 0 and 1.
func (r *PropagateResult) Interval(level float64) (lo, hi float64) {
	if !isLevel(level) {
		return math.NaN(), math.NaN()
	}
	return r.sorted.Quantile((1 - level) / 2), r.sorted.Quantile((1 + level) / 2)
}

// ShortestInterval is like Interval, but returns the shortest one, which for an
// output with one mode is that of highest density. Its position settles more
// slowly, as the cube root of the draws.
func (r *PropagateResult) ShortestInterval(level float64) (lo, hi float64) {
	s := r.sorted
	if !isLevel(level) || s.N == 0 {
		return math.NaN(), math.NaN()
	}
	span := int64(math.Ceil(level*float64(s.N))) - 1
	lo, hi = s.At(0), s.At(span)
	for i := range s.N - span {
		if start, end := s.At(i), s.At(i+span); end/2-start/2 < hi/2-lo/2 {
			lo, hi = start, end
		}
	}
	return lo, hi
}

// Below returns the probability that the output is less than x.
func (r *PropagateResult) Below(x float64) Proportion { return r.share(x, r.sorted.Below) }

// Above returns the probability that the output is greater than x.
func (r *PropagateResult) Above(x float64) Proportion { return r.share(x, r.sorted.Above) }

func (r *PropagateResult) share(x float64, count func(float64) int64) Proportion {
	if math.IsNaN(x) {
		return newProportion(0, 0)
	}
	return newProportion(count(x), r.sorted.N)
}

// maxBins is more than any picture can show.
const maxBins = 1 << 20

// Histogram counts the draws in equal bins from lo to hi, at most 2²⁰ of them.
// Interval(0.99) makes a good range even when the tails are heavy.
func (r *PropagateResult) Histogram(lo, hi float64, bins int) (Histogram, error) {
	if bins < 1 || bins > maxBins {
		return Histogram{}, pkg.Invalid("bins is %d, want 1 to %d", bins, maxBins)
	}
	if !check.Finite(lo) || !check.Finite(hi) || lo >= hi {
		return Histogram{}, pkg.Invalid("the range is %v to %v, want finite ends in order", lo, hi)
	}
	h := Histogram{Edges: make([]float64, bins+1), Counts: make([]int64, bins),
		Below: r.sorted.Below(lo), Above: r.sorted.Above(hi)}
	for i := range h.Edges {
		h.Edges[i] = order.Between(lo, hi, float64(i)/float64(bins))
	}
	if len(slices.Compact(slices.Clone(h.Edges))) <= bins {
		return Histogram{}, pkg.Invalid("there are too few numbers from %v to %v for %d bins", lo, hi, bins)
	}
	for i := range h.Counts {
		h.Counts[i] = r.sorted.Below(h.Edges[i+1]) - r.sorted.Below(h.Edges[i])
	}
	h.Counts[bins-1] = r.sorted.N - r.sorted.Below(h.Edges[bins-1]) - h.Above
	return h, nil
}
