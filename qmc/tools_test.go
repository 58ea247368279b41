package qmc_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/qmc"
	"github.com/montecarlo/montecarlo/rng"
)

func axis(points []float64, dim, j int) (values []float64) {
	for ; j < len(points); j += dim {
		values = append(values, points[j])
	}
	return values
}

// edgeSource makes every other word all zeros or all ones.
type edgeSource struct {
	*rng.Rand
	edge uint64
	turn bool
}

func (s *edgeSource) Uint64() uint64 {
	if s.turn = !s.turn; s.turn {
		return s.edge
	}
	return s.Rand.Uint64()
}

func TestLatinHypercubeFillsEveryInterval(t *testing.T) {
	const dim = 3
	for _, r := range []*rng.Rand{
		rng.New(1), rng.From(&edgeSource{Rand: rng.New(2)}), rng.From(&edgeSource{Rand: rng.New(3), edge: math.MaxUint64}),
	} {
		for _, n := range []int{0, 1, 2, 3, 49, 1023, 1024} {
			points := slices.Repeat([]float64{math.NaN()}, n*dim)
			require.NoError(t, qmc.LatinHypercube(r, points, dim))
			for j := range dim {
				for i, x := range slices.Sorted(slices.Values(axis(points, dim, j))) {
					if scaled := x * float64(n); scaled <= float64(i) || scaled >= float64(i+1) || math.IsNaN(x) {
						t.Fatalf("%v is not inside interval %d of %d", x, i, n)
					}
				}
			}
		}
	}
}

func TestLatinHypercubeOrdersAndOffsetsAreUniform(t *testing.T) {
	r, points := rng.New(4), make([]float64, 3*2)
	counts, offsets := map[[4]int]int64{}, []float64(nil)
	for range 10000 {
		require.NoError(t, qmc.LatinHypercube(r, points, 2))
		counts[[4]int{int(3 * points[0]), int(3 * points[1]), int(3 * points[2]), int(3 * points[3])}]++
		offsets = append(offsets, math.Mod(3*points[0], 1), math.Mod(3*points[5], 1))
	}
	assertEquallyLikely(t, "pairs of orders", counts, 6*6)
	stattest.KS(t, "offsets", offsets, distuv.UnitUniform.CDF)
}

func TestDiscrepancyIsSciPys(t *testing.T) {
	cases := readReferences(t).Discrepancy
	require.NotEmpty(t, cases)
	for _, c := range cases {
		got, err := qmc.CenteredDiscrepancy(pointsAt(newSequence(t, qmc.KindHalton, c.Dim, nil), 0, c.N), c.Dim)
		require.NoError(t, err)
		assert.InEpsilon(t, c.Squared, got*got, 1e-10)
	}
}

func TestDiscrepancyInClosedForm(t *testing.T) {
	// The midpoints of n intervals have the squared discrepancy 1/(12n²).
	const n = 2000
	midpoints := make([]float64, n)
	for i := range midpoints {
		midpoints[i] = (float64(i) + 0.5) / n
	}
	got, err := qmc.CenteredDiscrepancy(midpoints, 1)
	require.NoError(t, err)
	assert.InEpsilon(t, 1/(math.Sqrt(12)*n), got, 1e-7)

	// One point has (13/12)ᵈ − 1 at the centre, and about (3/2)ᵈ at a corner.
	// Both squares overflow here.
	got, err = qmc.CenteredDiscrepancy(slices.Repeat([]float64{0.5}, 10000), 10000)
	require.NoError(t, err)
	assert.InEpsilon(t, math.Pow(13.0/12, 5000), got, 1e-9)
	got, err = qmc.CenteredDiscrepancy(make([]float64, 3000), 3000)
	require.NoError(t, err)
	assert.InEpsilon(t, math.Pow(1.5, 1500), got, 1e-9)
}

func TestToBox(t *testing.T) {
	const huge = math.MaxFloat64
	box := montecarlo.Box{Lower: []float64{-1, 0.1, -huge, huge / 2}, Upper: []float64{3, 0.1, huge, huge}}
	points := []float64{0, 0, 0, 0, 0.25, 0.3, 0.5, 1 - 0x1p-53, 1, 1, 1, 1}
	require.NoError(t, qmc.ToBox(points, box))
	assert.Equal(t, box.Lower, points[:4])
	assert.Equal(t, []float64{0, 0.1, 0}, points[4:7])
	assert.Equal(t, box.Upper, points[8:])

	points = pointsAt(newSequence(t, qmc.KindSobol, 4, rng.New(5)), 0, 1000)
	require.NoError(t, qmc.ToBox(points, box))
	for x := range slices.Chunk(points, 4) {
		require.True(t, box.Contains(x), "%v", x)
	}
}

func TestToQuantiles(t *testing.T) {
	points := pointsAt(newSequence(t, qmc.KindSobol, 2, rng.New(6)), 0, 4096)
	normal, exponential := distuv.Normal{Mu: 5, Sigma: 2}, distuv.Exponential{Rate: 3}
	require.NoError(t, qmc.ToQuantiles(points, normal.Quantile, exponential.Quantile))
	x, y := axis(points, 2, 0), axis(points, 2, 1)
	stattest.KS(t, "normal", x, normal.CDF)
	stattest.KS(t, "exponential", y, exponential.CDF)
	stattest.Near(t, "correlation", stat.Correlation(x, y, nil), 0, 1.0/64)

	err := qmc.ToQuantiles([]float64{0.5, 0.5, 0.25, 0}, exponential.Quantile, normal.Quantile)
	require.ErrorIs(t, err, montecarlo.ErrNotFinite)
	assert.ErrorContains(t, err, "quantiles[1] gave -Inf at points[3] = 0")
}

func TestToolsRefuseBadArguments(t *testing.T) {
	discrepancy := func(points []float64, dim int) error {
		d, err := qmc.CenteredDiscrepancy(points, dim)
		assert.True(t, math.IsNaN(d))
		return err
	}
	points, unit := []float64{0.5, 1.5}, montecarlo.Cube(1, 0, 2)
	for cause, err := range map[string]error{
		"r is nil":            qmc.LatinHypercube(nil, points, 1),
		"dim is 0":            qmc.LatinHypercube(rng.New(1), points, 0),
		"dim is -1":           discrepancy(points, -1),
		"0 points":            discrepancy(nil, 2),
		"want 1 to 524288":    discrepancy(make([]float64, 1<<19+1), 1),
		"points[0] is NaN":    discrepancy([]float64{math.NaN()}, 1),
		"points[1] is 1.5":    qmc.ToBox(points, unit),
		"no dimensions":       qmc.ToBox(points, montecarlo.Box{}),
		"Upper[0] = +Inf":     qmc.ToBox(points, montecarlo.Cube(1, 0, math.Inf(1))),
		"Lower[0] = 2":        qmc.ToBox(points, montecarlo.Cube(1, 2, 1)),
		"is missing":          qmc.ToQuantiles(points),
		"function is missing": qmc.ToQuantiles(points, math.Sqrt, nil),
		"points[0] is -1":     qmc.ToQuantiles([]float64{-1}, math.Sqrt),
	} {
		assert.ErrorIs(t, err, montecarlo.ErrInvalid, cause)
		assert.ErrorContains(t, err, cause)
	}
	assert.Equal(t, []float64{0.5, 1.5}, points)

	assert.Panics(t, func() { _ = qmc.LatinHypercube(rng.New(1), points, 3) })
	assert.Panics(t, func() { _, _ = qmc.CenteredDiscrepancy(points, 3) })
	assert.Panics(t, func() { _ = qmc.ToBox(points, montecarlo.Cube(3, 0, 1)) })
	assert.Panics(t, func() { _ = qmc.ToQuantiles(points, math.Sqrt, math.Sqrt, math.Sqrt) })
}

func TestToNormal(t *testing.T) {
	points := make([]float64, 3*1024)
	sobol, err := qmc.NewSobol(3, rng.New(1))
	require.NoError(t, err)
	sobol.Fill(points)
	want := slices.Clone(points)
	require.NoError(t, qmc.ToQuantiles(want, distuv.UnitNormal.Quantile))

	for bad, kind := range map[float64]error{
		0: montecarlo.ErrNotFinite, 1: montecarlo.ErrNotFinite, -0.5: montecarlo.ErrInvalid, math.NaN(): montecarlo.ErrInvalid,
	} {
		spoilt := append(slices.Clone(points), bad)
		err := qmc.ToNormal(spoilt)
		require.ErrorIs(t, err, kind)
		assert.ErrorContains(t, err, "points[3072]")
		assert.Equal(t, points, spoilt[:len(points)])
	}

	require.NoError(t, qmc.ToNormal(points))
	assert.InEpsilonSlice(t, want, points, 2e-15)
	assert.NoError(t, qmc.ToNormal(nil))
}
