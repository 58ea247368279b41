package sample

import (
	"cmp"
	"fmt"
	"math"

	"github.com/montecarlo/montecarlo/internal/check"
)

// maxDim bounds a dimension that is given as a number, so that a wild one gets
// an error rather than all the memory.
const maxDim = 1 << 24

const pkg = check.Package("sample")

func finite(name string, x float64) error {
	if check.Finite(x) {
		return nil
	}
	return pkg.Invalid("%s is %v, want a finite number", name, x)
}

func positive(name string, x float64) error {
	if x > 0 && x <= math.MaxFloat64 {
		return nil
	}
	return pkg.Invalid("%s is %v, want a finite number above 0", name, x)
}

func nonNegative(name string, x float64) error {
	if x >= 0 && x <= math.MaxFloat64 {
		return nil
	}
	return pkg.Invalid("%s is %v, want a finite number of at least 0", name, x)
}

func locationScale(loc, scale float64) error {
	return cmp.Or(finite("loc", loc), positive("scale", scale))
}

func shapeScale(shape, scale float64) error {
	return cmp.Or(positive("shape", shape), positive("scale", scale))
}

func within[T int | int64 | float64](name string, x, lo, hi T) error {
	if lo <= x && x <= hi {
		return nil
	}
	return pkg.Invalid("%s is %v, want from %v to %v", name, x, lo, hi)
}

func ordered(lo, hi float64) error {
	if lo < hi {
		return nil
	}
	return pkg.Invalid("lo is %v and hi is %v, want lo < hi", lo, hi)
}

// each applies a check to every element of a list that must not be empty.
func each(name string, list []float64, test func(string, float64) error) error {
	if len(list) == 0 {
		return pkg.Invalid("%s is empty", name)
	}
	for i, x := range list {
		if test(name, x) != nil {
			return test(fmt.Sprintf("%s[%d]", name, i), x)
		}
	}
	return nil
}

func isProbability(p float64) bool { return 0 <= p && p <= 1 }

// mustHaveLen panics, as the standard library does for mismatched lengths.
func mustHaveLen(got, dim int) {
	if got != dim {
		panic(fmt.Sprintf("sample: slice of length %d for a distribution of dimension %d", got, dim))
	}
}

func mustHaveLens(dst, src []float64, dim int) {
	mustHaveLen(len(dst), dim)
	mustHaveLen(len(src), dim)
}
