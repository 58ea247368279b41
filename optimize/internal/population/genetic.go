package population

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/rng"
)

// Genetic is the genetic algorithm, for genomes of any kind.
type Genetic struct {
	Population int
	// Elite is the number of the best members that survive a generation if they
	// are better than its worst children. If that is all of them, the best of
	// parents and children together survive.
	Elite      int
	Tournament int
	Crossover  float64
}

// A Variation makes children. Its methods are those of package optimize's Breeder.
type Variation[G any] interface {
	Copy(dst, src G) G
	Cross(r *rng.Rand, dst, a, b G) G
	Mutate(r *rng.Rand, dst G) G
}

// A breeding allocates no genome: those that die lend their memory to the next children.
type breeding[G any] struct {
	Genetic
	*generation[G]
	variation    Variation[G]
	parents      [][2]int // of each trial
	rankedTrials []int
}

func newBreeding[G any](m Genetic, g *generation[G], v Variation[G]) *breeding[G] {
	return &breeding[G]{Genetic: m, generation: g, variation: v, parents: make([][2]int, m.Population), rankedTrials: make([]int, m.Population)}
}

func (*breeding[G]) begin()                 {}
func (*breeding[G]) Code(*checkpoint.Codec) {}

func (g *breeding[G]) ask() {
	r, v := g.rand, g.variation
	for k, child := range g.trials {
		a := g.tournament(g.Tournament)
		b := a
		if r.Float64() < g.Crossover {
			b = g.tournament(g.Tournament)
			child = v.Cross(r, child, g.members[a], g.members[b])
		} else {
			child = v.Copy(child, g.members[a])
		}
		g.trials[k], g.parents[k] = v.Mutate(r, child), [2]int{a, b}
	}
}

func (g *breeding[G]) tell() {
	if g.Elite == g.Population {
		g.replaceEqualParents()
	}
	rank(g.rankedTrials, g.trialValues)
	last := len(g.ranked) - 1
	for place, i := range g.ranked {
		// The best members meet the worst children.
		if k := g.rankedTrials[last-place]; place >= g.Elite || g.trialValues[k] <= g.values[i] {
			g.members[i], g.trials[k], g.values[i] = g.trials[k], g.members[i], g.trialValues[k]
		}
	}
}

// replaceEqualParents lets a child that only equals one of its parents take that
// parent's place, so that the population drifts across plateaus, and does not
// fill up with copies of its best genome.
func (g *breeding[G]) replaceEqualParents() {
	for k, parents := range g.parents {
		for _, i := range parents {
			if g.values[i] == g.trialValues[k] {
				g.members[i], g.trials[k], g.trialValues[k] = g.trials[k], g.members[i], infinity
				break
			}
		}
	}
}

// Evolve runs the algorithm on genomes until the budget is over, and returns the best.
func Evolve[G any](b *search.Budget, m Genetic, r *rng.Rand, random func(*rng.Rand) G, v Variation[G], f func(G) float64) G {
	n := m.Population
	all := make([]G, 3*n)
	for i := range all {
		all[i] = random(r)
	}
	gen := newGeneration(r, all[:n], all[n:2*n])
	lent := all[2*n:] // copies, which the function may change
	batch := search.NewBatch(func(_ *run.Worker, i int) float64 { return f(lent[i]) })
	evaluate := func(values []float64, genomes []G) {
		for i, genome := range genomes {
			lent[i] = v.Copy(lent[i], genome)
		}
		b.Evaluate(batch, values)
	}
	evaluate(gen.values, gen.members)
	rank(gen.ranked, gen.values)
	for g := newBreeding(m, &gen, v); !b.Over(); {
		g.ask()
		evaluate(gen.trialValues, gen.trials)
		g.tell()
		rank(gen.ranked, gen.values)
	}
	return gen.members[gen.ranked[0]]
}

// Solver returns the algorithm at work on the points of s, each coordinate of
// which mutates with the given chance.
func (m Genetic) Solver(s *search.Search, mutation float64) search.Solver {
	p := newPopulation(s, m.Population)
	p.method = newBreeding(m, &p.generation, &pointVariation{p: p, mutation: mutation})
	return p
}

// mutationScales is the number of halvings of a side that a mutation chooses among.
const mutationScales = 16

type pointVariation struct {
	p        *population
	mutation float64
	parent   []float64 // the first of the child being made
}

func (v *pointVariation) Copy(dst, src []float64) []float64 {
	v.parent = src
	return append(dst[:0], src...)
}

// Cross puts the child between its parents or somewhat beyond: either coordinate
// by coordinate, or along the line through them, which can follow a slanting valley.
func (v *pointVariation) Cross(r *rng.Rand, dst, a, b []float64) []float64 {
	v.parent = a
	onLine, share := r.IntN(2) == 0, 3*r.Float64()-1
	for i, x := range a {
		if !onLine {
			share = 2*r.Float64() - 0.5
		}
		dst[i] = x + share*(b[i]-x)
	}
	return dst
}

func (v *pointVariation) Mutate(r *rng.Rand, dst []float64) []float64 {
	for i, x := range dst {
		if r.Float64() < v.mutation {
			x += math.Ldexp(v.p.s.Side[i]*(2*r.Float64()-1), -r.IntN(mutationScales))
		}
		dst[i] = v.p.keepInside(i, x, v.parent[i])
	}
	return dst
}
