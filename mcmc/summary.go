package mcmc

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/mcmc/internal/diagnostics"
)

// A Summary describes the draws of one quantity. What they do not define is NaN.
type Summary struct {
	Name string
	// Mean is the estimated mean, with its Monte Carlo standard error.
	Mean   montecarlo.Estimate
	StdDev float64
	// Q5, Median and Q95 are the 5%, 50% and 95% quantiles.
	Q5, Median, Q95 float64
	// RHat should be below 1.01, and both effective sample sizes above 400.
	RHat, ESSBulk, ESSTail float64
	// HeavyTails is true if the extreme draws suggest that there is no variance.
	HeavyTails bool
}

// Summarize describes the draws of a quantity, given as one slice a chain.
func Summarize(name string, chains [][]float64) Summary {
	return summarize(name, chains, new(diagnostics.Draws))
}

// summarize works in the memory of d.
func summarize(name string, chains [][]float64, d *diagnostics.Draws) Summary {
	nan := math.NaN()
	s := Summary{name, check.NoEstimate(), nan, nan, nan, nan, nan, nan, nan, false}
	var m moments.Moments
	for _, c := range chains {
		if m.AddSlice(c) < len(c) {
			return s
		}
	}
	if m.Count() == 0 {
		return s
	}
	sorted := d.Reset(chains).Sorted()
	s.Q5, s.Median, s.Q95 = numeric.Quantile(sorted, 0.05), numeric.Quantile(sorted, 0.5), numeric.Quantile(sorted, 0.95)
	s.Mean.Value, s.StdDev = m.Mean(), m.StdDev()
	_, s.Mean.StdErr = d.ESSMean()
	s.ESSBulk, s.ESSTail, s.RHat = d.ESSBulk(), d.ESSTail(), d.RHat()
	s.HeavyTails = s.ESSTail >= leastESS && d.HeavyTails(s.ESSTail) // with less, there is a warning anyway
	return s
}

// A diagnosis is what a Result computes when it is first asked for.
type diagnosis struct {
	summary  []Summary
	warnings montecarlo.Warnings
}

func (r *Result) diagnose() diagnosis {
	summary, d := make([]Summary, r.Dim()), new(diagnostics.Draws)
	for i, name := range r.info.names {
		summary[i] = summarize(name, r.unwrapped(i), d)
	}
	return diagnosis{summary, slices.Concat(r.summaryWarnings(summary), r.strayWarnings(summary, d), samplerWarnings(r.chains))}
}

// unwrapped is Param, but for a periodic parameter it has the cut opposite the draws.
func (r *Result) unwrapped(i int) [][]float64 {
	if m := r.info.bounds; m != nil && m[i].Periodic() {
		return m[i].Unwrap(r.Param(i))
	}
	return r.Param(i)
}

func (r *Result) diagnosed() diagnosis {
	if r.diagnosis == nil {
		return diagnosis{}
	}
	return r.diagnosis()
}

// Summary describes each parameter. A periodic one is described in the period that is
// centred on its circular mean, so its quantiles may lie outside its Bounds.
func (r *Result) Summary() []Summary { return slices.Clone(r.diagnosed().summary) }

// meets lets a tail ESS be undefined, as it is for a quantity with two values.
func meets(ess, rHat, bulk, tail float64) bool {
	return rHat < mostRHat && bulk >= ess && (tail >= ess || math.IsNaN(tail))
}
