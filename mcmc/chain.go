package mcmc

import (
	"context"
	"iter"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/run"
)

// A Chain is a single Markov chain that you step yourself. It stores no draws, so
// it can run for any length of time, and it has no diagnostics of convergence.
// Its draws are those of [Run] with one chain and the same Thin.
//
// A Chain is not safe for concurrent use.
type Chain struct {
	chain  *chain
	left   int64 // draws
	walker int   // whose draw was last returned
	x      []float64
	idle   run.Worker // never halted
}

// NewChain returns a chain that has done its warm-up, which the context can
// cancel.
//
// Here, Draws 0 means no limit and Thin 0 means 1. Chains must be 0 or 1, and
// TargetESS and Checkpoint unset. Workers and Progress are not used.
func NewChain(ctx context.Context, t montecarlo.Target, start []float64, opt Options) (*Chain, error) {
	if opt.Chains > 1 || opt.TargetESS != 0 || opt.Checkpoint != (montecarlo.Checkpoint{}) {
		return nil, pkg.Invalid("a Chain cannot have several Chains, a TargetESS or a Checkpoint")
	}
	c := &Chain{left: math.MaxInt64}
	if opt.Draws > 0 {
		c.left = int64(opt.Draws)
	}
	if opt.Draws >= 0 {
		opt.Draws = 1
	}
	if opt.Chains == 0 {
		opt.Chains = 1
	}
	s, err := setupFor(t, start, opt)
	if err != nil {
		return nil, err
	}
	pool, err := run.NewPool(ctx, 1)
	if err != nil {
		return nil, pkg.Wrap(err)
	}
	defer pool.Close()
	c.chain, c.x = newChain(s, t, 0), make([]float64, s.dim)
	c.chain.reserve(1)
	c.walker = len(c.chain.walkers) - 1
	if err := pool.Each(1, func(w *run.Worker, _ int) error { return c.chain.advance(w, s.stepsFor(0)) }); err != nil {
		return nil, err
	}
	return c, nil
}

// Next returns the next draw, in a slice that the following call overwrites. An
// [Ensemble] gives each of its walkers in turn.
//
// It returns nil once Draws or MaxEvals is used up, or after an error.
func (c *Chain) Next() []float64 {
	if c.chain == nil {
		return nil
	}
	if c.walker+1 < len(c.chain.walkers) {
		c.walker++
	} else {
		if c.left == 0 || c.chain.advance(&c.idle, c.chain.steps+int64(c.chain.setup.Thin)) != nil || c.chain.cut {
			return nil
		}
		c.left, c.walker = c.left-1, 0
	}
	for i, column := range c.chain.columnsOf(c.walker)[:len(c.x)] {
		c.x[i] = column[0]
	}
	return c.x
}

// All yields what Next returns, until that is nil. Ranging over it again goes on
// from where the chain is.
func (c *Chain) All() iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		for x := c.Next(); x != nil && yield(x); {
			x = c.Next()
		}
	}
}

// LogProb returns the target's log density at the last draw.
func (c *Chain) LogProb() float64 {
	if c.chain == nil {
		return math.NaN()
	}
	return c.chain.columnsOf(c.walker)[len(c.x)+logProbColumn][0]
}

// Err returns the error that ended the chain, if any.
func (c *Chain) Err() error {
	if c.chain == nil {
		return pkg.Invalid("the Chain is empty: make one with NewChain")
	}
	return c.chain.err
}

// Evals returns the number of calls of the target so far.
func (c *Chain) Evals() int64 {
	if c.chain == nil {
		return 0
	}
	return c.chain.evals
}

// Stats says how the chain has fared, but for what takes stored draws to know:
// Divergent and EBFMI.
func (c *Chain) Stats() ChainStats {
	if c.chain == nil {
		return ChainStats{}
	}
	return c.chain.stats()
}

// Warnings returns the doubts that can be had without stored draws.
func (c *Chain) Warnings() montecarlo.Warnings {
	if c.chain == nil {
		return nil
	}
	return samplerWarnings([]chainDraws{c.chain.walkerDraws(0, 0)})
}
