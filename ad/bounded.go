package ad

import (
	"math"

	"github.com/montecarlo/montecarlo/ad/internal/special"
)

// Uniform returns the uniform distribution from lower to upper.
func Uniform[L, U Operand](lower L, upper U) (d Dist) {
	define(&d, &uniform, lower, upper)
	return d
}

// Beta returns the beta distribution with the mean alpha/(alpha + beta).
func Beta[A, B Operand](alpha A, beta B) (d Dist) {
	define(&d, &betaFamily, alpha, beta)
	return d
}

var uniform = family{
	name:   "Uniform",
	center: func(p params) float64 { return p.a/2 + p.b/2 },
	norm: func(p params) (float64, params) {
		width := p.b - p.a
		if !isPositive(width) {
			return validIf(false)
		}
		return -logScale(width), params{a: 1 / width, b: -1 / width}
	},
	kernel: func(x float64, p params) (v, dx float64, dp params) { return certainIf(p.a <= x && x <= p.b) },
	tail: func(x float64, p params, upper bool) (v, dx float64, dp params) {
		if x <= p.a || x >= p.b {
			return certainIf(upper == (x <= p.a))
		}
		below, above, width := x-p.a, p.b-x, p.b-p.a
		if upper {
			return logShare(above, below), -1 / above, params{a: 1 / width, b: below / width / above}
		}
		return logShare(below, above), 1 / below, params{a: -above / width / below, b: -1 / width}
	},
}

// logShare returns log(a/(a + b)).
func logShare(a, b float64) float64 {
	if a > b {
		return -math.Log1p(b / a)
	}
	return logRatio(a, a+b)
}

var betaFamily = family{
	name: "Beta", positive: true,
	center: func(p params) float64 { return p.a / (p.a + p.b) },
	norm: func(p params) (float64, params) {
		v, da, db := special.Lbeta(p.a, p.b)
		return -v, params{a: -da, b: -db}
	},
	kernel: func(x float64, p params) (v, dx float64, dp params) {
		if x > 1 {
			return impossible()
		}
		log, log1m := math.Log(x), math.Log1p(-x)
		return times(p.a-1, log) + times(p.b-1, log1m), times(p.a-1, 1/x) - times(p.b-1, 1/(1-x)), params{a: log, b: log1m}
	},
	tail: func(x float64, p params, upper bool) (v, dx float64, dp params) {
		if x >= 1 {
			return certainIf(!upper)
		}
		t := special.LogBetaTail(p.a, p.b, special.Logit(x), upper)
		return t.V, t.X / (x * (1 - x)), params{a: t.A, b: t.B}
	},
}
