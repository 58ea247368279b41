package sample_test

import (
	"math"
	"testing"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/sample"
	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmat"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestWishart(t *testing.T) {
	v := mat.NewVecDense(3, []float64{1, -2, 0.3})
	for _, nu := range []float64{2.5, 7} {
		w := must(sample.NewWishart(nu, cov3))
		points := drawPoints(w, 1, scaled(10_000))
		// Every quadratic form of a draw is a scaled χ² variate.
		forms := mapped(points, func(x []float64) float64 { return mat.Inner(v, mat.NewDense(3, 3, x), v) / mat.Inner(v, cov3, v) })
		stattest.KS(t, "quadratic form", forms, distuv.ChiSquared{K: nu}.CDF)
		stattest.Mean(t, "entry", column(points, 2), nu*cov3.At(0, 2))
		want, _ := distmat.NewWishart(cov3, nu, nil)
		for _, x := range points[:10] {
			assert.InDelta(t, want.LogProbSym(mat.NewSymDense(3, x)), w.LogProb(x), 1e-8)
		}
		assert.Equal(t, math.Inf(-1), w.LogProb([]float64{1, 2, 0, 2, 1, 0, 0, 0, 1}), "indefinite")
		assert.Equal(t, math.Inf(-1), w.LogProb([]float64{1, 0.5, 0, 0, 1, 0, 0, 0, 1}), "not symmetric")
	}
	for _, err := range []error{
		errorOf(sample.NewWishart(2, cov3)), errorOf(sample.NewWishart(math.NaN(), cov3)), errorOf(sample.NewWishart(3, nil)),
		errorOf(sample.NewWishart(3, pairCorrelation(1))), errorOf(sample.NewWishart(3, pairCorrelation(math.NaN()))),
	} {
		assert.ErrorIs(t, err, montecarlo.ErrInvalid)
	}
}

func TestLKJ(t *testing.T) {
	for _, eta := range []float64{0.3, 1, 5} {
		const n = 4
		points := drawPoints(must(sample.NewLKJ(n, eta)), 1, scaled(10_000))
		// Each correlation is a beta variate on (−1, 1), as the paper shows.
		marginal := distuv.Beta{Alpha: eta - 1 + n/2, Beta: eta - 1 + n/2}
		for _, i := range []int{1, 3, 2*n + 3} {
			stattest.KS(t, "correlation", column(points, i), func(c float64) float64 { return marginal.CDF((1 + c) / 2) })
		}
		pair := distuv.Beta{Alpha: eta, Beta: eta}
		assert.InDelta(t, pair.LogProb(0.7)-math.Ln2, must(sample.NewLKJ(2, eta)).LogProb([]float64{1, 0.4, 0.4, 1}), 1e-13)
	}
	// The paper gives the volumes of the sets of correlation matrices.
	flat := must(sample.NewLKJ(4, 1))
	points := drawPoints(flat, 2, scaled(10_000))
	assert.InDelta(t, -math.Log(32*math.Pi*math.Pi/27), flat.LogProb(points[0]), 1e-13)
	assert.InDelta(t, -math.Log(math.Pi*math.Pi/2), must(sample.NewLKJ(3, 1)).LogProb(corr3.RawSymmetric().Data), 1e-13)
	peaked := must(sample.NewLKJ(4, 2.5))
	stattest.Mean(t, "total probability", mapped(points, func(x []float64) float64 { return math.Exp(peaked.LogProb(x) - flat.LogProb(x)) }), 1)

	assert.Equal(t, math.Inf(-1), must(sample.NewLKJ(3, 1)).LogProb(cov3.RawSymmetric().Data))
	assert.LessOrEqual(t, floats.Norm(drawPoints(must(sample.NewLKJ(5, 1e-300)), 1, 1)[0], math.Inf(1)), 1.0)
	assert.ErrorIs(t, errorOf(sample.NewLKJ(0, 1)), montecarlo.ErrInvalid)
	assert.ErrorIs(t, errorOf(sample.NewLKJ(2, 0)), montecarlo.ErrInvalid)
}
