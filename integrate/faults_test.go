package integrate_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/sample"
)

// adapting is the methods whose axes the driver may change on any box.
var adapting = []namedMethod{
	{"Auto", nil}, {"QMC", integrate.QMC{}}, {"Vegas", integrate.Vegas{}}, {"Miser", integrate.Miser{}}, {"Stratified", integrate.Stratified{}},
}

func line(f func(x float64) float64) integrate.Func {
	return func(x []float64) float64 { return f(x[0]) }
}

func density(x, mean, sigma float64) float64 {
	return math.Exp(-(x-mean)*(x-mean)/(2*sigma*sigma)) / (sigma * math.Sqrt(2*math.Pi))
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

var inf = math.Inf(1)

// The true values are closed forms.
func TestAwkwardIntegrandsAreRight(t *testing.T) {
	cube, tail := montecarlo.Cube, distuv.UnitNormal.Survival
	const a, w = 0.05, 0.0005
	for name, c := range map[string]struct {
		f    integrate.Func
		box  montecarlo.Box
		want float64
	}{
		"root":          {line(func(x float64) float64 { return math.Pow(x, -0.75) }), unit(1), 4},
		"arcsine":       {line(func(x float64) float64 { return 1 / math.Sqrt(1-x*x) }), cube(1, -1, 1), math.Pi},
		"logarithm":     {line(math.Log), unit(1), -1},
		"gamma":         {line(func(x float64) float64 { return math.Pow(x, -0.8) * math.Exp(-x) }), cube(1, 0, inf), math.Gamma(0.2)},
		"next to 0":     {line(func(x float64) float64 { return math.Pow(x, a-1) * (1 - x) * (1 - x) }), cube(1, 0, w), math.Pow(w, a) * (1/a - 2*w/(a+1) + w*w/(a+2))},
		"next to 1":     {line(func(x float64) float64 { return math.Pow(1-x, a-1) }), unit(1), 1 / a},
		"rounded limit": {line(func(x float64) float64 { return math.Pow(math.Sin(x), -0.9) }), cube(1, 0, math.Pi), mathext.Beta(0.05, 0.5)},
		"cancellation":  {line(func(x float64) float64 { return math.Sin(x) * math.Pow(1-math.Cos(x), -0.75) }), cube(1, 0, math.Pi/2), 4},
		"false pole":    {line(func(x float64) float64 { return 1/(math.Exp(x)-1) - math.Exp(-x)/x }), cube(1, 0, inf), 0.5772156649015329},
		"false tail":    {line(func(x float64) float64 { return 1/x - math.Log(1+1/x) }), cube(1, 1, inf), 2*math.Ln2 - 1},
		"false zero":    {line(func(x float64) float64 { return (1 - math.Cos(x)) * math.Sin(x) * math.Pow(math.Sin(x/2), -3.5) }), cube(1, 0, math.Pi), 16},
		"power tail":    {line(func(x float64) float64 { return math.Pow(x, -1.2) }), cube(1, 1, inf), 5},
		"far bump":      {line(func(x float64) float64 { return density(x, 0, 1) + density(x, 800, 1) }), cube(1, -inf, inf), 2},
		"wide bump":     {line(func(x float64) float64 { return density(x, 0, 1e8) }), cube(1, -inf, inf), 1},
		"tiny scale":    {line(func(x float64) float64 { return math.Exp(-x / 1e-25) }), cube(1, 0, inf), 1e-25},
		"wide box":      {line(func(x float64) float64 { return math.Exp(-x) }), cube(1, 0, 1e6), 1},
		"on the cuts":   {func(x []float64) float64 { return density(x[0], 0, 1) * density(x[1], 0, 1) }, cube(2, -1000, 1000), 1},
		"sloping step":  {line(func(x float64) float64 { return x + indicator(x > 0.3137) }), unit(1), 1.5 - 0.3137},
		"corner":        {func(x []float64) float64 { return 1 / math.Hypot(x[0], x[1]) }, unit(2), 2 * math.Asinh(1)},
		"rare steps": {
			func(x []float64) float64 { return indicator(1-x[0] < tail(4) || 1-x[1] < tail(5)) },
			unit(2), tail(4) + tail(5) - tail(4)*tail(5),
		},
	} {
		for i, m := range adapting {
			if testing.Short() && i != 1 {
				continue
			}
			t.Run(name+"/"+m.name, func(t *testing.T) {
				res := mustRun(t, c.f, c.box, integrate.Options{Method: m.method, MaxEvals: 1 << 14})
				covers(t, res.Estimate, c.want)
				assert.Less(t, res.StdErr, 0.03*math.Abs(c.want))
				// A separable map fits neither a corner nor a union, and Vegas often says so.
				if separable := name != "corner" && name != "rare steps"; separable || m.name != "Vegas" {
					assert.Empty(t, res.Warnings)
				}
			})
		}
	}
}

func TestEachComponentHasItsOwnEdge(t *testing.T) {
	res := mustRun(t, integrate.Vector{Len: 3, Func: func(dst, x []float64) {
		dst[0], dst[1], dst[2] = 1e50*x[0], math.Pow(1-x[0], -0.95), math.Pow(1-x[0], -0.8)
	}}, unit(1), integrate.Options{MaxEvals: 1 << 14})
	for c, want := range []float64{0.5e50, 20, 5} {
		covers(t, res.Components[c], want)
	}
}

// A sixth of this mass is nearer to 1 than any float64, and follows no power law.
func TestDoubtfulExtrapolationIsInTheError(t *testing.T) {
	f := line(func(x float64) float64 { return -math.Log(1-x) * math.Pow(1-x, -0.9) })
	res := mustRun(t, f, unit(1), integrate.Options{MaxEvals: 1 << 14})
	assert.InDelta(t, 100, res.Value, 3*res.StdErr)
	assert.Less(t, res.StdErr, 5.0)
}

// Points cannot come as near to a pole inside an axis as to one at its end.
func TestMassOfAnInnerPoleIsInTheError(t *testing.T) {
	f, want := line(func(x float64) float64 { return math.Pow(math.Abs(x), -0.7) }), (1+math.Pow(2, 0.3))/0.3
	for _, m := range adapting {
		res := mustRun(t, f, montecarlo.Cube(1, -1, 2), integrate.Options{Method: m.method, MaxEvals: 1 << 14})
		assert.InDelta(t, want, res.Value, 5*res.StdErr, m.name)
		assert.Less(t, res.StdErr, 0.01*want, m.name)
	}
}

// A separable map can hold only one of these two half-spaces.
func TestVegasWarnsOfAHillThatItLeft(t *testing.T) {
	f := func(beyond func(float64) float64) integrate.Func {
		return func(x []float64) float64 {
			return indicator(beyond(floats.Sum(x)) > 4.5*math.Sqrt(8)) * math.Exp(-floats.Dot(x, x)/2) / math.Pow(2*math.Pi, 4)
		}
	}
	box, half := montecarlo.Cube(8, -inf, inf), distuv.UnitNormal.Survival(4.5)
	for seed := range uint64(3) {
		opt := integrate.Options{Method: integrate.Vegas{}, MaxEvals: 1 << 15, Seed: seed}
		if res := mustRun(t, f(math.Abs), box, opt); !res.Warnings.Has(integrate.WarnNeglected) {
			covers(t, res.Estimate, 2*half)
		}
		assert.False(t, mustRun(t, f(func(sum float64) float64 { return sum }), box, opt).Warnings.Has(integrate.WarnNeglected))
	}
}

func TestDivergenceWarns(t *testing.T) {
	for _, m := range adapting {
		for _, box := range []montecarlo.Box{unit(1), montecarlo.Cube(1, 1, inf)} {
			res := mustRun(t, line(func(x float64) float64 { return 1 / x }), box, small(m.method))
			assert.True(t, res.Warnings.Has(montecarlo.WarnHeavyTails), "%s: %v", m.name, res)
		}
	}
}

func TestNotFiniteAfterFadingCountsAsZero(t *testing.T) {
	logistic := line(func(x float64) float64 {
		return math.Exp(x) / (1 + math.Exp(x)) * density(x, 2.198216, math.Exp(-1.5))
	})
	want := quad.Fixed(func(x float64) float64 { return logistic([]float64{x}) }, 0, 5, 200, nil, 0)
	cauchy, err := sample.NewCauchy(2, 3)
	require.NoError(t, err)
	proposal, err := sample.NewIndependent(cauchy)
	require.NoError(t, err)
	for _, m := range append(slices.Clip(methods), namedMethod{"Importance", integrate.Importance{Proposal: proposal}}) {
		res := mustRun(t, logistic, montecarlo.Cube(1, 0, inf), small(m.method))
		covers(t, res.Estimate, want)
		assert.True(t, res.Warnings.Has(integrate.WarnNotFinite), "%s: %v", m.name, res)

		_, err := integrate.Run(t.Context(), line(func(x float64) float64 { return math.Sqrt(8-x) * math.Exp(-x) }), montecarlo.Cube(1, 0, inf), small(m.method))
		assert.ErrorIs(t, err, montecarlo.ErrNotFinite, m.name)
	}
	covers(t, mustRun(t, logistic, montecarlo.Cube(1, 0, 1e4), small(nil)).Estimate, want)
}

func TestToleranceWaitsForMinEvals(t *testing.T) {
	loss := line(func(x float64) float64 { return 1 + 0.1*x + 1000*indicator(0.4 < x && x < 0.401) })
	for seed := range uint64(10) {
		res := mustRun(t, loss, unit(1), integrate.Options{Method: integrate.Plain{}, RelTol: 0.1, Seed: seed})
		covers(t, res.Estimate, 2.05)
	}
	eachMethod(t, func(t *testing.T, m integrate.Method) {
		for _, least := range []int64{1000, 20001} {
			res := mustRun(t, integrate.Func(bump), unit(2), integrate.Options{Method: m, RelTol: 0.1, MinEvals: least})
			assert.Equal(t, montecarlo.StopTolerance, res.Stop)
			assert.GreaterOrEqual(t, res.Evals, least)
		}
	})
	few := mustRun(t, integrate.Func(bump), unit(2), integrate.Options{Method: integrate.Plain{}, RelTol: 0.1, MinEvals: 500})
	assert.EqualValues(t, 500, few.Evals)
	_, err := integrate.Run(t.Context(), loss, unit(1), integrate.Options{MinEvals: 11, MaxEvals: 10})
	refused(t, err, "MinEvals")
}

func TestChangedAxesAreStored(t *testing.T) {
	f, box := integrate.Func(awkward), unit(2)
	opt := integrate.Options{Method: integrate.Vegas{}, MaxEvals: 10000}
	checkPlan(t, f, box, opt)
	data, err := mustRun(t, f, box, opt).Map.MarshalBinary()
	require.NoError(t, err)
	var m integrate.Map
	require.NoError(t, m.UnmarshalBinary(data))
	for _, method := range []integrate.Method{integrate.Vegas{Map: &m, Frozen: true}, integrate.Importance{Proposal: &m}} {
		res := mustRun(t, f, box, small(method))
		covers(t, res.Estimate, 4*1.3)
		assert.Less(t, res.StdErr, 0.1)
	}
}

// awkward has a singular face and a step.
func awkward(x []float64) float64 { return math.Pow(x[0], -0.75) * (1 + indicator(x[1] > 0.7)) }

func TestUsersFunctionsCannotReachEachOthersPoints(t *testing.T) {
	run := func(spoil func(x []float64)) string {
		read := func(x []float64) float64 {
			defer spoil(x)
			return x[0]
		}
		f := integrate.Region(integrate.Func(func(x []float64) float64 { return read(x) }), func(x []float64) bool { return read(x) < 0.8 })
		return bits(mustRun(t, integrate.WithControls(f, integrate.Control{Func: read, Integral: 0.5}), unit(2), small(nil)))
	}
	assert.Equal(t, run(func([]float64) {}), run(func(x []float64) { clear(append(x, 0)); clear(x) }))
}

// No one line shows how singular these faces are. The true values are closed forms.
func TestUnevenFacesAreRight(t *testing.T) {
	skipIfShort(t)
	strip := montecarlo.Box{Lower: []float64{0, 0.1}, Upper: []float64{1, 1}}
	for name, c := range map[string]struct {
		f    integrate.Func
		want float64
	}{
		"at 0": {func(x []float64) float64 { return math.Pow(x[0], x[1]-1) }, math.Ln10},
		"at 1": {func(x []float64) float64 { return math.Pow(1-x[0], x[1]-1) }, math.Ln10},
		"in part": {func(x []float64) float64 {
			return indicator(x[1] < 0.4)*math.Pow(x[0], -0.8) + 30*indicator(x[1] >= 0.4)
		}, 19.5},
	} {
		for _, m := range adapting[:2] {
			res := mustRun(t, c.f, strip, integrate.Options{Method: m.method, MaxEvals: 1 << 14})
			assert.InDelta(t, c.want, res.Value, 6*res.StdErr, "%s, %s", name, m.name)
			assert.Less(t, res.StdErr, 0.05*c.want, "%s, %s", name, m.name)
		}
	}
}

func TestFindsASecondPeakOffTheLines(t *testing.T) {
	f := integrate.Func(func(x []float64) float64 {
		return density(x[0], 0, 1)*density(x[1], 0, 1) + density(x[0], 40, 1)*density(x[1], -70+x[0], 1)
	})
	for _, m := range adapting {
		res := mustRun(t, f, montecarlo.Cube(2, -inf, inf), integrate.Options{Method: m.method, MaxEvals: 1 << 14})
		assert.InDelta(t, 2, res.Value, 6*res.StdErr, m.name)
		assert.Less(t, res.StdErr, 0.2, m.name)
	}
}
