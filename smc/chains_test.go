package smc_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/model"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/smc"
)

// columns are draws by parameter, chain and step.
type columns [][][]float64

func (c columns) Dim() int                { return len(c) }
func (c columns) Param(i int) [][]float64 { return c[i] }

func TestFromChains(t *testing.T) {
	// A normal whose scale is a gamma variable. The target is finite beyond the
	// chains' bounds too, where it must not be counted.
	target := montecarlo.TargetFunc(func(x []float64) float64 {
		scale := math.Abs(x[1])
		return -500 + logNormal(x[0], 2, scale) + 4*math.Log(scale) - scale
	})
	bounds := montecarlo.Box{Lower: []float64{math.Inf(-1), 0}, Upper: []float64{math.Inf(1), math.Inf(1)}}
	chains, err := mcmc.Run(t.Context(), target, []float64{0, 1}, mcmc.Options{Bounds: bounds, Draws: 1000})
	require.NoError(t, err)
	res, err := smc.FromChains(t.Context(), target, chains, smc.Options{MaxEvals: 20_000, Draws: 1000})
	require.NoError(t, err)
	assertEvidence(t, -500+math.Log(24), res, 1e-3)

	withConstant := montecarlo.TargetFunc(func(x []float64) float64 { return target(x) + 500 })
	res, err = smc.FromChains(t.Context(), withConstant, chains, smc.Options{MaxEvals: 2000})
	require.NoError(t, err)
	assertEvidence(t, math.Log(24), res, 0.02)

	_, err = smc.FromChains(t.Context(), montecarlo.TargetFunc(func(x []float64) float64 { return -x[0] * x[0] }), chains, smc.Options{})
	assert.ErrorIs(t, err, montecarlo.ErrInvalid)
	assert.ErrorContains(t, err, "not the density")
}

// A normal observation with a half-normal mean has a skew-normal density.
func TestFromChainsOfAModel(t *testing.T) {
	const y = 0.7
	m, err := model.New(func(s *model.Scope) {
		mean := s.Scalar("mean", model.Positive, ad.HalfNormal(1))
		s.Report("again", mean)
		s.Observe([]float64{y}, ad.Normal(mean, 1))
	})
	require.NoError(t, err)
	chains, err := m.Sample(t.Context(), mcmc.Options{Draws: 300})
	require.NoError(t, err)
	_, err = smc.FromChains(t.Context(), m, chains, smc.Options{})
	require.ErrorContains(t, err, "Untransformed")

	res, err := smc.FromChains(t.Context(), m, chains.Untransformed(), smc.Options{MaxEvals: 10_000, Draws: 100})
	require.NoError(t, err)
	assertEvidence(t, logNormal(y, 0, math.Sqrt2)+math.Log(math.Erfc(-y/2)), res, 2e-3)
}

// Each chain is stuck in a mode of its own, so they give the modes equal weights.
func TestChainsThatDidNotMix(t *testing.T) {
	r, chains := rng.New(2), make([][]float64, 2)
	for range 500 {
		chains[0], chains[1] = append(chains[0], -10+r.NormFloat64()), append(chains[1], 10+r.NormFloat64())
	}
	target := montecarlo.TargetFunc(func(x []float64) float64 { return max(logNormal(x[0], -10, 1), math.Log(9)+logNormal(x[0], 10, 1)) })
	res, err := smc.FromChains(t.Context(), target, columns{chains}, smc.Options{MaxEvals: 10_000})
	require.NoError(t, err)
	assertEvidence(t, math.Log(10), res, 1e-3)
	require.Len(t, res.Modes, 2)
	assert.InDelta(t, 0.9, res.Modes[0].Weight.Value, 5*res.Modes[0].Weight.StdErr)
}

func TestChainsThatAreRefused(t *testing.T) {
	good, flat := make([]float64, 100), montecarlo.TargetFunc(func([]float64) float64 { return 0 })
	rng.New(0).FillNorm(good)
	for cause, chains := range map[string]smc.Chains{
		"nil":               (*mcmc.Result)(nil),
		"0 parameters":      &mcmc.Result{},
		"3 draws":           columns{{good[:3]}},
		"different lengths": columns{{good}, {good[1:]}},
		"not finite":        columns{{append(good[:99:99], math.NaN())}},
		"in every draw":     columns{{good}, {make([]float64, 100)}},
	} {
		_, err := smc.FromChains(t.Context(), flat, chains, smc.Options{})
		assert.ErrorIs(t, err, montecarlo.ErrInvalid, cause)
		assert.ErrorContains(t, err, cause)
	}
	_, err := smc.FromChains(t.Context(), montecarlo.TargetFunc(func([]float64) float64 { return math.Inf(-1) }), columns{{good}}, smc.Options{})
	assert.ErrorContains(t, err, "-Inf at 100 of 100")
}
