// Package population holds the methods that evaluate a generation at a time.
package population

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/rng"
)

var infinity = math.Inf(1)

const (
	// maxCells bounds the numbers in a population that the user asks for.
	maxCells   = 1 << 24
	maxMembers = 1 << 20
	// minGenerations is how many the budget must allow when a method chooses its size.
	minGenerations = 20
	// A population starts again when it has not improved for so many generations:
	// any population, and one whose values are all alike.
	maxIdleGenerations = 300
	maxFlatGenerations = 10
	// maxHalvings bounds the rounds of drawing infeasible members to a feasible one.
	maxHalvings = 60
)

// Size returns the size that the user gave in the named field, or else the usual
// one, cut down to suit the budget.
func Size(s *search.Search, name string, given, usual, least int) (int, error) {
	dim := max(s.Dim, 1)
	if given == 0 {
		return max(int(min(int64(min(usual, search.DefaultCells/dim)), s.Limit/minGenerations)), least), nil
	}
	if most := min(maxCells/dim, maxMembers); given < least || given > most {
		return 0, field.Bad(name, given, fmt.Sprintf("0, or %d to %d in %d dimensions", least, most, dim))
	}
	return given, nil
}

// A method proposes a generation of trials, and is told their values.
type method interface {
	// begin is called when the members are new.
	begin()
	// ask fills in the trials.
	ask()
	// tell updates the members from the trials and their values.
	tell()
	Code(c *checkpoint.Codec)
}

// A generation is the members of a population, and the trials that may replace them.
type generation[G any] struct {
	members, trials     []G
	values, trialValues []float64
	ranked              []int // the members, best first
	rand                *rng.Rand
}

func newGeneration[G any](r *rng.Rand, members, trials []G) generation[G] {
	n := len(members)
	return generation[G]{members: members, trials: trials, values: make([]float64, n), trialValues: make([]float64, n), ranked: make([]int, n), rand: r}
}

// tournament returns the best of n members drawn at random. Going by rank
// makes a method indifferent to the function's scale.
func (g *generation[G]) tournament(n int) int {
	place := len(g.ranked)
	for range n {
		place = min(place, g.rand.IntN(len(g.ranked)))
	}
	return g.ranked[place]
}

// A population is the loop that the methods on points share. It starts from a
// Latin hypercube, evaluates each generation in parallel, and starts again when
// the members have come together or have long stopped improving.
type population struct {
	generation[[]float64]
	s      *search.Search
	method method

	seedings int64
	seeded   bool
	lowest   float64 // since seeding
	idle     int
}

func newPopulation(s *search.Search, n int) *population {
	return &population{s: s, generation: newGeneration(&s.Rand, search.NewPoints(n, s.Dim), search.NewPoints(n, s.Dim))}
}

func (p *population) Step() {
	if !p.seeded {
		p.seed()
		return
	}
	p.method.ask()
	p.s.EvalAll(p.trialValues, p.trials)
	p.method.tell()
	rank(p.ranked, p.values)
	if p.idle++; p.values[p.ranked[0]] < p.lowest {
		p.lowest, p.idle = p.values[p.ranked[0]], 0
	}
	p.seeded = p.idle < maxIdleGenerations && !p.collapsed()
}

func (p *population) seed() {
	s, first := p.s, 0
	s.Latin(&s.Rand, p.members)
	if p.seedings == 0 && s.Start != nil && s.Feasible() {
		copy(p.members[0], s.BestX)
		p.values[0], first = s.Best, 1
	}
	s.EvalAll(p.values[first:], p.members[first:])
	rank(p.ranked, p.values)
	p.gather()
	p.seedings++
	p.lowest, p.idle = p.values[p.ranked[0]], 0
	p.seeded = p.lowest < infinity
	p.method.begin()
}

// gather draws infeasible members towards a feasible point until a quarter of
// them are feasible. They would have no other way to find a small feasible set.
func (p *population) gather() {
	s, n := p.s, len(p.members)
	for round := 0; round < maxHalvings && p.values[p.ranked[n/4]] == infinity && s.Feasible() && !s.Over(); round++ {
		goal := s.BestX
		if p.values[p.ranked[0]] < infinity {
			goal = p.members[p.ranked[0]]
		}
		outside := p.ranked[slices.IndexFunc(p.ranked, func(k int) bool { return p.values[k] == infinity }):]
		for j, k := range outside {
			for i, v := range p.members[k] {
				p.trials[j][i] = v/2 + goal[i]/2
			}
		}
		s.EvalAll(p.trialValues[:len(outside)], p.trials[:len(outside)])
		for j, k := range outside {
			p.replace(k, j)
		}
		rank(p.ranked, p.values)
	}
}

// collapsed reports whether the members differ by no more than rounding. Equal
// values alone may be a plateau, which is given a few generations.
func (p *population) collapsed() bool {
	best, worst := p.ranked[0], p.ranked[len(p.ranked)-1]
	if p.idle >= maxFlatGenerations && search.Indistinct(p.values[best], p.values[worst]) {
		return true
	}
	return !slices.ContainsFunc(p.members, func(x []float64) bool { return p.s.Apart(p.members[best], x) })
}

// replace makes trial k member i.
func (p *population) replace(i, k int) {
	copy(p.members[i], p.trials[k])
	p.values[i] = p.trialValues[k]
}

// other returns a member that is none of the given ones.
func (p *population) other(not ...int) int {
	for {
		if i := p.s.Rand.IntN(len(p.members)); !slices.Contains(not, i) {
			return i
		}
	}
}

// keepInside returns v, a value for coordinate i, or if that is outside the box
// the point halfway from the parent's value to the face. Clipping instead would
// pile the members up on the face, and they could never leave it.
func (p *population) keepInside(i int, v, parent float64) float64 {
	switch s := p.s; {
	case v < s.Lower[i]:
		return parent/2 + s.Lower[i]/2
	case v > s.Upper[i]:
		return parent/2 + s.Upper[i]/2
	}
	return v
}

func (p *population) Code(c *checkpoint.Codec) {
	c.Int64(&p.seedings)
	if c.Bool(&p.seeded); !p.seeded {
		return
	}
	c.Int(&p.idle, 0, maxIdleGenerations)
	c.Float(&p.lowest)
	c.Floats(p.values)
	search.CodeRows(c, p.members...)
	rank(p.ranked, p.values)
	p.method.Code(c)
}

// rank fills order with the indices of values, lowest value first.
func rank(order []int, values []float64) {
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int {
		switch a, b := values[i], values[j]; {
		case a < b:
			return -1
		case a > b:
			return 1
		}
		return cmp.Compare(i, j)
	})
}
