package warmup

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/mcmc/internal/hmc"
)

// Ascend brings a sampler that is far out in the tails to the bulk of the target, by
// L-BFGS (Nocedal 1980), and leaves its force out of date. Out there the force
// swamps the momentum, so NUTS turns back after a step or two, or overshoots wildly.
//
// It keeps only as much of the path as rose by more, for each iteration, than the
// log density varies within the bulk. So a start that is near stays where it is,
// and a chain does not follow the endless climb into the neck of a funnel.
func Ascend(s *hmc.Sampler, halted func() bool) {
	dim := len(s.Now.X)
	worthwhile, patience := BulkDepth(dim), ascentPatience+ascentPatiencePerDim*min(dim, maxDenseDim)
	history := numeric.NewLBFGS(dim, min(5+2*dim, historyCapacity(dim)/4))
	at, next, end, direction := hmc.NewPoint(dim), hmc.NewPoint(dim), hmc.NewPoint(dim), make([]float64, dim)
	search := lineSearch{s.Target, halted, hmc.NewPoint(dim)}
	end.Set(&s.Now)
	// A start such as all zeros may be so symmetric that the way up leads straight
	// into a funnel.
	for i, scale := range s.Metric.Scale {
		at.X[i] = s.Now.X[i] + scale*s.Rand.NormFloat64()
	}
	if at.LogProb = s.Target(at.Grad, at.X); !check.Finite(at.LogProb) {
		at.Set(&s.Now)
	}
	level := 0 // iterations in a row that promised next to nothing
	for i, kept := 1, 0; level < levelIterations && i <= kept+patience && i <= ascentRounds*patience; i++ {
		if kept == 0 && i > ascentPatience && math.Abs(at.LogProb-end.LogProb) < worthwhile*float64(i)/4 {
			return // the start is near
		}
		quasiNewton(direction, at.Grad, history, s.Metric.Scale)
		if level++; floats.Dot(direction, at.Grad) > levelRise {
			level = 0
		}
		if !search.run(&next, &at, direction) {
			if history.Len() == 0 && level == 0 {
				break
			}
			history.Reset()
			continue
		}
		history.Add(floats.SubTo(direction, next.X, at.X), floats.SubTo(at.P, at.Grad, next.Grad))
		if at, next = next, at; at.LogProb-end.LogProb > worthwhile*float64(i-kept) {
			end.Set(&at)
			kept = i
		}
	}
	// A slow climb that does reach a mode was along a ridge, and is worth having.
	if level == levelIterations && at.LogProb-end.LogProb > 2*worthwhile && !isSpike(&at) {
		end = at
	}
	if !isSpike(&end) {
		s.Now.Set(&end)
	}
}

// AscendNearby is Ascend toward the mode that the sampler is on the side of. It first
// sets scales so short that the gradient changes little over them, which keeps the
// opening move from landing beside another mode.
func AscendNearby(s *hmc.Sampler, halted func() bool) {
	z, scale := hmc.NewPoint(len(s.Now.X)), s.Metric.Scale
	guessScales(scale, s.Now.Grad)
	for range nearbyTries {
		s.Rand.FillNorm(z.P)
		floats.AddTo(z.X, s.Now.X, floats.MulTo(z.P, z.P, scale))
		// Under a normal target with these scales, the fall below the tangent is about d/2.
		fall := s.Now.LogProb + floats.Dot(s.Now.Grad, z.P) - s.Target(z.Grad, z.X)
		if math.Abs(fall) < float64(len(scale))/2 {
			break
		}
		floats.Scale(0.5, scale)
	}
	floats.Scale(nearbyShare, scale)
	Ascend(s, halted)
}

// isSpike reports whether the density is so steep at z that rounding z would change
// it. An ascent that ends so was on its way to an infinite density, not to a mode.
func isSpike(z *hmc.Point) bool {
	change := 0.0
	for i, g := range z.Grad {
		change += math.Abs(g*z.X[i]) * 0x1p-52
	}
	return change > spikeRounding
}

type lineSearch struct {
	target func(grad, x []float64) float64
	halted func() bool
	trial  hmc.Point
}

// run sets best to a point near the top of the line through from, and
// reports whether it found any higher one. On a normal target it finds the very
// top, which lets the ascent end in as many iterations as there are dimensions.
func (l *lineSearch) run(best, from *hmc.Point, direction []float64) (rose bool) {
	z, slope := &l.trial, floats.Dot(from.Grad, direction)
	furthest := trustedShare(from.X, direction)
	low, lowSlope, high, t := 0.0, slope, math.Inf(1), min(1, furthest)
	best.LogProb = from.LogProb
	for try := 0; try < lineSearchTries && slope > 0 && !l.halted(); try++ {
		floats.AddScaledTo(z.X, from.X, t, direction)
		z.LogProb = l.target(z.Grad, z.X)
		newSlope := floats.Dot(z.Grad, direction)
		level := low + (t-low)*lowSlope/(lowSlope-newSlope) // where a secant of the slope is 0
		higher := z.LogProb > best.LogProb
		if higher {
			best.Set(z)
			if rose = true; math.Abs(newSlope) < lineSearchSlope*slope {
				break
			}
		}
		if higher && newSlope > 0 {
			low, lowSlope = t, newSlope
		} else {
			high = t
		}
		switch width := high - low; {
		case rose && try >= lineSearchEnough || low == furthest:
			return true
		case math.IsInf(high, 1) && level > t:
			t = min(level, 100*t, furthest)
		case math.IsInf(high, 1):
			t = min(4*t, furthest)
		case check.Finite(z.LogProb) && low < level && level < high:
			t = max(level, low+width/100)
		default:
			t = low + width/4
		}
	}
	return rose
}

// trustedShare returns the largest multiple of a move from x that is safe to make far
// from the bulk. There, a great rise in one parameter can pay for flinging another,
// such as the logarithm of a scale, to where it takes very long to come back from.
func trustedShare(x, move []float64) float64 {
	share := math.MaxFloat64
	for i, v := range move {
		share = min(share, (trustRadius+trustGrowth*math.Abs(x[i]))/math.Abs(v))
	}
	return share
}

// quasiNewton sets dst to the step that the history suggests, from a diagonal first
// guess whose square root is scale.
func quasiNewton(dst, grad []float64, history *numeric.LBFGS, scale []float64) {
	copy(dst, grad)
	history.Apply(dst, func(v []float64) {
		floats.Mul(v, scale)
		floats.Mul(v, scale)
		if history.Len() > 0 {
			step, fall := history.Pair(0)
			scaled := floats.MulTo(make([]float64, len(v)), fall, scale)
			floats.Scale(floats.Dot(step, fall)/floats.Dot(scaled, scaled), v)
		}
	})
}
