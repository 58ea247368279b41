package integrate

import (
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
)

// An Integrand is a [Func], a [Vector], a [LogFunc], the batch form of one, or
// what [Region], [Substitute] or [WithControls] makes of one. For the same
// function, the single and the batch form give the same bits.
//
// The points passed to an integrand are lent for that call: it must not keep
// them. What it writes to them has no effect on the result.
type Integrand interface {
	bind(dim int) (integrand, error)
}

// A Func returns the integrand's value at the point x.
type Func func(x []float64) float64

// A BatchFunc sets dst[i] to the integrand's value at point i of x, which holds
// len(dst) points one after another. A batch has at most 512 points.
type BatchFunc func(dst, x []float64)

// A Vector is several integrands that share their points. A method that adapts
// serves them all, each in proportion to its own size.
type Vector struct {
	// Len is the number of components.
	Len int
	// Func sets dst, which starts as Len zeros, to the components at x.
	Func func(dst, x []float64)
}

// A BatchVector is a [Vector] that takes many points in a call.
type BatchVector struct {
	// Len is the number of components.
	Len int
	// Func sets dst[i*Len:(i+1)*Len], which start as zeros, to the components
	// at point i of x, which holds len(dst)/Len points one after another.
	Func func(dst, x []float64)
}

// An integrand is the one form that all Integrands are run in.
type integrand struct {
	signature
	// start returns an evaluator with scratch space of its own, for one worker.
	start func() evaluator
	// inputs, unless nil, carries the points of the box to the user's function.
	inputs    quantiler
	logarithm bool // see [LogFunc]
}

// A signature is what a result needs to know of its integrand.
type signature struct {
	Outs   int       // values at a point: the components, then the controls
	Known  []float64 // the integrals of the controls
	Vector bool      // whether the result lists its components
}

// An evaluator sets dst to a row of values for each point of x, and returns how
// many points are done: all of them, unless w was halted. It may have evaluated
// more, since a value that came back after the halt is not to be trusted.
type evaluator func(w *run.Worker, dst, x []float64) (done, evals int)

func bind(f Integrand, dim int) (integrand, error) {
	if check.IsNil(f) {
		return integrand{}, pkg.Invalid("the integrand is nil")
	}
	return f.bind(dim)
}

func stateless(s signature, e evaluator) (integrand, error) {
	return integrand{signature: s, start: func() evaluator { return e }}, nil
}

func (f Func) bind(dim int) (integrand, error) {
	return stateless(signature{Outs: 1}, func(w *run.Worker, dst, x []float64) (int, int) { return f.each(w, dst, x, dim) })
}

func (f Func) each(w *run.Worker, dst, x []float64, dim int) (done, evals int) {
	if w.Halted() {
		return 0, 0
	}
	for i := range dst {
		if dst[i] = f(x[i*dim:][:dim:dim]); w.Halted() {
			return i, i + 1
		}
	}
	return len(dst), len(dst)
}

func (f BatchFunc) bind(int) (integrand, error) {
	return stateless(signature{Outs: 1}, batched(f, 1))
}

func batched(f func(dst, x []float64), outs int) evaluator {
	return func(w *run.Worker, dst, x []float64) (done, evals int) {
		if len(dst) == 0 || w.Halted() {
			return 0, 0
		}
		clear(dst)
		if f(slices.Clip(dst), slices.Clip(x)); w.Halted() {
			return 0, len(dst) / outs
		}
		return len(dst) / outs, len(dst) / outs
	}
}

func (v Vector) bind(dim int) (integrand, error) {
	if err := v.validate(); err != nil {
		return integrand{}, err
	}
	return stateless(signature{Outs: v.Len, Vector: true}, func(w *run.Worker, dst, x []float64) (done, evals int) {
		if w.Halted() {
			return 0, 0
		}
		clear(dst)
		n := len(dst) / v.Len
		for i := range n {
			if v.Func(dst[i*v.Len:][:v.Len:v.Len], x[i*dim:][:dim:dim]); w.Halted() {
				return i, i + 1
			}
		}
		return n, n
	})
}

func (v BatchVector) bind(int) (integrand, error) {
	if err := Vector(v).validate(); err != nil {
		return integrand{}, err
	}
	return stateless(signature{Outs: v.Len, Vector: true}, batched(v.Func, v.Len))
}

func (v Vector) validate() error {
	switch {
	case v.Len < 1 || v.Len > MaxComponents:
		return pkg.Invalid("the integrand's Len is %d, want 1 to %d", v.Len, MaxComponents)
	case v.Func == nil:
		return pkg.Invalid("the integrand's Func is nil")
	}
	return nil
}

// lend copies the first point of x into spare, for a user's function that must not
// be able to change what the next one sees.
func lend(spare, x []float64) []float64 {
	copy(spare, x)
	return spare
}
