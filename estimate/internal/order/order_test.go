package order

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo/rng"
)

func exponentials(seed uint64, n int, round bool) []float64 {
	x := make([]float64, n)
	rng.New(seed).FillExp(x)
	for i := 0; round && i < n; i++ {
		x[i] = math.Round(3 * x[i])
	}
	return x
}

func whole(x []float64) Sample { return Whole(slices.Sorted(slices.Values(x))) }

func TestSample(t *testing.T) {
	s := Whole([]float64{1, 2, 2, 6})
	assert.Equal(t, []float64{1, 2, 3, 6}, []float64{s.Quantile(0), s.Quantile(0.5), s.Quantile(0.75), s.Quantile(1)})
	assert.Equal(t, []int64{1, 1, 2, 3}, []int64{s.Below(2), s.Above(2), s.Rank(0.75), s.Rank(0.76)})
	assert.Equal(t, int64(6), Sample{N: 100}.Rank(0.07))
	assert.Zero(t, Between(-math.MaxFloat64, math.MaxFloat64, 0.5))
	assert.True(t, math.IsNaN(Sample{}.Quantile(0.5)))
}

// The p-quantile of n exponential draws has the variance p/((1 − p)n).
func TestQuantileErrorOfASmoothDensity(t *testing.T) {
	s := whole(exponentials(1, 1e5, false))
	for _, p := range []float64{0.01, 0.5, 0.99} {
		stdErr, dof := s.QuantileError(p, s.Quantile(p))
		assert.InEpsilon(t, math.Sqrt(p/(1-p)/1e5), stdErr, 5/math.Sqrt(2*dof))
	}
}

func TestQuantileErrorReachesTheNextValue(t *testing.T) {
	for zeros, want := range map[int]float64{5000: 1 / least, 5151: 1.0 / 3, 5300: 0} { // one rank in 50 is a standard deviation
		s := Whole(append(make([]float64, zeros), slices.Repeat([]float64{1}, 10_000-zeros)...))
		stdErr, _ := s.QuantileError(0.5, 0)
		assert.InDelta(t, want, stdErr, 0.002, zeros)
	}
}

func TestTopKeepsWhatTheQuantileNeeds(t *testing.T) {
	const n, block, p = 50_000, 500, 0.9
	for _, round := range []bool{false, true} {
		x := exponentials(2, n, round)
		var top, part Top
		top.Reset(math.Inf(-1))
		stale := top.Bar
		for done := block; done <= n; done += block {
			part.Reset(stale)
			for _, v := range x[done-block : done] {
				part.Add(v)
			}
			stale = top.Bar
			top.Merge(&part)
			top.Prune(int64(done), p)
			require.LessOrEqual(t, int64(len(top.Above)), Capacity(int64(done), p))
		}
		all := whole(x)
		assert.Equal(t, n-all.Below(top.Bar), top.Ties+int64(len(top.Above)))
		around, ok := top.Around(n, p)
		require.True(t, ok)
		for rank := all.Rank(p) - 340; rank <= all.Rank(p)+340; rank++ { // five standard deviations
			require.Equal(t, all.At(rank), around.At(rank))
		}
	}
}

func TestLowest(t *testing.T) {
	descending := whole(exponentials(3, 999, false)).Values
	slices.Reverse(descending)
	for _, x := range [][]float64{exponentials(3, 999, false), exponentials(3, 999, true), descending} {
		for _, k := range []int{1, 40, 600, 999} {
			assert.Equal(t, whole(x).Values[:k], whole(lowest(x, k)).Values)
		}
	}
}

func TestSketchKeepsEveryRankClose(t *testing.T) {
	const n = 20_000
	x := exponentials(4, n, false)
	x[0], x[1], x[2] = math.Inf(1), math.Inf(1), math.Inf(-1)
	s := whole(x)
	sketch := s.Sketch()
	require.True(t, sketch.IsValid(n))
	assert.Less(t, len(sketch.Values), 300)
	for rank := range int64(n) {
		allowed := int64(slack*math.Sqrt(float64(rank*(n-rank))/n)) + 1
		require.True(t, s.At(rank-allowed) <= sketch.At(rank) && sketch.At(rank) <= s.At(rank+allowed), rank)
	}
	s = whole(exponentials(4, n, true))
	sketch = s.Sketch()
	for rank := range int64(n) {
		require.Equal(t, s.At(rank), sketch.At(rank))
	}
}

func TestApart(t *testing.T) {
	s := Whole([]float64{-1, -1, 0.3 - 1e-7, 0.3, 0.3 + 1e-7, 2, 2, 2})
	below, above := s.Apart(0.3, 0)
	assert.Equal(t, [2]int64{3, 4}, [2]int64{below, above}, "exact data")
	below, above = s.Apart(0.3, 1e-6)
	assert.Equal(t, [2]int64{2, 3}, [2]int64{below, above}, "coarse data")
}

func TestToScores(t *testing.T) {
	x := []float64{9, math.Inf(-1), 4, 4}
	ToScores(x)
	assert.InDeltaSlice(t, []float64{math.Sqrt2, -math.Sqrt2, 0, 0}, x, 1e-15)
}
