package mcmc

import (
	"context"
	"fmt"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/mcmc/internal/warmup"
)

// A Plan is a call of [Run] cut into shards, one a chain, that can run on
// different machines. Merged, they give the same bits as the local call, provided
// that the machines share an architecture.
//
// A Plan that was restored from bytes can run shards and merge them. All methods
// but UnmarshalBinary are safe for concurrent use.
type Plan struct {
	setup  *setup
	stored []byte
	shards checkpoint.ShardSet
}

// NewPlan returns the plan of Run(ctx, t, start, opt). It does not evaluate t.
//
// It refuses a TargetESS, a Checkpoint, and a Method that cannot be stored because
// it holds a function, a Distribution or a type of your own. Workers and Progress
// are not used.
func NewPlan(t montecarlo.Target, start []float64, opt Options) (*Plan, error) {
	if opt.TargetESS != 0 || opt.Checkpoint != (montecarlo.Checkpoint{}) {
		return nil, pkg.Invalid("a Plan cannot have a TargetESS or a Checkpoint")
	}
	s, err := setupFor(t, start, opt)
	if err != nil {
		return nil, err
	}
	request := planRequest{s.start, s.Options, s.centred}
	if err := planTypes.Check("Method", s.Method); err != nil {
		return nil, pkg.Wrap(err)
	}
	data, err := planFormat.Seal(nil, request.code)
	if err != nil {
		return nil, pkg.Wrap(err)
	}
	p := new(Plan)
	if err := p.UnmarshalBinary(data); err != nil {
		return nil, err
	}
	return p, nil
}

// A planRequest is the stored part of a call.
type planRequest struct {
	start []float64
	Options
	centred bool
}

func (r *planRequest) code(c *checkpoint.Codec) {
	for _, field := range []any{
		&r.start, &r.Starts, &r.Method, &r.Chains, &r.Warmup, &r.SkipWarmup, &r.Draws, &r.Thin,
		&r.Bounds, &r.Names,
	} {
		planTypes.Code(c, field)
	}
	c.Int64(&r.MaxEvals)
	c.Int64(&r.MaxStored)
	c.Uint64(&r.Seed)
	if c.Layout() >= 2 {
		planTypes.Code(c, &r.Periodic)
		planTypes.Code(c, &r.Search)
		c.Bool(&r.centred)
	}
}

func (p *Plan) check() error {
	if p == nil || p.setup == nil {
		return pkg.Invalid("the Plan is empty")
	}
	return nil
}

// MarshalBinary returns the plan's stored form.
func (p *Plan) MarshalBinary() ([]byte, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	return slices.Clone(p.stored), nil
}

// UnmarshalBinary restores a plan from MarshalBinary. On an error, p is unchanged.
func (p *Plan) UnmarshalBinary(data []byte) error {
	var request planRequest
	if err := planFormat.Unseal(data, nil, request.code); err != nil {
		return fmt.Errorf("mcmc: restoring a Plan: %w", err)
	}
	s, err := newSetup(request.start, request.Options, true, transform{})
	if err != nil {
		return err
	}
	if !request.centred {
		s.uncentre()
	}
	*p = Plan{s, slices.Clone(data), checkpoint.NewShardSet(shardFormat, data, s.Chains)}
	return nil
}

// Shards returns the number of shards.
func (p *Plan) Shards() int {
	if p.check() != nil {
		return 0
	}
	return p.setup.Chains
}

// ShardSize returns an upper bound on the length in bytes of what RunShard returns.
func (p *Plan) ShardSize() int64 {
	if p.check() != nil {
		return 0
	}
	s := p.setup
	empty, _ := p.shards.Seal(0, newChain(s, nil, 0).codeWhole) // which holds nothing of the user's that could fail
	numbers := float64(s.profile.walkers) * float64(s.columns()) * float64(s.Draws)
	numbers += float64(len(s.bounds)) // seams
	if s.profile.hamiltonian {
		numbers += float64(s.dim+1) * float64(warmup.MaxRank(s.dim))
	}
	if s.MaxEvals > 0 { // the chain may end in warm-up
		numbers += s.profile.workspace
	}
	const generators = 1 << 13 // room for the words that two of them have buffered
	return int64(len(empty)) + generators + 8*int64(numbers)
}

// RunShard runs one chain, numbered from 0, and returns it in the form that Merge
// takes. The target must be the one that the plan was made for.
func (p *Plan) RunShard(ctx context.Context, t montecarlo.Target, shard int) ([]byte, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	s := p.setup
	if err := s.checkTarget(t); err != nil {
		return nil, err
	}
	if err := p.shards.Check(shard); err != nil {
		return nil, pkg.Wrap(err)
	}
	pool, err := run.NewPool(ctx, 1)
	if err != nil {
		return nil, pkg.Wrap(err)
	}
	defer pool.Close()
	c := newChain(s, t, shard)
	c.reserve(s.Draws)
	if err := pool.Each(1, func(w *run.Worker, _ int) error { return c.advance(w, s.stepsFor(s.Draws)) }); err != nil {
		return nil, err
	}
	return p.shards.Seal(shard, c.codeWhole)
}

// CheckShard returns the number of the shard that RunShard made part from, or an
// error if part is damaged or belongs to another plan.
func (p *Plan) CheckShard(part []byte) (shard int, err error) {
	if err := p.check(); err != nil {
		return 0, err
	}
	shard, err = p.shards.Index(part)
	return shard, pkg.Wrap(err)
}

// Merge gathers what RunShard returned, in any order. A shard that is missing,
// repeated or from another plan is an error.
func (p *Plan) Merge(parts [][]byte) (*Result, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	s := p.setup
	j := newJob(s, nil)
	err := p.shards.Gather(parts, func(k int, codec *checkpoint.Codec) {
		c := j.chains[k]
		c.reserve(s.Draws)
		c.codeWhole(codec)
		codec.Check(c.exhausted || c.steps == s.stepsFor(s.Draws), "the chain is not finished")
	})
	if err != nil {
		return nil, pkg.Wrap(err)
	}
	return j.result(montecarlo.StopBudget, j.goal), nil
}
