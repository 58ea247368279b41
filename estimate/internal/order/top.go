package order

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/numeric"
)

// Top holds the values of a stream that exceed a bar. As the stream goes on,
// the bar rises to just under a quantile, so that memory is proportional to the
// share of values beyond it. Reset gives it its first bar, such as −Inf.
type Top struct {
	Above []float64 // in the order of the stream
	Bar   float64
	Ties  int64 // values equal to the bar
}

// Reset empties t and gives it a bar.
func (t *Top) Reset(bar float64) { *t = Top{Above: t.Above[:0], Bar: bar} }

// Add adds a value.
func (t *Top) Add(x float64) {
	switch {
	case x > t.Bar:
		t.Above = append(t.Above, x)
	case x == t.Bar:
		t.Ties++
	}
}

// Merge adds what other holds, whose bar must not be above t's.
func (t *Top) Merge(other *Top) {
	if other.Bar == t.Bar {
		t.Ties += other.Ties
		t.Above = append(t.Above, other.Above...)
		return
	}
	for _, x := range other.Above {
		t.Add(x)
	}
}

// margin returns how many values below the p-quantile of n a Top keeps. It is
// ten standard deviations of the count beyond the quantile: five for its error,
// and five so that the bar of an early part of the stream is below what the
// whole needs.
func margin(n int64, p float64) int64 { return int64(2*reach*math.Sqrt(float64(n)*p*(1-p))) + 100 }

// Capacity returns the most values that a Top holds after Prune.
func Capacity(n int64, p float64) int64 { return min(n, int64(float64(n)*(1-p))+2*margin(n, p)) }

// Prune raises the bar if t holds more than it may for the p-quantile of the n
// values so far. That happens about once each time that n grows fourfold.
func (t *Top) Prune(n int64, p float64) {
	if spare := int64(len(t.Above)) - Capacity(n, p); spare > 0 {
		all := t.Above
		t.Reset(slices.Max(lowest(all, int(spare+margin(n, p)))))
		for _, x := range all {
			t.Add(x)
		}
	}
}

// Around returns the order statistics that the p-quantile of the n values, and
// its error, depend on. It reports false if the bar has risen past them, which
// independent values from one distribution all but never bring about.
func (t *Top) Around(n int64, p float64) (s Sample, ok bool) {
	s = Sample{N: n, First: n - int64(len(t.Above))}
	rank := s.Rank(p)
	s.Values = lowest(t.Above, int(min(max(rank+margin(n, p)-s.First, 1), int64(len(t.Above)))))
	slices.Sort(s.Values)
	ok = s.First-t.Ties <= max(rank-margin(n, p)/4, 0)
	if t.Ties > 0 {
		s.Values, s.First = slices.Insert(s.Values, 0, t.Bar), s.First-1
	}
	return s, ok
}

// lowest returns the k least values of x, in no order, in memory for 2k.
func lowest(x []float64, k int) []float64 {
	kept, limit := make([]float64, 0, 2*k), math.Inf(1)
	for _, v := range x {
		if v >= limit {
			continue
		}
		if kept = append(kept, v); len(kept) == 2*k {
			numeric.Select(kept, k-1)
			kept, limit = kept[:k], kept[k-1]
		}
	}
	if len(kept) > k {
		numeric.Select(kept, k-1)
	}
	return kept[:k]
}
