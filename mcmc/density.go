package mcmc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
	"github.com/montecarlo/montecarlo/mcmc/internal/domain"
	"github.com/montecarlo/montecarlo/rng"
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
	noisy    bool
	bounds   domain.Map
	edges    *domain.Extrapolator // nil if there are no bounds, or there is noise
	worker   *run.Worker
	at       *point // the chain's first walker, and usually its only one

	evals, budget int64
	cut           bool
	overBudget    bool      // it was cut off by the budget
	notFinite     int64     // values that were NaN or +Inf
	notFiniteAt   []float64 // where the first was
	inexact       int64     // values that mattered, and that rounding onto a bound may have spoilt

	user, slope, dLogJacobian []float64
}

// init binds the density to the target, to which it lends r if that is noisy.
func (d *density) init(t montecarlo.Target, s *setup, r *rng.Rand) {
	d.bounds, d.user, d.notFiniteAt = s.bounds, arith.NewVector(s.dim), arith.NewVector(s.dim)
	switch t := t.(type) {
	case montecarlo.TargetFunc:
		d.value = t
	case NoisyFunc:
		d.value, d.noisy = func(x []float64) float64 { return t(r, x) }, true
	case montecarlo.GradFunc: // whose LogProb allocates
		unused := arith.NewVector(s.dim)
		d.value, d.gradient = func(x []float64) float64 { return t(unused, x) }, t
	case montecarlo.GradTarget:
		d.value, d.gradient = t.LogProb, t.LogProbGrad
	case montecarlo.Target:
		d.value = t.LogProb
	}
	if s.bounds == nil {
		return
	}
	if len(s.Periodic) > 0 {
		d.bounds = slices.Clone(s.bounds) // each chain has its own windows
	}
	d.slope, d.dLogJacobian = arith.NewVector(s.dim), arith.NewVector(s.dim)
	if !d.noisy {
		d.edges = domain.NewExtrapolator(d.bounds, func(grad, x []float64) float64 {
			copy(d.user, x)
			return d.call(grad)
		})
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

// call returns the target's value at d.user, and sets grad unless that is nil. The
// point is a copy, so the target does no harm by writing to it.
func (d *density) call(grad []float64) (logp float64) {
	switch {
	case !check.AllFinite(d.user) || !d.count():
		return math.Inf(-1)
	case grad == nil:
		logp = d.value(d.user)
	default:
		logp = d.gradient(grad, d.user)
	}
	if d.halted() {
		return math.Inf(-1)
	}
	return logp
}

// logProb returns the log density at the free point u.
func (d *density) logProb(u []float64) (logp float64) {
	if d.bounds == nil { // call, written out: with a cheap target the difference shows
		if !arith.CopyFinite(d.user, u) || !d.count() {
			return math.Inf(-1)
		}
		if logp = d.value(d.user); d.halted() {
			return math.Inf(-1)
		}
	} else if logJacobian := d.bounds.ToUser(d.user, u); d.inEdge() {
		logp = d.extrapolate(nil, u, logJacobian)
	} else {
		logp = d.call(nil) + logJacobian
	}
	if logp <= math.MaxFloat64 {
		return logp
	}
	return d.noteNotFinite(u)
}

// logProbGrad is logProb that also sets grad, unless it returns −Inf.
func (d *density) logProbGrad(grad, u []float64) (logp float64) {
	grad = slices.Clip(grad)
	if d.bounds == nil { // as in logProb
		if !arith.CopyFinite(d.user, u) || !d.count() {
			return math.Inf(-1)
		}
		if logp = d.gradient(grad, d.user); d.halted() {
			return math.Inf(-1)
		}
	} else if logJacobian := d.bounds.Derivatives(d.user, d.slope, d.dLogJacobian, u); d.inEdge() {
		logp = d.extrapolate(grad, u, logJacobian)
		floats.Add(grad, d.dLogJacobian)
	} else {
		logp = d.call(grad) + logJacobian
		for i, slope := range d.slope {
			grad[i] = grad[i]*slope + d.dLogJacobian[i]
		}
	}
	if math.IsInf(logp, -1) || check.Finite(logp) && check.AllFinite(grad) {
		return logp
	}
	return d.noteNotFinite(u)
}

func (d *density) inEdge() bool { return d.edges != nil && d.bounds.InEdge(d.user) }

func (d *density) extrapolate(grad, u []float64, logJacobian float64) float64 {
	const hopeless = 3 // a point this far below the current one is seldom accepted
	logp, inexact := d.edges.LogProb(grad, u)
	if logp += logJacobian; inexact && logp > d.at.logp-hopeless {
		d.inexact++
	}
	return logp
}

// noteNotFinite treats NaN or +Inf at u as a density of zero, and notes it. It is not
// an error, because the bold steps of warm-up overflow many a sound model.
func (d *density) noteNotFinite(u []float64) float64 {
	if !check.AllFinite(u) { // the target was not asked
		return math.Inf(-1)
	}
	if d.notFinite == 0 {
		d.bounds.ToUser(d.notFiniteAt, u)
	}
	d.notFinite++
	return math.Inf(-1)
}
