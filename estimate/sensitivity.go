package estimate

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate/internal/inputs"
	"github.com/montecarlo/montecarlo/internal/run"
)

// WarnMayDepend says that the inputs of [Sensitivity] were not known to be
// independent, and only passed a test.
const WarnMayDepend montecarlo.WarningKind = "inputs may be dependent"

// A SensitivityResult says how much of an output's variance each input causes.
type SensitivityResult struct {
	// First[i] is the share of the variance that input i causes alone: what would go,
	// on average, if its value were known. Total[i] adds its interactions with the
	// others, and is 0 if it has no effect. Noise can put either just outside [0, 1].
	First, Total []montecarlo.Estimate
	// Mean and Variance are those of the output.
	Mean, Variance montecarlo.Estimate
	Evals          int64
	Stop           montecarlo.StopReason
	Warnings       montecarlo.Warnings
}

// String returns a line for each input, and the warnings.
func (r *SensitivityResult) String() string {
	lines := make([]string, min(len(r.First), len(r.Total)))
	for i := range lines {
		lines[i] = fmt.Sprintf("input %d: first-order %v, total %v", i, r.First[i], r.Total[i])
	}
	return run.Describe(strings.Join(lines, "\n"), r.Warnings)
}

// maxIndices bounds the inputs of Sensitivity, each of which adds a call to a trial.
const maxIndices = 1024

// Sensitivity estimates the first-order and total Sobol indices of f(x), for up to
// 1,024 independent inputs. MaxEvals counts calls of f, which may write to x.
//
// A fifth of the calls, and at most 4,096, fit a polynomial whose indices are known
// exactly. The rest measure how far those of f differ, d + 2 calls at a time for d
// inputs, on independent sets of scrambled Sobol points. A smooth f gains orders of
// magnitude from the polynomial, and no f is biased by it. Inputs with no method
// Quantile(dst, p []float64) get random points and no polynomial.
//
// Sobol indices have no such meaning for dependent inputs, which get an error that
// wraps [montecarlo.ErrInvalid]. Inputs of your own type count as independent if each
// coordinate of Quantile depends on its own p alone, or if they have a method
// IsIndependent() bool that says so. Otherwise their draws are tested, and if they
// pass, the result has [WarnMayDepend].
//
// A tolerance applies to every index, and RelTol is relative to the largest, which
// Progress follows. An output that is NaN or infinite ends the job with an error that
// wraps [montecarlo.ErrNotFinite] and names x.
func Sensitivity(ctx context.Context, f func(x []float64) float64, inputs montecarlo.Sampler, opt Options) (*SensitivityResult, error) {
	if err := checkModel("function", f, inputs, maxIndices); err != nil {
		return nil, err
	}
	b, err := opt.budget(leastPilot+indexReplicates*int64(inputs.Dim()+2), defaultModelEvals, maxEvals)
	if err != nil {
		return nil, err
	}
	warnings, err := checkIndependent(ctx, inputs)
	if err != nil && run.Reason(err) != montecarlo.StopCancelled { // the job will see that too
		return nil, err
	}
	j := newJob("Sensitivity", opt, b)
	defer j.close()
	j.record("inputs", inputs)
	s := newPickFreeze(ctx, j, f, inputs)
	largest := func(r *SensitivityResult) montecarlo.Estimate {
		return slices.MaxFunc(r.Total, func(a, b montecarlo.Estimate) int { return cmp.Compare(a.Value, b.Value) })
	}
	j.current = func(t *tally) montecarlo.Estimate { return largest(s.result(t)) }
	j.precise = func(t *tally) bool {
		r := s.result(t)
		scale := largest(r).Value
		return effectiveTrials(t) >= fewTrials && !slices.ContainsFunc(slices.Concat(r.First, r.Total), func(e montecarlo.Estimate) bool {
			return !opt.within(montecarlo.Estimate{Value: scale, StdErr: e.StdErr})
		})
	}
	out, err := j.run(ctx)
	r := s.result(out.tally)
	r.Evals, r.Stop, r.Warnings = out.calls, out.stop, slices.Concat(warnings, indexDoubts(out.tally, r), out.warnings)
	return r, err
}

func checkIndependent(ctx context.Context, s montecarlo.Sampler) (ws montecarlo.Warnings, err error) {
	if ctx == nil {
		return nil, pkg.Invalid("the context is nil")
	}
	verdict, err := inputs.Judge(ctx, s)
	switch {
	case err != nil:
		return nil, err
	case verdict == inputs.Dependent:
		return nil, pkg.Invalid("the inputs (%T) are dependent, and Sobol indices need independent ones: "+
			"let the function build them from independent causes", s)
	case verdict == inputs.Uncorrelated:
		warn(&ws, WarnMayDepend, "no two are correlated, but only a method IsIndependent() bool on %T could say that they are independent", s)
	}
	return ws, nil
}
