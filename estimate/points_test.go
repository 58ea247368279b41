package estimate_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
)

func TestEvenPointsAreCloserAndCover(t *testing.T) {
	const runs = 60
	f := func(x []float64) float64 { return math.Exp(0.3*x[0] + 0.2*x[1] + 0.1*x[2]) }
	want, randomError := math.Exp(0.07), math.Exp(0.07)*math.Sqrt(math.Expm1(0.14)/2100)
	for points, gain := range map[estimate.Points]float64{estimate.SobolPoints: 5, estimate.LatinHypercube: 3} {
		squares := 0.0
		assertAtLeast(t, string(points), coverage(runs, want, func(seed uint64) (lo, hi float64) {
			r := must(estimate.Propagate(t.Context(), f, normals(3), estimate.Options{MaxEvals: 2100, Points: points, Seed: seed}))
			assert.True(t, 2100*15/16 <= r.Evals && r.Evals <= 2100 && int(r.Evals) == len(r.Draws))
			squares += (r.Mean.Value - want) * (r.Mean.Value - want)
			return r.Mean.Interval(0.95)
		}), 0.95, runs)
		assert.Less(t, math.Sqrt(squares/runs), randomError/gain, points)

		r := must(estimate.Propagate(t.Context(), f, normals(3), estimate.Options{RelTol: 3e-4, Points: points}))
		assert.Equal(t, montecarlo.StopTolerance, r.Stop)
		assert.Less(t, r.Evals, int64(200_000), "random points need 1.7 million")
		near(t, "mean", r.Mean, want)
		near(t, "median", r.Quantile(0.5), 1)
	}
}

// Nearly always, every set of 64 points has the same number beyond this step.
func TestEvenPointsKeepAnErrorAtAStep(t *testing.T) {
	step := func(x []float64) float64 { return math.Copysign(1, x[0]-0.002) }
	r := must(estimate.Propagate(t.Context(), step, normals(1), estimate.Options{MaxEvals: 1024, Points: estimate.SobolPoints}))
	near(t, "mean", r.Mean, -math.Erf(0.002/math.Sqrt2))
}

func TestEvenPointsRefuse(t *testing.T) {
	sobol := estimate.Options{Points: estimate.SobolPoints}
	assert.ErrorContains(t, errOf(estimate.Propagate(t.Context(), mean, onlyDraws{normals(1)}, sobol)), "quantile function")
	assert.ErrorContains(t, errOf(estimate.Propagate(t.Context(), mean, normals(21202), sobol)), "21201")
	assert.ErrorContains(t, errOf(estimate.Propagate(t.Context(), mean, normals(1), estimate.Options{Points: "Halton"})), "Halton")
	sobol.MaxEvals = 15
	assert.ErrorContains(t, errOf(estimate.Propagate(t.Context(), mean, normals(1), sobol)), "MaxEvals")
}
