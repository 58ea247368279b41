package estimate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
)

// JackknifeOptions control [Jackknife].
type JackknifeOptions struct {
	// Groups is the number of parts of the data that are left out in turn, from
	// 2 to the number of elements. Zero means single elements, or 1,000 groups
	// if there are more than that; with Consecutive, it means the square root
	// of the number of elements.
	Groups int
	// Consecutive makes each group a run of neighbours, as a time series
	// needs. Otherwise the groups are chosen at random.
	Consecutive bool
	// Seed, Workers, Progress and Checkpoint are as in [Options].
	Seed       uint64
	Workers    int
	Progress   func(montecarlo.Progress)
	Checkpoint montecarlo.Checkpoint
}

// A JackknifeResult is a statistic of the data, with its standard error.
type JackknifeResult struct {
	montecarlo.Estimate
	// Bias estimates by how much the statistic exceeds the truth on average.
	// It has not been taken off Value.
	Bias     float64
	Evals    int64
	Stop     montecarlo.StopReason
	Warnings montecarlo.Warnings
}

// String returns the estimate, the bias and the warnings.
func (r JackknifeResult) String() string { return describeBias(r.Estimate, r.Bias, r.Warnings) }

func describeBias(e montecarlo.Estimate, bias float64, ws montecarlo.Warnings) string {
	return run.Describe(fmt.Sprintf("%v (bias %.2g)", e, bias), ws)
}

// Jackknife estimates the standard error and the bias of a statistic by
// leaving out each group of the data in turn (Quenouille 1956, Tukey 1958).
// The statistic must be smooth, like a mean, a ratio or a correlation: for a
// median or a maximum the error is wrong however large the sample.
//
// The data and stat are as for [Bootstrap], but stat must always be finite.
// StdErr and Bias are NaN unless every group was done.
func Jackknife[T any](ctx context.Context, data []T, stat func([]T) float64, opt JackknifeOptions) (JackknifeResult, error) {
	r := JackknifeResult{Estimate: check.NoEstimate(), Bias: math.NaN(), Stop: montecarlo.StopError}
	if stat == nil {
		return r, pkg.Invalid("the statistic is nil")
	}
	if err := checkData("data", data, 2); err != nil {
		return r, err
	}
	b, err := opt.groups(len(data))
	if err != nil {
		return r, err
	}
	j := newDataJob("Jackknife", Options{MaxEvals: int64(opt.Groups), Seed: opt.Seed, Workers: opt.Workers,
		Progress: opt.Progress, Checkpoint: opt.Checkpoint}, b, len(data), bytesOf(data))
	defer j.close()
	value, err := j.observe(ctx, func() float64 { return stat(lend(data)) })
	if r.Evals = j.spent; err != nil {
		r.Stop = run.Reason(err)
		return r, err
	}
	if r.Value = value; !check.Finite(r.Value) {
		return r, pkg.NotFinite("the statistic of the data is %v", r.Value)
	}
	g := grouping{len(data), int(j.opt.MaxEvals)}
	recordData(j, "data", data)
	j.record("Consecutive", opt.Consecutive)
	j.current = func(*tally) montecarlo.Estimate { return montecarlo.Estimate{Value: r.Value, StdErr: math.NaN()} }
	if !opt.Consecutive {
		r.Warnings = orderDoubts("the data", fieldsOf(data), "the error is too small; set Consecutive")
		data = mixed(data, g, opt.Seed, 0)
	}
	j.newBlock = func() blockFunc {
		buffer := make([]T, len(data))
		return eachTrial(func(_ *run.Worker, i int64, part *tally) error {
			v := stat(leaveOut(buffer, data, g, int(i)))
			if !check.Finite(v) {
				return pkg.NotFinite("the statistic is %v without group %d of %d", v, i, g.groups)
			}
			part.kept = append(part.kept, v)
			return nil
		})
	}
	out, err := j.run(ctx)
	r.Evals, r.Stop = out.calls, out.stop
	if len(out.kept) == g.groups {
		r.finish(g, out.kept, opt.Consecutive)
	}
	return r, err
}

// groups returns the numbers of groups that n elements allow.
func (o JackknifeOptions) groups(n int) (budget, error) {
	b := budget{least: 2, usual: int64(min(n, 1000)), most: int64(min(n, maxKept))}
	if o.Consecutive {
		b.usual = max(int64(math.Sqrt(float64(n))), 2)
	}
	if o.Groups != 0 && !b.allows(int64(o.Groups)) {
		return b, pkg.Invalid("Groups is %d, want 0, or 2 to %d", o.Groups, b.most)
	}
	return b, nil
}

func (r *JackknifeResult) finish(g grouping, without []float64, consecutive bool) {
	shares, bias := g.influence(r.Value, without)
	r.Bias, r.StdErr, r.DoF = bias, g.stdErr(shares), float64(g.groups-1)
	if slices.Min(without) == slices.Max(without) {
		warn(&r.Warnings, montecarlo.WarnNoVariation, "the statistic is the same whichever group is left out")
	}
	if g.n < fewUnits {
		warn(&r.Warnings, montecarlo.WarnFewSamples, "%d elements say little about their own spread", g.n)
	}
	r.Warnings = append(r.Warnings, influenceDoubts(shares, consecutive)...)
}
