package local

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// A Descent moves x, whose value is y, to the bottom of its basin with a first
// step of about the given length in sides, and returns its new value.
type Descent interface {
	Run(x []float64, y, length float64) float64
}

// NewDescent returns the descent that suits the search.
func NewDescent(s *search.Search) Descent {
	if s.Constrained() && s.Dim <= maxSQPDim {
		return newSQP(s)
	}
	return NewLBFGS(s)
}

const (
	// maxSQPDim bounds the dense matrices, whose cost grows as its cube.
	maxSQPDim        = 300
	maxSQPIterations = 300
	maxBacktracks    = 12
	// maxCorrections bounds the last steps, which only seek to satisfy the constraints.
	maxCorrections = 4
	// sqpDifference is the width of a difference, as a share of a coordinate's reach.
	sqpDifference = 1e-8
	// A descent has converged when a step is this short, in sides.
	sqpShortestStep = 1e-11

	// The constants of Armijo's rule and of Powell's (1978) damping.
	sufficientDecrease = 1e-4
	powellDamping      = 0.2
	// weightMargin keeps a penalty's weight above its multiplier.
	weightMargin = 1.5
	// slackCoefficient sets the price of violation in a restoring step: the smaller, the higher.
	slackCoefficient = 1e-2
	// An equality repeats others if its gradient differs from a combination of theirs
	// by less than this share, which is some way above the error of a difference.
	redundantShare = 1e-6
)

// An sqp is sequential quadratic programming with a damped BFGS estimate of the
// Lagrangian's Hessian and an L1 merit function (Powell 1978), with differences
// for gradients. Where the linearized constraints contradict each other, it takes
// a step that only lowers their largest violation.
//
// Lengths are in sides, and the objective is in multiples of unit. Outputs and
// the rows of the Jacobian are numbered with the objective first.
type sqp struct {
	s            *search.Search
	free         []int // the continuous coordinates
	inequalities int

	x, trial, best        []float64
	outputs, trialOutputs []float64
	trialY, bestY         float64
	unit                  float64 // 0 while the objective has no gradient or no value
	radius                float64 // bounds a step

	jacobian                    [][]float64
	norms, weights, multipliers []float64 // by output
	restoring                   bool
	basis                       [][]float64 // for dropRedundant

	// These have one more coordinate than is free: the slack of a restoring step.
	qp                           *quadraticProgram
	hessian, root                []float64
	gradient, step, change, bent []float64
	updates                      int

	probes    [][]float64
	values    []float64
	neighbour []float64
}

func newSQP(s *search.Search) *sqp {
	q := &sqp{s: s}
	for i, integer := range s.Integer {
		if !integer {
			q.free = append(q.free, i)
		}
	}
	inequalities, equalities := s.Constraints()
	n, m := len(q.free)+1, 1+inequalities+equalities
	q.inequalities, q.jacobian, q.qp = inequalities, search.NewPoints(m, n), newQuadraticProgram(n, 2*(m+n))
	q.hessian, q.root, q.values = make([]float64, n*n), make([]float64, n*n), make([]float64, n)
	points, rows, steps := search.NewPoints(3+n, s.Dim), search.NewPoints(5, m), search.NewPoints(4, n)
	q.trial, q.best, q.neighbour, q.probes = points[0], points[1], points[2], points[3:]
	q.outputs, q.trialOutputs, q.norms, q.weights, q.multipliers = rows[0], rows[1], rows[2], rows[3], rows[4]
	q.basis = search.NewPoints(min(equalities, n), n)
	q.gradient, q.step, q.change, q.bent = steps[0], steps[1], steps[2], steps[3]
	return q
}

// Run implements [Descent]. It walks each integer coordinate in steps that double,
// and solves for the others at each, since a constraint may tie them together.
func (q *sqp) Run(x []float64, y, length float64) float64 {
	s := q.s
	if y == infinity {
		return y
	}
	y = q.solve(x, length)
	for round, moved := 0, true; moved && round < maxIntegerRounds; round++ {
		moved = false
		for i, integer := range s.Integer {
			for _, step := range [...]float64{-1, 1} {
				for ; integer && !s.Over(); step *= 2 {
					copy(q.neighbour, x)
					if q.neighbour[i] = math.Round(x[i]) + step; !s.Contains(q.neighbour) {
						break
					}
					value := q.solve(q.neighbour, length)
					if value >= y || search.Indistinct(value, y) {
						break
					}
					copy(x, q.neighbour)
					y, moved = value, true
				}
			}
		}
	}
	return y
}

// solve moves the continuous coordinates of x, and returns its new value.
func (q *sqp) solve(x []float64, length float64) float64 {
	s := q.s
	if len(q.free) == 0 {
		return s.Eval(x)
	}
	q.x, q.bestY = x, infinity
	if copy(q.trial, x); !q.evalTrial() {
		return infinity
	}
	q.accept()
	q.unit, q.radius = 0, s.Zoom(x)
	length *= s.Zoom(x)
	clear(q.weights)
	for i, learn := 0, false; i < maxSQPIterations && q.differentiate(); i++ {
		if learn && q.unit > 0 {
			q.update()
		} else if q.unit == 0 {
			q.resetHessian(length)
		}
		before := q.outputs[0]
		if !q.plan() || !q.lineSearch() {
			if q.updates == 0 || q.restoring || q.s.Satisfies(q.bestY) && floats.Norm(q.step, infinity) < sqpDifference {
				break
			}
			q.unit, learn = 0, false // the estimate of the Hessian may be to blame
			continue
		}
		q.rememberGradient()
		q.accept()
		learn, length = !q.restoring, floats.Norm(q.step, infinity)
		q.radius = max(q.radius, 4*length)
		if length < sqpShortestStep || s.Satisfies(q.trialY) && !q.restoring && search.Indistinct(min(before, q.outputs[0]), max(before, q.outputs[0])) {
			break
		}
	}
	q.correct()
	copy(x, q.best)
	return q.bestY
}

// evalTrial reports whether the trial point's constraints are all finite.
func (q *sqp) evalTrial() bool {
	s := q.s
	if s.Over() {
		return false
	}
	copy(q.probes[0], q.trial)
	s.EvalAll(q.values[:1], q.probes[:1])
	copy(q.trial, q.probes[0]) // it may have been clipped
	copy(q.trialOutputs, s.Outputs(0))
	if q.trialY = q.values[0]; q.trialY < q.bestY {
		q.bestY = q.trialY
		copy(q.best, q.trial)
	}
	return q.trialY < infinity
}

func (q *sqp) accept() {
	copy(q.x, q.trial)
	copy(q.outputs, q.trialOutputs)
}

// differentiate fills in the Jacobian, and reports whether the search goes on.
func (q *sqp) differentiate() bool {
	s, n := q.s, len(q.free)
	for k, i := range q.free {
		v := q.x[i]
		h := min(max(sqpDifference*s.Reach(i, v), minDifference*s.Grain(i, v)), (s.Upper[i]-s.Lower[i])/2)
		if v+h > s.Upper[i] {
			h = -h
		}
		copy(q.probes[k], q.x)
		q.probes[k][i] = v + h
	}
	s.EvalAll(q.values[:n], q.probes[:n])
	for k := range n {
		q.setColumn(k, s.Outputs(k))
	}
	for k, i := range q.free {
		if x := q.probes[k]; q.values[k] == infinity { // try the other side
			x[i] = q.x[i] - (x[i] - q.x[i])
			s.EvalAll(q.values[k:k+1], q.probes[k:k+1])
			q.setColumn(k, s.Outputs(0))
		}
	}
	for j, row := range q.jacobian {
		q.norms[j] = floats.Norm(row, 2)
	}
	return !s.Over()
}

func (q *sqp) setColumn(k int, outputs []float64) {
	i := q.free[k]
	h := (q.probes[k][i] - q.x[i]) / q.s.Side[i]
	for j, row := range q.jacobian {
		if row[k] = (outputs[j] - q.outputs[j]) / h; !check.Finite(row[k]) {
			row[k] = 0
		}
	}
}

// resetHessian makes an unconstrained step as long as given.
func (q *sqp) resetHessian(length float64) {
	n := len(q.step)
	clear(q.hessian)
	for i := range n {
		q.hessian[i*n+i] = 1 / length
	}
	clear(q.weights)
	q.unit, q.updates = q.norms[0], 0
}

// objective returns a value of it in units, or 0 if it plays no part yet.
func (q *sqp) objective(y float64) float64 {
	if q.unit == 0 {
		return 0
	}
	return y / q.unit
}

// lagrangian sets dst to the gradient of the Lagrangian.
func (q *sqp) lagrangian(dst []float64) {
	for k, slope := range q.jacobian[0] {
		dst[k] = q.objective(slope)
	}
	for j := 1; j < len(q.jacobian); j++ {
		floats.AddScaled(dst, q.multipliers[j], q.jacobian[j])
	}
}

// rememberGradient keeps what update needs of the step to the trial point.
func (q *sqp) rememberGradient() {
	q.lagrangian(q.change)
	for k, i := range q.free {
		q.step[k] = (q.trial[i] - q.x[i]) / q.s.Side[i]
	}
}

// update is the BFGS formula, damped so that the Hessian stays positive definite.
func (q *sqp) update() {
	n, y := len(q.step), q.change
	q.lagrangian(q.gradient)
	floats.SubTo(y, q.gradient, y)
	sy := numeric.Dot(q.step, y)
	if scale := sy / numeric.Dot(q.step, q.step) / q.hessian[0]; q.updates == 0 && scale > 0 && scale < infinity {
		floats.Scale(max(scale, powellDamping*powellDamping), q.hessian)
	}
	for i := range q.bent {
		q.bent[i] = numeric.Dot(q.hessian[i*n:][:n], q.step)
	}
	sBs := numeric.Dot(q.step, q.bent)
	if sy < powellDamping*sBs {
		theta := (1 - powellDamping) * sBs / (sBs - sy)
		floats.Scale(theta, y)
		floats.AddScaled(y, 1-theta, q.bent)
		sy = powellDamping * sBs
	}
	for i := range n {
		row := q.hessian[i*n:][:n]
		floats.AddScaled(row, y[i]/sy, y)
		floats.AddScaled(row, -q.bent[i]/sBs, q.bent)
	}
	q.updates++
}

// plan sets the step and the weights of the merit function, and reports whether it could.
func (q *sqp) plan() bool {
	q.restoring = false
	if !search.Cholesky(q.root, q.hessian, len(q.step)) {
		return false
	}
	for k, slope := range q.jacobian[0] {
		q.gradient[k] = q.objective(slope)
	}
	if !q.solveProgram(q.outputs) && !q.planRestoration() {
		return false
	}
	copy(q.step, q.qp.p[:len(q.free)])
	for j := 1; j < len(q.norms) && !q.restoring; j++ {
		if q.multipliers[j] = 0; q.norms[j] > 0 {
			q.multipliers[j] = (q.qp.multipliers[2*j] - q.qp.multipliers[2*j+1]) / q.norms[j]
		}
		least := weightMargin * math.Abs(q.multipliers[j])
		q.weights[j] = max(least, (q.weights[j]+least)/2)
	}
	return true
}

// planRestoration solves for the shortest step that lowers the largest violation.
func (q *sqp) planRestoration() bool {
	n := len(q.step)
	clear(q.gradient)
	clear(q.root)
	for i := range n {
		q.root[i*n+i] = 1
	}
	q.restoring = true
	return q.solveProgram(q.outputs)
}

// solveProgram linearizes the constraints about the given values. Output j has
// rows 2j and 2j+1, and the limits of the coordinates follow.
func (q *sqp) solveProgram(outputs []float64) bool {
	s, a, b := q.s, q.qp.a, q.qp.b
	slack := 0.0
	if q.restoring {
		slack = -slackCoefficient
	}
	for j, row := range q.jacobian {
		if b[2*j], b[2*j+1] = infinity, infinity; j == 0 || q.norms[j] == 0 {
			continue
		}
		floats.ScaleTo(a[2*j], 1/q.norms[j], row)
		floats.ScaleTo(a[2*j+1], -1/q.norms[j], row)
		a[2*j][len(q.free)], a[2*j+1][len(q.free)] = slack, slack
		if b[2*j] = -outputs[j] / q.norms[j]; j > q.inequalities {
			b[2*j+1] = -b[2*j]
			continue
		}
		for k, i := range q.free { // aim inside by what the rounding of x could undo
			b[2*j] -= 4 * search.Epsilon * math.Abs(a[2*j][k]*q.x[i]/s.Side[i])
		}
	}
	if !q.restoring {
		q.dropRedundant()
	}
	a, b = a[2*len(outputs):], b[2*len(outputs):]
	for k, i := range q.free {
		a[2*k][k], b[2*k] = 1, min((s.Upper[i]-q.x[i])/s.Side[i], q.radius)
		a[2*k+1][k], b[2*k+1] = -1, min((q.x[i]-s.Lower[i])/s.Side[i], q.radius)
	}
	return q.qp.solve(q.root, q.gradient)
}

// dropRedundant leaves out of the program the equalities that follow from earlier
// ones, as the last balance of a network does. The error of the differences would
// make each a further constraint, in a direction of its own. They are found by
// Gram–Schmidt, with a row's right-hand side carried in the place of the slack.
func (q *sqp) dropRedundant() {
	a, b, n, rank, largest := q.qp.a, q.qp.b, len(q.free), 0, 0.0
	for j := 1 + q.inequalities; j < len(q.jacobian); j++ {
		if q.norms[j] == 0 {
			continue
		}
		row := q.basis[rank]
		copy(row, a[2*j])
		row[n], largest = b[2*j], max(largest, math.Abs(b[2*j]))
		for _, earlier := range q.basis[:rank] {
			floats.AddScaled(row, -numeric.Dot(row[:n], earlier[:n]), earlier)
		}
		if left := floats.Norm(row[:n], 2); left > redundantShare && rank < n {
			floats.Scale(1/left, row)
			rank++
		} else if math.Abs(row[n]) <= redundantShare*largest+sqpShortestStep {
			b[2*j], b[2*j+1] = infinity, infinity
		}
	}
}

// merit is what a step must lower.
func (q *sqp) merit(outputs []float64) (sum float64) {
	for j := 1; j < len(outputs); j++ {
		if v := q.s.Violation(j-1, outputs[j]); !q.restoring {
			sum += q.weights[j] * v
		} else if q.norms[j] > 0 {
			sum = max(sum, v/q.norms[j])
		}
	}
	if q.restoring {
		return sum
	}
	return sum + q.objective(outputs[0])
}

// place sets the trial point, and reports whether it is another than x.
func (q *sqp) place(t float64, step []float64) bool {
	copy(q.trial, q.x)
	for k, i := range q.free {
		q.trial[i] += t * step[k] * q.s.Side[i]
	}
	q.s.Clip(q.trial)
	return !slices.Equal(q.trial, q.x)
}

// lineSearch reports whether it left at the trial point one that is good enough.
func (q *sqp) lineSearch() bool {
	for j, row := range q.jacobian {
		q.trialOutputs[j] = q.outputs[j] + numeric.Dot(row, q.step)
	}
	start := q.merit(q.outputs)
	slope := q.merit(q.trialOutputs) - start
	for t, trials := 1.0, 0; slope < 0 && trials < maxBacktracks && q.place(t, q.step); trials++ {
		rise := infinity
		if q.evalTrial() {
			rise = q.merit(q.trialOutputs) - start
		}
		if rise <= sufficientDecrease*t*slope || trials == 0 && rise < infinity && q.tryCorrection(start+sufficientDecrease*slope) {
			return true
		}
		if next := -slope * t * t / (2 * (rise - slope*t)); next > t/10 {
			t = min(next, t/2)
		} else {
			t /= 10
		}
	}
	return false
}

// tryCorrection plans the step again with the curvature of the constraints that
// the full step showed (Fletcher 1982), and reports whether its merit is below the bar.
func (q *sqp) tryCorrection(bar float64) bool {
	if q.restoring || q.merit(q.trialOutputs) == q.objective(q.trialOutputs[0]) {
		return false
	}
	for j, row := range q.jacobian {
		q.trialOutputs[j] -= numeric.Dot(row, q.step)
	}
	return q.solveProgram(q.trialOutputs) && q.place(1, q.qp.p) && q.evalTrial() && q.merit(q.trialOutputs) <= bar
}

// correct takes Newton's steps with the last Jacobian until the constraints are satisfied.
func (q *sqp) correct() {
	for range maxCorrections {
		if q.s.Meets(q.outputs) || !q.planRestoration() || !q.place(1, q.qp.p) || !q.evalTrial() || q.merit(q.trialOutputs) > q.merit(q.outputs)/2 {
			return
		}
		q.accept()
	}
}
