package sample_test

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/jobtest"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func TestWeightsByHand(t *testing.T) {
	for _, shift := range []float64{0, 1e4, -1e4} {
		w := must(sample.NewWeights([]float64{shift, shift + math.Ln2, -inf, shift}))
		assert.InDeltaSlice(t, []float64{0.25, 0.5, 0, 0.25}, mapped([]int{0, 1, 2, 3}, w.At), 1e-12)
		assert.InDelta(t, 8.0/3, w.ESS(), 1e-11)
		assert.InDelta(t, shift, w.LogMean().Value, 1e-11)
		assert.InDelta(t, 3, must(w.Mean([]float64{0, 4, math.NaN(), 4})).Value, 1e-11)
	}
}

// With equal weights the jackknife is the usual standard error.
func TestWeightedMeanAtAnyScale(t *testing.T) {
	x := draw(must(sample.NewNormal(0, 1)), 1, 100)
	mean, sd := stat.MeanStdDev(x, nil)
	w := must(sample.NewWeights(make([]float64, len(x))))
	assert.Empty(t, w.Warnings())
	for _, c := range [][2]float64{{0, 1}, {0, 1e300}, {0, 1e-300}, {1e9, 1}, {7, 0}} {
		e := must(w.Mean(mapped(x, func(v float64) float64 { return c[0] + c[1]*v })))
		assert.InDelta(t, c[0]+c[1]*mean, e.Value, 1e-6*c[1])
		assert.InDelta(t, c[1]*sd/10, e.StdErr, 1e-6*c[1])
	}
}

func normalVector(sigma float64, dim int) sample.Independent {
	return must(sample.NewIndependent(slices.Repeat([]sample.Continuous{must(sample.NewNormal(0, sigma))}, dim)...))
}

func TestImportanceIntervalsCover(t *testing.T) {
	target := montecarlo.TargetFunc(func(x []float64) float64 { return 800 - (x[0]-1)*(x[0]-1)/2 })
	trials, r, x := max(100, scaled(1000)), rng.New(2), make([]float64, 600)
	var means, integrals, warned int64
	covers := func(e montecarlo.Estimate, want float64) int64 {
		lo, hi := e.Interval(0.95)
		return count([]float64{want}, func(v float64) bool { return lo <= v && v <= hi })
	}
	for range trials {
		w := must(sample.Importance(r, x, target, normalVector(3, 1)))
		means += covers(must(w.Mean(x)), 1)
		integrals += covers(w.LogMean(), 800+math.Log(2*math.Pi)/2)
		warned += int64(len(w.Warnings()))
	}
	stattest.Proportion(t, "mean", means, int64(trials), 0.95)
	stattest.Proportion(t, "log integral", integrals, int64(trials), 0.95)
	assert.Zero(t, warned)
}

func TestTrapWeights(t *testing.T) {
	logs := make([]float64, 1000)
	for _, bad := range []float64{math.NaN(), inf} {
		logs[7] = bad
		err := errorOf(sample.NewWeights(logs))
		assert.ErrorIs(t, err, montecarlo.ErrNotFinite)
		assert.ErrorContains(t, err, "logWeights[7]")
	}
	for _, big := range []float64{5, 8, 2000} {
		logs[7] = big
		w := must(sample.NewWeights(logs))
		assert.True(t, w.Warnings().Has(montecarlo.WarnDegenerateWeights), big)
		assert.Contains(t, w.String(), "\nwarning: degenerate weights")
	}
	w := must(sample.NewWeights(logs))
	assert.Equal(t, inf, must(w.Mean(logs)).StdErr)
	assert.True(t, must(sample.NewWeights(make([]float64, 5))).Warnings().Has(montecarlo.WarnFewSamples))

	assert.ErrorIs(t, errorOf(sample.NewWeights([]float64{-inf})), montecarlo.ErrNotFinite)
	assert.ErrorIs(t, errorOf(sample.NewWeights(nil)), montecarlo.ErrInvalid)
	assert.ErrorIs(t, errorOf(w.Mean(logs[1:])), montecarlo.ErrInvalid)
	logs[7] = inf
	assert.ErrorIs(t, errorOf(w.Mean(logs)), montecarlo.ErrNotFinite)

	r, normal := rng.New(3), normalVector(1, 2)
	assert.ErrorIs(t, errorOf(sample.Importance(r, logs[:3], normal, normal)), montecarlo.ErrInvalid)
	assert.ErrorIs(t, errorOf(sample.Importance(r, logs, nil, normal)), montecarlo.ErrInvalid)
	nan := montecarlo.TargetFunc(func([]float64) float64 { return math.NaN() })
	assert.ErrorContains(t, errorOf(sample.Importance(r, logs, nan, normal)), "not finite: at x = [")

	var zero sample.Weights
	assert.True(t, math.IsNaN(zero.ESS()) && math.IsNaN(zero.LogMean().Value))
	indices := make([]int, 2)
	zero.Resample(r, indices)
	assert.Equal(t, []int{-1, -1}, indices)
}

// A normal proposal of width σ < 1 gives weights of tail index 1 − σ².
func TestNarrowProposalsAreWarnedOf(t *testing.T) {
	r, x := rng.New(4), make([]float64, 4000)
	for range max(2, scaled(20)) {
		assert.NotEmpty(t, must(sample.Importance(r, x, normalVector(1, 1), normalVector(0.4, 1))).Warnings())
		assert.Empty(t, must(sample.Importance(r, x, normalVector(1, 1), normalVector(0.9, 1))).Warnings())
		assert.Empty(t, must(sample.Importance(r, x, normalVector(1, 2), normalVector(5, 2))).Warnings())
	}
}

func TestResample(t *testing.T) {
	probs := []float64{0, 0.02, 0.5, 0, 0.13, 0.35, 0}
	w := must(sample.NewWeights(mapped(probs, math.Log)))
	dst := make([]int, 7)
	for _, r := range []*rng.Rand{rng.New(5), stuckRand()} {
		for range 500 {
			w.Resample(r, dst)
			for i, p := range probs {
				if got := float64(count(dst, func(j int) bool { return j == i })); got < math.Floor(7*p) || got > math.Ceil(7*p) {
					t.Fatalf("index %d of weight %v in %v", i, p, dst)
				}
			}
		}
	}
	r, lightest := rng.New(6), int64(0)
	for range 10_000 {
		w.Resample(r, dst)
		lightest += count(dst, func(j int) bool { return j == 1 })
	}
	stattest.Proportion(t, "the lightest", lightest, 10_000, 7*0.02)
	assert.Zero(t, testing.AllocsPerRun(2, func() { w.Resample(r, dst) }))
}

func TestResultsEncode(t *testing.T) {
	w := must(sample.NewWeights(append(make([]float64, 100_000), 1000)))
	back := jobtest.Encodes(t, w)
	assert.Equal(t, []any{w.String(), w.ESS(), w.LogMean(), w.Warnings()}, []any{back.String(), back.ESS(), back.LogMean(), back.Warnings()})
	assert.True(t, math.IsInf(back.LogMean().StdErr, 1))
	assert.Less(t, len(must(json.Marshal(w))), 500)
	assert.Zero(t, back.Len())

	a := sample.Acceptance{Accepted: 1, Evals: 3}
	assert.Equal(t, a, jobtest.Encodes(t, a))
}

// appender is a distribution whose methods append to the slices that they are lent.
type appender struct{ montecarlo.Distribution }

func (a appender) Sample(r *rng.Rand, dst []float64) {
	a.Distribution.Sample(r, dst)
	_ = append(dst, math.NaN())
}

func (a appender) LogProb(x []float64) float64 {
	_ = append(x, math.NaN())
	return a.Distribution.LogProb(x)
}

func TestLentSlicesHaveNoSpareCapacity(t *testing.T) {
	d, r, buffer := appender{must(sample.NewBall(2))}, rng.New(1), make([]float64, 9)
	must(sample.Importance(r, buffer[:8], d, d))
	rejection := must(sample.NewMultiRejection(d, d, 0, sample.RejectionOptions{}))
	must(rejection.Fill(r, buffer[:8]))
	require.NoError(t, rejection.Sample(r, buffer[:2]))
	mixture := must(sample.NewMultiMixture([]float64{1}, d))
	mixture.Sample(r, buffer[:2])
	mixture.LogProb(buffer[:2])
	assert.False(t, floats.HasNaN(buffer))
}
