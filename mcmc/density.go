package mcmc

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
)

// A density is one chain's view of the target: on the free scale, counted, and
// never NaN or +Inf.
//
// Once it is cut off, by cancellation or by the budget, it answers −Inf without
// calling the target. So a kernel needs no way out of the middle of a step: it
// rejects its way to the end, and the driver discards that step.
type density struct {
	value    func(x []float64) float64
	gradient func(grad, x []float64) float64
	bounds   bounds
	worker   *run.Worker

	evals, budget int64
	cut           bool
	overBudget    bool      // it was cut off by the budget
	notFinite     int64     // values that were NaN or +Inf
	notFiniteAt   []float64 // where the first was

	user, slope, dLogJacobian []float64
}

func (d *density) init(t montecarlo.Target, s *setup) {
	d.bounds, d.user, d.notFiniteAt = s.bounds, arith.NewVector(s.dim), arith.NewVector(s.dim)
	if s.bounds != nil {
		d.slope, d.dLogJacobian = arith.NewVector(s.dim), arith.NewVector(s.dim)
	}
	switch t := t.(type) {
	case montecarlo.TargetFunc:
		d.value = t
	case montecarlo.GradFunc: // whose LogProb allocates
		unused := arith.NewVector(s.dim)
		d.value, d.gradient = func(x []float64) float64 { return t(unused, x) }, t
	case montecarlo.GradTarget:
		d.value, d.gradient = t.LogProb, t.LogProbGrad
	case montecarlo.Target:
		d.value = t.LogProb
	}
}

// count counts one call of the user's function, if one may be made.
func (d *density) count() bool {
	if d.cut || d.evals >= d.budget {
		d.overBudget, d.cut = d.overBudget || !d.cut, true
		return false
	}
	d.evals++
	return true
}

// halted reports whether the chain is cut off. It must follow each call of a function
// of the user's, whose value is dropped if so.
func (d *density) halted() bool {
	d.cut = d.cut || d.worker.Halted()
	return d.cut
}

// logProb returns the log density at the free point u. The target gets a copy, so it
// does no harm by writing to its argument.
func (d *density) logProb(u []float64) float64 {
	logJacobian := d.bounds.toUser(d.user, u)
	if !check.AllFinite(d.user) || !d.count() {
		return math.Inf(-1)
	}
	switch logp := d.value(d.user); {
	case d.halted():
		return math.Inf(-1)
	case logp <= math.MaxFloat64:
		return logp + logJacobian
	}
	return d.noteNotFinite(u)
}

// logProbGrad is logProb that also sets grad, unless it returns −Inf.
func (d *density) logProbGrad(grad, u []float64) float64 {
	copy(d.user, u)
	logJacobian := 0.0
	for i, l := range d.bounds {
		var term float64
		d.user[i], d.slope[i], term, d.dLogJacobian[i] = l.toUser(u[i])
		logJacobian += term
	}
	if !check.AllFinite(d.user) || !d.count() {
		return math.Inf(-1)
	}
	logp := d.gradient(slices.Clip(grad), d.user)
	if d.halted() || math.IsInf(logp, -1) {
		return math.Inf(-1)
	}
	for i := range d.bounds {
		grad[i] = grad[i]*d.slope[i] + d.dLogJacobian[i]
	}
	if !check.Finite(logp) || !check.AllFinite(grad) {
		return d.noteNotFinite(u)
	}
	return logp + logJacobian
}

// noteNotFinite treats NaN or +Inf at u as a density of zero, and notes it.
// It is not an error, because the bold steps of warm-up overflow many a sound
// model.
func (d *density) noteNotFinite(u []float64) float64 {
	if d.notFinite == 0 {
		d.bounds.toUser(d.notFiniteAt, u)
	}
	d.notFinite++
	return math.Inf(-1)
}
