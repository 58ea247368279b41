package estimate

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/estimate/internal/form"
	"github.com/montecarlo/montecarlo/estimate/internal/subset"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/transport"
	"github.com/montecarlo/montecarlo/rng"
)

// regionsAbout shares out weighted failures among design points.
func regionsAbout(points []form.Point, space subset.Space, failures, weights []float64) []Region {
	decode, regions := space.NewDecoder(), []Region(nil)
	centres, shares := form.Regions(points, failures, weights)
	for k, z := range centres {
		regions = append(regions, Region{Share: shares[k], Point: make([]float64, len(z))})
		decode(regions[k].Point, z)
	}
	slices.SortStableFunc(regions, func(a, b Region) int { return cmp.Compare(b.Share, a.Share) })
	return regions
}

// clusterRegions finds regions from failing states alone, which have equal weights if
// none are given.
func clusterRegions(space subset.Space, dim int, states, weights []float64) []Region {
	width := space.Width()
	n := len(states) / width
	if n == 0 {
		return nil
	}
	if weights == nil {
		weights = slices.Repeat([]float64{1 / float64(n)}, n)
	}
	scores := standardize(space, dim, states)
	labels, count := transport.Modes(scores, weights, dim)
	regions, means := make([]Region, count), make([]float64, count*dim)
	for i, k := range labels {
		regions[k].Share += weights[i]
		for c, z := range scores[i*dim:][:dim] {
			means[k*dim+c] += float64(weights[i] * z)
		}
	}
	decode, least := space.NewDecoder(), slices.Repeat([]float64{math.Inf(1)}, count)
	for i, k := range labels {
		distance := 0.0
		for c, z := range scores[i*dim:][:dim] {
			distance += float64(square(z - means[k*dim+c]/regions[k].Share))
		}
		if distance < least[k] {
			least[k], regions[k].Point = distance, slices.Grow(regions[k].Point[:0], dim)[:dim]
			decode(regions[k].Point, states[i*width:][:width])
		}
	}
	return regions
}

// standardize returns something like the normal scores of states.
func standardize(space subset.Space, dim int, states []float64) (scores []float64) {
	if _, ok := space.(subset.Scores); ok {
		return states
	}
	const draws, linear = 256, 4 // the deviations up to which a score is nearly linear
	r, decode := rng.NewStream(0, searchStream), space.NewDecoder()
	usual, state, x := make([]moments.Moments, dim), make([]float64, space.Width()), make([]float64, dim)
	for range draws {
		space.Draw(r, state)
		decode(x, state)
		for c, v := range x {
			usual[c].Add(v)
		}
	}
	for state := range slices.Chunk(states, space.Width()) {
		decode(x, state)
		for c, v := range x {
			// A heavy tail may reach any number of deviations, where a normal score would not.
			z := linear * math.Asinh((v-usual[c].Mean())/usual[c].StdDev()/linear)
			if !check.Finite(z) {
				z = 0
			}
			scores = append(scores, z)
		}
	}
	return scores
}
