package integrate

import (
	"context"
	"errors"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/domain"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/rng"
)

// A job is one run. It has its method design a rule, which may take training,
// and then tallies a stage of that rule's points. That is one attempt; see
// attempts.go for what follows it.
type job struct {
	domain *domain.Domain // with the changes of variables of the present attempt
	dim    int
	mean   *expectation // nil for a box
	f      integrand
	opt    Options
	least  int64 // the method's least budget
	width  int   // values tallied at a point
	state

	pool     *run.Pool
	scratch  []*scratch // by worker
	trainer  trainer
	blocks   *run.Blocks[block]
	reporter *run.Reporter
	file     *checkpoint.File
	stray    int64 // evaluations in blocks of training that were cut short
}

func newJob(f Integrand, d *domain.Domain, mean *expectation, opt Options) (*job, error) {
	bound, err := bind(f, d.Dim)
	if err != nil {
		return nil, err
	}
	opt, least, err := opt.resolve(d.Dim)
	if err != nil {
		return nil, err
	}
	j := &job{domain: d, dim: d.Dim, mean: mean, f: bound, opt: opt, least: least}
	j.start()
	return j, nil
}

func (j *job) start() {
	j.width = j.f.Outs
	if j.mean.selfNormalised() {
		j.width++
	}
	j.logScale.used = j.f.logarithm
	j.clearTallies()
	j.budget, j.preliminary = j.firstBudget()
}

// runJob runs the job that build makes of the options. If there is a checkpoint to
// resume, those that were left unset come from it.
func runJob(ctx context.Context, opt Options, build func(Options) (*job, error)) (Result, error) {
	j, err := build(opt)
	if err != nil {
		return failure(err)
	}
	var file *checkpoint.File
	if !j.domain.Empty() {
		if file, err = runFormat.Open(opt.Checkpoint); err != nil {
			return failure(pkg.Wrap(err))
		}
		defer file.Close()
	}
	if file.Resumed() {
		if j, err = build(opt.adopt(file)); err != nil {
			return failure(err)
		}
	}
	if err := j.open(ctx); err != nil {
		return failure(err)
	}
	defer j.pool.Close()
	j.file = file
	res, err := j.complete()
	j.reporter.Finish(j.progress(res.Estimate))
	return res, err
}

// workerMemory bounds, in bytes, the buffers of all workers but the first.
const workerMemory = 1 << 30

// open readies the job to evaluate its integrand. The caller must close j.pool.
func (j *job) open(ctx context.Context) (err error) {
	if j.pool, err = run.NewPool(ctx, j.opt.Workers); err != nil {
		return pkg.Wrap(err)
	}
	// A worker has 16 blocks in hand, each with up to four triangles of covariances
	// and the tails of each component, and it has a sequence's direction numbers.
	each := 16*(16*j.width*j.width+6<<10*j.width) + 1<<10*j.dim
	j.pool.Limit(1 + workerMemory/each)
	j.scratch, j.reporter = make([]*scratch, j.pool.Size()), run.NewReporter(j.opt.Progress)
	return nil
}

func (j *job) complete() (Result, error) {
	if j.domain.Empty() {
		return j.emptyResult(), nil
	}
	if err := j.load(); err != nil {
		return failure(pkg.Wrap(err))
	}
	err := j.runUntil(func() bool { return j.finished })
	if err == nil {
		err = pkg.Wrap(j.file.Save())
	} else if run.Reason(err) == montecarlo.StopCancelled {
		if saving := pkg.Wrap(j.file.Save()); saving != nil {
			err = errors.Join(err, saving)
		}
	}
	j.salvage()
	return j.result(err)
}

// runUntil trains and runs stages until done reports true.
func (j *job) runUntil(done func() bool) (err error) {
	for err == nil && !done() {
		if !j.trained {
			j.blocks = nil // they remember the tails of the last attempt
			err = j.train()
			continue
		}
		if j.blocks == nil {
			j.blocks = &run.Blocks[block]{Do: j.doBlock, Merge: j.mergeBlock}
		}
		if err = j.blocks.Run(j.pool, j.next, j.stage.blocks()); err == nil {
			j.decide()
		}
	}
	return err
}

func (j *job) emptyResult() Result {
	res, _ := failure(nil)
	res.Stop = StopEmpty
	n := j.f.Outs - len(j.f.Known)
	res.setEstimates(summary{parts: make([]montecarlo.Estimate, n), correlations: make([]float64, n*(n-1)/2)}, j.f.signature)
	if j.f.logarithm {
		res.Value = math.Inf(-1)
	}
	return res
}

// A block is the partial result of one block of a stage.
type block struct {
	count
	sums
	dropped bool
	tails   tails
}

func (j *job) doBlock(w *run.Worker, k int64, b *block) error {
	w.Rand.SeedStream(j.stage.seed, uint64(k))
	if b.tails == nil {
		b.tails = make(tails, j.width)
	}
	b.count, b.dropped = count{}, false
	if b.values.Reset(j.width); j.rule.Layout.InPairs() {
		b.pairs.Reset(j.width)
	}
	s := j.scratchOf(w)
	at, left := j.stage.block(k)
	for left > 0 && !w.Halted() {
		n := min(left, batchSize(j.dim, j.width))
		got, err := j.evaluate(w, &j.rule, at, n, nil)
		b.points, b.evals = b.points+int64(len(got.values)/j.width), b.evals+int64(got.evals)
		if b.dropped = b.dropped || got.dropped; err != nil {
			return err
		}
		if !b.add(j.rule.Layout, got.values, &s.pairs) {
			return j.checkFinite(w, got.values)
		}
		b.tails.add(got.values, &s.pairs)
		at.First, left = at.First+int64(n), left-n
	}
	return nil
}

func (j *job) mergeBlock(k int64, b *block) error {
	j.addToShard(b)
	j.next = k + 1
	if j.stage.closesShard(k) {
		j.closeShard()
	}
	return j.pause()
}

func (j *job) addToShard(b *block) {
	j.shard.merge(&tally{count: b.count, dropped: b.dropped, open: b.sums}, &j.rule)
	j.tails.drain(b.tails)
}

func (j *job) closeShard() {
	j.total.merge(&j.shard, &j.rule)
	j.shard.reset(j.width)
	// A fifth more each time keeps the history short, and even on a log scale.
	if n := len(j.history); n == 0 || j.evals() >= j.history[n-1].Evals/5*6 {
		if e, ok := j.total.evidence(j.rule.Layout); ok && !e.makeshift {
			j.history = append(j.history, Snapshot{j.summarise(e, &j.rule).parts[0], j.evals()})
		}
	}
}

// salvage adds to the total what a run that ended early left on the way to it.
func (j *job) salvage() {
	j.total.merge(&j.shard, &j.rule)
	j.shard.reset(j.width)
	if j.blocks == nil {
		return
	}
	for _, b := range j.blocks.Unmerged {
		j.total.evals += b.evals
		j.total.open.merge(&b.sums) // which counts only if any points will do
		j.tails.drain(b.tails)
	}
}

// pause does what is due between blocks.
func (j *job) pause() error {
	if j.reporter.Due() {
		j.reporter.Report(j.progress(j.current()))
	}
	return pkg.Wrap(j.file.SaveIfDue())
}

func (j *job) progress(e montecarlo.Estimate) montecarlo.Progress {
	return montecarlo.Progress{Done: j.evals(), Total: j.opt.MaxEvals, Value: e.Value, StdErr: e.StdErr}
}

// current returns the estimate of the first component so far.
func (j *job) current() montecarlo.Estimate {
	var all tally
	all.reset(j.width)
	all.merge(&j.total, &j.rule)
	all.merge(&j.shard, &j.rule)
	if s, _ := j.bestOf(&all); len(s.parts) > 0 {
		return s.parts[0]
	}
	return check.NoEstimate()
}

func (j *job) evals() int64 {
	return j.earlier.evals + j.tape.evals + j.stray + j.total.evals + j.shard.evals
}

// unspent returns what is left of MaxEvals between stages.
func (j *job) unspent() int64 { return j.opt.MaxEvals - j.earlier.points - j.total.points }

// nextSeed returns a seed that no other stage of the run has.
func (j *job) nextSeed(stage int64) uint64 { return rng.NewStream(j.opt.Seed, uint64(stage)).Uint64() }
