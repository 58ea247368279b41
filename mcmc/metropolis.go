package mcmc

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
	"github.com/montecarlo/montecarlo/mcmc/internal/warmup"
	"github.com/montecarlo/montecarlo/rng"
)

// Metropolis is the Metropolis–Hastings algorithm (Metropolis et al. 1953,
// Hastings 1970): it accepts a proposed point with probability
// min(1, f(y)q(x|y) / f(x)q(y|x)), and otherwise repeats the current one.
//
// By default a chain takes 2,000 steps of warm-up and keeps 10,000 draws.
type Metropolis struct {
	// Proposal suggests the moves. Nil means a Gaussian whose width is tuned.
	Proposal montecarlo.Proposal
	// TargetAcceptance, if not zero, makes warm-up scale the proposal's width
	// until this share of moves is accepted; the width is then frozen. Good
	// values run from 0.44 in one dimension to 0.234 in many. The proposal must
	// be one of this package's random walks or a [TunableProposal], or a Mixture or
	// Reflect that holds one.
	TargetAcceptance float64
}

func (m Metropolis) profile(dim int) (profile, error) {
	return profile{warmup: 2000, draws: 10000, userWidths: m.Proposal != nil}, m.check(dim)
}

func (m Metropolis) check(dim int) error {
	if err := checkRate("TargetAcceptance", m.TargetAcceptance); err != nil || m.Proposal == nil {
		return err
	}
	if err := checkProposal("Proposal", m.Proposal, dim); err != nil {
		return err
	}
	if m.TargetAcceptance > 0 && !hasWidth(m.Proposal) {
		return pkg.Invalid("TargetAcceptance is set, but a %T has no width to tune: see TunableProposal", m.Proposal)
	}
	return nil
}

// A tunedProposal is a proposal with the factor that warm-up puts on its width.
type tunedProposal struct {
	proposal montecarlo.Proposal
	tuner    warmup.RobbinsMonro
	plain    bool // it is a random walk of this package's, and runs none of the user's code
}

func (m Metropolis) tuned(dim int) tunedProposal {
	if m.Proposal == nil {
		return tunedProposal{Gaussian{}, warmup.RobbinsMonro{Target: cmp.Or(m.TargetAcceptance, optimalWalkRate(dim)), Scale: 1}, true}
	}
	p := byValue(m.Proposal)
	return tunedProposal{p, warmup.RobbinsMonro{Target: m.TargetAcceptance, Scale: 1}, isRandomWalk(p)}
}

// optimalWalkRate follows the acceptance rates at which a random walk explores a
// normal target fastest (Gelman, Roberts and Gilks 1996).
func optimalWalkRate(dim int) float64 { return 0.234 + 0.206/float64(dim) }

// propose is Propose at the tuned width, for a chain that fails on a NaN.
func (p *tunedProposal) propose(c *chain, dst, x []float64) float64 {
	if p.plain { // if its step overflows, the target is not asked
		return proposeScaled(p.proposal, &c.r, dst, x, p.tuner.Scale)
	}
	lent := lend(c.user[:len(x):len(x)], x)
	logRatio := proposeScaled(p.proposal, &c.r, slices.Clip(dst), lent, p.tuner.Scale)
	bad := !c.halted() && math.IsNaN(logRatio)
	for _, v := range dst {
		bad = bad || math.IsNaN(v)
	}
	if bad {
		c.fail(pkg.NotFinite("from %v, the proposal gave %v with the log ratio %v", x, dst, logRatio))
	}
	return logRatio
}

// learn takes in the log acceptance ratio of a move at step i of warm-up.
func (p *tunedProposal) learn(c *chain, logRatio float64, i int) {
	if p.tuner.Target > 0 {
		p.tuner.Learn(arith.Acceptance(logRatio), c.acceptanceCeiling(), i, c.setup.Warmup)
	}
}

type metropolis struct {
	*chain
	tunedProposal
	// thresholds is a stream apart, so that stepMany can draw many moves at once
	// and many thresholds at once, and get what single steps would.
	thresholds rng.Rand
	y          []float64
	noise      []float64
}

func (m Metropolis) newKernel(c *chain) kernel {
	return &metropolis{chain: c, tunedProposal: m.tuned(c.setup.dim), y: arith.NewVector(c.setup.dim)}
}

func (m *metropolis) begin() { m.thresholds.Seed(m.r.Uint64()) }

func (m *metropolis) warm(i int) { m.learn(m.chain, m.move(), i) }

func (m *metropolis) step() { m.move() }

// move takes one step and returns the log of its acceptance ratio.
func (m *metropolis) move() float64 {
	logRatio := m.propose(m.chain, m.y, m.at.x)
	logp := m.logProb(m.y)
	logRatio += logp - m.at.logp
	// Minus the log of a uniform draw is an exponential one, which is cheaper.
	if logRatio > -m.thresholds.ExpFloat64() {
		m.at.x, m.y, m.at.logp = m.y, m.at.x, logp
		m.accepted++
	}
	return logRatio
}

// batchSteps is how many steps' random numbers stepMany draws at a time.
const batchSteps = 256

// stepMany is step and record fused, for the commonest case: a spherical Gaussian
// walk with no bounds.
func (m *metropolis) stepMany(n int64) bool {
	g, ok := m.proposal.(Gaussian)
	dim := m.setup.dim
	if !ok || len(g.Scales) > 0 || len(g.Factor) > 0 || m.bounds != nil || m.noisy || dim > batchSteps {
		return false
	}
	if m.noise == nil {
		m.noise = arith.NewVector(batchSteps * (dim + 1))
	}
	for ; n > 0 && !m.halted(); n -= batchSteps {
		steps := int(min(n, batchSteps))
		thresholds, normals := m.noise[:steps], m.noise[batchSteps:][:steps*dim]
		m.thresholds.FillExp(thresholds)
		m.r.FillNorm(normals)
		m.walk(thresholds, normals, orOne(g.Sigma)*m.tuner.Scale)
	}
	return true
}

// walk takes a step for each threshold.
func (m *metropolis) walk(thresholds, normals []float64, sigma float64) {
	c := m.chain
	x, y, lent, logp := c.at.x, m.y, c.user, c.at.logp
	columns, logps := c.draws[:len(x)], c.draws[len(x)+logProbColumn]
	next, wait := c.nextDraw()
	steps, accepted := 0, 0
	for _, threshold := range thresholds {
		finite := addScaledTwice(y, lent, x, sigma, normals)
		normals = normals[len(x):]
		if finite {
			if !c.count() {
				break
			}
			if proposed := c.value(lent); c.halted() {
				break
			} else if !(proposed <= math.MaxFloat64) {
				c.noteNotFinite(y)
			} else if proposed-logp > -threshold {
				x, y, logp = y, x, proposed
				accepted++
			}
		}
		steps++
		if wait--; wait == 0 {
			for i, column := range columns[:len(x)] {
				column[next] = x[i]
			}
			logps[next] = logp
			next, wait = next+1, c.setup.Thin
		}
	}
	c.at.x, m.y, c.at.logp = x, y, logp
	c.steps += int64(steps)
	c.accepted += float64(accepted)
}

// addScaledTwice sets both y and lent to x + sigma·z, and reports whether that is finite.
func addScaledTwice(y, lent, x []float64, sigma float64, z []float64) bool {
	y, lent, z = y[:len(x)], lent[:len(x)], z[:len(x)]
	zero := 0.0
	for i, v := range x {
		v += float64(sigma * z[i])
		y[i], lent[i], zero = v, v, zero+0*v // NaN unless v is finite
	}
	return zero == 0
}

func (m *metropolis) code(c *checkpoint.Codec) {
	c.Binary(&m.thresholds)
	m.tuner.Code(c)
}

func (m *metropolis) describe(stats *ChainStats) { stats.StepSize = m.tuner.Scale }
