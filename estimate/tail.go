package estimate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate/internal/order"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/rng"
)

// A TailResult describes the worst losses.
type TailResult struct {
	// Quantile, the value at risk, is the least loss that is exceeded with a chance
	// of 1 − Level or less. Shortfall, the expected shortfall, is the mean of the
	// worst share 1 − Level of the losses, which takes in as much of a tie at
	// Quantile as fills that share.
	Quantile, Shortfall montecarlo.Estimate
	Level               float64
	Evals               int64
	Stop                montecarlo.StopReason
	Warnings            montecarlo.Warnings
}

// String returns the two estimates and the warnings.
func (r TailResult) String() string {
	return run.Describe(fmt.Sprintf("at %.10g%%: quantile %v, shortfall %v", 100*r.Level, r.Quantile, r.Shortfall), r.Warnings)
}

// Tail estimates the value at risk and the expected shortfall of loss(x), for x
// drawn from inputs, at a level such as 0.99. Large losses are the bad ones, and
// they may be discrete. The function may write to x.
//
// Tail keeps little more than the share 1 − level of the losses, at 8 bytes each,
// and refuses a MaxEvals for which that is over 2²⁶ (2²⁴ on 32-bit systems).
// A tolerance applies to both estimates, and Progress follows the quantile. A loss
// that is NaN or infinite ends the job with an error that wraps
// [montecarlo.ErrNotFinite] and names x.
func Tail(ctx context.Context, loss func(x []float64) float64, inputs montecarlo.Sampler, level float64, opt Options) (TailResult, error) {
	r := TailResult{Quantile: check.NoEstimate(), Shortfall: check.NoEstimate(), Level: level, Stop: montecarlo.StopError}
	if !isLevel(level) {
		return r, pkg.Invalid("level is %v, want a number between 0 and 1, such as 0.99", level)
	}
	b, err := opt.budget(1, defaultEvals, int64(min(maxKept/(1-level), maxEvals)))
	if err = cmp.Or(err, checkModel("loss", loss, inputs, maxInputs)); err != nil {
		return r, err
	}
	j := newJob("Tail", opt, b)
	defer j.close()
	j.shape.top, j.workerBytes = true, 8*int64(inputs.Dim())
	j.record("inputs", inputs)
	j.record("level", level)

	// Workers may read a bar that is out of date, and so keep too much. The total
	// drops the extra, and so does not depend on them.
	var bar atomic.Uint64
	bar.Store(math.Float64bits(math.Inf(-1)))
	j.merged = func(t *tally) {
		t.top.Prune(t.given, level)
		bar.Store(math.Float64bits(t.top.Bar))
		if !opt.hasTolerance() {
			t.top.Above = withCapacity(t.top.Above, int(order.Capacity(j.opt.MaxEvals, level))+blockSize)
		}
	}
	j.newBlock = func() blockFunc { return tailBlock(loss, inputs, &bar) }
	judged := int64(0) // the losses that r describes
	j.current = func(t *tally) montecarlo.Estimate {
		// It takes a pass over the tail, so Progress waits for that to grow.
		if j.ended || t.given > judged+judged/8 {
			r.describe(t)
			judged = t.given
		}
		return r.Quantile
	}
	j.precise = func(t *tally) bool {
		return r.describe(t) && opt.within(r.Quantile) && opt.within(r.Shortfall)
	}
	out, err := j.run(ctx)
	r.describe(out.tally)
	r.Evals, r.Stop, r.Warnings = out.calls, out.stop, append(r.Warnings, out.warnings...)
	return r, err
}

func tailBlock(loss func([]float64) float64, inputs montecarlo.Sampler, sharedBar *atomic.Uint64) blockFunc {
	x := make([]float64, inputs.Dim())
	return func(w *run.Worker, first, end int64, part *tally) error {
		start := w.Rand
		part.top.Reset(math.Float64frombits(sharedBar.Load()))
		n, last := keepWorst(w, &part.top, end-first, loss, inputs, x)
		part.evals, part.given = min(n+1, end-first), n
		if !check.Finite(last) {
			return pkg.NotFinite("loss(%v) = %v", redraw(inputs, start, n), last)
		}
		return nil
	}
}

// keepWorst gives top the losses of up to count scenarios, and returns how many. It ends
// early if w is halted, or at a loss that is not finite, which it also returns. It is
// apart from its caller so that the loop has little to reload after each call.
func keepWorst(w *run.Worker, top *order.Top, count int64, loss func([]float64) float64, inputs montecarlo.Sampler, x []float64) (n int64, last float64) {
	for ; n < count; n++ {
		inputs.Sample(&w.Rand, x)
		switch v := loss(x); {
		case w.Halted():
			return n, 0
		case v < top.Bar && v >= -math.MaxFloat64: // nearly all
		case check.Finite(v):
			top.Add(v)
		default:
			return n, v
		}
	}
	return n, 0
}

// redraw returns draw n from a generator. It spares a copy of every scenario
// against the chance that the function both writes to one and fails.
func redraw(inputs montecarlo.Sampler, r rng.Rand, n int64) []float64 {
	x := make([]float64, inputs.Dim())
	for range n + 1 {
		inputs.Sample(&r, x)
	}
	return x
}

// fewExcesses is the number of losses beyond the quantile below which the
// shortfall's 95% interval covers in under 90%, for an exponential tail.
const fewExcesses = 30

// describe sets the estimates and their warnings, and reports whether there are
// enough losses for the errors to hold.
func (r *TailResult) describe(t *tally) bool {
	r.Warnings = nil
	if t.given == 0 {
		return false
	}
	around, fair := t.top.Around(t.given, r.Level)
	if !fair {
		warn(&r.Warnings, montecarlo.WarnNotConverged, "the later losses are smaller than the earlier ones, so the function must be keeping some state")
	}
	q := around.At(around.Rank(r.Level))
	r.Quantile.Value = q
	r.Quantile.StdErr, r.Quantile.DoF = around.QuantileError(r.Level, q)

	// The shortfall is the least, over q, of q + E[max(loss − q, 0)]/(1 − level), and
	// the quantile attains it (Rockafellar and Uryasev, "Conditional value-at-risk for
	// general loss distributions", 2002). So an error in q has no first-order effect.
	excess, beyond, tail := meanExcess(t, q, 1-r.Level)
	r.Shortfall = excess
	r.Shortfall.Value += q
	// If the true quantile may be a step lower, the error is that about the lower one.
	if lower := around.At(around.Rank(r.Level - 2*math.Sqrt(r.Level*(1-r.Level)/float64(t.given)))); r.Quantile.DoF == 0 && lower < q {
		excess, _, _ = meanExcess(t, lower, 1-r.Level)
		r.Shortfall.StdErr, r.Shortfall.DoF = excess.StdErr, excess.DoF
	}

	r.Warnings = append(r.Warnings, about("for the shortfall", tail.Warnings())...)
	switch {
	case beyond == 0 && r.Quantile.StdErr < math.Inf(1):
		warn(&r.Warnings, montecarlo.WarnNoVariation, "no loss exceeded %v; a greater one may have a chance of up to %.2g", q, unseenChance(t.given))
	case beyond < fewExcesses:
		if math.IsInf(r.Quantile.StdErr, 1) {
			r.Shortfall.StdErr = r.Quantile.StdErr
		}
		warn(&r.Warnings, montecarlo.WarnFewSamples, "only %d losses lie beyond the quantile, and the shortfall's error needs %d", beyond, fewExcesses)
	}
	return beyond >= fewExcesses
}

// meanExcess estimates E[max(loss − base, 0)]/share, for a base that is not under
// the bar. It also returns how many losses exceed base, and the greatest of them.
func meanExcess(t *tally, base, share float64) (e montecarlo.Estimate, beyond int64, tail *moments.Tail) {
	var halves Moments // halved, so that no excess overflows
	var buffer [1024]float64
	tail = new(moments.Tail)
	for losses := range slices.Chunk(t.top.Above, len(buffer)) {
		excess := buffer[:0]
		for _, v := range losses {
			if v > base {
				excess = append(excess, v/2-base/2)
			}
		}
		halves.AddSlice(excess)
		tail.AddSlice(excess)
	}
	beyond = halves.Count()
	halves.sums.AddZeros(t.given - beyond)
	e = halves.Estimate()
	e.Value, e.StdErr = 2*e.Value/share, 2*e.StdErr/share*halves.sums.SkewAllowance()
	return e, beyond, tail
}
