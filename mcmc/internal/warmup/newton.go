package warmup

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
)

// Newton finds the bulk of a target and its rough shape without gradients. A random
// walk would take very long over both, if the start is far away or the scales differ
// by orders of magnitude.
//
// It is Newton's method on finite differences, taken along axes that it keeps
// rotating and scaling so that the curvature of the log density is about 1 along
// each. On steps of the target's own size, kinks, noise and rounding matter little.
type Newton struct {
	// Noise, unless nil, returns the standard deviation of the values at the point.
	Noise func() float64

	target    func(x []float64) float64
	halted    func() bool
	evals     int
	leastUnit float64

	x        []float64
	logp     float64
	axes     *mat.Dense // a row each
	up, down []float64  // the log density one step along and against each axis
	y        []float64
}

// NewNewton returns a search that moves x, where the log density is logp.
func NewNewton(target func(x []float64) float64, halted func() bool, x []float64, logp float64) *Newton {
	dim := len(x)
	s := &Newton{
		target: target, halted: halted, x: x, logp: logp, axes: mat.NewDense(dim, dim, nil),
		up: make([]float64, dim), down: make([]float64, dim), y: make([]float64, dim),
	}
	for i := range dim {
		s.axes.Set(i, i, 1)
	}
	return s
}

// Scales returns the target's width along each coordinate, and does not move.
func (s *Newton) Scales() []float64 {
	s.calibrate()
	scales := make([]float64, len(s.x))
	for i := range scales {
		scales[i] = s.axes.At(i, i) / math.Sqrt(s.leastUnit)
	}
	return scales
}

// Run moves the point into the bulk in about the given number of evaluations, sets
// the fit, and returns the log density. It stops short of the mode if it can: that
// of a hierarchical model is far from typical.
func (s *Newton) Run(fit *Fit, evals int) float64 {
	dim := len(s.x)
	step := make([]float64, dim)
	s.calibrate()
	for idle := 0; idle < newtonIdleRounds && !s.halted() && s.evals+dim*(dim+3) <= evals; {
		gain, settled := s.rotate(step)
		if far := gain > float64(dim)+newtonFarGain; !far || !s.climb(step) {
			idle++
		} else {
			settled = false
			clear(step)
		}
		if s.calibrate(); settled {
			break
		}
	}
	if copy(fit.Centre, s.x); s.along(1, step) > s.logp {
		copy(fit.Centre, s.y)
	}
	if s.halted() {
		return s.logp
	}
	var lq mat.LQ
	var lower mat.Dense
	lq.Factorize(s.axes.T())
	lq.LTo(&lower)
	lower.Scale(1/math.Sqrt(s.leastUnit), &lower)
	fit.setFactor(mat.NewTriDense(dim, mat.Lower, lower.RawMatrix().Data))
	return s.logp
}

// along returns the log density at the point plus t·v.
func (s *Newton) along(t float64, v []float64) float64 {
	s.evals++
	return s.target(floats.AddScaledTo(s.y, s.x, t, v))
}

// calibrate scales each axis until the log density bends by about 1 along it.
func (s *Newton) calibrate() {
	if s.leastUnit = 1; s.Noise != nil {
		if unit := noiseMargin * s.Noise(); unit > 1 {
			s.leastUnit = unit
		}
	}
	for i := range s.up {
		axis := s.axes.RawRowView(i)
		mostGrowth := float64(axisGrowth)
		for try := 1; ; try++ {
			s.up[i], s.down[i] = s.along(1, axis), s.along(-1, axis)
			size := math.Sqrt(math.Abs(s.curvature(i)) / s.unit())
			if 0.5 < size && size < 2 || try == axisTries || floats.Norm(axis, math.Inf(1)) > arith.MaxScale/1e3 {
				break
			}
			if size > 1 && try > 1 { // close in, for a curvature that is far from quadratic
				mostGrowth = math.Sqrt(mostGrowth)
			}
			floats.Scale(arith.Clamp(1/size, 1/mostGrowth, mostGrowth), axis)
		}
	}
}

// unit is the curvature to aim for: 1, unless noise or rounding would swamp that.
func (s *Newton) unit() float64 { return max(s.leastUnit, 1e-9*math.Abs(s.logp)) }

// curvature returns minus the second difference along axis i. Beside a wall, the
// change on the open side stands in for it.
func (s *Newton) curvature(i int) float64 {
	if check.Finite(s.up[i]) && check.Finite(s.down[i]) {
		return (s.logp - s.up[i]) + (s.logp - s.down[i])
	}
	return 2 * math.Abs(s.logp-max(s.up[i], s.down[i]))
}

// differences returns the gradient and minus the Hessian, in units of the axes.
func (s *Newton) differences() (*mat.VecDense, *mat.SymDense) {
	dim := len(s.up)
	slopes, hessian, diagonal := mat.NewVecDense(dim, nil), mat.NewSymDense(dim, nil), make([]float64, dim)
	open := func(i int) bool { return check.Finite(s.up[i] - s.down[i]) }
	for i := range dim {
		if hessian.SetSym(i, i, 1); !open(i) {
			continue
		}
		slopes.SetVec(i, (s.up[i]-s.down[i])/2)
		hessian.SetSym(i, i, s.curvature(i))
		for j := 0; j < i && !s.halted(); j++ {
			floats.AddTo(diagonal, s.axes.RawRowView(i), s.axes.RawRowView(j))
			both := (s.logp - s.along(1, diagonal)) + (s.logp - s.along(-1, diagonal))
			if open(j) && check.Finite(both) {
				hessian.SetSym(i, j, (both-s.curvature(i)-s.curvature(j))/2)
			}
		}
	}
	return slopes, hessian
}

// rotate lines the axes up with the principal curvatures and sets step to Newton's.
// It returns the rise that the step promises, and whether the axes were about
// right already.
func (s *Newton) rotate(step []float64) (gain float64, settled bool) {
	clear(step)
	slopes, hessian := s.differences()
	values, vectors := eigen(hessian, s.halted)
	if vectors == nil {
		return 0, true
	}
	var rotated mat.Dense
	rotated.Mul(vectors, s.axes)
	s.axes, settled = &rotated, true
	for j, v := range values {
		// Taking the size of a curvature of the wrong sign leads away from a saddle.
		curvature, slope := max(math.Abs(v), 1e-8*s.unit()), mat.Dot(vectors.RowView(j), slopes)
		floats.AddScaled(step, slope/curvature, rotated.RawRowView(j))
		floats.Scale(math.Sqrt(s.unit()/curvature), rotated.RawRowView(j))
		gain += slope * slope / curvature / 2
		settled = settled && 1.0/settledCurvature < v && v < settledCurvature
	}
	return gain, settled
}

// climb searches along step, and reports whether it rose by much.
func (s *Newton) climb(step []float64) bool {
	t, logp := 1.0, s.along(1, step)
	factor := 2.0
	if logp <= s.logp {
		factor = 1.0 / 3
	}
	for range lineSearchTries {
		next := s.along(t*factor, step)
		if next <= logp && logp > s.logp {
			break
		}
		t, logp = t*factor, next
	}
	if logp <= s.logp {
		return false
	}
	rise := logp - s.logp
	floats.AddScaled(s.x, t, step)
	s.logp = logp
	return rise > 1
}
