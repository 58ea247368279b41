package mcmc

import (
	"math"

	"github.com/montecarlo/montecarlo/mcmc/internal/hmc"
)

// A Transition describes the step of a Hamiltonian method that led to a draw. Its
// fields are Stan's sampler columns.
type Transition struct {
	// Acceptance is accept_stat__, to six decimals: the probability of accepting the
	// trajectory's end or, for NUTS, its mean along the trajectory.
	Acceptance float64
	// StepSize is the chain's, which HMC varies a little from step to step.
	StepSize float64
	// Energy is the Hamiltonian at the draw.
	Energy float64
	// TreeDepth counts the doublings of NUTS, and Leapfrogs the trajectory's gradients, up to 2²⁴ − 1.
	// For a draw that the first release stored, both are 0 and Acceptance is NaN.
	TreeDepth, Leapfrogs int
	// Divergent is true if this step diverged, or one that thinning dropped since the
	// last draw.
	Divergent bool
}

// Transitions describes the steps that led to the draws, one slice a chain as in
// Param. It returns nil unless the method was NUTS, HMC or MALA.
func (r *Result) Transitions() [][]Transition {
	var chains [][]Transition
	for _, c := range r.chains {
		if c.transitions == nil {
			return nil
		}
		steps := make([]Transition, len(c.transitions))
		for t, packed := range c.transitions {
			steps[t] = unpackTransition(packed)
			steps[t].StepSize, steps[t].Energy = c.stats.StepSize, c.energy[t]
		}
		chains = append(chains, steps)
	}
	return chains
}

// A transition is stored in one column, as a whole number below 2⁵³. From the lowest
// bit up, it holds the divergence, the depth, the leapfrog steps and the acceptance.
// The first release wrote the lowest bit alone.
const (
	depthShift, depthMask           = 1, 1<<5 - 1
	leapfrogShift, leapfrogMask     = 6, 1<<24 - 1
	acceptanceShift, acceptanceUnit = 30, 1e6
)

func packTransition(t hmc.Transition) float64 {
	word := int64(t.Depth)<<depthShift | int64(min(t.Leapfrogs, leapfrogMask))<<leapfrogShift |
		int64(t.Acceptance*acceptanceUnit+0.5)<<acceptanceShift
	if t.Divergent {
		word |= 1
	}
	return float64(word)
}

func unpackTransition(packed float64) Transition {
	word := int64(packed)
	t := Transition{
		Acceptance: float64(word>>acceptanceShift) / acceptanceUnit, Divergent: word&1 != 0,
		TreeDepth: int(word >> depthShift & depthMask), Leapfrogs: int(word >> leapfrogShift & leapfrogMask),
	}
	if t.Leapfrogs == 0 {
		t.Acceptance = math.NaN()
	}
	return t
}
