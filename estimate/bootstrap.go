package estimate

import (
	"context"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/rng"
)

// BootstrapOptions control [Bootstrap] and its other forms.
type BootstrapOptions struct {
	// Resamples is from 2 to 2²⁵ (2²³ on 32-bit systems). Zero means 10,000.
	Resamples int
	// Method is the way to resample; nil means [Auto].
	Method Method
	// Interval is the kind that the result's Interval method returns. Empty
	// means [BCa], but [Studentized] for [StudentizedBootstrap] and
	// [Percentile] with [Smoothed], whose smoothing BCa would take for bias.
	Interval IntervalKind
	// Seed, Workers, Progress and Checkpoint are as in [Options].
	Seed       uint64
	Workers    int
	Progress   func(montecarlo.Progress)
	Checkpoint montecarlo.Checkpoint
}

// Bootstrap estimates the standard error, the bias and confidence intervals of
// a statistic, by computing it on resamples of the data. The elements may be
// numbers, pairs or records; there must be two or more, and no NaN among them.
//
// The statistic gets a copy, which it may sort or overwrite, though not what
// the elements point to. It is called once on the data, once on each resample
// and, for [BCa], [Block] or [Stationary], on a few hundred shorter samples: a
// jackknife, in groups if the data are many. Each worker holds one resample.
//
// Resamples on which the statistic is not finite are counted in a warning, and
// if they are most, the error wraps [montecarlo.ErrNotFinite].
func Bootstrap[T any](ctx context.Context, data []T, stat func([]T) float64, opt BootstrapOptions) (*BootstrapResult, error) {
	if stat == nil {
		return nil, pkg.Invalid("the statistic is nil")
	}
	b := bootstrap[T]{name: "Bootstrap", opt: opt, samples: []sample[T]{{name: "data", data: data}},
		stat: func(x [][]T) (float64, float64) { return stat(x[0]), 0 }}
	return b.run(ctx)
}

// StudentizedBootstrap is [Bootstrap] for a statistic that comes with its own
// standard error, from a formula or a [Jackknife]. Its interval, the
// bootstrap-t, covers best for a mean of few, skewed values. It suits a
// correlation only after Fisher's transformation.
func StudentizedBootstrap[T any](ctx context.Context, data []T, stat func([]T) (value, stdErr float64), opt BootstrapOptions) (*BootstrapResult, error) {
	if stat == nil {
		return nil, pkg.Invalid("the statistic is nil")
	}
	b := bootstrap[T]{name: "StudentizedBootstrap", opt: opt, samples: []sample[T]{{name: "data", data: data}},
		stat: func(x [][]T) (float64, float64) { return stat(x[0]) }, studentized: true}
	return b.run(ctx)
}

// TwoSampleBootstrap is [Bootstrap] for a statistic of two independent samples,
// each of which is resampled on its own. For paired data use Bootstrap, with
// the pairs as elements.
func TwoSampleBootstrap[T any](ctx context.Context, a, b []T, stat func(a, b []T) float64, opt BootstrapOptions) (*BootstrapResult, error) {
	if stat == nil {
		return nil, pkg.Invalid("the statistic is nil")
	}
	both := bootstrap[T]{name: "TwoSampleBootstrap", opt: opt, samples: []sample[T]{{name: "a", data: a}, {name: "b", data: b}},
		stat: func(x [][]T) (float64, float64) { return stat(x[0], x[1]), 0 }}
	return both.run(ctx)
}

// ParametricBootstrap is [Bootstrap] with resamples that simulate draws from a
// model fitted to the data. It gets dst as a copy of the data, so it need only
// replace what is random. The options' Method must be nil or [Auto].
//
// The jackknife of [BCa] takes the elements to be independent. If they are not,
// or if stat needs all of them in place, choose another kind of interval.
func ParametricBootstrap[T any](ctx context.Context, data []T, simulate func(r *rng.Rand, dst []T), stat func([]T) float64, opt BootstrapOptions) (*BootstrapResult, error) {
	if simulate == nil || stat == nil {
		return nil, pkg.Invalid("the simulation or the statistic is nil")
	}
	b := bootstrap[T]{name: "ParametricBootstrap", opt: opt, samples: []sample[T]{{name: "data", data: data}},
		stat: func(x [][]T) (float64, float64) { return stat(x[0]), 0 }, simulate: simulate}
	return b.run(ctx)
}
