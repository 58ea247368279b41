package optimize

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/optimize/internal/local"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// loadVersion1 opens a file that has a journal and no record. The journal holds
// only a hash of each point, so the best of them is found by replaying it, as far
// as the solver still visits the same points. The rest is counted without them.
func (d *driver) loadVersion1(c *checkpoint.Codec) {
	// The first point that the journal does not hold cancels the replay.
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	pool, _ := run.NewPool(ctx, 1) // both arguments are valid
	defer pool.Close()
	rules := d.Rules
	rules.Progress = nil
	old := search.New(pool, d.Unscaled.Version1(), search.Problem{F: func([]float64) float64 { cancel(); return 0 }}, rules, d.Seed)
	d.holdBackPolish(old)
	old.KeepJournal(nil)
	old.Journal.Code(c)

	phase, sound := phaseStart, false
	solver, err := d.opt.Method.newSolver(old)
	err = cmp.Or(err, c.Format().Decode(old.Journal.Snapshot, func(c *checkpoint.Codec) {
		c.Int(&phase, phaseStart, phaseDone)
		old.CodeVersion1(c)
		sound = c.Check((old.Stop != "") == (phase == phaseDone), "the phase and the reason for stopping disagree")
		if sound && phase == phaseMethod && c.Check(old.Dim > 0, "there is nothing to search") {
			solver.Code(c)
		}
	}))
	if !c.Check(sound, fmt.Sprint("in the snapshot: ", err)) {
		return
	}
	stop, entries, first := old.Stop, old.Journal.Entries, old.Evals
	cooling := false
	if err == nil && stop == "" {
		if phase == phaseStart {
			tryStart(old)
		}
		for !old.Over() {
			solver.Step()
		}
		cooling = old.Stop == montecarlo.StopCancelled
		if d.opt.Polish {
			const firstStep = 1e-3
			afterMethod(old, true, func() { local.NewLBFGS(old).Run(slices.Clone(old.BestX), old.Best, firstStep) })
		}
	}
	rest := entries[min(old.Evals-first, int64(len(entries))):]
	d.unreplayed = len(rest)
	for _, e := range rest {
		old.CountUnlocated(e.Value)
	}
	switch d.loaded = old; {
	case !c.Check(old.Evals <= rules.MaxEvals, "the evaluations exceed the budget"):
	case cooling && d.unreplayed == 0 && d.walksAsVersion1():
		d.goOnCooling(c, old.Journal.Snapshot, entries)
	default:
		d.goOnFromRecord(c, stop)
	}
	if stop != "" {
		d.warnOfTolerance()
	}
}

// walksAsVersion1 reports whether the method is a textbook annealer that will visit
// the points that it did in layout 1, as it does unless they are on a grid.
func (d *driver) walksAsVersion1() bool {
	a, _ := d.opt.Method.(Anneal)
	if p, ok := d.opt.Method.(*Anneal); ok {
		a = *p
	}
	return a.literal() && slices.Contains(d.Integer, false)
}

// goOnCooling takes over the snapshot and the journal, so that the user's schedule
// is finished and not begun again.
func (d *driver) goOnCooling(c *checkpoint.Codec, snapshot []byte, entries []search.Entry) {
	d.Journal.Entries = entries
	err := c.Format().Decode(snapshot, func(c *checkpoint.Codec) {
		c.Int(&d.phase, phaseStart, phaseMethod)
		if d.CodeVersion1(c); d.phase == phaseMethod {
			d.solver.Code(c)
		}
	})
	err = cmp.Or(err, d.Journal.TakeSnapshot())
	c.Check(err == nil, fmt.Sprint(err))
}
