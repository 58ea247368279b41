package estimate

import (
	"context"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/run"
)

// newDataJob returns a job that keeps a statistic of one rearrangement after
// another of n elements, which take so many bytes.
func newDataJob(name string, opt Options, b budget, n int, bytes int64) *job {
	j := newJob(name, opt, b)
	// About 2¹⁷ elements in a block let the workers finish together.
	j.schedule = evenSchedule(j.opt.MaxEvals, min(max((1<<17)/max(n, 1), 1), blockSize))
	j.keep, j.workerBytes = 1, bytes
	j.record("len(data)", n)
	return j
}

// observe evaluates the statistic of the data themselves, unless the job cannot
// start. If ctx has ended by the time that it returns, the value does not count.
func (j *job) observe(ctx context.Context, stat func() float64) (float64, error) {
	switch {
	case ctx == nil:
		return 0, pkg.Invalid("the context is nil")
	case j.fileErr != nil:
		return 0, pkg.Wrap(j.fileErr)
	case ctx.Err() != nil:
		return 0, run.ContextError(ctx)
	}
	value := stat()
	j.spent++
	j.record("the statistic of the data", value) // tells changed data, or a changed statistic
	return value, run.ContextError(ctx)
}

// eachTrial makes a block of trials that are too costly to need a tight loop.
// A trial appends its values to part.lead or part.kept.
func eachTrial(trial func(w *run.Worker, i int64, part *tally) error) blockFunc {
	return func(w *run.Worker, first, end int64, part *tally) error {
		for i := first; i < end && !w.Halted(); i++ {
			lead, kept := len(part.lead), len(part.kept)
			part.evals++
			if err := trial(w, i, part); w.Halted() {
				part.lead, part.kept = part.lead[:lead], part.kept[:kept]
			} else if err != nil {
				return err
			}
		}
		return nil
	}
}

// tailDoubts returns a warning if finite values have heavy tails.
func tailDoubts(what string, values []float64) montecarlo.Warnings {
	var tail moments.Tail
	var m moments.Moments
	tail.AddSlice(values)
	m.AddSlice(values)
	// Clusters of nearly equal values, as discrete data give, can look like a power law.
	// But a few values make up most of a variance that does not exist, and a kurtosis is
	// the number of values over the effective number that make up the variance.
	const leastKurtosis = 12 // an exponential's is 9
	if m.ExKurtosis()+3 < leastKurtosis {
		return nil
	}
	return about(what, tail.Warnings())
}

// about says what the warnings concern.
func about(what string, ws montecarlo.Warnings) montecarlo.Warnings {
	for i := range ws {
		ws[i].Detail = what + ": " + ws[i].Detail
	}
	return ws
}
