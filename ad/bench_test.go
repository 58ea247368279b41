package ad_test

import (
	"testing"

	"github.com/montecarlo/montecarlo/ad"
)

// BenchmarkScalar reports the time of one scalar operation, forward and back.
func BenchmarkScalar(b *testing.B) {
	const n = 100
	x, grad := make([]float64, n), make([]float64, n)
	for i := range x {
		x[i] = 0.9 + float64(i)/1000
	}
	for _, m := range []struct {
		name string
		ops  int
		f    func(x []ad.Var) ad.Var
	}{
		{"Rosenbrock", 8 * (n - 1), func(x []ad.Var) (sum ad.Var) {
			for i := range n - 1 {
				u, v := x[i+1].Sub(x[i].Mul(x[i])), ad.Const(1).Sub(x[i])
				sum = sum.Add(u.Mul(u).Mul(ad.Const(100))).Add(v.Mul(v))
			}
			return sum
		}},
		{"Chain", 10 * n, func(x []ad.Var) (y ad.Var) {
			for i := range 5 * n {
				y = y.Mul(x[0]).Add(x[i%n])
			}
			return y
		}},
	} {
		b.Run(m.name, func(b *testing.B) {
			target := ad.Target(m.f)
			for b.Loop() {
				target.LogProbGrad(grad, x)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*m.ops), "ns/operation")
		})
	}
}
