// Package series judges values that come in an order and may remember it.
package series

import (
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/numeric"
)

// An Error is the uncertainty of the mean of a stationary series.
type Error struct {
	StdErr, DoF float64
	// Effective is the number of independent values that would give a mean of
	// the same variance.
	Effective float64
	// Tails holds a warning if the variance may not exist.
	Tails montecarlo.Warnings
}

const (
	// The variance comes from fewestTerms to mostTerms of the lowest frequencies.
	// With more, an interval would be at most 7% shorter, and a slow component
	// would more often go unseen.
	fewestTerms, mostTerms = 3, 16
	// termsFactor times n^(2/3) terms is the rule of Lazarus, Lewis, Stock and
	// Watson, "HAR inference: recommendations for practice" (2018). Here n is
	// the effective number of values, so the rule follows the series' memory. That
	// is too high when the variance comes out low, so the factor is under their 0.4.
	termsFactor = 0.25
	// cells is the number of sums that stand for a longer series. The highest
	// frequency then loses 0.02% of its variance.
	cells = 64 * mostTerms
)

// MeanError returns the error of the mean of x, whose moments are m. There must
// be two values or more, finite and not all the same.
//
// The low-frequency terms of a cosine transform are nearly independent, with
// the variance of the mean, so the mean over their root mean square has
// Student's distribution (Müller, "A theory of robust long-run variance
// estimation", 2007).
func MeanError(x []float64, m *moments.Moments) Error {
	n := float64(len(x))
	sums := cellSums(x, m.Mean(), m.StdDev(), min(len(x), cells))
	power := cosinePower(sums, len(x), min(mostTerms, len(x)-1))
	terms := len(power)
	for terms > fewestTerms && (float64(terms) > termsFactor*math.Pow(n/average(power[:terms]), 2.0/3) || falls(power[:terms])) {
		terms--
	}
	inflation := average(power[:terms])
	effective := n / inflation
	return Error{
		StdErr:    m.StdDev() * math.Sqrt(inflation/n) * skewAllowance(sums, effective),
		DoF:       float64(terms),
		Effective: effective,
		Tails:     tailWarnings(x, effective),
	}
}

// tailWarnings judges values that are far enough apart to be nearly independent.
// The values of one excursion would pass for a heavy tail.
func tailWarnings(x []float64, effective float64) montecarlo.Warnings {
	var tail moments.Tail
	for i := 0; i < len(x); i += max(int(float64(len(x))/effective), 1) {
		tail.Add(x[i])
	}
	return tail.Warnings()
}

// cellSums sums the standardized values in each of count nearly equal runs.
func cellSums(x []float64, mean, sd float64, count int) []float64 {
	sums := make([]float64, count)
	for c := range sums {
		for _, v := range x[cellStart(c, count, len(x)):cellStart(c+1, count, len(x))] {
			sums[c] += (v/2 - mean/2) / (sd / 2)
		}
	}
	return sums
}

func cellStart(c, count, n int) int { return int(int64(c) * int64(n) / int64(count)) }

// cosinePower returns the squares of the first terms of the orthonormal cosine
// transform of n values, from their sums in cells.
func cosinePower(sums []float64, n, terms int) []float64 {
	power := make([]float64, terms)
	for c, sum := range sums {
		middle := float64(cellStart(c, len(sums), n)+cellStart(c+1, len(sums), n)) / 2
		first := math.Cos(math.Pi * middle / float64(n))
		before, cos := 1.0, first
		for j := range power {
			power[j] += float64(sum * cos)
			before, cos = cos, float64(2*first*cos)-before
		}
	}
	for j, term := range power {
		power[j] = 2 * term * term / float64(n)
	}
	return power
}

// falls reports whether the lowest frequencies have more power than the rest,
// by about two standard errors of the logarithm of the ratio. A weak, slow
// component under fast noise shows itself in no other way.
func falls(power []float64) bool {
	for low := len(power) / 2; low >= fewestTerms; low /= 2 {
		stdErr := math.Sqrt(2/float64(low) + 2/float64(len(power)-low))
		if math.Log(average(power[:low])/average(power[low:])) > 2*stdErr {
			return true
		}
	}
	return false
}

// skewAllowance returns the factor by which the error must grow for skewness.
func skewAllowance(sums []float64, effective float64) float64 {
	// Batches of a few memories each are nearly independent, and many.
	count := int(min(max(effective/2, 8), float64(len(sums))))
	var batches moments.Moments
	for b := range count {
		batches.Add(average(sums[cellStart(b, count, len(sums)):cellStart(b+1, count, len(sums))]))
	}
	// The batches are few and not quite independent, which hides about half of the
	// square of the skewness.
	allowance := batches.SkewAllowance()
	return allowance * allowance
}

func average(x []float64) float64 {
	return numeric.Sum(x) / float64(len(x))
}
