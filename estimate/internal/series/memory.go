package series

import (
	"math"

	"github.com/montecarlo/montecarlo/estimate/internal/order"
	"github.com/montecarlo/montecarlo/internal/numeric"
)

const (
	// harmless is the factor in the variance of a mean below which a 95% interval
	// that ignores it still covers in 92%.
	harmless = 1.25
	// certain is the normal deviate that chance exceeds once in 10,000 tests.
	certain = 3.7
	// fewestBatches have a variance that is worth testing.
	fewestBatches = 8
)

// Remembers reports whether neighbours in x are so alike that errors which take
// them for independent are too small. It judges ranks, so outliers and heavy
// tails do not sway it, and overwrites x.
//
// With sorted, the records that x comes from are in the order of another
// field, on which x may depend. A trend then does not count.
func Remembers(x []float64, sorted bool) bool {
	order.ToScores(x)
	if sorted {
		const pieces = 4
		for i := range pieces {
			detrend(x[i*len(x)/pieces : (i+1)*len(x)/pieces])
		}
	}
	n := float64(len(x))
	variance := numeric.Dot(x, x) / n
	if len(x) < 2*fewestBatches || variance < 1e-3 { // a trend leaves nothing
		return false
	}
	// Few distinct values, such as two 1s among 0s, are not nearly normal, and
	// can be neighbours by chance.
	kurtosis := 0.0
	for _, v := range x {
		kurtosis += v * v / variance * v * v / variance / n
	}
	if kurtosis > math.Sqrt(n) {
		return false
	}
	if rho := numeric.Dot(x[1:], x[:len(x)-1]) / n / variance; 1+2*rho > harmless && rho*math.Sqrt(n) > certain {
		return true
	}
	// A weak but long memory shows in the sums of long batches.
	for size := 2.0; len(x) >= 2*fewestBatches; size *= 2 {
		for i := range len(x) / 2 {
			x[i] = x[2*i] + x[2*i+1]
		}
		x = x[:len(x)/2]
		ratio := numeric.Dot(x, x) / float64(len(x)) / size / variance
		// The cube root of a χ² variable is nearly normal (Wilson and Hilferty).
		spread := 2 / (9 * float64(len(x)))
		if ratio > harmless && math.Cbrt(ratio) > 1-spread+float64(certain*math.Sqrt(spread)) {
			return true
		}
	}
	return false
}

// detrend subtracts the least-squares line.
func detrend(x []float64) {
	if len(x) < 2 {
		return
	}
	n, mean, slope := float64(len(x)), average(x), 0.0
	for i, v := range x {
		slope += v * (float64(i) - (n-1)/2) / (n * (n*n - 1) / 12)
	}
	for i := range x {
		x[i] -= mean + float64(slope*(float64(i)-(n-1)/2))
	}
}
