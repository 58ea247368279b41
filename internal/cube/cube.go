// Package cube finds out whether points of the unit cube can stand in for a sampler's draws.
//
// A type that embeds a distribution and draws in a way of its own inherits methods that
// describe other draws than its own. No job may trust those.
package cube

import (
	"reflect"
	"strings"

	"github.com/montecarlo/montecarlo"
)

// A Quantiler is a distribution that uniform points can drive.
type Quantiler interface {
	montecarlo.Sampler
	Quantile(dst, p []float64)
}

// Of returns s if it has a Quantile of its own that works, and otherwise nil.
func Of(s montecarlo.Sampler) Quantiler {
	if s, asks := s.(interface{ HasQuantile() bool }); asks && !s.HasQuantile() {
		return nil
	}
	if q, ok := s.(Quantiler); ok && !MayInherit(s, hasQuantile) {
		return q
	}
	return nil
}

// hasQuantile goes by the name, since a marginal's Quantile has another signature.
func hasQuantile(t reflect.Type) bool {
	_, ok := t.MethodByName("Quantile")
	return ok
}

// MayInherit reports whether s, or a part of it if it is one of package sample's, embeds
// a type that has some method. The function has says which types do.
func MayInherit(s montecarlo.Sampler, has func(reflect.Type) bool) bool {
	return mayInherit(reflect.ValueOf(s), has)
}

func mayInherit(v reflect.Value, has func(reflect.Type) bool) bool {
	switch v.Kind() {
	case reflect.Interface, reflect.Pointer:
		return mayInherit(v.Elem(), has)
	case reflect.Slice:
		for i := 0; i < v.Len() && v.Type().Elem().Kind() == reflect.Interface; i++ {
			if mayInherit(v.Index(i), has) {
				return true
			}
		}
	case reflect.Struct:
		ours := strings.TrimSuffix(v.Type().PkgPath(), "/sample") == reflect.TypeFor[montecarlo.Box]().PkgPath()
		for i := range v.NumField() {
			f := v.Type().Field(i)
			if ours && mayInherit(v.Field(i), has) || !ours && f.Anonymous && (has(f.Type) || has(reflect.PointerTo(f.Type))) {
				return true
			}
		}
	default:
	}
	return false
}
