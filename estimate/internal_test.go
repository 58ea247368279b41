package estimate

import (
	"context"
	"math"
	"math/big"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/rng"
)

func upTo(n int) []int32 {
	x := make([]int32, n)
	for i := range x {
		x[i] = int32(i)
	}
	return x
}

// The indices from a word must be the digits of one uniform draw from [0, nᵏ).
func TestPickTakesTheDigitsOfOneDraw(t *testing.T) {
	for _, n := range []int{1, 2, 7, 1000, 32749, 32768, 32769, 100003} {
		p, src := newPicker(n), upTo(n)
		for _, length := range []int{1, 6, 511} {
			words := slices.Clone(p.draw(rng.New(1), length))
			got := make([]int32, length)
			pick(rng.New(1), got, src, p)
			var want []int32
			for _, w := range words {
				require.GreaterOrEqual(t, w*p.power, p.excess)
				draw := new(big.Int).SetUint64(w)
				number := draw.Rsh(draw.Mul(draw, new(big.Int).SetUint64(p.power)), 64).Uint64()
				unit := p.power
				for range p.perWord {
					unit /= uint64(n)
					want = append(want, int32(number/unit%uint64(n)))
				}
			}
			assert.Equal(t, want[:length], got, "n = %d", n)
		}
	}
	assert.Equal(t, [3]int{4, 2, 1}, [3]int{newPicker(1 << 15).perWord, newPicker(1 << 30).perWord, newPicker(1<<30 + 1).perWord})
}

func TestPickIsUniformInNeighbouringPairs(t *testing.T) {
	const n = 7
	dst, counts := make([]int32, 60001), make([]int64, n*n)
	pick(rng.New(2), dst, upTo(n), newPicker(n))
	for pair := range slices.Chunk(dst[1:], 2) {
		counts[pair[0]*n+pair[1]]++
	}
	stattest.ChiSquare(t, "pairs", counts, slices.Repeat([]float64{1.0 / (n * n)}, n*n))
}

func TestSortedCopy(t *testing.T) {
	x := make([]float64, 5000)
	rng.New(3).FillNorm(x)
	copy(x, []float64{math.Inf(1), 0, math.Inf(-1), 5e-324, -math.MaxFloat64, 0})
	got, err := sortedCopy(t.Context(), append(x, math.NaN()))
	require.NoError(t, err)
	assert.Equal(t, slices.Sorted(slices.Values(x)), got.Values)
	assert.Equal(t, math.Inf(1), x[0])
}

// endsAfter is a context that ends once it has been asked so many times.
type endsAfter struct {
	context.Context
	asks *int
}

func (c endsAfter) Err() error {
	if *c.asks--; *c.asks < 0 {
		return context.Canceled
	}
	return nil
}

func TestALongSortCanBeCancelled(t *testing.T) {
	x := make([]float64, quickSort+1000)
	rng.New(3).FillNorm(x)
	for _, asks := range []int{0, 3} {
		got, err := sortedCopy(endsAfter{context.WithoutCancel(t.Context()), &asks}, x)
		require.ErrorIs(t, err, context.Canceled)
		assert.Equal(t, int64(quickSort), got.N)
		assert.True(t, slices.IsSorted(got.Values))
		assert.Equal(t, slices.Max(x[:quickSort]), got.At(quickSort-1))
	}
}

func TestScheduleCoversEveryTrialOnce(t *testing.T) {
	stattest.Property(t, func(t *rapid.T) {
		total := rapid.Int64Range(1, 1e6).Draw(t, "total")
		s := rampSchedule(total)
		if rapid.Bool().Draw(t, "even") {
			s = evenSchedule(total, rapid.IntRange(500, blockSize).Draw(t, "most"))
			s.lead = rapid.Int64Range(0, 300).Draw(t, "lead")
			s.total += s.lead
		}
		for k := range s.blocks() {
			if size := s.start(k+1) - s.start(k); size < 1 || size > s.size {
				t.Fatalf("block %d has %d trials", k, size)
			}
		}
		assert.Equal(t, [3]int64{0, s.lead, s.total}, [3]int64{s.start(0), s.start(s.leadBlocks()), s.start(s.blocks())})
	})
	assert.Equal(t, int64(maxEvals), rampSchedule(maxEvals).start(rampSchedule(maxEvals).blocks()))
}

// For a mean the acceleration is the skewness over 6√n. Groups must find it
// even in sorted data, to within 0.4/groups.
func TestGroupedAcceleration(t *testing.T) {
	x := make([]float64, 600)
	rng.New(4).FillExp(x)
	for i, v := range x {
		x[i] = v * v * v
	}
	slices.Sort(x)
	res, err := Bootstrap(t.Context(), x, func(x []float64) float64 { return stat.Mean(x, nil) }, BootstrapOptions{Resamples: 100})
	require.NoError(t, err)
	stattest.Near(t, "acceleration", res.ends.Acceleration, stat.Skew(x, nil)/(6*math.Sqrt(600)), 0.4/100)
}

func BenchmarkPick(b *testing.B) {
	src, dst, r, p := make([]float64, 1000), make([]float64, 1000), rng.New(1), newPicker(1000)
	b.ReportAllocs()
	for b.Loop() {
		pick(r, dst, src, p)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/1000, "ns/element")
}

func TestWorkersAreCutDownToFitMemory(t *testing.T) {
	j := newMomentsJob("Mean", 1, Options{Workers: 64}, budget{1, 1000, 1000})
	j.workerBytes = workersMemory / 2
	j.newBlock = func() blockFunc {
		return func(w *run.Worker, _, _ int64, _ *tally) error {
			assert.Less(t, w.ID, 2)
			time.Sleep(100 * time.Microsecond) // so that any other worker would get a turn
			return nil
		}
	}
	_, err := j.run(t.Context())
	require.NoError(t, err)
}
