package main

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// The rates that a small slice of the benchmark is held to.
const (
	silentDefault = 0.005
	silentNamed   = 0.02
	falseAlarms   = 0.05 // among a default's right answers
)

// allowed returns the count that n runs at the given rate pass in all but one
// seed in ten thousand.
func allowed(n int, rate float64) (most int) {
	for law := (distuv.Binomial{N: float64(n), P: rate}); most < n && law.Survival(float64(most)) > 1e-4; {
		most++
	}
	return most
}

func TestFewRunsAreSilentlyWrong(t *testing.T) {
	const defaultRuns, namedRuns, seed = 200, 40, 7
	for _, s := range suites {
		for _, method := range slices.Concat(s.defaults, s.named) {
			t.Run(s.job+"/"+method, func(t *testing.T) {
				t.Parallel()
				isDefault := slices.Contains(s.defaults, method)
				runs, rate := namedRuns, silentNamed
				if isDefault {
					runs, rate = defaultRuns, silentDefault
				}
				var c counts
				for i := range runs {
					c.add(s.solve(s.trial(method, seed, i)))
				}
				if c.runs() == 0 || c.silent+c.refused > allowed(c.runs(), rate) {
					t.Errorf("too many runs are silently wrong or refused: %+v", c)
				}
				if isDefault && c.rightWarned > allowed(c.right+c.rightWarned, falseAlarms) {
					t.Errorf("too many right answers carry a warning: %+v", c)
				}
			})
		}
	}
}
