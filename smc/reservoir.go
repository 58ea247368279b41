package smc

import (
	"slices"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/numeric"
)

// A reservoir keeps a fixed number of a stream's weighted points by priority
// sampling (Duffield, Lund and Thorup 2007). A point's priority is its weight over
// a uniform number. Those above a threshold are kept, and weighted sums stay
// unbiased if each then counts for its weight or the threshold, whichever is more.
type reservoir struct {
	dim, size int
	threshold float64 // a logarithm, as in a block
	block

	sorted, scratch []float64
}

func (r *reservoir) add(b *block) {
	for i, priority := range b.priority {
		if priority > r.threshold {
			r.append(b, i)
		}
	}
	if len(r.priority) > r.size+r.size/2 {
		r.prune()
	}
}

func (r *reservoir) append(b *block, i int) {
	r.y = append(r.y, b.y[i*r.dim:(i+1)*r.dim]...)
	r.weight, r.like, r.priority = append(r.weight, b.weight[i]), append(r.like, b.like[i]), append(r.priority, b.priority[i])
}

// prune raises the threshold until size points are left.
func (r *reservoir) prune() {
	n := len(r.priority)
	if n <= r.size {
		return
	}
	r.sorted, r.scratch = append(r.sorted[:0], r.priority...), slices.Grow(r.scratch[:0], n)[:n]
	numeric.Sort(r.sorted, r.scratch, nil)
	r.threshold = r.sorted[n-r.size-1]
	old := r.block
	r.block = block{y: r.y[:0], weight: r.weight[:0], like: r.like[:0], priority: r.priority[:0]}
	for i, priority := range old.priority {
		if priority > r.threshold {
			r.append(&old, i)
		}
	}
}

func (r *reservoir) code(c *checkpoint.Codec) {
	c.Float(&r.threshold)
	for _, p := range []*[]float64{&r.y, &r.weight, &r.like, &r.priority} {
		checkpoint.Slice(c, p, c.Float)
	}
	n := len(r.priority)
	c.Check(len(r.y) == n*r.dim && len(r.weight) == n && len(r.like) == n, "the draws are incomplete")
}
