package sample

import (
	"slices"
	"sync"
)

// scratchPool lends working space to distributions, which are immutable and so
// cannot keep their own, without an allocation for each draw.
var scratchPool = sync.Pool{New: func() any { return new(scratch) }}

type scratch struct{ values []float64 }

// borrow returns space for n values, which are not cleared.
func borrow(n int) *scratch {
	s := scratchPool.Get().(*scratch)
	s.values = slices.Grow(s.values[:0], n)[:n]
	return s
}

func (s *scratch) release() { scratchPool.Put(s) }
