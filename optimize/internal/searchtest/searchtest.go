// Package searchtest sets up searches for the tests of solvers.
package searchtest

import (
	"testing"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// New returns a search of the box with one worker.
func New(t testing.TB, f func([]float64) float64, box montecarlo.Box, rules search.Rules) *search.Search {
	t.Helper()
	return Of(t, search.Problem{F: f}, box, rules)
}

// Of is New for a whole problem.
func Of(t testing.TB, problem search.Problem, box montecarlo.Box, rules search.Rules) *search.Search {
	t.Helper()
	pool, err := run.NewPool(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(pool.Close)
	space, err := search.NewSpace(box, nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	return search.New(pool, space, problem, rules, 0)
}

// Finish steps the solver until the search is over.
func Finish(s *search.Search, solver search.Solver) {
	for !s.Over() {
		solver.Step()
	}
}
