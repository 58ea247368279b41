// Package inputs finds out what a job may do with its uncertain inputs: drive
// them from points of its own choosing, or treat them as independent.
package inputs

import (
	"math"
	"reflect"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/cube"
)

type normalMapper interface{ FromNormal(dst, z []float64) }

// A Map takes points of the unit cube, or standard normal scores, to inputs.
type Map struct {
	cube.Quantiler
	normal normalMapper // or nil
}

// NewMap returns the map of s, if s has one.
func NewMap(s montecarlo.Sampler) (m Map, ok bool) {
	if m.Quantiler = cube.Of(s); m.Quantiler == nil {
		return Map{}, false
	}
	m.normal, _ = s.(normalMapper)
	return m, true
}

// Density returns s if it has a LogProb that is sure to describe its draws.
func Density(s montecarlo.Sampler) (d montecarlo.Distribution, ok bool) {
	d, ok = s.(montecarlo.Distribution)
	return d, ok && !cube.MayInherit(s, func(t reflect.Type) bool {
		_, has := t.MethodByName("LogProb")
		return has
	})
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
