package model_test

import (
	"testing"

	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/model"
)

// In a model as small as Rubin's eight schools, the time goes to the fixed cost of
// each declaration and density.
func BenchmarkSchools(b *testing.B) {
	y, sigma := []float64{28, 8, -3, 7, -1, 1, 18, 12}, []float64{15, 10, 16, 11, 9, 11, 10, 18}
	m := mustNew(b, func(s *model.Scope) {
		eta := s.Vector("eta", len(y), model.Real, ad.Normal(0, 1))
		mu := s.Scalar("mu", model.Real, ad.Normal(0, 5))
		tau := s.Scalar("tau", model.Positive, ad.HalfCauchy(5))
		s.Observe(y, ad.Normal(eta.Affine(mu, tau), sigma))
	})
	grad, u := make([]float64, m.Dim()), []float64{0.1, -0.2, 0.3, 0.4, -0.5, 0.6, 0.7, -0.8, 0.9, 0.2}
	for b.Loop() {
		m.LogProbGrad(grad, u)
	}
}
