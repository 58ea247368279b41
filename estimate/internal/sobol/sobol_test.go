package sobol

import (
	"testing"

	"github.com/montecarlo/montecarlo/estimate/internal/chaos"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/rng"
)

// Each of two uniform factors causes 3/7 of their product's variance alone.
func TestAWrongPolynomialCausesNoBias(t *testing.T) {
	const replicates = 200
	r := rng.New(1)
	points, other := make([]float64, 200), make([]float64, 100)
	r.FillFloat64(points)
	for i := range other {
		other[i] = points[2*i]*points[2*i]*points[2*i+1] - 0.2
	}
	for _, g := range []*chaos.Expansion{new(chaos.Expansion), chaos.Fit(points, other, make([]chaos.Family, 2), func() bool { return false })} {
		e, sums, p := NewEstimator(g, 2), make([]float64, replicates*Width(2)), make([]float64, 4)
		for trial := range 200 * replicates {
			r.FillFloat64(p)
			e.Add(sums[trial%replicates*Width(2):], p, []float64{p[2] * p[1], p[0] * p[3], p[0] * p[1], p[2] * p[3]})
		}
		s := Summarize(sums, 2)
		stattest.Near(t, "mean", s.Mean.Value, 0.25, s.Mean.StdErr)
		stattest.Near(t, "variance", s.Variance.Value, 7.0/144, s.Variance.StdErr)
		for i := range 2 {
			stattest.Near(t, "first", s.First[i].Value, 3.0/7, s.First[i].StdErr)
			stattest.Near(t, "total", s.Total[i].Value, 4.0/7, s.Total[i].StdErr)
		}
	}
}
