package estimate

import (
	"context"
	"fmt"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate/internal/order"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/rng"
)

// An Alternative says which values of a statistic speak against the null
// hypothesis.
type Alternative int

// The alternatives.
const (
	Greater  Alternative = iota // large values do
	Less                        // small values do
	TwoSided                    // both do: P is twice the lesser of the two, up to 1
)

// String returns "greater", "less" or "two-sided".
func (a Alternative) String() string {
	if a < Greater || a > TwoSided {
		return fmt.Sprintf("Alternative(%d)", int(a))
	}
	return [...]string{"greater", "less", "two-sided"}[a]
}

// TestOptions control [Test] and the other tests.
type TestOptions struct {
	// Alternative is [Greater] unless it is set.
	Alternative Alternative
	// MaxEvals is the number of evaluations of the statistic, that on the data
	// included, up to 2²⁶ (2²⁴ on 32-bit systems). Zero means 9,999 simulations.
	MaxEvals int64
	// Seed, Workers, Progress and Checkpoint are as in [Options].
	Seed       uint64
	Workers    int
	Progress   func(montecarlo.Progress)
	Checkpoint montecarlo.Checkpoint
}

const defaultSimulations = 9_999

// A TestResult is the outcome of a Monte Carlo test.
type TestResult struct {
	// Statistic is the observed one.
	Statistic   float64
	Alternative Alternative
	// P is (k+1)/(n+1), where k of n simulated values are at least as extreme
	// as Statistic, ties included. It is never 0, and under the null hypothesis
	// it is at most α with probability at most α, whatever n is (Phipson and
	// Smyth, "Permutation p-values should never be zero", 2010).
	P float64
	// StdErr is the simulation's error in P.
	StdErr float64
	// Extreme holds k and n, of the lesser side if there are two. Its Interval
	// bounds that side's exact p-value.
	Extreme Proportion
	// Null holds the simulated statistics, in the order in which they were
	// drawn. Those that are NaN count towards neither k nor n.
	Null     []float64
	Evals    int64
	Stop     montecarlo.StopReason
	Warnings montecarlo.Warnings
}

// String returns the statistic, the p-value and the warnings.
func (r *TestResult) String() string {
	p := montecarlo.Estimate{Value: r.P, StdErr: r.StdErr}
	return run.Describe(fmt.Sprintf("statistic %.4g, p = %v (%v)", r.Statistic, p, r.Alternative), r.Warnings)
}

// Test returns the p-value of an observed statistic, given a function that
// simulates data under the null hypothesis and returns their statistic.
//
// Values that differ from the observed one only by rounding count as ties.
// Simulations that give NaN are counted in a warning, and if they are most, the
// error wraps [montecarlo.ErrNotFinite].
func Test(ctx context.Context, observed float64, null func(r *rng.Rand) float64, opt TestOptions) (*TestResult, error) {
	if null == nil {
		return nil, pkg.Invalid("the simulation is nil")
	}
	return test{name: "Test", observe: func() float64 { return observed },
		newNull: func() func(*rng.Rand) float64 { return null }}.run(ctx, opt)
}

// A test is any of the Monte Carlo tests.
type test struct {
	name     string
	elements int // of the data; 0 if the caller evaluated the statistic
	observe  func() float64
	bytes    int64      // of the data
	record   func(*job) // ties a checkpoint to the data, if there are any
	// inspect, if not nil, returns the data's [blur], and whether their order
	// shows that they cannot be rearranged freely.
	inspect func() (rounding float64, dependent bool)
	// newNull returns the simulation for one worker.
	newNull func() func(*rng.Rand) float64
}

func (t test) run(ctx context.Context, opt TestOptions) (*TestResult, error) {
	spent := one(t.elements > 0)
	switch {
	case opt.Alternative < Greater || opt.Alternative > TwoSided:
		return nil, pkg.Invalid("Alternative is %d, want Greater, Less or TwoSided", opt.Alternative)
	case opt.MaxEvals != 0 && (opt.MaxEvals <= spent || opt.MaxEvals > maxKept):
		return nil, pkg.Invalid("MaxEvals is %d, want 0, or %d to %d", opt.MaxEvals, spent+1, maxKept)
	}
	j := newDataJob(t.name, Options{MaxEvals: max(opt.MaxEvals-spent, 0), Seed: opt.Seed, Workers: opt.Workers,
		Progress: opt.Progress, Checkpoint: opt.Checkpoint}, budget{1, defaultSimulations, maxKept}, t.elements, t.bytes)
	defer j.close()
	observed, err := j.observe(ctx, t.observe)
	j.spent = min(j.spent, spent)
	r := &TestResult{Statistic: observed, Alternative: opt.Alternative}
	switch {
	case err != nil:
		r.Statistic, r.P, r.StdErr, r.Extreme = math.NaN(), math.NaN(), math.NaN(), newProportion(0, 0)
		if r.Evals, r.Stop = j.spent, run.Reason(err); spent == 0 {
			r.Statistic = t.observe() // the caller's own number
		}
		return r, err
	case math.IsNaN(observed):
		return nil, pkg.NotFinite("the statistic of the data is NaN")
	case t.record != nil:
		t.record(j)
	}
	j.current = r.running()
	j.newBlock = func() blockFunc {
		null := t.newNull()
		return eachTrial(func(w *run.Worker, _ int64, part *tally) error {
			part.kept = append(part.kept, null(&w.Rand))
			return nil
		})
	}
	out, err := j.run(ctx)
	null, sortErr := sortedCopy(ctx, out.kept)
	err = out.interrupted(err, sortErr)
	r.Null, r.Evals, r.Stop = out.kept, out.calls, out.stop
	rounding, dependent := 0.0, false
	if t.inspect != nil {
		rounding, dependent = t.inspect()
	}
	if undefined := r.finish(null, rounding); err == nil && 2*undefined > len(r.Null) {
		r.Stop = montecarlo.StopError
		err = pkg.NotFinite("the statistic is NaN in %d of %d simulations", undefined, len(r.Null))
	}
	if dependent {
		warn(&r.Warnings, WarnDependence, "neighbouring elements of the data are alike, as in a time series, so P may be far too small")
	}
	return r, err
}

// running returns the p-value so far, which sees only exact ties.
func (r *TestResult) running() func(*tally) montecarlo.Estimate {
	var seen int
	var below, above, n int64
	return func(t *tally) montecarlo.Estimate {
		for _, v := range t.kept[seen:] {
			below, above, n = below+one(v < r.Statistic), above+one(v > r.Statistic), n+one(!math.IsNaN(v))
		}
		seen = len(t.kept)
		p, _ := r.Alternative.pValue(below, above, n)
		return p
	}
}

// pValue takes the counts of n simulations that fell below and above the
// observed statistic.
func (a Alternative) pValue(below, above, n int64) (montecarlo.Estimate, Proportion) {
	k, sides := n-below, 1.0
	switch a {
	case Less:
		k = n - above
	case TwoSided:
		k, sides = n-max(below, above), 2
	}
	extreme := newProportion(k, n)
	if n == 0 {
		return check.NoEstimate(), extreme
	}
	return montecarlo.Estimate{Value: min(sides*float64(k+1)/float64(n+1), 1), StdErr: sides * extreme.StdErr}, extreme
}

// finish sets P from the sorted simulations, and returns how many were NaN.
func (r *TestResult) finish(null order.Sample, rounding float64) (undefined int) {
	below, above := null.Apart(r.Statistic, rounding)
	p, extreme := r.Alternative.pValue(below, above, null.N)
	r.P, r.StdErr, r.Extreme = p.Value, p.StdErr, extreme
	for _, v := range r.Null {
		undefined += int(one(math.IsNaN(v)))
	}
	if undefined > 0 {
		warn(&r.Warnings, montecarlo.WarnNotFinite, "the statistic is NaN in %d of %d simulations, and P is among the rest", undefined, len(r.Null))
	}
	if null.Constant() || null.N > 1 && below+above == 0 {
		warn(&r.Warnings, montecarlo.WarnNoVariation, "the statistic is %v in every simulation", null.At(0))
	}
	if null.N > 0 && extreme.Hits == 0 {
		warn(&r.Warnings, montecarlo.WarnFewSamples, "no simulation was as extreme, so the exact p-value may be far smaller")
	}
	return undefined
}
