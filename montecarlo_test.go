package montecarlo_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/jobtest"
)

var (
	_ montecarlo.Target     = (*distmv.Normal)(nil)
	_ montecarlo.Target     = montecarlo.TargetFunc(nil)
	_ montecarlo.GradTarget = montecarlo.GradFunc(nil)
)

// The references are from R's qt(0.975, df) and qt(0.9995, df).
func TestIntervalIsStudents(t *testing.T) {
	for _, c := range []struct{ dof, at95, at999 float64 }{
		{1, 12.7062047361747, 636.61924876879},
		{2.5, 3.57465484200369, 18.2778935281315},
		{6, 2.44691185114497, 5.95881617881888},
		{30, 2.04227245630124, 3.64595863504206},
		{1000, 1.96233908082641, 3.30028264842394},
		{1e+05, 1.95998770753461, 3.29062403141191},
		{2e+05, 1.95997584596677, 3.29057538079857},
		{1e+12, 1.95996398454243, 3.29052673150166},
		{0, 1.95996398454005, 3.29052673149193},
	} {
		e := montecarlo.Estimate{Value: 10, StdErr: 2, DoF: c.dof}
		for level, radius := range map[float64]float64{0.95: c.at95, 0.999: c.at999} {
			lo, hi := e.Interval(level)
			assert.InEpsilon(t, radius, (hi-10)/2, 1e-9, "%v degrees of freedom", c.dof)
			assert.InEpsilon(t, radius, (10-lo)/2, 1e-9)
		}
	}
	for _, level := range []float64{0, 1, 95, math.NaN()} {
		lo, hi := montecarlo.Estimate{StdErr: 1}.Interval(level)
		assert.True(t, math.IsNaN(lo) && math.IsNaN(hi))
	}
}

// The references are from mpmath, at 40 digits.
func TestIntervalAtHighLevels(t *testing.T) {
	for _, c := range []struct{ dof, fiveSigma, extreme float64 }{
		{0.1, 4.283278720142e+61, 1.656121425224e+139},
		{3, 156.6778411392, 60432.79333855},
		{700, 5.04680582719, 7.910834495866},
		{50000, 5.000650073514, 7.741715144556},
		{90000, 5.000361133805, 7.740667370189},
		{1e+07, 5.000003250009, 7.739369773662},
	} {
		for level, radius := range map[float64]float64{0.9999994266968563: c.fiveSigma, 1 - 1e-14: c.extreme} {
			_, hi := montecarlo.Estimate{StdErr: 1, DoF: c.dof}.Interval(level)
			assert.InEpsilon(t, radius, hi, 1e-10, "%v degrees of freedom", c.dof)
		}
	}
}

func TestIntervalWidensWithTheLevelAndNarrowsWithTheFreedom(t *testing.T) {
	levels := []float64{1e-9, 0.5, 0.95, 1 - 1e-9, 1 - 0x1p-53}
	wider := slices.Repeat([]float64{math.Inf(1)}, len(levels))
	for _, dof := range []float64{5e-324, 1e-300, 1e-9, 0.01, 1, 1e3, 1e5, 1e9, 1e30, math.MaxFloat64, math.Inf(1)} {
		narrower := 0.0
		for i, level := range levels {
			_, hi := montecarlo.Estimate{StdErr: 1, DoF: dof}.Interval(level)
			require.True(t, narrower <= hi && hi <= wider[i]*(1+1e-6), "%v at level %v with %v degrees of freedom", hi, level, dof)
			narrower, wider[i] = hi, hi
		}
	}
}

func TestProgressGoesThroughJSONAndLogs(t *testing.T) {
	back := jobtest.Encodes(t, montecarlo.Progress{Done: 3, Value: math.Inf(-1), StdErr: math.NaN()})
	assert.Equal(t, "{3 0 -Inf NaN false}", fmt.Sprint(back))
	jobtest.Encodes(t, montecarlo.Warnings{{Kind: montecarlo.WarnHeavyTails, Detail: "ξ > ½"}})
}

func TestAStructThatEmbedsAnEstimateKeepsItsFields(t *testing.T) {
	data, err := json.Marshal(struct {
		montecarlo.Estimate
		Name string
	}{montecarlo.Estimate{Value: 1}, "π"})
	require.NoError(t, err)
	assert.JSONEq(t, `{"Value": 1, "StdErr": 0, "DoF": 0, "Name": "π"}`, string(data))
}

func TestEstimateString(t *testing.T) {
	for want, e := range map[string][2]float64{
		"3.14159 ± 0.00052":             {3.14159265, 0.000523},
		"-1.00 ± 0.10":                  {-1, 0.0999},
		"5184 ± 12":                     {5183.99, 12.3},
		"(5.18 ± 0.12)e+03":             {5183.99, 123},
		"0.000 ± 0.020":                 {0, 0.02},
		"(6.0221 ± 0.0012)e+23":         {6.02214e23, 1.2e20},
		"(2.500 ± 0.031)e-200":          {2.5e-200, 3.1e-202},
		"(0.0 ± 1.5)e-09":               {1e-12, 1.5e-9},
		"(1.5000 ± 0.0020)e-310":        {1.5e-310, 2e-313},
		"(1.00000000 ± 0.00000012)e+09": {1e9, 120},
		"1 ± 1.0e-20":                   {1, 1e-20},
		"7 ± 0":                         {7, 0},
		"1 ± +Inf":                      {1, math.Inf(1)},
		"NaN ± NaN":                     {math.NaN(), math.NaN()},
	} {
		assert.Equal(t, want, montecarlo.Estimate{Value: e[0], StdErr: e[1]}.String())
	}
}

func TestBox(t *testing.T) {
	inf := math.Inf(1)
	for _, b := range []montecarlo.Box{montecarlo.Cube(2, 0, 1), montecarlo.Cube(1, 3, 3), montecarlo.Cube(3, -inf, inf)} {
		require.NoError(t, b.Validate())
	}
	for _, b := range []montecarlo.Box{
		{}, {Lower: []float64{0}}, montecarlo.Cube(-1, 0, 1), montecarlo.Cube(1, 1, 0),
		montecarlo.Cube(1, 0, math.NaN()), montecarlo.Cube(1, inf, inf), montecarlo.Cube(1, -inf, -inf),
	} {
		require.ErrorIs(t, b.Validate(), montecarlo.ErrInvalid, "%v", b)
	}
	square := montecarlo.Cube(2, 0, 1)
	assert.True(t, square.Contains([]float64{0, 1}))
	for _, x := range [][]float64{{0}, {0, 1.1}, {math.NaN(), 0}} {
		assert.False(t, square.Contains(x))
	}
}

func TestGradFuncAlwaysGetsAGradient(t *testing.T) {
	f := montecarlo.GradFunc(func(grad, x []float64) float64 {
		grad[0] = -x[0]
		return -x[0] * x[0] / 2
	})
	assert.Equal(t, -2.0, f.LogProb([]float64{2}))
}

func TestWarnings(t *testing.T) {
	ws := montecarlo.Warnings{{Kind: montecarlo.WarnHeavyTails, Detail: "a"}, {Kind: montecarlo.WarnTolerance, Detail: "b"}}
	assert.True(t, ws.Has(montecarlo.WarnTolerance))
	assert.False(t, ws.Has(montecarlo.WarnNoVariation))
	assert.Equal(t, "warning: heavy tails: a\nwarning: tolerance not reached: b", ws.String())
}
