package integrate

import (
	"reflect"
	"slices"
	"strings"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/run"
)

// A quantiler is a distribution that uniform points can drive.
type quantiler interface {
	montecarlo.Sampler
	Quantile(dst, p []float64)
}

// quantileOf returns p if it has a Quantile that works, and otherwise nil.
func quantileOf(p montecarlo.Sampler) quantiler {
	if p, asks := p.(interface{ HasQuantile() bool }); asks && !p.HasQuantile() {
		return nil
	}
	if q, ok := p.(quantiler); ok && !borrowsQuantile(reflect.ValueOf(p)) {
		return q
	}
	return nil
}

// borrowsQuantile reports whether v, or a part of it if it is one of package
// sample's, may have its Quantile from an embedded field. A type that embeds a
// distribution and draws in a way of its own has the wrong one.
func borrowsQuantile(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Interface, reflect.Pointer:
		return borrowsQuantile(v.Elem())
	case reflect.Slice:
		for i := 0; i < v.Len() && v.Type().Elem().Kind() == reflect.Interface; i++ {
			if borrowsQuantile(v.Index(i)) {
				return true
			}
		}
	case reflect.Struct:
		ours := strings.TrimSuffix(v.Type().PkgPath(), "/sample") == reflect.TypeFor[montecarlo.Box]().PkgPath()
		for i := range v.NumField() {
			if f := v.Type().Field(i); ours && borrowsQuantile(v.Field(i)) || !ours && f.Anonymous && hasQuantile(f.Type) {
				return true
			}
		}
	default:
	}
	return false
}

func hasQuantile(t reflect.Type) bool {
	_, byValue := t.MethodByName("Quantile")
	_, byPointer := reflect.PointerTo(t).MethodByName("Quantile")
	return byValue || byPointer
}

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
