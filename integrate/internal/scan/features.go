package scan

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/domain"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/internal/check"
)

// A feature is a narrow peak or a step on a line.
type feature struct {
	at, width float64 // in log odds
	step      bool
}

// summits returns the nodes that are above their neighbours, the highest first. One
// may be the far flank of a peak, however low it is.
func (l *line) summits() (tops []int) {
	for i := 1; i < len(l.nodes)-1; i++ {
		if n := l.nodes[i-1 : i+2]; n[1].size > n[0].size && n[1].size >= n[2].size {
			tops = append(tops, i)
		}
	}
	slices.SortStableFunc(tops, func(i, k int) int { return cmp.Compare(l.nodes[k].size, l.nodes[i].size) })
	return tops[:min(len(tops), mostFeatures)]
}

// halfHeight returns the first node, one way from a summit, that is at most half as high.
func (l *line) halfHeight(top, way int) int {
	i := top + way
	for 0 < i && i < len(l.nodes)-1 && l.nodes[i].size > l.nodes[top].size/2 {
		i += way
	}
	return i
}

// refinePeaks halves the gaps beside each summit until its height is known, and
// then those at half that height until its width is.
func (l *line) refinePeaks() (at []float64) {
	for _, i := range l.summits() {
		top := &l.nodes[i]
		for _, way := range []int{-1, 1} {
			outer := i + way
			if min(l.nodes[i-1].size, l.nodes[i+1].size) >= resolved*top.size {
				outer = l.halfHeight(i, way)
			}
			from, to := l.nodes[outer-way].at, l.nodes[outer].at
			if math.Abs(to-from) > max(math.Abs(from-top.at), finestPeak) {
				at = append(at, (from+to)/2)
			}
		}
	}
	return at
}

// findPeaks returns the summits that hold some mass, with their half-widths.
func (l *line) findPeaks() (peaks []feature) {
	for _, i := range l.summits() {
		top := &l.nodes[i]
		width := max(top.at-l.nodes[l.halfHeight(i, -1)].at, l.nodes[l.halfHeight(i, 1)].at-top.at)
		// Where the formula fails next to a pole, a grading would lead points there.
		from, _ := l.search(top.at - poleFar)
		to, _ := l.search(top.at + poleFar)
		if top.size*width > leastPeak*l.mass && !slices.ContainsFunc(l.nodes[from:to], func(n node) bool { return !n.finite }) {
			peaks = append(peaks, feature{at: top.at, width: width})
		}
	}
	return peaks
}

// findHole notes the first run of values inside the line that are not finite, if it
// is too short to matter: log(1 − cos x), for one, is −Inf within 1e-8 of 0.
func (l *line) findHole(found *Findings) {
	for i := 1; i < len(l.nodes); i++ {
		if l.nodes[i].finite || !l.nodes[i-1].finite {
			continue
		}
		n := slices.IndexFunc(l.nodes[i:], func(n node) bool { return n.finite })
		if n < 0 {
			return
		}
		before, after := &l.nodes[i-1], &l.nodes[i+n]
		gap := after.at - before.at
		if mass := 2 * gap * max(before.size, after.size); gap < poleFar && mass < mostHole*l.mass {
			l.axis.Hole, found.Bias = [2]float64{before.at - gap/2, after.at + gap/2}, found.Bias+mass
			return
		}
	}
}

// jumps returns the nodes after which the values change far more than the slopes on
// either side explain, the largest changes first.
func (l *line) jumps() (starts []int) {
	slope := func(i int) float64 {
		return (l.nodes[i+1].signed - l.nodes[i].signed) / (l.nodes[i+1].at - l.nodes[i].at)
	}
	size := func(i int) float64 {
		return math.Abs(slope(i)-(slope(i-1)+slope(i+1))/2) * (l.nodes[i+1].at - l.nodes[i].at) * min(l.nodes[i].slope, l.nodes[i+1].slope)
	}
	for i := 1; i < len(l.nodes)-2; i++ {
		before, own, after := slope(i-1), slope(i), slope(i+1)
		if math.Abs(own-(before+after)/2) > 2*math.Abs(after-before) && size(i) > leastStep*l.mass && l.nodes[i].finite && l.nodes[i+1].finite {
			starts = append(starts, i)
		}
	}
	slices.SortStableFunc(starts, func(i, k int) int { return cmp.Compare(size(k), size(i)) })
	return starts[:min(len(starts), mostFeatures)]
}

// refineSteps bisects each jump. One that is only a steep slope then disappears.
func (l *line) refineSteps() (at []float64) {
	for _, i := range l.jumps() {
		if from, to := l.nodes[i].at, l.nodes[i+1].at; to-from > finestStep {
			at = append(at, (from+to)/2)
		}
	}
	return at
}

func (l *line) findSteps() (steps []feature) {
	for _, i := range l.jumps() {
		if from, to := l.nodes[i].at, l.nodes[i+1].at; to-from <= finestStep {
			steps = append(steps, feature{at: (from + to) / 2, width: finestStep, step: true})
		}
	}
	return steps
}

// focus returns where a feature lies under the axis's powers and scale.
func (l *line) focus(f feature) domain.Focus {
	t := func(at float64) float64 { return domain.Logistic(l.axis.Unstretch(at)) }
	return domain.Focus{Centre: t(f.at), Width: max((t(f.at+f.width)-t(f.at-f.width))/2, 1e-12), Reach: stepReach}
}

// grade gives each axis a grading about those of its features that stay where they
// are when the other coordinates move. One that slants gains nothing from it. The
// modes have a grading on every axis.
func (s *scanner) grade(modes [][]feature) {
	widest := narrow
	if len(s.lines) == 1 {
		widest = narrowAlone
	}
	// The moves start from the highest narrow peak, if any, or the values could underflow.
	features, from := make([][]feature, len(s.lines)), make([]feature, len(s.lines))
	for k, l := range s.lines {
		if from[k] = (feature{at: l.baseAt}); l.mass == 0 || !l.hasLadder || !l.peaks {
			continue
		}
		l.findHole(&s.Findings)
		features[k] = slices.DeleteFunc(l.findPeaks(), func(f feature) bool { return l.focus(f).Width > widest })
		if len(features[k]) > 0 {
			from[k] = features[k][0]
		}
		if l.steps {
			features[k] = append(features[k], l.findSteps()...)
		}
	}
	stepAxes, peakAxes := 0, 0
	for k := range s.lines {
		for range nudges {
			features[k] = slices.DeleteFunc(features[k], func(f feature) bool { return len(s.lines) > 1 && !s.stays(k, f, from) })
		}
		if slices.ContainsFunc(features[k], feature.isStep) {
			stepAxes++
		}
		if len(features[k]) > 0 && !features[k][0].step {
			peakAxes++
		}
	}
	for k, l := range s.lines {
		var foci []domain.Focus
		peaks := slices.DeleteFunc(slices.Clone(features[k]), feature.isStep)
		for _, f := range peaks {
			focus := l.focus(f)
			focus.Reach = peakReach / float64(len(peaks))
			foci = append(foci, focus)
			if peakAxes == 1 { // or it is at a point, and one line overstates it
				l.judgePole(f, f.width/focus.Reach/float64(s.Budget), &s.Findings)
			}
		}
		for _, f := range features[k][len(peaks):] {
			if stepAxes <= mostStepAxes {
				foci = append(foci, l.focus(f))
			}
		}
		for _, f := range modes[k] {
			focus := l.focus(f)
			focus.Reach = modeReach
			foci = append(foci, focus)
		}
		l.axis.Grading = domain.NewGrading(foci)
	}
}

func (f feature) isStep() bool { return f.step }

// judgePole counts as an error the mass of a singularity inside the axis that lies
// nearer to it than points will come.
func (l *line) judgePole(f feature, nearest float64, found *Findings) {
	if f.width > poleNear/2 {
		return
	}
	for _, way := range []float64{-1, 1} {
		near, far := &l.nodes[l.nearest(f.at+way*poleNear)], &l.nodes[l.nearest(f.at+way*poleFar)]
		gap := math.Abs(near.at - f.at)
		switch rate := 1 - math.Log(near.size/far.size)/math.Log(math.Abs(far.at-f.at)/gap); {
		case !check.Finite(rate) || rate > 1-leastExponent:
		case rate < 4*leastRate: // the distances are not exact
			found.Diverges = true
		default:
			found.Bias += near.size * gap / rate * math.Pow(max(nearest, rule.Margin)/gap, rate)
		}
	}
}

// stays reports whether a feature of line k is also on a line that is moved aside.
func (s *scanner) stays(k int, f feature, from []feature) bool {
	var x []float64
	aside, nudge := make([]float64, len(from)), ridgeNudge
	if f.step {
		nudge = stepNudge
	}
	for i, start := range from {
		aside[i] = start.at + cmp.Or(peakNudge*start.width, nudge)*math.Copysign(1+s.random.Float64(), s.random.Float64()-0.5)
	}
	for _, offset := range []float64{-1, 0, 1, 3} {
		x = s.point(x, func(i int) float64 {
			if i == k {
				return f.at + offset*f.width
			}
			return aside[i]
		})
	}
	values := s.evaluate(x)
	if values == nil || !check.AllFinite(values) {
		return false
	}
	for c := range s.Width {
		before, on, after, beyond := values[c], values[s.Width+c], values[2*s.Width+c], values[3*s.Width+c]
		if f.step && math.Abs(after-before) > stepContrast*math.Abs(beyond-after)+leastJump*math.Abs(after) ||
			!f.step && math.Abs(on) > max(math.Abs(before), math.Abs(after)) {
			return true
		}
	}
	return false
}
