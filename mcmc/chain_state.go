package mcmc

import (
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
	"github.com/montecarlo/montecarlo/mcmc/internal/domain"
	"github.com/montecarlo/montecarlo/mcmc/internal/hmc"
	"github.com/montecarlo/montecarlo/rng"
)

// A kernel is a method at work on one chain, whose walkers it moves.
type kernel interface {
	// begin is called once, with the first walker at its starting point.
	begin()
	// warm takes step i of the warm-up, and tunes.
	warm(i int)
	// step takes a step that leaves the target invariant.
	step()
	// code stores or loads all that the next step depends on.
	code(c *checkpoint.Codec)
	// describe adds what only the kernel knows.
	describe(stats *ChainStats)
}

// A batchKernel is a kernel that may have a faster way to take many steps.
type batchKernel interface {
	// stepMany takes up to n steps and records their draws, or returns false.
	stepMany(n int64) bool
}

// A warningKernel is a kernel that can have a warning of its own.
type warningKernel interface {
	// warning returns the zero Warning if there is none. The detail follows the
	// words "in chain 1,".
	warning() montecarlo.Warning
}

// A userKernel is a kernel that holds a value of the user's.
type userKernel interface {
	// checkStorable returns an error if code could not store it.
	checkStorable() error
}

// A point is a position on the free scale and the log density there.
type point struct {
	x    []float64
	logp float64
	_    arith.Pad
}

func (p *point) set(from *point) {
	copy(p.x, from.x)
	p.logp = from.logp
}

func (p *point) code(c *checkpoint.Codec) {
	c.Floats(p.x)
	c.Float(&p.logp)
}

// A chain is one independent run of a kernel, with the draws that it has kept.
type chain struct {
	_ arith.Pad
	density
	setup   *setup
	index   int
	kernel  kernel
	walkers []point
	r       rng.Rand

	begun     bool
	exhausted bool // its share of MaxEvals is used
	steps     int64
	err       error

	// What warm-up learns, beside the kernel's tuning.
	angles []domain.Resultant // where each periodic parameter has lately been
	seams  []int              // see findSeams
	noise  noise

	// Since the end of warm-up.
	accepted    float64 // the sum over steps of the share of moves accepted
	divergences int64
	// The last Hamiltonian step, which counts as Divergent if any since the last
	// draw was, and the energy after it.
	transition hmc.Transition
	energy     float64

	draws   [][]float64 // the columns of the first walker, then of the next
	observe func()      // if not nil, it brings the walker up to date for a draw
	derived derivedDraws
	_       arith.Pad
}

// newChain returns chain k. If t is nil, it is only fit to hold a loaded state.
func newChain(s *setup, t montecarlo.Target, k int) *chain {
	c := &chain{setup: s, index: k, walkers: make([]point, s.profile.walkers)}
	c.init(t, s, &c.r)
	c.angles, c.noise = make([]domain.Resultant, len(s.Periodic)), noise{ceiling: 1}
	if c.noisy {
		c.noise.nearby = arith.NewVector(s.dim)
	}
	for i := range c.walkers {
		c.walkers[i].x = arith.NewVector(s.dim)
	}
	c.at = &c.walkers[0]
	c.draws = make([][]float64, len(c.walkers)*s.columns())
	if n := len(s.derived.names); n > 0 {
		c.derived = derivedDraws{columns: make([][]float64, len(c.walkers)*n), x: arith.NewVector(s.dim), dst: arith.NewVector(n)}
	}
	c.r.SeedStream(s.Seed, uint64(k))
	c.allow(s.MaxEvals)
	c.kernel = s.Method.newKernel(c)
	return c
}

// allow gives the chain its share of a further maxEvals evaluations.
func (c *chain) allow(maxEvals int64) {
	c.budget = math.MaxInt64
	if maxEvals > 0 {
		c.budget = c.evals + min(maxEvals/int64(c.setup.Chains), math.MaxInt64-c.evals)
	}
}

// fail ends the chain with err, unless that only comes of its being cut off.
func (c *chain) fail(err error) {
	if !c.cut {
		c.err, c.cut = err, true
	}
}

// advance runs the chain until it has taken the given number of steps. If it
// comes back cut, its draws are sound but its state is that of half a step.
func (c *chain) advance(w *run.Worker, until int64) error {
	if c.cut || w.Halted() {
		return c.err
	}
	c.worker = w
	if !c.begun {
		c.begin()
		c.begun = true
	}
	for warmup := int64(c.setup.Warmup); c.steps < min(until, warmup) && !c.cut; {
		c.kernel.warm(int(c.steps))
		if c.followAngles(int(c.steps)); c.steps+1 == warmup {
			c.endWarmup()
		}
		if !c.halted() {
			c.steps++
		}
	}
	c.sample(until)
	c.exhausted = c.cut && c.err == nil && c.overBudget
	return c.err
}

func (c *chain) sampling() bool { return c.steps >= int64(c.setup.Warmup) }

func (c *chain) endWarmup() {
	c.findSeams()
	c.accepted, c.divergences, c.transition.Divergent, c.notFinite, c.inexact = 0, 0, false, 0, 0
}

func (c *chain) sample(until int64) {
	if c.cut || c.steps >= until {
		return
	}
	if k, ok := c.kernel.(batchKernel); ok && k.stepMany(until-c.steps) {
		return
	}
	next, wait := c.nextDraw()
	for c.steps < until && !c.cut {
		accepted, evals := c.accepted, c.evals
		if c.kernel.step(); c.evals == evals { // the target, which asks, was not called
			c.halted()
		}
		if wait--; wait == 0 && !c.cut {
			c.record(next)
			next, wait = next+1, c.setup.Thin
		}
		if c.cut {
			c.accepted = accepted
			return
		}
		c.steps++
	}
}

// nextDraw returns the place of the next draw and the steps to go until then.
// A chain that has room for one draw only keeps overwriting it.
func (c *chain) nextDraw() (index, wait int) {
	if len(c.draws[0]) > 1 {
		index = c.setup.drawsAfter(c.steps)
	}
	thin := int64(c.setup.Thin)
	return index, int(thin - (c.steps-int64(c.setup.Warmup))%thin)
}

// record stores the walkers, on the user's scale, as draw t.
func (c *chain) record(t int) {
	if c.observe != nil {
		c.observe()
	}
	dim, rest := c.setup.dim, c.draws
	for w := range c.walkers {
		x, logp := c.walkers[w].x, c.walkers[w].logp
		if c.bounds != nil {
			x, logp = c.user, logp-c.bounds.ToUser(c.user, x)
		}
		for i, column := range rest[:len(x)] {
			column[t] = x[i]
		}
		rest[dim+logProbColumn][t] = logp
		rest = rest[c.setup.columns():]
	}
	if c.setup.profile.hamiltonian {
		c.draws[dim+energyColumn][t], c.draws[dim+transitionColumn][t] = c.energy, packTransition(c.transition)
		c.transition.Divergent = false
	}
}

// userPoint returns the first walker on the user's scale, in a slice that the next
// evaluation overwrites.
func (c *chain) userPoint() []float64 {
	c.bounds.ToUser(c.user, c.at.x)
	return c.user
}

func (c *chain) columnsOf(walker int) [][]float64 {
	n := c.setup.columns()
	return c.draws[walker*n:][:n]
}

// reserve makes room for n draws. An earlier Result keeps the old columns.
func (c *chain) reserve(n int) {
	if n <= len(c.draws[0]) {
		return
	}
	for _, columns := range [][][]float64{c.draws, c.derived.columns} {
		block := arith.NewVector(n * len(columns))
		for i, old := range columns {
			columns[i] = block[i*n:][:n:n]
			copy(columns[i], old)
		}
	}
}

// code stores or loads all of the chain but its draws.
func (c *chain) code(k *checkpoint.Codec) {
	k.Bool(&c.begun)
	k.Bool(&c.exhausted)
	k.Int64(&c.steps)
	k.Int64(&c.evals)
	k.Check(0 <= c.steps && c.steps <= c.setup.stepsFor(c.setup.Draws), "a chain has too many steps")
	k.Binary(&c.r)
	k.Float(&c.accepted)
	k.Int64(&c.divergences)
	k.Bool(&c.transition.Divergent)
	k.Int64(&c.notFinite)
	k.Floats(c.notFiniteAt)
	for i := range c.walkers {
		c.walkers[i].code(k)
	}
	if k.Layout() >= 2 {
		k.Int64(&c.inexact)
		k.Float(&c.noise.ceiling)
		checkpoint.Slice(k, &c.seams, func(i *int) { k.Int(i, 0, len(c.bounds)-1) })
		for j, i := range c.setup.Periodic {
			for _, p := range []*float64{c.bounds[i].Window(), &c.angles[j].Cos, &c.angles[j].Sin, &c.angles[j].Count} {
				k.Float(p)
			}
		}
	}
	c.kernel.code(k)
	if k.Loading() {
		c.cut, c.overBudget = c.exhausted, c.exhausted
	}
}

// codeWhole is code with the draws, for which there must be room.
func (c *chain) codeWhole(k *checkpoint.Codec) {
	c.code(k)
	n := c.setup.drawsAfter(c.steps)
	if !k.Check(0 <= n && n <= len(c.draws[0]), "a chain has too many draws") {
		return
	}
	for _, column := range c.draws {
		k.Floats(column[:n])
	}
}
