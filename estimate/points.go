package estimate

import (
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate/internal/design"
	"github.com/montecarlo/montecarlo/estimate/internal/inputs"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/rng"
)

// Points is a way for [Propagate] to place its draws.
//
// All but RandomPoints need inputs that can be driven from the unit cube, with a
// method Quantile(dst, p []float64) as package sample's have. The draws then come
// in 16 or more independent sets of one size, which may leave up to 6% of MaxEvals
// unused, and the error of the mean comes from the scatter of the sets. The errors
// of quantiles and probabilities stay those of random draws, and are on the safe side.
type Points string

// The kinds of points.
const (
	// RandomPoints are independent draws, which suit any inputs.
	RandomPoints Points = "random"
	// SobolPoints are Owen-scrambled Sobol points. They gain most where the
	// function is smooth and a few inputs matter.
	SobolPoints Points = "Sobol"
	// LatinHypercube spreads each input evenly, but not their combinations.
	LatinHypercube Points = "Latin hypercube"
)

// replicates is the fewest independent sets of points behind a mean's error.
// Student's 95% interval is then 9% wider than if the error were known.
const replicates = 16

func (p Points) leastEvals() int64 {
	if p == SobolPoints || p == LatinHypercube {
		return replicates
	}
	return 1
}

// evenPoints says how to lay out the trials of a job in independent sets.
type evenPoints struct {
	kind       Points
	dim        int
	replicates int   // the fewest; a power of two
	firstCheck int64 // the trials at which a tolerance is first checked; a power of two
	block      int   // the most trials in a block
}

// layOut returns the layout and the schedule of up to budget trials. A tolerance
// is checked each time that they double, or if they are few, only at the end.
func (e evenPoints) layOut(budget int64, tolerance bool) (design.Layout, schedule) {
	layout := design.Layout{Replicates: e.replicates, Run: 1}
	switch {
	case tolerance && budget >= 4*e.firstCheck:
		if e.kind == LatinHypercube {
			layout.Run = e.firstCheck / int64(e.replicates)
		}
		return layout, doublingSchedule(budget-budget%layout.Round(), e.firstCheck/blocksPerSize)
	case e.kind == LatinHypercube:
		layout, budget = design.LatinLayout(budget, e.replicates, e.dim)
	default:
		layout, budget = design.SobolLayout(budget, e.replicates)
	}
	if tolerance {
		return layout, schedule{total: budget, size: (budget + blocksPerSize - 1) / blocksPerSize}
	}
	return layout, evenSchedule(budget, e.block)
}

// readers returns a source of the points of a layout.
func (e evenPoints) readers(layout design.Layout, seed uint64) func() design.Reader {
	if e.kind == LatinHypercube {
		return design.Latin(layout, e.dim, seed)
	}
	return design.Sobol(layout, e.dim, seed)
}

// spreadEvenly makes a job of Propagate use the points that its options name.
func spreadEvenly(j *job, f func([]float64) float64, s montecarlo.Sampler) error {
	dim, kind := s.Dim(), j.opt.Points
	cube, ok := inputs.NewMap(s)
	switch {
	case kind != SobolPoints && kind != LatinHypercube:
		return pkg.Invalid("Points is %q, want RandomPoints, SobolPoints or LatinHypercube", kind)
	case !ok:
		return pkg.Invalid("Points is %q, which needs inputs with a quantile function, and these (%T) have none, or embed a type that has one", kind, s)
	case kind == SobolPoints && dim > design.MaxSobolDim:
		return pkg.Invalid("the inputs have %d dimensions, and SobolPoints at most %d", dim, design.MaxSobolDim)
	}
	points := evenPoints{kind: kind, dim: dim, replicates: replicates, firstCheck: 1 << 12, block: blockSize}
	var layout design.Layout
	layout, j.schedule = points.layOut(j.opt.MaxEvals, j.opt.hasTolerance())
	newReader := points.readers(layout, j.opt.Seed)
	j.workerBytes += 8 * int64(dim) * max(layout.Run, int64(layout.Replicates))
	j.record("Points", j.opt.Points)
	j.inOrder = true
	j.newBlock = func() blockFunc {
		read, lent, next := newReader(), make([]float64, dim), int64(0)
		block := propagateBlock(f, dim, func(_ *rng.Rand, dst []float64) {
			copy(lent, read(next))
			cube.Quantile(dst, lent)
			next++
		})
		return func(w *run.Worker, first, end int64, part *tally) error {
			next = first
			return block(w, first, end, part)
		}
	}
	sets := replicateMeans{layout: layout, each: make([]moments.Moments, layout.Replicates)}
	j.current = sets.estimate
	j.precise = func(t *tally) bool {
		m := t.moments(0)
		return m.Min() < m.Max() && m.Count() >= trialsNeeded(m) && j.opt.within(sets.estimate(t))
	}
	return nil
}

// replicateMeans follows the draws of a job, a whole round at a time.
type replicateMeans struct {
	layout design.Layout
	each   []moments.Moments
	seen   int64
}

func (r *replicateMeans) estimate(t *tally) montecarlo.Estimate {
	all, n := t.moments(0), int64(len(t.kept))
	if n < r.layout.Round() {
		return all.Estimate()
	}
	for ; r.seen < n-n%r.layout.Round(); r.seen++ {
		r.each[r.layout.Replicate(r.seen)].Add(t.kept[r.seen])
	}
	var means moments.Moments
	for i := range r.each {
		means.Add(r.each[i].Mean())
	}
	return setsEstimate(&means, all, r.seen)
}

// setsEstimate returns the mean of the means of even sets, which have n points
// between them, with values like all.
func setsEstimate(means *moments.Moments, all Moments, n int64) montecarlo.Estimate {
	// Every set may put the same number of points beyond a step, and so agree
	// exactly. The error is then about what moving one point across it would cause.
	unseen := all.Max()/float64(n) - all.Min()/float64(n)
	return montecarlo.Estimate{Value: means.Mean(), StdErr: math.Max(means.StdErr(), unseen), DoF: float64(means.Count() - 1)}
}
