package optimize

import (
	"cmp"

	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/population"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// Genetic is a genetic algorithm on real vectors: parents are chosen by
// tournament, blended (Eshelman and Schaffer 1993) and mutated by steps of every
// order of size (Mühlenbein and Schlierkamp-Voosen 1993), and the best few
// survive. For genomes of other kinds, see [Evolve].
type Genetic struct {
	// Population is at least 4. Zero means 40 and 2 more a coordinate, up to 200,
	// or as many as Elite and Tournament need.
	Population int
	// Elite is the number of the best members that survive a generation if they
	// are better than its worst children. Zero means a tenth, and at least one.
	Elite int
	// Tournament is the number of members that compete to be a parent. Zero means 3.
	Tournament int
	// Crossover is the chance that a child has two parents. Zero means 0.9.
	Crossover float64
	// Mutation is the chance that a coordinate of a child mutates. Zero means
	// that one does in every other child, on average.
	Mutation float64
}

func (m Genetic) newSolver(s *search.Search) (search.Solver, error) {
	n, err := population.Size(s, "Genetic.Population", m.Population, min(40+2*s.Dim, 200), 4)
	if least := max(m.Elite+1, m.Tournament); m.Population == 0 && least > n {
		n, err = population.Size(s, "the population that Genetic.Elite and Genetic.Tournament need", least, 0, 4)
	}
	if err := cmp.Or(err,
		field.Between("Genetic.Elite", m.Elite, 0, n-1),
		field.Between("Genetic.Tournament", m.Tournament, 0, n),
		field.Between("Genetic.Crossover", m.Crossover, 0, 1),
		field.Between("Genetic.Mutation", m.Mutation, 0, 1)); err != nil {
		return nil, err
	}
	rules := population.Genetic{Population: n, Elite: cmp.Or(m.Elite, max(n/10, 1)), Tournament: cmp.Or(m.Tournament, 3), Crossover: cmp.Or(m.Crossover, 0.9)}
	return rules.Solver(s, cmp.Or(m.Mutation, 0.5/float64(s.Dim))), nil
}
