package estimate_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

// Made-up samples, on which SciPy 1.10 and R's boot 1.3 were run for the
// reference values in these tests.
var (
	xs = []float64{1.0, 1.23, 0.83, 0.54, 0.73, 0.5, 1.04, 2.56, 0.71, 0.65, 1.41, 1.28, 1.08, 0.52, 0.98, 1.63, 0.39, 0.73, 0.26, 0.41}
	ys = []float64{-0.49, 0.82, -0.22, 0.62, 0.69, 0.27, -0.93, 1.67, 0.53, 0.6, 0.06, 0.69, 0.18, -0.15, 1.53, 0.74, 0.29, 1.2, -0.2, 0.25}
	zs = []float64{1.59, 1.55, 0.72, 1.56, 3.37, 0.59, 2.5, 1.6, 1.02, 4.95, 2.36, 0.73, 1.56, 2.11, 1.33, 2.25}
)

type pair struct{ x, y float64 }

func zip(x, y []float64) []pair {
	pairs := make([]pair, len(x))
	for i := range pairs {
		pairs[i] = pair{x[i], y[i]}
	}
	return pairs
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func draws(seed uint64, n int, f func(*rng.Rand) float64) []float64 {
	r := rng.NewStream(seed, 1<<40)
	x := make([]float64, n)
	for i := range x {
		x[i] = f(r)
	}
	return x
}

func mapped(x []float64, f func(float64) float64) []float64 {
	x = slices.Clone(x)
	for i, v := range x {
		x[i] = f(v)
	}
	return x
}

// autoregressive returns a stationary series with mean 0.
func autoregressive(seed uint64, n int, phi float64) []float64 {
	x := draws(seed, n, (*rng.Rand).NormFloat64)
	x[0] /= math.Sqrt(1 - phi*phi)
	for i := 1; i < n; i++ {
		x[i] += phi * x[i-1]
	}
	return x
}

func mean(x []float64) float64 {
	sum := 0.0
	for _, v := range x {
		sum += v
	}
	return sum / float64(len(x))
}

func meanAndError(x []float64) (float64, float64) {
	m, squares, n := mean(x), 0.0, float64(len(x))
	for _, v := range x {
		squares += (v - m) * (v - m)
	}
	return m, math.Sqrt(squares / (n - 1) / n)
}

// median sorts its argument.
func median(x []float64) float64 {
	slices.Sort(x)
	return (x[(len(x)-1)/2] + x[len(x)/2]) / 2
}

func correlation(pairs []pair) float64 {
	var x, y, xx, yy, xy float64
	for _, p := range pairs {
		x, y, xx, yy, xy = x+p.x, y+p.y, xx+p.x*p.x, yy+p.y*p.y, xy+p.x*p.y
	}
	n := float64(len(pairs))
	return (n*xy - x*y) / math.Sqrt((n*xx-x*x)*(n*yy-y*y))
}

func difference(a, b []float64) float64 { return mean(a) - mean(b) }

// fitSigma fits a normal distribution whose mean is known to be 0.
func fitSigma(x []float64) distuv.Normal {
	squares := 0.0
	for _, v := range x {
		squares += v * v
	}
	return distuv.Normal{Sigma: math.Sqrt(squares / float64(len(x)))}
}

func normalInput(mu float64) montecarlo.Sampler {
	return must(sample.NewIndependent(must(sample.NewNormal(mu, 1))))
}

func normals(dim int) sample.Independent {
	return must(sample.NewIndependent(slices.Repeat([]sample.Continuous{must(sample.NewNormal(0, 1))}, dim)...))
}

// onlyDraws hides all of a distribution but its draws.
type onlyDraws struct{ montecarlo.Sampler }

// onlyDensity hides a distribution's quantiles. Rare would not trust an embedded LogProb.
type onlyDensity struct{ law montecarlo.Distribution }

func (d onlyDensity) Dim() int                          { return d.law.Dim() }
func (d onlyDensity) Sample(r *rng.Rand, dst []float64) { d.law.Sample(r, dst) }
func (d onlyDensity) LogProb(x []float64) float64       { return d.law.LogProb(x) }

type saysIndependent onlyDraws

func (saysIndependent) IsIndependent() bool { return true }

// queueWaits returns the waits of customers at an M/M/1 queue with the given load and a mean
// service time of 1, in its steady state. Their mean is load/(1 − load).
func queueWaits(seed uint64, n int, load float64) []float64 {
	wait := math.NaN()
	return draws(seed, n, func(r *rng.Rand) float64 {
		if math.IsNaN(wait) {
			wait = max(r.ExpFloat64()+math.Log(load), 0) / (1 - load)
		}
		wait = max(wait+r.ExpFloat64()-r.ExpFloat64()/load, 0)
		return wait
	})
}

func kinds(ws montecarlo.Warnings) (ks []montecarlo.WarningKind) {
	for _, w := range ws {
		ks = append(ks, w.Kind)
	}
	return ks
}

func near(t *testing.T, what string, e montecarlo.Estimate, want float64) {
	t.Helper()
	stattest.Near(t, what, e.Value, want, e.StdErr)
}

// coverage returns the share of runs whose interval holds the truth.
func coverage(runs int, truth float64, interval func(seed uint64) (lo, hi float64)) float64 {
	covered := 0
	for seed := range uint64(runs) {
		if lo, hi := interval(seed); lo <= truth && truth <= hi {
			covered++
		}
	}
	return float64(covered) / float64(runs)
}

// assertAtLeast asserts that a share seen in so many runs is in keeping with a
// true one of want or more.
func assertAtLeast(t *testing.T, what string, got, want float64, runs int) {
	t.Helper()
	assert.GreaterOrEqual(t, got, want-stattest.Sigmas*math.Sqrt(want*(1-want)/float64(runs)), what)
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("many runs")
	}
}

// exponentialLike replaces x with exponential draws that have its mean.
func exponentialLike(r *rng.Rand, x []float64) {
	scale := mean(x)
	for i := range x {
		x[i] = scale * r.ExpFloat64()
	}
}
