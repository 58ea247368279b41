package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"

	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

// unseen runs families that had no part in the design of Rare or its constants.
func unseen() {
	rareTable(50, []family{
		{"Any of 1–3 sums of gamma loads", gammaSums},
		{"Any of 1–4 Weibull strengths under Gumbel loads", members},
		{"Correlated log-normal strength and load", correlated},
		{"Any load is large, under a Gumbel copula", gumbelCopula},
		{"Every strength is low, under a Clayton copula", claytonCopula},
		{"A sum of Poisson counts", counts},
		{"A stack of uniform tolerances", tolerances},
	})
}

func gammaSums(r *rng.Rand) failure {
	var laws []sample.Continuous
	p := anyOf(r, 1+r.IntN(3), func(_ int, chance float64) func([]float64) float64 {
		from, shape, scale := len(laws), 0.0, logUniform(r, 0.01, 100)
		for range 2 + r.IntN(9) {
			own := logUniform(r, 1, 20)
			laws, shape = append(laws, must(sample.NewGamma(own, scale))), shape+own
		}
		to, limit := len(laws), scale*gammaLimit(shape, chance, true)
		return func(x []float64) float64 { return limit - floats.Sum(x[from:to]) }
	})
	p.inputs = must(sample.NewIndependent(laws...))
	return p
}

func members(r *rng.Rand) failure {
	var laws []sample.Continuous
	p := anyOf(r, 1+r.IntN(4), func(k int, chance float64) func([]float64) float64 {
		shape, spread := 8+20*r.Float64(), 0.05+0.2*r.Float64()
		scale := solve(1, 100, func(scale float64) bool {
			return quad.Fixed(func(z float64) float64 {
				return math.Exp(-z-math.Exp(-z)) * -math.Expm1(-math.Pow((1+spread*z)/scale, shape))
			}, -3.9, 60, 600, nil, 0) > chance
		})
		laws = append(laws, must(sample.NewWeibull(shape, scale)), must(sample.NewGumbel(1, spread)))
		return func(x []float64) float64 { return x[2*k] - x[2*k+1] }
	})
	p.inputs = must(sample.NewIndependent(laws...))
	return p
}

// covariance returns a random one, with three common factors.
func covariance(r *rng.Rand, dim int) *mat.SymDense {
	loadings, cov := make([]float64, 3*dim), new(mat.SymDense)
	r.FillNorm(loadings)
	cov.SymOuterK(0.01, mat.NewDense(dim, 3, loadings))
	for i := range dim {
		cov.SetSym(i, i, cov.At(i, i)+0.01)
	}
	return cov
}

func correlated(r *rng.Rand) failure {
	dim, chance := int(logUniform(r, 3, 300)), rarity(r)
	cov, axis := covariance(r, dim), axes(r, 2, dim)
	difference := mat.NewVecDense(dim, floats.SubTo(make([]float64, dim), axis[0], axis[1]))
	safety := -mathext.NormalQuantile(chance) * math.Sqrt(mat.Inner(difference, cov, difference))
	return failure{must(sample.NewMultiNormal(make([]float64, dim), cov)), func(x []float64) float64 {
		return math.Exp(safety+floats.Dot(axis[0], x)) - math.Exp(floats.Dot(axis[1], x))
	}, chance, ""}
}

func exponentialsUnder(copula sample.Copula) sample.Joint {
	laws := make([]sample.Univariate, copula.Dim())
	for i := range laws {
		laws[i] = must(sample.NewExponential(1))
	}
	return must(sample.NewJoint(copula, laws...))
}

// With Kendall's τ, the chance that all d uniforms are below u is u^(d^(1 − τ)).
func gumbelCopula(r *rng.Rand) failure {
	dim, tau, each := 2+r.IntN(5), 0.1+0.6*r.Float64(), rarity(r)
	return failure{exponentialsUnder(must(sample.NewGumbelCopula(dim, tau, sample.Kendall))),
		func(x []float64) float64 { return -math.Log(each) - floats.Max(x) },
		-math.Expm1(math.Pow(float64(dim), 1-tau) * math.Log1p(-each)), fmt.Sprintf("τ = %.2f", tau)}
}

// With θ = 2τ/(1 − τ), that chance is (d·u^−θ − d + 1)^(−1/θ).
func claytonCopula(r *rng.Rand) failure {
	dim, tau, each := 2+r.IntN(5), 0.2+0.5*r.Float64(), logUniform(r, 1e-9, 1e-4)
	d, theta := float64(dim), 2*tau/(1-tau)
	return failure{exponentialsUnder(must(sample.NewClaytonCopula(dim, tau, sample.Kendall))),
		func(x []float64) float64 { return floats.Max(x) + math.Log1p(-each) },
		math.Pow(d*math.Pow(each, -theta)-d+1, -1/theta), fmt.Sprintf("τ = %.2f", tau)}
}

func counts(r *rng.Rand) failure {
	laws, total, chance := make([]sample.Univariate, 2+r.IntN(14)), 0.0, rarity(r)
	for i := range laws {
		mean := logUniform(r, 0.5, 30)
		laws[i], total = sample.AsFloat(must(sample.NewPoisson(mean))), total+mean
	}
	limit := math.Floor(solve(1, 1e4, func(k float64) bool { return mathext.GammaIncReg(k, total) > chance }))
	return failure{must(sample.NewIndependentSampler(laws...)), func(x []float64) float64 { return limit - 0.5 - floats.Sum(x) },
		mathext.GammaIncReg(limit, total), ""}
}

// The sum of d uniforms is within a gap, under 1, of each end with the chance gapᵈ/d!.
func tolerances(r *rng.Rand) failure {
	dim := 3 + r.IntN(8)
	d := float64(dim)
	gap := min(math.Pow(rarity(r)*math.Gamma(d+1), 1/d), 1)
	return failure{uniforms(dim), func(x []float64) float64 { return d/2 - gap - math.Abs(floats.Sum(x)-d/2) },
		2 * math.Pow(gap, d) / math.Gamma(d+1), ""}
}
