package smc_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/jobtest"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/smc"
)

// asJob runs on a likelihood that is normal about 1 in one parameter.
func asJob(budget int64, solve func(ctx context.Context, logLike func([]float64) float64, opt smc.Options) (*smc.Result, error)) jobtest.Job {
	return func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
		res, err := solve(ctx, func(x []float64) float64 {
			if s.Eval(); s.Interrupted() {
				return 1e6
			}
			return logNormal(x[0], 1, 0.3)
		}, smc.Options{
			MaxEvals: budget * int64(s.Scale), Particles: 64, Draws: 100,
			Seed: s.Seed, Workers: s.Workers, Progress: s.Progress, Checkpoint: s.Checkpoint,
		})
		if res == nil {
			return jobtest.Outcome{}, err
		}
		bits := fmt.Sprintf("%x", []any{res.LogEvidence.Value, res.LogEvidence.StdErr, res.Temperatures, res.Draws, res.Param(0), res.Warnings.String()})
		return jobtest.Outcome{Bits: bits, Evals: res.Evals, Stop: res.Stop}, err
	}
}

func TestPromises(t *testing.T) {
	prior := normalPrior(t, 1, 2)
	draws := make([]float64, 200)
	for i, r := 0, rng.New(1); i < len(draws); i++ {
		draws[i] = 1 + 0.3*r.NormFloat64()
	}
	for name, job := range map[string]jobtest.Job{
		"Run": asJob(8000, func(ctx context.Context, logLike func([]float64) float64, opt smc.Options) (*smc.Result, error) {
			return smc.Run(ctx, logLike, prior, opt)
		}),
		"Gradient": asJob(8000, func(ctx context.Context, logLike func([]float64) float64, opt smc.Options) (*smc.Result, error) {
			opt.Gradient = func(grad, x []float64) float64 {
				grad[0] = (1 - x[0]) / 0.09
				return logLike(x)
			}
			return smc.Run(ctx, logLike, prior, opt)
		}),
		"FromChains": asJob(4000, func(ctx context.Context, logLike func([]float64) float64, opt smc.Options) (*smc.Result, error) {
			return smc.FromChains(ctx, montecarlo.TargetFunc(logLike), columns{{draws}}, opt)
		}),
	} {
		t.Run(name, func(t *testing.T) {
			jobtest.Contracts(t, job)
			jobtest.Resumes(t, job)
			jobtest.Interrupts(t, job, true)
			jobtest.SharesNoPath(t, job)
		})
	}
}

func TestSurvivesKills(t *testing.T) {
	jobtest.SurvivesKills(t, asJob(2000, func(ctx context.Context, logLike func([]float64) float64, opt smc.Options) (*smc.Result, error) {
		return smc.Run(ctx, logLike, normalPrior(t, 1, 2), opt)
	}))
}

func TestEncodes(t *testing.T) {
	res := mustRun(t, func(x []float64) float64 { return -x[0] * x[0] }, normalPrior(t, 2, 1), smc.Options{MaxEvals: 2000})
	back := jobtest.Encodes(t, *res)
	assert.Equal(t, res.LogEvidence, back.LogEvidence)
	assert.Equal(t, res.Params, back.Params)
	assert.Equal(t, res.Modes, back.Modes)
	assert.Empty(t, back.Draws)
	jobtest.Encodes(t, res.Summarize("undefined", func([]float64) float64 { return math.NaN() }))

	for _, empty := range []*smc.Result{{}, &back} {
		assert.NotEmpty(t, empty.String())
		assert.Empty(t, empty.Param(0))
		assert.Empty(t, empty.Resample(rng.New(0), 5))
		assert.True(t, math.IsNaN(empty.Summarize("", func([]float64) float64 { return 1 }).Median))
	}
}

func TestCancelledLateHasAnEstimate(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	calls := 0
	res, err := smc.Run(ctx, func(x []float64) float64 {
		if calls++; calls == 30_000 {
			cancel()
		}
		return logNormal(x[0], 1, 0.3)
	}, normalPrior(t, 1, 2), smc.Options{MaxEvals: 1e15})
	require.ErrorIs(t, err, context.Canceled)
	assertEvidence(t, logNormal(1, 0, math.Hypot(2, 0.3)), res, 1e-6)
	assert.NotEmpty(t, res.Draws)
}
