package local

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/optimize/internal/population"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// These constants were chosen with the objectives of bench/calibration.
const (
	// A coordinate's natural length is the step that changes the value by
	// probeChange of itself, to within a factor of probeSlack. The side that a
	// descent then works with is lengthsPerSide of them.
	probeChange    = 1e-3
	probeSlack     = 10
	lengthsPerSide = 1e3
	// A length is sought in at most maxProbes pairs of points, each at most
	// maxProbeJump times nearer or further than the last.
	maxProbes    = 10
	maxProbeJump = 1e3
	// A coordinate that hardly matters where it is gets tried at this many decades nearer 0.
	maxDecades = 24
	// So do all of them together, if one is larger than this, and a descent then sets out from 0 too.
	largeValue = 1e4

	// guessedStep is the first step in sides that were not measured.
	guessedStep = 0.1

	// A step kinkRatio times shorter changes a smooth minimum kinkRatio² times
	// less, and a kink only kinkRatio times less.
	kinkRatio = 16

	// A point is worth checking again once its value has fallen by notableGain of
	// itself, and a coordinate has moved by notableMove of its magnitude, and by
	// leastMove of the least of its side, its start and 1.
	notableGain = 1e-10
	notableMove = 1e-4
	leastMove   = 1e-9
	// quietRounds is how many rounds in a row with no notable move end a check.
	quietRounds = 2
	// A check that the budget cut short counts if it had this many evaluations for
	// each coordinate, and made no notable move.
	tellingEvals = 20
	// So does a run of CMA-ES that has narrowed by this factor with no notable move.
	tellingNarrowing = 30
	// One that is not thorough begins no round once it has used as many evaluations
	// as all before it, and this many more for each coordinate.
	earlyEvals = 200
)

// A Check finds out whether the best point is the bottom of its basin, and if not
// goes there. It trusts no scale: it works in the user's coordinates, and measures
// the natural length of each from the function.
type Check struct {
	s       *search.Search
	space   search.Space
	descent Descent
	cmaes   *population.CMAES

	settled  []float64 // the last point that passed, in the user's form
	settledY float64
	kinked   bool

	lengths, curvatures []float64 // the second difference over each length
	x, from             []float64
	probes              [][]float64
	values              [2]float64
}

// NewCheck returns a check of the best point of s.
func NewCheck(s *search.Search) *Check {
	v := search.NewPoints(5, s.Dim)
	return &Check{
		s: s, space: s.Unscaled.Measured(), settled: make([]float64, len(s.Template)), settledY: infinity,
		lengths: v[0], curvatures: v[1], x: v[2], probes: v[3:], from: make([]float64, len(s.Template)),
	}
}

// Settled reports whether the best point has passed a check, or differs too
// little from one that has.
func (c *Check) Settled() bool { return c.settledY < infinity && !c.movedFrom(c.settled, c.settledY) }

func (c *Check) gainedOn(y float64) bool { return y-c.s.Best > notableGain*math.Abs(c.s.Best) }

func (c *Check) movedFrom(x []float64, y float64) bool {
	s := c.s
	if !c.gainedOn(y) {
		return false
	}
	sp := &s.Unscaled
	for i, j := range sp.Free {
		notable := notableMove * min(math.Abs(s.Point[j]), sp.Upper[i]-sp.Lower[i])
		if sp.Lower[i] <= 0 && sp.Upper[i] >= 0 { // on the way to 0, every move is large beside the value
			unit := min(sp.Side[i], 1)
			if sp.Start != nil {
				unit = min(unit, cmp.Or(math.Abs(sp.Start[i]), 1))
			}
			notable = max(notable, leastMove*unit)
		}
		if math.Abs(s.Point[j]-x[j]) > notable {
			return true
		}
	}
	return false
}

// Magnitude returns the size of the values that matter in coordinate i near the
// best point, as the last check found it.
func (c *Check) Magnitude(i int) float64 {
	return max(math.Abs(c.s.Point[c.s.Free[i]]), c.lengths[i]/math.Sqrt(probeChange))
}

// Run checks the best point, of which there must be one. If it is on a kink or
// against a wall, where descents stall, a thorough check goes on with CMA-ES, and
// any other leaves it unsettled.
func (c *Check) Run(thorough bool) {
	until := int64(math.MaxInt64)
	if !thorough {
		until = 2*c.s.Evals + earlyEvals*int64(c.s.Dim)
	}
	if c.descent == nil {
		c.descent = NewDescent(c.s)
	}
	clear(c.lengths)
	if floats.Norm(c.s.Point, infinity) > largeValue {
		c.s.Within(c.s.Unscaled, c.descendFromZero)
	}
	c.s.Within(c.space, func() {
		copy(c.s.Side, c.s.Unscaled.Side)
		if c.descend(until) && (!c.kinked || thorough && c.evolve()) {
			copy(c.settled, c.s.Point)
			c.settledY = c.s.Best
		}
	})
}

// descendFromZero is for limits that only stand for "no limit": the solution is
// then far nearer to 0 than any point that is drawn between them.
func (c *Check) descendFromZero() {
	s := c.s
	for i, v := range s.BestX {
		if c.x[i] = v; s.Lower[i] <= 0 && s.Upper[i] >= 0 && s.Side[i] > largeValue {
			c.x[i] = 0
		}
	}
	if !slices.Equal(c.x, s.BestX) {
		c.descent.Run(c.x, s.Eval(c.x), 1.0/lengthsPerSide)
	}
}

// descend measures and descends by turns, and reports whether that came to an end
// before so many evaluations.
func (c *Check) descend(until int64) bool {
	s := c.s
	c.kinked = false
	for round, quiet := 0, 0; quiet < quietRounds; round++ {
		y, evals := s.Best, s.Evals
		copy(c.from, s.Point)
		if round == 0 && c.mayBeFarTooLarge() {
			c.tryDecades(0, s.Dim)
		}
		for i := 0; i < s.Dim && !s.Over(); i++ {
			switch {
			case s.Integer[i]:
			case s.Constrained():
				c.guess(i, round%2 == 1)
			default:
				c.measure(i)
			}
		}
		c.descent.Run(c.x, s.Begin(c.x), c.firstStep())
		if quiet++; c.movedFrom(c.from, y) {
			quiet = 0
		}
		if s.Over() {
			return quiet > 0 && (round > 0 || s.Evals-evals >= tellingEvals*int64(s.Dim))
		}
		if !c.gainedOn(y) && (round > 0 || !s.Constrained()) {
			break
		}
		if quiet == 0 && s.Evals >= until {
			return false
		}
	}
	for i := 0; i < s.Dim && !c.kinked; i++ {
		if h := c.lengths[i]; h > minDifference*kinkRatio*s.Grain(i, s.BestX[i]) {
			_, curvature := c.probe(i, h/kinkRatio)
			c.kinked = !s.Over() && (curvature == infinity || curvature > c.curvatures[i]/(4*kinkRatio) && c.curvatures[i] > 0)
		}
	}
	return true
}

func (c *Check) firstStep() float64 {
	if c.s.Constrained() {
		return guessedStep
	}
	return 1.0 / lengthsPerSide
}

// guess sets the side of coordinate i where constraints leave no room to measure
// it: by the box, or relative to the coordinate's value.
func (c *Check) guess(i int, relative bool) {
	s := c.s
	v := math.Abs(s.BestX[i])
	side := max(s.Unscaled.Reach(i, v), min(v, s.Upper[i]-s.Lower[i]))
	if relative && v > 0 {
		side = min(side, v/guessedStep)
	}
	s.Side[i] = side
}

// probe evaluates the points h either way from the best along axis i. It returns
// the larger change of the value, and the second difference if both are in the box.
func (c *Check) probe(i int, h float64) (change, curvature float64) {
	s, n, y := c.s, 0, c.s.Best
	v := s.BestX[i]
	for _, to := range [2]float64{min(v+h, s.Upper[i]), max(v-h, s.Lower[i])} {
		if to != v {
			copy(c.probes[n], s.BestX)
			c.probes[n][i] = to
			n++
		}
	}
	s.EvalAll(c.values[:n], c.probes[:n])
	for _, value := range c.values[:n] {
		if curvature += value - y; value < infinity {
			change = max(change, math.Abs(value-y))
		}
	}
	if n > 0 && change == 0 && curvature == infinity {
		change = infinity
	}
	if curvature < infinity && (v+h > s.Upper[i] || v-h < s.Lower[i]) {
		curvature = 0
	}
	return change, curvature
}

// measure sets the length and the side of coordinate i.
func (c *Check) measure(i int) {
	s := c.s
	v, widest := math.Abs(s.BestX[i]), min(s.Upper[i]-s.Lower[i], math.MaxFloat64/4)
	shortest := max(minDifference*search.Epsilon*v, minLength)
	h := min(max(cmp.Or(c.lengths[i], probeChange*min(cmp.Or(v, 1), widest)), shortest), widest)
	short, long := 0.0, infinity // lengths that are known to be too short and too long
	for range maxProbes {
		want := probeChange * math.Abs(s.Best)
		var change float64
		change, c.curvatures[i] = c.probe(i, h)
		if c.lengths[i] = h; s.Over() || change >= want/probeSlack && change <= want*probeSlack {
			break
		}
		if change < want {
			short = h
		} else {
			long = h
		}
		next := h * min(max(math.Sqrt(want/change), 1/maxProbeJump), maxProbeJump)
		if short > 0 && long < infinity && (next <= 2*short || next >= long/2) {
			next = math.Sqrt(short) * math.Sqrt(long)
		}
		if next = min(max(next, shortest), widest); next == h || long < 2*short {
			break
		}
		h = next
	}
	s.Side[i] = min(c.lengths[i]*lengthsPerSide, widest)
	if c.lengths[i] > v/probeSlack {
		c.tryDecades(i, i+1)
	}
}

// minLength keeps the squares of lengths from underflowing.
const minLength = 1e-150

// mayBeFarTooLarge reports whether the limits might only stand for "no limit". A
// method that draws its points evenly between them then never sees the solution's scale.
func (c *Check) mayBeFarTooLarge() bool {
	for i, v := range c.s.BestX {
		if !c.s.Integer[i] && (math.Abs(v) > largeValue || !c.s.Unscaled.Suits(i, math.Abs(v))) {
			return true
		}
	}
	return false
}

// tryDecades moves the coordinates in [from, to) towards 0 by factors of ten,
// unless the value is no better at the far end. Parameters that are far too large
// often have no effect at all, as the rate of a decay has, or lie in a valley
// too narrow to follow.
func (c *Check) tryDecades(from, to int) {
	s, x, y := c.s, c.x, c.s.Best
	origin := c.probes[0]
	copy(origin, s.BestX)
	at := func(decades int) float64 {
		copy(x, origin)
		for i := from; i < to; i++ {
			if !s.Integer[i] {
				x[i] *= math.Pow10(-decades)
			}
		}
		if s.Clip(x); slices.Equal(x, origin) {
			return y
		}
		return s.Eval(x)
	}
	last := at(maxDecades)
	alike := func(a, b float64) bool { return math.Abs(a-b) <= probeChange*math.Abs(a) }
	if alike(y, last) || last > y && !alike(y, at(1)) {
		return
	}
	for k := 1; k < maxDecades && !s.Over(); k++ {
		if value := at(k); value == last || alike(value, last) {
			return
		}
	}
}

// evolve runs CMA-ES from the best point, and reports whether that came to an end,
// or had narrowed greatly since its last notable move.
func (c *Check) evolve() bool {
	s := c.s
	if c.cmaes == nil {
		c.cmaes = population.NewCMAES(s)
	}
	e := c.cmaes
	e.Begin(s.BestX, population.UsualOffspring(s.Dim), 1/lengthsPerSide)
	y, spread, narrowed := s.Best, e.Spread(), false
	copy(c.from, s.Point)
	for e.Running() && !s.Over() {
		narrowed = e.Spread() < spread/tellingNarrowing
		if e.Step(); c.movedFrom(c.from, y) {
			y, spread, narrowed = s.Best, e.Spread(), false
			copy(c.from, s.Point)
		}
	}
	return narrowed || !s.Over()
}

// Code names what the check remembers from one run to the next.
func (c *Check) Code(codec *checkpoint.Codec) {
	codec.Floats(c.settled)
	codec.Float(&c.settledY)
}
