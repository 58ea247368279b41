package sample

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/special"
)

// A distribution that is made from others, which may be the user's, finds out by
// these interfaces what it can ask of them. What they lack comes out as NaN.
type (
	cumulative     interface{ CDF(x float64) float64 }
	survivor       interface{ Survival(x float64) float64 }
	upperQuantiler interface{ InverseSurvival(q float64) float64 }
	hasMoments     interface {
		Mean() float64
		Variance() float64
	}
)

func cdf(d any, x float64) float64 {
	if d, ok := d.(cumulative); ok {
		return d.CDF(x)
	}
	return math.NaN()
}

func survival(d any, x float64) float64 {
	if d, ok := d.(survivor); ok {
		return d.Survival(x)
	}
	return 1 - cdf(d, x)
}

func logProb(d Univariate, x float64) float64 {
	if d, ok := d.(Continuous); ok {
		return d.LogProb(x)
	}
	return math.NaN()
}

// invertTails returns the least x in [lo, hi] with a cdf of at least p or, if q
// is the smaller, a survival of at most q.
func invertTails(lo, hi, p, q float64, cdf, survival func(float64) float64) float64 {
	if q < p {
		return special.Invert(lo, hi, func(x float64) float64 { return special.LogRatio(q, survival(x)) })
	}
	return special.Invert(lo, hi, func(x float64) float64 { return special.LogRatio(cdf(x), p) })
}

// hasQuantile reports whether d has a Quantile that works. A distribution that
// is made from others has the method whether or not they do.
func hasQuantile(d any) bool {
	if made, ok := d.(interface{ HasQuantile() bool }); ok && !made.HasQuantile() {
		return false
	}
	_, ok := d.(Quantiler)
	return ok
}

func allHaveQuantiles[M Univariate](marginals []M) bool {
	return len(marginals) > 0 && !slices.ContainsFunc(marginals, func(m M) bool { return !hasQuantile(m) })
}

func quantile(d any, p float64) float64 {
	if d, ok := d.(Quantiler); ok {
		return d.Quantile(p)
	}
	return math.NaN()
}

// belowOne is the largest probability under 1.
const belowOne = 1 - 0x1p-53

// inverseSurvival returns the value that a share q of d's draws lie above.
func inverseSurvival(d any, q float64) float64 {
	if d, ok := d.(upperQuantiler); ok {
		return d.InverseSurvival(q)
	}
	if q > 0 {
		return quantile(d, min(1-q, belowOne))
	}
	return quantile(d, 1-q)
}

// atScore returns the quantile of d at the standard normal's CDF at z.
func atScore(d Univariate, z float64) float64 {
	switch d := d.(type) {
	case Normal:
		return d.at(z)
	case LogNormal:
		return exp(d.log.at(z))
	}
	tail := special.NormalCDF(-math.Abs(z))
	if check.Finite(z) {
		tail = max(tail, math.SmallestNonzeroFloat64)
	}
	if z > 0 {
		return inverseSurvival(d, tail)
	}
	return quantile(d, tail)
}

// scoreOf is the inverse of atScore.
func scoreOf(d Univariate, x float64) float64 {
	switch d := d.(type) {
	case Normal:
		return d.score(x)
	case LogNormal:
		return d.log.score(log(x))
	}
	p := cdf(d, x)
	if p > 0.5 {
		return clampScore(-normalQuantile(survival(d, x)))
	}
	return clampScore(normalQuantile(p))
}

func logProbEach[M Univariate](x []float64, marginals []M) float64 {
	mustHaveLen(len(x), len(marginals))
	if marginals == nil {
		return math.NaN()
	}
	sum := 0.0
	for i, m := range marginals {
		term := logProb(m, x[i])
		if math.IsInf(term, -1) {
			return term // even if another coordinate is at a pole
		}
		sum += term
	}
	return sum
}

func quantileEach[M Univariate](dst, p []float64, marginals []M) {
	mustHaveLens(dst, p, len(marginals))
	for i, m := range marginals {
		dst[i] = quantile(m, p[i])
	}
}

func fromNormalEach[M Univariate](dst, z []float64, marginals []M) {
	mustHaveLens(dst, z, len(marginals))
	for i, m := range marginals {
		dst[i] = atScore(m, z[i])
	}
}
