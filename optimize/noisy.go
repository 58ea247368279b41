package optimize

import (
	"cmp"
	"context"
	"fmt"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/noisy"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/rng"
)

// NoisyOptions says how [MinimizeNoisy] searches. The zero value works.
type NoisyOptions struct {
	// Method estimates the gradient; nil means [Auto].
	Method NoisyMethod
	// Start is the point of the box to set out from. Nil means its centre, and
	// is not allowed if the box is unbounded.
	Start []float64

	// Gain gives the aₖ of the step x ← x − aₖ·gradient. Nil means gains that
	// are calibrated for each coordinate as the search goes, whatever the scales
	// of x and f, and steps that are limited in length.
	Gain Sequence
	// Width gives the cₖ of the differences f(x + cₖu) − f(x − cₖu). Nil means
	// widths that follow how far each coordinate wanders.
	Width Sequence
	// Batch is the number of estimates of the gradient that are averaged for
	// each step. Zero means 1.
	Batch int
	// IndependentNoise gives every call random numbers of its own. Otherwise the
	// calls of one estimate replay the same stream, so that their common random
	// numbers cancel much of the noise.
	IndependentNoise bool
	// NoAveraging makes the result the last iterate. Otherwise it is the mean of
	// the last three quarters of them, which is far less sensitive to the gains
	// (Ruppert 1988; Polyak and Juditsky 1992).
	NoAveraging bool

	// MaxEvals is the most calls of the function and of a Gradient together.
	// A twentieth goes to the final estimate. Zero means 100,000.
	MaxEvals int64
	// Seed picks the random streams. Zero is a seed like any other.
	Seed uint64
	// Workers is the number of goroutines that may call the function at once,
	// or [montecarlo.AllCores]; zero means one. It has no effect on the result.
	// Workers share a step's Batch, and the coordinates of [KieferWolfowitz].
	Workers int
	// Progress, if not nil, is told the evaluations made.
	Progress func(montecarlo.Progress)
}

// A NoisyResult is where a stochastic approximation ended.
type NoisyResult struct {
	X []float64
	// F estimates the mean of the function at X from fresh random numbers, so it
	// is free of the optimism of a search's own values. It is NaN if the search
	// ended early.
	F montecarlo.Estimate

	Evals      int64 // calls of the function and of a Gradient
	Infeasible int64 // those of them that gave NaN or an infinity
	Stop       montecarlo.StopReason
	Warnings   montecarlo.Warnings
}

// String returns the value and point, the cost, the reason for stopping and any warnings.
func (r NoisyResult) String() string {
	return run.Describe(fmt.Sprintf("%v at %s (%d evaluations, %s)", r.F, showPoint(r.X, 5), r.Evals, r.Stop), r.Warnings)
}

// MinimizeNoisy seeks a local minimum over the box of the mean of f, by
// stochastic approximation: many small steps against a noisy gradient, each
// projected back onto the box. Where common random numbers do not help, the
// differences must be wide, and in a narrow curved valley the search can settle
// far from the minimum with no warning; [SampleAverage] bounds its own gap.
//
// The function must take all its randomness from r, and should use each draw
// for the same purpose whatever x is. It is called only at points of the box,
// and may modify x but must not keep x or r. Where it returns +Inf or NaN the
// point is infeasible and the search backs away; it cannot follow such a
// boundary as it follows the box's. If f returns −Inf, or never a finite value,
// the error wraps [montecarlo.ErrNotFinite]. With any error that arises once the
// search has begun, MinimizeNoisy returns the point it had reached.
func MinimizeNoisy(ctx context.Context, f func(x []float64, r *rng.Rand) float64, box montecarlo.Box, opt NoisyOptions) (NoisyResult, error) {
	res := NoisyResult{F: check.NoEstimate()}
	out, err := runNoisy(ctx, opt.Workers, &res.F, func(pool *run.Pool) (*noisy.Simulator, error) {
		if f == nil {
			return nil, errNoFunction
		}
		a, err := opt.approximation(pool, f, box)
		if err != nil {
			return nil, err
		}
		if res.X, err = a.Run(); err == nil {
			res.F, err = a.Mean(res.X, a.Remaining(), f)
		}
		return a.Simulator, err
	})
	res.Evals, res.Infeasible, res.Stop, res.Warnings = out.Calls(), out.Infeasible, out.Stop, out.Warnings
	return res, err
}

// runNoisy is the driver of noisy jobs. The job returns no simulator if it refuses
// its arguments, and leaves in value what the last report of progress is to show.
func runNoisy(ctx context.Context, workers int, value *montecarlo.Estimate, job func(*run.Pool) (*noisy.Simulator, error)) (*search.Budget, error) {
	out := &search.Budget{Stop: montecarlo.StopError}
	err := withPool(ctx, workers, func(pool *run.Pool) error {
		s, err := job(pool)
		if s != nil {
			s.Collect()
			s.Fail(err)
			s.End(montecarlo.StopBudget)
			p := s.Progress()
			p.Value, p.StdErr = value.Value, value.StdErr
			s.Reporter().Finish(p)
			out = &s.Budget
		}
		return err
	})
	return out, err
}

const (
	defaultNoisyEvals = 100_000
	// maxBatchValues bounds the memory for a step's estimates of the gradient.
	maxBatchValues = 1 << 24
)

// approximation checks the options, and sets up the search that they describe.
func (o NoisyOptions) approximation(pool *run.Pool, f func([]float64, *rng.Rand) float64, box montecarlo.Box) (*noisy.Approximation, error) {
	space, err := search.NewSpace(box, o.Start, nil)
	rules, batch := search.Rules{MaxEvals: cmp.Or(o.MaxEvals, defaultNoisyEvals), Progress: o.Progress}, cmp.Or(o.Batch, 1)
	if err := cmp.Or(err, field.Optional("Method", o.Method, "a method"), rules.Check(),
		checkSequence("Gain", o.Gain), checkSequence("Width", o.Width),
		field.Between("Batch", batch, 1, maxBatchValues/max(space.Dim, 1))); err != nil {
		return nil, err
	}
	if o.Gain == nil && o.Width == nil { // given sequences are in the user's units
		space = space.Scaled(space.Start)
	}
	if o.Method == nil {
		o.Method = Auto{}
	}
	rule, err := o.Method.gradientRule(space.Dim, noisy.SearchBudget(rules.MaxEvals)/int64(batch))
	if err != nil {
		return nil, err
	}
	return noisy.NewApproximation(noisy.NewSimulator(pool, box.Dim(), o.Seed, rules), space, f, rule,
		noisy.Options{Gain: o.Gain, Width: o.Width, Batch: batch, IndependentNoise: o.IndependentNoise, NoAveraging: o.NoAveraging})
}
