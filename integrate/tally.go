package integrate

import (
	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/moments"
)

// sums holds the moments of weighted values, and of their pairs if they have any.
type sums struct {
	values moments.Joint
	// pairs holds the means of mirrored pairs, or half the gaps within strata.
	// Either way, its standard error is that of the mean of the values.
	pairs moments.Joint
}

func (s *sums) reset(width int) {
	s.values.Reset(width)
	s.pairs.Reset(width)
}

// add adds rows of values and reports whether they were all finite.
func (s *sums) add(l rule.Layout, values []float64, buffer *[]float64) bool {
	width := s.values.Dim()
	rows := len(values) / width
	if l.InPairs() {
		rows &^= 1
	}
	if s.values.AddRows(values[:rows*width]) < rows {
		return false
	}
	if l.InPairs() {
		*buffer = resized(*buffer, rows/2*width)
		combinePairs(*buffer, values, width, l)
		s.pairs.AddRows(*buffer)
	}
	return true
}

func combinePairs(dst, values []float64, width int, l rule.Layout) {
	second := 0.5
	if l == rule.Paired {
		second = -0.5
	}
	for c := range width {
		for i, k := c, c; i < len(dst); i, k = i+width, k+2*width {
			dst[i] = float64(0.5*values[k]) + float64(second*values[k+width])
		}
	}
}

func (s *sums) merge(other *sums) {
	s.values.Merge(&other.values)
	s.pairs.Merge(&other.pairs)
}

func (s *sums) code(c *checkpoint.Codec) {
	s.values.Code(c)
	s.pairs.Code(c)
}

// A tally is the partial result of consecutive points: a block, a shard or all
// so far. It lies within one set, or begins where one does.
type tally struct {
	count
	dropped    bool // some value was not finite, and counted as 0
	open       sums // the set that is not yet whole
	whole      sums
	means      moments.Joint // of the whole sets
	iterations []Iteration   // the first few whole sets, if they are paired
	row        []float64
}

// maxIterations bounds the iterations that are listed after training.
const maxIterations = 64

func (t *tally) reset(width int) {
	t.count, t.dropped, t.iterations = count{}, false, t.iterations[:0]
	t.open.reset(width)
	t.whole.reset(width)
	t.means.Reset(width)
}

// merge adds the points that follow t's.
func (t *tally) merge(next *tally, r *rule.Rule) {
	t.points += next.points
	t.evals += next.evals
	t.dropped = t.dropped || next.dropped
	t.whole.merge(&next.whole)
	t.means.Merge(&next.means)
	t.list(next.iterations...)
	t.open.merge(&next.open)
	if !r.Layout.Pooled() && t.open.values.Count() == r.Size {
		t.closeSet(r)
	}
}

func (t *tally) closeSet(r *rule.Rule) {
	t.row = resized(t.row, t.means.Dim())
	for c := range t.row {
		t.row[c] = t.open.values.Component(c).Mean()
	}
	t.means.Add(t.row)
	if r.Layout == rule.Paired {
		gaps := t.open.pairs.Component(0)
		t.list(Iteration{Estimate: montecarlo.Estimate{Value: t.row[0], StdErr: gaps.StdErr(), DoF: train.Freedom(gaps)}, Evals: r.Size})
	}
	t.whole.merge(&t.open)
	t.open.reset(len(t.row))
}

func (t *tally) list(iterations ...Iteration) {
	t.iterations = append(t.iterations, iterations[:min(len(iterations), max(maxIterations-len(t.iterations), 0))]...)
}

func (t *tally) code(c *checkpoint.Codec) {
	t.count.code(c, rule.MaxSize)
	t.open.code(c)
	t.whole.code(c)
	t.means.Code(c)
	codeIterations(c, &t.iterations)
	if c.Layout() >= 2 {
		c.Bool(&t.dropped)
	}
}

// tails holds the extreme values of each component.
type tails []moments.Tail

func (t tails) add(values []float64, buffer *[]float64) {
	if len(t) == 1 {
		t[0].AddSlice(values)
		return
	}
	*buffer = resized(*buffer, len(values)/len(t))
	for c := range t {
		for i := range *buffer {
			(*buffer)[i] = values[i*len(t)+c]
		}
		t[c].AddSlice(*buffer)
	}
}

func (t tails) drain(part tails) {
	for c := range part {
		t[c].Drain(&part[c])
	}
}

func (t tails) code(c *checkpoint.Codec) {
	for i := range t {
		t[i].Code(c)
	}
}
