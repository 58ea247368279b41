// Package sobol estimates Sobol indices from a function's values at pairs of
// points and their mixtures, with a polynomial as a control variate.
//
// Write the function as g + r, for a polynomial g. The variance that input i causes
// alone is that in g, which is known, plus twice the covariance of g's terms in i
// with r, plus that in r. The same holds for the total variance. Only the last part
// needs the mixtures, by the estimators of Saltelli and others, "Variance based
// sensitivity analysis of model output" (2010), and of Jansen, "Analysis of variance
// designs for model output" (1999). Every trial is unbiased, whatever g is.
package sobol

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate/internal/chaos"
	"github.com/montecarlo/montecarlo/internal/moments"
)

// The sums of a replicate are these, then one for each first-order variance, then
// one for each total.
const (
	count = iota
	mean
	square
	firsts
)

// Width returns the number of sums of one replicate.
func Width(dim int) int { return firsts + 2*dim }

// An Estimator turns trials into sums, on one goroutine.
type Estimator struct {
	g                *chaos.Expansion
	a, b             chaos.Table
	terms, variances []float64
	residuals        []float64
}

// NewEstimator returns an estimator for dim inputs, with the control variate g.
func NewEstimator(g *chaos.Expansion, dim int) *Estimator {
	return &Estimator{g: g, a: g.NewTable(), b: g.NewTable(), terms: make([]float64, g.Len()), variances: make([]float64, g.Len()),
		residuals: make([]float64, dim+2)}
}

// weightOfB is the share of the second point in averages over a trial. The others
// have most coordinates in common, and together are worth about two.
const weightOfB = 1.0 / 3

// Add adds a trial to the sums of its replicate. The slice p holds two points of
// the cube, a and b. The values y are at a with each coordinate in turn from b, at
// a, and at b.
func (e *Estimator) Add(sums, p, y []float64) {
	d := len(y) - 2
	e.g.Tabulate(e.a, p[:d])
	e.g.Tabulate(e.b, p[d:])
	e.g.Variances(e.variances)
	var residual, squares float64
	for k, v := range y {
		table, weight := e.a, (1-weightOfB)/float64(d+1)
		if k < d {
			e.a.Swap(e.b, k)
		} else if k > d {
			table, weight = e.b, weightOfB
		}
		r := v - e.g.Mean - e.g.Terms(e.terms, table)
		if k < d {
			e.a.Swap(e.b, k)
		}
		weighted := float64(weight * r)
		for t, term := range e.terms {
			e.variances[t] += float64(2 * weighted * term)
		}
		e.residuals[k], residual, squares = r, residual+weighted, squares+float64(weighted*r)
	}
	first, total := sums[firsts:][:d], sums[firsts+d:][:d]
	explained := e.g.Apportion(e.variances, first, total)
	for i, r := range e.residuals[:d] {
		change := r - e.residuals[d]
		first[i] += float64(e.residuals[d+1] * change)
		total[i] += float64(change * change / 2)
	}
	sums[count]++
	sums[mean] += e.g.Mean + residual
	sums[square] += float64(e.g.Mean*(e.g.Mean+float64(2*residual))) + explained + squares
}

// A Summary is the estimates that the sums give.
type Summary struct {
	First, Total   []montecarlo.Estimate
	Mean, Variance montecarlo.Estimate
}

// rounding is the least error, for an output whose spread is near 1. A polynomial
// can fit so well that the replicates agree to their last digits.
const rounding = 1e-12

// Summarize takes the sums of one replicate after another. Each error comes from the
// scatter of the replicates about the estimate, to first order in the ratio.
func Summarize(sums []float64, dim int) Summary {
	var means [][]float64
	for own := range slices.Chunk(sums, Width(dim)) {
		if trials := own[count]; trials > 0 {
			own = slices.Clone(own)
			for k := range own {
				own[k] /= trials
			}
			means = append(means, own)
		}
	}
	average := func(value func(own []float64) float64) montecarlo.Estimate {
		var m moments.Moments
		for _, own := range means {
			if !m.Add(value(own)) {
				m = moments.Moments{}
				break
			}
		}
		return montecarlo.Estimate{Value: m.Mean(), StdErr: math.Max(m.StdErr(), rounding), DoF: float64(max(len(means)-1, 0))}
	}
	s := Summary{Mean: average(func(own []float64) float64 { return own[mean] })}
	variance := func(own []float64) float64 {
		return own[square] - float64(s.Mean.Value*(float64(2*own[mean])-s.Mean.Value))
	}
	s.Variance = average(variance)
	varies := s.Variance.Value > rounding*rounding+float64(0x1p-48*s.Mean.Value*s.Mean.Value)
	indices := make([]montecarlo.Estimate, 2*dim)
	for k := range indices {
		index := math.NaN()
		if varies {
			index = average(func(own []float64) float64 { return own[firsts+k] }).Value / s.Variance.Value
		}
		indices[k] = average(func(own []float64) float64 { return (own[firsts+k] - float64(index*variance(own))) / s.Variance.Value })
		indices[k].Value = index
	}
	s.First, s.Total = indices[:dim:dim], indices[dim:]
	return s
}
