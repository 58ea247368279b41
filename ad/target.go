package ad

import (
	"slices"
	"sync"

	"github.com/montecarlo/montecarlo"
)

// Target returns f with its gradient. It is safe for concurrent use if f is.
// The function must not keep x, or any value computed from it.
func Target(f func(x []Var) Var) montecarlo.GradTarget {
	if f == nil {
		panic(pkg.Invalid("Target: the function is nil"))
	}
	return VecTarget(func(x Vec) Var {
		t := x.t
		t.inputs = slices.Grow(t.inputs[:0], x.n)[:x.n]
		for i, v := range x.values() {
			t.inputs[i] = Var{v, 1, t, x.id + uint64(i)}
		}
		return f(slices.Clip(t.inputs))
	})
}

// VecTarget is [Target] for a function that takes its argument as one vector.
func VecTarget(f func(x Vec) Var) montecarlo.GradTarget {
	if f == nil {
		panic(pkg.Invalid("VecTarget: the function is nil"))
	}
	return &target{f}
}

type target struct{ f func(x Vec) Var }

var tapes = sync.Pool{New: func() any { return newTape() }}

func (f *target) LogProb(x []float64) float64 { return f.evaluate(nil, x) }

func (f *target) LogProbGrad(grad, x []float64) float64 {
	if len(grad) != len(x) {
		panic(pkg.Invalid("grad has %d elements, and x has %d", len(grad), len(x)))
	}
	return f.evaluate(grad, x)
}

// evaluate returns f(x), and sets grad unless it is empty.
func (f *target) evaluate(grad, x []float64) float64 {
	t := tapes.Get().(*tape) // not put back if f panics
	if len(t.nodes) > 0 {
		t.reset() // values were used after their call had ended
	}
	in := Data(x)
	in.t, in.id = t, t.reserve(len(x))
	out := f.f(in)
	t.join(out.t, out.id)
	if len(grad) > 0 {
		copy(grad, t.sweep(out)[t.slot(in.id):])
	} else {
		t.checkNodes()
	}
	t.reset()
	tapes.Put(t)
	return out.v
}
