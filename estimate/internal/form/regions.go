package form

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/numeric"
)

// Regions groups design points that lie in much the same direction, and gives each
// weighted failure to the one that it lies most nearly towards. It returns the likeliest
// point of each group that has failures, and their weight.
func Regions(points []Point, failures, weights []float64) (centres [][]float64, shares []float64) {
	points = slices.SortedStableFunc(slices.Values(points), func(a, b Point) int { return cmp.Compare(a.distance, b.distance) })
	groups := make([]int, len(points))
	for k, p := range points {
		groups[k] = k
		for earlier, q := range points[:k] {
			if numeric.Dot(p.normal, q.normal) > alike {
				groups[k] = groups[earlier]
				break
			}
		}
	}
	all, dim := make([]float64, len(points)), len(failures)/len(weights)
	for i, weight := range weights {
		nearest, most := 0, math.Inf(-1)
		for k, p := range points {
			if reach := numeric.Dot(p.normal, failures[i*dim:]) / p.distance; reach > most {
				nearest, most = k, reach
			}
		}
		all[groups[nearest]] += weight
	}
	for k, share := range all {
		if share > 0 {
			centres, shares = append(centres, scaled(points[k].normal, points[k].distance)), append(shares, share)
		}
	}
	return centres, shares
}
