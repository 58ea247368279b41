package transport

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// An ascent climbs a function by the BFGS method, and then measures the curvature
// at the top. It goes one batch of probes at a time.
type ascent struct {
	step       ascentStep
	iterations int // of BFGS, or of scaling
	x          []float64
	f          float64

	// While climbing: the last point with a gradient, its value and gradient, the
	// direction from there, the length to try along it and the best so far.
	from, gradient, direction []float64
	fromValue                 float64
	length, bestLength        float64
	// matrix is row-major. It is the estimate of the inverse of minus the Hessian,
	// and at the top the steps along which that is measured.
	matrix []float64
	ahead  []float64 // the values one such step away
	// curved is set on arrival if the function falls much faster than the normal
	// does, as along the tangent of a curved ridge, or if the top was not reached.
	curved  bool
	profile []float64 // the log of the fall at each radius, if the tails are heavy
}

type ascentStep int

const (
	differencing ascentStep = iota // the value and gradient at x
	searching                      // along the direction
	scaling                        // the steps at the top
	crossing                       // pairs of those steps
	checking                       // farther out, once matrix is as it is on arrival
	profiling                      // along some rays
	arrived                        // x is the top, and matrix the Cholesky factor of the covariance
	abandoned
)

// lineSearch holds the multiples of length that are tried together.
var lineSearch = [...]float64{0.2, 1, 3}

func newAscent(x []float64) *ascent {
	d := len(x)
	a := &ascent{
		x: x, from: make([]float64, d), gradient: make([]float64, d), direction: make([]float64, d),
		matrix: make([]float64, d*d), ahead: make([]float64, d),
	}
	for j := range d {
		a.matrix[j*d+j] = 1
	}
	return a
}

// rows lends the rows of a square row-major matrix.
func rows(matrix []float64, d int, s *Scratch) [][]float64 {
	list := s.list(d)
	for j := range list {
		list[j] = matrix[j*d : (j+1)*d]
	}
	return list
}

// difference returns the step in coordinate j for its derivative.
func (a *ascent) difference(j int) float64 {
	return min(max(1e-4*math.Sqrt(a.matrix[j*len(a.x)+j]), 1e-11), 1e-6)
}

// wantsGradients reports whether the next probes would use them.
func (a *ascent) wantsGradients() bool { return a.step == differencing || a.step == crossing }

// probes calls try with each point to evaluate next, which it must not keep.
func (a *ascent) probes(gradients bool, s *Scratch, try func(x []float64)) {
	defer s.release(s.mark())
	point, steps := s.clone(a.x), rows(a.matrix, len(a.x), s)
	along := func(from, step []float64, length float64) {
		simd.ScaleShift(point, step, length, 0)
		simd.Add(point, point, from)
		try(point)
	}
	switch a.step {
	case differencing:
		try(point)
		for j := 0; j < len(point) && !gradients; j++ {
			point[j] += a.difference(j)
			try(point)
			point[j] = a.x[j]
		}
	case searching:
		for _, factor := range lineSearch {
			along(a.from, a.direction, factor*a.length)
		}
	case scaling:
		for _, step := range steps {
			along(a.x, step, 1)
			along(a.x, step, -1)
		}
	case crossing:
		first := s.vector(len(point))
		for i, step := range steps {
			if simd.Add(first, a.x, step); gradients {
				try(first)
				continue
			}
			for _, other := range steps[:i] {
				along(first, other, 1)
			}
		}
	case checking:
		column := s.vector(len(point))
		for j := range steps {
			for i, row := range steps {
				column[i] = row[j]
			}
			along(a.x, column, float64(4*(j%2)-2))
		}
		along(a.x, a.ray(0, s), a.radius(3))
		along(a.x, a.ray(1, s), a.radius(3))
	case profiling:
		for k := range profileRadii * profileRays {
			along(a.x, a.ray(k%profileRays, s), a.radius(float64(k/profileRays)))
		}
	case arrived, abandoned:
	}
}

// tell takes the values at the probes, and their row-major gradients if there are any.
func (a *ascent) tell(values, gradients []float64, s *Scratch) {
	defer s.release(s.mark())
	switch a.step {
	case differencing:
		if gradients == nil {
			gradients = s.zeros(len(a.x))
			for j, value := range values[1:] {
				if value > negInf {
					gradients[j] = (value - values[0]) / a.difference(j)
				}
			}
		}
		a.turn(values[0], gradients, s)
	case searching:
		a.search(values, s)
	case scaling:
		a.scale(values, s)
	case crossing:
		a.cross(values, gradients, s)
	case checking:
		a.check(values)
	case profiling:
		a.setProfile(values)
	case arrived, abandoned:
	}
}

// moveTo sets x to the point at the given length along the direction.
func (a *ascent) moveTo(length float64) {
	copy(a.x, a.from)
	simd.AddScaled(a.x, a.direction, length)
	a.step = differencing
}

// turn chooses a direction from the value and the gradient at x.
func (a *ascent) turn(value float64, gradient []float64, s *Scratch) {
	const flat = 1e-3 // twice the rise that is left
	d := len(a.x)
	if a.iterations > 0 && !(value > a.fromValue) && a.bestLength > 0 {
		a.moveTo(a.bestLength) // the interpolation was wrong
		a.bestLength = 0
		return
	}
	if !(value > negInf) {
		a.step = abandoned
		return
	}
	h, moved, change := rows(a.matrix, d, s), s.vector(d), s.vector(d)
	simd.Sub(moved, a.x, a.from)
	simd.Sub(change, a.gradient, gradient)
	if curvature := simd.Dot(moved, change); a.iterations > 0 && curvature > 0 {
		image := combine(h, change, d, s)
		gain := (1 + simd.Dot(change, image)/curvature) / curvature
		for j, row := range h {
			simd.AddScaled(row, moved, gain*moved[j]-image[j]/curvature)
			simd.AddScaled(row, image, -moved[j]/curvature)
		}
	}
	copy(a.from, a.x)
	copy(a.gradient, gradient)
	copy(a.direction, combine(h, gradient, d, s))
	a.f, a.fromValue, a.bestLength, a.step = value, value, 0, searching
	// A long first step would leap to another peak.
	a.length = min(1, 0.3/math.Sqrt(simd.Dot(a.direction, a.direction)))
	if a.iterations++; !(simd.Dot(a.direction, gradient) > flat) || a.iterations > 30+3*d {
		a.curved = a.iterations > 30+3*d
		a.startScaling(s)
	}
}

// search takes the values along the direction.
func (a *ascent) search(values []float64, s *Scratch) {
	best := -1
	for k, value := range values {
		if value > a.f {
			best, a.f, a.bestLength = k, value, lineSearch[k]*a.length
		}
	}
	slope := simd.Dot(a.direction, a.gradient)
	// The top of the parabola through a trial, with the slope at the start.
	top := func(length, value float64) float64 {
		return slope * length * length / (2 * (a.fromValue + slope*length - value))
	}
	switch {
	case a.bestLength > 0:
		if length := top(a.bestLength, a.f); length > a.bestLength/2 && length < 3*a.bestLength {
			a.moveTo(length)
		} else if best == len(values)-1 {
			a.length *= 10
		} else {
			a.moveTo(a.bestLength)
			a.bestLength = 0
		}
	case slope*a.length > 1e-4:
		shortest := lineSearch[0] * a.length
		a.length = max(top(shortest, values[0]), shortest/100)
	default:
		a.startScaling(s)
	}
}

// startScaling turns the matrix into steps that should be conjugate.
func (a *ascent) startScaling(s *Scratch) {
	l := rows(a.matrix, len(a.x), s)
	cholesky(l, 1e-12)
	for i := range l {
		l[i][i] *= math.Sqrt(2 * wantedDrop)
		for j := range i {
			l[j][i], l[i][j] = l[i][j]*math.Sqrt(2*wantedDrop), 0
		}
	}
	a.step, a.iterations = scaling, 0
}

// wantedDrop is how far the function should fall over a step at the top: little
// enough for it to be quadratic, and enough to stand above its noise.
const wantedDrop = 0.005

// scale adjusts the steps until the function falls by about wantedDrop over each.
// It leaves in gradient the slope along each step, and in direction the curvature.
func (a *ascent) scale(values []float64, s *Scratch) {
	a.step = crossing
	for j, step := range rows(a.matrix, len(a.x), s) {
		ahead, behind := values[2*j], values[2*j+1]
		drop := a.f - (ahead+behind)/2
		a.ahead[j], a.gradient[j], a.direction[j] = ahead, (ahead-behind)/2, 2*drop
		if drop < wantedDrop/30 || drop > 10*wantedDrop {
			simd.ScaleShift(step, step, min(max(math.Sqrt(wantedDrop/max(drop, 0)), 0.03), 10), 0)
			a.step = scaling
		}
	}
	if a.iterations++; a.step == scaling && a.iterations == 4 {
		a.step = abandoned
	}
}

// cross completes the Hessian, and ends at the normal that it implies.
func (a *ascent) cross(values, gradients []float64, s *Scratch) {
	d := len(a.x)
	steps, l := rows(a.matrix, d, s), s.matrix(d, d)
	a.step = abandoned
	for _, ridge := range []float64{0, 0.03, 0.3} {
		next, definite := 0, true
		for i := range d {
			for j := range i {
				if gradients == nil {
					l[i][j] = a.ahead[i] + a.ahead[j] - a.f - values[next]
					next++
				} else {
					l[i][j] = (a.gradient[i] + a.gradient[j] - simd.Dot(steps[j], gradients[i*d:]) - simd.Dot(steps[i], gradients[j*d:])) / 2
				}
			}
			l[i][i] = a.direction[i]
		}
		cholesky(l, ridge)
		for i, row := range l {
			definite = definite && row[i]*row[i] > 1e-7*a.direction[i]
		}
		if definite {
			a.step = checking
			break
		}
	}
	if a.step == abandoned {
		return
	}
	// With steps as the rows of A, the covariance is BᵀB for B = L⁻¹A.
	b := s.matrix(d, d)
	for j, column := range b {
		for i, step := range steps {
			column[i] = step[j]
		}
		solveLower(l, column)
	}
	solveLower(l, a.gradient)
	if rise := simd.Dot(a.gradient, a.gradient) / 2; rise < 2 { // a last Newton step
		a.f += rise
		for j, column := range b {
			a.x[j] += simd.Dot(column, a.gradient)
		}
	} else {
		a.curved = true
	}
	covariance := gram(b, s.filled(d, 1), s)
	cholesky(covariance, 1e-14)
	clear(a.matrix)
	for i, row := range covariance {
		copy(steps[i], row[:i+1])
	}
}
