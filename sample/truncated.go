package sample

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// Truncated is any distribution restricted to an interval.
//
// If the interval holds much of the probability, a draw is the first of the
// whole distribution's to fall in it. Otherwise it is found by inversion, so a
// far tail costs no more than a near one.
type Truncated struct {
	whole Univariate `setting:"Whole"`
	lo    float64    `setting:"Lo"`
	hi    float64    `setting:"Hi"`

	start, end special.Tails // of whole, just below lo and at hi
	mass       float64       // between them; NaN if whole has no CDF
	first      float64       // the least draw
	invertible bool
}

const (
	// minRejectionMass is where rejection becomes slower than most quantiles.
	minRejectionMass = 0.25

	// minResolvedShare is the least that the interval's probability may be of the
	// tail probabilities whose difference it is. Half its digits are then left.
	minResolvedShare = 1e-8

	// A distribution that cannot be inverted must put minPilotHits of pilotDraws
	// in the interval.
	pilotDraws, minPilotHits = 100_000, 10
)

// NewTruncated returns d restricted to [lo, hi]. Either limit may be infinite.
// [AsFloat] adapts a distribution of integers. For a normal distribution,
// [NewTruncatedNormal] is faster and takes any interval.
//
// Each method needs its like in d, and d's CDF, and otherwise gives NaN. If d
// lacks CDF or Quantile, as [Stable] does, the interval must hold about one draw
// in 10,000 or more. An interval whose probability underflows, or is lost in the
// rounding of d's CDF and Survival, is an error.
func NewTruncated(d Univariate, lo, hi float64) (Truncated, error) {
	if check.IsNil(d) {
		return Truncated{}, pkg.Invalid("d is nil")
	}
	if err := ordered(lo, hi); err != nil {
		return Truncated{}, err
	}
	t := truncate(d, lo, hi)
	if !t.invertible && t.pilotHits() < minPilotHits {
		return Truncated{}, pkg.Invalid("fewer than %d of %d draws fell from %v to %v, too few for a distribution without CDF and Quantile",
			minPilotHits, pilotDraws, lo, hi)
	}
	tail := t.end.Lower
	if t.hasPreciseUpper() {
		tail = min(tail, t.start.Upper)
	}
	if t.mass <= max(minResolvedShare*tail, 0x1p-960) { // leaving room for the least uniform
		return Truncated{}, pkg.Invalid("the probability from %v to %v is %.3g, too little to resolve", lo, hi, t.mass)
	}
	return t, nil
}

func truncate(d Univariate, lo, hi float64) Truncated {
	t := Truncated{whole: d, lo: lo, hi: hi, first: lo}
	t.start, t.end = t.wholeTails(justBelow(lo)), t.wholeTails(hi)
	t.mass = between(t.start, t.end)
	t.invertible = hasQuantile(d) && !math.IsNaN(t.mass)
	// If the values are discrete, the least may lie above lo.
	const early = 1e-6
	if x := t.Quantile(early); t.CDF(justBelow(x)) == 0 {
		t.first = x
	}
	return t
}

func justBelow(x float64) float64 { return math.Nextafter(x, math.Inf(-1)) }

// wholeTails spares the user's functions from infinite arguments.
func (t Truncated) wholeTails(x float64) special.Tails {
	if _, ok := t.whole.(cumulative); ok && math.IsInf(x, 0) && !math.IsNaN(cdf(t.whole, 0)) {
		return certainTails(x > 0)
	}
	return special.Tails{Lower: cdf(t.whole, x), Upper: survival(t.whole, x)}
}

// between returns the probability from one point to another, by the smaller tails.
func between(from, to special.Tails) float64 {
	if to.Lower <= from.Upper {
		return max(0, to.Lower-from.Lower)
	}
	return max(0, from.Upper-to.Upper)
}

func (t Truncated) hasPreciseUpper() bool {
	_, precise := t.whole.(interface {
		survivor
		upperQuantiler
	})
	return precise
}

func (t Truncated) contains(x float64) bool { return t.lo <= x && x <= t.hi }

func (t Truncated) pilotHits() (hits int) {
	r := rng.New(0)
	for i := 0; i < pilotDraws && hits < minPilotHits; i++ {
		if t.contains(t.whole.Sample(r)) {
			hits++
		}
	}
	return hits
}

// Sample returns one draw.
func (t Truncated) Sample(r *rng.Rand) float64 {
	switch {
	case t.whole == nil:
		return math.NaN()
	case t.invertible && t.mass < minRejectionMass:
		return t.Quantile(openUnit(r))
	}
	for {
		if x := t.whole.Sample(r); t.contains(x) || math.IsNaN(x) {
			return x
		}
	}
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (t Truncated) Fill(r *rng.Rand, dst []float64) { fill(r, dst, t.Sample) }

// LogProb returns the logarithm of the density at x.
func (t Truncated) LogProb(x float64) float64 {
	if !t.contains(x) || t.whole == nil {
		return outside(x, t.mass)
	}
	return logProb(t.whole, x) - log(t.mass)
}

// CDF returns the probability of a draw of at most x.
func (t Truncated) CDF(x float64) float64 { return min(1, between(t.start, t.tailsAt(x))/t.mass) }

// Survival returns the probability of a draw above x.
func (t Truncated) Survival(x float64) float64 { return min(1, between(t.tailsAt(x), t.end)/t.mass) }

// Quantile returns the value that a share p of the draws lie below.
func (t Truncated) Quantile(p float64) float64 { return t.quantile(p, 1-p) }

// InverseSurvival returns the value that a share q of the draws lie above.
func (t Truncated) InverseSurvival(q float64) float64 { return t.quantile(1-q, q) }

// Mean returns the mean. It sums or integrates at each call.
func (t Truncated) Mean() float64 {
	mean, _ := t.moments()
	return mean
}

// Variance returns the variance. It sums or integrates at each call.
func (t Truncated) Variance() float64 {
	_, variance := t.moments()
	return variance
}

// HasQuantile reports whether the whole distribution has a CDF and a quantile
// function.
func (t Truncated) HasQuantile() bool { return t.invertible }

func (t Truncated) tailsAt(x float64) special.Tails {
	switch {
	case math.IsNaN(x):
		return noTails()
	case x < t.lo:
		return t.start
	case x >= t.hi:
		return t.end
	}
	return t.wholeTails(x)
}

func (t Truncated) quantile(p, q float64) float64 {
	switch valid := p >= 0 && q >= 0; {
	case !valid || !t.invertible:
		return math.NaN()
	case p == 0 && t.LogProb(t.lo) > math.Inf(-1):
		return t.lo
	case q == 0 && t.LogProb(t.hi) > math.Inf(-1):
		return t.hi
	}
	lower, upper := affine(t.start.Lower, t.mass, p), affine(t.end.Upper, t.mass, q)
	if p > 0 && q > 0 { // an infinite end is no answer, though these underflow
		lower, upper = max(lower, math.SmallestNonzeroFloat64), max(upper, math.SmallestNonzeroFloat64)
	}
	if upper < lower {
		return min(max(inverseSurvival(t.whole, upper), t.first), t.hi)
	}
	return min(max(quantile(t.whole, lower), t.first), t.hi)
}

// moments sums over values that are discrete, where quadrature does badly.
func (t Truncated) moments() (mean, variance float64) {
	var parts pool
	addPart := func(weight float64, d Univariate, lo, hi float64) {
		if part := truncate(d, lo, hi); part.mass != 0 {
			mean, variance := part.moments()
			parts.add(weight*part.mass, mean, variance)
		}
	}
	switch d := t.whole.(type) {
	case Truncated:
		addPart(1, d.whole, max(t.lo, d.lo), min(t.hi, d.hi))
	case Mixture:
		for i, c := range d.components {
			addPart(d.weights.probs[i], c, t.lo, t.hi)
		}
	case Empirical:
		for _, x := range d.sorted {
			if t.contains(x) {
				parts.add(1, x, 0)
			}
		}
	case asFloat[int], asFloat[int64]:
		if rest := t.sumCounts(&parts); rest.mass > 0 {
			mean, variance := integrateMoments(rest, true)
			parts.add(rest.mass, mean, variance)
		}
	default:
		return integrateMoments(t, t.hasPreciseUpper() || t.end.Upper > 0)
	}
	return parts.moments()
}

// sumCounts adds the first counts to parts, and returns the rest, among which
// one step is so small a change that they can be integrated.
func (t Truncated) sumCounts(parts *pool) (rest Truncated) {
	const maxCounts, negligible = 1 << 16, 1e-30
	k := math.Ceil(t.Quantile(negligible))
	if !t.invertible || k > 1<<52 {
		return t
	}
	before := t.tailsAt(k - 1)
	for end := k + maxCounts; k < end; k++ {
		here := t.tailsAt(k)
		parts.add(between(before, here), k, 0)
		if before = here; between(here, t.end) <= negligible*t.mass {
			return Truncated{}
		}
	}
	return truncate(t.whole, k, t.hi)
}
