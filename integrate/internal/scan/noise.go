package scan

import (
	"math"
	"slices"
)

// A formula such as (eˣ − 1 − x)/x² is all rounding error long before x underflows,
// and that error may look like a singularity. Random points seldom go so far, but a
// ladder does. So where a ladder's decay is irregular, the slope at each rung is
// measured over a short and a very short step. These agree for a smooth function,
// and part ways where rounding sets in.

// A noiseTest is the state of that test at one end.
type noiseTest struct {
	rungs []float64 // the log odds of those being tested
	begun bool
	noisy bool
}

// testNoise returns the log odds that the test wants next. If it finds noise, it
// takes the nodes that are deep within it off the line.
func (l *line) testNoise(side int) (at []float64) {
	test, sign := &l.noise[side], float64(2*side-1)
	if !test.begun {
		rungs := l.rungs(side)
		end := firstIrregular(rungs)
		for _, n := range rungs[min(max(end-noiseRungs, 1), end):end] {
			test.begun, test.rungs = true, append(test.rungs, n.at)
			at = append(at, n.at+sign*shortStep, n.at+sign*shortestStep)
		}
		return at
	}
	near := func(at float64) *node { return &l.nodes[l.nearest(at)] }
	tested := test.rungs
	test.rungs = nil
	for i, at := range tested {
		n := near(at)
		// The difference is NaN if float64 has no such point, and then says nothing.
		if rough := math.Abs(rate(n, near(at+sign*shortStep))-rate(n, near(at+sign*shortestStep))) > noiseGap; !rough {
			continue
		}
		// An oscillation is rough too, but follows no power law before it.
		if i > 0 && math.Abs(rate(near(tested[i-1]), near(tested[i-1]+sign*shortStep))-rate(near(tested[i-1]), n)) < regularGap {
			test.noisy = true
			l.nodes = slices.DeleteFunc(l.nodes, func(n node) bool { return sign*(n.at-at) > 2.5*rungStep })
			l.weigh()
		}
		break
	}
	return nil
}

// firstIrregular returns the first deep rung at which the decay changes while there
// is still some mass, or 0.
func firstIrregular(rungs []*node) int {
	most := 0.0
	for i, n := range rungs {
		if i >= deep/rungStep-1 && rungs[i-1].size > negligible*most {
			if regular := math.Abs(rate(rungs[i-1], n)-rate(rungs[i-2], rungs[i-1])) < noiseGap; !regular {
				return i
			}
		}
		most = max(most, n.size)
	}
	return 0
}
