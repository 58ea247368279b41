package numeric

import "gonum.org/v1/gonum/floats"

// LBFGS is the limited-memory BFGS estimate of an inverse Hessian (Nocedal
// 1980), without a line search. Gonum's is tied to its own driver, and knows no
// bounds.
type LBFGS struct {
	// Free, unless nil, is 1 for each coordinate that may move and 0 for each
	// that is held, as at a bound. It may change between calls.
	Free []float64

	pairs []secant // newest first
	n     int
}

// A secant is a step s and the change y of the gradient over it.
type secant struct {
	s, y       []float64
	alpha, rho float64
}

// NewLBFGS returns an empty estimate that keeps the given number of steps.
func NewLBFGS(dim, memory int) *LBFGS {
	l := &LBFGS{pairs: make([]secant, max(memory, 1))}
	cells := make([]float64, 2*dim*len(l.pairs))
	for i := range l.pairs {
		l.pairs[i].s, l.pairs[i].y, cells = cells[:dim], cells[dim:2*dim], cells[2*dim:]
	}
	return l
}

// Len returns the number of steps that are kept.
func (l *LBFGS) Len() int { return l.n }

// Reset forgets all steps.
func (l *LBFGS) Reset() { l.n = 0 }

// Pair returns the k-th newest step and change of gradient.
func (l *LBFGS) Pair(k int) (s, y []float64) { return l.pairs[k].s, l.pairs[k].y }

// Add copies a step s and the change y over it of the gradient of the function
// being minimized. It does nothing, and returns false, unless sᵀy is positive.
func (l *LBFGS) Add(s, y []float64) bool {
	if convex := l.Dot(s, y) > 0; !convex {
		return false
	}
	oldest := l.pairs[len(l.pairs)-1]
	copy(l.pairs[1:], l.pairs)
	copy(oldest.s, s)
	copy(oldest.y, y)
	l.pairs[0], l.n = oldest, min(l.n+1, len(l.pairs))
	return true
}

// Apply multiplies v by the estimate, by the two-loop recursion. The function
// initial multiplies its argument by the first guess, which is usually sᵀy/yᵀy
// of the newest pair.
func (l *LBFGS) Apply(v []float64, initial func(v []float64)) {
	for k := range l.n {
		p := &l.pairs[k]
		p.rho = 0
		if curvature := l.Dot(p.s, p.y); curvature > 0 {
			p.rho = 1 / curvature
		}
		p.alpha = p.rho * l.Dot(p.s, v)
		floats.AddScaled(v, -p.alpha, p.y)
	}
	initial(v)
	for k := l.n - 1; k >= 0; k-- {
		p := &l.pairs[k]
		floats.AddScaled(v, p.alpha-p.rho*l.Dot(p.y, v), p.s)
	}
	if l.Free != nil {
		floats.Mul(v, l.Free)
	}
}

// Dot returns the dot product over the free coordinates.
func (l *LBFGS) Dot(a, b []float64) (sum float64) {
	if l.Free == nil {
		return Dot(a, b)
	}
	for i, free := range l.Free {
		sum += free * a[i] * b[i]
	}
	return sum
}
