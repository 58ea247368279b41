package estimate

import (
	"context"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/rng"
)

// A Result is the expected value of a trial.
type Result struct {
	montecarlo.Estimate
	// Moments describes the outcomes themselves: their spread, shape and range.
	Moments  Moments
	Evals    int64
	Stop     montecarlo.StopReason
	Warnings montecarlo.Warnings
}

// String returns the estimate and the warnings.
func (r Result) String() string { return run.Describe(r.Estimate.String(), r.Warnings) }

// Mean estimates the expected value of a random trial, in constant memory.
// An outcome that is NaN or infinite ends the job with an error that wraps
// [montecarlo.ErrNotFinite].
func Mean(ctx context.Context, trial func(r *rng.Rand) float64, opt Options) (Result, error) {
	j, err := meanJob(trial, opt)
	if err != nil {
		return noResult(), err
	}
	defer j.close()
	out, err := j.run(ctx)
	return out.result(), err
}

func noResult() Result { return Result{Estimate: check.NoEstimate(), Stop: montecarlo.StopError} }

func meanJob(trial func(r *rng.Rand) float64, opt Options) (*job, error) {
	if trial == nil {
		return nil, pkg.Invalid("the trial is nil")
	}
	b, err := opt.budget(1, defaultEvals, maxEvals)
	if err != nil {
		return nil, err
	}
	j := newMomentsJob("Mean", 1, opt, b)
	j.newBlock = func() blockFunc {
		return scalarBlock(false, trial, func(i int64, v float64) error { return pkg.NotFinite("trial %d gave %v", i, v) })
	}
	return j, nil
}

// newMomentsJob returns a job that estimates dim means.
func newMomentsJob(name string, dim int, opt Options, b budget) *job {
	j := newJob(name, opt, b)
	j.shape.dim = dim
	j.current = func(t *tally) montecarlo.Estimate { return t.moments(0).Estimate() }
	j.precise = func(t *tally) bool {
		// Outcomes that never vary may hide a rare event, so they end nothing
		// by themselves. Nor do they hold back the others.
		varied := false
		for i := range dim {
			m := t.moments(i)
			if varies := m.Min() < m.Max(); varies {
				if !opt.within(m.Estimate()) || m.Count() < trialsNeeded(m) {
					return false
				}
				varied = true
			}
		}
		return varied
	}
	return j
}

func (t *tally) moments(i int) Moments { return Moments{sums: *t.joint.Component(i)} }

// scalarBlock tallies the outcomes of trial, and keeps them if asked to.
func scalarBlock(keep bool, trial func(*rng.Rand) float64, blame func(i int64, v float64) error) blockFunc {
	buffer := make([]float64, 1024)
	return func(w *run.Worker, first, end int64, part *tally) (err error) {
		for ; first < end && err == nil && !w.Halted(); first += int64(len(buffer)) {
			values := buffer[:min(end-first, int64(len(buffer)))]
			n, calls := fill(w, values, trial)
			values, part.evals = values[:n], part.evals+int64(calls)
			if n := part.joint.AddRows(values); n < len(values) {
				values, err = values[:n], blame(first+int64(n), values[n])
			}
			part.tails[0].AddSlice(values)
			if keep {
				part.kept = append(part.kept, values...)
			}
		}
		return err
	}
}

// fill runs trials until dst is full, w is halted or an outcome is not finite.
// It returns the number of outcomes that count, and of trials.
func fill(w *run.Worker, dst []float64, trial func(*rng.Rand) float64) (n, calls int) {
	for i := range dst {
		v := trial(&w.Rand)
		if w.Halted() {
			return i, i + 1
		}
		if dst[i] = v; !check.Finite(v) {
			return i + 1, i + 1
		}
	}
	return len(dst), len(dst)
}

// trialsNeeded returns the number of values whose mean is near enough to
// normal for its interval to hold: the rule of Sugden, Smith and Jones,
// "Cochran's rule for simple random sampling" (2000).
func trialsNeeded(m Moments) int64 {
	skewness := m.Skewness()
	if math.IsNaN(skewness) {
		skewness = 0
	}
	return 28 + int64(25*skewness*skewness)
}

// unseenChance returns the 95% bound on the chance of an outcome that n trials
// never had.
func unseenChance(n int64) float64 { return -math.Expm1(math.Log(0.05) / float64(n)) }

// doubts returns the reasons not to trust the mean of the values.
func doubts(m Moments, tail *moments.Tail) montecarlo.Warnings {
	ws := tail.Warnings()
	switch {
	case m.Count() > 1 && m.Min() == m.Max():
		warn(&ws, montecarlo.WarnNoVariation, "all %d trials gave %v; another outcome may have a chance of up to %.2g",
			m.Count(), m.Min(), unseenChance(m.Count()))
	case len(ws) == 0 && m.Count() > 0 && m.Count() < trialsNeeded(m):
		warn(&ws, montecarlo.WarnFewSamples, "outcomes of this shape need %d trials or more for the error to hold, not %d",
			trialsNeeded(m), m.Count())
	}
	return ws
}

func (o outcome) result() Result {
	m := o.moments(0)
	return Result{Estimate: m.Estimate(), Moments: m, Evals: o.calls, Stop: o.stop,
		Warnings: append(doubts(m, &o.tails[0]), o.warnings...)}
}
