package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

// families are those on which Rare was developed.
var families = []family{
	{"Any of 2–6 planes, d ≤ 20", func(r *rng.Rand) failure { return planes(r, 6+r.IntN(15), 1.5) }},
	{"Any of 2–6 planes, d ≤ 200", func(r *rng.Rand) failure { return planes(r, int(logUniform(r, 30, 200)), 1.5) }},
	{"Any of 2–6 planes, on scales 10 times apart", func(r *rng.Rand) failure { return planes(r, 6+r.IntN(15), 10) }},
	{"Beyond a paraboloid", paraboloid},
	{"Any of 2–5 skewed loads is over its limit", loads},
	{"A sum of exponentials is large or small", exponentials},
	{"Outside a sphere", sphere},
	{"Either side of a multivariate t portfolio", studentPortfolio},
	{"Any of 1–3 corners, where 2–4 planes meet", corners},
	{"Any of 2–4 paraboloids", paraboloids},
	{"Any of 10–60 inputs is large", func(r *rng.Rand) failure { return largest(r, 10+r.IntN(51)) }},
	{"Planes seen only as yes or no, d = 6", func(r *rng.Rand) failure {
		p := planes(r, 6, 1)
		graded := p.margin
		p.margin = func(x []float64) float64 { return math.Copysign(1, graded(x)) }
		return p
	}},
}

func logUniform(r *rng.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, r.Float64()) }

// rarity draws a chance from 1e-12 to 1e-4.
func rarity(r *rng.Rand) float64 { return logUniform(r, 1e-12, 1e-4) }

func normalTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// axes returns random orthonormal directions.
func axes(r *rng.Rand, count, dim int) [][]float64 {
	all := make([][]float64, count)
	for k := range all {
		all[k] = make([]float64, dim)
		r.FillNorm(all[k])
		for _, earlier := range all[:k] {
			floats.AddScaled(all[k], -floats.Dot(all[k], earlier), earlier)
		}
		floats.Scale(1/floats.Norm(all[k], 2), all[k])
	}
	return all
}

// anyOf returns a margin that fails if any of several independent ones does. Each has
// a chance within a factor of 10 of one rarity.
func anyOf(r *rng.Rand, count int, way func(k int, chance float64) func([]float64) float64) (p failure) {
	ways, base, logSafe := make([]func([]float64) float64, count), rarity(r), 0.0
	for k := range ways {
		chance := base * logUniform(r, 0.1, 1)
		ways[k], logSafe = way(k, chance), logSafe+math.Log1p(-chance)
	}
	p.chance, p.detail = -math.Expm1(logSafe), fmt.Sprintf("in %d ways", count)
	p.margin = func(x []float64) float64 {
		least := math.Inf(1)
		for _, way := range ways {
			least = min(least, way(x))
		}
		return least
	}
	return p
}

// planes fails beyond any of some orthogonal planes, whose margins have scales up to
// the given factor apart.
func planes(r *rng.Rand, dim int, scales float64) failure {
	normal := axes(r, 2+r.IntN(5), dim)
	p := anyOf(r, len(normal), func(k int, chance float64) func([]float64) float64 {
		distance, scale := -mathext.NormalQuantile(chance), logUniform(r, 1, scales)
		return func(x []float64) float64 { return scale * (distance - floats.Dot(normal[k], x)) }
	})
	p.inputs = normals(dim)
	return p
}

// curved returns the margin of a paraboloid about the first of some axes, which curves
// towards the origin or away from it, and has the given chance.
func curved(r *rng.Rand, axis [][]float64, chance float64) func([]float64) float64 {
	curvature, radius := (3*r.Float64()-0.9)/-mathext.NormalQuantile(chance), distuv.Chi{K: float64(len(axis) - 1)}
	distance := solve(0, 20, func(distance float64) bool {
		return quad.Fixed(func(s float64) float64 { return radius.Prob(s) * normalTail(distance+curvature*s*s/2) }, 0, 15, 200, nil, 0) > chance
	})
	return func(x []float64) float64 {
		margin := distance - floats.Dot(axis[0], x)
		for _, a := range axis[1:] {
			margin += curvature * square(floats.Dot(a, x)) / 2
		}
		return margin
	}
}

func paraboloid(r *rng.Rand) failure {
	count, chance := 2+r.IntN(5), rarity(r)
	dim := count + int(logUniform(r, 1, 100))
	return failure{normals(dim), curved(r, axes(r, count, dim), chance), chance, fmt.Sprint("curved in ", count-1)}
}

func paraboloids(r *rng.Rand) failure {
	count, dim := 2+r.IntN(3), int(logUniform(r, 12, 60))
	axis := axes(r, 3*count, dim)
	p := anyOf(r, count, func(k int, chance float64) func([]float64) float64 {
		margin, scale := curved(r, axis[3*k:][:2+r.IntN(2)], chance), logUniform(r, 1, 10)
		return func(x []float64) float64 { return scale * margin(x) }
	})
	p.inputs = normals(dim)
	return p
}

// corners is a series of parallel systems.
func corners(r *rng.Rand) failure {
	count, dim := 1+r.IntN(3), int(logUniform(r, 12, 60))
	axis := axes(r, 4*count, dim)
	p := anyOf(r, count, func(k int, chance float64) func([]float64) float64 {
		own, scale := axis[4*k:][:2+r.IntN(3)], logUniform(r, 1, 3)
		distance := -mathext.NormalQuantile(math.Pow(chance, 1/float64(len(own))))
		return func(x []float64) float64 {
			margin := math.Inf(-1)
			for _, a := range own {
				margin = max(margin, scale*(distance-floats.Dot(a, x)))
			}
			return margin
		}
	})
	p.inputs = normals(dim)
	return p
}

func largest(r *rng.Rand, dim int) failure {
	p := anyOf(r, dim, func(k int, chance float64) func([]float64) float64 {
		return func(x []float64) float64 { return -math.Log(chance) - x[k] }
	})
	p.inputs = identical(dim, must(sample.NewExponential(1)))
	return p
}

// loads has log-normal, Weibull and Pareto inputs, some of which do not matter. Each
// margin is 1 less the load over its limit.
func loads(r *rng.Rand) failure {
	count := 2 + r.IntN(4)
	laws, limits := make([]sample.Continuous, count+r.IntN(10)), make([]func(chance float64) float64, 15)
	for i := range laws {
		switch shape := 1 + 3*r.Float64(); r.IntN(3) {
		case 0:
			laws[i], limits[i] = must(sample.NewLogNormal(0, shape/8)), func(p float64) float64 { return math.Exp(-shape / 8 * mathext.NormalQuantile(p)) }
		case 1:
			laws[i], limits[i] = must(sample.NewWeibull(shape, 50)), func(p float64) float64 { return 50 * math.Pow(-math.Log(p), 1/shape) }
		default:
			laws[i], limits[i] = must(sample.NewPareto(4*shape, 1)), func(p float64) float64 { return math.Pow(p, -1/(4*shape)) }
		}
	}
	p := anyOf(r, count, func(k int, chance float64) func([]float64) float64 {
		limit := limits[k](chance)
		return func(x []float64) float64 { return 1 - x[k]/limit }
	})
	p.inputs = must(sample.NewIndependent(laws...))
	return p
}

// solve returns the point between lo and hi from which tooLow is false.
func solve(lo, hi float64, tooLow func(float64) bool) float64 {
	for range 60 {
		if x := (lo + hi) / 2; tooLow(x) {
			lo = x
		} else {
			hi = x
		}
	}
	return lo
}

// gammaLimit returns the point that leaves the given chance above it, or below it.
func gammaLimit(shape, chance float64, above bool) float64 {
	return solve(0, 10*shape+100, func(x float64) bool {
		return above && mathext.GammaIncRegComp(shape, x) > chance || !above && mathext.GammaIncReg(shape, x) < chance
	})
}

func exponentials(r *rng.Rand) failure {
	dim, chance, above := int(logUniform(r, 2, 100)), rarity(r), r.IntN(2) == 0
	limit, sign := gammaLimit(float64(dim), chance, above), map[bool]float64{true: 1, false: -1}[above]
	return failure{identical(dim, must(sample.NewExponential(1))), func(x []float64) float64 { return sign * (limit - floats.Sum(x)) },
		chance, fmt.Sprint("above: ", above)}
}

func sphere(r *rng.Rand) failure {
	dim, chance := int(logUniform(r, 2, 50)), rarity(r)
	limit := 2 * gammaLimit(float64(dim)/2, chance, true)
	return failure{normals(dim), func(x []float64) float64 { return limit - floats.Dot(x, x) }, chance, ""}
}

func studentPortfolio(r *rng.Rand) failure {
	dim, chance, nu := 2+r.IntN(9), logUniform(r, 1e-9, 1e-4), logUniform(r, 4, 30)
	cov, holding := covariance(r, dim), axes(r, 1, dim)[0]
	t := solve(0, 1e4, func(t float64) bool { return mathext.RegIncBeta(nu/2, 0.5, nu/(nu+t*t)) > chance })
	limit := t * math.Sqrt(mat.Inner(mat.NewVecDense(dim, holding), cov, mat.NewVecDense(dim, holding)))
	return failure{must(sample.NewMultiStudentT(make([]float64, dim), cov, nu)),
		func(x []float64) float64 { return limit - math.Abs(floats.Dot(holding, x)) }, chance, fmt.Sprintf("ν = %.0f", nu)}
}
