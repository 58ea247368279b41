package numeric

import (
	"math"
	"slices"
)

// Quantile returns the p-quantile of sorted values by Hyndman and Fan's
// definition 7, the default of R and NumPy. It is NaN if there are no values or
// p is not from 0 to 1.
func Quantile(sorted []float64, p float64) float64 {
	if valid := 0 <= p && p <= 1; !valid || len(sorted) == 0 {
		return math.NaN()
	}
	// Counting from 1 rounds as R does, which matters when the place is whole.
	place, part := math.Modf(1 + float64(float64(len(sorted)-1)*p))
	lo := sorted[int(place)-1]
	if part == 0 || math.IsInf(lo, 0) || lo == sorted[int(place)] {
		return lo
	}
	hi := sorted[int(place)]
	return min(max(float64((1-part)*lo)+float64(part*hi), lo), hi)
}

const (
	radixBits = 11 // the counts of one digit fit the first-level cache
	radix     = 1 << radixBits
	// sortChunk is how many values are moved between two calls of halted:
	// about a millisecond's work.
	sortChunk = 1 << 17
)

// Sort puts x, which holds no NaN, in ascending order. It sorts by radix, which
// is several times faster than by comparison, in a scratch slice of the same
// length that it allocates if the one given is too short.
//
// It gives up soon after halted, which may be nil, returns true. It then returns
// false, and x holds its values in some other order.
func Sort(x, scratch []float64, halted func() bool) (sorted bool) {
	const passes = (64 + radixBits - 1) / radixBits
	if len(x) < radix {
		slices.Sort(x)
		return true
	}
	var starts [passes][radix]int
	for chunk := range slices.Chunk(x, sortChunk) {
		if halted != nil && halted() {
			return false
		}
		for _, v := range chunk {
			key := orderedBits(v)
			for pass := range passes {
				starts[pass][key>>(radixBits*pass)%radix]++
			}
		}
	}
	src, dst := x, slices.Grow(scratch[:0], len(x))[:len(x)]
	defer func() {
		if &src[0] != &x[0] {
			copy(x, src)
		}
	}()
	for pass := range passes {
		next, at, shift := &starts[pass], 0, radixBits*pass
		if next[orderedBits(src[0])>>shift%radix] == len(x) {
			continue // all values share this digit
		}
		for digit, n := range next {
			next[digit], at = at, at+n
		}
		for chunk := range slices.Chunk(src, sortChunk) {
			if halted != nil && halted() {
				return false
			}
			for _, v := range chunk {
				digit := orderedBits(v) >> shift % radix
				dst[next[digit]] = v
				next[digit]++
			}
		}
		src, dst = dst, src
	}
	return true
}

// orderedBits maps floats to integers in the same order.
func orderedBits(x float64) uint64 {
	b := math.Float64bits(x)
	return b ^ (uint64(int64(b)>>63) | 1<<63)
}
