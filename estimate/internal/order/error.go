package order

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// The number of values below the true quantile is binomial. These are
// distances from its mean, in standard deviations.
const (
	// bracket gives the ranks whose values are about a 95% interval.
	bracket = 2
	// reach is the furthest that QuantileError looks.
	reach = 5
	// least is a little under the 1.96 of a 95% interval, which then holds the
	// next value of a discrete distribution with room to spare.
	least = 1.9
)

// QuantileError returns the standard error of value as an estimate of the
// p-quantile of independent draws, and its degrees of freedom. The error is +Inf
// where p is too extreme for the sample to bracket the quantile.
func (s Sample) QuantileError(p, value float64) (stdErr, dof float64) {
	n := float64(s.N)
	sigma, room := math.Sqrt(n*p*(1-p)), n*min(p, 1-p)
	if room-float64(bracket*sigma) < 1 {
		return math.Inf(1), 0
	}
	centre := float64(p * (n - 1))
	within := func(distance float64) (first, last int64) {
		return max(int64(centre-distance), 0), min(int64(math.Ceil(centre+distance)), s.N-1)
	}
	// The most extreme values are far apart in any distribution, so stay clear of them.
	if s.hasJumps(within(max(bracket*sigma, min(reach*sigma, room/2)))) {
		// This is the least error such that, for every z from least on, value ± z
		// errors holds the values within z·sigma ranks of the centre. Those bracket
		// the quantile of any distribution as often as z says.
		first, last := within(reach * sigma)
		for rank := first; rank <= last; rank++ {
			z := max((math.Abs(float64(rank)-centre)-1)/sigma, least)
			stdErr = max(stdErr, math.Abs(s.At(rank)/z-value/z))
		}
		return stdErr, 0
	}
	// The width sums 2·bracket·sigma exponential gaps. It is as uncertain as a
	// standard deviation with half as many degrees of freedom.
	distance := float64(bracket * sigma)
	return s.near(centre+distance)/(2*bracket) - s.near(centre-distance)/(2*bracket), distance
}

// manyGaps is a number of gaps of which, under a smooth density, one is half
// the total about once in 25,000 samples.
const manyGaps = 20

// hasJumps reports whether the values of these ranks have no smooth density:
// many are equal, or one gap is most of their range.
func (s Sample) hasJumps(first, last int64) bool {
	widest, ties := 0.0, int64(0)
	for rank := first; rank < last; rank++ {
		gap := s.At(rank+1)/2 - s.At(rank)/2
		if widest = max(widest, gap); gap == 0 {
			ties++
		}
	}
	// Rounded values tie too, but so many distinct ones are as good as smooth.
	const manySteps = 5 * manyGaps
	steps := last - first - ties
	return ties > 0 && steps < manySteps || steps >= manyGaps && widest > s.At(last)/4-s.At(first)/4
}

// JumpError returns the least error such that value ± z errors, for every z from about 2
// on, holds as much of the sample on each side as it would of a normal distribution.
func (s Sample) JumpError(value float64) (stdErr float64) {
	for rank := range s.N / 2 {
		z := max(-simd.NormalQuantile(float64(rank+1)/float64(s.N+1)), least)
		stdErr = max(stdErr, value/z-s.At(rank)/z, s.At(s.N-1-rank)/z-value/z)
		if z == least {
			break
		}
	}
	return stdErr
}
