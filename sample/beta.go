package sample

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// maxShapeSum keeps a sum of gamma variates from overflowing.
const maxShapeSum = 1e300

// Beta is the beta distribution on [0, 1], with density proportional to
// x^(a−1) (1−x)^(b−1).
//
// A draw is the share of one gamma variate in the sum of two. Shapes far below
// 1 put much of the probability closer to an end than a float64 can tell, and
// those draws are 0 or 1.
type Beta struct {
	a    float64 `setting:"A"`
	b    float64 `setting:"B"`
	x, y unitGamma
}

// NewBeta returns the beta distribution with mean a/(a + b). Both shapes must
// be above 0, and their sum at most 1e300.
func NewBeta(a, b float64) (Beta, error) {
	if err := cmp.Or(positive("a", a), positive("b", b), within("a + b", a+b, 0, maxShapeSum)); err != nil {
		return Beta{}, err
	}
	return Beta{a, b, newUnitGamma(a), newUnitGamma(b)}, nil
}

// Sample returns one draw.
func (b Beta) Sample(r *rng.Rand) float64 {
	if b.a == 0 {
		return math.NaN()
	}
	x, y, gap := gammaPair(r, b.x, b.y)
	switch {
	case gap < 0:
		if gap < -600 {
			return scaleExp(x/y, gap)
		}
		x = float64(x * exp(gap))
	case gap > 0:
		y = float64(y * exp(-gap))
	}
	return x / (x + y)
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (b Beta) Fill(r *rng.Rand, dst []float64) {
	if len(dst) < shortFill || b.a < 1 || b.b < 1 {
		fill(r, dst, b.Sample)
		return
	}
	var words [chunk]uint64
	var pairs [chunk]float64
	for part := range slices.Chunk(dst, chunk/2) {
		r.FillUint64(words[:2*len(part)])
		simd.FillGamma(pairs[:], words[:2*len(part)], &[2]simd.Gamma{b.x.core, b.y.core})
		for i := range min(len(part), chunk/2) {
			part[i] = pairs[2*i] / (pairs[2*i] + pairs[2*i+1])
		}
	}
}

// LogProb returns the logarithm of the density at x.
func (b Beta) LogProb(x float64) float64 {
	if !isProbability(x) || b.a == 0 {
		return outside(x, b.a)
	}
	n, diff := b.a+b.b, b.a*(1-x)-b.b*x
	return special.ShareWeight(b.a) + special.ShareWeight(b.b) - special.ShareWeight(n) +
		shareDensity(b.a, n, x, diff) + shareDensity(b.b, n, 1-x, -diff)
}

// CDF returns the probability of a draw of at most x.
func (b Beta) CDF(x float64) float64 { return b.tails(special.ShareAt(min(max(x, 0), 1))).Lower }

// Survival returns the probability of a draw above x.
func (b Beta) Survival(x float64) float64 { return b.tails(special.ShareAt(min(max(x, 0), 1))).Upper }

// Quantile returns the value that a share p of the draws lie below.
func (b Beta) Quantile(p float64) float64 { return b.quantile(p, 1-p).X }

// InverseSurvival returns the value that a share q of the draws lie above.
func (b Beta) InverseSurvival(q float64) float64 { return b.quantile(1-q, q).X }

// Mean returns the mean.
func (b Beta) Mean() float64 { return b.a / (b.a + b.b) }

// Variance returns the variance.
func (b Beta) Variance() float64 { return b.Mean() * (b.b / (b.a + b.b)) / (b.a + b.b + 1) }

func (b Beta) tails(s special.Share) special.Tails {
	if math.IsNaN(s.X) || b.a == 0 {
		return noTails()
	}
	return special.BetaTails(b.a, b.b, s)
}

func (b Beta) quantile(p, q float64) special.Share {
	if b.a == 0 {
		return special.ShareAt(math.NaN())
	}
	return special.BetaQuantile(b.a, b.b, p, q)
}

// shareDensity returns the two terms of the log density in [special.ShareWeight]
// that depend on x, given diff = a − nx.
func shareDensity(a, n, x, diff float64) float64 {
	if x == 0 {
		return timesLog(a-1, math.Inf(-1)) + log(n) + 1
	}
	logX := log(x)
	return -special.ShareDeviance(a, n, x, logX, diff) - logX
}

// F is Fisher's F distribution: the ratio of two χ² variates, each divided by
// its degrees of freedom.
type F struct {
	nu1  float64 `setting:"Nu1"`
	nu2  float64 `setting:"Nu2"`
	x, y unitGamma
}

// NewF returns the F distribution with nu1 degrees of freedom in the numerator
// and nu2 in the denominator. Both must be above 0, and their sum at most 1e300.
func NewF(nu1, nu2 float64) (F, error) {
	if err := cmp.Or(positive("nu1", nu1), positive("nu2", nu2), within("nu1 + nu2", nu1+nu2, 0, maxShapeSum)); err != nil {
		return F{}, err
	}
	return F{nu1, nu2, newUnitGamma(half(nu1)), newUnitGamma(half(nu2))}, nil
}

// Sample returns one draw.
func (f F) Sample(r *rng.Rand) float64 {
	if f.nu1 == 0 {
		return math.NaN()
	}
	x, y, gap := gammaPair(r, f.x, f.y)
	if f.nu1 >= 2 && f.nu2 >= 2 {
		return x / f.x.shape / (y / f.y.shape)
	}
	return exp(special.LogRatio(x, f.x.shape) - special.LogRatio(y, f.y.shape) + gap)
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (f F) Fill(r *rng.Rand, dst []float64) { fill(r, dst, f.Sample) }

// LogProb returns the logarithm of the density at x.
func (f F) LogProb(x float64) float64 {
	a, b := f.x.shape, f.y.shape
	switch inside := x >= 0 && x <= math.MaxFloat64; {
	case !inside || a == 0:
		return outside(x, a)
	case x == 0:
		return timesLog(a-1, math.Inf(-1))
	}
	// The share y = ax/(ax + b) is a beta variate.
	n, logOdds := a+b, special.LogRatio(a, b)+log(x)
	logY, logRest := -special.Softplus(-logOdds), -special.Softplus(logOdds)
	y, rest := exp(logY), exp(logRest)
	diff := a * rest * (1 - x) // a − ny
	if x > 2 {
		diff = b * y * (1/x - 1) // the same, though rest may have underflowed
	}
	return special.ShareWeight(a) + special.ShareWeight(b) - special.ShareWeight(n) - log(x) -
		special.ShareDeviance(a, n, y, logY, diff) - special.ShareDeviance(b, n, rest, logRest, -diff)
}

// CDF returns the probability of a draw of at most x.
func (f F) CDF(x float64) float64 { return f.tails(x).Lower }

// Survival returns the probability of a draw above x.
func (f F) Survival(x float64) float64 { return f.tails(x).Upper }

// Quantile returns the value that a share p of the draws lie below.
func (f F) Quantile(p float64) float64 { return f.quantile(p, 1-p) }

// InverseSurvival returns the value that a share q of the draws lie above.
func (f F) InverseSurvival(q float64) float64 { return f.quantile(1-q, q) }

// Mean returns the mean, which is +Inf for nu2 ≤ 2.
func (f F) Mean() float64 { return finiteIf(f.nu2 > 2, f.nu2, f.nu2/(f.nu2-2)) }

// Variance returns the variance, which is +Inf for nu2 ≤ 4.
func (f F) Variance() float64 {
	return finiteIf(f.nu2 > 4, f.nu2, 2*square(f.Mean())*((f.nu1+(f.nu2-2))/(f.nu2-4))/f.nu1)
}

func (f F) tails(x float64) special.Tails {
	a, b := f.x.shape, f.y.shape
	if math.IsNaN(x) || a == 0 {
		return noTails()
	}
	x = max(x, 0)
	odds := 0.0 // out of range, unless the ratio has all its digits
	if ratio := a / b; ratio >= 0x1p-1022 {
		odds = ratio * x
	}
	return special.BetaTails(a, b, special.ShareOf(odds, special.LogRatio(a, b)+log(x)))
}

func (f F) quantile(p, q float64) float64 {
	a, b := f.x.shape, f.y.shape
	if a == 0 {
		return math.NaN()
	}
	return special.Solve(p, q, exp(special.LogOddsGuess(a, b, p, q)-special.LogRatio(a, b)), f.tails)
}
