package mcmc

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
)

// CheckGradient compares t's gradient at x with finite differences of its log
// density, on steps of many sizes. It returns an error that wraps
// [montecarlo.ErrInvalid] and names the first parameter where they differ by more
// than the differences' own error can explain.
//
// Try a few points, and not just zeros or the mode, where many mistakes vanish.
func CheckGradient(t montecarlo.GradTarget, x []float64) error {
	switch {
	case check.IsNil(t):
		return pkg.Invalid("the target is nil")
	case len(x) == 0 || !check.AllFinite(x):
		return pkg.Invalid("x is %v, want finite numbers", x)
	}
	// Starting from NaN catches a function that adds to grad, or skips an entry.
	grad, y := slices.Clip(slices.Repeat([]float64{math.NaN()}, len(x))), make([]float64, len(x))
	logp := t.LogProbGrad(grad, lend(y, x))
	if !check.Finite(logp) || !check.AllFinite(grad) {
		return pkg.NotFinite("at %v the log density is %v and the gradient, which must be overwritten, is %v", x, logp, grad)
	}
	if plain := t.LogProb(lend(y, x)); !(math.Abs(plain-logp) <= 1e-9*(1+math.Abs(logp))) {
		return pkg.Invalid("at %v LogProb is %v but LogProbGrad returns %v", x, plain, logp)
	}
	for i, v := range x {
		size := cmp.Or(math.Abs(v), 1)
		slope, agrees := checkSlope(grad[i], 1e-2*max(size, 1), 1e-12*arith.Clamp(size, 1e-20, 1), 1e-6, func(h float64) float64 {
			lend(y, x)[i] += h
			return t.LogProb(y)
		})
		if !agrees {
			return pkg.Invalid("at %v, grad[%d] is %.7g but the slope of the log density is %.7g", x, i, grad[i], slope)
		}
	}
	return nil
}

// lend returns dst as a copy of x, for a function that might write to it.
func lend(dst, x []float64) []float64 {
	copy(dst, x)
	return dst
}

// checkSlope takes central differences of f at 0, on steps from the longest down,
// until one is within a relative tolerance of the claimed slope. Failing that, it
// returns the most reliable, and whether its error could explain the gap.
func checkSlope(claimed, longest, shortest, tolerance float64, f func(h float64) float64) (slope float64, agrees bool) {
	previous, doubt := math.NaN(), math.Inf(1)
	for h := longest; h >= shortest; h /= 10 {
		above, below := f(h), f(-h)
		difference := (above - below) / (2 * h)
		if math.Abs(difference-claimed) <= tolerance*math.Abs(claimed) {
			return difference, true
		}
		rounding := 0x1p-51 * (math.Abs(above) + math.Abs(below)) / h
		if e := math.Abs(difference-previous) + rounding; e < doubt {
			slope, doubt = difference, e
		} else if e > 10*doubt && doubt < 0.1*math.Abs(slope) {
			break // noise has taken over
		}
		previous = difference
	}
	return slope, math.Abs(slope-claimed) <= 10*doubt+10*tolerance*math.Abs(claimed)
}
