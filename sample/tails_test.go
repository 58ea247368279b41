package sample_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A fullLaw is what every named distribution of single numbers is, but Stable.
type fullLaw[T number] interface {
	CDF(x T) float64
	Survival(x T) float64
	Quantile(p float64) T
	InverseSurvival(q float64) T
	Mean() float64
	Variance() float64
}

// assertClose compares to a relative tolerance, and takes NaN, 0 and infinities
// to equal themselves.
func assertClose(t *testing.T, want, got, tolerance float64, format string, args ...any) {
	t.Helper()
	if same := want == got || math.IsNaN(want) && math.IsNaN(got); !same && !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%s is %v, want %v to within %.1g of it", fmt.Sprintf(format, args...), got, want, tolerance)
	}
}

// tailTolerance is the relative error allowed in a tail probability. A tail is
// the exponential of a rounded number, so the error grows with its logarithm.
func tailTolerance(p float64) float64 { return 2e-14 * (2 - math.Log(p)/4) }

// checkTails holds a distribution to the lines of testdata/tails.txt.
func checkTails[T number](t *testing.T, d fullLaw[T], moments params, points []params) {
	if want := moments.f(0); math.Abs(d.Mean()-want) > 1e-15*math.Sqrt(moments.f(1)) || !(moments.f(1) < math.Inf(1)) {
		assertClose(t, want, d.Mean(), 1e-13, "Mean")
	}
	assertClose(t, moments.f(1), d.Variance(), 1e-12, "Variance")
	for _, point := range points {
		x := parse[T](point[0])
		for i, side := range []struct {
			name    string
			tail    func(T) float64
			inverse func(float64) T
		}{{"lower", d.CDF, d.Quantile}, {"upper", d.Survival, d.InverseSurvival}} {
			want := point.f(1 + i)
			tolerance := tailTolerance(want)
			if v, continuous := any(x).(float64); continuous {
				// No method can undo the rounding of a product with x.
				const roundings = 4 * 0x1p-53
				change := math.Abs(side.tail(T(v*(1+roundings))) - side.tail(T(v*(1-roundings))))
				assertClose(t, want, side.tail(x), tolerance+change/want/2, "the %s tail at %v", side.name, x)
				if got := side.inverse(want); want < 0.9 && !(math.Abs(float64(got)/v-1) <= 4*roundings) {
					assertClose(t, want, side.tail(got), tolerance+change/want, "the %s tail at %v, the inverse for %v,", side.name, got, x)
				}
				continue
			}
			assertClose(t, want, side.tail(x), tolerance, "the %s tail at %v", side.name, x)
			if want < 0.9 { // of a huge count, neighbours' tails differ by little more than rounding
				slack := 1e-13 * float64(x)
				assert.InDelta(t, 0, side.inverse(side.tail(x))-x, slack, "the inverse of the %s tail at %v", side.name, x)
			}
		}
	}
}

func TestTailsAndMoments(t *testing.T) {
	text := strings.ReplaceAll(string(must(os.ReadFile("testdata/tails.txt"))), "\n ", ";")
	seen := map[string]bool{"Stable": true, "StableS0": true, "Landau": true}
	for entry := range strings.Lines(text) {
		lines := strings.Split(entry, ";")
		call, moments, _ := strings.Cut(lines[0], " | ")
		fields, points := strings.Fields(call), mapped(lines[1:], func(line string) params { return strings.Fields(line) })
		seen[fields[0]] = true
		t.Run(call, func(t *testing.T) {
			require.NotEmpty(t, points)
			switch d := must(construct(fields[0], fields[1:])).(type) {
			case fullLaw[float64]:
				checkTails(t, d, strings.Fields(moments), points)
			default:
				checkTails(t, d.(fullLaw[int64]), strings.Fields(moments), points)
			}
		})
	}
	assert.Len(t, seen, len(constructors))
}

// checkSaneTails asserts what must hold however extreme the parameters are.
func checkSaneTails[T number](t *testing.T, p params, d fullLaw[T], probes []T) {
	t.Helper()
	before := 0.0
	for _, x := range slices.Sorted(slices.Values(probes)) {
		lower, upper := d.CDF(x), d.Survival(x)
		if !(lower >= before-1e-9 && min(lower, upper) >= 0 && max(lower, upper) <= 1 && math.Abs(lower+upper-1) < 1e-9) {
			t.Fatalf("%v: at %v the tails are %v and %v, after a CDF of %v", p, x, lower, upper, before)
		}
		before = lower
	}
	last := math.Inf(-1)
	for _, x := range []T{d.Quantile(0), d.Quantile(1e-200), d.Quantile(0.3), d.InverseSurvival(0.3), d.InverseSurvival(1e-200), d.InverseSurvival(0)} {
		if v := float64(x); !(v >= last || last-v <= 1e-12*math.Abs(v)+1e-320) {
			t.Fatalf("%v: the quantile %v follows %v", p, x, last)
		}
		last = float64(x)
	}
	if d.Variance() < 0 || math.IsNaN(d.Variance()) && !math.IsNaN(d.Mean()) {
		t.Fatalf("%v: the mean is %v and the variance %v", p, d.Mean(), d.Variance())
	}
}

func checkZeroTails[T number](t *testing.T, d fullLaw[T], isFlag func(T) bool) {
	t.Helper()
	for _, v := range []float64{d.CDF(-1), d.CDF(0), d.CDF(1), d.Survival(-1), d.Survival(0), d.Survival(1), d.Mean(), d.Variance()} {
		assert.True(t, math.IsNaN(v), "%T gave %v", d, v)
	}
	for _, p := range []float64{0, 0.5, 1} {
		assert.True(t, isFlag(d.Quantile(p)) && isFlag(d.InverseSurvival(p)), "%T at %v", d, p)
	}
}

func TestTailsOfBadArgumentsAndWithoutAllocation(t *testing.T) {
	for name, p := range ordinary() {
		made := must(construct(name, p))
		if counts, ok := made.(scalar[int64]); ok {
			made = sample.AsFloat(counts)
		}
		d, ok := made.(fullLaw[float64])
		if !ok {
			continue
		}
		nan, inf := math.NaN(), math.Inf(1)
		for i, v := range []float64{
			d.CDF(nan), d.Survival(nan), d.Quantile(nan), d.Quantile(-1e-20), d.Quantile(1.1), d.InverseSurvival(nan), d.InverseSurvival(-1e-20), d.InverseSurvival(1.1),
		} {
			assert.True(t, math.IsNaN(v), "%s, case %d", name, i)
		}
		assert.Equal(t, []float64{0, 1, 1, 0}, []float64{d.CDF(-inf), d.CDF(inf), d.Survival(-inf), d.Survival(inf)}, name)
		assert.Equal(t, []float64{d.Quantile(0), d.Quantile(1)}, []float64{d.InverseSurvival(1), d.InverseSurvival(0)}, name)
		assert.Zero(t, testing.AllocsPerRun(2, func() { d.CDF(d.Quantile(1e-4)); d.Survival(d.InverseSurvival(0.3)) }), name)
	}
}

func TestQuantilesOfCountsAtTies(t *testing.T) {
	coins := must(sample.NewBinomial(3, 0.5))
	assert.Equal(t, []int64{0, 0, 1, 1, 2, 2, 3, 3}, mapped([]float64{0, 0.125, 0.126, 0.5, 0.501, 0.875, 0.876, 1}, coins.Quantile))
	assert.Equal(t, []int64{3, 2, 1, 0}, mapped([]float64{0.124, 0.125, 0.5, 0.875}, coins.InverseSurvival))
	for call, want := range map[string]int64{"Poisson 0": 0, "Binomial 9 0": 0, "Binomial 9 1": 9, "Bernoulli 1": 1, "Geometric 1": 1, "NegativeBinomial 3 1": 0} {
		fields := strings.Fields(call)
		d := must(construct(fields[0], fields[1:])).(fullLaw[int64])
		assert.Equal(t, []int64{want, want, want}, mapped([]float64{0, 0.5, 1}, d.Quantile), call)
	}

	c := must(sample.NewCategorical([]float64{0, 1, 0, 3, 1e-30, 0}))
	assert.Equal(t, []int{1, 1, 3, 4}, mapped([]float64{0, 0.25, 0.26, 1}, c.Quantile))
	assert.Equal(t, []int{4, 3, 1}, mapped([]float64{1e-31, 1e-30, 0.75}, c.InverseSurvival))
	assert.InDeltaSlice(t, []float64{0, 0.25, 1, 2.5, 0.75}, []float64{c.CDF(-1), c.CDF(2), c.CDF(9), c.Mean(), c.Variance()}, 1e-15)
	assert.InEpsilon(t, 2.5e-31, c.Survival(3), 1e-15)

	e := must(sample.NewEmpirical([]float64{3, 1, 3, 2}))
	assert.Equal(t, []float64{0, 0.5, 1, 0.75, 2.25, 0.6875}, []float64{e.CDF(0.5), e.CDF(2), e.CDF(3), e.Survival(1), e.Mean(), e.Variance()})
	assert.Equal(t, []float64{3, 3, 2, 1, 1}, mapped([]float64{0, 0.49, 0.5, 0.75, 1}, e.InverseSurvival))
}

func TestMomentsOfStableLaws(t *testing.T) {
	stattest.Mean(t, "S0", draw(must(sample.NewStableS0(1.9, 1, 3, 2)), 1, 50_000), must(sample.NewStableS0(1.9, 1, 3, 2)).Mean())
	heavy, normal := must(sample.NewStable(1.5, 1, 3, 2)), must(sample.NewStable(2, 0, 0, 3))
	assert.Equal(t, []float64{3, math.Inf(1), 18, math.Inf(1)}, []float64{heavy.Mean(), heavy.Variance(), normal.Variance(), must(sample.NewLandau(0, 1)).Mean()})
	assert.True(t, math.IsNaN(must(sample.NewStable(0.9, 0.5, 0, 1)).Mean()))
}

func TestTailsAndMomentsFromQuantiles(t *testing.T) {
	for _, call := range []string{"Exponential 2", "Normal 1 3", "Pareto 2.5 1", "Pareto 1.5 1", "Cauchy 0 1", "Beta 0.5 2"} {
		fields := strings.Fields(call)
		want := must(construct(fields[0], fields[1:])).(fullLaw[float64])
		d := must(sample.NewInverse(sample.QuantileFunc(want.Quantile)))
		assertClose(t, want.Mean(), d.Mean(), 1e-6, "the mean of %s", call)
		assertClose(t, want.Variance(), d.Variance(), 1e-4, "the variance of %s", call)
		for _, x := range []float64{math.Inf(-1), -4, 0.3, 1.2, 7, math.Inf(1)} {
			assertClose(t, want.CDF(x), d.CDF(x), 1e-13, "the CDF of %s at %v", call, x)
		}
	}
	// Most of this variance lies where 1 − p has no digits left.
	assert.True(t, math.IsNaN(must(sample.NewInverse(sample.QuantileFunc(must(sample.NewLogNormal(0, 4)).Quantile))).Variance()))

	gamma := must(sample.NewGamma(3, 1))
	fitted := must(sample.InvertCDF(gamma.CDF, 0, math.Inf(1), sample.InvertOptions{}))
	assert.InDeltaSlice(t, []float64{gamma.CDF(2), gamma.Survival(9), 0, 1}, []float64{fitted.CDF(2), fitted.Survival(9), fitted.CDF(-1), fitted.CDF(1e3)}, 1e-10)
	assert.InDeltaSlice(t, []float64{3, 3}, []float64{fitted.Mean(), fitted.Variance()}, 1e-7)
}

func BenchmarkQuantile(b *testing.B) {
	for _, call := range []string{"Normal 0 1", "Gamma 2.5 1", "Beta 2 5", "StudentT 5", "TruncatedNormal 0 1 0 3", "TruncatedNormal 0 1 50 51", "VonMises 0 2", "Poisson 50"} {
		fields := strings.Fields(call)
		d := must(construct(fields[0], fields[1:]))
		if counts, ok := d.(scalar[int64]); ok {
			d = sample.AsFloat(counts)
		}
		b.Run(call, func(b *testing.B) {
			q, r := d.(sample.Quantiler), rng.New(1)
			for b.Loop() {
				q.Quantile(r.Float64())
			}
		})
	}
}
