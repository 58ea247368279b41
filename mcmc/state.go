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
// Method, Bounds, Starts and Search must be unset. A Checkpoint needs a state that is an
// [encoding.BinaryMarshaler] and an [encoding.BinaryUnmarshaler]. By default a
// chain takes 10,000 steps of warm-up and keeps 10,000 draws; for a state of many
// parts, set Thin to about their number and Warmup to many times that.
func RunState[S montecarlo.State](ctx context.Context, newState func(r *rng.Rand) S, dim int,
	observe func(dst []float64, s S), opt Options,
) (*Result, error) {
	switch {
	case newState == nil || observe == nil:
		return nil, pkg.Invalid("newState or observe is nil")
	case dim < 1 || dim > defaultMaxStored/64:
		return nil, pkg.Invalid("dim is %d, want 1 to %d", dim, defaultMaxStored/64)
	case opt.Method != nil || len(opt.Bounds.Lower)+len(opt.Bounds.Upper)+len(opt.Starts) > 0 || opt.Search != 0:
		return nil, pkg.Invalid("Method, Bounds, Starts and Search do not apply to a State")
	}
	opt.Method = stateMoves{func(r *rng.Rand) (montecarlo.State, func([]float64)) {
		s := newState(r)
		return s, func(dst []float64) { observe(dst, s) }
	}}
	file, err := openCheckpoint(&opt)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	s, err := newSetup(make([]float64, dim), opt, false, transform{})
	if err != nil {
		return nil, err
	}
	return newJob(s, nil).run(ctx, file)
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
		c.fail(pkg.Invalid("newState returned nil"))
	}
	c.observe = func() {
		if observe(c.at.x); !c.halted() && !check.AllFinite(c.at.x) {
			c.fail(pkg.NotFinite("observe gave %v", c.at.x))
		}
	}
	return &stateWalk{c, state}
}

func (s *stateWalk) begin() {
	if s.at.logp = -s.state.Energy(); !s.halted() && !check.Finite(s.at.logp) {
		s.fail(pkg.NotFinite("the energy of chain %d's first state is %v", s.index+1, -s.at.logp))
	}
}

func (s *stateWalk) warm(i int) {
	if s.step(); i == s.setup.Warmup-1 {
		s.at.logp = -s.state.Energy() // the sum of the changes has lost digits if the start was high
	}
}

func (s *stateWalk) step() {
	if !s.count() {
		return
	}
	delta, logRatio := s.state.Propose(&s.r)
	switch {
	case s.halted() || math.IsInf(delta, 1):
	case !check.Finite(delta) || math.IsNaN(logRatio):
		s.fail(pkg.NotFinite("in step %d of chain %d, Propose gave the change of energy %v and the log ratio %v",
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

func checkStorable(v any) error {
	if _, ok := v.(storable); !ok {
		return pkg.Invalid("a Checkpoint needs %T to have MarshalBinary and UnmarshalBinary", v)
	}
	return nil
}

func (s *stateWalk) checkStorable() error { return checkStorable(s.state) }

func (s *stateWalk) code(c *checkpoint.Codec) { c.Binary(s.state.(storable)) }

func (*stateWalk) describe(*ChainStats) {}
