package integrate

import (
	"context"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
)

// A Plan is a fixed-budget run cut into shards, which may be run anywhere, in
// any order and more than once. Merging their partial results gives the same
// bits as [Run] with the same arguments, on machines of one architecture.
//
// A Plan is safe for concurrent use. The zero Plan is only fit for UnmarshalBinary.
type Plan struct {
	domain    *domain
	signature signature
	maxEvals  int64
	state     state // as training left it
	shards    checkpoint.ShardSet
}

const (
	planKind  = "integrate.Plan"
	shardKind = "integrate.Shard"
)

// NewPlan does the method's training here, with opt's Workers and Progress, and
// plans the rest. It refuses tolerances, a Checkpoint, a box of no volume, and
// [Importance], whose proposal cannot be stored.
func NewPlan(ctx context.Context, f Integrand, box montecarlo.Box, opt Options) (*Plan, error) {
	j, err := newBoxJob(f, box, opt)
	switch {
	case err != nil:
		return nil, err
	case opt.hasTolerance():
		return nil, invalid("a Plan has a fixed budget, so RelTol and AbsTol must be 0")
	case opt.Checkpoint != montecarlo.Checkpoint{}:
		return nil, invalid("a Plan takes no Checkpoint; keep its partial results instead")
	case j.proposal() != nil:
		return nil, invalid("Method is Importance, whose Proposal a Plan cannot store")
	case j.empty():
		return nil, invalid("box has no volume, so the integral is 0")
	}
	if err := j.open(ctx); err != nil {
		return nil, err
	}
	defer j.pool.Close()
	if err = j.pool.Err(); err == nil {
		err = j.train()
	}
	j.reporter.Finish(j.progress(j.current()))
	if err != nil {
		return nil, err
	}
	p := &Plan{domain: j.domain, signature: j.f.signature, maxEvals: j.opt.MaxEvals, state: j.state}
	data, err := p.MarshalBinary()
	p.shards = checkpoint.NewShardSet(shardFormat, data, p.Shards())
	return p, err
}

// Shards returns the number of shards, which is at most 4,096.
func (p *Plan) Shards() int { return p.state.stage.shards() }

// job returns a job that stands where training ended.
func (p *Plan) job(f integrand) *job {
	j := &job{domain: p.domain, f: f, opt: Options{MaxEvals: p.maxEvals}, width: f.Outs, state: p.state}
	j.shard, j.total, j.history = tally{}, tally{}, nil
	j.clearTallies()
	return j
}

// RunShard evaluates f, which must be the plan's integrand, for one shard from
// 0 to Shards()−1, on the calling goroutine. It returns the partial result.
func (p *Plan) RunShard(ctx context.Context, f Integrand, shard int) ([]byte, error) {
	if err := p.shards.Check(shard); err != nil {
		return nil, named(err)
	}
	bound, err := bind(f, p.domain.dim)
	if err != nil {
		return nil, err
	}
	if s := p.signature; bound.Outs != s.Outs || !slices.Equal(bound.Known, s.Known) {
		return nil, invalid("the integrand's components or controls are not those of the plan")
	}
	j := p.job(bound)
	if err := j.open(ctx); err != nil {
		return nil, err
	}
	defer j.pool.Close()
	blocks := run.Blocks[block]{Do: j.doBlock, Merge: func(_ int64, b *block) error {
		j.addToShard(b)
		return nil
	}}
	first, end := j.stage.shard(shard)
	if err := blocks.Run(j.pool, first, end); err != nil {
		return nil, err
	}
	return p.shards.Seal(shard, func(c *checkpoint.Codec) {
		j.shard.code(c)
		j.tails.code(c)
	})
}

// Merge returns the result, given the partial results in any order. Unless each
// of this plan's shards is there just once, the error wraps [montecarlo.ErrInvalid].
func (p *Plan) Merge(parts [][]byte) (Result, error) {
	if p.domain == nil {
		return failure(invalid("the Plan is empty"))
	}
	j := p.job(integrand{signature: p.signature})
	part := make(tails, j.width)
	err := p.shards.Gather(parts, func(_ int, c *checkpoint.Codec) {
		j.shard.code(c)
		if part.code(c); c.Check(j.shard.points > 0, "a shard is empty") {
			j.tails.drain(part)
			j.closeShard()
		}
	})
	if err != nil {
		return failure(named(err))
	}
	return j.result(nil)
}

// MarshalBinary returns the plan in a form that every later release can read.
func (p *Plan) MarshalBinary() ([]byte, error) {
	if p.domain == nil {
		return nil, invalid("the Plan is empty")
	}
	stored := *p
	return planFormat.Seal(nil, stored.code)
}

// UnmarshalBinary restores a plan from MarshalBinary. On an error, which wraps
// [montecarlo.ErrInvalid], p is unchanged.
func (p *Plan) UnmarshalBinary(data []byte) error {
	var loaded Plan
	if err := planFormat.Unseal(data, nil, loaded.code); err != nil {
		return named(err)
	}
	loaded.shards = checkpoint.NewShardSet(shardFormat, data, loaded.Shards())
	*p = loaded
	return nil
}

func (p *Plan) code(c *checkpoint.Codec) {
	s := &p.signature
	c.Int(&s.Outs, 1, MaxComponents)
	c.Bool(&s.Vector)
	checkpoint.Slice(c, &s.Known, c.Float)
	c.Int64(&p.maxEvals)
	if !codeDomain(c, &p.domain) || !c.Check(len(s.Known) < s.Outs && !p.domain.empty(), "the problem is impossible") {
		return
	}
	j := p.job(integrand{signature: *s})
	j.earlier.code(c, p.maxEvals)
	j.codeDesign(c)
	if c.Loading() {
		p.state = j.state
	}
}
