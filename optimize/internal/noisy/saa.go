package noisy

import (
	"cmp"
	"fmt"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/rng"
)

// A SamplePlan divides the budget of a sample-average approximation.
type SamplePlan struct {
	Scenarios, GapScenarios, Replications int64
	Points                                int64 // that each problem may try
	Total                                 int64
}

// A Fit is the solution of one problem.
type Fit struct {
	X        []float64
	F        float64
	Stop     montecarlo.StopReason
	Warnings montecarlo.Warnings
}

// A SampleAverage minimizes the average of F over fixed scenarios: among the
// points of Grid if there are any, and otherwise with Minimize.
type SampleAverage struct {
	*Simulator
	SamplePlan
	F        func(x []float64, r *rng.Rand) float64
	Grid     [][]float64
	Minimize func(average func([]float64) float64, start []float64, seed uint64) (Fit, error)

	// The sample in use is the streams from first up to first+size.
	first, size int64
	x           []float64
	sums        [sampleShares]float64
	task        func(w *run.Worker, share int) error
}

var infinity = math.Inf(1)

// sampleShares is the number of pieces that workers share a sample in.
const sampleShares = 64

// Solve finds the solution for the main sample.
func (a *SampleAverage) Solve(start []float64) (Fit, error) {
	a.size, a.task = a.Scenarios, a.sumShare
	fit, _, err := a.solve(start)
	a.Stop, a.Warnings = fit.Stop, fit.Warnings
	return fit, err
}

// Gap solves fresh problems, and sees by how much each one's optimum beats x on
// its own scenarios. An optimum profits from their luck, so on average that is
// at least the true gap.
func (a *SampleAverage) Gap(x []float64) (montecarlo.Estimate, error) {
	var gaps moments.Moments
	late, magnitude := 0.0, 0.0
	for range a.Replications {
		a.first, a.size = a.first+a.size, a.GapScenarios
		value := a.average(x)
		if err := a.Pool.Err(); err != nil {
			return check.NoEstimate(), err
		}
		if !check.Finite(value) {
			a.Warn(montecarlo.WarnNotFinite, "the solution's average over fresh scenarios is %v, so its gap has no bound", value)
			return check.NoEstimate(), nil
		}
		fit, halfway, err := a.solve(x)
		if err != nil {
			return check.NoEstimate(), err
		}
		gaps.Add(max(value-fit.F, 0))
		late, magnitude = late+min(halfway, value)-fit.F, magnitude+math.Abs(value)
	}
	switch {
	case gaps.Max() == 0:
		a.Warn(montecarlo.WarnNoVariation, "none of the %d further samples had a better solution, so the gap is estimated as 0 with no error", a.Replications)
	case len(a.Grid) == 0 && late > max(0.1*gaps.Mean()*float64(a.Replications), 1e-12*magnitude):
		a.Warn(montecarlo.WarnNotConverged, "the solver was still improving after %d of its %d points, so the gap may be understated; raise MaxEvals for these Scenarios", a.Points/2, a.Points)
	}
	return montecarlo.Estimate{Value: gaps.Mean(), StdErr: gaps.StdErr(), DoF: float64(a.Replications - 1)}, nil
}

// solve minimizes the average over the sample in use. It also returns the least
// value that was known when half the points had been tried.
func (a *SampleAverage) solve(start []float64) (fit Fit, halfway float64, err error) {
	halfway, tried := infinity, int64(0)
	objective := func(x []float64) float64 {
		y := a.average(x)
		if tried++; tried <= a.Points/2 && y < halfway {
			halfway = y
		}
		return y
	}
	if len(a.Grid) > 0 {
		fit, err = a.searchGrid(objective)
	} else {
		// The solver's seed is a draw, so that its stream is none of the scenarios.
		seed := rng.NewStream(a.seed, searchStreams+uint64(a.first)).Uint64()
		fit, err = a.Minimize(objective, start, seed)
	}
	return fit, halfway, cmp.Or(a.Pool.Err(), err)
}

func (a *SampleAverage) searchGrid(objective func([]float64) float64) (Fit, error) {
	fit := Fit{F: math.NaN(), Stop: montecarlo.StopBudget}
	for _, x := range a.Grid {
		switch y := objective(x); {
		case math.IsInf(y, -1):
			return fit, fmt.Errorf("%w: the function is -Inf at %v, so it has no minimum", montecarlo.ErrNotFinite, x)
		case y < fit.F || fit.X == nil && y < infinity:
			fit.X, fit.F = append(fit.X[:0], x...), y
		}
	}
	if fit.X == nil {
		return fit, fmt.Errorf("%w: none of the %d points of Grid was feasible", montecarlo.ErrNotFinite, len(a.Grid))
	}
	return fit, nil
}

// average returns the average of f at x, or +Inf once the job is cancelled.
func (a *SampleAverage) average(x []float64) float64 {
	a.x = x
	sums := a.sums[:min(a.size, sampleShares)]
	if a.Pool.Each(len(sums), a.task) != nil {
		return infinity
	}
	a.report()
	total := 0.0
	for _, sum := range sums {
		total += sum
	}
	return total / float64(a.size)
}

func (a *SampleAverage) sumShare(w *run.Worker, share int) error {
	scratch, shares, sum := a.scratch(w), min(a.size, sampleShares), 0.0
	for i := a.size * int64(share) / shares; i < a.size*int64(share+1)/shares; i++ {
		w.Rand.SeedStream(a.seed, uint64(a.first+i))
		copy(scratch.lent, a.x)
		y := a.F(scratch.lent, &w.Rand)
		if scratch.dropped(w) {
			break
		}
		sum += y
		if !scratch.count(y) {
			break
		}
	}
	a.sums[share] = sum
	return nil
}
