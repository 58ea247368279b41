package smc

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/transport"
)

// In a model with interchangeable parts, such as two planets, each mode has copies
// with the parts exchanged. The weights cannot show that one was missed, but one
// call of the likelihood at an exchanged point can.

// exchanges returns x with two neighbouring parts exchanged, for each way in which
// parts may lie: in runs (a₁ b₁ a₂ b₂), or interleaved (a₁ a₂ b₁ b₂).
func exchanges(x []float64) (points [][]float64) {
	const mostInPart, mostInterleaved = 8, 4
	add := func(length, step, gap int) {
		for first := 0; first+(length-1)*step+gap < len(x); first++ {
			point := slices.Clone(x)
			for i := first; i < first+length*step; i += step {
				point[i], point[i+gap] = x[i+gap], x[i]
			}
			points = append(points, point)
		}
	}
	for length := 1; length <= mostInPart; length++ {
		add(length, 1, length)
	}
	for parts := 2; parts <= mostInterleaved; parts++ {
		for length := 2; length <= mostInPart; length++ {
			add(length, parts, 1)
		}
	}
	return points
}

// missesCopy reports whether an exchange takes a point of the trained population
// to one that is just as probable, and that the map does not cover.
func (j *job) missesCopy() (bool, error) {
	const (
		uncovered = 5    // how far the map's log density falls
		rounding  = 1e-9 // of a log density, relative
		mostCalls = 100
	)
	population, weights := j.trainer.Population()
	if len(weights) == 0 {
		return false, nil
	}
	middle := 0
	for below := weights[0]; below < 0.5; below += weights[middle] {
		middle++
	}
	equal := func(a, b float64) bool { return math.Abs(a-b) <= rounding*(1+math.Abs(b)) }
	m, scratch, own := j.trainer.Map(1), new(transport.Scratch), j.newReference()
	// coverage is the log of the map's density over the prior's.
	coverage := func(y []float64) float64 {
		logPrior, logDensity := own.LogProb(y), make([]float64, 1)
		if math.IsInf(logPrior, -1) {
			return math.Inf(1)
		}
		m.LogRatio(y, logDensity, scratch)
		return logDensity[0] - logPrior
	}
	probes := slices.Clone(population[middle*j.dim:][:j.dim])
	usual := coverage(probes)
	logPrior, most := j.prior.LogProb(own.x), int(min(j.opt.MaxEvals/100, mostCalls))
	for _, point := range exchanges(own.x) {
		if len(probes) < most*j.dim && equal(j.prior.LogProb(point), logPrior) {
			if j.chart.toCoordinates(point, point); coverage(point) < usual-uncovered {
				probes = append(probes, point...)
			}
		}
	}
	if len(probes) == j.dim {
		return false, nil
	}
	if err := j.evaluate(probes, false); err != nil {
		return false, err
	}
	return slices.ContainsFunc(j.values[1:], func(value float64) bool { return equal(value, j.values[0]) }), nil
}
