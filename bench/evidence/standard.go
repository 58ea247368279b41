package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/rng"
)

var standard = []problem{
	{"gauss", gauss}, {"eggbox", eggbox}, {"shells2", shells(2)}, {"shells10", shells(10)}, {"loggamma", logGamma}, {"funnel", funnel},
}

// gauss is a normal with unit variances and all correlations 0.95.
func gauss(*rng.Rand) model {
	const d, rho = 10, 0.95
	constant := -d*logSqrt2Pi - ((d-1)*math.Log(1-rho)+math.Log(1+(d-1)*rho))/2
	return model{prior: uniform(d, -10, 10), logEvidence: -d * math.Log(20), modes: []float64{1}, logLike: func(x []float64) float64 {
		sum := floats.Sum(x)
		return constant - (floats.Dot(x, x)-rho*sum*sum/(1+(d-1)*rho))/(2*(1-rho))
	}}
}

// eggbox has 8 whole peaks, 8 halves and 2 quarters.
func eggbox(*rng.Rand) model {
	logLike := func(x []float64) float64 { return math.Pow(2+math.Cos(x[0]/2)*math.Cos(x[1]/2), 5) }
	const n = 400 // the rectangle rule over a period converges geometrically
	var terms []float64
	for i := range n * n {
		terms = append(terms, logLike([]float64{float64(i/n) * 4 * math.Pi / n, float64(i%n) * 4 * math.Pi / n}))
	}
	return model{
		logLike: logLike, prior: uniform(2, 0, 10*math.Pi), logEvidence: floats.LogSumExp(terms) - 2*math.Log(n),
		modes: slices.Concat(slices.Repeat([]float64{0.08}, 8), slices.Repeat([]float64{0.04}, 8), []float64{0.02, 0.02}),
	}
}

func shells(dim int) func(*rng.Rand) model {
	return func(*rng.Rand) model {
		d := float64(dim)
		logSphere := math.Ln2 + d/2*math.Log(math.Pi) - lgamma(d/2)
		one := logSphere + logIntegral(func(r float64) float64 { return (d-1)*math.Log(r) + logNormal(r, 2, 0.1) }, 1, 3)
		return model{prior: uniform(dim, -6, 6), logEvidence: one + math.Ln2 - d*math.Log(12), modes: []float64{0.5, 0.5}, logLike: func(x []float64) float64 {
			across := floats.Dot(x[1:], x[1:])
			shell := func(along float64) float64 { return logNormal(math.Sqrt(across+along*along), 2, 0.1) }
			return logAdd(shell(x[0]-3.5), shell(x[0]+3.5))
		}}
	}
}

func logGamma(*rng.Rand) model {
	const s = 1.0 / 30
	skewed := func(x, mode float64) float64 { return (x-mode)/s - math.Exp((x-mode)/s) - math.Log(s) }
	factor := func(j int, x float64) float64 {
		switch {
		case j == 0:
			return logAdd(skewed(x, 1.0/3), skewed(x, 2.0/3)) - math.Ln2
		case j == 1:
			return logAdd(logNormal(x, 1.0/3, s), logNormal(x, 2.0/3, s)) - math.Ln2
		case j < 6:
			return skewed(x, 2.0/3)
		}
		return logNormal(x, 2.0/3, s)
	}
	m := model{prior: uniform(10, 0, 1), logLike: product(factor), modes: []float64{0.25, 0.25, 0.25, 0.25}}
	for j := range 10 {
		m.logEvidence += logIntegral(func(x float64) float64 { return factor(j, x) }, 0, 1)
	}
	return m
}

// product returns the log likelihood that has a factor for each parameter.
func product(logFactor func(j int, x float64) float64) func(x []float64) float64 {
	return func(x []float64) (sum float64) {
		for j, v := range x {
			sum += logFactor(j, v)
		}
		return sum
	}
}

// funnel is Neal's, cut by the box.
func funnel(*rng.Rand) model {
	inBox := logIntegral(func(v float64) float64 {
		return logNormal(v, 0, 3) + 9*math.Log(math.Erf(10/math.Sqrt2/math.Exp(v/2)))
	}, -10, 10)
	return model{prior: uniform(10, -10, 10), logEvidence: inBox - 10*math.Log(20), modes: []float64{1}, logLike: func(x []float64) float64 {
		return logNormal(x[0], 0, 3) - floats.Dot(x[1:], x[1:])/2/math.Exp(x[0]) - 9*(x[0]/2+logSqrt2Pi)
	}}
}
