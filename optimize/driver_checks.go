package optimize

import (
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/optimize/internal/local"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

const (
	// The polish gets a tenth of the budget, up to 500 evaluations a coordinate.
	polishShare, maxPolishPerDim = 10, 500
	// The final check may begin when a tenth of the budget is left.
	finalShare = 10
	// It needs about so many evaluations for each coordinate, whatever the budget. A
	// method that has had no early checks leaves it that many, or a third of the budget.
	finalPerDim, largestFinalShare = 250, 3
	// An early check is considered after so many evaluations for each coordinate,
	// and again whenever their number has grown by a factor.
	firstCheckPerDim, checkGrowth = 100, 4
	// looseRatio is how far below the best point a loose range from 0 is searched by decades.
	looseRatio = 1e-6
	// A point this many sides beyond the region has run away, though it may have
	// come to rest among the largest numbers.
	runawaySides = 1e30
)

// A literalMethod may be a textbook's, which must evaluate exactly the points
// that it says. It then has no scaling of the space, and no check unless asked.
type literalMethod interface{ literal() bool }

// checks is the driver's plan for checking the best point between a solver's steps.
type checks struct {
	check     *local.Check
	scales    bool      // the space may be scaled
	automatic bool      // checks are made without being asked for
	eager     bool      // even those that the scale gives no reason for
	nextEarly int64     // evaluations
	typical   []float64 // the magnitudes that the space is scaled for
}

func (d *driver) holdBackPolish(s *search.Search) {
	if d.opt.Polish {
		s.Limit -= min(s.Limit/polishShare, maxPolishPerDim*int64(s.Dim))
	}
}

func (d *driver) planChecks() {
	m, ok := d.opt.Method.(literalMethod)
	d.scales = !ok || !m.literal()
	d.automatic = (d.scales || d.Constrained()) && !d.opt.NoFinalCheck
	d.check, d.nextEarly = local.NewCheck(d.Search), firstCheckPerDim*int64(d.Dim)
	switch d.opt.Method.(type) {
	case Auto, *Auto:
		d.eager = true
	}
	if d.Constrained() { // the sooner a method has a feasible point, the better
		d.eager, d.nextEarly = true, 1
	}
	if d.automatic && !d.opt.Polish {
		left := max(d.Limit/finalShare, 1)
		if !d.eager {
			left = max(left, min(d.Limit/largestFinalShare, finalPerDim*int64(d.Dim)))
		}
		d.PauseAt = d.Limit - left
	}
	d.typical = make([]float64, d.Dim)
	copy(d.typical, d.Start)
	d.applyScale()
}

func (d *driver) applyScale() {
	if d.scales {
		d.SetSpace(d.Unscaled.Scaled(d.typical))
	}
}

func (d *driver) inFinalPart() bool { return d.PauseAt > 0 && d.Evals >= d.PauseAt }

func (d *driver) checkIsDue() bool {
	switch {
	case !d.automatic || !d.Feasible():
		return false
	case d.inFinalPart():
		return !d.check.Settled()
	case d.Evals < d.nextEarly:
		return false
	}
	d.nextEarly = max(d.Evals*checkGrowth, firstCheckPerDim*int64(d.Dim))
	return !d.check.Settled() && (d.eager || !d.suitsScale(func(i int) float64 { return math.Abs(d.Point[d.Free[i]]) }))
}

func (d *driver) suitsScale(magnitude func(i int) float64) bool {
	for i := range d.Dim {
		if !d.Suits(i, magnitude(i)) {
			return false
		}
	}
	return true
}

// runCheck checks the best point. If that shows the space to be of the wrong scale,
// and there is time, the method starts again in a better one.
func (d *driver) runCheck() {
	if d.check.Run(d.inFinalPart()); d.Over() || d.inFinalPart() || d.Constrained() || d.suitsScale(d.check.Magnitude) {
		return
	}
	// If one parameter has turned out to be tiny beside its limit, then others that
	// range up from 0 may be too, in a better basin.
	loose := false
	for i, j := range d.Free {
		if m := d.check.Magnitude(i); !d.Suits(i, m) {
			d.typical[i], loose = m, loose || m == math.Abs(d.Point[j])
		}
	}
	for i := range d.typical {
		if lo, hi := d.Unscaled.Lower[i], d.Unscaled.Upper[i]; loose && (lo == 0 || hi == 0) && hi-lo < search.MaxSide {
			d.typical[i] = looseRatio * d.check.Magnitude(i)
		}
	}
	d.applyScale()
	d.StartFromRecord()
	d.Fail(d.newSolver())
}

func (d *driver) newSolver() (err error) {
	d.solver, err = d.opt.Method.newSolver(d.Search)
	return err
}

// lastCheck follows the method's end: as the polish, or so that no search is said
// to have converged at a point that is not a minimum.
func (d *driver) lastCheck() {
	wanted := d.automatic || d.Stop == montecarlo.StopTolerance && !d.opt.NoFinalCheck
	if d.opt.Polish || wanted && !d.check.Settled() {
		afterMethod(d.Search, d.opt.Polish, func() { d.check.Run(true) })
	}
}

// afterMethod reopens a search for a local one, unless the user has asked for an
// end. The method's reason for stopping stands.
func afterMethod(s *search.Search, polish bool, run func()) {
	reason, patience := s.Stop, s.Rules.Patience
	s.Limit = s.Rules.MaxEvals
	if s.Err != nil || !s.Feasible() || s.Remaining() == 0 || conclusive(reason) {
		return
	}
	if s.Stop, s.Rules.Patience = "", 0; polish {
		s.Temperature = 0
	}
	run()
	if s.Rules.Patience = patience; !s.Over() || s.Stop == montecarlo.StopBudget {
		s.Stop = reason
	}
}

// conclusive reports whether a search that stopped for this reason has all that was asked for.
func conclusive(reason montecarlo.StopReason) bool {
	return reason == StopTarget || reason == StopCallback || reason == StopFixed || reason == StopExhausted
}

// warn adds the warnings of a search that has ended.
func (d *driver) warn() {
	d.WarnIfUnlocated()
	if d.drift != "" && d.Best == d.loaded.Best {
		d.Warn(montecarlo.WarnNotConverged, "the best value is from the checkpoint, and the function may have changed: %s", d.drift)
	}
	settled := d.check.Settled()
	if !settled || d.Evals < d.Rules.Patience {
		d.warnOfTolerance()
	}
	if !d.Satisfied() || conclusive(d.Stop) || d.Best == d.Worst {
		return
	}
	checked := d.automatic || d.opt.Polish
	sides := runawaySides
	if !settled && (checked || d.ImprovedLately()) {
		sides = 0
	}
	switch j := d.Unscaled.Escaped(d.Point, sides); {
	case j >= 0:
		d.Warn(WarnUnbounded, "x[%d] has run from the start to %.4g and the value was still improving; the function may have no optimum, so give the box a limit there or raise MaxEvals", j, d.Point[j])
	case settled:
	case checked:
		d.Warn(montecarlo.WarnNotConverged, "the budget ended before a local search had settled at the best point; raise MaxEvals, or Start from the result")
	default:
		if m, ok := d.opt.Method.(interface{ warn(*search.Search) }); ok {
			m.warn(d.Search)
		}
	}
}

func (d *driver) warnOfTolerance() {
	if d.Stop == montecarlo.StopBudget && d.Rules.HasTolerance() {
		d.Warn(montecarlo.WarnTolerance, "the budget ended before the best value had settled; raise MaxEvals")
	}
}
