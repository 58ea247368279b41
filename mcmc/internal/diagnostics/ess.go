package diagnostics

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/moments"
)

// variances holds what R-hat and the effective sample size need of split chains.
type variances struct {
	// within is their mean variance W, and pooled is the var⁺ of equation 3, which
	// counts their disagreement too. Both are NaN if the chains define neither.
	within, pooled float64
	autocovariance
}

// variancesOf splits the rows, and centres the halves in place.
func (d *Draws) variancesOf(rows [][]float64) *variances {
	v := &variances{math.NaN(), math.NaN(), autocovariance{rows: split(rows), halted: d.halted}}
	if !variesFinitely(extent(v.rows)) || len(v.rows[0]) < 2 {
		return v
	}
	var means moments.Moments
	for _, row := range v.rows {
		means.Add(centre(row))
	}
	n, biased := float64(len(v.rows[0])), v.at(0)
	v.within, v.pooled = biased*n/(n-1), biased+means.Variance()
	return v
}

// rHat is that of equation 4.
func (v *variances) rHat() float64 { return math.Sqrt(v.pooled / v.within) }

// ess returns the effective sample size of section 3.2.
func (v *variances) ess() float64 {
	if math.IsNaN(v.within) || len(v.rows[0]) < 3 {
		return math.NaN()
	}
	rho := func(lag int) float64 { return 1 - (v.within-v.at(lag))/v.pooled }
	total := float64(len(v.rows)) * float64(len(v.rows[0]))
	return total / max(geyerTime(rho, len(v.rows[0])), 1/math.Log10(total))
}

// geyerTime sums the autocorrelations of a series of n values to its integrated
// time. For a reversible chain, the sums of pairs of lags are positive and
// decrease (Geyer 1992), so the sum stops where noise first makes one negative,
// and no pair may count for more than the one before.
func geyerTime(rho func(lag int) float64, n int) float64 {
	even, pair := 1.0, 1+rho(1)
	sum, ceiling, lag := 0.0, pair, 0
	for pair > 0 && lag < n-5 {
		ceiling = min(ceiling, pair)
		sum += ceiling
		lag += 2
		even = rho(lag)
		pair = even + rho(lag+1)
	}
	if lag == 0 {
		return 2 // no pair to go by: posterior credits half of the draws
	}
	// Half of the next even lag steadies the estimate for antithetic chains.
	if pair < 0 {
		even = max(even, 0)
	}
	return 2*sum - 1 + even
}
