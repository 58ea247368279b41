package mcmc

import (
	"fmt"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
	"github.com/montecarlo/montecarlo/rng"
)

// Gibbs updates blocks of parameters in turn, each given all the others (Geman
// and Geman 1984): by a draw from its full conditional where you can make one,
// and otherwise by a Metropolis–Hastings move. A step is one sweep of the blocks.
//
// The target is evaluated for each Metropolis move, and once after any run of
// exact draws. If a Proposal keeps to the integers, set Options.Starts, or the chains
// will begin between them.
//
// By default a chain takes 1,000 steps of warm-up and keeps 10,000
// draws.
type Gibbs struct {
	// Blocks must cover every parameter, and may overlap. Empty means a block for
	// each parameter, with a tuned random walk.
	Blocks []Block
}

// A Block is a group of parameters that [Gibbs] updates together. With neither
// Draw nor Proposal, it moves by a Gaussian walk whose width is tuned.
type Block struct {
	// Params holds the indices of the parameters.
	Params []int
	// Draw overwrites dst, which has an entry for each of Params, with a draw from
	// their distribution given the rest of x. Both are on your own scale, even with
	// Bounds. It must not modify x or keep either slice, and chains share it.
	Draw func(r *rng.Rand, dst, x []float64)
	// Proposal and TargetAcceptance are as in [Metropolis]. The proposal sees the
	// block's parameters alone.
	Proposal         montecarlo.Proposal
	TargetAcceptance float64
}

func (b Block) metropolis() Metropolis { return Metropolis{b.Proposal, b.TargetAcceptance} }

func (m Gibbs) profile(dim int) (profile, error) {
	p := profile{warmup: 1000, draws: 10000, workspace: 100 * float64(dim)}
	lastIn := make([]int, dim) // one more than the last block that has the parameter
	for k, b := range m.Blocks {
		if len(b.Params) == 0 || b.Draw != nil && (b.Proposal != nil || b.TargetAcceptance != 0) {
			return p, pkg.Invalid("Blocks[%d] has no Params, or has both a Draw and a Proposal", k)
		}
		for _, i := range b.Params {
			if i < 0 || i >= dim || lastIn[i] == k+1 {
				return p, pkg.Invalid("Blocks[%d].Params is %v, want different indices below %d", k, b.Params, dim)
			}
			lastIn[i] = k + 1
		}
		p.userWidths = p.userWidths || b.Proposal != nil
		if err := b.metropolis().check(len(b.Params)); err != nil {
			return p, fmt.Errorf("%w, in Blocks[%d]", err, k)
		}
	}
	if i := slices.Index(lastIn, 0); i >= 0 && len(m.Blocks) > 0 {
		return p, pkg.Invalid("Blocks leaves out parameter %d", i)
	}
	return p, nil
}

type gibbs struct {
	*chain
	blocks []Block
	moves  []tunedProposal // by block
	x, y   []float64       // a block's parameters, before and after
}

func (m Gibbs) newKernel(c *chain) kernel {
	dim := c.setup.dim
	g := &gibbs{chain: c, blocks: m.Blocks, x: arith.NewVector(dim), y: arith.NewVector(dim)}
	if len(g.blocks) == 0 {
		g.blocks = make([]Block, dim)
		for i := range g.blocks {
			g.blocks[i].Params = []int{i}
		}
	}
	for _, b := range g.blocks {
		g.moves = append(g.moves, b.metropolis().tuned(len(b.Params)))
	}
	return g
}

func (*gibbs) begin() {}

func (g *gibbs) warm(i int) { g.sweep(i) }

func (g *gibbs) step() { g.sweep(-1) }

// sweep updates every block. It tunes if warmupStep is not negative.
func (g *gibbs) sweep(warmupStep int) {
	accepted := 0
	for k := 0; k < len(g.blocks) && !g.cut; k++ {
		if g.blocks[k].Draw != nil {
			g.draw(k)
			accepted++
			continue
		}
		logRatio, moved := g.move(k)
		if moved {
			accepted++
		}
		if warmupStep >= 0 {
			g.moves[k].learn(g.chain, logRatio, warmupStep)
		}
	}
	g.accepted += float64(accepted) / float64(len(g.blocks))
}

func (g *gibbs) draw(k int) {
	b := &g.blocks[k]
	drawn := slices.Clip(g.y[:len(b.Params)])
	if b.Draw(&g.r, drawn, g.userPoint()); g.halted() {
		return
	}
	for j, i := range b.Params {
		if g.at.x[i] = drawn[j]; g.bounds != nil {
			g.at.x[i] = g.bounds[i].DrawFree(&g.r, drawn[j])
		}
	}
	usable := check.AllFinite(g.at.x)
	if last := k+1 == len(g.blocks) || g.blocks[k+1].Draw == nil; usable && last {
		g.at.logp = g.logProb(g.at.x)
		usable = check.Finite(g.at.logp)
	}
	if !usable {
		g.fail(pkg.NotFinite("after Blocks[%d].Draw gave %v, the target has no finite log density at %v", k, drawn, g.userPoint()))
	}
}

func (g *gibbs) move(k int) (logRatio float64, moved bool) {
	params := g.blocks[k].Params
	x, y := g.x[:len(params)], g.y[:len(params)]
	place := func(values []float64) {
		for j, i := range params {
			g.at.x[i] = values[j]
		}
	}
	for j, i := range params {
		x[j] = g.at.x[i]
	}
	logRatio = g.moves[k].propose(g.chain, y, x)
	place(y)
	logp := g.logProb(g.at.x)
	if logRatio += logp - g.at.logp; logRatio > -g.r.ExpFloat64() {
		g.at.logp = logp
		return logRatio, true
	}
	place(x)
	return logRatio, false
}

func (g *gibbs) code(c *checkpoint.Codec) {
	for k := range g.moves {
		g.moves[k].tuner.Code(c)
	}
}

func (*gibbs) describe(*ChainStats) {}
