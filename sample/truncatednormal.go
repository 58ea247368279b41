package sample

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// TruncatedNormal is a normal distribution restricted to an interval.
//
// It rejects from a normal, a uniform or an exponential proposal (Robert 1995,
// "Simulation of truncated normal variables"), and keeps about half or more of
// them however narrow or far out the interval is.
type TruncatedNormal struct {
	normal Normal  `setting:"Normal"`
	lo     float64 `setting:"Lo"`
	hi     float64 `setting:"Hi"`

	// The work is done in terms of t = (x − peak)/step, which keeps its digits
	// far out in a tail. The density is proportional to exp(−t(a + t/2)) from
	// t = −below to above.
	peak, step      float64 // the point nearest mu; ±sigma, pointing away from mu
	a, below, above float64

	proposal truncatedProposal
	shift    float64 // the exponential's rate is a + shift
}

type truncatedProposal int

const (
	fromNormal truncatedProposal = iota + 1
	fromUniform
	fromExponential
)

// NewTruncatedNormal returns the normal distribution with mean mu and standard
// deviation sigma > 0, restricted to [lo, hi]. Either limit may be infinite.
// They are in the units of mu, not in standard deviations as in SciPy.
func NewTruncatedNormal(mu, sigma, lo, hi float64) (TruncatedNormal, error) {
	normal, err := NewNormal(mu, sigma)
	if err := cmp.Or(err, ordered(lo, hi)); err != nil {
		return TruncatedNormal{}, err
	}
	n := TruncatedNormal{normal: normal, lo: lo, hi: hi, peak: min(max(mu, lo), hi), step: sigma}
	n.below, n.above = standardize(n.peak, lo, sigma), standardize(hi, n.peak, sigma)
	if n.peak == hi {
		n.step, n.below, n.above = -sigma, 0, n.below
	}
	n.a = math.Abs(standardize(n.peak, mu, sigma))
	if err := within("the distance from mu to the interval, in sigmas,", n.a, 0, 1e300); err != nil {
		return TruncatedNormal{}, err
	}
	switch {
	case n.below > 0 && n.below+n.above > 2.5:
		n.proposal = fromNormal
	case n.below > 0 || n.above*(n.a+n.above/2) <= narrowDrop:
		n.proposal = fromUniform
	default:
		n.proposal, n.shift = fromExponential, 2/(n.a+math.Hypot(n.a, 2))
	}
	return n, nil
}

// narrowDrop is the most that the log density falls across a narrow interval.
const narrowDrop = 1.5

// Sample returns one draw.
func (n TruncatedNormal) Sample(r *rng.Rand) float64 {
	for {
		switch n.proposal {
		case fromNormal:
			if t := r.NormFloat64(); -n.below <= t && t <= n.above {
				return n.at(t)
			}
		case fromUniform:
			u := openUnit(r)
			if t := affine(-n.below, n.below+n.above, u); r.ExpFloat64() >= t*(n.a+t/2) {
				if n.step < 0 {
					u = 1 - u
				}
				return Uniform{n.lo, n.hi}.Quantile(u) // t may have underflowed
			}
		case fromExponential:
			t := r.ExpFloat64() / (n.a + n.shift)
			if t <= n.above && 2*r.ExpFloat64() >= (t-n.shift)*(t-n.shift) {
				return n.at(t)
			}
		default:
			return math.NaN()
		}
	}
}

func (n *TruncatedNormal) at(t float64) float64 {
	return min(max(affine(n.peak, n.step, t), n.lo), n.hi)
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (n TruncatedNormal) Fill(r *rng.Rand, dst []float64) { fill(r, dst, n.Sample) }

// LogProb returns the logarithm of the density at x.
func (n TruncatedNormal) LogProb(x float64) float64 {
	if inside := n.lo <= x && x <= n.hi; !inside || n.step == 0 {
		return outside(x, n.step)
	}
	t := standardize(x, n.peak, n.step)
	drop := t * (n.a + t/2)
	if n.below == 0 && n.proposal == fromUniform {
		return Uniform{n.lo, n.hi}.LogProb(x) - drop - log(narrowMean(n.a, n.above))
	}
	return -drop - log(normalMass(0, n.below)+normalMass(n.a, n.above)) - log(n.normal.sigma)
}

// CDF returns the probability of a draw of at most x.
func (n TruncatedNormal) CDF(x float64) float64 { return n.share(n.lo, min(max(x, n.lo), n.hi)) }

// Survival returns the probability of a draw above x.
func (n TruncatedNormal) Survival(x float64) float64 { return n.share(min(max(x, n.lo), n.hi), n.hi) }

// Quantile returns the value that a share p of the draws lie below.
func (n TruncatedNormal) Quantile(p float64) float64 { return n.quantile(p, 1-p) }

// InverseSurvival returns the value that a share q of the draws lie above.
func (n TruncatedNormal) InverseSurvival(q float64) float64 { return n.quantile(1-q, q) }

// Mean returns the mean.
func (n TruncatedNormal) Mean() float64 {
	mean, _ := n.moments()
	return mean
}

// Variance returns the variance.
func (n TruncatedNormal) Variance() float64 {
	_, variance := n.moments()
	return variance
}

// isFlat reports whether the density is constant to rounding. The interval's
// width in sigmas may then have underflowed.
func (n *TruncatedNormal) isFlat() bool { return (n.below+n.above)*(1+n.a) < 0x1p-54 }

// share returns the probability from x to y, which are in order and inside.
func (n *TruncatedNormal) share(x, y float64) float64 {
	switch {
	case math.IsNaN(x) || math.IsNaN(y) || n.step == 0:
		return math.NaN()
	case x == y:
		return 0
	case n.isFlat():
		return (y - x) / (n.hi - n.lo)
	}
	return min(1, n.mass(x, y)/n.mass(n.lo, n.hi))
}

// mass returns the integral of exp(−t(a + t/2)) from x to y.
func (n *TruncatedNormal) mass(x, y float64) float64 {
	if x < n.peak && n.peak < y {
		return n.mass(x, n.peak) + n.mass(n.peak, y)
	}
	t := math.Abs(standardize(min(max(n.peak, x), y), n.peak, n.step))
	if math.IsInf(n.a+t, 1) {
		return 0
	}
	return exp(-t*(n.a+t/2)) * normalMass(n.a+t, standardize(y, x, n.normal.sigma))
}

func (n *TruncatedNormal) quantile(p, q float64) float64 {
	switch valid := p >= 0 && q >= 0; {
	case !valid || n.step == 0:
		return math.NaN()
	case p == 0:
		return n.lo
	case q == 0:
		return n.hi
	}
	// The whole normal's tails at the answer are averages of those at the limits.
	lo, hi := n.normal.score(n.lo), n.normal.score(n.hi)
	lower := q*special.NormalCDF(lo) + p*special.NormalCDF(hi)
	upper := q*special.NormalCDF(-lo) + p*special.NormalCDF(-hi)
	z := special.Score(lower, upper)
	// Near a limit, or far from mu, z has lost digits of the distance to the limit.
	const clearance = 1.0 / 256
	if min(z-lo, hi-z) > clearance*(1+math.Abs(z)) && min(lower, upper) > 0x1p-1000 {
		return n.normal.at(z)
	}
	const maxDrop = 750 // beyond which probabilities underflow
	reach := n.normal.sigma * fadeDistance(n.a, maxDrop)
	return invertTails(max(n.lo, n.peak-reach), min(n.hi, n.peak+reach), p, q, n.CDF, n.Survival)
}

// fadeDistance returns the t at which t(a + t/2) equals drop.
func fadeDistance(a, drop float64) float64 { return 2 * drop / (a + math.Hypot(a, math.Sqrt(2*drop))) }

// moments integrates, since the closed forms cancel on a narrow or far interval.
func (n *TruncatedNormal) moments() (mean, variance float64) {
	if n.isFlat() {
		return Uniform{n.lo, n.hi}.Mean(), Uniform{n.lo, n.hi}.Variance()
	}
	end := fadeDistance(n.a, special.NegligibleDrop+6) // a square delays the fading
	below, above := min(n.below, end), min(n.above, end)
	unit := max(below, above)
	integral := func(f func(u float64) float64) float64 {
		weighted := func(u float64) float64 { return f(u) * exp(-u*unit*(n.a+u*unit/2)) }
		return special.Gauss(-below/unit, 0, weighted) + special.Gauss(0, above/unit, weighted)
	}
	total := integral(func(float64) float64 { return 1 })
	shift := integral(func(u float64) float64 { return u }) / total
	spread := integral(func(u float64) float64 { return square(u - shift) }) / total
	return n.at(shift * unit), square(n.step*unit) * spread
}

// normalMass returns the integral of exp(−t(a + t/2)) from 0 to w, for a ≥ 0.
func normalMass(a, w float64) float64 {
	drop := w * (a + w/2)
	switch {
	case drop <= narrowDrop:
		return w * narrowMean(a, w)
	case drop > 50:
		return special.MillsRatio(a)
	}
	return special.MillsRatio(a) - exp(-drop)*special.MillsRatio(a+w)
}

// narrowMean returns the mean of f(t) = exp(−t(a + t/2)) from 0 to w, by the
// Taylor series that follows from f′ = −(a + t)f.
func narrowMean(a, w float64) float64 {
	sum, term, before := 1.0, 1.0, 0.0
	for k := 1.0; math.Abs(term)+math.Abs(before) > 1e-17; k++ {
		term, before = -(a*w*term+w*w*before)/k, term
		sum += term / (k + 1)
	}
	return sum
}
