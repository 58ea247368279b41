package mcmc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
)

// Run draws from the target with several Markov chains that begin around start,
// where the density must be positive.
//
// Elsewhere, a log density or a gradient that is NaN or +Inf counts as a
// density of zero, and the result warns of it if it happens after warm-up.
//
// If the run is cancelled or a checkpoint cannot be saved, the draws so far come
// back with the error. After a bad argument or start, the result is nil.
func Run(ctx context.Context, t montecarlo.Target, start []float64, opt Options) (*Result, error) {
	s, err := setupFor(t, start, opt)
	if err != nil {
		return nil, err
	}
	return newJob(s, t).run(ctx)
}

func setupFor(t montecarlo.Target, start []float64, opt Options) (*setup, error) {
	_, hasGradient := t.(montecarlo.GradTarget)
	s, err := newSetup(start, opt, hasGradient)
	if err != nil {
		return nil, err
	}
	return s, s.checkTarget(t)
}

func (s *setup) checkTarget(t montecarlo.Target) error {
	if check.IsNil(t) {
		return invalidf("the target is nil")
	}
	if _, hasGradient := t.(montecarlo.GradTarget); s.profile.hamiltonian && !hasGradient {
		return invalidf("Method %T needs a target with a gradient: a montecarlo.GradTarget", s.Method)
	}
	if sized, ok := t.(interface{ Dim() int }); ok && sized.Dim() != s.dim {
		return invalidf("start has %d parameters and the target has %d", s.dim, sized.Dim())
	}
	return nil
}

// A job drives the chains of one call.
//
// It goes in rounds, each of which brings all chains to the same step, so that
// it can report and save in between and a cancelled run has draws from every
// chain. How the steps are cut into rounds has no effect on them.
type job struct {
	setup  *setup
	chains []*chain
	goal   int  // the draws to keep before asking whether they are enough
	moved  bool // the chains are no longer as the job found them

	file      *checkpoint.File
	snapshots [][]byte // of the chains at the start of the round, if there is a file
	reporter  *run.Reporter
}

func newJob(s *setup, t montecarlo.Target) *job {
	j := &job{setup: s, chains: make([]*chain, s.Chains)}
	for k := range j.chains {
		j.chains[k] = newChain(s, t, k)
	}
	j.raiseGoal()
	return j
}

// raiseGoal plans the next look at the diagnostics. Geometric growth bounds both
// their cost and the overshoot.
func (j *job) raiseGoal() {
	const firstLook = 200
	if s := j.setup; s.TargetESS == 0 {
		j.goal = s.Draws
	} else {
		j.goal = min(max(j.goal+j.goal/4, firstLook), s.Draws)
	}
}

func (j *job) run(ctx context.Context) (*Result, error) {
	s := j.setup
	if walk, ok := j.chains[0].kernel.(*stateWalk); ok && s.Checkpoint.Path != "" {
		if err := walk.checkStorable(); err != nil {
			return nil, err
		}
	}
	pool, err := run.NewPool(ctx, s.Workers)
	if err != nil {
		return nil, fmt.Errorf("mcmc: %w", err)
	}
	defer pool.Close()
	j.snapshots = make([][]byte, len(j.chains))
	if j.file, err = runFormat.Open(s.Checkpoint); err != nil {
		return nil, fmt.Errorf("mcmc: %w", err)
	}
	defer j.file.Close()
	if err := j.file.Load(s.settings(), j.code); err != nil {
		return nil, fmt.Errorf("mcmc: %w", err)
	}
	j.moved, j.reporter = true, run.NewReporter(s.Progress)

	stop, err := j.sample(pool)
	if err != nil {
		stop = run.Reason(err)
	}
	j.reporter.Finish(j.progress())
	if slices.ContainsFunc(j.chains, func(c *chain) bool { return c.err != nil && c.steps == 0 }) {
		return nil, err
	}
	result := j.result(stop)
	if !slices.ContainsFunc(j.chains, func(c *chain) bool { return c.cut || c.steps != s.stepsFor(result.draws) }) {
		result.job = j
	}
	if stop != montecarlo.StopError {
		if saveErr := j.save(); saveErr != nil {
			result.Stop, err = montecarlo.StopError, errors.Join(err, fmt.Errorf("mcmc: %w", saveErr))
		}
	}
	j.snapshots = nil
	return result, err
}

func (j *job) sample(pool *run.Pool) (montecarlo.StopReason, error) {
	for s := j.setup; ; j.raiseGoal() {
		for _, c := range j.chains {
			c.reserve(j.goal)
		}
		if err := j.advance(pool, s.stepsFor(j.goal)); err != nil {
			return "", err
		}
		if s.TargetESS > 0 && j.result("").reaches(s.TargetESS, pool.Caller()) {
			return montecarlo.StopTolerance, nil
		}
		if s.TargetESS > 0 && pool.Caller().Halted() {
			return "", pool.Err()
		}
		if j.goal == s.Draws || slices.ContainsFunc(j.chains, func(c *chain) bool { return c.spent }) {
			return montecarlo.StopBudget, nil
		}
	}
}

// roundTime is long enough for workers to lose little by waiting for each other.
const roundTime = 50 * time.Millisecond

// advance brings every chain that has evaluations left to the given step.
func (j *job) advance(pool *run.Pool, end int64) error {
	until := j.slowest(end) // so the first round only checks the starts
	round := func(w *run.Worker, k int) error { return j.chains[k].advance(w, until) }
	for length := int64(1); ; until = min(j.slowest(end)+length, end) {
		began := time.Now()
		if err := j.takeSnapshots(); err != nil {
			return err
		}
		overhead := time.Since(began)
		if err := pool.Each(len(j.chains), round); err != nil || until == end {
			return err
		}
		if took, aim := time.Since(began), max(roundTime, 20*overhead); took < aim {
			length = min(2*length, mostSteps)
		} else if took > 4*aim {
			length = (length + 1) / 2
		}
		if j.reporter.Due() {
			j.reporter.Report(j.progress())
		}
		if err := j.file.SaveIfDue(); err != nil {
			return fmt.Errorf("mcmc: %w", err)
		}
	}
}

// slowest returns the least step, up to end, of a chain that can go on.
func (j *job) slowest(end int64) int64 {
	for _, c := range j.chains {
		if !c.spent {
			end = min(end, c.steps)
		}
	}
	return end
}

func (j *job) progress() montecarlo.Progress {
	p := montecarlo.Progress{Value: math.NaN(), StdErr: math.NaN()}
	for _, c := range j.chains {
		p.Done += c.steps
		p.Total += j.setup.stepsFor(j.setup.Draws)
	}
	return p
}

func (j *job) takeSnapshots() error {
	if j.file == nil {
		return nil
	}
	for k, c := range j.chains {
		state, err := checkpoint.Encode(c.code)
		if err != nil {
			return fmt.Errorf("mcmc: saving chain %d: %w", k, err)
		}
		j.snapshots[k] = state
	}
	return nil
}

// code stores or loads the job.
func (j *job) code(k *checkpoint.Codec) {
	j.moved = j.moved || k.Loading()
	k.Int(&j.goal, j.goal, j.setup.Draws)
	for _, c := range j.chains {
		if k.Loading() {
			c.reserve(j.goal)
		}
		c.codeWhole(k)
	}
}

// save returns the chains that were cut off in the middle of a step to the
// start of the round, and saves the job.
func (j *job) save() error {
	if j.file == nil {
		return nil
	}
	for k, c := range j.chains {
		if c.cut && !c.spent {
			if err := checkpoint.Decode(j.snapshots[k], c.code); err != nil {
				return err
			}
		}
	}
	return j.file.Save()
}

// Continue takes up the chains where r left them, with their tuning, and returns
// a result that holds r's draws and opt.Draws more from each chain. Those are
// the draws that one longer run would have made.
//
// Of the options it reads Draws, TargetESS, MaxEvals (for the new draws alone),
// MaxStored, Workers, Progress and Checkpoint; the rest stay as they were. A
// checkpoint needs a file of its own.
//
// The chains pass to the new result: r stays readable, but cannot be continued
// twice. Nor can a result that was cut short or merged from shards.
func (r *Result) Continue(ctx context.Context, opt Options) (*Result, error) {
	if r.job == nil {
		return nil, invalidf("the result cannot be continued: it was cut short, merged from shards or continued before")
	}
	old := r.job.setup
	if opt.Draws < 0 || opt.Draws > math.MaxInt-r.draws {
		return nil, invalidf("Draws is %d, want 0 to %d", opt.Draws, math.MaxInt-r.draws)
	}
	s := *old
	s.TargetESS, s.MaxEvals, s.MaxStored = opt.TargetESS, opt.MaxEvals, cmp.Or(opt.MaxStored, old.MaxStored)
	s.Workers, s.Progress, s.Checkpoint = opt.Workers, opt.Progress, opt.Checkpoint
	s.Draws = r.draws + cmp.Or(opt.Draws, s.profile.draws)
	if opt.Draws == 0 && opt.TargetESS > 0 {
		s.Draws = 0
	}
	if err := s.settleLength(); err != nil {
		return nil, err
	}
	s.Draws = max(s.Draws, r.draws)

	j := &job{setup: &s, chains: r.job.chains, goal: r.draws}
	j.raiseGoal()
	for _, c := range j.chains {
		c.setup = &s
		c.allow(s.MaxEvals)
	}
	defer func() {
		if j.moved {
			r.job = nil
		}
	}()
	return j.run(ctx)
}
