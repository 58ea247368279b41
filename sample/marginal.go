package sample

import (
	"math"
	"slices"
)

// An upperQuantiler finds a quantile from the probability above it.
type upperQuantiler interface {
	InverseSurvival(q float64) float64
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
	tail := normalCDF(-math.Abs(z))
	if isFinite(z) {
		tail = max(tail, math.SmallestNonzeroFloat64)
	}
	if z > 0 {
		return inverseSurvival(d, tail)
	}
	return quantile(d, tail)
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
