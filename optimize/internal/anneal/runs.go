package anneal

import (
	"fmt"
	"math"
	"sync"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/rng"
)

// Runs are independent annealings of discrete states, which share a budget equally.
type Runs[S State[S]] struct {
	Plan // of each run, but for Restarts, which counts the further runs
	// Trial asks for a trial cooling to find the temperatures that are not given.
	Trial    bool
	NewState func(r *rng.Rand) S
	Seed     uint64

	b    *search.Budget
	runs int64
	best S

	mu   sync.Mutex
	live montecarlo.Progress // counts the runs under way too
}

// Run shares out the runs, merges their records into b in order, and returns the best state.
func (s *Runs[S]) Run(b *search.Budget) S {
	s.b, s.runs, s.live = b, min(int64(1+s.Restarts), b.Limit), b.Progress()
	blocks := run.Blocks[*stateWalk]{Seed: s.Seed, Do: s.do}
	blocks.Merge = func(_ int64, part **stateWalk) error { s.merge(part); return nil }
	// A run that began while an earlier one was reaching the target would make
	// the count of evaluations depend on the workers.
	together := s.runs
	if b.Rules.Target != nil {
		together = 1
	}
	for k := int64(0); k < s.runs && b.Stop != search.StopTarget && b.Err == nil; k += together {
		err := blocks.Run(b.Pool, k, k+together)
		for _, part := range blocks.Unmerged {
			s.merge(part)
		}
		b.Fail(err)
	}
	return s.best
}

func (s *Runs[S]) do(worker *run.Worker, k int64, part **stateWalk) error {
	rules, plan := s.b.Rules, s.Plan
	rules.MaxEvals, plan.Restarts = s.b.Limit/s.runs, 0
	if k < s.b.Limit%s.runs {
		rules.MaxEvals++
	}
	w := &stateWalk{Budget: search.NewBudget(s.b.Pool, rules)}
	w.copyState = func(dst, src montecarlo.State) { dst.(S).CopyFrom(src.(S)) }
	if w.Worker, *part = worker, w; rules.Progress != nil {
		w.publish = s.publish
	}
	if w.begin(func(r *rng.Rand) montecarlo.State { return s.NewState(r) }); w.Feasible() {
		w.anneal(plan, s.Trial)
	}
	if w.Stop == montecarlo.StopError {
		return fmt.Errorf("in run %d: %w", k, w.Err)
	}
	return nil
}

func (s *Runs[S]) publish(w *run.Worker, moves int64, best float64) {
	s.mu.Lock()
	s.live.Done += moves
	if best < s.live.Value || math.IsNaN(s.live.Value) {
		s.live.Value = best
	}
	live := s.live
	s.mu.Unlock()
	if r := s.b.Reporter(); w.ID == 0 && r.Due() {
		r.Report(live)
	}
}

func (s *Runs[S]) merge(part **stateWalk) {
	if w := *part; s.b.Append(&w.Budget) {
		s.best = w.bestState().(S)
	}
	*part = nil // its states may be large
}
