package mcmc_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mathext"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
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

// briefly returns options under which a method gives some hundreds of effective draws
// of one or two parameters.
func briefly(m mcmc.Method, box montecarlo.Box) mcmc.Options {
	opt := mcmc.Options{Method: m, Bounds: box, Chains: 2, Warmup: 400, Draws: 1000 * effort(), Thin: 2}
	if _, many := m.(mcmc.Ensemble); many {
		opt.Chains, opt.Draws = 1, opt.Draws/2
	}
	return opt
}

func beta(a, b float64) montecarlo.GradFunc {
	return func(grad, x []float64) float64 {
		grad[0] = (a-1)/x[0] - (b-1)/(1-x[0])
		return (a-1)*math.Log(x[0]) + (b-1)*math.Log(1-x[0])
	}
}

func TestMassThatRoundsOntoABound(t *testing.T) {
	eachMethod(t, func(t *testing.T, m mcmc.Method) {
		r := must(mcmc.Run(t.Context(), beta(0.05, 0.05), []float64{0.5}, briefly(m, montecarlo.Cube(1, 0, 1))))
		assertMean(t, r, "mean", 0.5, func(x []float64) float64 { return x[0] })
		assertMean(t, r, "mass at 1", mathext.RegIncBeta(0.05, 0.05, 1e-13), func(x []float64) float64 { return indicator(1-x[0] < 1e-13) })
		assert.False(t, r.Warnings().Has(mcmc.WarnGradient) || r.Warnings().Has(mcmc.WarnRounding), r.Warnings())
	})
	// Half of Gamma(0.001) is below the least float, and 63% below 1e-200.
	gamma := montecarlo.TargetFunc(func(x []float64) float64 { return -0.999*math.Log(x[0]) - x[0] })
	r := must(mcmc.Run(t.Context(), gamma, []float64{1}, briefly(nil, montecarlo.Cube(1, 0, math.Inf(1)))))
	assertMean(t, r, "mass at 0", math.Pow(1e-200, 0.001)/math.Gamma(1.001), func(x []float64) float64 { return indicator(x[0] < 1e-200) })
}

func TestRoundingThatCannotBeMendedGetsAWarning(t *testing.T) {
	for name, c := range map[string]struct {
		target montecarlo.TargetFunc
		start  float64
		box    montecarlo.Box
	}{
		"improper": {beta(1, 0).LogProb, 0.5, montecarlo.Cube(1, 0, 1)},
		"no power": {func(x []float64) float64 { return -math.Log(1-x[0]) - 1.5*math.Log(1-math.Log(1-x[0])) }, 0.5, montecarlo.Cube(1, 0, 1)},
		"offset":   {func(x []float64) float64 { return -(x[0] - 1e16) * (x[0] - 1e16) / 2 }, 1e16, montecarlo.Box{}},
	} {
		r := must(mcmc.Run(t.Context(), c.target, []float64{c.start}, briefly(nil, c.box)))
		assert.True(t, r.Warnings().Has(mcmc.WarnRounding), "%s\n%v", name, r)
	}
}

func TestFarLimits(t *testing.T) {
	target := testfunc.MarkovNormal(2, 0, 1, 1).Target
	box := montecarlo.Box{Lower: []float64{-2e16, -1e300}, Upper: []float64{2e16, math.Inf(1)}}
	eachMethod(t, func(t *testing.T, m mcmc.Method) {
		r := must(mcmc.Run(t.Context(), target, origin, briefly(m, box)))
		assertNormal(t, r, 0, 1, 1)
		assertNormal(t, r, 1, -2, 1)
		assert.Equal(t, box, r.Bounds())
	})
}

func TestAStartOnALimit(t *testing.T) {
	target := montecarlo.GradFunc(func(grad, x []float64) float64 { grad[0], grad[1] = -5, 1e9; return -5*x[0] + 1e9*(x[1]-1) })
	eachMethod(t, func(t *testing.T, m mcmc.Method) {
		r := must(mcmc.Run(t.Context(), target, []float64{0, 1}, briefly(m, montecarlo.Cube(2, 0, 1))))
		assertMean(t, r, "mean", 0.2-1/math.Expm1(5), func(x []float64) float64 { return x[0] })
		assertMean(t, r, "gap", 1e-9, func(x []float64) float64 { return 1 - x[1] })
	})
}

func vonMises(kappa, mode float64) montecarlo.GradFunc {
	return func(grad, x []float64) float64 {
		sin, cos := math.Sincos(x[0] - mode)
		grad[0] = -kappa * sin
		return kappa * cos
	}
}

var circle = montecarlo.Cube(1, 0, 2*math.Pi)

func TestPeriodicParameters(t *testing.T) {
	eachMethod(t, func(t *testing.T, m mcmc.Method) {
		if _, mixture := m.(*mcmc.Metropolis); mixture {
			m = mcmc.Metropolis{Proposal: mcmc.StudentT{}}
		}
		// The mean cosines are I₁(κ)/I₀(κ), from SciPy. The starts are opposite the mode.
		for kappa, cosine := range map[float64]float64{0: 0, 2: 0.697774657964, 25: 0.979791453491} {
			opt := briefly(m, circle)
			opt.Periodic = []int{0}
			r := must(mcmc.Run(t.Context(), vonMises(kappa, 0.05), []float64{-3.1}, opt))
			assertMean(t, r, "sine", cosine*math.Sin(0.05), func(x []float64) float64 { return math.Sin(x[0]) })
			assertMean(t, r, "cosine", cosine*math.Cos(0.05), func(x []float64) float64 { return math.Cos(x[0]) })
			assertMean(t, r, "twice the angle", (1-2*cosine/max(kappa, 1))*min(kappa, 1), func(x []float64) float64 { return math.Cos(2 * (x[0] - 0.05)) })
			assert.Equal(t, 1.0, slices.Min(r.Derive(func(x []float64) float64 { return indicator(circle.Contains(x)) })[0]))
			assert.InDeltaSlice(t, r.Derive(vonMises(kappa, 0.05).LogProb)[0], r.LogProb()[0], 1e-9)
			if s := r.Summary()[0]; kappa > 2 {
				stattest.Near(t, "circular mean", s.Mean.Value, 0.05, s.Mean.StdErr)
			}
			assert.Equal(t, []int{0}, r.Periodic())
		}
	})
}

func TestAnAngleWithPlainBoundsGetsAWarning(t *testing.T) {
	eachMethod(t, func(t *testing.T, m mcmc.Method) {
		opt := briefly(m, circle)
		opt.Chains = 1
		r := must(mcmc.Run(t.Context(), vonMises(400, 0.02), []float64{0.1}, opt))
		if slices.Max(slices.Concat(r.Param(0)...)) < 1 { // or else it found the other end
			assert.True(t, r.Warnings().Has(mcmc.WarnPeriodic))
		}
	})
	assert.True(t, must(mcmc.Run(t.Context(), vonMises(25, 0.05), []float64{0.3}, mcmc.Options{Bounds: circle})).Warnings().Has(mcmc.WarnPeriodic))
	for _, harmless := range []montecarlo.GradFunc{vonMises(0, 0), vonMises(25, 3), vonMises(0.5, 1)} {
		assert.False(t, must(mcmc.Run(t.Context(), harmless, []float64{3}, briefly(nil, circle))).Warnings().Has(mcmc.WarnPeriodic))
	}
}

// An interval of one second in Unix time holds some millions of floats, and one of a
// millisecond too few to fit a power.
func TestMassOnTheBoundOfANarrowInterval(t *testing.T) {
	const lower, shape = 1e9, 0.1
	run := func(upper float64) *mcmc.Result {
		target := montecarlo.GradFunc(func(grad, x []float64) float64 {
			grad[0] = (1 - shape) / (upper - x[0])
			return (shape - 1) * math.Log(upper-x[0])
		})
		return must(mcmc.Run(t.Context(), target, []float64{(lower + upper) / 2}, briefly(nil, montecarlo.Cube(1, lower, upper))))
	}
	r := run(lower + 1)
	assertMean(t, r, "mean", 1/(1+shape), func(x []float64) float64 { return x[0] - lower })
	assert.False(t, r.Warnings().Has(mcmc.WarnGradient) || r.Warnings().Has(mcmc.WarnRounding), r.Warnings())
	assert.True(t, run(lower+0.001).Warnings().Has(mcmc.WarnRounding))
}

func TestRoundingIsNotTakenForAWrongGradient(t *testing.T) {
	const mean = 1e12
	target := montecarlo.GradFunc(func(grad, x []float64) float64 {
		grad[0] = mean - x[0]
		return -grad[0] * grad[0] / 2
	})
	for _, box := range []montecarlo.Box{{}, montecarlo.Cube(1, -1e30, 1e30)} {
		r := must(mcmc.Run(t.Context(), target, []float64{mean}, mcmc.Options{Bounds: box, Chains: 16, Warmup: 100, Draws: 10}))
		assert.False(t, r.Warnings().Has(mcmc.WarnGradient), box)
	}
}
