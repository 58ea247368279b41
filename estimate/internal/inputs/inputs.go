// Package inputs finds out what a job may do with its uncertain inputs: drive
// them from points of its own choosing, or treat them as independent.
package inputs

import (
	"math"

	"github.com/montecarlo/montecarlo"
)

type quantiler interface{ Quantile(dst, p []float64) }

type normalMapper interface{ FromNormal(dst, z []float64) }

// A Map takes points of the unit cube, or standard normal scores, to inputs.
type Map struct {
	quantiler
	normal normalMapper // or nil
}

// NewMap returns the map of s, if s has one.
func NewMap(s montecarlo.Sampler) (m Map, ok bool) {
	if can, asks := s.(interface{ HasQuantile() bool }); asks && !can.HasQuantile() {
		return Map{}, false
	}
	m.quantiler, ok = s.(quantiler)
	m.normal, _ = s.(normalMapper)
	return m, ok
}

// FromNormal overwrites dst with the inputs whose normal scores are z. It may
// overwrite scratch, which has the same length.
func (m Map) FromNormal(dst, z, scratch []float64) {
	if m.normal != nil {
		// Beyond this a chance is under 1e-23, and inputs with heavy tails may overflow.
		const farthest = 10
		for i, score := range z {
			scratch[i] = min(max(score, -farthest), farthest)
		}
		m.normal.FromNormal(dst, scratch)
		return
	}
	for i, score := range z {
		// The upper tail ends where p would round to 1, at a chance of 1e-16.
		scratch[i] = min(max(math.Erfc(-score/math.Sqrt2)/2, 0x1p-1000), 1-0x1p-53)
	}
	m.Quantile(dst, scratch)
}
