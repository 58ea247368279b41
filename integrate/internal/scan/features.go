package scan

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/domain"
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
		if n := l.nodes[i-1 : i+2]; n[1].size > n[0].size && n[1].size >= n[2].size && n[0].finite && n[2].finite {
			tops = append(tops, i)
		}
	}
	slices.SortStableFunc(tops, func(i, k int) int { return cmp.Compare(l.nodes[k].size, l.nodes[i].size) })
	return tops[:min(len(tops), mostFeatures)]
}

// refinePeaks halves the gaps beside each summit that is not yet resolved.
func (l *line) refinePeaks() (at []float64) {
	for _, i := range l.summits() {
		top, before, after := &l.nodes[i], &l.nodes[i-1], &l.nodes[i+1]
		if min(before.size, after.size) >= resolved*top.size {
			continue
		}
		for _, n := range []*node{before, after} {
			if math.Abs(n.at-top.at) > finestPeak {
				at = append(at, (n.at+top.at)/2)
			}
		}
	}
	return at
}

// findPeaks returns the summits that hold some mass, with their half-widths.
func (l *line) findPeaks() (peaks []feature) {
	for _, i := range l.summits() {
		top, width := &l.nodes[i], 0.0
		for _, way := range []int{-1, 1} {
			k := i
			for 0 < k && k < len(l.nodes)-1 && l.nodes[k].size > top.size/2 {
				k += way
			}
			width = max(width, math.Abs(l.nodes[k].at-top.at))
		}
		if top.size*width > leastPeak*l.mass {
			peaks = append(peaks, feature{at: top.at, width: width})
		}
	}
	return peaks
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
// are when the other coordinates move. One that slants gains nothing from it.
func (s *scanner) grade() {
	features, moves := make([][]feature, len(s.lines)), make([]float64, len(s.lines))
	widest := narrow
	if len(s.lines) == 1 {
		widest = narrowAlone
	}
	for k, l := range s.lines {
		if moves[k] = nudge; l.mass == 0 || !l.hasLadder || !l.peaks {
			continue
		}
		features[k] = slices.DeleteFunc(l.findPeaks(), func(f feature) bool { return l.focus(f).Width > widest })
		for _, f := range features[k] {
			moves[k] = min(moves[k], 4*f.width) // or the values could underflow
		}
		if l.steps {
			features[k] = append(features[k], l.findSteps()...)
		}
	}
	for k := range moves {
		moves[k] *= math.Copysign(1+s.random.Float64(), s.random.Float64()-0.5)
	}
	for k, l := range s.lines {
		kept := slices.DeleteFunc(features[k], func(f feature) bool { return len(s.lines) > 1 && !s.stays(k, f, moves) })
		peaks := len(kept)
		if i := slices.IndexFunc(kept, func(f feature) bool { return f.step }); i >= 0 {
			peaks = i
		}
		var foci []domain.Focus
		for _, f := range kept {
			focus := l.focus(f)
			if !f.step {
				focus.Reach = peakReach / float64(peaks)
			}
			foci = append(foci, focus)
		}
		l.axis.Grading = domain.NewGrading(foci)
	}
}

// stays reports whether a feature of line k is also on a line that is moved aside.
func (s *scanner) stays(k int, f feature, moves []float64) bool {
	var x []float64
	for _, offset := range []float64{-1, 0, 1, 3} {
		x = s.point(x, func(i int) float64 {
			if i == k {
				return f.at + offset*f.width
			}
			return s.lines[i].baseAt + moves[i]
		})
	}
	values := s.evaluate(x)
	if values == nil || !check.AllFinite(values) {
		return false
	}
	for c := range s.Width {
		before, on, after, beyond := values[c], values[s.Width+c], values[2*s.Width+c], values[3*s.Width+c]
		if f.step && math.Abs(after-before) > 100*math.Abs(beyond-after)+1e-9*math.Abs(after) ||
			!f.step && math.Abs(on) > max(math.Abs(before), math.Abs(after)) {
			return true
		}
	}
	return false
}
