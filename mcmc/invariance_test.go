package mcmc_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

// skewedPair is a target that is skewed, correlated and bounded, and yet has
// closed forms: x ~ Gamma(3, scale ½) and y | x ~ N(x, 1).
func skewedPair(grad, v []float64) float64 {
	x, e := v[0], v[1]-v[0]
	if x <= 0 {
		return math.Inf(-1)
	}
	grad[0], grad[1] = 2/x-2+e, -e
	return 2*math.Log(x) - 2*x - e*e/2
}

var (
	positiveX = montecarlo.Box{Lower: []float64{0, math.Inf(-1)}, Upper: []float64{math.Inf(1), math.Inf(1)}}
	gammaOfX  = must(sample.NewGamma(3, 0.5))
)

// checkInvariance runs the method on skewedPair, and compares the means of several
// functions of the draws with their exact values.
//
// Chains begin at exact draws and are independent, so the standard errors come
// from the spread between chains, and owe nothing to the package's diagnostics.
func checkInvariance(t *testing.T, report stattest.T, opt mcmc.Options) {
	const chains = 50
	r := rng.New(7)
	for range chains {
		x := gammaOfX.Sample(r)
		opt.Starts = append(opt.Starts, []float64{x, x + r.NormFloat64()})
	}
	opt.Warmup, opt.Draws = 150, opt.Draws*effort()
	result, err := mcmc.Run(t.Context(), montecarlo.GradFunc(skewedPair), nil, opt)
	require.NoError(t, err)
	assert.Greater(t, result.Chains[0].Acceptance, 0.02, "a chain that stands still is invariant too")

	uniformX := func(v []float64) float64 { return 1 - math.Exp(-2*v[0])*(1+2*v[0]+2*v[0]*v[0]) }
	uniformY := func(v []float64) float64 { return distuv.UnitNormal.CDF(v[1] - v[0]) }
	for _, c := range []struct {
		what string
		f    func(v []float64) float64
		want float64
	}{
		{"location of x", uniformX, 0.5},
		{"location of y", uniformY, 0.5},
		{"spread of x", func(v []float64) float64 { return math.Abs(uniformX(v) - 0.5) }, 0.25},
		{"spread of y", func(v []float64) float64 { return math.Abs(uniformY(v) - 0.5) }, 0.25},
		{"dependence", func(v []float64) float64 { return (uniformX(v) - 0.5) * (uniformY(v) - 0.5) }, 0},
	} {
		values, means := result.Derive(c.f), make([]float64, chains)
		walkers := len(values) / chains
		for k, chain := range values {
			for _, v := range chain {
				means[k/walkers] += v / float64(walkers*len(chain))
			}
		}
		stattest.Mean(report, c.what, means, c.want)
	}
}

func drawY(r *rng.Rand, dst, v []float64) { dst[0] = v[0] + r.NormFloat64() }

func TestEveryMethodLeavesItsTargetInvariant(t *testing.T) {
	cases := map[string]mcmc.Method{
		"RandomWalkOnly": mcmc.AdaptiveMetropolis{RandomWalkOnly: true},
		"Custom":         mcmc.Custom{New: newHitAndRun},
		"NUTS, coarse":   mcmc.NUTS{StepSize: 0.7},
		"NUTS, shallow":  mcmc.NUTS{MaxDepth: 2, Metric: mcmc.MetricDense},
		"HMC, fixed":     mcmc.HMC{StepSize: 0.5, Steps: 3},
		"MALA, fixed":    mcmc.MALA{StepSize: 0.8, Metric: mcmc.MetricDiagonal},
		"Slice, narrow":  mcmc.Slice{Width: 0.7, MaxSteps: 3},
		"stretch":        mcmc.Ensemble{Walkers: 4, Move: mcmc.MoveStretch},
		"differential":   mcmc.Ensemble{Walkers: 5, Move: mcmc.MoveDifferential},
		"Gibbs, exact":   mcmc.Gibbs{Blocks: []mcmc.Block{{Params: []int{1}, Draw: drawY}, {Params: []int{0}, Proposal: mcmc.AR1{Rho: 0.5}}}},
		"Gibbs, overlap": mcmc.Gibbs{Blocks: []mcmc.Block{{Params: []int{1, 0}}, {Params: []int{1}, Draw: drawY}}},
	}
	for name, m := range methods {
		cases[name] = m
	}
	if testing.Short() {
		cases = map[string]mcmc.Method{"Metropolis": mcmc.Metropolis{}}
	}
	for name, m := range cases {
		for _, bounds := range []montecarlo.Box{{}, positiveX} {
			opt := mcmc.Options{Method: m, Bounds: bounds, Draws: 300}
			if _, many := m.(mcmc.Ensemble); many {
				opt.Draws = 100
			}
			t.Run(fmt.Sprint(name, ", bounds ", bounds.Dim()), func(t *testing.T) { checkInvariance(t, t, opt) })
		}
	}
}

func TestEveryProposalLeavesItsTargetInvariant(t *testing.T) {
	skipIfShort(t)
	for name, p := range planarProposals() {
		t.Run(name, func(t *testing.T) {
			checkInvariance(t, t, mcmc.Options{Method: mcmc.Metropolis{Proposal: p}, Draws: 300, Thin: 3})
			if name != "Independence" && name != "AR1" && name != "gonum" {
				checkInvariance(t, t, mcmc.Options{Method: mcmc.Metropolis{Proposal: p, TargetAcceptance: 0.3}, Draws: 300})
			}
		})
	}
}

// misreported multiplies a proposal's log Hastings factor.
type misreported struct {
	montecarlo.Proposal
	by float64
}

func (m misreported) Propose(r *rng.Rand, dst, x []float64) float64 {
	return m.by * m.Proposal.Propose(r, dst, x)
}

// drifting embeds a Gaussian, and must not be mistaken for one.
type drifting struct{ mcmc.Gaussian }

func (d drifting) Propose(r *rng.Rand, dst, x []float64) float64 {
	d.Gaussian.Propose(r, dst, x)
	dst[1] += 0.1
	return 0
}

func TestWrongHastingsFactorsFailTheHarness(t *testing.T) {
	skipIfShort(t)
	all := planarProposals()
	for name, p := range map[string]montecarlo.Proposal{
		"left out":        misreported{all["Variable"], 0},
		"upside down":     misreported{all["Independence"], -1},
		"a fifth too low": misreported{all["AR1"], 0.8},
		"hidden drift":    drifting{},
	} {
		var recorder stattest.Recorder
		checkInvariance(t, &recorder, mcmc.Options{Method: mcmc.Metropolis{Proposal: p}, Draws: 300, Thin: 3})
		assert.True(t, recorder.Failed, name)
	}
}
