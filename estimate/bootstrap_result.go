package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate/internal/order"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/moments"
)

// The warnings of resampling.
const (
	// WarnAtEdge: no resample fell on one side of the statistic, as happens
	// with a maximum. The bootstrap does not work for such a statistic.
	WarnAtEdge montecarlo.WarningKind = "statistic at the edge of its resamples"
	// WarnDependence: the data are a time series that remembers more than the
	// method allows for. Most methods allow for none: their runs are single elements.
	WarnDependence montecarlo.WarningKind = "dependence outlasts the runs"
)

// An IntervalKind is a way to make a confidence interval from resamples.
type IntervalKind string

// The kinds of interval.
const (
	// BCa corrects the percentile interval for bias and skewness (Efron,
	// "Better bootstrap confidence intervals", 1987). With [Block] or
	// [Stationary] it is also widened, as Student's interval is, for the small
	// number of runs.
	BCa IntervalKind = "BCa"
	// Percentile takes the quantiles of the resampled statistic.
	Percentile IntervalKind = "percentile"
	// Basic reflects the percentile interval about the statistic.
	Basic IntervalKind = "basic"
	// Studentized takes the quantiles of the statistic's error over its
	// standard error. It needs [StudentizedBootstrap].
	Studentized IntervalKind = "studentized"
)

func (k IntervalKind) resolve(studentized, smoothed bool) (IntervalKind, error) {
	switch {
	case k == "" && studentized:
		return Studentized, nil
	case k == "" && smoothed:
		return Percentile, nil
	case k == "":
		return BCa, nil
	case k == Studentized && !studentized:
		return k, pkg.Invalid("Interval is Studentized, which needs StudentizedBootstrap")
	case k != BCa && k != Percentile && k != Basic && k != Studentized:
		return k, pkg.Invalid("Interval is %q, want BCa, Percentile, Basic or Studentized", k)
	}
	return k, nil
}

// A BootstrapResult is a statistic of the data and its uncertainty. Value is
// the statistic, and StdErr the standard deviation of its finite replicates.
// For a quantile of discrete data, StdErr also reaches to the next value if that may
// be the true one.
type BootstrapResult struct {
	montecarlo.Estimate
	// Bias is the mean of the finite replicates less Value. It has not been
	// taken off Value.
	Bias float64
	// Replicates holds the statistic of each resample, in the order in which
	// they were drawn. Interval works on a copy.
	Replicates []float64
	// NotFinite counts the replicates that are NaN or infinite. Intervals leave
	// out NaN but count infinities, which do have a rank.
	NotFinite int
	// Evals counts all calls of the statistic.
	Evals    int64
	Stop     montecarlo.StopReason
	Warnings montecarlo.Warnings

	ends intervalState
}

// intervalState is what the ends of an interval are made from. Its fields are
// exported for JSON.
type intervalState struct {
	Kind             IntervalKind
	Sorted           order.Sample
	Z0, Acceleration float64      // BCa's corrections
	Runs             float64      // in a resample of a time series, or else 0
	Pivots           order.Sample // errors over their standard errors
	Scale            float64      // the standard error that came with Value
}

// String returns the estimate, the bias and the warnings.
func (r *BootstrapResult) String() string { return describeBias(r.Estimate, r.Bias, r.Warnings) }

// Interval returns the confidence interval at the given level, such as 0.95,
// of the kind that the options chose: BCa unless they say otherwise. Both ends
// are NaN unless the level is between 0 and 1. The ends come from the
// replicates, so a high level needs many: 100/(1 − level) or more.
func (r *BootstrapResult) Interval(level float64) (lo, hi float64) {
	if !isLevel(level) {
		return math.NaN(), math.NaN()
	}
	lower, upper := (1-level)/2, (1+level)/2
	switch {
	case r.ends.Sorted.Constant():
		return r.ends.Sorted.At(0), r.ends.Sorted.At(0)
	case r.ends.Kind == Studentized:
		return r.Value - r.ends.Scale*r.ends.Pivots.Quantile(upper), r.Value - r.ends.Scale*r.ends.Pivots.Quantile(lower)
	case r.ends.Kind == Basic:
		return r.Value - (r.ends.Sorted.Quantile(upper) - r.Value), r.Value + (r.Value - r.ends.Sorted.Quantile(lower))
	case r.ends.Kind == BCa:
		_, z := montecarlo.Estimate{StdErr: 1}.Interval(level)
		if r.ends.Runs > 0 {
			_, z = montecarlo.Estimate{StdErr: math.Sqrt(r.ends.Runs / (r.ends.Runs - 1)), DoF: r.ends.Runs - 1}.Interval(level)
		}
		lower, upper = r.corrected(-z), r.corrected(z)
	}
	return r.ends.Sorted.Quantile(lower), r.ends.Sorted.Quantile(upper)
}

// corrected returns the share of replicates below BCa's end for a normal quantile.
func (r *BootstrapResult) corrected(z float64) float64 {
	z += r.ends.Z0
	// Past its pole the formula would swap the ends, so stop there.
	return distuv.UnitNormal.CDF(r.ends.Z0 + z/max(1-r.ends.Acceleration*z, 0))
}

// fewResamples leaves five replicates in each tail of a 95% interval.
const fewResamples = 200

// setReplicates takes the values that the resamples left, width for each.
func (r *BootstrapResult) setReplicates(ctx context.Context, kept []float64, width int, seen inspection) (err error) {
	r.Replicates = kept
	if width == 2 {
		if pivots := r.pivots(kept); r.ends.Kind == Studentized {
			r.ends.Pivots, _ = sortedCopy(ctx, pivots) // the next sort has any error too
		}
	}
	r.ends.Sorted, err = sortedCopy(ctx, r.Replicates)
	finites := except(r.Replicates, isNotFinite)
	var m moments.Moments
	m.AddSlice(finites)
	r.StdErr, r.Bias, r.NotFinite = m.StdDev(), m.Mean()-r.Value, len(r.Replicates)-len(finites)

	if r.NotFinite > 0 {
		warn(&r.Warnings, montecarlo.WarnNotFinite, "the statistic is NaN or infinite on %d of %d resamples", r.NotFinite, len(r.Replicates))
	}
	if r.ends.Sorted.N < fewResamples {
		warn(&r.Warnings, montecarlo.WarnFewSamples, "%d resamples are too few for an interval", r.ends.Sorted.N)
	}
	switch below, above := r.ends.Sorted.Apart(r.Value, seen.rounding); {
	case seen.atom && r.NotFinite == 0 && 2*(below+above) < r.ends.Sorted.N:
		r.StdErr = max(r.StdErr, r.ends.Sorted.JumpError(r.Value))
	case r.ends.Sorted.Constant():
		warn(&r.Warnings, montecarlo.WarnNoVariation, "the statistic is %v on every resample, so the interval is a point", r.ends.Sorted.At(0))
	case r.ends.Sorted.N >= fewResamples && min(below, above) == 0:
		warn(&r.Warnings, WarnAtEdge, "the resamples lie to one side of it, so neither the error nor the interval can be trusted")
	}
	// The repeated values of a median, and the gaps between them, would mimic a
	// heavy tail.
	if distinct := slices.Compact(except(slices.Clone(r.ends.Sorted.Values), isNotFinite)); 10*len(distinct) < 9*len(r.ends.Sorted.Values) {
		finites = distinct
	}
	r.Warnings = append(r.Warnings, tailDoubts("among the resamples", finites)...)
	return err
}

// pivots sets the replicates from pairs of a replicate and its standard error,
// and returns their errors over their standard errors.
func (r *BootstrapResult) pivots(pairs []float64) []float64 {
	r.Replicates = make([]float64, 0, len(pairs)/2)
	pivots, unusable := make([]float64, 0, len(pairs)/2), 0
	for pair := range slices.Chunk(pairs, 2) {
		r.Replicates = append(r.Replicates, pair[0])
		pivot := (pair[0] - r.Value) / math.Abs(pair[1])
		switch {
		case math.IsNaN(pair[0]):
		case pair[0] == r.Value && pair[1] == 0:
			pivots = append(pivots, 0)
		case math.IsNaN(pivot) || pair[1] < 0:
			unusable++
		default:
			pivots = append(pivots, pivot)
			unusable += int(one(pair[1] == 0))
		}
	}
	if unusable > 0 && r.ends.Kind == Studentized {
		warn(&r.Warnings, montecarlo.WarnNotFinite, "the standard error is NaN, negative or 0 on %d of %d resamples", unusable, len(r.Replicates))
	}
	return pivots
}

// setCorrections prepares BCa from each jackknife group's share of the error,
// which is nil if the jackknife failed or was cut short.
func (r *BootstrapResult) setCorrections(shares []float64, rounding float64) {
	if r.ends.Kind != BCa || r.ends.Sorted.N == 0 {
		return
	}
	// Ties count half, and so do values that only rounding keeps from a tie.
	below, above := r.ends.Sorted.Apart(r.Value, rounding)
	share := 0.5 + float64(below-above)/float64(2*r.ends.Sorted.N)
	if share == 0 || share == 1 {
		r.ends.Kind = Percentile // there is a warning already
		return
	}
	r.ends.Z0 = mathext.NormalQuantile(share)
	if shares == nil {
		warn(&r.Warnings, montecarlo.WarnNotFinite, "the jackknife gave no finite answer, so the interval is corrected for bias but not for skewness")
		return
	}
	var m moments.Moments
	m.AddSlice(shares)
	if skewness := m.Skewness(); check.Finite(skewness) {
		r.ends.Acceleration = skewness / (6 * math.Sqrt(float64(len(shares))))
	}
}
