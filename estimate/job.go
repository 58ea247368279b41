package estimate

import (
	"context"
	"errors"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/run"
)

// revision changes with the stored state, or with the numbers that a seed gives.
const revision = 1

var (
	momentsFormat = checkpoint.Format{Kind: momentsKind, Layout: 1}
	planFormat    = checkpoint.Format{Kind: planKind, Layout: 1, Revision: revision}
	shardFormat   = checkpoint.Format{Kind: shardKind, Layout: 1}
)

// A job is the one driver of this package. It runs trials in blocks, and owns
// the workers, the budget, the tolerance, progress and checkpoints.
type job struct {
	name     string
	opt      Options // resolved
	settings checkpoint.Settings
	schedule schedule
	dim      int   // outcomes of a trial whose moments and tails are tallied
	keep     int   // values that a trial leaves in tally.kept
	spent    int64 // evaluations made before the job

	// newBlock is called once for each worker, and may set up scratch space.
	newBlock func() blockFunc
	// current gives the estimate for Progress.
	current func(*tally) montecarlo.Estimate
	// precise reports whether the tolerance is met.
	precise func(*tally) bool

	next  int64 // blocks merged
	total *tally
	// Moments go from a block to its open shard and from there to total.joint,
	// as they do when a Plan runs on many machines.
	shard  moments.Joint
	shards run.Shards
	view   tally
}

// A blockFunc runs the trials from first up to end, or until w is halted.
type blockFunc func(w *run.Worker, first, end int64, part *tally) error

func newJob(name string, opt Options) *job {
	j := &job{name: name, opt: opt, settings: checkpoint.Settings{}, schedule: evenSchedule(opt.MaxEvals, blockSize)}
	if opt.hasTolerance() {
		j.schedule = rampSchedule(opt.MaxEvals)
	}
	j.record("MaxEvals", opt.MaxEvals)
	j.record("RelTol", opt.RelTol)
	j.record("AbsTol", opt.AbsTol)
	j.record("Seed", opt.Seed)
	return j
}

// record notes something that decides the result, if there is a checkpoint.
func (j *job) record(name string, value any) {
	if j.opt.Checkpoint.Path != "" {
		j.settings.Add(name, value)
	}
}

// An outcome is what a job did, however it ended.
type outcome struct {
	*tally
	stop     montecarlo.StopReason
	warnings montecarlo.Warnings
}

func (j *job) clear() {
	j.next, j.total, j.shards = 0, newTally(j.dim), run.NewShards(j.schedule.blocks(), run.MaxShards)
	j.shard.Reset(j.dim)
}

func (j *job) run(ctx context.Context) (outcome, error) {
	j.clear()
	nothing := outcome{tally: newTally(j.dim), stop: montecarlo.StopError}
	pool, err := run.NewPool(ctx, j.opt.Workers)
	if err != nil {
		return nothing, inPackage(err)
	}
	defer pool.Close()
	file, err := checkpoint.Format{Kind: "estimate." + j.name, Layout: 1, Revision: revision}.Open(j.opt.Checkpoint)
	if err != nil {
		return nothing, inPackage(err)
	}
	defer file.Close()
	if err := file.Load(j.settings, j.code); err != nil {
		return nothing, inPackage(err)
	}
	if !j.opt.hasTolerance() {
		j.total.kept = slices.Grow(j.total.kept, j.keep*int(j.schedule.total-max(j.total.evals, j.schedule.lead)))
	}

	reporter := run.NewReporter(j.opt.Progress)
	var saveErr error
	blocks := j.blocks(pool, func() error {
		if reporter.Due() {
			reporter.Report(j.progress())
		}
		saveErr = inPackage(file.SaveIfDue())
		return saveErr
	})
	stop, err := j.rounds(pool, blocks)
	if saveErr == nil {
		err = also(err, inPackage(file.Save()))
	}
	if err != nil {
		stop = run.Reason(err)
	}
	for k, part := range blocks.Unmerged {
		j.merge(k, part)
	}
	if j.opt.Progress != nil {
		reporter.Finish(j.progress())
	}
	out := outcome{tally: j.soFar(), stop: stop}
	if j.opt.hasTolerance() && !j.precise(out.tally) {
		warn(&out.warnings, montecarlo.WarnTolerance, "%d trials did not give a trustworthy error that small", out.evals)
	}
	return out, err
}

// also joins errors, but leaves a lone one as it is for those who compare it.
func also(first, second error) error {
	switch {
	case second == nil:
		return first
	case first == nil:
		return second
	}
	return errors.Join(first, second)
}

// blocks returns the job's work, which calls merged after each block.
func (j *job) blocks(pool *run.Pool, merged func() error) *run.Blocks[tally] {
	perWorker := make([]blockFunc, pool.Size())
	lead := j.schedule.leadBlocks()
	return &run.Blocks[tally]{
		Seed: j.opt.Seed,
		Do: func(w *run.Worker, k int64, part *tally) error {
			if perWorker[w.ID] == nil {
				perWorker[w.ID] = j.newBlock()
			}
			if lead > 0 {
				w.Rand.SeedStream(j.opt.Seed, uint64(k-lead))
			}
			part.reset(j.dim)
			return perWorker[w.ID](w, j.schedule.start(k), j.schedule.start(k+1), part)
		},
		Merge: func(k int64, part *tally) error {
			j.merge(k, part)
			return merged()
		},
	}
}

func (j *job) merge(k int64, part *tally) {
	j.next = k + 1
	j.total.drain(part)
	j.shard.Merge(&part.joint)
	if j.shards.Closes(k) {
		j.total.joint.Merge(&j.shard)
		j.shard.Reset(j.dim)
	}
}

// rounds runs the blocks that are left.
func (j *job) rounds(pool *run.Pool, blocks *run.Blocks[tally]) (montecarlo.StopReason, error) {
	last := j.schedule.blocks()
	if !j.opt.hasTolerance() {
		return montecarlo.StopBudget, blocks.Run(pool, j.next, last)
	}
	for end := roundEnd(j.next); ; end = roundEnd(end + 1) {
		if err := blocks.Run(pool, j.next, min(end, last)); err != nil {
			return montecarlo.StopError, err
		}
		if j.precise(j.soFar()) {
			return montecarlo.StopTolerance, nil
		}
		if end >= last {
			return montecarlo.StopBudget, nil
		}
	}
}

// soFar returns the total with the open shard in it, until the next merge.
func (j *job) soFar() *tally {
	joint := j.view.joint
	joint.Reset(j.dim)
	joint.Merge(&j.total.joint)
	joint.Merge(&j.shard)
	j.view = *j.total
	j.view.joint = joint
	return &j.view
}

func (j *job) progress() montecarlo.Progress {
	e := j.current(j.soFar())
	return montecarlo.Progress{Done: j.spent + j.total.evals, Total: j.spent + j.schedule.total, Value: e.Value, StdErr: e.StdErr}
}

func (j *job) code(c *checkpoint.Codec) {
	c.Int64(&j.next)
	if !c.Check(0 <= j.next && j.next <= j.schedule.blocks(), "there is no such block") {
		return
	}
	t := j.total
	t.code(c)
	j.shard.Code(c)
	lead := min(t.evals, j.schedule.lead)
	c.Check(t.evals == j.schedule.start(j.next) &&
		(j.dim == 0 || t.joint.Count()+j.shard.Count() == t.evals) &&
		int64(len(t.lead)) == lead && int64(len(t.kept)) == int64(j.keep)*(t.evals-lead),
		"the counts do not match the blocks done")
}
