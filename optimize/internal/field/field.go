// Package field checks the fields of options. Its errors wrap
// [montecarlo.ErrInvalid]; the drivers add the package's name.
package field

import (
	"fmt"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
)

// Bad returns the error for a value that is not as wanted.
func Bad(name string, value any, want string) error {
	return fmt.Errorf("%w: %s is %v, want %s", montecarlo.ErrInvalid, name, value, want)
}

// NonNegative wants a finite number, 0 or more.
func NonNegative(name string, v float64) error {
	if v >= 0 && check.Finite(v) {
		return nil
	}
	return Bad(name, v, "a finite number, 0 or more")
}

// Between wants a number from least to most.
func Between[T int | float64](name string, v, least, most T) error {
	if v >= least && v <= most {
		return nil
	}
	return Bad(name, v, fmt.Sprintf("%v to %v", least, most))
}

// Optional accepts a nil interface, but not one that holds a nil pointer or
// function. The kind is what belongs in it, such as "a method".
func Optional(name string, value any, kind string) error {
	if value != nil && check.IsNil(value) {
		return Bad(name, fmt.Sprintf("a nil %T", value), kind+" or nil")
	}
	return nil
}
