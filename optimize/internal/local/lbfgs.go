// Package local finds the bottom of the basin that a point lies in.
package local

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// LBFGS finds the bottom of a basin by limited-memory BFGS (Nocedal 1980),
// projected onto the box, with differences for gradients. Gonum's cannot serve:
// it knows no bounds, allocates as it goes, and spends a gradient on every trial
// of its line search, where this one fits parabolas to single values.
//
// It holds no state from one call of Run to the next. Lengths are in sides, and
// values in multiples of unit, so that no test depends on a scale.
type LBFGS struct {
	s *search.Search

	x             []float64 // the caller's slice
	y, unit       float64
	incumbent     []float64 // the best point when the run began
	incumbentY    float64   // its value
	grad, oldGrad []float64
	direction     []float64
	trial, found  []float64

	hessian           *numeric.LBFGS
	initial           func(v []float64)  // scale, bound once so as not to allocate
	move, change      []float64          // the last changes of x and of the gradient
	inverseCurvature  float64            // the inverse of the curvature along the last move
	inverseCurvatures [maxMemory]float64 // the same for each move that is kept, newest first
	stepLength        float64            // the length of the last move
	central           bool               // the differences are two-sided

	probes      [][]float64
	probeValues []float64
	probed      []int
}

var infinity = math.Inf(1)

// The tuning constants were chosen on the development set of bench/optimization.
const (
	maxIterations    = 1000 // of one descent
	maxTrials        = 20   // of one line search
	maxIntegerRounds = 20   // of a descent and a search of the integers, by turns
	maxMemory        = 39   // steps; fewer in up to 11 dimensions
	maxProbed        = 64   // coordinates whose differences are taken in one batch
	maxGrowth        = 10   // of a first trial step over the last step, once that is long

	// A descent is dropped when it gains less than this share of its distance above
	// the best value in an iteration, or comes this near the best point, in sides.
	dominatedGain = 1e-3
	sameBasin     = 1e-4

	// The widths of differences, as shares of a coordinate's reach or of the last step.
	usualDifference = 1e-9
	firstDifference = 1e-6 // at least, until a curvature is known
	maxDifference   = 1e-3
	minDifference   = 1e3 // grains
	centralWidening = 30
)

// NewLBFGS returns a descent that evaluates its points in s.
func NewLBFGS(s *search.Search) *LBFGS {
	dim := max(s.Dim, 1)
	memory, probes := min(3+3*dim, maxMemory, search.DefaultCells/dim-1), 2*min(dim, maxProbed, search.DefaultCells/dim/2)
	v := search.NewPoints(9, s.Dim)
	d := &LBFGS{
		s: s, grad: v[0], oldGrad: v[1], direction: v[2], trial: v[3], found: v[4], incumbent: v[5], move: v[6], change: v[7],
		hessian: numeric.NewLBFGS(s.Dim, memory),
		probes:  search.NewPoints(probes, s.Dim), probeValues: make([]float64, probes), probed: make([]int, 0, probes),
	}
	d.hessian.Free, d.initial = v[8], d.scale
	return d
}

// Run moves x, whose value is y, downhill with a first step of about the given
// length, and returns its new value. It gives up early on a basin that cannot
// improve on the search's best point.
func (d *LBFGS) Run(x []float64, y, length float64) float64 {
	if y == infinity {
		return y
	}
	d.x, d.y, d.incumbentY = x, y, d.s.Best
	copy(d.incumbent, d.s.BestX)
	for range maxIntegerRounds {
		d.descend(length)
		if !d.searchIntegers() {
			break
		}
	}
	return d.y
}

func (d *LBFGS) descend(length float64) {
	s := d.s
	d.hessian.Reset()
	d.unit, d.inverseCurvature, d.stepLength, d.central = 0, 0, length*s.Zoom(d.x), false
	moved := false
	for i := 0; i < maxIterations && !s.Over(); i++ {
		if !d.gradient() {
			return
		}
		if moved {
			d.update()
		}
		before, slope := d.y, d.setDirection()
		moved = slope < 0 && d.lineSearch(slope)
		if d.dominated(max(before-d.y, -slope*d.unit), moved) {
			return
		}
		if moved && !search.Indistinct(d.y, before) {
			continue
		}
		// One-sided differences have given all that they can.
		if d.central {
			return
		}
		d.central, moved = true, false
	}
}

// dominated reports whether x, which is falling by gain an iteration, is settling
// in a basin worse than the one to beat, or in that very one.
func (d *LBFGS) dominated(gain float64, moved bool) bool {
	gap := d.y - d.incumbentY
	return gap > 0 && (!moved || d.hessian.Len() > 0 && gain < dominatedGain*gap || d.s.Distance(d.x, d.incumbent) < sameBasin*d.s.Zoom(d.incumbent))
}

// gradient reports whether there is a slope to follow.
func (d *LBFGS) gradient() bool {
	d.grad, d.oldGrad = d.oldGrad, d.grad
	clear(d.grad)
	for i := 0; i < d.s.Dim && !d.s.Over(); {
		i = d.differences(i)
	}
	if d.unit == 0 {
		d.unit = floats.Norm(d.grad, infinity)
	}
	if usable := d.unit > 0 && d.unit < infinity; !usable {
		return false
	}
	for i, g := range d.grad {
		d.grad[i], d.hessian.Free[i] = g/d.unit, 1
		if g == 0 || g > 0 && d.x[i] <= d.s.Lower[i] || g < 0 && d.x[i] >= d.s.Upper[i] {
			d.hessian.Free[i] = 0
		}
	}
	return true
}

// differences fills in the gradient from coordinate i on, as far as one batch
// goes, and returns where it stopped.
func (d *LBFGS) differences(i int) int {
	s := d.s
	d.probed = d.probed[:0]
	for ; i < s.Dim && len(d.probed)+2 <= len(d.probes); i++ {
		if s.Integer[i] {
			continue
		}
		h := d.probeLength(i)
		up := d.addProbe(i, h)
		if d.central || !up {
			d.addProbe(i, -h)
		}
	}
	n := len(d.probed)
	s.EvalAll(d.probeValues[:n], d.probes[:n])
	for k := 0; k < n; k++ {
		j := d.probed[k]
		a, ya, b, yb := d.probes[k][j], d.probeValues[k], d.x[j], d.y
		if k+1 < n && d.probed[k+1] == j {
			k++
			b, yb = d.probes[k][j], d.probeValues[k]
		} else if ya == infinity && d.y < infinity {
			d.probes[k][j] = b - (a - b)
			yb = s.Eval(d.probes[k])
			b = d.probes[k][j]
		}
		d.grad[j] = d.slope(j, a, ya, b, yb)
	}
	return i
}

// slope returns that between two values of coordinate i, with x standing in for
// one that is infeasible. A slope that leads down to such a wall counts as 0.
func (d *LBFGS) slope(i int, a, ya, b, yb float64) float64 {
	if yb == infinity {
		a, ya, b, yb = b, yb, a, ya
	}
	if ya == infinity {
		if yb >= d.y {
			return 0
		}
		a, ya = d.x[i], d.y
	}
	if a == b {
		return 0
	}
	return (ya - yb) / ((a - b) / d.s.Side[i])
}

func (d *LBFGS) addProbe(i int, h float64) bool {
	v := d.x[i] + h
	if v < d.s.Lower[i] || v > d.s.Upper[i] {
		return false
	}
	probe := d.probes[len(d.probed)]
	copy(probe, d.x)
	probe[i] = v
	d.probed = append(d.probed, i)
	return true
}

// probeLength balances the error of a difference, which must be small beside
// the moves being made, against the rounding of x and of the function's value.
func (d *LBFGS) probeLength(i int) float64 {
	side, reach := d.s.Side[i], d.s.Reach(i, d.x[i])
	h := min(usualDifference*reach, maxDifference*d.stepLength*side)
	if d.inverseCurvature > 0 {
		h = max(h, 2*side*math.Sqrt(math.Abs(d.y)/d.unit*search.Epsilon*d.inverseCurvature))
	} else {
		h = max(h, firstDifference*min(d.stepLength*side, reach))
	}
	if d.central {
		h *= centralWidening
	}
	return max(min(h, maxDifference*reach), min(minDifference*d.s.Grain(i, d.x[i]), side/4))
}

// update tells the estimate of the Hessian about the last step.
func (d *LBFGS) update() {
	h := d.hessian
	floats.SubTo(d.change, d.grad, d.oldGrad)
	if !h.Add(d.move, d.change) {
		// The function is concave here, and the old curvatures are out of date.
		h.Reset()
		d.stepLength *= 2
		return
	}
	d.inverseCurvature = h.Dot(d.move, d.change) / h.Dot(d.change, d.change)
	copy(d.inverseCurvatures[1:], d.inverseCurvatures[:])
	d.inverseCurvatures[0] = d.inverseCurvature
}

// setDirection returns the slope along the new direction.
func (d *LBFGS) setDirection() float64 {
	floats.ScaleTo(d.direction, -1, d.grad)
	d.hessian.Apply(d.direction, d.initial)
	return d.hessian.Dot(d.direction, d.grad)
}

// scale multiplies v by the first guess at the inverse Hessian. That is the largest
// sᵀy/yᵀy of the pairs, where it is usual to take the newest: BFGS soon shortens
// steps that are too long, but is slow to lengthen them along a narrow valley.
func (d *LBFGS) scale(v []float64) {
	h := d.hessian
	if h.Len() == 0 {
		floats.Scale(d.stepLength/math.Sqrt(h.Dot(v, v)), v)
		return
	}
	if d.s.IsVersion1() {
		floats.Scale(d.inverseCurvature, v)
		return
	}
	floats.Scale(slices.Max(d.inverseCurvatures[:h.Len()]), v)
}

// lineSearch moves x along the direction, and reports whether it could. Values
// are cheap beside gradients, so it goes on until a parabola through them
// promises little more.
func (d *LBFGS) lineSearch(slope float64) bool {
	bestT := 0.0
	copy(d.found, d.x)
	t, ceiling := min(1, max(1, maxGrowth*d.stepLength)/floats.Norm(d.direction, infinity)), infinity
	bestY := d.y
	for range maxTrials {
		if !d.place(t) {
			break
		}
		y := d.s.Eval(d.trial)
		rise := (y - d.y) / d.unit
		next := 4 * t
		if bend := rise - slope*t; bend > 0 {
			next = min(-slope*t*t/(2*bend), next)
		}
		if y < bestY {
			bestT, bestY = t, y
			copy(d.found, d.trial)
			if next = min(next, (t+ceiling)/2); next > 0.7*t && next < 1.5*t {
				break
			}
		} else if bestT > 0 {
			break
		} else if ceiling = t; y == infinity {
			next = t / 3
		} else {
			next = max(next, t/20)
		}
		t = next
	}
	if bestT == 0 {
		return false
	}
	for i, v := range d.found {
		d.move[i] = (v - d.x[i]) / d.s.Side[i]
	}
	d.stepLength, d.y = floats.Norm(d.move, 2), bestY
	copy(d.x, d.found)
	return true
}

// place sets the trial point, and reports whether it is a new one.
func (d *LBFGS) place(t float64) bool {
	for i, v := range d.x {
		d.trial[i] = v + t*d.direction[i]*d.s.Side[i]
	}
	d.s.Clip(d.trial)
	return !d.s.Over() && d.s.Apart(d.x, d.trial) && !slices.Equal(d.trial, d.found)
}

// searchIntegers walks each integer coordinate downhill in strides that double,
// and reports whether any moved.
func (d *LBFGS) searchIntegers() (moved bool) {
	s := d.s
	for i, integer := range s.Integer {
		for _, step := range [...]float64{1, -1} {
			for ; integer && !s.Over(); step *= 2 {
				from := d.x[i]
				if d.x[i] = math.Round(from) + step; d.x[i] >= s.Lower[i] && d.x[i] <= s.Upper[i] {
					if y := s.Eval(d.x); y < d.y {
						d.y, moved = y, true
						continue
					}
				}
				d.x[i] = from
				break
			}
		}
	}
	return moved
}
