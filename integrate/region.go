package integrate

import (
	"context"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/run"
)

// Region returns the integrand that is f where inside reports true, and zero
// elsewhere. It calls f only inside; every point counts as an evaluation.
func Region(f Integrand, inside func(x []float64) bool) Integrand { return region{f, inside} }

// Volume estimates the volume of the part of a box where inside reports true.
// With [Plain] it is the hit-or-miss method.
func Volume(ctx context.Context, inside func(x []float64) bool, box montecarlo.Box, opt Options) (Result, error) {
	if inside == nil {
		return failure(pkg.Invalid("the region's function is nil"))
	}
	return Run(ctx, Func(func(x []float64) float64 {
		if inside(x) {
			return 1
		}
		return 0
	}), box, opt)
}

type region struct {
	f      Integrand
	inside func(x []float64) bool
}

func (r region) bind(dim int) (integrand, error) {
	if r.inside == nil {
		return integrand{}, pkg.Invalid("the region's function is nil")
	}
	return wrap(r.f, dim, func(outs int, eval evaluator) evaluator {
		var part subset
		lent := make([]float64, dim)
		return func(w *run.Worker, dst, x []float64) (done, evals int) {
			part.reset()
			for i := range len(x) / dim {
				if w.Halted() {
					return 0, i
				}
				if point := x[i*dim:][:dim]; r.inside(lend(lent, point)) {
					part.add(i, point)
				}
			}
			if !w.Halted() {
				done, _ = part.evaluate(w, eval, dst, outs)
			}
			return done, len(x) / dim
		}
	})
}

// wrap returns f with each of its evaluators put inside another. The wrapper
// acts on f's controls too, which would change their known integrals.
func wrap(f Integrand, dim int, wrapper func(outs int, eval evaluator) evaluator) (integrand, error) {
	inner, err := bindInner(f, dim)
	if err != nil {
		return integrand{}, err
	}
	if len(inner.Known) > 0 {
		return integrand{}, pkg.Invalid("WithControls is inside Region or Substitute, want it outermost")
	}
	return integrand{signature: inner.signature, start: func() evaluator { return wrapper(inner.Outs, inner.start()) }}, nil
}

// A subset is the points of a batch at which the integrand is not known to be 0.
type subset struct {
	index  []int
	x, out []float64
}

func (s *subset) reset() { s.index, s.x = s.index[:0], s.x[:0] }

func (s *subset) add(i int, point []float64) {
	s.index, s.x = append(s.index, i), append(s.x, point...)
}

// evaluate sets the batch's values. It returns how many points of the batch are
// done, and how many of those it evaluated.
func (s *subset) evaluate(w *run.Worker, eval evaluator, dst []float64, outs int) (done, evals int) {
	s.out = resized(s.out, len(s.index)*outs)
	done, evals = eval(w, s.out, s.x)
	clear(dst)
	for k, i := range s.index[:done] {
		copy(dst[i*outs:][:outs], s.out[k*outs:])
	}
	if done < len(s.index) {
		return s.index[done], evals
	}
	return len(dst) / outs, evals
}
