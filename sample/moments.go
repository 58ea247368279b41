package sample

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/special"
)

// momentsOf returns d's own mean and variance, or else integrates its quantiles.
func momentsOf(d any) (mean, variance float64) {
	if d, ok := d.(hasMoments); ok {
		return d.Mean(), d.Variance()
	}
	_, preciseUpper := d.(upperQuantiler)
	return integrateMoments(d, preciseUpper)
}

// integrateMoments returns the mean and variance of a distribution from its
// quantiles. Unless preciseUpper, those near 1 are taken to have lost digits.
func integrateMoments(d any, preciseUpper bool) (mean, variance float64) {
	median := quantile(d, 0.5)
	if math.IsNaN(median) {
		return median, median
	}
	// These are how many halvings of the probability each tail is followed for.
	const fullDepth, roundedDepth = 1000, 40
	upperDepth := float64(roundedDepth)
	if preciseUpper {
		upperDepth = fullDepth
	}
	expect := func(f func(x float64) float64) float64 {
		return tailIntegral(fullDepth, func(p float64) float64 { return f(quantile(d, p)) }) +
			tailIntegral(upperDepth, func(q float64) float64 { return f(inverseSurvival(d, q)) })
	}
	mean = median + expect(func(x float64) float64 { return x - median })
	if !check.Finite(mean) {
		return mean, math.Abs(mean)
	}
	return mean, expect(func(x float64) float64 { return square(x - mean) })
}

// tailIntegral returns the integral of f over p from 0 to ½. It integrates over
// s = −log₂ p as far as depth, and continues from there as a power of p. If
// what is left matters and is not such a power, it returns NaN.
func tailIntegral(depth float64, f func(p float64) float64) float64 {
	g := func(s float64) float64 {
		p := math.Exp2(-s)
		return f(p) * p * math.Ln2
	}
	for depth > 4 && !check.Finite(g(depth)) {
		depth = math.Ceil(depth / 2)
	}
	var edges []float64
	for s := 1.0; s < depth; s *= 2 {
		edges = append(edges, s)
	}
	sum, last := special.Integrate(append(edges, depth), g), g(depth)
	if !(math.Abs(last) > 1e-14*math.Abs(sum)) {
		return sum
	}
	rate, earlier := log(g(depth-1)/last), log(g(depth-2)/g(depth-1))
	const flat = 1e-6 // a slower decay cannot be told from none
	switch steady := math.Abs(rate-earlier) < flat; {
	case steady && rate < flat:
		return math.Copysign(math.Inf(1), last)
	case steady || math.Abs(last/earlier-last/rate) < 1e-6*math.Abs(sum) && rate > 0:
		return sum + last/rate
	}
	return math.NaN()
}

// A pool combines the means and variances of weighted parts.
type pool struct{ weights, means, variances []float64 }

func (p *pool) add(weight, mean, variance float64) {
	if weight != 0 {
		p.weights, p.means, p.variances = append(p.weights, weight), append(p.means, mean), append(p.variances, variance)
	}
}

func (p *pool) moments() (mean, variance float64) {
	if len(p.weights) == 0 {
		return math.NaN(), math.NaN()
	}
	total := numeric.Sum(p.weights)
	for i, w := range p.weights {
		mean += w / total * p.means[i]
	}
	if !check.Finite(mean) {
		return mean, math.Abs(mean)
	}
	for i, w := range p.weights {
		variance += w / total * (p.variances[i] + square(p.means[i]-mean))
	}
	return mean, variance
}
