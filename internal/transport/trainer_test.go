package transport

import (
	"math"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
)

// step evaluates one batch, and reports whether there was one.
func step(t *Trainer, f func(x []float64) float64) bool {
	x := t.Ask()
	if x == nil {
		return false
	}
	var values []float64
	for point := range slices.Chunk(x, t.cfg.Dim) {
		values = append(values, f(point))
	}
	t.Tell(values)
	return true
}

func train(cfg Config, f func(x []float64) float64) *Trainer {
	t := NewTrainer(cfg)
	for more := true; more; {
		more = step(t, f)
	}
	return t
}

func logGauss(x, mean, deviation float64) float64 {
	z := (x - mean) / deviation
	return -z*z/2 - math.Log(deviation) - logSqrt2Pi
}

// Densities whose integral over the unit cube is 1.

func ridgeDensity(x []float64) float64 {
	sum := logGauss(x[0], 0.5, 0.04)
	for j := 1; j < len(x); j++ {
		sum += logGauss(x[j], 1-x[j-1], 0.004)
	}
	return sum
}

func bananaDensity(x []float64) float64 {
	return logGauss(x[1], 0.5, 0.03) + logGauss(x[0], 0.1+20*(x[1]-0.5)*(x[1]-0.5), 0.005)
}

func cornerDensity(x []float64) float64 {
	return logGauss(x[0], 0, 0.1) + logGauss(x[1], 1, 0.01) + math.Log(4)
}

func twoPeaksDensity(x []float64) float64 {
	wide, narrow := math.Log(0.7), math.Log(0.3)
	for _, v := range x {
		wide, narrow = wide+logGauss(v, 0.35, 0.05), narrow+logGauss(v, 0.8, 0.015)
	}
	return max(wide, narrow) + math.Log1p(math.Exp(-math.Abs(wide-narrow)))
}

func ringDensity(x []float64) float64 {
	return logGauss(math.Hypot(x[0]-0.5, x[1]-0.5), 0.3, 0.01) - math.Log(2*math.Pi*0.3)
}

func shellDensity(x []float64) float64 {
	const radius, width = 0.3, 0.004
	squares := 0.0
	for _, v := range x {
		squares += (v - 0.5) * (v - 0.5)
	}
	return logGauss(math.Sqrt(squares), radius, width) - math.Log(2*math.Pi*math.Pi*radius*(radius*radius+3*width*width))
}

func discDensity(x []float64) float64 {
	if math.Hypot(x[0]-0.3, x[1]-0.6) < 0.05 {
		return -math.Log(math.Pi * 0.05 * 0.05)
	}
	return negInf
}

func TestIntegralsOnTheCube(t *testing.T) {
	for _, c := range []struct {
		name       string
		dim        int
		logDensity func([]float64) float64
		accuracy   float64 // of 8,192 points
	}{
		{"ridge", 6, ridgeDensity, 1e-7},
		{"banana", 2, bananaDensity, 1e-6},
		{"corner", 2, cornerDensity, 1e-7},
		{"two peaks", 3, twoPeaksDensity, 1e-7},
		{"ring", 2, ringDensity, 2e-3},
		{"thin shell", 4, shellDensity, 1e-3},
		{"disc", 2, discDensity, 5e-3},
		{"flat", 3, func([]float64) float64 { return 0 }, 1e-5},
	} {
		t.Run(c.name, func(t *testing.T) {
			trainer := train(Config{Dim: c.dim, Budget: 12000}, c.logDensity)
			assert.LessOrEqual(t, trainer.Evals(), int64(12000))
			assert.True(t, trainer.Status().Reached)
			assert.InDelta(t, 0, trainer.Status().LogIntegral, 0.2)
			mean, stdErr := integral(t, trainer.Map(1024), 1024, func(x []float64) float64 { return math.Exp(c.logDensity(x)) })
			assert.InDelta(t, 1, mean, 6*stdErr+1e-8)
			assert.Less(t, stdErr, c.accuracy)
		})
	}
}

func TestRareEvents(t *testing.T) {
	for _, c := range []struct {
		name        string
		dim         int
		margin      func([]float64) float64
		probability float64
		regions     int
	}{
		{"two ways", 2, func(x []float64) float64 { return min(4-x[0], 4+x[1]) }, 1 - math.Pow(normalCDF(4), 2), 2},
		{"sum", 60, func(x []float64) float64 { return 5 - simd.Sum(x)/math.Sqrt(60) }, normalCDF(-5), 1},
		{"steps", 1, func(x []float64) float64 { return 3.5 - math.Floor(x[0]) }, normalCDF(-4), 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			trainer := train(Config{Dim: c.dim, Space: Normal, Levels: true, Budget: 14000}, c.margin)
			mean, stdErr := integral(t, trainer.Map(1024), 1024, func(x []float64) float64 {
				if c.margin(x) < 0 {
					return 1 / c.probability
				}
				return 0
			})
			assert.InDelta(t, 1, mean, 6*stdErr)
			assert.Less(t, stdErr, 0.03)
			x, weights := trainer.Population()
			_, count := Modes(x, weights, c.dim)
			assert.Equal(t, c.regions, count)
		})
	}
}

func TestNothingToFind(t *testing.T) {
	for _, budget := range []int64{0, 1, 7, 500} {
		trainer := train(Config{Dim: 2, Budget: budget}, func([]float64) float64 { return negInf })
		assert.Equal(t, budget, trainer.Evals())
		mean, _ := integral(t, trainer.Map(64), 64, func([]float64) float64 { return 1 })
		assert.InDelta(t, 1, mean, 1e-12)

		trainer = train(Config{Dim: 5, Space: Normal, Levels: true, Budget: budget}, func([]float64) float64 { return 1 })
		assert.False(t, trainer.Status().Reached)
	}
}

func TestTinyBudgetsGiveUsableMaps(t *testing.T) {
	for _, budget := range []int64{1, 2, 5, 20, 60, 300} {
		trainer := train(Config{Dim: 2, Budget: budget}, cornerDensity)
		assert.LessOrEqual(t, trainer.Evals(), budget)
		mean, stdErr := integral(t, trainer.Map(4096), 4096, func(x []float64) float64 { return math.Exp(cornerDensity(x)) })
		assert.InDelta(t, 1, mean, 6*stdErr+1e-8, "budget %d", budget)
	}
}

func TestTrainingResumesAnywhere(t *testing.T) {
	cfg := Config{Dim: 2, Budget: 6000, Seed: 9}
	f := func(x []float64) float64 { return bananaDensity(x) + 20*math.Sin(900*x[0]*x[1]) } // rough enough to need chains
	trainer, moved := NewTrainer(cfg), false
	for step(trainer, f) {
		trainer.Ask() // a batch that is dropped
		data, err := checkpoint.Encode(trainer.Code)
		require.NoError(t, err)
		trainer = NewTrainer(cfg)
		require.NoError(t, checkpoint.Decode(data, trainer.Code))
		moved = moved || trainer.phase == moving
	}
	assert.True(t, moved)
	want, err := checkpoint.Encode(train(cfg, f).Code)
	require.NoError(t, err)
	got, err := checkpoint.Encode(trainer.Code)
	require.NoError(t, err)
	assert.True(t, slices.Equal(want, got))
}

func TestModesAndTheirWeights(t *testing.T) {
	x, weights := train(Config{Dim: 3, Budget: 12000}, twoPeaksDensity).Population()
	labels, count := Modes(x, weights, 3)
	require.Equal(t, 2, count)
	heaviest := 0.0
	for i, label := range labels {
		if label == 0 {
			heaviest += weights[i]
		}
	}
	assert.InDelta(t, 0.7, heaviest, 0.05)

	x, weights = train(Config{Dim: 2, Budget: 8000}, ringDensity).Population()
	_, count = Modes(x, weights, 2)
	assert.Equal(t, 1, count, "a ring is one region")
}

// Whatever the values, training stays within its budget and gives a legal map.
func TestAwkwardTargets(t *testing.T) {
	targets := []func(x []float64) float64{
		func(x []float64) float64 { return -1e12 * (x[0] - 0.3) * (x[0] - 0.3) },
		func(x []float64) float64 { return 1e4 * math.Sin(1e9*simd.Sum(x)) }, // noise
		func(x []float64) float64 { return math.Floor(5 * x[0]) },
		func(x []float64) float64 { return 1e300 * (0.4 - x[0]) / (1 + math.Abs(x[0])) },
		func(x []float64) float64 { return -0.99 * math.Log(math.Abs(x[0])) }, // a pole
		func(x []float64) float64 { return math.Log(max(1e-3-math.Abs(x[0]-0.5), 0)) },
		func(x []float64) float64 { return 30 - 1e6*math.Abs(x[0]-x[len(x)-1]*x[len(x)-1]) },
		func([]float64) float64 { return -1 },
	}
	r, runs := rng.New(6), 96
	if testing.Short() {
		runs = 24
	}
	if os.Getenv("MONTECARLO_LONG") != "" {
		runs = 1500
	}
	var s Scratch
	for i := range runs {
		cfg := Config{Dim: []int{1, 2, 3, 7, 30}[r.IntN(5)], Budget: int64(math.Pow(3000, r.Float64())), Seed: r.Uint64(), Space: Space(r.IntN(2))}
		cfg.Levels = cfg.Space == Normal && r.IntN(4) > 0
		trainer := train(cfg, targets[i%len(targets)])
		require.LessOrEqual(t, trainer.Evals(), cfg.Budget, "%d: %+v", i, cfg)
		require.False(t, math.IsNaN(trainer.Status().LogIntegral), "%d: %+v", i, cfg)
		m, x, logWeight := trainer.Map(128), sobolPoints(t, r, cfg.Dim, 128), make([]float64, 128)
		m.Transform(x, logWeight, &s)
		require.True(t, check.AllFinite(x) && check.Finite(slices.Max(logWeight)) && check.Finite(m.Floor(128)), "%d: %+v", i, cfg)
		x, weights := trainer.Population()
		Modes(x, weights, cfg.Dim)
	}
}

// An exact fit has constant weights until its ridge leaves the cube, far out.
func TestFloorCoversARareExit(t *testing.T) {
	const curvature = 0.9 / (3.9 * 3.9 * 0.03 * 0.03)
	logDensity := func(x []float64) float64 {
		return logGauss(x[1], 0.5, 0.03) + logGauss(x[0], 0.1+curvature*(x[1]-0.5)*(x[1]-0.5), 0.02)
	}
	m := train(Config{Dim: 2, Budget: 12000}, logDensity).Map(64)
	assert.InDelta(t, 2*normalCDF(-3.9), m.Floor(512), 1.5*normalCDF(-3.9))
	assert.Less(t, m.Floor(1<<24), 1e-9)
}
