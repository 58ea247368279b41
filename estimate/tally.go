package estimate

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/estimate/internal/order"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/moments"
)

// A tally is what some trials gave. Each job uses the fields that it needs.
type tally struct {
	evals       int64
	hits, given int64
	joint       moments.Joint
	tails       []moments.Tail
	lead, kept  []float64 // the values of the leading trials, and of the rest
	sums        []float64
	top         order.Top
}

// A shape says which parts of a tally a job uses.
type shape struct {
	dim  int // outcomes of a trial whose moments and tails are tallied
	sums int
	top  bool
}

func newTally(s shape) *tally {
	t := new(tally)
	t.reset(s)
	return t
}

// reset empties a new tally, or one that has been drained.
func (t *tally) reset(s shape) {
	t.evals, t.hits, t.given, t.lead, t.kept = 0, 0, 0, t.lead[:0], t.kept[:0]
	t.joint.Reset(s.dim)
	if len(t.tails) != s.dim {
		t.tails = make([]moments.Tail, s.dim)
	}
	t.sums = slices.Grow(t.sums[:0], s.sums)[:s.sums]
	clear(t.sums)
	t.top.Reset(math.Inf(-1))
}

// drain moves all of part to t but its moments, whose rounding depends on how
// they are grouped.
func (t *tally) drain(part *tally) {
	t.evals += part.evals
	t.hits += part.hits
	t.given += part.given
	for i := range t.tails {
		t.tails[i].Drain(&part.tails[i])
	}
	t.lead, t.kept = append(t.lead, part.lead...), append(t.kept, part.kept...)
	for i, v := range part.sums {
		t.sums[i] += v
	}
	t.top.Merge(&part.top)
}

func (t *tally) code(c *checkpoint.Codec, s shape) {
	c.Int64(&t.evals)
	c.Int64(&t.hits)
	c.Int64(&t.given)
	c.Check(0 <= t.hits && t.hits <= t.given && t.given <= t.evals, "the counts are impossible")
	t.joint.Code(c)
	for i := range t.tails {
		t.tails[i].Code(c)
	}
	checkpoint.Slice(c, &t.lead, c.Float)
	checkpoint.Slice(c, &t.kept, c.Float)
	if s.sums > 0 {
		c.Floats(t.sums)
	}
	if s.top {
		c.Float(&t.top.Bar)
		c.Int64(&t.top.Ties)
		checkpoint.Slice(c, &t.top.Above, c.Float)
		held := t.top.Ties + int64(len(t.top.Above))
		c.Check(!c.Loading() || t.top.Ties >= 0 && min(t.given, 1) <= held && held <= t.given &&
			t.top.Bar < math.Inf(1) && check.AllFinite(t.top.Above), "the tail is impossible")
	}
}
