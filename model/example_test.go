package model_test

import (
	"context"
	"fmt"
	"log"

	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/model"
)

// A coin came up heads 13 times in 18. The exact posterior mean is 14/20.
func Example() {
	heads := []float64{13}
	m, err := model.New(func(s *model.Scope) {
		p := s.Scalar("p", model.Interval(0, 1), ad.Beta(1, 1))
		s.Observe(heads, ad.Binomial(18, p))
	})
	if err != nil {
		log.Fatal(err)
	}
	result, err := m.Sample(context.Background(), mcmc.Options{})
	if err != nil {
		log.Fatal(err)
	}
	s := result.Summary()[0]
	fmt.Printf("%s is about %.1f\n", s.Name, s.Mean.Value)
	// Output: p is about 0.7
}

// A bivariate normal distribution with an unknown covariance.
func ExampleScope_CholeskyCorr() {
	pairs := []float64{1.1, 0.9, -0.4, -0.7, 0.2, 0.5} // one pair after another
	m, err := model.New(func(s *model.Scope) {
		sd := s.Vector("sd", 2, model.Positive, ad.HalfNormal(1))
		l := s.CholeskyCorr("L", 2, ad.LKJCholesky(2))
		s.Report("correlation", l.Row(0).Dot(l.Row(1)))
		s.Observe(pairs, ad.MultiNormal(0, l.ScaleRows(sd)))
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Names())
	// Output: [sd[1] sd[2] L[2,1] L[2,2] correlation]
}

// A mixture of two normal distributions. Ordering the means labels the components.
func ExampleScope_AddLikelihood() {
	y := []float64{-2.1, -1.9, 2}
	m, err := model.NewAt(map[string][]float64{"mu": {-2, 2}}, func(s *model.Scope) {
		mu := s.Vector("mu", 2, model.Ordered, ad.Normal(0, 5))
		logWeights := s.Vector("weight", 2, model.Simplex, ad.Dirichlet(2)).Log()
		component := func(k int) ad.Vec { return ad.LogProbs(y, ad.Normal(mu.At(k), 1)).Shift(logWeights.At(k)) }
		s.AddLikelihood(component(0).LogAddExp(component(1)))
	})
	if err != nil {
		log.Fatal(err)
	}
	draw, terms := make([]float64, len(m.Names())), make([]float64, m.Observations())
	m.Constrain(draw, m.Start())
	m.LogLikelihood(terms, draw)
	fmt.Printf("%.2f %.2f\n", m.Lookup(draw, "mu"), terms)
	// Output: [-2.00 2.00] [-1.62 -1.62 -1.61]
}
