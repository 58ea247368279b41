package integrate

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
)

// A Control is a function that resembles the integrand and has a known integral.
type Control struct {
	Func Func
	// Integral is that of Func over the box, or its mean under [Expect].
	Integral float64
}

// maxControls keeps the number of sets that the regression needs modest.
const maxControls = 64

// WithControls returns f with up to 64 control variates. They are integrated at
// the same points, and the part of f's error that their errors predict is taken
// out by linear regression (Lavenberg and Welch 1981). That leaves a bias which
// falls faster than the error does. A point counts as one evaluation.
func WithControls(f Integrand, controls ...Control) Integrand {
	return controlled{f, slices.Clone(controls)}
}

type controlled struct {
	f        Integrand
	controls []Control
}

func (c controlled) bind(dim int) (integrand, error) {
	inner, err := bindInner(c.f, dim)
	if err != nil {
		return integrand{}, err
	}
	s := inner.signature
	for i, control := range c.controls {
		if control.Func == nil || !check.Finite(control.Integral) {
			return integrand{}, pkg.Invalid("control %d wants a Func and a finite Integral", i)
		}
		s.Outs, s.Known = s.Outs+1, append(s.Known, control.Integral)
	}
	if len(s.Known) > maxControls || s.Outs > MaxComponents {
		return integrand{}, pkg.Invalid("there are %d controls and %d values in all, want at most %d and %d",
			len(s.Known), s.Outs, maxControls, MaxComponents)
	}
	return integrand{signature: s, start: func() evaluator {
		eval := inner.start()
		var own []float64
		lent := make([]float64, dim)
		return func(w *run.Worker, dst, x []float64) (done, evals int) {
			n := len(x) / dim
			for i := range n {
				for k, control := range c.controls {
					if w.Halted() {
						return 0, 0
					}
					dst[i*s.Outs+inner.Outs+k] = control.Func(lend(lent, x[i*dim:]))
				}
			}
			own = resized(own, n*inner.Outs)
			done, evals = eval(w, own, x)
			for i := range done {
				copy(dst[i*s.Outs:][:inner.Outs], own[i*inner.Outs:])
			}
			return done, evals
		}
	}}, nil
}

// regress takes the last components, whose true values are known, out of s.
func (s *summary) regress(known []float64) {
	for _, truth := range slices.Backward(known) {
		c := len(s.parts) - 1
		// A control that is exact, or that others already explain, adds nothing.
		if control := s.parts[c]; control.StdErr > s.rounding[c] && control.DoF >= 3 {
			z := (control.Value - truth) / control.StdErr
			slopes := make([]float64, c)
			for i := range slopes {
				slopes[i] = s.correlation(i, c) * s.parts[i].StdErr
			}
			s.subtract(slopes, c)
			for i, slope := range slopes {
				p, dof := &s.parts[i], max(s.parts[i].DoF, 2)
				p.Value -= slope * z
				// The slope is itself estimated, at the cost of a degree of freedom.
				p.StdErr *= math.Sqrt((dof + z*z) / (dof - 1))
				p.DoF = dof - 1
			}
		}
		s.parts = s.parts[:c]
	}
}
