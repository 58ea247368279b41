package smc

import (
	"math"
	"math/bits"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/internal/transport"
	"github.com/montecarlo/montecarlo/qmc"
	"github.com/montecarlo/montecarlo/rng"
)

// A sampler pushes independent sets of scrambled Sobol points through a map.
//
// A block is the next few points of one set, and a row is a block of each set. So
// the sets grow together, and a run that is cut short has an estimate.
type sampler struct {
	transport.Map
	sets, blockSize int
	rows            int64 // in all
	blocks          int64 // done

	// The logarithms of the sum of each set's weights, over the whole rows and in
	// the row under way, and that of the sum of all their squares.
	sums, row []float64
	squares   float64
	largest   []float64 // the largest log weights, and some others
	draws     reservoir
}

const (
	// fewestSets gives the error enough degrees of freedom. Weights are skewed, and
	// intervals from fewer sets cover too seldom.
	fewestSets = 16
	mostInSet  = 1 << 48
	// tailLength is how many of the largest weights are judged for a heavy tail.
	tailLength = 200
)

// newSampler plans sets of a power of two of points that use up to budget.
func newSampler(t *transport.Trainer, budget int64, opt *Options) *sampler {
	size := min(int64(1)<<(bits.Len64(uint64(budget/fewestSets))-1), mostInSet)
	s := &sampler{sets: int(min(budget/size, 2*fewestSets)), blockSize: int(min(size, 256)), squares: math.Inf(-1)}
	s.rows = size / int64(s.blockSize)
	if opt.AbsTol > 0 {
		size, s.sets = int64(s.blockSize), fewestSets
		s.rows = min(budget/fewestSets, mostInSet) / size
	}
	s.Map = *t.Map(int(min(size, 1<<20)))
	s.sums, s.row = slices.Repeat([]float64{math.Inf(-1)}, s.sets), make([]float64, s.sets)
	s.draws = reservoir{dim: s.Dim(), size: opt.Draws, threshold: math.Inf(-1)}
	return s
}

func (s *sampler) code(c *checkpoint.Codec) {
	s.Code(c)
	c.Int(&s.sets, 2, 1<<10)
	c.Int(&s.blockSize, 1, 1<<16)
	c.Int64(&s.rows)
	c.Int64(&s.blocks)
	c.Float(&s.squares)
	for _, p := range []*[]float64{&s.sums, &s.row, &s.largest} {
		checkpoint.Slice(c, p, c.Float)
	}
	s.draws.code(c)
	c.Check(s.Dim() == s.draws.dim && len(s.sums) == s.sets && len(s.row) == s.sets &&
		s.rows > 0 && s.rows <= mostInSet && s.blocks >= 0 && s.blocks <= s.rows*int64(s.sets), "the sets do not fit together")
}

func (s *sampler) rowsDone() int64 { return s.blocks / int64(s.sets) }

// finished reports whether the budget is used or the tolerance met. That is
// judged only when the sets hold a power of two of points.
func (s *sampler) finished(tolerance float64) bool {
	rows := s.rowsDone()
	return rows == s.rows || s.blocks%int64(s.sets) == 0 && rows&(rows-1) == 0 && s.meets(tolerance)
}

func (s *sampler) meets(tolerance float64) bool {
	return tolerance > 0 && s.estimate().StdErr <= tolerance && s.weightWarnings() == nil
}

// estimate returns the log evidence from the whole rows.
func (s *sampler) estimate() montecarlo.Estimate {
	e, most := check.NoEstimate(), slices.Max(s.sums)
	if s.rowsDone() == 0 {
		return e
	}
	if e.Value = most; math.IsInf(most, -1) {
		return e
	}
	var means moments.Moments
	for _, sum := range s.sums {
		means.Add(simd.Exp(sum - most))
	}
	e.Value += simd.Log(means.Mean() / float64(s.rowsDone()*int64(s.blockSize)))
	floor := s.Floor(s.blocks*int64(s.blockSize)) + 0x1p-46*math.Abs(e.Value) // the second is rounding in the likelihood
	e.StdErr, e.DoF = math.Hypot(means.StdErr()/means.Mean(), floor), float64(s.sets-1)
	return e
}

// A block holds its points' coordinates and the logarithms of the rest.
type block struct {
	y, weight, like, priority []float64
	calls                     int
}

// sample does the blocks that are left.
func (j *job) sample() error {
	s := j.sampler
	sets, scramble := make([]*qmc.Sobol, s.sets), rng.NewStream(j.opt.Seed, scrambleStream)
	for i := range sets {
		var err error
		if sets[i], err = qmc.NewSobolOwen(j.dim, scramble); err != nil {
			return pkg.Wrap(err)
		}
	}
	blocks := run.Blocks[block]{
		Seed: j.opt.Seed,
		Do: func(w *run.Worker, k int64, b *block) error {
			if n := s.blockSize; b.y == nil {
				*b = block{make([]float64, n*j.dim), make([]float64, n), make([]float64, n), make([]float64, n), 0}
			}
			sets[k%int64(s.sets)].FillAt(b.y, uint64(k/int64(s.sets))*uint64(s.blockSize))
			return j.weigh(w, b)
		},
		Merge: func(_ int64, b *block) error {
			s.add(b)
			return j.merged(b.calls)
		},
	}
	for !s.finished(j.opt.AbsTol) {
		end := min(int64(1)<<bits.Len64(uint64(s.rowsDone())), s.rows) * int64(s.sets)
		if err := blocks.Run(j.pool, s.blocks, end); err != nil {
			for _, b := range blocks.Unmerged {
				j.unmerged += int64(b.calls)
			}
			return err
		}
	}
	return nil
}

// weigh maps a block's uniform points, and evaluates them.
func (j *job) weigh(w *run.Worker, b *block) (err error) {
	own := j.worker(w)
	b.calls = 0
	j.sampler.Transform(b.y, b.weight, &own.scratch)
	w.Rand.FillFloat64(b.priority)
	simd.ScaleShift(b.priority, b.priority, -1, 1)
	simd.FillLog(b.priority, b.priority)
	for i := range b.weight {
		if math.IsInf(b.weight[i], -1) {
			continue
		}
		if b.weight[i] += own.LogProb(b.y[i*j.dim:]); math.IsInf(b.weight[i], -1) {
			continue
		}
		if w.Halted() {
			return nil
		}
		b.calls++
		if b.like[i], err = j.call(w, nil, own.x); err != nil {
			return err
		}
		b.weight[i] += b.like[i]
	}
	simd.Sub(b.priority, b.weight, b.priority)
	return nil
}

// add takes the next block.
func (s *sampler) add(b *block) {
	s.draws.add(b)
	// The first of largest is the least that was kept when it was last cut down.
	for _, weight := range b.weight {
		if !math.IsInf(weight, -1) && (len(s.largest) < tailLength || weight > s.largest[0]) {
			if s.largest = append(s.largest, weight); len(s.largest)%tailLength == 0 {
				slices.Sort(s.largest)
				s.largest = slices.Delete(s.largest, 0, len(s.largest)-tailLength)
			}
		}
	}
	sum, most := math.Inf(-1), slices.Max(b.weight)
	if most > sum {
		simd.ScaleShift(b.weight, b.weight, 1, -most)
		simd.FillExp(b.weight, b.weight)
		sum = most + simd.Log(simd.Sum(b.weight))
		s.squares = numeric.LogSumExp([]float64{s.squares, 2*most + simd.Log(simd.Dot(b.weight, b.weight))})
	}
	s.row[s.blocks%int64(s.sets)] = sum
	if s.blocks++; s.blocks%int64(s.sets) == 0 {
		for i, sum := range s.row {
			s.sums[i] = numeric.LogSumExp([]float64{s.sums[i], sum})
		}
	}
}
