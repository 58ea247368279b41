package scan

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/domain"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/rng"
)

func scanOf(t *testing.T, f func(x []float64) float64, box montecarlo.Box, budget int64) (res Result, evals int64) {
	d, err := domain.New(box)
	require.NoError(t, err)
	opt := Options{Budget: budget, Most: budget, Width: 1, Features: true, Steps: true, Evaluate: func(x []float64) (values []float64, _ error) {
		for point := range slices.Chunk(x, d.Dim) {
			require.True(t, d.Inside(point), "%v", point)
			values, evals = append(values, f(point)), evals+1
		}
		return values, nil
	}}
	n := opt.SampleSize(d.Dim)
	x := make([]float64, n*d.Dim)
	rng.New(1).FillFloat64(x)
	d.Place(x, make([]float64, n))
	values, _ := opt.Evaluate(x)
	res, err = Run(d, x, values, opt)
	require.NoError(t, err)
	assert.LessOrEqual(t, evals, budget/mostParts)
	return res, evals
}

func TestLeavesOrdinaryIntegrandsPlainAndCostsLittle(t *testing.T) {
	for name, f := range map[string]func(x []float64) float64{
		"constant":      func([]float64) float64 { return 3 },
		"oscillating":   func(x []float64) float64 { return math.Cos(20*x[0] + 7*x[1] + x[2]) },
		"peak":          testfunc.Peaks("", 300, []float64{0.2, 0.5, 0.9}).F,
		"kink":          func(x []float64) float64 { return math.Exp(-10 * math.Abs(x[0]-0.4)) },
		"slanted step":  func(x []float64) float64 { return math.Floor(x[0] + x[1]) },
		"slanted ridge": func(x []float64) float64 { return 1 / (1e-8 + (x[0]-x[1])*(x[0]-x[1])) },
	} {
		res, evals := scanOf(t, f, montecarlo.Cube(3, 0, 1), 1<<17)
		assert.Less(t, evals, int64(1<<17/64+mostSearch), name)
		assert.Zero(t, res.Findings, name)
		for _, c := range res.Changes {
			assert.True(t, c.Plain(), "%s: %+v", name, c)
		}
	}
}

func TestMeasuresTheExponentOfEachEnd(t *testing.T) {
	box := montecarlo.Box{Lower: []float64{0, 1, 0, 0, 0}, Upper: []float64{1, math.Inf(1), 1, 1, 1}}
	for _, budget := range []int64{1 << 11, 1 << 17} {
		res, _ := scanOf(t, func(x []float64) float64 {
			return math.Pow(x[0], -0.6) * math.Pow(1-x[0], -0.9) * math.Pow(x[1], -1.25)
		}, box, budget)
		assert.InDelta(t, 0.4, res.Changes[0].Ends[0].Rate, 1e-9)
		assert.InDelta(t, 0.1, res.Changes[0].Ends[1].Rate, 1e-9)
		assert.InDelta(t, 3, res.Changes[1].Extra[1], 1e-6)
		assert.True(t, res.Changes[2].Plain())
		assert.Less(t, res.Bias, 1e-9)
	}
}

func TestGradesAboutAStep(t *testing.T) {
	res, _ := scanOf(t, func(x []float64) float64 { return math.Exp(x[0]+x[1]) + 0.05*math.Floor(x[1]+0.3) }, montecarlo.Cube(2, 0, 1), 1<<15)
	assert.True(t, res.Changes[0].Plain())
	a := domain.Axis{Upper: 1, Change: res.Changes[1]}
	_, slope := a.At(a.Invert(0.7))
	assert.Less(t, slope, 1e-3)
}

// Thirty Jacobians would swamp a sum of thirty terms, and flatten their product.
func TestWeighsPowersAgainstTheirCost(t *testing.T) {
	changed := func(f func(x []float64) float64) (n int) {
		res, _ := scanOf(t, f, montecarlo.Cube(30, 0, 1), 1<<17)
		for _, c := range res.Changes {
			if !c.Plain() {
				n++
			}
		}
		return n
	}
	sum := func(term func(float64) float64) func(x []float64) float64 {
		return func(x []float64) (total float64) {
			for _, v := range x {
				total += term(v)
			}
			return total
		}
	}
	assert.Zero(t, changed(sum(func(v float64) float64 { return math.Exp(rule.NormalScore(v)) })))
	assert.Zero(t, changed(sum(func(v float64) float64 { return math.Floor(v + 0.3) })))
	assert.Less(t, changed(sum(func(v float64) float64 { return math.Pow(v, -0.7) })), 10)
	assert.Equal(t, 30, changed(func(x []float64) float64 { return math.Exp(-0.6 * sum(math.Log)(x)) }))
}

func TestFindsAScaleThatAllAxesShare(t *testing.T) {
	res, _ := scanOf(t, func(x []float64) float64 { return math.Exp(-1e12 * (x[0] + x[1])) }, montecarlo.Cube(2, 0, math.Inf(1)), 1<<15)
	for _, c := range res.Changes {
		assert.InDelta(t, math.Log(1e-12), c.Shift, 2)
	}
}

func TestSurvivesNoiseAndNaN(t *testing.T) {
	r := rng.New(1)
	for _, f := range []func([]float64) float64{
		func([]float64) float64 { return r.NormFloat64() },
		func([]float64) float64 { return math.Exp(300 * r.NormFloat64()) },
		func([]float64) float64 { return math.Sqrt(r.NormFloat64()) },
		func([]float64) float64 { return float64(r.IntN(2)) },
		func([]float64) float64 { return math.NaN() },
	} {
		for i := range 12 {
			box := montecarlo.Cube(1+i%3, []float64{0, 1e9, math.Inf(-1)}[i/3%3], []float64{1e9 + 1, math.Inf(1)}[i%2])
			res, _ := scanOf(t, f, box, 512<<(i%5))
			d, _ := domain.New(box)
			d = d.With(res.Changes)
			data, err := checkpoint.Encode(func(c *checkpoint.Codec) { domain.CodeChanges(c, &d); res.Code(c, 1) })
			require.NoError(t, err)
			require.NoError(t, checkpoint.Decode(data, func(c *checkpoint.Codec) { domain.CodeChanges(c, &d); res.Code(c, 1) }), "%+v", res)
		}
	}
}

// The peak is normal, so its Laplace approximation is exact.
func TestClimbsToAPeakFromItsFarFlank(t *testing.T) {
	d, err := domain.New(montecarlo.Cube(2, math.Inf(-1), math.Inf(1)))
	require.NoError(t, err)
	s := &scanner{axes: []domain.Axis{d.Axis(0), d.Axis(1)}, Options: Options{Most: 100, Width: 1}}
	s.Evaluate = func(x []float64) (values []float64, _ error) {
		for p := range slices.Chunk(x, 2) {
			a, b := (p[0]-40)/2, p[1]+30-(p[0]-40)
			values = append(values, math.Exp(-p[0]*p[0]-p[1]*p[1])+math.Exp(-(a*a+b*b)/2))
		}
		return values, nil
	}
	m, ok := s.climb([]float64{60, -25})
	require.True(t, ok)
	assert.InDeltaSlice(t, []float64{40, -30}, m.x, 1e-6)
	assert.InDeltaSlice(t, []float64{2, math.Sqrt(5)}, m.sigmas, 1e-6)
	_, ok = s.climb([]float64{-500, 500})
	assert.False(t, ok, "the values there are 0")
}
