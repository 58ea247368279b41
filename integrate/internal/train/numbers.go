package train

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/moments"
)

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
