package estimate

import (
	"math"
	"reflect"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate/internal/series"
	"github.com/montecarlo/montecarlo/internal/check"
)

// A job cannot see into a statistic, but the numbers in the data tell it whether
// their order matters and how coarsely they are rounded. It looks at this many
// of the first elements, and of the first numbers in each.
const mostInspected, mostFields = 1 << 15, 16

// A field is one of the numbers that make up an element, in each element.
type field struct {
	values []float64
	unit   float64 // of rounding, relative to a value; 0 for integers
}

// fieldsOf returns the numbers of data, as far as all its elements have them.
func fieldsOf[T any](data []T) []field {
	data = data[:min(len(data), mostInspected)]
	var fields []field
	elements := reflect.ValueOf(data)
	for i := range data {
		k := 0
		eachNumber(elements.Index(i), true, func(v, unit float64) bool {
			if i == 0 {
				fields = append(fields, field{make([]float64, len(data)), unit})
			}
			if k < len(fields) {
				fields[k].values[i] = v
				k++
			}
			return k < mostFields
		})
		fields = fields[:k]
	}
	return fields
}

// eachNumber yields the numbers of v until told to stop. It looks through fields
// and arrays, and follows a slice only if that is the element itself, a row:
// anything further off may be large, shared or cyclic.
func eachNumber(v reflect.Value, top bool, yield func(v, unit float64) bool) bool {
	switch kind := v.Kind(); {
	case kind == reflect.Float64:
		return yield(v.Float(), 0x1p-53)
	case kind == reflect.Float32:
		return yield(v.Float(), 0x1p-24)
	case v.CanInt():
		return yield(float64(v.Int()), 0)
	case v.CanUint():
		return yield(float64(v.Uint()), 0)
	case kind == reflect.Bool:
		return yield(float64(one(v.Bool())), 0)
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if !eachNumber(v.Field(i), false, yield) {
				return false
			}
		}
	case kind == reflect.Array, kind == reflect.Slice && top:
		for i := range v.Len() {
			if !eachNumber(v.Index(i), false, yield) {
				return false
			}
		}
	}
	return true
}

// hasAtom reports whether several values equal x, and it is not an extreme that a larger
// sample could pass: there are values on both sides, or most are x.
func (f field) hasAtom(x float64) bool {
	const several = 5
	var below, equal, above int64
	for _, v := range f.values {
		below, equal, above = below+one(v < x), equal+one(v == x), above+one(v > x)
	}
	return equal >= several && below+above > 0 && (min(below, above) > 0 || equal >= below+above)
}

// blur returns the share of a statistic's spread that may be rounding. Data far
// from zero lose digits, and a sum of n of them loses up to n times as much of
// its spread.
func blur(fields ...[]field) (share float64) {
	const safety = 64
	for _, f := range slices.Concat(fields...) {
		lo, hi := slices.Min(f.values), slices.Max(f.values)
		if lo < hi && check.Finite(hi-lo) {
			share = max(share, f.unit*max(-lo, hi)/(hi-lo)*float64(safety+len(f.values)))
		}
	}
	return share
}

// remembers reports whether neighbouring elements are alike, as in a time
// series. A field that only rises or falls is a key or a clock, and no evidence.
func remembers(fields []field) bool {
	isKey := func(f field) bool {
		descending := func(a, b float64) int { return int(one(a < b) - one(a > b)) }
		return slices.IsSorted(f.values) || slices.IsSortedFunc(f.values, descending)
	}
	sorted := slices.ContainsFunc(fields, isKey)
	return slices.ContainsFunc(fields, func(f field) bool {
		return !isKey(f) && !slices.ContainsFunc(f.values, math.IsNaN) && series.Remembers(slices.Clone(f.values), sorted)
	})
}

// orderDoubts returns a warning, with advice, if data that are taken to be
// independent are not.
func orderDoubts(name string, fields []field, advice string) (ws montecarlo.Warnings) {
	if remembers(fields) {
		warn(&ws, WarnDependence, "neighbouring elements of %s are alike, as in a time series, so %s", name, advice)
	}
	return ws
}

// bytesOf returns the size of a copy of data.
func bytesOf[T any](data []T) int64 { return int64(len(data)) * int64(reflect.TypeFor[T]().Size()) }
