package mcmc

import (
	"cmp"
	"context"
	"math"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

// Continue takes up the chains where r left them, with their tuning, and returns
// a result that holds r's draws and opt.Draws more from each chain. Those are
// the draws that one longer run would have made.
//
// Of the options it reads Draws, TargetESS, MaxEvals (for the new draws alone),
// MaxStored, Workers, Progress and Checkpoint; the rest stay as they were. A
// checkpoint needs a file of its own.
//
// The chains pass to the new result: r stays readable, but cannot be continued
// twice. Nor can a result that was cut short, merged from shards or selected from.
func (r *Result) Continue(ctx context.Context, opt Options) (*Result, error) {
	if r.job == nil || r.job.continued {
		return nil, pkg.Invalid("the result cannot be continued: it was cut short or continued before, or did not come from Run")
	}
	old := r.job.setup
	if opt.Draws < 0 || opt.Draws > math.MaxInt-r.draws {
		return nil, pkg.Invalid("Draws is %d, want 0 to %d", opt.Draws, math.MaxInt-r.draws)
	}
	file, err := runFormat.Open(opt.Checkpoint)
	if err != nil {
		return nil, pkg.Wrap(err)
	}
	defer file.Close()
	s := *old
	s.TargetESS, s.MaxEvals, s.MaxStored = opt.TargetESS, opt.MaxEvals, cmp.Or(opt.MaxStored, old.MaxStored)
	s.Workers, s.Progress, s.Checkpoint = opt.Workers, opt.Progress, opt.Checkpoint
	s.Draws = r.draws + cmp.Or(opt.Draws, s.profile.draws)
	if opt.Draws == 0 && opt.TargetESS > 0 {
		s.Draws = 0
	}
	if opt.Draws == 0 && file.Resumed() {
		s.Draws = 0
		checkpoint.Adopt(file, "Draws", &s.Draws)
	}
	if err := s.resolveLength(); err != nil {
		return nil, err
	}
	s.Draws = max(s.Draws, r.draws)

	j := &job{setup: &s, chains: r.job.chains, goal: r.draws}
	j.raiseGoal()
	for _, c := range j.chains {
		c.setup = &s
		c.allow(s.MaxEvals)
	}
	defer func() { r.job.continued = j.moved }()
	longer, err := j.run(ctx, file)
	if longer == nil {
		return nil, err
	}
	for _, t := range r.transforms {
		longer = longer.transformed(t)
	}
	return longer, err
}
