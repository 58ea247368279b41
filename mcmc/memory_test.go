package mcmc_test

import (
	"math/bits"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/mcmc"
)

// slowWalk mixes so slowly that its diagnostics need their far lags.
func slowWalk(chains, draws int) mcmc.Options {
	return mcmc.Options{Method: mcmc.Metropolis{Proposal: mcmc.Gaussian{Sigma: 0.1}}, Chains: chains, Draws: draws}
}

var unitNormal = montecarlo.TargetFunc(func(x []float64) float64 { return -x[0] * x[0] / 2 })

// One chain of one parameter is the worst case. What is allocated in all is a bound
// on what is held at once.
func TestMemoryIsASmallMultipleOfTheDraws(t *testing.T) {
	skipIfShort(t)
	const draws = 300_000
	multiple := func(f func()) float64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		f()
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc-before.TotalAlloc) / (2 * 8 * draws)
	}
	opt := slowWalk(1, draws)
	opt.Checkpoint.Path = filepath.Join(t.TempDir(), "run.ckpt")
	var r *mcmc.Result
	run := func() { r = must(mcmc.Run(t.Context(), unitNormal, []float64{0}, opt)) }
	assert.Less(t, multiple(run), 1.5, "running and saving")
	assert.Less(t, multiple(run), 2.5, "resuming")
	assert.Less(t, multiple(func() { _ = r.String() }), 3+16e6/(2*8*draws), "judging, with 16 MB for the transforms")
}

// The test runs itself again under a limit on its address space, of which Go's runtime
// takes over a gigabyte. The draws take 640 MB.
func TestALargeRunFinishesUnderAMemoryCap(t *testing.T) {
	const child = "MONTECARLO_CHILD_CAPPED"
	if effort() == 1 || runtime.GOOS != "linux" || bits.UintSize < 64 {
		t.Skip("needs MONTECARLO_LONG=1, on 64-bit Linux")
	}
	if os.Getenv(child) == "" {
		t.Setenv(child, "1")
		out, err := exec.CommandContext(t.Context(), "sh", "-c", `ulimit -v 4000000 && exec "$0" -test.run="$1"`, os.Args[0], t.Name()).CombinedOutput()
		require.NoError(t, err, "%s", out)
		return
	}
	opt := slowWalk(4, 10_000_000)
	opt.Checkpoint.Path = filepath.Join(t.TempDir(), "run.ckpt")
	r := must(mcmc.Run(t.Context(), unitNormal, []float64{0}, opt))
	assert.NotContains(t, r.String(), "warning")
}

func BenchmarkSummary(b *testing.B) {
	for _, draws := range []int{2500, 2_500_000} {
		chains := must(mcmc.Run(b.Context(), unitNormal, []float64{0}, mcmc.Options{Method: mcmc.Metropolis{}, Draws: draws})).Param(0)
		b.Run(strconv.Itoa(4*draws), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				mcmc.Summarize("", chains)
			}
		})
	}
}
