package main

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

var heldOut = []problem{
	{"outliers", outliers}, {"shrinkage", shrinkage}, {"counts", counts}, {"regression", regression},
	{"sources", sources},
}

// separable has the same prior for each parameter, and a factor of the likelihood
// for each that confines it to the given range.
func separable(dim int, prior sample.Continuous, logFactor func(j int, x float64) float64, lower, upper float64) model {
	m := model{prior: repeated(dim, prior), logLike: product(logFactor)}
	for j := range dim {
		m.logEvidence += logIntegral(func(x float64) float64 { return prior.LogProb(x) + logFactor(j, x) }, lower, upper)
	}
	return m
}

// outliers has a Cauchy likelihood for each of 12 parameters, under normal priors.
func outliers(r *rng.Rand) model {
	y := make([]float64, 12)
	r.FillNorm(y)
	return separable(len(y), must(sample.NewNormal(0, 5)), func(j int, x float64) float64 {
		z := (x - 3*y[j]) / 0.3
		return -math.Log1p(z * z)
	}, -50, 50)
}

// shrinkage has a normal likelihood for each of 16 parameters, under Cauchy priors.
func shrinkage(r *rng.Rand) model {
	y := make([]float64, 16)
	r.FillNorm(y)
	return separable(len(y), must(sample.NewCauchy(0, 0.5)), func(j int, x float64) float64 { return logNormal(x, 3*y[j], 1) }, -40, 40)
}

// counts has a Poisson count for each of 20 rates, under gamma priors.
func counts(r *rng.Rand) model {
	const dim, shape, scale = 20, 0.7, 8
	m, y := model{prior: repeated(dim, must(sample.NewGamma(shape, scale))), modes: []float64{1}}, make([]float64, dim)
	for j := range y {
		y[j] = math.Floor(5 * r.ExpFloat64())
		m.logEvidence += lgamma(shape+y[j]) - lgamma(shape) - shape*math.Log(scale) - (shape+y[j])*math.Log(1+1.0/scale)
	}
	m.logLike = product(func(j int, rate float64) float64 { return y[j]*math.Log(rate) - rate })
	return m
}

// regression has 14 correlated coefficients, 24 observations and an unknown noise.
func regression(r *rng.Rand) model {
	const dim, observations, residual = 14, 24, 10 // the last is the sum of squares at the best fit
	e, noise := newEllipsoid(r, dim, 1, 0.05, 2), must(sample.NewExponential(2))
	logEvidence := logIntegral(func(sigma float64) float64 {
		scaled := ellipsoid{e.axes, e.centre, floats.ScaleTo(make([]float64, dim), sigma, e.scales)}
		return noise.LogProb(sigma) + scaled.logNormalEvidence(3) - residual/(2*sigma*sigma) - observations*math.Log(sigma)
	}, 0.1, 30)
	return model{prior: repeated(dim, must(sample.NewNormal(0, 3)), noise), logEvidence: logEvidence, modes: []float64{1}, logLike: func(x []float64) float64 {
		sigma := x[dim]
		return -(e.squaredDistance(x[:dim])+residual)/(2*sigma*sigma) - observations*math.Log(sigma)
	}}
}

// sources is Gumbel and Laplace along alternate axes of a rotation.
func sources(r *rng.Rand) model {
	e := newEllipsoid(r, 12, 0.5, 0.1, 2)
	return model{prior: uniform(12, -20, 20), logEvidence: e.logVolume() - 12*math.Log(40), modes: []float64{1}, logLike: func(x []float64) (sum float64) {
		for i := 0; i < len(x); i += 2 {
			z := e.along(i, x)
			sum -= z + math.Exp(min(-z, 700)) + math.Abs(e.along(i+1, x)) + math.Ln2
		}
		return sum
	}}
}
