package mcmc

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/numeric"
)

// Quantiles returns a quantile of the pooled draws for each probability, interpolated as
// R and NumPy do by default. [MCSEQuantile] gives their errors. A quantile is NaN if there
// are no draws, one is NaN, or its probability is not from 0 to 1.
func Quantiles(chains [][]float64, p ...float64) []float64 {
	sorted, quantiles := sortedDraws(chains), make([]float64, len(p))
	for i := range p {
		quantiles[i] = numeric.Quantile(sorted, p[i])
	}
	return quantiles
}

// ShortestInterval returns the shortest interval that holds the given share of the pooled
// draws, such as 0.9. For a density with one mode, it estimates the interval of highest
// density. Both ends are NaN if there are no draws, one is NaN, or the share is not above
// 0 and at most 1.
func ShortestInterval(chains [][]float64, share float64) (lo, hi float64) {
	sorted := sortedDraws(chains)
	if valid := 0 < share && share <= 1 && len(sorted) > 0; !valid {
		return math.NaN(), math.NaN()
	}
	apart := min(int(share*float64(len(sorted))), len(sorted)-1)
	lo, hi = sorted[0], sorted[apart]
	for i, end := range sorted[apart:] {
		if end-sorted[i] < hi-lo {
			lo, hi = sorted[i], end
		}
	}
	return lo, hi
}

// sortedDraws returns nil if a draw is NaN.
func sortedDraws(chains [][]float64) []float64 {
	all := slices.Concat(chains...)
	if slices.ContainsFunc(all, math.IsNaN) {
		return nil
	}
	numeric.Sort(all, nil, nil)
	return all
}
