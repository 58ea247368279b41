package order

import (
	"math"
	"math/bits"

	"github.com/montecarlo/montecarlo/internal/check"
)

// Apart counts the values that are below and above x by more than rounding.
//
// A statistic that sums the same numbers in another order may differ in its
// last bits, and where terms cancel, by much more than that. So nearby values
// also tie with x, provided that a wide gap around them shows that they are one
// value and not the end of a continuum. Nearby is any of:
//
//   - within a billionth of the spread;
//   - within the share blur of the spread, which is how much of it the rounding
//     of the data can explain;
//   - within a few units of the last bit that the values use. The difference of
//     two large numbers shows their rounding in that way.
func (s Sample) Apart(x, blur float64) (below, above int64) {
	if !check.Finite(x) || s.N == 0 {
		return s.Below(x), s.Above(x)
	}
	count := func(reach float64) (int64, int64) { return s.Below(x - reach), s.Above(x + reach) }
	rounding := 0x1p-46 * math.Abs(x)
	isolated := func(reach, gap float64) bool {
		if !check.Finite(reach) || reach <= rounding {
			return false
		}
		below, above = count(reach)
		farBelow, farAbove := count(gap * reach)
		return below == farBelow && above == farAbove
	}
	const (
		tiny    = 1e-9
		wide    = 1000
		narrow  = 8 // enough of a gap where the data are known to be that coarse
		longest = 1e-2
	)
	spread := s.Quantile(0.99) - s.Quantile(0.01)
	for share := min(blur, longest); share > tiny; share /= 2 {
		if isolated(share*spread, narrow) {
			return below, above
		}
	}
	// Whole numbers, and simple fractions, are exact however coarse they are.
	if unit := s.lastBit(x); unit < 0x1p-16 && 16*unit > tiny*spread && 16*unit*wide < spread && isolated(16*unit, wide) {
		return below, above
	}
	if isolated(tiny*spread, wide) {
		return below, above
	}
	return count(rounding)
}

// lastBit returns the greatest power of two that divides x and the values of 64
// ranks across the sample.
func (s Sample) lastBit(x float64) float64 {
	unit := math.Inf(1)
	for i := range int64(65) {
		if x != 0 && check.Finite(x) {
			fraction, exp := math.Frexp(math.Abs(x))
			unit = min(unit, math.Ldexp(1, exp-53+bits.TrailingZeros64(uint64(fraction*(1<<53)))))
		}
		x = s.At(i * s.N / 64)
	}
	return unit
}
