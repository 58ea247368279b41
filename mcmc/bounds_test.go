package mcmc_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/mcmc"
)

// Folded on the logit scale, a walk would cover only half of [0, 10], and the
// chains would agree about it.
func TestReflectAndBoundsCannotShareAParameter(t *testing.T) {
	fold := mcmc.Reflect{Box: montecarlo.Cube(1, 0, 10)}
	run := func(m mcmc.Method) error {
		_, err := mcmc.Run(t.Context(), montecarlo.TargetFunc(func([]float64) float64 { return 0 }), []float64{6, 6}, mcmc.Options{
			Method: m, Warmup: 10, Draws: 10,
			Bounds: montecarlo.Box{Lower: []float64{math.Inf(-1), 0}, Upper: []float64{math.Inf(1), 10}},
		})
		return err
	}
	for _, m := range []mcmc.Method{
		mcmc.Metropolis{Proposal: &mcmc.Reflect{Box: montecarlo.Cube(2, 0, 10)}},
		&mcmc.Gibbs{Blocks: []mcmc.Block{{Params: []int{0}}, {Params: []int{1}, Proposal: mcmc.Mixture{Proposals: []montecarlo.Proposal{fold}}}}},
	} {
		err := run(m)
		require.ErrorIs(t, err, montecarlo.ErrInvalid)
		require.ErrorContains(t, err, "parameter 1")
	}
	require.NoError(t, run(mcmc.Gibbs{Blocks: []mcmc.Block{{Params: []int{0}, Proposal: fold}, {Params: []int{1}}}}))
}
