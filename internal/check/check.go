// Package check holds the tests of arguments, and the errors that report them,
// that every package needs.
package check

import (
	"fmt"
	"math"
	"reflect"

	"github.com/montecarlo/montecarlo"
)

// A Package is the name with which a package's errors begin.
type Package string

// Invalid returns an error that wraps [montecarlo.ErrInvalid].
func (p Package) Invalid(format string, args ...any) error {
	return fmt.Errorf("%s: %w: %s", p, montecarlo.ErrInvalid, fmt.Sprintf(format, args...))
}

// NotFinite returns an error that wraps [montecarlo.ErrNotFinite].
func (p Package) NotFinite(format string, args ...any) error {
	return fmt.Errorf("%s: %w: %s", p, montecarlo.ErrNotFinite, fmt.Sprintf(format, args...))
}

// Wrap puts the package's name before an error from shared machinery.
// It returns nil for nil.
func (p Package) Wrap(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", p, err)
}

// Finite reports whether x is neither NaN nor infinite.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// FirstNotFinite returns the index of the first NaN or infinity, or -1.
func FirstNotFinite(x []float64) int {
	for i, v := range x {
		if !Finite(v) {
			return i
		}
	}
	return -1
}

// AllFinite reports whether x holds no NaN and no infinity.
func AllFinite(x []float64) bool { return FirstNotFinite(x) < 0 }

// IsNil reports whether an argument is nil, or a nil pointer or function inside
// an interface.
func IsNil(value any) bool {
	v := reflect.ValueOf(value)
	return value == nil || (v.Kind() == reflect.Pointer || v.Kind() == reflect.Func) && v.IsNil()
}

// NoEstimate returns the estimate of a job that has none.
func NoEstimate() montecarlo.Estimate {
	return montecarlo.Estimate{Value: math.NaN(), StdErr: math.NaN()}
}
