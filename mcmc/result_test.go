package mcmc_test

import (
	"encoding/json"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/jobtest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
)

func TestResultsGoThroughJSON(t *testing.T) {
	for _, opt := range []mcmc.Options{{Draws: 50, Thin: 2}, {MaxEvals: 100}, {Method: mcmc.Tempering{}, Warmup: 20, Draws: 20}} {
		r := must(mcmc.Run(t.Context(), standardNormal, origin, opt))
		back := jobtest.Encodes(t, *r)
		require.NotEmpty(t, back.Warnings())
		assert.Equal(t, r.String(), back.String())
		assert.Empty(t, back.Param(1))
		jobtest.Encodes(t, r.Summary()[0])
		jobtest.Encodes(t, r.Chains[0])
	}
	data := must(json.Marshal(must(mcmc.Run(t.Context(), standardNormal, origin, mcmc.Options{}))))
	assert.Less(t, len(data), 3000)
	for _, key := range []string{`"Names":["x[1]"`, `"Chains":[{"Acceptance":0.`, `"Evals":`, `"Stop":"budget used"`, `"Mean":{"Value":`} {
		assert.Contains(t, string(data), key)
	}
}

func TestZeroValues(t *testing.T) {
	var r mcmc.Result
	assert.Contains(t, r.String(), "no chains")
	assert.Zero(t, r.Dim()+r.Draws()+len(r.Summary())+len(r.Warnings())+len(r.Param(0))+len(r.LogProb())+len(r.Derive(nil))+len(r.Transitions()))
	require.NoError(t, r.WriteCSV(io.Discard))
	var c mcmc.Chain
	assert.Empty(t, slices.Collect(c.All()))
	assert.True(t, math.IsNaN(c.LogProb()))
	assert.Zero(t, c.Evals()+c.Stats().Divergences+int64(len(c.Warnings())))
	var f mcmc.FiniteChain
	assert.False(t, f.Irreducible() || f.InDetailedBalance(nil))
	assert.Zero(t, f.Period(0)+len(slices.Collect(f.Walk(rng.New(1), 0, 5))))
	for _, err := range []error{
		errorOf(r.Continue(t.Context(), mcmc.Options{})), errorOf(r.SelectChains(1)), errorOf(r.Transform([]string{"a"}, nil)),
		c.Err(), errorOf(f.Stationary()), errorOf(f.After(nil, 1)),
	} {
		assert.ErrorIs(t, err, montecarlo.ErrInvalid)
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestTransformFollowsContinue(t *testing.T) {
	sum := func(r *mcmc.Result) *mcmc.Result {
		r = must(r.Transform([]string{"a", "b", "c"}, func(dst, x []float64) { dst[0], dst[1], dst[2] = x[0], x[1], 1 }))
		return must(r.Transform([]string{"sum"}, func(dst, x []float64) { dst[0] = x[0] + x[1] + x[2] }))
	}
	whole := must(mcmc.Run(t.Context(), standardNormal, origin, mcmc.Options{Warmup: 50, Draws: 30}))
	first := must(mcmc.Run(t.Context(), standardNormal, origin, mcmc.Options{Warmup: 50, Draws: 10, MaxStored: 1000}))
	longer := must(sum(first).Continue(t.Context(), mcmc.Options{Draws: 20}))
	assert.Equal(t, bitsOf(sum(whole)), bitsOf(longer))
	assert.Equal(t, whole.Derive(func(x []float64) float64 { return x[0] + x[1] + 1 }), longer.Param(0))
	assert.Equal(t, whole.Transitions(), longer.Transitions())
	require.ErrorContains(t, errorOf(first.Continue(t.Context(), mcmc.Options{})), "continued before")
	require.ErrorContains(t, errorOf(first.Transform(make([]string, 30), func(_, _ []float64) {})), "MaxStored")
	assert.ErrorContains(t, errorOf(first.Transform([]string{"a", "a"}, func(_, _ []float64) {})), "Names[1]")
}

func TestTransitionsAddUpToTheChainsStats(t *testing.T) {
	opt := mcmc.Options{Method: mcmc.NUTS{StepSize: 0.8}, Chains: 1, Warmup: 10, Draws: 1}
	first := must(mcmc.Run(t.Context(), testfunc.Funnel(2).Target, origin, opt))
	r := must(first.Continue(t.Context(), mcmc.Options{Draws: 999}))
	var acceptance, depth, leapfrogs, divergences float64
	var energies []float64
	for _, step := range r.Transitions()[0] {
		acceptance, depth, divergences = acceptance+step.Acceptance, depth+float64(step.TreeDepth), divergences+indicator(step.Divergent)
		leapfrogs, energies = leapfrogs+float64(step.Leapfrogs), append(energies, step.Energy)
		require.Equal(t, 0.8, step.StepSize)
	}
	c := r.Chains[0]
	assert.Positive(t, divergences)
	assert.InDeltaSlice(t, []float64{c.Acceptance, c.TreeDepth, float64(c.Divergences), c.EBFMI, float64(r.Evals - first.Evals)},
		[]float64{acceptance / 1000, depth / 1000, divergences, mcmc.EBFMI(energies), leapfrogs - float64(r.Transitions()[0][0].Leapfrogs)}, 1e-6)
	opt.Method = mcmc.Slice{}
	assert.Nil(t, must(mcmc.Run(t.Context(), standardNormal, origin, opt)).Transitions())
}

func TestAWarningNamesTheStrayChain(t *testing.T) {
	for drop, want := range map[float64]string{400: "of chain 3 is at least 400 below", 0: "chain 3 alone disagrees about x[1]"} {
		target := montecarlo.TargetFunc(func(x []float64) float64 { return max(-x[0]*x[0]/2, -drop-(x[0]-99)*(x[0]-99)/2) })
		r := must(mcmc.Run(t.Context(), target, nil, mcmc.Options{Method: mcmc.Metropolis{}, Draws: 3000, Starts: [][]float64{{0}, {1}, {99}, {2}}}))
		assert.Contains(t, r.String(), want)
		assert.Equal(t, r.Param(0)[2], must(r.SelectChains(3, 1)).Param(0)[0])
		for _, numbers := range [][]int{nil, {0}, {5}, {1, 1}} {
			assert.ErrorIs(t, errorOf(r.SelectChains(numbers...)), montecarlo.ErrInvalid)
		}
	}
}

// scribbling appends to its arguments, and overwrites x.
func scribbling(grad, x []float64) float64 {
	logp := standardNormal(grad, x)
	_, _ = append(x, 0, 0), append(grad, 0, 0)
	x[0] = math.Exp(x[0])
	return logp
}

// scribblingProposal does the same.
type scribblingProposal struct{}

func (scribblingProposal) Propose(r *rng.Rand, dst, x []float64) float64 {
	mcmc.Gaussian{}.Propose(r, dst, x)
	x[0] = append(dst, 7)[0] + 1
	return 0
}

func TestFunctionsThatWriteToTheirArgumentsDoNoHarm(t *testing.T) {
	run := func(target montecarlo.GradFunc, m mcmc.Method, box montecarlo.Box) string {
		return bitsOf(must(mcmc.Run(t.Context(), target, origin, mcmc.Options{Method: m, Bounds: box, Chains: 2, Warmup: 60, Draws: 30})))
	}
	eachMethod(t, func(t *testing.T, m mcmc.Method) {
		for _, box := range []montecarlo.Box{{}, montecarlo.Cube(2, -3, 4)} {
			assert.Equal(t, run(standardNormal, m, box), run(scribbling, m, box))
		}
	})
	blocks := func(p montecarlo.Proposal, spoil float64) mcmc.Gibbs {
		draw := func(r *rng.Rand, dst, x []float64) { dst[0], x[0] = r.NormFloat64(), x[0]+spoil }
		return mcmc.Gibbs{Blocks: []mcmc.Block{{Params: []int{0}, Proposal: p}, {Params: []int{1}, Draw: draw}}}
	}
	assert.Equal(t, run(standardNormal, blocks(mcmc.Gaussian{}, 0), montecarlo.Box{}), run(scribbling, blocks(scribblingProposal{}, 1), montecarlo.Box{}))
	assert.NoError(t, mcmc.CheckGradient(montecarlo.GradFunc(scribbling), []float64{1, 2}))
}
