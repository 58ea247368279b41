package mcplot_test

import (
	"context"
	"io"
	"log"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/mcplot"
	"github.com/montecarlo/montecarlo/rng"
)

// fromStan has one divergence, and energies whose E-BFMI is 3/5.
func fromStan() *mcmc.Result {
	const file = "lp__,divergent__,energy__,a,b\n0,0,1,1.5,2.5\n0,1,2,2.5,1.5\n0,0,3,3.5,0.5\n0,0,4,4.5,7.5\n"
	return must(mcmc.ReadStanCSV([]io.Reader{strings.NewReader(file), strings.NewReader(file)}, mcmc.ReadOptions{}))
}

type selfNamed struct{ mcplot.Params }

func (selfNamed) ParamName(int) string { return "its own" }

func TestPosteriorPictures(t *testing.T) {
	res := fromStan()
	marked := must(mcplot.CornerWith(res, mcplot.CornerOptions{Truth: map[string]float64{"a": 100}, Divergences: true, ByChain: true}))
	for want, f := range map[string]*mcplot.Figure{
		"lowest E-BFMI 0.60":       must(mcplot.Energy(res)),
		"25.0% below, 50.0% above": must(mcplot.Predictive(res, 2.5, 0)),
		"b":                        must(mcplot.Forest(res)),
		"its own":                  must(mcplot.Forest(selfNamed{mcplot.Params{{Chains: res.Param(0)}}})),
		"divergent":                marked,
		"chain 2":                  marked,
		"true value":               must(mcplot.CornerWith(res, mcplot.CornerOptions{Truth: map[string]float64{"a": 1, "b": 2}}, 1)),
	} {
		assert.Contains(t, texts(t, encode(t, f, "posterior", "svg")), want)
	}
	assert.Greater(t, marked.Plots[1][0].X.Max, 100.0)
	assert.Equal(t, marked.Plots[0][0].X.Max, marked.Plots[1][0].X.Max)
	assert.Less(t, must(mcplot.Predictive(res, -50, 0)).Plots[0][0].X.Min, -50.0)
}

func TestPosteriorRefusals(t *testing.T) {
	res := fromStan()
	for _, err := range []error{
		errOf(mcplot.Energy(nil)), errOf(mcplot.Energy(chains())), errOf(mcplot.Forest(nil)), errOf(mcplot.Predictive(res, 1)),
		errOf(mcplot.CornerWith(res, mcplot.CornerOptions{Truth: map[string]float64{"c": 1}})),
		errOf(mcplot.CornerWith(mcplot.Params{{Chains: res.Param(0)}}, mcplot.CornerOptions{Divergences: true})),
	} {
		assert.ErrorIs(t, err, montecarlo.ErrInvalid)
	}
	assert.ErrorIs(t, errOf(mcplot.Predictive(res, 1, math.NaN())), montecarlo.ErrNotFinite)
	assert.ErrorIs(t, errOf(mcplot.CornerWith(res, mcplot.CornerOptions{Truth: map[string]float64{"a": math.NaN()}})), montecarlo.ErrNotFinite)
}

func ExampleCornerWith() {
	show(mcplot.CornerWith(chains(), mcplot.CornerOptions{Truth: map[string]float64{"μ": 0, "σ": 0}, ByChain: true}))
	// Output: σ against μ
}

func ExampleForest() {
	show(mcplot.Forest(chains()))
	// Output: against value
}

func ExampleEnergy() {
	show(mcplot.Energy(fromStan()))
	// Output: density against energy
}

func ExamplePredictive() {
	replicated, err := chains().Generate(context.Background(), []string{"next"},
		func(r *rng.Rand, dst, x []float64) { dst[0] = x[0] + r.NormFloat64() }, mcmc.GenerateOptions{})
	if err != nil {
		log.Fatal(err)
	}
	show(mcplot.Predictive(replicated, 1.7))
	// Output: against next
}
