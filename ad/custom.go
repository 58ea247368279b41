package ad

import "github.com/montecarlo/montecarlo/internal/simd"

// Custom returns the result of a function that you have differentiated yourself:
// its value, and its partial derivative by each of its arguments. It keeps
// neither slice.
func Custom(value float64, args []Var, partials []float64) Var {
	if len(args) != len(partials) {
		panic(pkg.Invalid("Custom: %d partial derivatives for %d arguments", len(partials), len(args)))
	}
	y := Const(value)
	for i, a := range args {
		y = y.dependOn(a, partials[i])
	}
	return y
}

// An Op is a function from vectors to vectors that you have differentiated
// yourself. Make it once, outside the target. Its functions must be safe for
// concurrent use, and must not keep their arguments or modify any but the first.
type Op struct {
	// Forward overwrites y, which holds zeros, with the function of x.
	Forward func(y, x []float64)
	// Backward overwrites dx[j], which is zero, with the sum over i of
	// dy[i]·∂y[i]/∂x[j]. It is called only when a gradient is wanted.
	Backward func(dx, dy, x, y []float64)
}

// Apply returns the function of x, which has n elements. [Concat] joins several
// arguments into one.
func (op *Op) Apply(n int, x Vec) Vec {
	if op == nil || op.Forward == nil || op.Backward == nil {
		panic(pkg.Invalid("Apply: the Op needs both Forward and Backward"))
	}
	if n < 0 {
		panic(pkg.Invalid("Apply: the length is %d", n))
	}
	t := x.tape()
	y, values := t.vector(n)
	clear(values)
	op.Forward(values, x.values())
	t.record(backCustom, y, operation{a: Matrix{elements: x}, custom: op})
	return y
}

func backCustom(t *tape, l *link) {
	op := &t.operations[l.in]
	x := op.a.elements
	dx := t.filled(x.n, 0)
	op.custom.Backward(dx, t.result(l), x.values(), op.result)
	simd.AddScaled(t.adjoint(x), dx, 1)
}
