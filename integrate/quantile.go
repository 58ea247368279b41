package integrate

import (
	"slices"

	"github.com/montecarlo/montecarlo/internal/cube"
	"github.com/montecarlo/montecarlo/internal/run"
)

// A quantiler is a distribution that uniform points can drive.
type quantiler = cube.Quantiler

// drawsPoints reports whether a method takes an expectation's points from a
// distribution even where there is a Quantile.
func drawsPoints(m Method) bool {
	switch m := m.(type) {
	case Importance, *Importance:
		return true
	case Plain:
		return !m.Antithetic
	case *Plain:
		return m == nil || !m.Antithetic
	}
	return false
}

// fromCube is f at the quantiles of a point of the unit cube. The means of its
// controls are their integrals over that cube.
type fromCube struct {
	f      Integrand
	inputs quantiler
}

func (c fromCube) bind(dim int) (integrand, error) {
	bound, err := bind(c.f, dim)
	start := bound.start
	bound.inputs, bound.start = c.inputs, func() evaluator {
		eval, x := start(), []float64(nil)
		return func(w *run.Worker, dst, u []float64) (done, evals int) {
			x = resized(x, len(u))
			for i := 0; i < len(u); i += dim {
				if w.Halted() {
					return 0, 0
				}
				c.inputs.Quantile(x[i:][:dim:dim], u[i:][:dim:dim])
			}
			return eval(w, dst, x)
		}
	}
	return bound, err
}

// argument returns what the user's function is given at a point of the box.
func (f *integrand) argument(x []float64) []float64 {
	if f.inputs == nil {
		return x
	}
	dst := make([]float64, len(x))
	f.inputs.Quantile(dst, slices.Clip(x))
	return dst
}
