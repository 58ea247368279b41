package local

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/optimize/internal/searchtest"
)

func TestLBFGSIsFrugal(t *testing.T) {
	for _, c := range []struct {
		name         string
		f            func([]float64) float64
		lower, upper float64
		start        []float64
		least        float64
		evals        int64
	}{
		{"booth", testfunc.Booth, -10, 10, []float64{-7, 8}, 0, 20},
		{"rosenbrock", testfunc.Rosenbrock, -10, 10, []float64{-1.2, 1}, 0, 160},
		// On the face x = 0.5 the least value is (1 − x)².
		{"rosenbrock on a face", testfunc.Rosenbrock, -2, 0.5, []float64{-1.2, 0.5}, 0.25, 160},
	} {
		target := c.least + 1e-9
		s := searchtest.New(t, c.f, montecarlo.Cube(2, c.lower, c.upper), search.Rules{MaxEvals: 1000, Target: &target})
		NewLBFGS(s).Run(c.start, s.Eval(c.start), 0.1)
		assert.Equal(t, search.StopTarget, s.Stop, c.name)
		assert.LessOrEqual(t, s.Evals, c.evals, c.name)
	}
}

func TestCoordinateSearchSolvesASeparableFunction(t *testing.T) {
	const dim = 5
	s := searchtest.New(t, testfunc.Shifted(dim, testfunc.Rastrigin), montecarlo.Cube(dim, -5, 5), search.Rules{MaxEvals: 1000})
	s.Begin(make([]float64, dim))
	for i := range dim {
		NewCoordinateSearch(s).Axis(i, 128, 1)
	}
	assert.Less(t, s.Best, 0.5, "every other minimum is above 0.99")
}
