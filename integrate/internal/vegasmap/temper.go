package vegasmap

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// powerOf returns the powers that are tried, from √2 down to about a thousandth.
func powerOf(step int) float64 { return math.Exp2(0.5 - float64(step)*0.5) }

// temper sets the heights to the highest power of the sizes that has the wanted
// effective sample size, or half of the best that any has.
//
// Below 1 the power is of the integrand alone, and the map's Jacobian counts in
// full, as in annealed importance sampling. Were that tempered too, wherever the
// map is dense would gain on the rest, until it held one spot of a ridge.
func (a *Adapter) temper(u []float64, want float64) {
	h := a.heights
	a.logs = train.Resized(a.logs, 2*len(h))
	logSizes, logJacobians := a.logs[:len(h)], a.logs[len(h):]
	simd.FillLog(logSizes, a.Masses)
	simd.FillLog(logJacobians, a.jacobians(logJacobians, u))
	raise := func(power float64) float64 {
		top := math.Inf(-1)
		for i, v := range logSizes {
			if h[i] = power*v + max(1-power, 0)*min(max(logJacobians[i], -700), 700); h[i] > top {
				top = h[i]
			}
		}
		for i, v := range h {
			h[i] = max(v-top, -300)
		}
		simd.FillExp(h, h)
		return numeric.KishESS(h)
	}
	var sizes []float64
	for len(sizes) < temperSteps {
		size := raise(powerOf(len(sizes)))
		if sizes = append(sizes, size); size >= want || size < slices.Max(sizes)/2 {
			break
		}
	}
	step := len(sizes) - 1
	if sizes[step] < want {
		step = slices.IndexFunc(sizes, func(size float64) bool { return size >= slices.Max(sizes)/2 })
		raise(powerOf(step))
	}
	if powerOf(step) < 1 {
		copy(a.Masses, h)
	}
}
