package smc_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/sample"
	"github.com/montecarlo/montecarlo/smc"
)

// Half of the gamma's mass is below the least float64, and 1% of the beta's is
// between 1 and the float64 before it.
func TestPosteriorWithinRoundingOfALimit(t *testing.T) {
	for name, c := range map[string]struct {
		prior   sample.Continuous
		logLike func(x []float64) float64
		warns   bool
	}{
		"gamma":          {must(sample.NewGamma(0.001, 1000)), func(x []float64) float64 { return -3 * x[0] }, true},
		"beta":           {must(sample.NewBeta(0.1, 0.1)), func(x []float64) float64 { return 10 * math.Log(x[0]) }, true},
		"gamma and data": {must(sample.NewGamma(0.001, 1000)), func(x []float64) float64 { return 5*math.Log(x[0]) - 3*x[0] }, false},
		"mild pole":      {must(sample.NewBeta(0.5, 0.5)), func(x []float64) float64 { return 10 * math.Log(x[0]) }, false},
	} {
		res := mustRun(t, c.logLike, independent(t, 1, c.prior), smc.Options{MaxEvals: 5000})
		assert.Equal(t, c.warns, res.Warnings.Has(smc.WarnRounding), name)
	}
}

// The egg box has 18 modes. This budget finds a few, and fits them closely.
func TestBudgetTooSmallForTheModes(t *testing.T) {
	eggBox := func(x []float64) float64 { return math.Pow(2+math.Cos(x[0]/2)*math.Cos(x[1]/2), 5) }
	res := mustRun(t, eggBox, uniformPrior(t, 2, 0, 10*math.Pi), smc.Options{MaxEvals: 1000})
	assert.True(t, res.Warnings.Has(montecarlo.WarnFewSamples), res.Warnings)
}

// Two needles mirror each other, and a broad slope leads only to the first.
func TestMissedCopyOfAMode(t *testing.T) {
	needle := func(a, b float64) float64 { return logNormal(a, 0.2, 1e-5) + logNormal(b, 0.7, 1e-5) }
	slope := func(x []float64) float64 { return -100 * math.Log1p(1e5*math.Hypot(x[0]-0.2, x[1]-0.7)) }
	for _, mirrored := range []bool{true, false} {
		res := mustRun(t, func(x []float64) float64 {
			if mirrored {
				return max(slope(x), needle(x[0], x[1]), needle(x[1], x[0]))
			}
			return max(slope(x), needle(x[0], x[1]))
		}, uniformPrior(t, 2, 0, 1), smc.Options{MaxEvals: 10_000, Draws: 100})
		assert.InDelta(t, 0, res.LogEvidence.Value, 0.05)
		assert.Equal(t, mirrored, strings.Contains(res.Warnings.String(), "interchangeable"), res.Warnings)
	}
}

func TestTableKeepsItsLastCellApart(t *testing.T) {
	res := smc.Result{Params: []smc.Summary{{Name: "a", StdDev: 1, Median: 2, Q95: 3}}}
	assert.Equal(t, []string{"a", "0", "1", "0", "2", "3"}, strings.Fields(strings.Split(res.String(), "\n")[2]))
}
