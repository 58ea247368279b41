package population

import (
	"slices"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// NewBeeColony returns a colony of n sources, each abandoned after limit failures.
func NewBeeColony(s *search.Search, n, limit int) search.Solver {
	p := newPopulation(s, n)
	p.method = &colony{population: p, limit: limit, failures: make([]int, n), visited: make([]int, n)}
	return p
}

type colony struct {
	*population
	limit     int
	onlookers bool  // they go next
	failures  []int // by source
	visited   []int // the source of each trial
	scout     int   // the trial that is a scout's, or -1
}

func (b *colony) begin() {
	clear(b.failures)
	b.onlookers = false
}

func (b *colony) ask() {
	s, r := b.s, &b.s.Rand
	for k, trial := range b.trials {
		source := k
		if b.onlookers {
			source = b.tournament(2)
		}
		b.visited[k] = source
		copy(trial, b.members[source])
		i := r.IntN(s.Dim)
		v := trial[i]
		trial[i] = b.keepInside(i, v+(2*r.Float64()-1)*(v-b.members[b.other(source)][i]), v)
	}
	b.scout = -1
	if most := slices.Max(b.failures); !b.onlookers && most >= b.limit {
		b.scout = slices.Index(b.failures, most)
		s.Uniform(r, b.trials[b.scout])
	}
}

func (b *colony) tell() {
	for k, source := range b.visited {
		if k == b.scout || b.trialValues[k] < b.values[source] {
			b.replace(source, k)
			b.failures[source] = 0
		} else if b.failures[source] < b.limit {
			b.failures[source]++
		}
	}
	b.onlookers = !b.onlookers
}

func (b *colony) Code(c *checkpoint.Codec) {
	c.Bool(&b.onlookers)
	for i := range b.failures {
		c.Int(&b.failures[i], 0, b.limit)
	}
}
