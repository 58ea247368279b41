package search

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/rng"
)

// A Change is how a function compares with the one that a record was made with.
type Change int

// The findings of [Search.Compare].
const (
	Unchanged Change = iota // as far as rounding and noise let one tell
	Drifted                 // it varies from call to call, but by too little to explain the difference
	Changed                 // it gives another value every time, and always the same
)

const (
	// Two values are the same if they differ by these shares of the value, as they
	// may on another architecture, and of the range of values or of 1 if that is less.
	sameValue, sameNearZero = 1e-9, 1e-12
	// The best of many noisy values may be this many times further from a new one
	// than a few new ones are from each other.
	noiseSpreads = 1e3
	// maxComparisons lets noise in whole numbers show itself.
	maxComparisons = 16
	// detourRadius is in sides.
	detourRadius = 0.01
)

// Compare evaluates the best point of a loaded record. If the value is another, it
// does so again, to tell a change from noise. The calls are not counted, so that a
// resumed search has the result of an unbroken one.
func (s *Search) Compare() (now float64, change Change) {
	if !s.Feasible() {
		return 0, Unchanged
	}
	s.Reduce(s.BestX, s.Point)
	rounding := sameValue*math.Abs(s.Best) + sameNearZero*min(s.Worst-s.Best, 1)
	r, detour := rng.New(s.Seed), make([]float64, s.Dim)
	low, high := infinity, -infinity
	for i := range maxComparisons {
		// A function that starts from its last solution varies only after a call elsewhere.
		if i%4 == 2 && !s.Worker.Halted() {
			s.Near(r, detour, s.BestX, detourRadius)
			s.call(s.Worker, detour, s.Outputs(0))
		}
		if s.Worker.Halted() {
			return 0, Unchanged
		}
		y := s.call(s.Worker, s.BestX, s.Outputs(0))
		if now = s.userValue(y); check.Finite(y) {
			low, high = min(low, y), max(high, y)
			if math.Abs(y-s.Best) <= max(rounding, noiseSpreads*(high-low)) {
				return now, Unchanged
			}
		}
	}
	switch {
	case s.Worker.Halted():
		return 0, Unchanged
	case high-low > sameValue*math.Abs(low):
		return s.userValue(low), Drifted
	}
	return now, Changed
}
