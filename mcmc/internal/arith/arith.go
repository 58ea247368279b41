// Package arith holds the few lines of arithmetic that all samplers share.
package arith

import "math"

// MaxScale bounds every learned scale and its reciprocal, so that squares stay
// finite however long an improper target lets it grow.
const MaxScale = 1e100

// Clamp returns the number from least to most that is nearest to x.
func Clamp(x, least, most float64) float64 { return max(least, min(x, most)) }

// ClampScale keeps a scale within [MaxScale].
func ClampScale(scale float64) float64 { return Clamp(scale, 1/MaxScale, MaxScale) }

// Acceptance returns the probability of accepting a move with the given log
// Metropolis–Hastings ratio. It is 0 for NaN.
func Acceptance(logRatio float64) float64 {
	if logRatio < 0 {
		return math.Exp(logRatio)
	}
	if logRatio >= 0 {
		return 1
	}
	return 0
}

// CopyFinite copies x to dst, and reports whether all of it is finite.
func CopyFinite(dst, x []float64) bool {
	dst, zero := dst[:len(x)], 0.0
	for i, v := range x {
		dst[i], zero = v, zero+0*v // NaN unless v is finite
	}
	return zero == 0
}

const cacheLine = 128

// A Pad is the span over which one core's writes slow another. As a field, it
// keeps one chain's state apart from the next.
type Pad [cacheLine]byte

// NewVector returns a slice that shares no cache line with another chain's, and
// has no spare capacity.
func NewVector(n int) []float64 {
	const pad = cacheLine / 8
	return make([]float64, n+2*pad)[pad : pad+n : pad+n]
}
