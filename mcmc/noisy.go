package mcmc

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
	"github.com/montecarlo/montecarlo/rng"
)

// NoisyFunc makes a target of a density that can only be estimated, such as one whose
// likelihood comes from a particle filter. It returns the logarithm of an unbiased
// estimate, and takes all its randomness from r, which is its chain's generator.
//
// A chain keeps the value that it got at its current point, and never asks again, so
// its draws follow the exact density (the pseudo-marginal method of Andrieu and
// Roberts 2009). They come fastest when the standard deviation of the values at a
// typical point is between 1 and 2; with more, chains stick.
//
// Noise lowers the share of moves that can be accepted. So warm-up measures that
// share, with a quarter more evaluations, and takes a TargetAcceptance as a part of it.
// [Slice], the methods that need a gradient, and a [Block] with a Draw are refused.
type NoisyFunc func(r *rng.Rand, x []float64) float64

// LogProb returns one estimate, always from the same seed. It makes f a
// [montecarlo.Target]; this package's samplers do not call it.
func (f NoisyFunc) LogProb(x []float64) float64 { return f(rng.New(0), x) }

// needsExactValues reports whether a method would be biased by noise.
func needsExactValues(m Method) bool {
	switch m := m.(type) {
	case Slice:
		return true
	case Gibbs:
		return slices.ContainsFunc(m.Blocks, func(b Block) bool { return b.Draw != nil })
	}
	return false
}

// noise is what warm-up knows of a noisy target.
type noise struct {
	ceiling  float64 // the recent acceptance of moves too short to change the density
	measured int64   // one more than the step at which that was last updated
	nearby   []float64
}

// logProbBeside returns a fresh value from next to p, where only the noise differs.
func (c *chain) logProbBeside(p *point) float64 {
	for i, v := range p.x {
		c.noise.nearby[i] = v + 1e-9*(math.Abs(v)+1e-3)*c.r.NormFloat64()
	}
	return c.logProb(c.noise.nearby)
}

// acceptanceCeiling returns the most that tuning can get accepted at this step of
// warm-up. Aiming higher would shrink a proposal to nothing.
func (c *chain) acceptanceCeiling() float64 {
	const every, gain = 4, 0.25
	if n := &c.noise; c.noisy && c.steps%every == 0 && n.measured != c.steps+1 {
		n.ceiling += gain * (arith.Acceptance(c.logProbBeside(c.at)-c.at.logp) - n.ceiling)
		n.measured = c.steps + 1
	}
	return c.noise.ceiling
}

// noiseLevel returns the standard deviation of the finite values next to p.
func (c *chain) noiseLevel(p *point) float64 {
	const values = 10
	var m moments.Moments
	for range values {
		m.Add(c.logProbBeside(p))
	}
	return m.StdDev()
}
