package train

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/moments"
)

// Kish returns the effective sample size of weights of at most 1.
func Kish(weights []float64) float64 {
	sum, squares := 0.0, 0.0
	for _, w := range weights {
		sum, squares = sum+w, squares+w*w
	}
	return ZeroIfNaN(sum * sum / squares)
}

// NthSmallest reorders v, and returns what would be v[n] if it were sorted
// (Hoare 1961).
func NthSmallest(v []float64, n int) float64 {
	for len(v) > 1 {
		pivot, i, k := v[len(v)/2], 0, len(v)-1
		for i <= k {
			for v[i] < pivot {
				i++
			}
			for v[k] > pivot {
				k--
			}
			if i <= k {
				v[i], v[k] = v[k], v[i]
				i, k = i+1, k-1
			}
		}
		switch {
		case n <= k:
			v = v[:k+1]
		case n >= i:
			v, n = v[i:], n-i
		default:
			return v[n]
		}
	}
	return v[0]
}

// Freedom returns the degrees of freedom of the variance of m's values, by
// Satterthwaite's approximation: about twice the number that carry it.
func Freedom(m *moments.Moments) float64 {
	n := float64(m.Count())
	if dof := 2 * n / (m.ExKurtosis() + 2); dof > 0 && dof < n-1 {
		return dof
	}
	return max(n-1, 0)
}

// ZeroIfNaN returns x, or 0 for NaN.
func ZeroIfNaN(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return x
}

// Resized returns a slice of length n, in s's memory if that is large enough.
func Resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
