package mcmc

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/mcmc/internal/diagnostics"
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
	file, err := openCheckpoint(&opt)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	s, err := setupFor(t, start, opt)
	if err != nil {
		return nil, err
	}
	if _, saved := file.Saved(); file.Resumed() && saved[centredSetting] == "" {
		s.uncentre()
	}
	return newJob(s, t).run(ctx, file)
}

// A job drives the chains of one call.
//
// It goes in rounds, each of which brings all chains to the same step, so that
// it can report and save in between and a cancelled run has draws from every
// chain. How the steps are cut into rounds has no effect on them.
type job struct {
	setup     *setup
	chains    []*chain
	goal      int  // the draws to keep before asking whether they are enough
	moved     bool // the chains are no longer as the job found them
	continued bool // a later job has taken the chains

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

func (j *job) run(ctx context.Context, file *checkpoint.File) (*Result, error) {
	s := j.setup
	for _, c := range j.chains {
		if c.err != nil {
			return nil, c.err
		}
		if k, ok := c.kernel.(userKernel); ok && file != nil {
			if err := k.checkStorable(); err != nil {
				return nil, err
			}
		}
	}
	pool, err := run.NewPool(ctx, s.Workers)
	if err != nil {
		return nil, pkg.Wrap(err)
	}
	defer pool.Close()
	j.file, j.snapshots = file, make([][]byte, len(j.chains))
	if err := file.Load(s.settings(), j.code); err != nil {
		return nil, pkg.Wrap(err)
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
	result := j.finalResult(stop)
	if !slices.ContainsFunc(j.chains, func(c *chain) bool { return c.cut || c.steps != s.stepsFor(result.draws) }) {
		result.job = j
	}
	if stop != montecarlo.StopError {
		if saveErr := j.save(); saveErr != nil {
			result.Stop, err = montecarlo.StopError, errors.Join(err, pkg.Wrap(saveErr))
		}
	}
	j.snapshots = nil
	return result, err
}

// reaches reports whether every parameter has converged with the given effective
// sample size. It gives up if w is halted.
func (j *job) reaches(ess float64, w *run.Worker) bool {
	r, d := j.result("", j.goal), diagnostics.Draws{Halted: w.Halted}
	for i := range r.Dim() {
		if bulk := d.Reset(r.unwrapped(i)).ESSBulk(); !(bulk >= ess && meets(ess, d.RHat(), bulk, d.ESSTail())) {
			return false
		}
	}
	return !w.Halted()
}

func (j *job) sample(pool *run.Pool) (montecarlo.StopReason, error) {
	for s := j.setup; ; j.raiseGoal() {
		for _, c := range j.chains {
			c.reserve(j.goal)
		}
		if err := j.advance(pool, s.stepsFor(j.goal)); err != nil {
			return "", err
		}
		if s.TargetESS > 0 && j.reaches(s.TargetESS, pool.Caller()) {
			return montecarlo.StopTolerance, nil
		}
		if s.TargetESS > 0 && pool.Caller().Halted() {
			return "", pool.Err()
		}
		if j.goal == s.Draws || slices.ContainsFunc(j.chains, func(c *chain) bool { return c.exhausted }) {
			return montecarlo.StopBudget, nil
		}
	}
}

// roundTime is long enough for workers to lose little by waiting for each other.
const roundTime = 50 * time.Millisecond

// advance brings every chain that has evaluations left to the given step.
func (j *job) advance(pool *run.Pool, end int64) error {
	until := j.slowest(end) // so the first round only checks the starts
	if err := j.file.Writable(); err != nil && until < end {
		return pkg.Wrap(err)
	}
	round := func(w *run.Worker, k int) error {
		err := j.chains[k].advance(w, until)
		j.chains[k].derive(w)
		return err
	}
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
			return pkg.Wrap(err)
		}
	}
}

// slowest returns the least step, up to end, of a chain that can go on.
func (j *job) slowest(end int64) int64 {
	for _, c := range j.chains {
		if !c.exhausted {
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
		if c.cut && !c.exhausted {
			if err := checkpoint.Decode(j.snapshots[k], c.code); err != nil {
				return err
			}
		}
	}
	return j.file.Save()
}
