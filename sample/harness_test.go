package sample_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// scaled returns a number of draws: fewer under -short, and many more under
// MONTECARLO_LONG=1.
func scaled(n int) int {
	switch {
	case os.Getenv("MONTECARLO_LONG") == "1":
		return 50 * n
	case testing.Short():
		return n / 20
	}
	return n
}

type number interface{ int | int64 | float64 }

// A scalar is what every distribution of single numbers is.
type scalar[T number] interface {
	Sample(r *rng.Rand) T
	Fill(r *rng.Rand, dst []T)
}

func draw[T number](d scalar[T], seed uint64, n int) []T {
	x := make([]T, n)
	d.Fill(rng.New(seed), x)
	return x
}

// A reference is one distribution's entry in testdata/reference.txt, which
// reference.py computes with SciPy and mpmath.
type reference struct {
	name         string
	params       params
	x            params
	cdf, logProb []float64
}

func (ref reference) String() string { return ref.name + "(" + strings.Join(ref.params, ",") + ")" }

// params are numbers as text, since a float64 cannot hold every count.
type params []string

func parse[T number](text string) (v T) {
	must(fmt.Sscan(text, &v))
	return v
}

func (p params) f(i int) float64 { return parse[float64](p[i]) }
func (p params) n(i int) int64   { return parse[int64](p[i]) }

var references = sync.OnceValue(func() (refs []reference) {
	for line := range strings.Lines(string(must(os.ReadFile("testdata/reference.txt")))) {
		fields := params(strings.Fields(line))
		if line[0] != ' ' {
			refs = append(refs, reference{name: fields[0], params: fields[1:]})
			continue
		}
		ref := &refs[len(refs)-1]
		ref.x, ref.cdf, ref.logProb = append(ref.x, fields[0]), append(ref.cdf, fields.f(1)), append(ref.logProb, fields.f(2))
	}
	return refs
})

// checkFit asserts that the draws fall between the reference's points as often
// as they should.
func checkFit[T number](t stattest.T, ref reference, draws []T) {
	t.Helper()
	edges := make([]T, len(ref.x))
	probs, below := make([]float64, len(edges)+1), 0.0
	for i := range edges {
		edges[i] = parse[T](ref.x[i])
		probs[i], below = ref.cdf[i]-below, ref.cdf[i]
	}
	probs[len(edges)] = 1 - below
	counts := make([]int64, len(probs))
	for _, x := range draws {
		if math.IsNaN(float64(x)) {
			t.Errorf("%v drew NaN", ref)
			return
		}
		i := 0
		for i < len(edges) && x > edges[i] {
			i++
		}
		counts[i]++
	}
	n, atMost := int64(len(draws)), int64(0)
	if (1-slices.Max(probs))*float64(n) > 100 {
		stattest.ChiSquare(t, ref.String(), counts, probs)
	}
	for i, p := range ref.cdf { // χ² pools the far tails away
		if atMost += counts[i]; p < 0.01 || p > 0.99 {
			stattest.Proportion(t, fmt.Sprintf("%v at most %v", ref, edges[i]), atMost, n, p)
		}
	}
}

// checkFill asserts that Fill gives what single draws give, leaves the
// generator where they leave it, and that neither allocates.
func checkFill[T number](t *testing.T, d scalar[T]) {
	t.Helper()
	bulk, single := rng.New(2), rng.New(2)
	for _, n := range []int{0, 1, 15, 16, 33, 257, 1100} {
		got, want := make([]T, n), make([]T, n)
		d.Fill(bulk, got)
		for i := range want {
			want[i] = d.Sample(single)
		}
		require.True(t, slices.Equal(want, got), "Fill of %d differs from single draws", n)
		require.Equal(t, single.Uint64(), bulk.Uint64(), "the word after a Fill of %d", n)
	}
	dst := make([]T, 40)
	assert.Zero(t, testing.AllocsPerRun(2, func() { d.Fill(bulk, dst); d.Sample(bulk) }), "allocations")
}

// stuck is a source that often gives a word of all zeros or all ones.
type stuck struct{ r *rng.Rand }

func (s stuck) Uint64() uint64 {
	return [4]uint64{0, math.MaxUint64, s.r.Uint64(), s.r.Uint64()}[s.r.Uint64()%4]
}

func stuckRand() *rng.Rand { return rng.From(stuck{rng.New(3)}) }

// checkStuck asserts that such words give draws of the support, and finite ones
// unless the distribution itself reaches past the range of a float64.
func checkStuck[T number](t *testing.T, d scalar[T], mayOverflow bool) {
	t.Helper()
	draws := make([]T, 400)
	d.Fill(stuckRand(), draws)
	density, hasDensity := d.(interface{ LogProb(T) float64 })
	for _, x := range draws {
		if mayOverflow && math.IsInf(float64(x), 0) {
			continue
		}
		if !(math.Abs(float64(x)) <= math.MaxFloat64) || hasDensity && !(density.LogProb(x) > math.Inf(-1)) {
			t.Fatalf("drew %v from a source with stuck words", x)
		}
	}
}

func checkLogProb[T number](t *testing.T, ref reference, d interface{ LogProb(T) float64 }) {
	t.Helper()
	for i, want := range ref.logProb {
		x := parse[T](ref.x[i])
		// A narrow law magnifies the rounding of a product with x. The points
		// span 7.4σ, so the slope is up to 27 over their span; allow 3 roundings.
		slack := 0.0
		if _, isFloat := any(x).(float64); isFloat || ref.name == "NegativeBinomial" {
			slack = 3 * 27 * 0x1p-53 * math.Abs(float64(x)/(ref.x.f(len(ref.x)-1)-ref.x.f(0)))
		}
		assert.InDelta(t, want, d.LogProb(x), 1e-13*(10+math.Abs(want))+slack, "LogProb(%v)", x)
	}
}

func checkQuantile(t *testing.T, ref reference, d sample.Quantiler) {
	t.Helper()
	for i, p := range ref.cdf {
		const digits = 1e-9 // of p in the file
		lo, hi := d.Quantile(p*(1-digits)), d.Quantile(min(1, p*(1+digits)))
		slack := 3e-14 * math.Abs(lo) // the normal limits in the file are no closer
		assert.True(t, lo-slack <= ref.x.f(i) && ref.x.f(i) <= hi+slack, "Quantile(%v) is from %v to %v, want %v", p, lo, hi, ref.x[i])
	}
	assert.Less(t, d.Quantile(0), d.Quantile(1))
	for _, p := range []float64{-0.1, 1.1, math.NaN()} {
		assert.True(t, math.IsNaN(d.Quantile(p)), "Quantile(%v)", p)
	}
}

// checkAll is the harness that every distribution of single numbers goes through.
func checkAll[T number](t *testing.T, ref reference, d scalar[T]) {
	checkFit(t, ref, draw(d, 1, scaled(100_000)))
	checkFill(t, d)
	checkStuck(t, d, ref.name == "Pareto" && ref.params.f(0) < 0.1)
	if d, ok := d.(interface{ LogProb(T) float64 }); ok {
		checkLogProb(t, ref, d)
	}
	if d, ok := d.(sample.Quantiler); ok {
		checkQuantile(t, ref, d)
	}
}
