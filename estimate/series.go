package estimate

import (
	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate/internal/series"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/run"
)

// A SeriesResult is the long-run mean of a series.
type SeriesResult struct {
	montecarlo.Estimate
	// Effective is the number of independent values that the series is worth.
	Effective float64
	Warnings  montecarlo.Warnings
}

// String returns the estimate and the warnings.
func (r SeriesResult) String() string { return run.Describe(r.Estimate.String(), r.Warnings) }

// fewEffective is the effective length below which a series may not yet have
// shown how long its memory is.
const fewEffective = 25

// SeriesMean returns the mean of a series whose values depend on those before
// them, such as the waits at a simulated queue, with an error that allows for
// the dependence and for skewness. The error often has few degrees of freedom,
// so use Interval rather than twice StdErr.
//
// The series must be stationary: drop the start of a simulation that began far
// from its usual state. It takes one pass over x, and a few kilobytes. A series
// that is too long to keep may be given as the means of equal batches.
func SeriesMean(x []float64) (SeriesResult, error) {
	r := SeriesResult{Estimate: check.NoEstimate()}
	var m moments.Moments
	switch n := m.AddSlice(x); {
	case n < len(x):
		return r, pkg.NotFinite("x[%d] is %v", n, x[n])
	case n < 2:
		return r, pkg.Invalid("x has %d elements, want at least 2", n)
	case m.Min() == m.Max():
		r.Value, r.StdErr = x[0], 0
		warn(&r.Warnings, montecarlo.WarnNoVariation, "all %d values are %v", n, x[0])
		return r, nil
	}
	e := series.MeanError(x, &m)
	r.Estimate, r.Effective = montecarlo.Estimate{Value: m.Mean(), StdErr: e.StdErr, DoF: e.DoF}, e.Effective
	r.Warnings = about("in the series", e.Tails)
	if min(r.Effective, float64(len(x))) < fewEffective {
		warn(&r.Warnings, WarnDependence, "the series is worth only %.0f independent values, so it may be drifting, or remember longer than it shows",
			min(r.Effective, float64(len(x))))
	}
	return r, nil
}
