package estimate

import (
	"math"
	"reflect"
	"slices"
)

// checkData returns an error if data is too short or holds a NaN, which a
// statistic that sorts or compares would swallow without a sign.
func checkData[T any](name string, data []T, least int) error {
	if len(data) < least {
		return pkg.Invalid("%s has %d elements, want at least %d", name, len(data), least)
	}
	if i := indexNaN(data); i >= 0 {
		return pkg.NotFinite("%s[%d] is %v", name, i, data[i])
	}
	return nil
}

func indexNaN[T any](data []T) int {
	if numbers, ok := any(data).([]float64); ok {
		return slices.IndexFunc(numbers, math.IsNaN)
	}
	elements := reflect.ValueOf(data)
	for i := range data {
		if !eachNumber(elements.Index(i), true, func(v, _ float64) bool { return !math.IsNaN(v) }) {
			return i
		}
	}
	return -1
}

// lend returns a copy of data with no spare capacity, for a caller's function.
func lend[T any](data []T) []T { return slices.Clip(slices.Clone(data)) }
