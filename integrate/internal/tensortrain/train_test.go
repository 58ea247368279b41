package tensortrain

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/rng"
)

type scalar = func(x []float64) float64

func problem(dim int, seed uint64, components ...scalar) Problem {
	p := Problem{Dim: dim, Width: len(components), Rand: rng.New(seed), X: make([]float64, 512*dim), Checks: 32}
	p.Spacing = func(_ int, _, upper float64) float64 { return max(0x1p-62, upper*0x1p-52) }
	p.Func = func(x []float64) (values []float64, _ error) {
		for point := range slices.Chunk(x, dim) {
			for _, f := range components {
				values = append(values, f(point))
			}
		}
		return values, nil
	}
	p.Rand.FillFloat64(p.X)
	p.Values, _ = p.Func(p.X)
	return p
}

func fit(t testing.TB, p Problem, limit int64) *Fitter {
	f := NewFitter(p)
	for more := true; more; {
		var err error
		more, err = f.Step(limit)
		require.NoError(t, err)
	}
	require.LessOrEqual(t, f.Evals(), limit)
	return f
}

// estimate returns the integral of the first component from n points, and its error.
func estimate(p Problem, train *Train, n int) (value, stdErr float64) {
	x, weights, fitted := make([]float64, n*p.Dim), make([]float64, n), make([]float64, n*p.Width)
	p.Rand.FillFloat64(x)
	train.Sample(new(Scratch), x, weights, fitted)
	values, _ := p.Func(x)
	var m moments.Moments
	for i, w := range weights {
		m.Add(w * (values[i*p.Width] - fitted[i*p.Width]))
	}
	return train.Integral(0) + m.Mean(), max(m.StdErr(), train.Floor(0, int64(n)))
}

func genz() testfunc.Genz {
	return testfunc.Genz{A: []float64{1, 4, 2.5, 0.5}, U: []float64{0.31, 0.77, 0.5, 0.1}}
}

func TestReachesClosedForms(t *testing.T) {
	for _, p := range []testfunc.Integral{
		genz().Oscillatory(1), genz().Product(), genz().Gaussian(), genz().Kink(), genz().Step(),
		testfunc.Peaks("peaks", 150, []float64{0.2, 0.3, 0.8}, []float64{0.7, 0.2, 0.3}, []float64{0.5, 0.8, 0.6}),
		{Name: "one axis", Dim: 1, Exact: math.Atan(5) / 5, F: func(x []float64) float64 { return 1 / (1 + 25*x[0]*x[0]) }},
		{Name: "singular faces", Dim: 2, Exact: 1 / (0.7 * 1.5), F: func(x []float64) float64 { return math.Pow(x[0], -0.3) * math.Sqrt(1-x[1]) }},
		{Name: "first and last", Dim: 4, Exact: 2*math.Ln2 - 1 + 0.5, F: func(x []float64) float64 { return math.Log(1+x[1]) + x[0]/(x[0]+x[3]) }},
		{Name: "cone", Dim: 2, Exact: (math.Sqrt2 + math.Asinh(1)) / 6, F: func(x []float64) float64 { return math.Hypot(x[0]-0.5, x[1]-0.5) }},
		{Name: "huge", Dim: 2, Exact: 1e300, F: func(x []float64) float64 { return 1e300 * (x[0] + x[1]) }},
		{Name: "tiny", Dim: 2, Exact: 1e-290, F: func(x []float64) float64 { return 1e-290 * (x[0] + x[1]) }},
	} {
		t.Run(p.Name, func(t *testing.T) {
			q := problem(p.Dim, 1, p.F)
			value, stdErr := estimate(q, fit(t, q, 40000).Fit().Train, 4000)
			assert.InDelta(t, p.Exact, value, 6*stdErr)
			assert.Less(t, stdErr, 1e-7*math.Abs(p.Exact))
		})
	}
}

// The fit's own points seldom go where the panels at two singular faces meet.
func TestLooksIntoASingularCorner(t *testing.T) {
	pole := func(x []float64) float64 { return 1 / math.Sqrt(math.Hypot(x[0], x[1])) }
	for seed := range uint64(4) {
		p := problem(2, seed, pole)
		evaluate, closest := p.Func, 1.0
		p.Func = func(x []float64) ([]float64, error) {
			for point := range slices.Chunk(x, 2) {
				if len(x) == 2*suspects {
					closest = min(closest, slices.Max(point))
				}
			}
			return evaluate(x)
		}
		f := fit(t, p, 6000)
		assert.Less(t, closest, f.Narrowest())
	}
}

func TestFloorCoversWhatTrainingMet(t *testing.T) {
	p := problem(2, 4, func(x []float64) float64 { return math.Exp(x[0] * x[1]) })
	p.Values[100]++ // a bump so narrow that no other point meets it
	f := fit(t, p, 3000)
	f.NoteWorst()
	const n = 1000
	weight := make([]float64, 1)
	f.Fit().Train.Evaluate(new(Scratch), p.X[200:202], weight, make([]float64, 1))
	assert.GreaterOrEqual(t, f.Fit().Train.Floor(0, n), 0.99*weight[0]/n)
}

func TestFindsTheRanksOfASum(t *testing.T) {
	f := fit(t, problem(8, 2, func(x []float64) (sum float64) {
		for _, v := range x {
			sum += v * v
		}
		return sum
	}), 10000)
	assert.True(t, f.Finished())
	assert.Equal(t, 2, f.Fit().Train.rank)
	assert.InDelta(t, 8.0/3, f.Fit().Train.Integral(0), 1e-13)
	assert.Less(t, f.Evals(), int64(1000))
}

func TestComponentsCountEqually(t *testing.T) {
	small, large := genz().Gaussian(), genz().Oscillatory(2)
	train := fit(t, problem(4, 3,
		func(x []float64) float64 { return 1e-100 * small.F(x) },
		func([]float64) float64 { return 0 },
		func(x []float64) float64 { return 1e100 * large.F(x) }), 20000).Fit().Train
	assert.InEpsilon(t, 1e-100*small.Exact, train.Integral(0), 1e-9)
	assert.Zero(t, train.Integral(1))
	assert.InEpsilon(t, 1e100*large.Exact, train.Integral(2), 1e-9)
}

// However poor the surrogate is, the estimate is unbiased and its error covers.
func TestErrorsCover(t *testing.T) {
	for _, p := range []testfunc.Integral{testfunc.Ball(3), genz().Corner(), genz().Kink()} {
		var z moments.Moments
		for seed := range uint64(60) {
			q := problem(p.Dim, seed, p.F)
			value, stdErr := estimate(q, fit(t, q, 700).Fit().Train, 1500)
			z.Add((value - p.Exact) / stdErr)
		}
		assert.InDelta(t, 0, z.Mean(), 5/math.Sqrt(60), p.Name)
		assert.Less(t, z.StdDev(), 1+5/math.Sqrt(120), p.Name)
	}
}

func TestKeepsToEveryLimit(t *testing.T) {
	ball := testfunc.Ball(3)
	for limit := int64(0); limit < 1500; limit += 37 {
		p := problem(3, uint64(limit), ball.F)
		calls, inner := int64(0), p.Func
		p.Func = func(x []float64) ([]float64, error) {
			calls += int64(len(x) / 3)
			require.True(t, len(x) == 0 || slices.Min(x) > 0 && slices.Max(x) < 1)
			return inner(x)
		}
		assert.Equal(t, fit(t, p, limit).Evals(), calls)
	}
}

func TestZeroHasNoSurrogate(t *testing.T) {
	f := fit(t, problem(2, 1, func([]float64) float64 { return 0 }), 1000)
	assert.Nil(t, f.Fit().Train)
	assert.Zero(t, f.Evals())
}

func TestPassesOnErrors(t *testing.T) {
	failure := errors.New("stopped")
	for calls := range 40 {
		p := problem(4, 1, genz().Kink().F)
		left, inner := calls, p.Func
		p.Func = func(x []float64) ([]float64, error) {
			if left--; left < 0 {
				return nil, failure
			}
			return inner(x)
		}
		f := NewFitter(p)
		more, err := true, error(nil)
		for more {
			more, err = f.Step(1 << 20)
		}
		require.ErrorIs(t, err, failure)
		require.Equal(t, -1, left)
	}
}

func TestStoredTrainGivesTheSameBits(t *testing.T) {
	p := problem(4, 1, genz().Kink().F, genz().Corner().F)
	train, loaded := fit(t, p, 3000).Fit().Train, new(Train)
	format := checkpoint.Format{Kind: "test", Layout: 1, Revision: 1}
	data, err := format.Seal(nil, func(c *checkpoint.Codec) { train.Code(c, 4, 2) })
	require.NoError(t, err)
	require.NoError(t, format.Unseal(data, nil, func(c *checkpoint.Codec) { loaded.Code(c, 4, 2) }))
	require.Error(t, format.Unseal(data, nil, func(c *checkpoint.Codec) { new(Train).Code(c, 3, 2) }))
	assert.Equal(t, train.integrals, loaded.integrals)

	// Nor does a point's value depend on its batch.
	var s Scratch
	weights, all, one := make([]float64, 512), make([]float64, 1024), make([]float64, 3)
	train.Evaluate(&s, p.X, weights, all)
	for i, w := range weights {
		loaded.Evaluate(&s, p.X[4*i:][:4], one[:1], one[1:])
		require.Equal(t, []float64{w, all[2*i], all[2*i+1]}, one)
	}
}

func TestHalvesAgreeWithTheWhole(t *testing.T) {
	corner := testfunc.Genz{A: []float64{1, 4, 2.5, 0.5, 2}, U: make([]float64, 5)}.Corner()
	p := problem(5, 1, corner.F)
	train := fit(t, p, 3000).Fit().Train
	halves, s := train.Halves(), new(Scratch)
	var volume moments.Moments
	for n := 1; n < 300; n++ {
		x, weights, values, want := make([]float64, 5*n), make([]float64, n), make([]float64, n), make([]float64, n)
		p.Rand.FillFloat64(x)
		halves.Sample(s, x, weights, values)
		volume.Add(weights[n-1] * 32 * x[5*n-1] * x[5*n-2] * x[5*n-3] * x[5*n-4] * x[5*n-5])
		train.Evaluate(s, x, weights, want)
		require.InDeltaSlice(t, want, values, 1e-13)
	}
	assert.InDelta(t, 1, volume.Mean(), 6*volume.StdErr())
}

func BenchmarkSample(b *testing.B) {
	const n = 256
	g := testfunc.Genz{A: slices.Repeat([]float64{4}, 8), U: slices.Repeat([]float64{0.4}, 8)}
	for _, f := range []testfunc.Integral{g.Gaussian(), g.Kink(), g.Oscillatory(1)} {
		p := problem(8, 1, f.F)
		train := fit(b, p, 50000).Fit().Train
		b.Run(f.Name, func(b *testing.B) {
			var s Scratch
			x, weights, values := make([]float64, 8*n), make([]float64, n), make([]float64, n)
			for b.Loop() {
				p.Rand.FillFloat64(x)
				train.Sample(&s, x, weights, values)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/point")
		})
	}
}
