package mcmc_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
)

// withNoise multiplies the target by log-normal noise of mean 1. Its spread depends
// on the point, so a chain that asked twice for a value would be biased.
func withNoise(target montecarlo.Target, spread float64) mcmc.NoisyFunc {
	return func(r *rng.Rand, x []float64) float64 {
		s := spread * (1 + math.Tanh(x[0]-1)/3)
		return target.LogProb(x) + s*r.NormFloat64() - s*s/2
	}
}

func TestNoisyTargetsAreSampledExactly(t *testing.T) {
	eachMethod(t, func(t *testing.T, m mcmc.Method) {
		noisy, seen := withNoise(storedTarget, 1.2), map[[2]float64]float64{}
		opt := briefly(m, montecarlo.Box{})
		opt.Thin, opt.Warmup = 5, 1000
		r, err := mcmc.Run(t.Context(), mcmc.NoisyFunc(func(r *rng.Rand, x []float64) float64 {
			if _, again := seen[[2]float64(x)]; again && !slices.Equal(x, origin) {
				t.Fatalf("%v was evaluated twice", x)
			}
			seen[[2]float64(x)] = noisy(r, x)
			return seen[[2]float64(x)]
		}), origin, opt)
		switch m.(type) {
		case mcmc.NUTS, mcmc.HMC, mcmc.MALA, mcmc.Slice:
			require.ErrorIs(t, err, montecarlo.ErrInvalid)
			return
		}
		require.NoError(t, err)
		assertNormal(t, r, 0, 1, 1)
		assertNormal(t, r, 1, -2, 2)
		assert.Equal(t, r.Derive(func(x []float64) float64 { return seen[[2]float64(x)] }), r.LogProb())
	})
}

// With this much noise, no move is accepted as often as tuning would like.
func TestNoiseDoesNotShrinkTheProposal(t *testing.T) {
	skipIfShort(t)
	p := testfunc.MarkovNormal(3, 0.9, 1e-2, 1e2)
	r := fromZeros(t, withNoise(p.Target, 1.8), 3, mcmc.Options{Draws: 3000, Thin: 10})
	assert.Greater(t, efficiency(r), 5.0, r)
	assertNormal(t, r, 2, p.Reference[2].Mean, p.Reference[2].SD)
}

func ExampleNoisyFunc() {
	// The datum 3 is θ plus two standard normal errors. Under a flat prior, θ is
	// N(3, 2); but here the first error is integrated out by simulation.
	likelihood := mcmc.NoisyFunc(func(r *rng.Rand, theta []float64) float64 {
		const particles = 10
		sum := 0.0
		for range particles {
			e := 3 - theta[0] - r.NormFloat64()
			sum += math.Exp(-e * e / 2)
		}
		return math.Log(sum / particles)
	})
	result, err := mcmc.Run(context.Background(), likelihood, []float64{0}, mcmc.Options{Workers: 4})
	if err != nil {
		log.Fatal(err)
	}
	s := result.Summary()[0]
	fmt.Printf("mean %.0f, variance %.0f\n", s.Mean.Value, s.StdDev*s.StdDev)
	// Output: mean 3, variance 2
}
