package search

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/rng"
)

func TestJournalDropsValuesOfOtherPoints(t *testing.T) {
	j := Journal{Entries: []Entry{{hashPoint([]float64{1, 2}), 10}, {hashPoint([]float64{3, 4}), 20}, {hashPoint([]float64{5, 6}), 30}}}
	y, ok := j.recall([]float64{1, 2}, nil)
	assert.True(t, ok && y == 10)
	_, ok = j.recall([]float64{3, math.Nextafter(4, 5)}, nil)
	assert.False(t, ok)
	_, ok = j.recall([]float64{5, 6}, nil)
	assert.False(t, ok)
}

func newPool(t *testing.T, workers int) *run.Pool {
	pool, err := run.NewPool(t.Context(), workers)
	require.NoError(t, err)
	t.Cleanup(pool.Close)
	return pool
}

func TestBudgetStopsAtTheRightEvaluation(t *testing.T) {
	two := 2.0
	values := []float64{math.NaN(), 5, 4.99, infinity, 4.98, 3, 3, 2, 2, 2, 2, 2}
	for _, c := range []struct {
		rules Rules
		stop  montecarlo.StopReason
		evals int64
	}{
		{Rules{MaxEvals: 7}, montecarlo.StopBudget, 7},
		{Rules{MaxEvals: 12, Target: &two}, StopTarget, 8},
		{Rules{MaxEvals: 12, Patience: 3}, StopStalled, 11},
		{Rules{MaxEvals: 12, Patience: 3, AbsTol: 0.1}, montecarlo.StopTolerance, 5},
	} {
		b := NewBudget(newPool(t, 1), c.rules)
		for batch := NewBatch(func(*run.Worker, int) float64 { return values[b.Evals] }); !b.Over(); {
			b.Evaluate(batch, make([]float64, 1))
		}
		assert.Equal(t, c.stop, b.Stop)
		assert.Equal(t, Counts{Evals: c.evals, Infeasible: 2, NaNs: 1}, b.Counts)
	}
}

func TestAGenerationIsCutAtTheBudget(t *testing.T) {
	b, values := NewBudget(newPool(t, 3), Rules{MaxEvals: 3}), make([]float64, 5)
	best := b.Evaluate(NewBatch(func(_ *run.Worker, i int) float64 { return math.Abs(float64(i - 1)) }), values)
	assert.Equal(t, 1, best)
	assert.Equal(t, []float64{1, 0, 1, infinity, infinity}, values)
}

func TestSpaceHidesFixedAndIntegerCoordinates(t *testing.T) {
	sp, err := NewSpace(montecarlo.Box{Lower: []float64{7, -0.5, 0}, Upper: []float64{7, 3.2, 1}}, nil, []bool{false, true, false})
	require.NoError(t, err)
	assert.Equal(t, []float64{7, 0, 0}, sp.Expand(make([]float64, 3), sp.Lower))
	assert.Equal(t, []float64{7, 3, 1}, sp.Expand(make([]float64, 3), sp.Upper))

	points, cells := NewPoints(4, sp.Dim), []float64{}
	sp.Latin(rng.New(1), points)
	for _, x := range points {
		cells = append(cells, sp.Expand(make([]float64, 3), x)[1])
	}
	assert.ElementsMatch(t, []float64{0, 1, 2, 3}, cells, "each whole number has an equal share")
}

func TestTraceIsEvenlySpacedAndBounded(t *testing.T) {
	trace := newTrace(true)
	for n := int64(1); n <= 10_000; n++ {
		if n >= trace.due {
			trace.add(TracePoint{Evals: n})
		}
	}
	require.Len(t, trace.points, 10_000/8)
	for i, p := range trace.points {
		require.EqualValues(t, 1+8*i, p.Evals)
	}
}
