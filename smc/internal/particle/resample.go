// Package particle resamples and summarises weighted particles. It knows their
// weights, which are not negative and sum to 1, and nothing of their states.
//
// Each resampling scheme fills ancestors, which is as long as the weights, with
// indices in increasing order. Particle i appears n·weights[i] times on average,
// and never if its weight is zero. Douc, Cappé and Moulines (2005) compare them.
package particle

import "github.com/montecarlo/montecarlo/rng"

// Systematic lays n evenly spaced points, with one random offset, along the weights.
func Systematic(r *rng.Rand, ancestors []int32, weights []float64) {
	clear(ancestors)
	n, position := float64(len(weights)), r.Float64()
	for i, w := range trimZeros(weights) {
		if position >= n {
			break
		}
		ancestors[int(position)] = int32(i)
		position += float64(n * w)
	}
	fillGaps(ancestors)
}

// Stratified lays one point at random in each of n equal parts of the weights.
// It overwrites scratch, which is as long as they are.
func Stratified(r *rng.Rand, ancestors []int32, weights, scratch []float64) {
	clear(ancestors)
	r.FillFloat64(scratch)
	n, position := float64(len(weights)), 0.0
	for i, w := range trimZeros(weights) {
		if position >= n {
			break
		}
		first := int(position)
		if scratch[first] < position-float64(first) { // this part's point is behind us
			first++
		}
		if first < len(ancestors) {
			ancestors[first] = int32(i)
		}
		position += float64(n * w)
	}
	fillGaps(ancestors)
}

// Residual gives each particle the whole part of its expected number of copies, and
// draws the rest independently in proportion to the fractions. It overwrites scratch.
func Residual(r *rng.Rand, ancestors []int32, weights, scratch []float64) {
	n := float64(len(weights))
	weights = trimZeros(weights)
	left := len(ancestors)
	for _, w := range weights {
		left -= int(n * w)
	}
	// Partial sums of exponentials, over their total, are sorted uniforms.
	points, total := scratch[:max(left, 0)], 0.0
	r.FillExp(points)
	for k, gap := range points {
		total += gap
		points[k] = total
	}
	scale := (total + r.ExpFloat64()) / float64(max(left, 1))

	clear(ancestors)
	first, fractions := 0, 0.0
	for i, w := range weights {
		if first >= len(ancestors) {
			break
		}
		ancestors[first] = int32(i)
		expected := float64(n * w)
		first += int(expected)
		fractions += expected - float64(int(expected))
		for len(points) > 0 && points[0] < fractions*scale {
			first, points = first+1, points[1:]
		}
	}
	fillGaps(ancestors)
}

// trimZeros drops the last weights if they are zero. The last particle takes any
// place that rounding leaves over, so it must be a possible one.
func trimZeros(weights []float64) []float64 {
	for len(weights) > 0 && weights[len(weights)-1] == 0 {
		weights = weights[:len(weights)-1]
	}
	return weights
}

// fillGaps completes ancestors in which each particle has marked only its first
// place. One without copies was overwritten by the next. Marking and filling avoids a
// loop over each particle's copies, whose length the processor cannot predict.
func fillGaps(ancestors []int32) {
	var last int32
	for k, a := range ancestors {
		last = max(last, a)
		ancestors[k] = last
	}
}
