package population

import (
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// ParticleSwarm has the fields of package optimize's, with its defaults filled in.
type ParticleSwarm struct {
	Population        int
	Inertia           float64
	Cognitive, Social float64
	Global            bool
}

// Solver returns the method at work on s.
func (m ParticleSwarm) Solver(s *search.Search) search.Solver {
	p := newPopulation(s, m.Population)
	p.method = &swarm{ParticleSwarm: m, population: p, velocities: search.NewPoints(m.Population, s.Dim)}
	return p
}

// In a swarm the trials are the particles, and the members their best points.
type swarm struct {
	ParticleSwarm
	*population
	velocities [][]float64
}

func (w *swarm) begin() {
	for k, x := range w.members {
		copy(w.trials[k], x)
		for i, v := range x {
			w.velocities[k][i] = (w.s.At(i, w.s.Rand.Float64()) - v) / 2
		}
	}
}

func (w *swarm) ask() {
	r := &w.s.Rand
	for k, x := range w.trials {
		own, leader, velocity := w.members[k], w.members[w.leader(k)], w.velocities[k]
		for i, from := range x {
			v := w.Inertia*velocity[i] + w.Cognitive*r.Float64()*(own[i]-from) + w.Social*r.Float64()*(leader[i]-from)
			x[i] = w.keepInside(i, from+v, from)
			velocity[i] = x[i] - from
		}
	}
}

func (w *swarm) leader(k int) int {
	if w.Global {
		return w.ranked[0]
	}
	n, best := len(w.members), k
	for _, i := range [...]int{(k + 1) % n, (k + n - 1) % n} {
		if w.values[i] < w.values[best] {
			best = i
		}
	}
	return best
}

func (w *swarm) tell() {
	for k, y := range w.trialValues {
		if y <= w.values[k] {
			w.replace(k, k)
		}
	}
}

func (w *swarm) Code(c *checkpoint.Codec) {
	search.CodeRows(c, w.trials...)
	search.CodeRows(c, w.velocities...)
}
