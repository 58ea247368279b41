package numeric

import (
	"math/bits"
	"slices"
)

// Select reorders x so that x[k] has no greater value before it and no lesser one
// after, and returns that value (Hoare 1961).
func Select(x []float64, k int) float64 {
	// Random values need far fewer steps than this. Any others get a sort.
	for steps := 4 * bits.Len(uint(len(x))); len(x) > 16 && steps > 0; steps-- {
		a, b, c := x[0], x[len(x)/2], x[len(x)-1]
		pivot := max(min(a, b), min(max(a, b), c))
		i, j := 0, len(x)-1
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for x[j] > pivot {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i, j = i+1, j-1
			}
		}
		switch {
		case k <= j:
			x = x[:j+1]
		case k >= i:
			x, k = x[i:], k-i
		default:
			return x[k]
		}
	}
	slices.Sort(x)
	return x[k]
}
