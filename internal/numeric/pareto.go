package numeric

import (
	"math"
	"slices"
)

// FewestExcesses is the least number of values to which [FitPareto] fits.
const FewestExcesses = 10

// A Pareto is a generalised Pareto distribution fitted to a sample's tail.
// The chance of exceeding x falls as x^(−1/Shape), so moments of order 1/Shape
// and above do not exist.
type Pareto struct {
	Shape, Scale float64 // NaN if N is below FewestExcesses
	N            int     // the number of excesses fitted
}

// TailLength returns how many of n independent values make up the tail, as in
// Vehtari and others, "Pareto smoothed importance sampling" (2024).
func TailLength(n float64) float64 { return min(n/5, 3*math.Sqrt(n)) }

// FitPareto fits the amounts by which sorted values exceed the first. It is the
// posterior mean of Zhang and Stephens, "A new and efficient estimation method
// for the generalized Pareto distribution" (2009), over a grid of the given
// size; 30 + √n is usual.
func FitPareto(sorted []float64, gridSize int) Pareto {
	var buffer [256]float64 // most tails need no allocation
	excess := buffer[:0]
	span := sorted[len(sorted)-1]/2 - sorted[0]/2 // halves cannot overflow
	for _, v := range sorted {
		if d := v/2 - sorted[0]/2; d > 0 {
			excess = append(excess, max(d/span, 1e-300))
		}
	}
	n := len(excess)
	if n < FewestExcesses {
		return Pareto{math.NaN(), math.NaN(), n}
	}
	// Given θ = ξ/σ, the likeliest shape ξ is the mean of log(1 + θx).
	shapeAt := func(theta float64) float64 {
		sum := 0.0
		for _, x := range excess {
			sum += math.Log1p(theta * x)
		}
		return sum / float64(n)
	}
	quartile := excess[(n+2)/4-1]
	thetaAt := func(i int) float64 {
		return (math.Sqrt(float64(gridSize)/(float64(i)+0.5))-1)/(3*quartile) - 1
	}
	logLikes := make([]float64, 0, 64)
	for i := range gridSize {
		theta := thetaAt(i)
		xi := shapeAt(theta)
		if xi == 0 { // the exponential distribution, as a limit
			logLikes = append(logLikes, float64(n)*(math.Log(float64(n)/Sum(excess))-1))
			continue
		}
		logLikes = append(logLikes, float64(n)*(math.Log(theta/xi)-xi-1))
	}
	best := slices.Max(logLikes)
	sum, total := 0.0, 0.0
	for i, logLike := range logLikes {
		weight := math.Exp(logLike - best)
		sum, total = sum+weight*thetaAt(i), total+weight
	}
	theta := sum / total
	shape := shapeAt(theta)
	return Pareto{shape, 2 * (span * shape / theta), n}
}
