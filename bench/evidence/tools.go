package main

import (
	"log"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

var logSqrt2Pi = math.Log(2*math.Pi) / 2

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func repeated(dim int, marginal sample.Continuous, more ...sample.Continuous) montecarlo.Distribution {
	return must(sample.NewIndependent(append(slices.Repeat([]sample.Continuous{marginal}, dim), more...)...))
}

func uniform(dim int, lower, upper float64) montecarlo.Distribution {
	return repeated(dim, must(sample.NewUniform(lower, upper)))
}

func logNormal(x, mean, deviation float64) float64 {
	z := (x - mean) / deviation
	return -z*z/2 - math.Log(deviation) - logSqrt2Pi
}

func logAdd(a, b float64) float64 { return floats.LogSumExp([]float64{a, b}) }

func lgamma(x float64) float64 {
	y, _ := math.Lgamma(x)
	return y
}

// logIntegral returns the log of the integral of exp(logF), by Simpson's rule.
func logIntegral(logF func(x float64) float64, lower, upper float64) float64 {
	const n = 20_000
	terms, step := make([]float64, n+1), (upper-lower)/n
	for i := range terms {
		if terms[i] = logF(lower + float64(i)*step); 0 < i && i < n {
			terms[i] += math.Ln2 * float64(1+i%2)
		}
	}
	return floats.LogSumExp(terms) + math.Log(step/3)
}

// An ellipsoid is a random rotation, with a centre and a scale along each axis.
type ellipsoid struct {
	axes           [][]float64
	centre, scales []float64
}

// newEllipsoid has scales that fall geometrically from widest to narrowest, and a
// normal centre with deviation offset.
func newEllipsoid(r *rng.Rand, dim int, widest, narrowest, offset float64) ellipsoid {
	entries := make([]float64, dim*dim)
	r.FillNorm(entries)
	var qr mat.QR
	var q mat.Dense
	qr.Factorize(mat.NewDense(dim, dim, entries))
	qr.QTo(&q)
	e := ellipsoid{centre: make([]float64, dim), scales: floats.LogSpan(make([]float64, dim), widest, narrowest)}
	for i := range dim {
		e.axes, e.centre[i] = append(e.axes, q.RawRowView(i)), offset*r.NormFloat64()
	}
	return e
}

// along returns x's distance from the centre along axis i, in that axis's scale.
func (e ellipsoid) along(i int, x []float64) (sum float64) {
	for j, a := range e.axes[i] {
		sum += a * (x[j] - e.centre[j])
	}
	return sum / e.scales[i]
}

func (e ellipsoid) squaredDistance(x []float64) (sum float64) {
	for i := range x {
		z := e.along(i, x)
		sum += z * z
	}
	return sum
}

func (e ellipsoid) logVolume() (sum float64) {
	for _, s := range e.scales {
		sum += math.Log(s)
	}
	return sum
}

// logNormalEvidence is that of the likelihood exp(−squaredDistance/2) under
// independent normal priors with mean 0.
func (e ellipsoid) logNormalEvidence(deviation float64) (sum float64) {
	for i, s := range e.scales {
		sum += logNormal(floats.Dot(e.axes[i], e.centre), 0, math.Hypot(s, deviation)) + math.Log(s) + logSqrt2Pi
	}
	return sum
}

// logStudent is the log density of Student's t about the ellipsoid.
func (e ellipsoid) logStudent(nu float64) func(x []float64) float64 {
	d := float64(len(e.scales))
	constant := lgamma((nu+d)/2) - lgamma(nu/2) - d/2*math.Log(nu*math.Pi) - e.logVolume()
	return func(x []float64) float64 { return constant - (nu+d)/2*math.Log1p(e.squaredDistance(x)/nu) }
}
