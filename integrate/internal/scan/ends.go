package scan

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/domain"
	"github.com/montecarlo/montecarlo/internal/check"
)

// extend returns further log odds toward an end: rungs while there is mass beyond
// the last, and points between the last finite value and the first that is not.
func (l *line) extend(side int) (at []float64) {
	if at = l.testNoise(side); at != nil || l.noise[side].noisy {
		return at
	}
	rungs, sign := l.rungs(side), float64(2*side-1)
	if len(rungs) == 0 {
		return nil
	}
	if last := rungs[len(rungs)-1]; last.finite && (last.size > negligible*l.mass || l.mass == 0 && last.depth() < evenDepth-1) {
		depth := rungStep * math.Round(last.depth()/rungStep)
		for range 3 {
			if depth += rungStep; depth > evenDepth {
				depth = math.Round(depth * rungRatio)
			}
			if depth <= l.maxDepth {
				at = append(at, sign*depth)
			}
		}
	}
	if l.mass > 0 && slices.ContainsFunc(rungs, func(n *node) bool { return !n.finite }) {
		nodes := l.outward(side)
		i := slices.IndexFunc(nodes, func(n *node) bool { return !n.finite })
		if i > 0 && nodes[i-1].size > faded*l.mass && math.Abs(nodes[i].at-nodes[i-1].at) > fadeResolution {
			at = append(at, (nodes[i].at+nodes[i-1].at)/2)
		}
	}
	return at
}

// judgeEnds sets the axis's ends, and the least powers that they call for.
func (l *line) judgeEnds(f *Findings, dim int) {
	l.powers, l.rates = [2]float64{1, 1}, [2]float64{1, 1}
	if l.mass == 0 {
		return
	}
	for side := range l.axis.Ends {
		end := &l.axis.Ends[side]
		end.Depth = ladderDepth
		l.findFade(side, f)
		rungs := l.rungs(side)
		if !l.hasLadder || len(rungs) < deep/rungStep+1 {
			continue
		}
		end.Depth = max(rungs[len(rungs)-1].depth(), ladderDepth)
		slowest, noisy := 1.0, l.noise[side].noisy
		near, far := rungs[shallow/rungStep-1], rungs[deep/rungStep-1]
		if near.size > 0 && far.size > 0 {
			l.rates[side] = rate(near, far)
		}
		// Slow decay here may only be that of a scale, which fitShape sees to.
		if far.height() > l.mass/2 {
			slowest = max(l.rates[side], 0.5)
		}
		if cut, bias := l.findCut(rungs, noisy); cut > 0 {
			tail := rate(rungs[cut-1], rungs[cut])
			if tail < leastRate {
				f.Diverges, l.mass, l.axis.Change = true, 0, domain.Change{}
				l.powers = [2]float64{1, 1}
				return
			}
			if end.Noisy = noisy; noisy || tail < weakRate || slices.ContainsFunc(rungs, func(n *node) bool { return !n.finite }) {
				end.Depth, end.Rate, slowest = rungs[cut].depth(), tail, min(slowest, tail)
				f.Bias += bias + l.cancellation(side, rungs)
			}
		}
		l.powers[side] = power(slowest, dim)
	}
}

// power returns the power for an end toward which the mass decays at a rate.
func power(rate float64, dim int) float64 {
	switch {
	case rate < weakRate && dim <= fewDims:
		return math.Ceil(2/rate - 0.5) // a whole number keeps the smooth part smooth
	case rate < strongRate:
		return 1 / rate
	}
	return 1
}

// cancellation returns the share of the mass that the integrand's own rounding can
// move near a limit other than 0: 1 − x², for one, loses its last term at halfDigits.
func (l *line) cancellation(side int, rungs []*node) float64 {
	if limit := l.limit(side); limit == 0 || !check.Finite(limit) {
		return 0
	}
	return rungs[min(halfDigits/rungStep, len(rungs))-1].size * math.Exp(-halfDigits)
}

func (l *line) limit(side int) float64 { return [2]float64{l.axis.Lower, l.axis.Upper}[side] }

// rate returns how fast the size decays from one node to a deeper one.
func rate(a, b *node) float64 { return math.Log(a.size/b.size) / (b.depth() - a.depth()) }

// findFade notes from where on the integrand is negligible, if values that are not
// finite come only after that.
func (l *line) findFade(side int, f *Findings) {
	nodes := l.outward(side)
	first := len(nodes)
	for first > 0 && nodes[first-1].size <= faded*l.mass {
		first--
	}
	if first == len(nodes) || !nodes[first].finite {
		return
	}
	bad := slices.IndexFunc(nodes[first:], func(n *node) bool { return !n.finite })
	if bad >= 0 || !check.Finite(l.limit(side)) {
		l.axis.Ends[side].Fades, l.axis.Ends[side].Fade = true, nodes[first].at
	}
	// Deeper ones are reported only if a point of the estimate meets them.
	f.NotFinite = f.NotFinite || bad >= 0 && nodes[first+bad].depth() <= deep
}

// findCut returns the rung from which the mass is best extrapolated, and the error of
// that as a share of the mass. It returns 0 if the mass has ended before.
func (l *line) findCut(rungs []*node, noisy bool) (cut int, bias float64) {
	last := len(rungs) - 1
	for last >= 0 && rungs[last].size == 0 {
		last--
	}
	if last < deep/rungStep-1 || rungs[last-1].size == 0 || rungs[last-2].size == 0 {
		return 0, 0
	}
	// A zero is believed unless it is deep enough for some power to have overflowed.
	whole := last == len(rungs)-1
	if !noisy && !whole && rungs[last+1].finite && rungs[last+1].depth() < ladderDepth+1 {
		return 0, 0
	}
	cut, bias = last, l.cutError(rungs[:last+1])
	if !noisy && whole && rungs[last].depth() > ladderDepth+2 {
		return cut, bias
	}
	// The ladder ended where digits or the formula gave out, so its last values may be
	// noise. An error counts only if the rung before bears it out.
	bias = math.Inf(1)
	for i := last; i > max(last-doubtfulRungs, 2); i-- {
		if e := max(l.cutError(rungs[:i+1]), l.cutError(rungs[:i])*math.Exp(-rungStep)); e < bias {
			cut, bias = i, e
		}
	}
	return cut, min(bias, 1)
}

// cutError returns the error of extrapolating from the last rung, for the worst
// component: from the drift in its rate, and from taking the common rate for it.
func (l *line) cutError(rungs []*node) (worst float64) {
	a, b, c := rungs[len(rungs)-3], rungs[len(rungs)-2], rungs[len(rungs)-1]
	common := rate(b, c)
	if decays := common >= leastRate && a.size > 0 && check.Finite(common); !decays {
		return 1
	}
	for i, mass := range l.masses {
		size := func(n *node) float64 { return math.Abs(n.values[i]) * n.slope / mass }
		if size(c) == 0 || mass == 0 {
			continue
		}
		step := c.depth() - b.depth()
		before, own := math.Log(size(a)/size(b))/(b.depth()-a.depth()), math.Log(size(b)/size(c))/step
		drift := math.Abs(own-before) / (c.depth() - a.depth()) * 2
		wrong := (math.Abs(own-common) + drift*(step+1/common)) / common
		if math.IsNaN(wrong) {
			wrong = 1
		}
		worst = max(worst, size(c)/common*min(wrong, 1))
	}
	return worst
}

// judgeCorners raises the powers at corners that are singular though their faces are
// not, as that of 1/r is, and at the far corners of a tail that falls with r.
func (s *scanner) judgeCorners() {
	dim := len(s.axes)
	if dim < 2 || dim > fewDims {
		return
	}
	var x []float64
	for corner := range 1 << dim {
		for _, depth := range []float64{shallow, deep} {
			x = s.point(x, func(k int) float64 { return float64(2*(corner>>k&1)-1) * depth })
		}
	}
	values := s.evaluate(append(x, s.base...))
	if values == nil {
		return
	}
	logMass := func(i int) float64 { return s.logMass(x[i*dim:][:dim], values[i*s.Width:][:s.Width]) }
	typical := s.logMass(s.base, values[len(values)-s.Width:])
	for corner := range 1 << dim {
		own, faces := (logMass(2*corner)-logMass(2*corner+1))/(deep-shallow), 0.0
		for k, l := range s.lines {
			faces += l.rates[corner>>k&1]
		}
		unbounded := logMass(2*corner+1)+float64(deep*dim) > typical+math.Log(cornerHeight)
		if singular := unbounded && leastCornerRate < own && own < min(faces, float64(dim))-cornerGap; !singular {
			continue
		}
		for k, l := range s.lines {
			side := corner >> k & 1
			end := &l.axis.Ends[side]
			l.powers[side] = max(l.powers[side], math.Round(float64(dim)/own))
			if end.Rate == 0 {
				end.Depth = min(ladderDepth/min(own, 1), l.maxDepth)
			}
			x, _ := l.axis.AtLogOdds(float64(2*side-1) * end.Depth)
			s.Bias += math.Exp(-own * math.Abs(l.axis.LogOdds(x)))
			if !end.Fades && own > weakRate {
				end.Fades, end.Fade = true, float64(2*side-1)*(halfDigits-2)
			}
		}
	}
}
