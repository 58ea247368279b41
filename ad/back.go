package ad

import (
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// These are the ways in which a link passes adjoints from a result y back to an
// argument x. In the comments, c is the link's scale and w its weights.

func (t *tape) result(l *link) []float64   { return t.adjoints[l.out:][:l.n:l.n] }
func (t *tape) argument(l *link) []float64 { return t.adjoints[l.in:][:l.n:l.n] }

// backScale is for ∂y[i]/∂x[i] = c.
func backScale(t *tape, l *link) { simd.AddScaled(t.argument(l), t.result(l), l.scale) }

// backProduct is for ∂y[i]/∂x[i] = w[i].
func backProduct(t *tape, l *link) { simd.AddProduct(t.argument(l), t.result(l), l.weights) }

// backSingular is backProduct for weights that may be infinite where y is finite
// or unused. As in backNodes, an unused element passes nothing back.
func backSingular(t *tape, l *link) {
	if check.Finite(simd.Sum(l.weights)) {
		backProduct(t, l)
		return
	}
	dx := t.argument(l)
	for i, g := range t.result(l) {
		if g != 0 {
			dx[i] += g * l.weights[i]
		}
	}
}

// backShift is for a scalar x with ∂y[i]/∂x = c.
func backShift(t *tape, l *link) { t.adjoints[l.in] += times(simd.Sum(t.result(l)), l.scale) }

// backBroadcast is for a scalar x with ∂y[i]/∂x = c·w[i].
func backBroadcast(t *tape, l *link) {
	sum := simd.Dot(t.result(l), l.weights)
	if !check.Finite(sum) {
		sum = 0
		for i, g := range t.result(l) {
			if g != 0 {
				sum += g * l.weights[i]
			}
		}
	}
	t.adjoints[l.in] += times(sum, l.scale)
}

// backSum is for a scalar y with ∂y/∂x[i] = 1.
func backSum(t *tape, l *link) {
	dx := t.argument(l)
	simd.ScaleShift(dx, dx, 1, t.adjoints[l.out])
}

// backReduce is for a scalar y with ∂y/∂x[i] = c·w[i].
func backReduce(t *tape, l *link) {
	if g := t.adjoints[l.out]; g != 0 {
		simd.AddScaled(t.argument(l), l.weights, g*l.scale)
	}
}

// backPack is for scalars in the slots index[i], with ∂y[i]/∂x = w[i].
func backPack(t *tape, l *link) {
	dy, adjoints := t.result(l), t.adjoints
	for i, slot := range t.operations[l.in].index {
		adjoints[slot] += times(dy[i], l.weights[i])
	}
}

// backGather is for y[i] = x[index[i]].
func backGather(t *tape, l *link) {
	op := &t.operations[l.in]
	dx, dy := t.adjoint(op.a.elements), t.result(l)[:len(op.index)]
	// Data are often sorted by group. Summing a run of one index in a register
	// spares each addition the wait for the store before it.
	last, sum := 0, 0.0
	for i, j := range op.index {
		if j != last {
			dx[last] += sum
			last, sum = j, 0
		}
		sum += dy[i]
	}
	if sum != 0 {
		dx[last] += sum
	}
}

// backRecur turns the adjoints of y into those of x, in place, for
// y[i] = x[i] + c·y[i−1].
func backRecur(t *tape, l *link) {
	dy, c, g := t.result(l), l.scale, 0.0
	for i := len(dy) - 1; i >= 0; i-- {
		g = dy[i] + c*g
		dy[i] = g
	}
}
