package mcmc

import (
	"context"
	"encoding"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/rng"
)

// RunState samples a discrete state with probability proportional to
// exp(−Energy), by the Metropolis–Hastings algorithm on the state's own moves.
//
// Each chain calls newState for a state of its own, with a finite energy; random
// ones make R-hat a sharper test. At each draw, observe overwrites dst with the
// dim numbers to keep, which become the parameters of the result. Its LogProb is
// minus the energy, and its Evals counts the calls of Propose.
//
// Method, Bounds and Starts must be unset. A Checkpoint needs a state that is an
// [encoding.BinaryMarshaler] and an [encoding.BinaryUnmarshaler]. By default a
// chain takes 10,000 steps of warm-up and keeps 10,000 draws; for a state of many
// parts, set Thin to about their number and Warmup to many times that.
func RunState[S montecarlo.State](ctx context.Context, newState func(r *rng.Rand) S, dim int,
	observe func(dst []float64, s S), opt Options,
) (*Result, error) {
	switch {
	case newState == nil || observe == nil:
		return nil, invalidf("newState or observe is nil")
	case dim < 1 || dim > defaultMaxStored/64:
		return nil, invalidf("dim is %d, want 1 to %d", dim, defaultMaxStored/64)
	case opt.Method != nil || len(opt.Bounds.Lower)+len(opt.Bounds.Upper)+len(opt.Starts) > 0:
		return nil, invalidf("Method, Bounds and Starts do not apply to a State")
	}
	opt.Method = stateMoves{func(r *rng.Rand) (montecarlo.State, func([]float64)) {
		s := newState(r)
		return s, func(dst []float64) { observe(dst, s) }
	}}
	s, err := newSetup(make([]float64, dim), opt, false)
	if err != nil {
		return nil, err
	}
	j := newJob(s, nil)
	for _, c := range j.chains {
		if c.kernel.(*stateWalk).state == nil {
			return nil, invalidf("newState returned nil")
		}
	}
	return j.run(ctx)
}

// stateMoves is the Method of RunState.
type stateMoves struct {
	newState func(r *rng.Rand) (s montecarlo.State, observe func(dst []float64))
}

func (stateMoves) profile(int) (profile, error) { return profile{warmup: 10000, draws: 10000}, nil }

type stateWalk struct {
	*chain
	state montecarlo.State
}

func (m stateMoves) newKernel(c *chain) kernel {
	state, observe := m.newState(&c.r)
	if check.IsNil(state) {
		state = nil
	}
	c.observe = func() {
		if observe(c.at.x); !allFinite(c.at.x) {
			c.fail(notFinitef("observe gave %v", c.at.x))
		}
	}
	return &stateWalk{c, state}
}

func (s *stateWalk) begin() {
	if s.at.logp = -s.state.Energy(); !isFinite(s.at.logp) {
		s.fail(notFinitef("the energy of chain %d's first state is %v", s.index+1, -s.at.logp))
	}
}

func (s *stateWalk) warm(i int) {
	if s.step(); i == s.setup.Warmup-1 {
		s.at.logp = -s.state.Energy() // the sum of the changes has lost digits if the start was high
	}
}

func (s *stateWalk) step() {
	if !s.charge() {
		return
	}
	delta, logRatio := s.state.Propose(&s.r)
	switch {
	case math.IsInf(delta, 1):
	case !isFinite(delta) || math.IsNaN(logRatio):
		s.fail(notFinitef("in step %d of chain %d, Propose gave the change of energy %v and the log ratio %v",
			s.steps+1, s.index+1, delta, logRatio))
	case logRatio-delta > -s.r.ExpFloat64():
		s.state.Accept()
		s.at.logp -= delta
		s.accepted++
	}
}

type storable interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

// checkStorable returns an error if code could not store the chain.
func (s *stateWalk) checkStorable() error {
	if _, ok := s.state.(storable); !ok {
		return invalidf("a Checkpoint needs %T to have MarshalBinary and UnmarshalBinary", s.state)
	}
	return nil
}

func (s *stateWalk) code(c *checkpoint.Codec) { c.Binary(s.state.(storable)) }

func (*stateWalk) describe(*ChainStats) {}
