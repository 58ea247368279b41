package diagnostics

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/moments"
)

// RelativeEfficiency returns the effective sample size of the mean over the number of
// draws. It leaves the chains whole, as relative_eff does in R's loo 2.5. It is NaN where
// ESSMean is.
func (d *Draws) RelativeEfficiency() float64 {
	if !d.usable() {
		return math.NaN()
	}
	rows, _ := d.rescaled()
	if !variesFinitely(extent(rows)) {
		return math.NaN()
	}
	var means moments.Moments
	for _, row := range rows {
		means.Add(centre(row))
	}
	v := variances{autocovariance: autocovariance{rows: rows, halted: d.halted}}
	n := float64(len(rows[0]))
	v.pooled = v.at(0)
	v.within = v.pooled * n / (n - 1)
	if len(rows) > 1 {
		v.pooled += means.Variance()
	}
	return v.ess() / (n * float64(len(rows)))
}
