package integrate

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/run"
)

// Substitute returns f in new variables: the integrand f(x(u))·|det ∂x/∂u|, to
// be integrated over the box of u. The function change overwrites x, which is
// as long as u, with x(u) and returns the determinant, of either sign.
//
// A change that crowds the points where f is large, or that turns a curved
// region into a box, can gain more than any choice of method.
func Substitute(f Integrand, change func(x, u []float64) (jacobian float64)) Integrand {
	return substitution{f, change}
}

type substitution struct {
	f      Integrand
	change func(x, u []float64) float64
}

func (s substitution) bind(dim int) (integrand, error) {
	if s.change == nil {
		return integrand{}, pkg.Invalid("the change of variables is nil")
	}
	return wrap(s.f, dim, func(outs int, eval evaluator) evaluator {
		var x, jacobians []float64
		return func(w *run.Worker, dst, u []float64) (done, evals int) {
			x, jacobians = resized(x, len(u)), resized(jacobians, len(u)/dim)
			for i := range jacobians {
				if w.Halted() {
					return 0, 0
				}
				jacobians[i] = math.Abs(s.change(x[i*dim:][:dim:dim], u[i*dim:][:dim:dim]))
			}
			done, evals = eval(w, dst, x)
			weigh(dst, jacobians[:done], outs)
			return done, evals
		}
	})
}
