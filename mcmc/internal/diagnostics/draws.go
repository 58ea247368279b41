// Package diagnostics judges the draws of Markov chains.
//
// It follows Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021),
// "Rank-normalization, folding, and localization: an improved R̂ for assessing
// convergence of MCMC", Bayesian Analysis 16(2), to which section and equation
// numbers refer. Where the paper leaves a choice open, it makes the one that gives
// the numbers of R's posterior package. Package mcmc documents each figure.
package diagnostics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/numeric"
)

// Draws gives the diagnostics of one quantity. It sorts the draws once, and works
// in under four numbers for each, which it reuses for the next quantity.
type Draws struct {
	// Halted, unless nil, reports that the work is no longer wanted. What is
	// returned from then on means nothing.
	Halted func() bool

	chains   [][]float64
	lo, hi   float64 // as extent gives them
	sorted   ordering
	series   []float64 // some function of each draw, chain after chain
	bulkRHat float64   // 0 until it is known
}

// Of returns the Draws of the given chains, which it does not modify.
func Of(chains [][]float64) *Draws { return new(Draws).Reset(chains) }

// Reset turns d to another quantity, and returns it.
func (d *Draws) Reset(chains [][]float64) *Draws {
	d.chains, d.bulkRHat, d.sorted.values = chains, 0, d.sorted.values[:0]
	d.lo, d.hi = extent(chains)
	return d
}

func (d *Draws) halted() bool { return d.Halted != nil && d.Halted() }

// extent returns the least and greatest draw. Both are NaN if there are no draws,
// one is NaN, or the chains differ in length.
func extent(chains [][]float64) (lo, hi float64) {
	if len(chains) == 0 {
		return math.NaN(), math.NaN()
	}
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, c := range chains {
		if len(c) == 0 || len(c) != len(chains[0]) {
			return math.NaN(), math.NaN()
		}
		for _, x := range c {
			if inside := lo <= x && x <= hi; !inside {
				lo, hi = min(lo, x), max(hi, x)
			}
		}
	}
	return lo, hi
}

func variesFinitely(lo, hi float64) bool { return lo < hi && check.Finite(lo) && check.Finite(hi) }

func (d *Draws) rankable() bool { return d.lo < d.hi && !d.halted() }

func (d *Draws) usable() bool { return variesFinitely(d.lo, d.hi) && !d.halted() }

// Sorted returns all the draws, none of which may be NaN, in increasing order.
func (d *Draws) Sorted() []float64 {
	if len(d.sorted.values) == 0 {
		d.sorted.set(d.chains, d.halted)
	}
	return d.sorted.values
}

// rows returns the series, sized for the draws, as one slice a chain.
func (d *Draws) rows() [][]float64 {
	n := len(d.chains[0])
	d.series = resized(d.series, n*len(d.chains))
	return slices.Collect(slices.Chunk(d.series, n))
}

func resized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}

// split returns the two halves of each row, without copying, so that a drift shows
// as disagreement. It drops the middle of an odd row.
func split(rows [][]float64) [][]float64 {
	halves := make([][]float64, 0, 2*len(rows))
	for _, c := range rows {
		halves = append(halves, c[:len(c)/2], c[len(c)-len(c)/2:])
	}
	return halves
}

// rescaled returns the draws, less the first and over 2^exponent, so that their
// squares neither overflow nor vanish and their means lose no digits.
func (d *Draws) rescaled() (rows [][]float64, exponent int) {
	_, exponent = math.Frexp(max(-d.lo, d.hi))
	exponent = max(exponent, -1000) // keeps the factor finite
	factor := math.Ldexp(1, -exponent)
	rows, origin := d.rows(), d.chains[0][0]*factor
	for k, row := range rows {
		for t, x := range d.chains[k] {
			row[t] = x*factor - origin
		}
	}
	return rows, exponent
}

// RHat returns the rank-normalised split R-hat. It is quicker after ESSBulk.
func (d *Draws) RHat() float64 {
	if !d.rankable() {
		return math.NaN()
	}
	if d.bulkRHat == 0 {
		d.bulkRHat = d.variancesOf(d.normalScores()).rHat()
	}
	return max(d.bulkRHat, d.variancesOf(d.foldedScores()).rHat())
}

// ESSBulk returns the effective sample size of the normal scores.
func (d *Draws) ESSBulk() float64 {
	if !d.rankable() {
		return math.NaN()
	}
	v := d.variancesOf(d.normalScores())
	d.bulkRHat = v.rHat()
	return v.ess()
}

// ESSTail returns the lesser effective sample size of the 5% and 95% quantiles.
func (d *Draws) ESSTail() float64 { return min(d.essOfQuantile(0.05), d.essOfQuantile(0.95)) }

// essOfQuantile is that of the indicator of lying at or below the p-quantile
// (section 4.3).
func (d *Draws) essOfQuantile(p float64) float64 {
	if !d.usable() {
		return math.NaN()
	}
	q, rows := numeric.Quantile(d.Sorted(), p), d.rows()
	for k, row := range rows {
		for t, x := range d.chains[k] {
			if row[t] = 0; x <= q {
				row[t] = 1
			}
		}
	}
	return d.variancesOf(rows).ess()
}

// ESSMean returns the effective sample size of the mean, and its standard error.
func (d *Draws) ESSMean() (ess, stdErr float64) {
	if !d.usable() {
		return math.NaN(), math.NaN()
	}
	rows, exponent := d.rescaled()
	var m moments.Moments
	m.AddSlice(d.series)
	ess = d.variancesOf(rows).ess()
	return ess, math.Ldexp(m.StdDev()/math.Sqrt(ess), exponent)
}

// MCSEQuantile returns the standard error of the p-quantile.
func (d *Draws) MCSEQuantile(p float64) float64 {
	if valid := 0 <= p && p < 1; !valid {
		return math.NaN()
	}
	ess := d.essOfQuantile(p)
	if math.IsNaN(ess) {
		return ess
	}
	// The share of the distribution below the sample quantile follows a beta
	// law. Map its central 68% back through the draws (section 4.4).
	const belowOneSigma = 0.1586553 // Φ(−1), to the digits that posterior uses
	sorted := d.Sorted()
	a, b, n := ess*p+1, ess*(1-p)+1, float64(len(sorted))
	lo := max(math.Floor(n*mathext.InvRegIncBeta(a, b, belowOneSigma)), 1)
	hi := min(math.Ceil(n*mathext.InvRegIncBeta(a, b, 1-belowOneSigma)), n)
	return sorted[int(hi)-1]/2 - sorted[int(lo)-1]/2
}

// HeavyTails reports whether the variance is in doubt. The test is for independent
// values, so it gets only as many order statistics as the tails are worth.
func (d *Draws) HeavyTails(essTail float64) bool {
	var tail moments.Tail
	sorted := d.Sorted()
	stride := int(math.Ceil(2 * float64(len(sorted)) / essTail))
	for i := stride / 2; i < len(sorted); i += stride {
		tail.Add(sorted[i])
	}
	verdict, _ := tail.Judge()
	return verdict != moments.Light
}

// EBFMI returns Σ(Eₙ − Eₙ₋₁)² / Σ(Eₙ − Ē)² (Betancourt 2016).
func EBFMI(energy []float64) float64 {
	e := centred(energy)
	if e == nil {
		return math.NaN()
	}
	jumps, spread := 0.0, e[0]*e[0]
	for i := 1; i < len(e); i++ {
		jumps += (e[i] - e[i-1]) * (e[i] - e[i-1])
		spread += e[i] * e[i]
	}
	return jumps / spread
}

// centred returns a rescaled copy of x with mean 0, or nil unless x varies finitely.
func centred(x []float64) []float64 {
	d := Of([][]float64{x})
	if !d.usable() {
		return nil
	}
	rows, _ := d.rescaled()
	centre(rows[0])
	return rows[0]
}

// centre subtracts the mean, and returns it. A constant row becomes exactly zero.
func centre(row []float64) (mean float64) {
	sum := 0.0
	for _, x := range row {
		sum += x - row[0]
	}
	mean = row[0] + sum/float64(len(row))
	for i := range row {
		row[i] -= mean
	}
	return mean
}
