package population

import (
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// IPOP restarts CMA-ES with ever larger populations (Auger and Hansen 2005).
type IPOP struct {
	*CMAES
	first int
	sigma float64
	runs  int64
}

// NewIPOP returns a solver whose first run has so many offspring.
func NewIPOP(s *search.Search, offspring int, sigma float64) *IPOP {
	return &IPOP{CMAES: NewCMAES(s), first: offspring, sigma: sigma}
}

// Step implements [search.Solver].
func (g *IPOP) Step() {
	if s := g.s; !g.running {
		if !g.place() {
			return
		}
		g.Begin(g.mean, min(g.first<<(g.runs%maxDoublings), max(g.first, min(search.DefaultCells/s.Dim, maxMembers))), g.sigma)
		g.runs++
	}
	g.CMAES.Step()
}

// place chooses the mean of a new run, and reports whether it could. A run that
// sets out from an infeasible point has nothing to learn from.
func (g *IPOP) place() bool {
	s := g.s
	if g.runs == 0 && s.Start != nil {
		copy(g.mean, s.Start)
		return true
	}
	for range maxMeanDraws {
		if s.Uniform(&s.Rand, g.mean); s.Eval(g.mean) < infinity {
			return true
		}
	}
	copy(g.mean, s.BestX)
	return s.Feasible()
}

// Code implements [search.Solver].
func (g *IPOP) Code(c *checkpoint.Codec) {
	c.Int64(&g.runs)
	c.Check(g.runs >= 0, "the count of runs is negative")
	g.CMAES.Code(c)
}
