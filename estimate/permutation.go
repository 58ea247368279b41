package estimate

import (
	"cmp"
	"context"

	"github.com/montecarlo/montecarlo/rng"
)

// PermutationTest tests whether two independent samples come from the same
// distribution, by dealing their elements out again at random (Dwass,
// "Modified randomization tests for nonparametric hypotheses", 1957). To compare
// the means of samples whose spreads differ, use Welch's t as the statistic.
//
// Like the other tests of data, it lends stat copies, which it may overwrite,
// refuses data that hold a NaN, and treats ties and NaN as [Test] does.
func PermutationTest[T any](ctx context.Context, a, b []T, stat func(a, b []T) float64, opt TestOptions) (*TestResult, error) {
	if err := checkTwo(a, b, stat, false); err != nil {
		return nil, err
	}
	n := len(a)
	return twoSampleTest("PermutationTest", a, b, stat, either, func(r *rng.Rand, a, b []T) {
		for i := range a {
			if j := i + r.IntN(n+len(b)-i); j < n {
				a[i], a[j] = a[j], a[i]
			} else {
				a[i], b[j-n] = b[j-n], a[i]
			}
		}
		shuffle(r, b) // for statistics that depend on the order
	}).run(ctx, opt)
}

// PairedTest tests whether a[i] and b[i] are interchangeable, as they are if a
// treatment has no effect, by swapping each pair or not at random. To test
// whether numbers are symmetric about zero, pair them with their negatives.
func PairedTest[T any](ctx context.Context, a, b []T, stat func(a, b []T) float64, opt TestOptions) (*TestResult, error) {
	if err := checkTwo(a, b, stat, true); err != nil {
		return nil, err
	}
	return twoSampleTest("PairedTest", a, b, stat, differences, func(r *rng.Rand, a, b []T) {
		var coins uint64
		for i := range a {
			if i%64 == 0 {
				coins = r.Uint64()
			}
			pair, coin := [2]T{a[i], b[i]}, coins>>(i%64)&1
			a[i], b[i] = pair[coin], pair[1-coin]
		}
	}).run(ctx, opt)
}

// IndependenceTest tests whether a[i] and b[i] are independent, by shuffling b.
// The statistic measures their association, as a correlation does. The pairs
// must be independent of each other, which those of two time series are not.
func IndependenceTest[A, B any](ctx context.Context, a []A, b []B, stat func(a []A, b []B) float64, opt TestOptions) (*TestResult, error) {
	if err := checkTwo(a, b, stat, true); err != nil {
		return nil, err
	}
	return twoSampleTest("IndependenceTest", a, b, stat, both, func(r *rng.Rand, _ []A, b []B) {
		shuffle(r, b)
	}).run(ctx, opt)
}

func checkTwo[A, B any](a []A, b []B, stat func([]A, []B) float64, paired bool) error {
	switch {
	case stat == nil:
		return pkg.Invalid("the statistic is nil")
	case paired && len(a) != len(b):
		return pkg.Invalid("a has %d elements and b has %d, want pairs", len(a), len(b))
	}
	return cmp.Or(checkData("a", a, 1), checkData("b", b, 1))
}

// Each test has its own way to be misled by a time series.

func either(a, b []field) bool { return remembers(a) || remembers(b) }

func both(a, b []field) bool { return remembers(a) && remembers(b) }

// differences overwrites a.
func differences(a, b []field) bool {
	a = a[:min(len(a), len(b))]
	for k, f := range a {
		for i := range f.values {
			f.values[i] -= b[k].values[i]
		}
	}
	return remembers(a)
}

func twoSampleTest[A, B any](name string, a []A, b []B, stat func([]A, []B) float64, dependent func(a, b []field) bool, rearrange func(*rng.Rand, []A, []B)) test {
	return test{
		name:     name,
		elements: len(a) + len(b),
		observe:  func() float64 { return stat(lend(a), lend(b)) },
		bytes:    bytesOf(a) + bytesOf(b),
		inspect: func() (float64, bool) {
			x, y := fieldsOf(a), fieldsOf(b)
			rounding := blur(x, y)
			return rounding, dependent(x, y)
		},
		record: func(j *job) {
			recordData(j, "a", a)
			recordData(j, "b", b)
		},
		newNull: func() func(*rng.Rand) float64 {
			x, y := lend(a), lend(b)
			return func(r *rng.Rand) float64 {
				copy(x, a)
				copy(y, b)
				rearrange(r, x, y)
				return stat(x, y)
			}
		},
	}
}
