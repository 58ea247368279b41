package estimate

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
)

// A Proportion is a probability estimated by counting. Its Value is
// Hits/Trials. Its StdErr is the binomial one with a hit and a miss added, so
// that it is never zero.
type Proportion struct {
	montecarlo.Estimate
	Hits, Trials int64
}

func newProportion(hits, trials int64) Proportion {
	if trials == 0 {
		return Proportion{Estimate: check.NoEstimate()}
	}
	k, misses, n := float64(hits), float64(trials-hits), float64(trials)
	return Proportion{montecarlo.Estimate{Value: k / n, StdErr: math.Sqrt((k+1)*(misses+1)/n) / (n + 2)}, hits, trials}
}

// Interval returns the interval of Clopper and Pearson (1934), which covers
// the true probability at least as often as the level says, however few the
// hits. Both ends are NaN unless the level is between 0 and 1.
func (p Proportion) Interval(level float64) (lo, hi float64) {
	if !isLevel(level) || p.Hits < 0 || p.Hits > p.Trials {
		return math.NaN(), math.NaN()
	}
	misses := p.Trials - p.Hits
	if misses < p.Hits { // work near 0, where the digits are
		lo, hi = Proportion{Hits: misses, Trials: p.Trials}.Interval(level)
		return 1 - hi, 1 - lo
	}
	k, m, tail := float64(p.Hits), float64(misses), (1-level)/2
	lo, hi = 0, 1
	if k > 0 {
		lo = betaQuantile(k, m+1, tail, false)
	}
	if m > 0 {
		hi = betaQuantile(k+1, m, tail, true)
	}
	return lo, hi
}

// betaQuantile returns the point that leaves the given chance below it, or above
// it if upper. It takes an a that is not much more than b. Gonum's distribution
// function loses its digits at the counts that a simulation reaches, where limits
// take over, and its inverse is wrong far out in the tails.
func betaQuantile(a, b, tail float64, upper bool) float64 {
	sign, gammaTail := 1.0, mathext.GammaIncReg
	betaTail := func(x float64) float64 { return mathext.RegIncBeta(a, b, x) }
	if upper {
		sign, gammaTail = -1, mathext.GammaIncRegComp
		betaTail = func(x float64) float64 { return mathext.RegIncBeta(b, a, 1-x) }
	}
	switch n := a + b; {
	case a > 1e4: // Cornish and Fisher's expansion
		z, sd := sign*mathext.NormalQuantile(tail), math.Sqrt(a*b/(n+1))/n
		return a/n + z*sd + (b-a)/(n*(n+2))*(z*z-1)/3
	case b > 1e7: // the Poisson limit, as Bol'shev (1963) refined it
		g := bisect(10*a+100, func(g float64) bool { return sign*(gammaTail(a, g)-tail) >= 0 })
		return g / (b + (a-1)/2 + g/2)
	}
	return bisect(1, func(x float64) bool { return sign*(betaTail(x)-tail) >= 0 })
}

// bisect returns the least positive number, up to most, that is enough. The bits
// of positive numbers are in their order, so it takes 64 steps at any scale.
func bisect(most float64, enough func(float64) bool) float64 {
	lo, hi := uint64(0), math.Float64bits(most)
	for hi-lo > 1 {
		if middle := lo + (hi-lo)/2; enough(math.Float64frombits(middle)) {
			hi = middle
		} else {
			lo = middle
		}
	}
	return math.Float64frombits(hi)
}

// fewHits is the count below which a standard error describes the uncertainty
// of a proportion poorly.
const fewHits = 10

func (p Proportion) rarer() int64 { return min(p.Hits, p.Trials-p.Hits) }

// String returns the estimate, or with few hits or misses, the counts and the
// 95% interval.
func (p Proportion) String() string {
	if p.Trials == 0 || p.rarer() >= fewHits {
		return p.Estimate.String()
	}
	lo, hi := p.Interval(0.95)
	digits := 2
	if lo > 0.5 { // enough to show the distance from 1
		digits -= int(math.Ceil(math.Log10(max(1-lo, 1e-15))))
	}
	return fmt.Sprintf("%d of %d (95%% interval %.*g to %.*g)", p.Hits, p.Trials, digits, lo, digits, hi)
}
