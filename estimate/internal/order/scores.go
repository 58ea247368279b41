package order

import (
	"math"
	"slices"
	"sort"
)

// ToScores replaces values with their ranks, scaled to mean 0 and variance 1.
// Equal values share their mean rank, and if all are equal the scores are 0.
func ToScores(x []float64) {
	sorted := slices.Clone(x)
	slices.Sort(sorted)
	squares := 0.0
	for i, v := range x {
		below := sort.SearchFloat64s(sorted, v)
		upTo := below + sort.Search(len(x)-below, func(k int) bool { return sorted[below+k] > v })
		x[i] = float64(below + upTo - len(x))
		squares += float64(x[i] * x[i])
	}
	if squares == 0 {
		return
	}
	scale := math.Sqrt(float64(len(x)) / squares)
	for i := range x {
		x[i] *= scale
	}
}
