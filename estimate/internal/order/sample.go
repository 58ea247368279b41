// Package order works with order statistics: quantiles and their errors, a short
// sketch of a sorted sample, and the greatest values of a stream that is too
// long to keep.
package order

import (
	"math"
	"sort"

	"github.com/montecarlo/montecarlo/internal/check"
)

// A Sample is the values of some ranks among N, which count from 0 for the
// least. None is NaN. The zero value is empty.
type Sample struct {
	N      int64
	Values []float64 // ascending
	// Ranks holds the rank of each value, and the ranks between are interpolated.
	// If it is nil, the values have consecutive ranks from First.
	Ranks []int64 `json:",omitempty"`
	First int64   `json:"-"`
}

// Whole returns the sample of all the values, which must be sorted.
func Whole(sorted []float64) Sample { return Sample{N: int64(len(sorted)), Values: sorted} }

// At returns the value of a rank, or the nearest value if s does not reach it.
func (s Sample) At(rank int64) float64 {
	if s.Ranks == nil {
		return s.Values[min(max(rank-s.First, 0), int64(len(s.Values))-1)]
	}
	i := sort.Search(len(s.Ranks)-1, func(i int) bool { return s.Ranks[i] >= rank })
	if i == 0 || s.Ranks[i] <= rank {
		return s.Values[i]
	}
	return Between(s.Values[i-1], s.Values[i], float64(rank-s.Ranks[i-1])/float64(s.Ranks[i]-s.Ranks[i-1]))
}

// Between returns the point that is part of the way from lo up to hi.
func Between(lo, hi, part float64) float64 {
	switch {
	case part == 0 || math.IsInf(lo, 0):
		return lo
	case part == 1:
		return hi
	case !check.Finite(hi - lo):
		return float64((1-part)*lo) + float64(part*hi)
	}
	return lo + float64(part*(hi-lo))
}

// near interpolates at a rank that need not be whole.
func (s Sample) near(rank float64) float64 {
	whole, part := math.Modf(rank)
	return Between(s.At(int64(whole)), s.At(int64(whole)+1), part)
}

// Quantile interpolates between order statistics, as NumPy and R do by default.
// It is NaN if there are no values or p is not from 0 to 1.
func (s Sample) Quantile(p float64) float64 {
	if valid := 0 <= p && p <= 1; !valid || s.N == 0 {
		return math.NaN()
	}
	return s.near(p * float64(s.N-1))
}

// Rank returns the rank of the least value that has a share p of the sample at
// or below it.
func (s Sample) Rank(p float64) int64 {
	// A decimal p is seldom a float64, and 0.07·100 must not round up to 8.
	count := math.Ceil(p * float64(s.N) * (1 - 0x1p-50))
	return min(max(int64(count), 1), s.N) - 1
}

// Below returns the number of values less than x.
func (s Sample) Below(x float64) int64 {
	return int64(sort.Search(int(s.N), func(i int) bool { return s.At(int64(i)) >= x }))
}

// Above returns the number of values greater than x.
func (s Sample) Above(x float64) int64 {
	return s.N - int64(sort.Search(int(s.N), func(i int) bool { return s.At(int64(i)) > x }))
}

// Constant reports whether there are several values, all the same.
func (s Sample) Constant() bool { return s.N > 1 && s.At(0) == s.At(s.N-1) }
