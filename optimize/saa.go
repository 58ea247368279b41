package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/noisy"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/rng"
)

// SampleAverageOptions says how [SampleAverage] samples and solves. The zero
// value works.
type SampleAverageOptions struct {
	// Method, Start and Integer are passed to [Minimize], as in [Options].
	Method  Method
	Start   []float64
	Integer []bool
	// Grid, if not empty, lists the only points to consider, in place of those
	// three. Each must be in the box.
	Grid [][]float64

	// Scenarios is the size of the sample that the solution is fitted to, and of
	// the fresh one that values it. Zero means 40,000, or if MaxEvals is set, as
	// many as that allows.
	Scenarios int
	// Replications is the number of further problems that are solved to bound
	// the gap, at least 2. Zero means 20.
	Replications int
	// GapScenarios is the size of each of their samples. More make the bound
	// tighter. Zero means a twentieth of Scenarios.
	GapScenarios int

	// MaxEvals is the most calls of the function in all. Zero means enough for
	// each problem to try the whole Grid, or 100 points for each free coordinate
	// (60 for one and 160 for two). To give the solver more, set Scenarios too.
	MaxEvals int64
	// Seed picks the scenarios. Zero is a seed like any other.
	Seed uint64
	// Workers is the number of goroutines that may call the function at once,
	// or [montecarlo.AllCores]; zero means one. It has no effect on the result.
	Workers int
	// Progress, if not nil, is told the evaluations made.
	Progress func(montecarlo.Progress)
}

// A SampleAverageResult is a solution, and how good it is. Whatever a job that
// ended early did not get to is nil or NaN.
type SampleAverageResult struct {
	X []float64
	// F estimates the mean of the function at X from fresh scenarios.
	F montecarlo.Estimate
	// InSample is the average at X over the scenarios that it was fitted to,
	// and so tends to be lower than the truth.
	InSample float64
	// Gap estimates a number that is at least the optimality gap: the amount by
	// which the mean at X exceeds the least mean in the box, or on the Grid.
	Gap montecarlo.Estimate

	Evals      int64 // calls of the function
	Infeasible int64 // those of them that gave NaN or an infinity
	Stop       montecarlo.StopReason
	Warnings   montecarlo.Warnings
}

// GapBound returns an upper confidence bound on the optimality gap at a level
// between a half and 1, such as 0.95. It is NaN for other levels.
func (r SampleAverageResult) GapBound(level float64) float64 {
	_, hi := r.Gap.Interval(2*level - 1)
	return hi
}

// String returns the value and point, the bound on the gap, the cost, the reason
// for stopping and any warnings.
func (r SampleAverageResult) String() string {
	return run.Describe(fmt.Sprintf("%v at %s, within %.2g of the optimum with 95%% confidence (%d evaluations, %s)",
		r.F, showPoint(r.X, 5), r.GapBound(0.95), r.Evals, r.Stop), r.Warnings)
}

// SampleAverage minimizes the mean of f by sample-average approximation. It fixes
// some scenarios, each a random stream that is replayed at every x, and minimizes
// the average over them as an ordinary function. Unlike [MinimizeNoisy], it can
// search globally and among integers, and it bounds the distance from the optimum
// by the method of Mak, Morton and Wood (1999). The bound holds only as far as
// the solver finds the global minimum of each average.
//
// The function must take all its randomness from r. It is called only at points
// of the box, and may modify x but must not keep x or r. A point is infeasible
// if any scenario gives +Inf or NaN there. Errors are as for [Minimize], and come
// with the result so far.
func SampleAverage(ctx context.Context, f func(x []float64, r *rng.Rand) float64, box montecarlo.Box, opt SampleAverageOptions) (SampleAverageResult, error) {
	res := SampleAverageResult{F: check.NoEstimate(), InSample: math.NaN(), Gap: check.NoEstimate()}
	out, err := runNoisy(ctx, opt.Workers, &res.F, func(pool *run.Pool) (*noisy.Simulator, error) {
		if f == nil {
			return nil, errNoFunction
		}
		plan, err := opt.plan(box)
		if err != nil {
			return nil, err
		}
		a := noisy.SampleAverage{
			Simulator:  noisy.NewSimulator(pool, box.Dim(), opt.Seed, search.Rules{MaxEvals: plan.Total, Progress: opt.Progress}),
			SamplePlan: plan, F: f, Grid: opt.Grid,
			Minimize: func(average func([]float64) float64, start []float64, seed uint64) (noisy.Fit, error) {
				r, err := Minimize(ctx, average, box, Options{Method: opt.Method, Start: start, Integer: opt.Integer, MaxEvals: plan.Points, Seed: seed})
				// An average need not be minimized to its last digits, and the gap says how well it was.
				r.Warnings = slices.DeleteFunc(r.Warnings, func(w montecarlo.Warning) bool { return w.Kind == montecarlo.WarnNotConverged })
				return noisy.Fit{X: r.X, F: r.F, Stop: r.Stop, Warnings: r.Warnings}, errors.Unwrap(err) // the driver adds the package's name again
			},
		}
		fit, err := a.Solve(opt.Start)
		if res.X, res.InSample = fit.X, fit.F; err == nil {
			res.F, err = a.Mean(fit.X, plan.Scenarios, f)
		}
		if err == nil {
			res.Gap, err = a.Gap(fit.X)
		}
		return a.Simulator, err
	})
	res.Evals, res.Infeasible, res.Stop, res.Warnings = out.Calls(), out.Infeasible, out.Stop, out.Warnings
	return res, err
}

const (
	maxScenarios    = 1 << 30
	maxReplications = 1 << 20
)

func (o SampleAverageOptions) check(box montecarlo.Box) error {
	if len(o.Grid) > 0 && (o.Method != nil || len(o.Start) > 0 || len(o.Integer) > 0) {
		return fmt.Errorf("%w: Grid is set along with Method, Start or Integer, want one or the other", montecarlo.ErrInvalid)
	}
	for i, x := range o.Grid {
		if !box.Contains(x) {
			return field.Bad(fmt.Sprintf("Grid[%d]", i), x, "a point of the box")
		}
	}
	return cmp.Or(
		search.Rules{MaxEvals: o.MaxEvals}.Check(),
		field.Between("Scenarios", cmp.Or(o.Scenarios, 2), 2, maxScenarios),
		field.Between("GapScenarios", o.GapScenarios, 0, maxScenarios),
		field.Between("Replications", cmp.Or(o.Replications, 2), 2, maxReplications))
}

func (o SampleAverageOptions) plan(box montecarlo.Box) (noisy.SamplePlan, error) {
	if err := cmp.Or(box.Validate(), o.check(box)); err != nil {
		return noisy.SamplePlan{}, err
	}
	p := noisy.SamplePlan{Scenarios: int64(cmp.Or(o.Scenarios, 40_000)), Replications: int64(cmp.Or(o.Replications, 20)), Points: int64(len(o.Grid))}
	fewest := p.Points
	if len(o.Grid) == 0 {
		sp, err := search.NewSpace(box, o.Start, o.Integer)
		if err != nil {
			return p, err
		}
		p.Points, fewest = max(20*int64(sp.Dim*min(sp.Dim+2, 5)), 1), 2*int64(sp.Dim)+1
	}
	if o.Scenarios == 0 && o.MaxEvals > 0 {
		// Solve cost(points) = MaxEvals, with a margin for rounding.
		averages, reps := float64(p.Points+1), float64(p.Replications)
		n := (float64(o.MaxEvals) - averages*reps) / (averages * (1 + reps/20))
		if o.GapScenarios > 0 {
			n = float64(o.MaxEvals)/averages - reps*float64(o.GapScenarios)
		}
		p.Scenarios = int64(min(max(n, 10), maxScenarios))
	}
	p.GapScenarios = cmp.Or(int64(o.GapScenarios), max(p.Scenarios/20, 1))
	// Every sample is averaged once more than the solver asks: to value X.
	calls := p.Scenarios + p.Replications*p.GapScenarios
	affordable := cmp.Or(o.MaxEvals, math.MaxInt64)/calls - 1
	if affordable < fewest {
		return p, field.Bad("MaxEvals", o.MaxEvals, fmt.Sprintf("at least %.0f, or fewer scenarios", float64(calls)*float64(fewest+1)))
	}
	if p.Points = min(p.Points, affordable); o.MaxEvals > 0 && len(o.Grid) == 0 {
		p.Points = affordable
	}
	p.Total = calls * (p.Points + 1)
	return p, nil
}
