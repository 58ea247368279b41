// Package psis smooths importance weights, following Vehtari, Simpson, Gelman, Yao and
// Gabry (2024), "Pareto smoothed importance sampling". Where the paper leaves a choice
// open, it makes the one that gives the numbers of R's loo package.
package psis

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/numeric"
)

// The fitted shape is shrunk toward priorShape, as if by priorSize more values.
const priorShape, priorSize = 0.5, 10

// Smooth turns finite log importance ratios into log weights whose exponentials sum to 1.
// It replaces the largest by the quantiles of a generalised Pareto distribution that it
// fits to them, and returns that distribution's shape k, or +Inf if none can be fitted.
// The efficiency is the draws' effective sample size over their number.
func Smooth(logRatios []float64, efficiency float64) (k float64) {
	subtract(logRatios, slices.Max(logRatios))
	n := float64(len(logRatios))
	k = smoothTail(logRatios, int(math.Ceil(min(0.2*n, 3*math.Sqrt(n/efficiency)))))
	subtract(logRatios, numeric.LogSumExp(logRatios))
	return k
}

// MostShape returns the k above which n draws are too few for a reliable estimate.
func MostShape(n int) float64 { return min(1-1/math.Log10(float64(n)), 0.7) }

func subtract(x []float64, c float64) {
	for i := range x {
		x[i] -= c
	}
}

// smoothTail smooths the m largest of log ratios whose largest is 0.
func smoothTail(x []float64, m int) float64 {
	if m < numeric.FewestExcesses {
		return math.Inf(1)
	}
	sorted := slices.Clone(x)
	numeric.Sort(sorted, nil, nil)
	top := sorted[len(x)-m-1:]
	var tail []int
	for i, v := range x {
		if v >= top[1] {
			tail = append(tail, i)
		}
	}
	slices.SortStableFunc(tail, func(i, j int) int { return cmp.Compare(x[i], x[j]) })
	tail = tail[len(tail)-m:]

	cutoff := math.Exp(top[0])
	for j, v := range top {
		top[j] = math.Exp(v) - cutoff
	}
	if quartile := top[(m+2)/4]; quartile == 0 || top[1] == top[m] {
		return math.Inf(1)
	}
	top[0] = -1e-300 // so that draws that tie with the cutoff, as repeated ones do, still count
	fit := numeric.FitPareto(top, 30+int(math.Sqrt(float64(m))))
	k := (fit.Shape*float64(m) + priorShape*priorSize) / float64(m+priorSize)
	if !check.Finite(k) {
		return math.Inf(1)
	}
	for j, i := range tail {
		p := (float64(j) + 0.5) / float64(m)
		x[i] = min(math.Log(cutoff+fit.Scale*math.Expm1(-k*math.Log1p(-p))/k), 0)
	}
	return k
}
