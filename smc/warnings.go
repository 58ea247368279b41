package smc

import (
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// WarnRounding is the kind of warning that says that part of the posterior lies
// closer to a limit of the prior than a float64 can, and is left out.
const WarnRounding montecarlo.WarningKind = "rounding"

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
	case t.missedCopy:
		ws = append(ws, warning(montecarlo.WarnNotConverged, "the model has interchangeable parts and the run missed an order of them, "+
			"so the evidence is too low; give them separate ranges, or a prior that orders them")...)
	case t.logEvidence > e.Value+slack:
		ws = append(ws, warning(montecarlo.WarnNotConverged, "the tempered population put the log evidence %.2g higher; %s", t.logEvidence-e.Value, advice)...)
	}
	return ws
}

// drawWarnings judges a result that has draws.
func (j *job) drawWarnings(r *Result) (ws montecarlo.Warnings) {
	// On grids and products of modes, fewer calls than this for each lose some of them,
	// while the rest are fitted too well for the weights to show it.
	perMode := 100 * (j.dim + 4)
	if enough := int64(perMode * (len(r.Modes) + 1)); j.start == nil && j.opt.MaxEvals < enough {
		ws = warning(montecarlo.WarnFewSamples, "the budget is too small to have found more modes than the %d seen; "+
			"unless you know that there are no others, raise MaxEvals to at least %d", len(r.Modes), enough)
	}
	// Weight at the last numbers before a limit is a sign of as much beyond them.
	for i, a := range j.chart {
		share := 0.0
		for _, d := range r.Draws {
			if a.atLimit(d.X[i]) {
				share += d.Weight
			}
		}
		if share > r.LogEvidence.StdErr {
			ws = append(ws, warning(WarnRounding, "%.2g of the posterior is within rounding of a limit of %s, so the evidence is too low; "+
				"use its logarithm or logit as the parameter", share, j.opt.Names[i])...)
		}
	}
	return ws
}
