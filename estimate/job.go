package estimate

import (
	"cmp"
	"context"
	"errors"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/run"
)

// A job is the one driver of this package. It runs trials in blocks, and owns
// the workers, the budget, the tolerance, progress and checkpoints.
type job struct {
	opt      Options // with MaxEvals resolved
	floor    int64   // MinEvals, resolved
	file     *checkpoint.File
	fileErr  error // from opening the file; run returns it
	settings checkpoint.Settings

	schedule    schedule
	shape       shape
	keep        int   // values that a trial leaves in tally.kept
	cost        int64 // evaluations in a trial
	spent       int64 // evaluations made before the job
	workerBytes int64 // the size of a worker's buffers, if it can be large
	// inOrder keeps trial i at kept[i], by leaving out of a cancelled job's
	// result the trials that come after a gap.
	inOrder bool

	// pilot, if not nil, comes before the trials and sets their schedule.
	pilot *pilot
	// newBlock is called once for each worker, and may set up scratch space.
	newBlock func() blockFunc
	// merged, if not nil, is called when a block has joined the total.
	merged func(*tally)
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
	ended  bool // no more blocks will be merged
}

// A blockFunc runs the trials from first up to end, or until w is halted. It
// asks after every call of the user's function, and if w is halted, counts the
// call in part.evals but drops its value.
type blockFunc func(w *run.Worker, first, end int64, part *tally) error

// newJob opens the checkpoint, if there is one, since the file decides the
// options that were left unset. The caller must close the job.
func newJob(name string, opt Options, b budget) *job {
	j := &job{opt: opt, floor: cmp.Or(opt.MinEvals, defaultMinEvals), settings: checkpoint.Settings{}, cost: 1}
	j.file, j.fileErr = jobFormat(name).Open(opt.Checkpoint)
	if checkpoint.Adopt(j.file, "MaxEvals", &j.opt.MaxEvals); !b.allows(j.opt.MaxEvals) {
		j.opt.MaxEvals = b.usual
	}
	j.schedule = evenSchedule(j.opt.MaxEvals, blockSize)
	if opt.hasTolerance() {
		j.schedule = rampSchedule(j.opt.MaxEvals)
		j.record("MinEvals", opt.MinEvals)
	}
	j.record("MaxEvals", j.opt.MaxEvals)
	j.record("RelTol", opt.RelTol)
	j.record("AbsTol", opt.AbsTol)
	j.record("Seed", opt.Seed)
	return j
}

func (j *job) close() { j.file.Close() }

// record notes something that decides the result, if there is a checkpoint.
func (j *job) record(name string, value any) {
	if j.opt.Checkpoint.Path != "" {
		j.settings.Add(name, value)
	}
}

// An outcome is what a job did, however it ended.
type outcome struct {
	*tally
	calls    int64 // the tally's evaluations, and all that came before them
	stop     montecarlo.StopReason
	warnings montecarlo.Warnings
}

// interrupted returns the job's error, given also that of the work on its result.
func (o *outcome) interrupted(err, later error) error {
	if err == nil && later != nil {
		o.stop = run.Reason(later)
	}
	return cmp.Or(err, later)
}

func (j *job) clear() {
	j.next, j.total = 0, newTally(j.shape)
	j.shard.Reset(j.shape.dim)
	j.setSchedule(j.schedule)
}

func (j *job) setSchedule(s schedule) {
	j.schedule, j.shards = s, run.NewShards(s.blocks(), run.MaxShards)
}

// nothing returns the outcome of a job that could not start.
func (j *job) nothing(err error) (outcome, error) {
	return outcome{tally: newTally(j.shape), calls: j.spent, stop: run.Reason(err)}, err
}

func (j *job) run(ctx context.Context) (outcome, error) {
	j.clear()
	pool, err := run.NewPool(ctx, j.opt.Workers)
	if err != nil {
		return j.nothing(pkg.Wrap(err))
	}
	defer pool.Close()
	pool.Limit(int(workersMemory / max(j.workerBytes, 1)))
	if err := cmp.Or(j.fileErr, j.file.Load(j.settings, j.code)); err != nil {
		return j.nothing(pkg.Wrap(err))
	}
	j.reserve()

	reporter := run.NewReporter(j.opt.Progress)
	var saveErr error
	tick := func() error {
		if reporter.Due() {
			reporter.Report(j.progress())
		}
		saveErr = pkg.Wrap(j.file.SaveIfDue())
		return saveErr
	}
	var stop montecarlo.StopReason
	blocks := j.blocks(pool, tick)
	if err = j.runPilot(pool, tick); err == nil {
		stop, err = j.rounds(pool, blocks)
	}
	if saveErr == nil {
		err = also(err, pkg.Wrap(j.file.Save()))
	}
	if err != nil {
		stop = run.Reason(err)
	}
	for k, part := range blocks.Unmerged {
		if j.inOrder && int64(len(j.total.kept)) < j.schedule.start(k) {
			j.total.evals += part.evals
		} else {
			j.merge(k, part)
		}
	}
	if j.ended = true; j.opt.Progress != nil {
		reporter.Finish(j.progress())
	}
	out := outcome{tally: j.soFar(), calls: j.calls(), stop: stop}
	if j.opt.hasTolerance() && stop != montecarlo.StopTolerance && !j.isPrecise() {
		warn(&out.warnings, montecarlo.WarnTolerance, "%d evaluations did not give a trustworthy error that small", out.calls)
	}
	return out, err
}

// reserve makes room for all the values of a fixed budget, since growing by
// steps would leave several times as much behind.
func (j *job) reserve() {
	if j.keep > 0 && !j.opt.hasTolerance() {
		j.total.kept = withCapacity(j.total.kept, j.keep*int(j.schedule.total-j.schedule.lead))
	}
}

// withCapacity is like slices.Grow, but leaves the new memory untouched.
func withCapacity(x []float64, capacity int) []float64 {
	if cap(x) >= capacity {
		return x
	}
	return append(make([]float64, 0, capacity), x...)
}

// also joins errors, but leaves a lone one as it is for those who compare it.
func also(first, second error) error {
	if first == nil || second == nil {
		return cmp.Or(first, second)
	}
	return errors.Join(first, second)
}

// blocks returns the job's work, which calls tick after each block.
func (j *job) blocks(pool *run.Pool, tick func() error) *run.Blocks[tally] {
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
			part.reset(j.shape)
			return perWorker[w.ID](w, j.schedule.start(k), j.schedule.start(k+1), part)
		},
		Merge: func(k int64, part *tally) error {
			j.merge(k, part)
			return tick()
		},
	}
}

func (j *job) merge(k int64, part *tally) {
	j.next = k + 1
	j.total.drain(part)
	j.shard.Merge(&part.joint)
	if j.shards.Closes(k) {
		j.total.joint.Merge(&j.shard)
		j.shard.Reset(j.shape.dim)
	}
	if j.merged != nil {
		j.merged(j.total)
	}
}

// rounds runs the blocks that are left.
func (j *job) rounds(pool *run.Pool, blocks *run.Blocks[tally]) (montecarlo.StopReason, error) {
	last := j.schedule.blocks()
	for end := j.next; ; end++ {
		if end = min(j.schedule.roundEnd(end), last); !j.opt.hasTolerance() {
			end = last
		}
		if j.next < end {
			if err := j.file.Writable(); err != nil {
				return montecarlo.StopError, pkg.Wrap(err)
			}
		}
		switch err := blocks.Run(pool, j.next, end); {
		case err != nil:
			return montecarlo.StopError, err
		case j.opt.hasTolerance() && j.isPrecise():
			return montecarlo.StopTolerance, nil
		case end == last:
			return montecarlo.StopBudget, nil
		}
	}
}

// isPrecise reports whether the job may stop on its tolerance.
func (j *job) isPrecise() bool {
	spent := j.pilot.isDone() && j.total.evals == j.cost*j.schedule.total
	return (j.calls() >= j.floor || spent) && j.precise(j.soFar())
}

// soFar returns the total with the open shard in it, until the next merge.
func (j *job) soFar() *tally {
	joint := j.view.joint
	joint.Reset(j.shape.dim)
	joint.Merge(&j.total.joint)
	joint.Merge(&j.shard)
	j.view = *j.total
	j.view.joint = joint
	return &j.view
}

func (j *job) calls() int64 { return j.spent + j.pilot.calls() + j.total.evals }

func (j *job) progress() montecarlo.Progress {
	e, total := j.current(j.soFar()), j.spent+j.schedule.total
	if j.pilot != nil {
		total = j.opt.MaxEvals
	}
	return montecarlo.Progress{Done: j.calls(), Total: total, Value: e.Value, StdErr: e.StdErr}
}
