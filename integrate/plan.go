package integrate

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/domain"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
)

// A Plan is a fixed-budget run cut into shards, which may be run anywhere, in
// any order and more than once. Merging their partial results gives the same
// bits as [Run] with the same arguments, on machines of one architecture.
//
// A Plan is safe for concurrent use. The zero Plan is only fit for UnmarshalBinary.
type Plan struct {
	domain    *domain.Domain
	signature signature
	maxEvals  int64
	state     state  // as training left it
	stored    []byte // which shards are tied to, in the layout that it was made in
	shards    checkpoint.ShardSet
}

// NewPlan does the method's training here, with opt's Workers and Progress, and
// plans the rest. Above 2¹⁸ evaluations that includes Run's preliminary attempts:
// at most 1/64 of the budget, and 1.4 million. It refuses tolerances, a Checkpoint,
// a box of no volume, and [Importance], whose proposal cannot be stored.
func NewPlan(ctx context.Context, f Integrand, box montecarlo.Box, opt Options) (*Plan, error) {
	j, err := newBoxJob(f, box, opt)
	switch {
	case err != nil:
		return nil, err
	case opt.hasTolerance():
		return nil, pkg.Invalid("a Plan has a fixed budget, so RelTol and AbsTol must be 0")
	case opt.Checkpoint != montecarlo.Checkpoint{}:
		return nil, pkg.Invalid("a Plan takes no Checkpoint; keep its partial results instead")
	case j.proposal() != nil:
		return nil, pkg.Invalid("Method is Importance, whose Proposal a Plan cannot store")
	case j.domain.Empty():
		return nil, pkg.Invalid("box has no volume, so the integral is 0")
	}
	if err := j.open(ctx); err != nil {
		return nil, err
	}
	defer j.pool.Close()
	if err = j.pool.Err(); err == nil {
		err = j.runUntil(func() bool { return j.trained && !j.preliminary })
	}
	j.reporter.Finish(j.progress(j.current()))
	if err != nil {
		return nil, err
	}
	p := &Plan{domain: j.domain, signature: j.f.signature, maxEvals: j.opt.MaxEvals, state: j.state}
	p.state.tape = tape{}
	p.stored, err = planFormat.Seal(nil, p.code)
	p.shards = checkpoint.NewShardSet(shardFormat, p.stored, p.Shards())
	return p, err
}

// Shards returns the number of shards, which is at most 4,096.
func (p *Plan) Shards() int { return p.state.stage.shards() }

// job returns a job that stands where training ended.
func (p *Plan) job(f integrand) *job {
	j := &job{domain: p.domain, dim: p.domain.Dim, f: f, opt: Options{MaxEvals: p.maxEvals}, width: f.Outs, state: p.state}
	j.trained, j.shard, j.total, j.history = true, tally{}, tally{}, slices.Clip(j.history)
	j.clearTallies()
	return j
}

// RunShard evaluates f, which must be the plan's integrand, for one shard from
// 0 to Shards()−1, on the calling goroutine. It returns the partial result.
func (p *Plan) RunShard(ctx context.Context, f Integrand, shard int) ([]byte, error) {
	if err := p.shards.Check(shard); err != nil {
		return nil, pkg.Wrap(err)
	}
	bound, err := bind(f, p.domain.Dim)
	if err != nil {
		return nil, err
	}
	if s := p.signature; bound.Outs != s.Outs || !slices.EqualFunc(bound.Known, s.Known, sameIntegral) || bound.logarithm != p.state.logScale.used {
		return nil, pkg.Invalid("the integrand's components, controls or form are not those of the plan")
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

// sameIntegral allows for the rounding of another architecture. A shard makes no use
// of a control's integral, so this only guards against a mix-up.
func sameIntegral(a, b float64) bool { return scalar.EqualWithinAbsOrRel(a, b, 1e-12, 1e-9) }

// CheckShard returns the number of the shard whose partial result part is. If part
// is damaged or is another plan's, the error wraps [montecarlo.ErrInvalid].
func (p *Plan) CheckShard(part []byte) (shard int, err error) {
	shard, err = p.shards.Index(part)
	return shard, pkg.Wrap(err)
}

// Merge returns the result, given the partial results in any order. Unless each
// of this plan's shards is there just once, the error wraps [montecarlo.ErrInvalid].
func (p *Plan) Merge(parts [][]byte) (Result, error) {
	if p.domain == nil {
		return failure(pkg.Invalid("the Plan is empty"))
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
		return failure(pkg.Wrap(err))
	}
	j.next = j.stage.blocks()
	return j.result(nil)
}

// MarshalBinary returns the plan in a form that every later release can read.
func (p *Plan) MarshalBinary() ([]byte, error) {
	if p.domain == nil {
		return nil, pkg.Invalid("the Plan is empty")
	}
	return slices.Clone(p.stored), nil
}

// UnmarshalBinary restores a plan from MarshalBinary. On an error, which wraps
// [montecarlo.ErrInvalid], p is unchanged.
func (p *Plan) UnmarshalBinary(data []byte) error {
	loaded := Plan{stored: slices.Clone(data)}
	if err := planFormat.Unseal(data, nil, loaded.code); err != nil {
		return pkg.Wrap(err)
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
	if !domain.CodeBox(c, &p.domain) || !c.Check(len(s.Known) < s.Outs && !p.domain.Empty(), "the problem is impossible") {
		return
	}
	j := p.job(integrand{signature: *s})
	j.earlier.code(c, p.maxEvals)
	if c.Layout() >= 2 {
		j.codeHistory(c)
	}
	j.codeDesign(c)
	if c.Loading() {
		p.domain, p.state = j.domain, j.state
	}
}
