package scan

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/domain"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// A bin is some of a line's mass, between two log odds.
type bin struct{ from, to, mass float64 }

// bins gathers the mass in units of log odds or more, in which a narrow peak does
// not show. They sum to 1, but for what is negligible.
func (l *line) bins() (bins []bin) {
	for i := range l.nodes {
		n := &l.nodes[i]
		mass := n.size * l.span(i) / l.mass
		if mass < negligible {
			continue
		}
		from, to := math.Floor(n.at), math.Floor(n.at)+1
		if l.span(i) > 1 {
			from, to = n.at-l.span(i)/2, n.at+l.span(i)/2
		}
		if last := len(bins) - 1; last >= 0 && bins[last].from == from {
			bins[last].mass += mass
		} else {
			bins = append(bins, bin{from, to, mass})
		}
	}
	return bins
}

// meanSquare returns the logarithm of the mean square of the weighted values under an
// axis's shape. It is 0 if the density of points follows the mass.
func meanSquare(a *domain.Axis, bins []bin) float64 {
	terms := make([]float64, len(bins))
	for i, b := range bins {
		from, to := a.Unstretch(b.from), a.Unstretch(b.to)
		mid := math.Abs(from+to) / 2
		terms[i] = 2*math.Log(b.mass) - (math.Log(to-from) - mid - 2*math.Log1p(simd.Exp(-mid)))
	}
	return numeric.LogSumExp(terms)
}

// limitPowers takes back powers that would cost more than they gain. Where singular
// terms are added, not multiplied, each axis's Jacobian adds to the variance of all
// the other terms, and over many axes that grows exponentially.
func (s *scanner) limitPowers() {
	if len(s.lines) <= fewDims {
		return
	}
	lines, room := slices.Clone(s.lines), math.Log(mostCost)
	if s.Adapts {
		room = math.Log(mostAdaptedCost)
	}
	slices.SortStableFunc(lines, func(a, b *line) int { return cmp.Compare(slices.Max(b.powers[:]), slices.Max(a.powers[:])) })
	for _, l := range lines {
		if l.powers == [2]float64{1, 1} {
			break
		}
		bulk := slices.DeleteFunc(l.bins(), func(b bin) bool { return math.Abs(b.from+b.to)/2 > shallow })
		changed := l.axis
		changed.Extra = [2]float64{l.powers[0] - 1, l.powers[1] - 1}
		cost := meanSquare(&changed, bulk) - meanSquare(&l.axis, bulk)
		switch infiniteVariance := slices.Max(l.powers[:]) >= 2-sameRate; {
		case cost <= 0 || len(bulk) == 0:
		case infiniteVariance && cost <= room:
			room -= cost
		default:
			l.powers, l.keepsPlain = [2]float64{1, 1}, true
			for side, end := range l.axis.Ends {
				if end.Rate > 0 { // the plain map stops at about this depth
					s.Bias += l.nodes[l.nearest(float64(2*side-1)*ladderDepth)].size / end.Rate
				}
			}
		}
	}
}

// fitShape sets the powers that the ends call for. If the mass still lies where few
// points would fall, it searches for the powers and the scale of least variance.
func (l *line) fitShape() {
	a := &l.axis
	a.Extra = [2]float64{l.powers[0] - 1, l.powers[1] - 1}
	if l.mass == 0 || !l.hasLadder || l.keepsPlain {
		return
	}
	bins, excess := l.bins(), float64(finiteExcess)
	if !a.Finite() {
		excess = infiniteExcess
	}
	start := meanSquare(a, bins)
	if start < math.Log(excess) {
		return
	}
	// A compass search. A finite axis keeps its middle, so that none of it is starved.
	best, least := *a, start
	try := func(move func(s *domain.Shape)) (better bool) {
		trial := best
		move(&trial.Shape)
		for side, extra := range trial.Extra {
			trial.Extra[side] = min(max(extra, a.Extra[side]), mostPower)
		}
		if trial.Whole() {
			trial.Shift = max(trial.Shift, 0) // a small scale is a narrow peak
		}
		if v := meanSquare(&trial, bins); v < least-leastImprovement && math.Abs(trial.Shift) < l.maxDepth {
			best, least, better = trial, v, true
		}
		return better
	}
	for step := firstCompassStep; step >= 1; {
		moved := false
		for _, by := range []float64{step, -step} {
			moved = !a.Finite() && try(func(s *domain.Shape) { s.Shift += by }) || moved
		}
		for _, by := range []float64{step, -step} {
			for _, sides := range [][2]float64{{1, 0}, {0, 1}, {1, 1}} {
				moved = moved || try(func(s *domain.Shape) { s.Extra = [2]float64{s.Extra[0] + by*sides[0], s.Extra[1] + by*sides[1]} })
			}
		}
		if !moved {
			step /= 2
		}
	}
	if least < start-math.Log(leastGain) {
		a.Shape = best.Shape
	}
}
