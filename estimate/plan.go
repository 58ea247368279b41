package estimate

import (
	"cmp"
	"context"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/rng"
)

// A Plan spreads [Mean] over machines. Send it to each in its stored form, run
// every shard somewhere, and merge what they return: the result has the same
// bits as Mean's with the same options. A Plan is safe for concurrent use.
type Plan struct {
	evals int64
	seed  uint64
}

// NewPlan returns the plan for a fixed budget. It refuses a tolerance and a
// Checkpoint, and ignores Workers and Progress: a shard runs on one goroutine.
func NewPlan(opt Options) (*Plan, error) {
	b, err := opt.budget(1, defaultEvals, maxEvals)
	switch {
	case err != nil:
		return nil, err
	case opt.hasTolerance():
		return nil, pkg.Invalid("RelTol or AbsTol is set, but a plan needs a fixed budget")
	case opt.Checkpoint != montecarlo.Checkpoint{}:
		return nil, pkg.Invalid("Checkpoint is set, but a plan has none: run a lost shard again")
	}
	return &Plan{cmp.Or(opt.MaxEvals, b.usual), opt.Seed}, nil
}

func (p *Plan) schedule() schedule { return evenSchedule(p.evals, blockSize) }
func (p *Plan) shards() run.Shards { return run.NewShards(p.schedule().blocks(), run.MaxShards) }

// Shards returns the number of shards, which is at most 4096.
func (p *Plan) Shards() int { return p.shards().Len() }

// RunShard runs the trials of one shard, numbered from 0, and returns their
// partial result, of about 4 kB. Running it again gives the same bytes.
func (p *Plan) RunShard(ctx context.Context, trial func(r *rng.Rand) float64, shard int) ([]byte, error) {
	set, err := p.shardSet()
	if err != nil {
		return nil, err
	}
	if err := set.Check(shard); err != nil {
		return nil, pkg.Wrap(err)
	}
	j, err := meanJob(trial, Options{MaxEvals: p.evals, Seed: p.seed})
	if err != nil {
		return nil, err
	}
	pool, err := run.NewPool(ctx, 1)
	if err != nil {
		return nil, pkg.Wrap(err)
	}
	defer pool.Close()
	j.clear()
	first, end := j.shards.Blocks(shard)
	if err := j.blocks(pool, func() error { return nil }).Run(pool, first, end); err != nil {
		return nil, err
	}
	return set.Seal(shard, func(c *checkpoint.Codec) { j.total.code(c, j.shape) })
}

// CheckShard returns the number of the shard whose partial result part is. One
// that is damaged or from another plan gets an error that wraps
// [montecarlo.ErrInvalid].
func (p *Plan) CheckShard(part []byte) (shard int, err error) {
	set, err := p.shardSet()
	if err != nil {
		return 0, err
	}
	shard, err = set.Index(part)
	return shard, pkg.Wrap(err)
}

// Merge returns the result from the partial results of all the shards, in any
// order. One that is missing, repeated, damaged or from another plan gets an
// error that wraps [montecarlo.ErrInvalid].
func (p *Plan) Merge(parts [][]byte) (Result, error) {
	set, err := p.shardSet()
	if err != nil {
		return noResult(), err
	}
	scalar := shape{dim: 1}
	total, part := newTally(scalar), newTally(scalar)
	err = set.Gather(parts, func(i int, c *checkpoint.Codec) {
		part.code(c, scalar)
		first, end := p.shards().Blocks(i)
		trials := p.schedule().start(end) - p.schedule().start(first)
		if c.Check(part.evals == trials && part.joint.Count() == trials, "the counts do not match the shard") {
			total.drain(part)
			total.joint.Merge(&part.joint)
		}
	})
	if err != nil {
		return noResult(), pkg.Wrap(err)
	}
	return outcome{tally: total, calls: total.evals, stop: montecarlo.StopBudget}.result(), nil
}

func (p *Plan) shardSet() (checkpoint.ShardSet, error) {
	data, err := p.MarshalBinary()
	return checkpoint.NewShardSet(shardFormat, data, p.Shards()), err
}

// MarshalBinary returns the plan's stored form.
func (p *Plan) MarshalBinary() ([]byte, error) {
	if p.evals == 0 {
		return nil, pkg.Invalid("the plan is empty: use NewPlan or UnmarshalBinary")
	}
	stored := *p // coding writes to the fields
	return planFormat.Seal(nil, stored.code)
}

// UnmarshalBinary restores what MarshalBinary returned. On error p is unchanged.
func (p *Plan) UnmarshalBinary(data []byte) error {
	var loaded Plan
	if err := planFormat.Unseal(data, nil, loaded.code); err != nil {
		return pkg.Wrap(err)
	}
	*p = loaded
	return nil
}

func (p *Plan) code(c *checkpoint.Codec) {
	c.Int64(&p.evals)
	c.Uint64(&p.seed)
	c.Check(1 <= p.evals && p.evals <= maxEvals, "the budget is out of range")
}
