package smc_test

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo/smc"
)

func storedLogLike(x []float64) float64 { return logNormal(x[0], 1, 0.3) - 2*math.Abs(x[1]) }

// The files are checkpoints of runs that were cancelled in each phase. They are
// never regenerated.
func TestStoredRunsFinish(t *testing.T) {
	for name, done := range map[string]int64{"v1-ascents.bin": 190, "v1-tempering.bin": 900, "v1-sampling.bin": 2000, "v2-sampling.bin": 3000} {
		t.Run(name, func(t *testing.T) {
			data, err := os.ReadFile(filepath.Join("testdata", name))
			require.NoError(t, err)
			opt := smc.Options{MaxEvals: 4000, Draws: 100}
			opt.Checkpoint.Path = filepath.Join(t.TempDir(), name)
			require.NoError(t, os.WriteFile(opt.Checkpoint.Path, data, 0o600))
			calls := int64(0)
			res := mustRun(t, func(x []float64) float64 {
				calls++
				return storedLogLike(x)
			}, uniformPrior(t, 2, -10, 10), opt)
			assertEvidence(t, -math.Log(400), res, 0.02)
			assert.GreaterOrEqual(t, res.Evals-calls, done)
		})
	}
}
