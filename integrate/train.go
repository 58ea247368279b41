package integrate

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
)

// A tape holds the values of every point evaluated in training. Training is
// deterministic, so a resumed run does it again from the start with the values
// read from the tape, and no method needs a stored form of its own. Training is
// bounded whatever the budget, and so is the tape.
type tape struct {
	values []float64
	evals  int64
}

func (t *tape) code(c *checkpoint.Codec, width int, budget int64) {
	checkpoint.Slice(c, &t.values, c.Float)
	c.Int64(&t.evals)
	points := int64(len(t.values) / width)
	c.Check(len(t.values)%width == 0 && 0 <= t.evals && t.evals <= points && points <= budget, "the training is impossible")
}

// A trainer lends a method the integrand, to design its rule by. It is the
// [train.Evaluator] of a job.
type trainer struct {
	*train.Trainer
	job      *job
	used     int64
	seeds    int64
	sampled  int  // uniform points of the scan
	scanning bool // values need not be finite
	shifting bool // they are logarithms; see findShift
	rounds   []Iteration
	u, pairs []float64
	blocks   run.Blocks[probeBlock]
}

type probeBlock struct {
	values []float64
	evals  int64
}

func (j *job) train() error {
	t := &j.trainer // whose buffers serve every attempt
	t.job, t.used, t.seeds, t.rounds = j, 0, 0, nil
	t.Trainer = &train.Trainer{
		Evaluator: t, Dim: j.dim, Width: j.width, Budget: j.budget, Tolerance: j.opt.hasTolerance(), Controls: len(j.f.Known),
	}
	if j.f.logarithm {
		if err := t.findShift(); err != nil {
			return err
		}
	}
	if t.sampled = 0; t.Tempered == nil { // whose points would move with the variables
		if err := t.scan(); err != nil {
			return err
		}
	}
	scanned := t.used
	r, sets, err := j.opt.Method.design(t)
	if j.rounds = t.rounds; len(j.rounds) > 0 {
		j.rounds[0].Evals += scanned
	}
	if err != nil {
		return err
	}
	j.earlier.points += t.used
	j.earlier.evals += min(j.tape.evals, t.used)
	j.stages += t.seeds
	j.rule, j.trained, j.tape = r, true, tape{values: j.tape.values[:0]}
	j.begin(r.Size, sets)
	return nil
}

func (t *trainer) Used() int64 { return t.used }

func (t *trainer) Spacing(axis int, lower, upper float64) float64 {
	lo, hi := t.job.domain.Box.Lower[axis], t.job.domain.Box.Upper[axis]
	if !check.Finite(hi - lo) {
		return 0x1p-52
	}
	size := max(math.Abs(lo+lower*(hi-lo)), math.Abs(lo+upper*(hi-lo)))
	return 0x1p-52 * max(size/(hi-lo), upper, 0x1p-10)
}

func (t *trainer) Seed() uint64 {
	t.seeds++
	return t.job.nextSeed(t.job.stages + t.seeds - 1)
}

func (t *trainer) Probe(r *rule.Rule) (train.Probe, error) {
	j := t.job
	t.u = resized(t.u, int(r.Size)*t.Dim)
	values, err := t.run(t.Seed(), r.Size, func(w *run.Worker, at rule.Position, n int, taped bool) (batch, error) {
		u := t.u[int(at.First)*t.Dim:][:n*t.Dim]
		if !taped {
			return j.evaluate(w, r, at, n, u)
		}
		s := j.scratchOf(w)
		s.x, s.weights = resized(s.x, len(u)), resized(s.weights, n)
		return batch{}, r.Points(&s.points, &w.Rand, at, s.x, s.weights, u)
	})
	// Part of a probe is better than nothing, if its points are spread.
	if err == nil || len(t.rounds) == 0 && r.Layout != rule.Paired && r.Layout != rule.Lattice {
		t.record(r, values)
	}
	return train.Probe{U: t.u, Values: values, Width: t.Width}, err
}

func (t *trainer) Evaluate(u []float64) ([]float64, error) {
	return t.evaluate(u, 0, rule.OnFace)
}

func (t *trainer) Try(u []float64) ([]float64, error) {
	const broken = -math.MaxFloat64 // on the tape, whose values are finite
	values, err := t.evaluate(u, broken, func([]float64) bool { return true })
	if err != nil || !slices.Contains(values, broken) {
		return values, err
	}
	values = slices.Clone(values)
	for i, v := range values {
		if v == broken {
			values[i] = 0
		}
	}
	return values, train.ErrBreakdown
}

// evaluate returns the values at points of the unit cube. At those that are
// excused, it puts a number in place of any that is not finite.
func (t *trainer) evaluate(u []float64, instead float64, excused func(u []float64) bool) ([]float64, error) {
	return t.run(0, int64(len(u)/t.Dim), func(w *run.Worker, at rule.Position, n int, taped bool) (batch, error) {
		if taped {
			return batch{}, nil
		}
		u := u[int(at.First)*t.Dim:][:n*t.Dim]
		got := t.job.evaluateAt(w, u)
		for i, v := range got.values {
			if !check.Finite(v) && excused(u[i/t.Width*t.Dim:][:t.Dim]) {
				got.values[i] = instead
			}
		}
		return got, nil
	})
}

// A batchFunc evaluates n points, or only makes them if their values are taped.
type batchFunc func(w *run.Worker, at rule.Position, n int, taped bool) (batch, error)

// run returns the values of so many points, from the tape as far as it goes. With
// an error, it returns those that it got.
func (t *trainer) run(seed uint64, size int64, do batchFunc) ([]float64, error) {
	if size == 0 {
		return nil, nil
	}
	j, s := t.job, newStage(seed, size, 1)
	s.blockSize = min(max(s.blockSize, size/8), maxBlock, t.Budget/64+2) &^ 1
	s.perSet = (size-1)/s.blockSize + 1
	start, end := int(t.used)*t.Width, int(t.used+size)*t.Width
	taped := int64(len(j.tape.values)-start) / int64(t.Width)
	if end > cap(j.tape.values) { // append would grow it by only a quarter each time
		j.tape.values = slices.Grow(j.tape.values, 2*end-len(j.tape.values))
	}

	t.blocks.Seed = seed
	t.blocks.Do = func(w *run.Worker, k int64, b *probeBlock) error {
		b.values, b.evals = b.values[:0], 0
		at, left := s.block(k)
		for taped := at.First+int64(left) <= taped; left > 0 && !w.Halted(); {
			n := min(left, batchSize(t.Dim, t.Width))
			got, err := do(w, at, n, taped)
			b.values, b.evals = append(b.values, got.values...), b.evals+int64(got.evals)
			if err == nil && !t.scanning {
				err = j.checkFinite(w, got.values)
			}
			if err != nil {
				return err
			}
			at.First, left = at.First+int64(n), left-n
		}
		return nil
	}
	t.blocks.Merge = func(k int64, b *probeBlock) error {
		if at, _ := s.block(k); len(b.values) > 0 {
			j.tape.values = append(j.tape.values[:start+int(at.First)*t.Width], b.values...)
			j.tape.evals += b.evals
		}
		return j.pause()
	}
	err := t.blocks.Run(j.pool, 0, s.blocks())
	end = min(end, len(j.tape.values))
	values := j.tape.values[start:end:end]
	if !t.scanning && !check.AllFinite(values) {
		return nil, pkg.Invalid("the checkpoint is damaged: a value is not finite")
	}
	for _, b := range t.blocks.Unmerged {
		j.stray += b.evals
		values = append(values, b.values...)
	}
	t.used += size
	return values, err
}

// record lists a probe as a round of training. In the first attempt, the best
// round is also the estimate to fall back on.
func (t *trainer) record(r *rule.Rule, values []float64) {
	j := t.job
	var all sums
	all.reset(t.Width)
	if all.add(r.Layout, values, &t.pairs); all.values.Count() < 2 || r.Mixture != nil {
		return
	}
	e := evidence{values: &all.values, units: &all.values}
	if all.pairs.Count() > 1 {
		e.units = &all.pairs
	}
	s := j.summarise(e, r)
	t.rounds = append(t.rounds, Iteration{Estimate: s.parts[0], Evals: all.values.Count(), Training: true})
	if j.stages == 0 && (r.Layout != rule.Lattice && all.values.Count() > int64(t.sampled) || len(j.backup.parts) == 0) {
		j.backup = backup{s, montecarlo.Warnings{unfinished}}
	}
}
