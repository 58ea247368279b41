package optimize

import (
	"context"
	"fmt"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/optimize/internal/noisy"
	"github.com/montecarlo/montecarlo/rng"
)

// RootOptions says how [FindRoot] searches. The zero value works, and the fields
// mean what those of [NoisyOptions] do.
type RootOptions struct {
	Start       []float64
	Gain        Sequence
	Batch       int
	NoAveraging bool

	MaxEvals int64
	Seed     uint64
	Workers  int
	Progress func(montecarlo.Progress)
}

// A RootResult is where [FindRoot] ended.
type RootResult struct {
	X []float64
	// Residual estimates the mean of each component at X from fresh random
	// numbers. It is nil if the search ended early.
	Residual []montecarlo.Estimate

	Evals      int64 // calls of the function
	Infeasible int64 // those of them that gave NaN or an infinity
	Stop       montecarlo.StopReason
	Warnings   montecarlo.Warnings
}

// String returns the point, the cost, the reason for stopping and any warnings.
func (r RootResult) String() string {
	return run.Describe(fmt.Sprintf("root at %s (%d evaluations, %s)", showPoint(r.X, 5), r.Evals, r.Stop), r.Warnings)
}

// FindRoot seeks the point of the box where the mean of g is zero, by the steps
// x ← x − aₖ·g(x) of Robbins and Monro (1951).
//
// The function writes one component for each coordinate to dst, which holds
// zeros. The mean of component i must rise with x[i], as a convex function's
// gradient does; negate one that falls. Components of fixed coordinates are
// ignored. The function must not keep its arguments. If a fresh estimate at the
// end is not in keeping with zero, the result has a [montecarlo.WarnNotConverged].
// Values that are not finite, and errors, are treated as in [MinimizeNoisy].
func FindRoot(ctx context.Context, g func(dst, x []float64, r *rng.Rand), box montecarlo.Box, opt RootOptions) (RootResult, error) {
	var res RootResult
	none := check.NoEstimate()
	out, err := runNoisy(ctx, opt.Workers, &none, func(pool *run.Pool) (*noisy.Simulator, error) {
		if g == nil {
			return nil, errNoFunction
		}
		a, err := NoisyOptions{
			Method: RobbinsMonro{g}, Start: opt.Start, Gain: opt.Gain, Batch: opt.Batch, NoAveraging: opt.NoAveraging,
			MaxEvals: opt.MaxEvals, Seed: opt.Seed, Progress: opt.Progress,
		}.approximation(pool, nil, box)
		if err != nil {
			return nil, err
		}
		if res.X, err = a.Run(); err == nil {
			res.Residual, err = a.Residual(res.X, g)
		}
		return a.Simulator, err
	})
	res.Evals, res.Infeasible, res.Stop, res.Warnings = out.Calls(), out.Infeasible, out.Stop, out.Warnings
	return res, err
}
