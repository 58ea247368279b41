package estimate

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
)

// A CombineResult is the weighted mean of several estimates.
type CombineResult struct {
	montecarlo.Estimate
	// ChiSquare sums the squared distances of the estimates from Value, each
	// in its own standard errors. If they agree, it is near one less than
	// their number.
	ChiSquare float64
	// P is the chance of a ChiSquare this large if they do agree.
	P        float64
	Warnings montecarlo.Warnings
}

// String returns the estimate, the agreement and the warnings.
func (r CombineResult) String() string {
	return run.Describe(fmt.Sprintf("%v (χ² = %.3g, p = %.2g)", r.Estimate, r.ChiSquare, r.P), r.Warnings)
}

// Combine pools independent estimates of one quantity, weighting each by its
// inverse variance. It warns, with [montecarlo.WarnNotConverged], if P is below
// 0.01. Errors with few degrees of freedom are allowed for, in StdErr as in
// Meier, "Variance of a weighted mean" (1953), and in P as in Welch, "On the
// comparison of several mean values" (1951).
//
// To pool runs of the same trial, merge their [Moments] instead: with skewed
// outcomes, a run that came out low also has a small error and gets too much
// weight here.
func Combine(estimates ...montecarlo.Estimate) (CombineResult, error) {
	best, err := mostPrecise(estimates)
	if err != nil {
		return CombineResult{Estimate: check.NoEstimate(), ChiSquare: math.NaN(), P: math.NaN()}, err
	}
	// Weights relative to the largest, and distances from its value, keep
	// their digits at any scale and offset.
	weight := func(e montecarlo.Estimate) float64 { return square(best.StdErr / e.StdErr) }
	total, r := 0.0, CombineResult{Estimate: best}
	for _, e := range estimates {
		total += weight(e)
	}
	halfShift := 0.0
	for _, e := range estimates {
		halfShift += weight(e) / total * (e.Value/2 - best.Value/2)
	}
	r.Value = best.Value + halfShift + halfShift

	var meier, welch, satterthwaite float64
	for _, e := range estimates {
		r.ChiSquare += square((e.Value - r.Value) / e.StdErr)
		if w := weight(e) / total; e.DoF > 0 {
			meier += w * (1 - w) / e.DoF
			welch += (1 - w) * (1 - w) / e.DoF
			satterthwaite += w * w / e.DoF
		}
	}
	r.StdErr, r.DoF = best.StdErr*math.Sqrt((1+4*meier)/total), 0
	if satterthwaite > 1e-300 {
		r.DoF = 1 / satterthwaite
	}
	if r.P = agreement(r.ChiSquare, float64(len(estimates)), welch); r.P < 0.01 {
		warn(&r.Warnings, montecarlo.WarnNotConverged, "the %d estimates differ by more than their errors allow", len(estimates))
	}
	return r, nil
}

func mostPrecise(estimates []montecarlo.Estimate) (best montecarlo.Estimate, err error) {
	if len(estimates) == 0 {
		return best, pkg.Invalid("there are no estimates")
	}
	for i, e := range estimates {
		switch {
		case !check.Finite(e.Value) || !check.Finite(e.StdErr):
			return best, pkg.NotFinite("estimate %d is %v", i, e)
		case e.StdErr <= 0:
			return best, pkg.Invalid("estimate %d has StdErr %v, want above 0", i, e.StdErr)
		case e.DoF < 0 || math.IsNaN(e.DoF):
			return best, pkg.Invalid("estimate %d has DoF %v, want 0 or more", i, e.DoF)
		case i == 0 || e.StdErr < best.StdErr:
			best = e
		}
	}
	return best, nil
}

// agreement returns the p-value of Welch's test on k estimates, which tends to
// that of the χ² test as their degrees of freedom grow and lambda vanishes.
func agreement(chiSquare, k, lambda float64) float64 {
	switch {
	case k == 1:
		return 1
	case math.IsInf(chiSquare, 1):
		return 0
	}
	dof := (k*k - 1) / (3 * lambda)
	if dof > 1e7 {
		return mathext.GammaIncRegComp((k-1)/2, chiSquare/2)
	}
	chiSquare /= 1 + 2*(k-2)/(k*k-1)*lambda
	return mathext.RegIncBeta(dof/2, (k-1)/2, dof/(dof+chiSquare))
}

func square(x float64) float64 { return x * x }
