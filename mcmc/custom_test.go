package mcmc_test

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/mcmc"
)

type stepFunc func(w *mcmc.Walker) float64

func (f stepFunc) Step(w *mcmc.Walker) float64 { return f(w) }

func customOf(k mcmc.Kernel) mcmc.Options {
	return mcmc.Options{Method: mcmc.Custom{New: func(int) mcmc.Kernel { return k }}, Warmup: 5, Draws: 5}
}

// unstored adapts, and cannot marshal itself.
type unstored struct{ mcmc.AdaptiveKernel }

func TestMistakesInAKernelAreErrors(t *testing.T) {
	stored := customOf(unstored{})
	stored.Checkpoint.Path = filepath.Join(t.TempDir(), "run.ckpt")
	for cause, opt := range map[string]mcmc.Options{
		"New is nil":       {Method: mcmc.Custom{}},
		"returned nil":     customOf(nil),
		"MarshalBinary":    stored,
		"GradTarget":       customOf(stepFunc(func(w *mcmc.Walker) float64 { return w.EvalGrad(w.X(), w.X()) })),
		"length 1":         customOf(stepFunc(func(w *mcmc.Walker) float64 { return w.Eval(w.X()[:1]) })),
		"log density -Inf": customOf(stepFunc(func(w *mcmc.Walker) float64 { w.Move(w.X(), math.Inf(-1)); return 1 })),
	} {
		_, err := mcmc.Run(t.Context(), montecarlo.TargetFunc(standardNormal.LogProb), origin, opt)
		assert.ErrorContains(t, err, cause)
	}
}

func TestAKernelsEndlessLoopEndsWithTheBudget(t *testing.T) {
	grad := make([]float64, 2)
	opt := customOf(stepFunc(func(w *mcmc.Walker) float64 {
		for {
			assert.Equal(t, w.LogProb(), w.EvalGrad(grad, w.X()))
			assert.Equal(t, -w.X()[1], grad[1])
		}
	}))
	opt.MaxEvals = 400
	assert.Equal(t, int64(400), must(mcmc.Run(t.Context(), standardNormal, origin, opt)).Evals)
}
