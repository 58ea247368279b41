package model_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/model"
)

// These are the likelihoods that docs/ad.md spells out, against gonum's
// distributions and closed forms.

// checkLikelihood compares each observation's probability with want, which is
// given the draw.
func checkLikelihood(t *testing.T, f func(*model.Scope), want func(draw []float64, i int) float64) {
	t.Helper()
	m := mustNew(t, f)
	stattest.Property(t, func(t *rapid.T) {
		u := randomPoint(t, m)
		require.NoError(t, mcmc.CheckGradient(m, u))
		draw, terms := drawAt(m, u), make([]float64, m.Observations())
		m.LogLikelihood(terms, draw)
		require.NotEmpty(t, terms)
		for i, term := range terms {
			p := want(draw, i)
			require.InDelta(t, p, math.Exp(term), 1e-10*p+1e-15, "observation %d", i)
		}
	})
}

var predictor = []float64{-1, 0.3, 0.5, 1}

func TestCensoredRegression(t *testing.T) {
	a, b := []float64{0, 0.5, 1, 0.2}, []float64{0.4, 0.9, math.Inf(1), 1.1}
	checkLikelihood(t, func(s *model.Scope) {
		shape, slope := s.Scalar("shape", model.Interval(0.5, 2), ad.Flat()), s.Scalar("slope", model.Real, ad.Normal(0, 1))
		d := ad.Weibull(shape, ad.Data(predictor).Scale(slope).Exp())
		upper := ad.LogCDFs(b, d)
		s.AddLikelihood(upper.Add(ad.LogCDFs(a, d).Sub(upper).Map(ad.Log1mExp)))
		s.AddLikelihood(ad.LogProbs([]float64{1, 1, 1, 1}, d).Sub(ad.LogSurvivals(0.5, d)))
	}, func(draw []float64, i int) float64 {
		d := distuv.Weibull{K: draw[0], Lambda: math.Exp(draw[1] * predictor[i%4])}
		if i >= 4 {
			return d.Prob(1) / d.Survival(0.5)
		}
		return d.Survival(a[i]) - d.Survival(b[i])
	})
}

func TestOrdinalRegression(t *testing.T) {
	category := []int{0, 2, 1, 3}
	lowest, highest := ad.Data([]float64{math.Inf(-1)}), ad.Data([]float64{math.Inf(1)})
	checkLikelihood(t, func(s *model.Scope) {
		cuts := s.Vector("cuts", 3, model.Ordered, ad.Normal(0, 3))
		d := ad.Logistic(ad.Data(predictor).Scale(s.Scalar("slope", model.Real, ad.Normal(0, 1))), 1)
		a, b := ad.Concat(lowest, cuts).Index(category), ad.Concat(cuts, highest).Index(category)
		upper := ad.LogCDFs(b, d)
		s.AddLikelihood(upper.Add(ad.LogCDFs(a, d).Sub(upper).Map(ad.Log1mExp)))
	}, func(draw []float64, i int) float64 {
		edges := []float64{math.Inf(-1), draw[0], draw[1], draw[2], math.Inf(1)}
		below := func(k int) float64 { return 1 / (1 + math.Exp(draw[3]*predictor[i]-edges[k])) }
		return below(category[i]+1) - below(category[i])
	})
}

func TestMultinomialRegression(t *testing.T) {
	rows, category := [][]float64{{1, -1}, {1, 0.3}, {1, 2}, {1, 0}}, []int{2, 0, 1, 2}
	x := ad.DataMatrix(rows)
	checkLikelihood(t, func(s *model.Scope) {
		logits := x.Mul(s.Vector("beta", 6, model.Real, ad.Normal(0, 1)).Reshape(2, 3))
		s.AddLikelihood(ad.Tabulate(len(rows), func(i int) ad.Var { return logits.Row(i).LogSoftmax().At(category[i]) }))
	}, func(draw []float64, i int) float64 {
		weight := func(k int) float64 { return math.Exp(rows[i][0]*draw[2*k] + rows[i][1]*draw[2*k+1]) }
		return weight(category[i]) / (weight(0) + weight(1) + weight(2))
	})
}

func TestCorrelatedObservations(t *testing.T) {
	rows := [][]float64{{0.1, -0.4, 0.2}, {0.5, 0.3, -0.1}}
	y := ad.DataMatrix(rows).T()
	checkLikelihood(t, func(s *model.Scope) {
		sd := s.Vector("sd", 3, model.Positive, ad.HalfNormal(1))
		l := s.CholeskyCorr("L", 3, ad.LKJCholesky(2))
		s.ReportVector("corr", l.Mul(l.T()).Vec())
		s.AddLikelihood(ad.LogProbs(y, ad.MultiNormal(0, l.ScaleRows(sd))))
	}, func(draw []float64, i int) float64 {
		cov := mat.NewSymDense(3, nil)
		for k, corr := range draw[len(draw)-9:] {
			cov.SetSym(k/3, k%3, corr*draw[k/3]*draw[k%3])
		}
		d, _ := distmv.NewNormal(make([]float64, 3), cov, nil)
		return d.Prob(rows[i])
	})
}
