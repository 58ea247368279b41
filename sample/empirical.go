package sample

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/montecarlo/montecarlo/rng"
)

// Empirical is the distribution that picks one of a list of values, each
// with the same probability. It has no density.
type Empirical struct {
	sorted []float64 `setting:"Values"`
}

// NewEmpirical returns the distribution of the values, which it copies.
// They must be finite, and there must be at least one.
func NewEmpirical(values []float64) (Empirical, error) {
	if err := each("values", values, finite); err != nil {
		return Empirical{}, err
	}
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	return Empirical{sorted}, nil
}

// Sample returns one draw.
func (e Empirical) Sample(r *rng.Rand) float64 {
	if e.sorted == nil {
		return math.NaN()
	}
	return e.sorted[r.IntN(len(e.sorted))]
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (e Empirical) Fill(r *rng.Rand, dst []float64) { fill(r, dst, e.Sample) }

// Quantile returns the smallest value that a share p or more of the draws do
// not exceed.
func (e Empirical) Quantile(p float64) float64 {
	if !isProbability(p) || e.sorted == nil {
		return math.NaN()
	}
	// Rounding p·n up would overshoot at p = 0.07, n = 100.
	n := float64(len(e.sorted))
	i := int(p * n)
	if i > 0 && float64(i)/n >= p {
		i--
	}
	return e.sorted[i]
}

// InverseSurvival returns the smallest value that a share q or less of the draws
// exceed.
func (e Empirical) InverseSurvival(q float64) float64 {
	if !isProbability(q) || e.sorted == nil {
		return math.NaN()
	}
	n := len(e.sorted)
	return e.sorted[sort.Search(n-1, func(i int) bool { return float64(n-1-i)/float64(n) <= q })]
}

// CDF returns the probability of a draw of at most x.
func (e Empirical) CDF(x float64) float64 { return e.countAtMost(x) / float64(len(e.sorted)) }

// Survival returns the probability of a draw above x.
func (e Empirical) Survival(x float64) float64 {
	n := float64(len(e.sorted))
	return (n - e.countAtMost(x)) / n
}

// Mean returns the mean.
func (e Empirical) Mean() float64 {
	if e.sorted == nil {
		return math.NaN()
	}
	median, n, shift := e.Quantile(0.5), float64(len(e.sorted)), 0.0
	for _, x := range e.sorted {
		shift += standardize(x, median, n)
	}
	return median + shift
}

// Variance returns the variance of the draws, whose divisor is the number of
// values and not one less.
func (e Empirical) Variance() float64 {
	mean, sum := e.Mean(), 0.0
	for _, x := range e.sorted {
		sum += square(x - mean)
	}
	return sum / float64(len(e.sorted))
}

func (e Empirical) countAtMost(x float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	return float64(sort.Search(len(e.sorted), func(i int) bool { return e.sorted[i] > x }))
}

// MultiEmpirical is the distribution that picks one of a list of points, each
// with the same probability. Made from a chain's draws, it carries their
// correlations into a further calculation. It has no density.
type MultiEmpirical struct {
	dim    int       `setting:"Dim"`
	points []float64 `setting:"Points"`
}

// NewMultiEmpirical returns the distribution of the points, which it copies.
// They must be finite and of one length, and there must be at least one.
func NewMultiEmpirical(points [][]float64) (MultiEmpirical, error) {
	if len(points) == 0 {
		return MultiEmpirical{}, pkg.Invalid("points is empty")
	}
	for i, x := range points {
		if len(x) != len(points[0]) {
			return MultiEmpirical{}, pkg.Invalid("points[%d] has length %d, want %d like points[0]", i, len(x), len(points[0]))
		}
		if each("", x, finite) != nil {
			return MultiEmpirical{}, each(fmt.Sprintf("points[%d]", i), x, finite)
		}
	}
	return MultiEmpirical{len(points[0]), slices.Concat(points...)}, nil
}

// Dim returns the length of a draw.
func (e MultiEmpirical) Dim() int { return e.dim }

// Sample overwrites dst, of length Dim, with one draw.
func (e MultiEmpirical) Sample(r *rng.Rand, dst []float64) {
	mustHaveLen(len(dst), e.dim)
	if e.dim > 0 {
		copy(dst, e.points[e.dim*r.IntN(len(e.points)/e.dim):])
	}
}

// Fill fills dst with len(dst)/Dim draws, one after another.
func (e MultiEmpirical) Fill(r *rng.Rand, dst []float64) { fillRows(r, dst, e.dim, e.Sample) }
