package smc

import (
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
)

const advice = "raise MaxEvals, or choose parameters in which the posterior is closer to normal"

func warning(kind montecarlo.WarningKind, format string, args ...any) montecarlo.Warnings {
	return montecarlo.Warnings{{Kind: kind, Detail: fmt.Sprintf(format, args...)}}
}

// weightWarnings judges the importance weights.
func (s *sampler) weightWarnings() montecarlo.Warnings {
	const (
		fewestEffective = 100
		// A tail shape above this leaves the mean all but unknowable (Vehtari and
		// others 2024), unless even the largest weight is a negligible share.
		heaviestShape, negligible = 0.7, 1e-3
	)
	total := numeric.LogSumExp(s.sums)
	if math.IsInf(total, -1) {
		return warning(montecarlo.WarnNoVariation, "the likelihood was zero at every point; narrow the prior, or raise MaxEvals")
	}
	if ess := simd.Exp(2*total - s.squares); ess < fewestEffective {
		return warning(montecarlo.WarnDegenerateWeights, "the weighted points are worth only %.0f independent draws; %s", ess, advice)
	}
	shares := slices.Sorted(slices.Values(s.largest))
	shares = shares[max(len(shares)-tailLength, 0):]
	simd.ScaleShift(shares, shares, 1, -total)
	simd.FillExp(shares, shares)
	if most := shares[len(shares)-1]; most > negligible && most > 5*shares[0] {
		if shape := numeric.FitPareto(shares, 45).Shape; shape > heaviestShape {
			return warning(montecarlo.WarnHeavyTails, "the largest weights have a Pareto shape of %.2f, so the evidence may be too low; %s", shape, advice)
		}
	}
	return nil
}

// warnings judges a run that has an estimate.
func (j *job) warnings(e montecarlo.Estimate) montecarlo.Warnings {
	ws, t := j.sampler.weightWarnings(), &j.training
	if j.opt.AbsTol > 0 && !(e.StdErr <= j.opt.AbsTol) {
		ws = append(ws, warning(montecarlo.WarnTolerance, "the standard error is %.2g and AbsTol is %g; raise MaxEvals", e.StdErr, j.opt.AbsTol)...)
	}
	reached := 0.0
	if len(t.temperatures) > 0 {
		reached = t.temperatures[len(t.temperatures)-1]
	}
	// The population's own estimate is rough. If it is far higher all the same, the
	// population holds something that the mixture misses.
	slack := 0.3 + 4*e.StdErr + 8/math.Sqrt(t.ess)
	switch {
	case j.start == nil && reached < 1 && !math.IsInf(e.Value, -1):
		ws = append(ws, warning(montecarlo.WarnNotConverged, "tempering ran out of calls at a power of %.2g of the likelihood; raise MaxEvals", reached)...)
	case t.logEvidence > e.Value+slack:
		ws = append(ws, warning(montecarlo.WarnNotConverged, "the tempered population put the log evidence %.2g higher; %s", t.logEvidence-e.Value, advice)...)
	}
	return ws
}
