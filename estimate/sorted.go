package estimate

import (
	"context"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/estimate/internal/order"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/run"
)

// quickSort is a number of values that take some milliseconds to sort.
const quickSort = 1 << 18

// sortedCopy returns the order statistics of the values of x that are not NaN.
// If ctx ends before a long sort does, they are those of the first quickSort
// values, which are as fair a sample as the rest, and the error is the context's.
func sortedCopy(ctx context.Context, x []float64) (order.Sample, error) {
	if len(x) == 0 {
		return order.Sample{}, nil
	}
	var halted func() bool
	if len(x) > quickSort {
		halted = func() bool { return ctx.Err() != nil }
	}
	if halted == nil || !halted() {
		if sorted := slices.DeleteFunc(slices.Clone(x), math.IsNaN); numeric.Sort(sorted, nil, halted) {
			return order.Whole(sorted), nil
		}
	}
	first, _ := sortedCopy(ctx, x[:quickSort])
	return first, run.ContextError(ctx)
}

// except returns x without the unwanted values, and x itself if there are none.
func except(x []float64, unwanted func(float64) bool) []float64 {
	if !slices.ContainsFunc(x, unwanted) {
		return x
	}
	return slices.DeleteFunc(slices.Clone(x), unwanted)
}
