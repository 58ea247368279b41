package optimize

import (
	"cmp"

	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/population"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// ParticleSwarm flies particles that are drawn to the best point that each has
// seen and to the best that its neighbours have (Kennedy and Eberhart 1995).
// The defaults are Clerc and Kennedy's (2002), on a ring.
type ParticleSwarm struct {
	// Population is at least 3. Zero means 20 and 2 more a coordinate, up to 50.
	Population int
	// Inertia is the share of its velocity that a particle keeps, at most 1.
	// Zero means 0.7298.
	Inertia float64
	// Cognitive and Social are the pulls of the particle's own best point and of
	// its neighbours', at most 4. Zero means 1.49618.
	Cognitive, Social float64
	// Global makes every particle a neighbour of every other, not of two. The
	// swarm then settles sooner, and more often in the wrong place.
	Global bool
}

func (m ParticleSwarm) newSolver(s *search.Search) (search.Solver, error) {
	n, err := population.Size(s, "ParticleSwarm.Population", m.Population, min(20+2*s.Dim, 50), 3)
	if err := cmp.Or(err,
		field.Between("ParticleSwarm.Inertia", m.Inertia, 0, 1),
		field.Between("ParticleSwarm.Cognitive", m.Cognitive, 0, 4),
		field.Between("ParticleSwarm.Social", m.Social, 0, 4)); err != nil {
		return nil, err
	}
	const inertia, pull = 0.7298, 1.49618
	m.Population, m.Inertia, m.Cognitive, m.Social = n, cmp.Or(m.Inertia, inertia), cmp.Or(m.Cognitive, pull), cmp.Or(m.Social, pull)
	return population.ParticleSwarm(m).Solver(s), nil
}
