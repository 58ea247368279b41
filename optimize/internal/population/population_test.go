package population

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/optimize/internal/searchtest"
	"github.com/montecarlo/montecarlo/rng"
)

func TestCMAESFold(t *testing.T) {
	e := NewCMAES(searchtest.New(t, testfunc.Rosenbrock, montecarlo.Cube(1, 2, 5), search.Rules{}))
	const h = 1e-3
	into := func(v float64) float64 { return fold(v, 2, 5, foldMargin*3) }
	for v := -20.0; v < 20; v += h {
		x := into(v)
		require.True(t, 2 <= x && x <= 5, "fold(%v) = %v", v, x)
		require.InDelta(t, x, into(e.unfold(0, x)), 1e-12)
		bend := (into(v+h) - 2*x + into(v-h)) / (h * h)
		require.Less(t, math.Abs(bend), 1.01/(2*foldMargin*3), "a kink at %v", v)
	}
}

// The covariance should become proportional to the inverse Hessian.
func TestCMAESLearnsTheShapeOfAnEllipse(t *testing.T) {
	s := searchtest.New(t, func(x []float64) float64 {
		u, v := x[0]+x[1], x[0]-x[1]
		return u*u + 1e4*v*v
	}, montecarlo.Cube(2, -5, 5), search.Rules{MaxEvals: 3000})
	e := NewCMAES(s)
	for e.Begin([]float64{1, 2}, 20, UsualSigma); s.Best > 1e-20 && !s.Over(); {
		e.Step()
	}
	along, across := e.cov[0]+2*e.cov[1]+e.cov[3], e.cov[0]-2*e.cov[1]+e.cov[3]
	assert.InDelta(t, 4, math.Log10(along/across), 1)
}

func TestSolversFindTheBottomOfABowl(t *testing.T) {
	for name, solver := range map[string]func(*search.Search) search.Solver{
		"differential":  DifferentialEvolution{Population: 20}.Solver,
		"swarm":         ParticleSwarm{Population: 20, Inertia: 0.7, Cognitive: 1.5, Social: 1.5}.Solver,
		"genetic":       func(s *search.Search) search.Solver { return Genetic{20, 2, 3, 0.9}.Solver(s, 0.25) },
		"bees":          func(s *search.Search) search.Solver { return NewBeeColony(s, 10, 40) },
		"cross-entropy": func(s *search.Search) search.Solver { return NewCrossEntropy(s, 50, 8, 0.7) },
	} {
		s := searchtest.New(t, testfunc.Booth, montecarlo.Cube(2, -10, 10), search.Rules{MaxEvals: 10_000})
		searchtest.Finish(s, solver(s))
		assert.Less(t, s.Best, 1e-6, name)
	}
}

func TestGeneticSurvivors(t *testing.T) {
	for elite, want := range map[int][]string{
		1: {"a", "y", "x", "w"}, // the best parent displaces the worst child
		4: {"a", "b", "w", "x"}, // x ties with its parent c, and the best of the rest survive
	} {
		gen := newGeneration(nil, []string{"a", "b", "c", "d"}, []string{"w", "x", "y", "z"})
		gen.values, gen.trialValues = []float64{1, 3, 5, 7}, []float64{2, 5, 6, 8}
		rank(gen.ranked, gen.values)
		g := newBreeding(Genetic{Population: 4, Elite: elite}, &gen, nil)
		g.parents[1] = [2]int{2, 2}
		g.tell()
		assert.ElementsMatch(t, want, gen.members)
	}
}

func TestModMatchesTheStandardLibrary(t *testing.T) {
	r := rng.New(1)
	for range 10_000 {
		y := math.Exp(5 * r.NormFloat64())
		whole := y * float64(1+r.IntN(1000))
		for _, x := range []float64{y * math.Exp(20*r.NormFloat64()), whole, math.Nextafter(whole, 0)} {
			require.Equal(t, math.Mod(x, y), mod(x, y), "%v mod %v", x, y)
		}
	}
}
