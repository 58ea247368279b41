package estimate

import (
	"context"
	"math"

	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/rng"
)

// A Model is a continuous distribution of numbers. Most of gonum's distuv
// types are Models as they are.
type Model interface {
	CDF(x float64) float64
	Quantile(p float64) float64
}

// FitTest tests whether data come from a family of distributions, where fit
// returns the member that suits a sample. The distance is [KolmogorovSmirnov],
// [CramerVonMises], [AndersonDarling] or a function of your own; it gets the
// fitted CDF at each value of the sample, in ascending order.
//
// Tables of these distances hold only for a distribution chosen in advance: a
// fitted one lies closer to the data, and the tables' p-values come out far too
// large. FitTest simulates samples from the fit and fits each anew (Lilliefors
// 1967; Stute, González Manteiga and Presedo Quindimil 1993). That is exact for
// location and scale parameters, and for others as the sample grows.
//
// The function fit gets a sorted copy, which it may overwrite. For a test with
// nothing fitted, let it return the same Model every time.
func FitTest[M Model](ctx context.Context, data []float64, fit func(data []float64) M, distance func(u []float64) float64, opt TestOptions) (*TestResult, error) {
	if fit == nil || distance == nil {
		return nil, pkg.Invalid("the fit or the distance is nil")
	}
	if err := checkData("data", data, 1); err != nil {
		return nil, err
	}
	// measure overwrites a sorted sample and its scratch space.
	measure := func(x, scratch []float64) (M, float64) {
		copy(scratch, x)
		model := fit(scratch)
		for i, v := range x {
			if x[i] = model.CDF(v); math.IsNaN(x[i]) {
				return model, math.NaN()
			}
		}
		return model, distance(x)
	}
	var fitted M
	return test{
		name:     "FitTest",
		elements: len(data),
		bytes:    2 * bytesOf(data),
		record:   func(j *job) { recordData(j, "data", data) },
		inspect:  func() (float64, bool) { return 0, remembers(fieldsOf(data)) },
		observe: func() (d float64) {
			sorted, scratch := lend(data), lend(data)
			numeric.Sort(sorted, scratch, nil)
			fitted, d = measure(sorted, scratch)
			return d
		},
		newNull: func() func(*rng.Rand) float64 {
			x, scratch := lend(data), lend(data)
			return func(r *rng.Rand) float64 {
				fillSortedUniform(r, x)
				for i, u := range x {
					x[i] = fitted.Quantile(u)
				}
				_, d := measure(x, scratch)
				return d
			}
		},
	}.run(ctx, opt)
}

// fillSortedUniform needs no sort, since the gaps between uniform points are
// exponential draws over their sum. The points are strictly between 0 and 1.
func fillSortedUniform(r *rng.Rand, dst []float64) {
	r.FillExp(dst)
	sum := 0.0
	for i, gap := range dst {
		sum += gap
		dst[i] = sum
	}
	sum += r.ExpFloat64()
	for i := range dst {
		dst[i] = min(dst[i]/sum, 1-0x1p-53)
	}
}

// KolmogorovSmirnov returns the largest gap between the uniform CDF and that of
// the ascending values u. It is the best known distance for [FitTest].
func KolmogorovSmirnov(u []float64) float64 {
	n, gap := float64(len(u)), 0.0
	for i, v := range u {
		gap = max(gap, v-float64(i)/n, float64(i+1)/n-v)
	}
	return gap
}

// CramerVonMises returns W², n times the mean squared gap between the uniform
// CDF and that of the n ascending values u. It is a distance for [FitTest].
func CramerVonMises(u []float64) float64 {
	n := float64(len(u))
	sum := 1 / (12 * n)
	for i, v := range u {
		gap := v - (float64(i)+0.5)/n
		sum += gap * gap
	}
	return sum
}

// AndersonDarling returns A², which is like [CramerVonMises] but weights the
// tails more. It is usually the most powerful distance for [FitTest].
func AndersonDarling(u []float64) float64 {
	n, sum := float64(len(u)), 0.0
	for i, v := range u {
		weight := 2*float64(i) + 1
		sum += weight*math.Log(v) + (2*n-weight)*math.Log1p(-v)
	}
	return -n - sum/n
}
