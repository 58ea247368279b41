package mcmc_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/jobtest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
)

// bitsOf returns all that a result holds, with the draws as a hash.
func bitsOf(r *mcmc.Result) string {
	columns, hash := r.LogProb(), uint64(0)
	for i := range r.Dim() {
		columns = append(columns, r.Param(i)...)
	}
	for _, column := range columns {
		for _, v := range column {
			hash = (hash ^ math.Float64bits(v) ^ hash>>29) * 0x9e3779b97f4a7c15
		}
	}
	return fmt.Sprintf("%d draws %x %x %d %s %s", r.Draws(), hash, r.Chains, r.Evals, r.Stop, strings.Join(r.Names, " "))
}

func outcomeOf(r *mcmc.Result, err error) (jobtest.Outcome, error) {
	if r == nil {
		return jobtest.Outcome{}, err
	}
	return jobtest.Outcome{Bits: bitsOf(r), Evals: r.Evals, Stop: r.Stop}, err
}

func optionsFor(s jobtest.Setup, opt mcmc.Options) mcmc.Options {
	opt.Seed, opt.Workers, opt.Progress, opt.Checkpoint = s.Seed, s.Workers, s.Progress, s.Checkpoint
	opt.Draws *= s.Scale
	return opt
}

// smallRun is mostly warm-up, so that it is cancelled and killed there too.
func smallRun(m mcmc.Method) mcmc.Options {
	return mcmc.Options{Method: m, Chains: 3, Warmup: 130, Draws: 60, Thin: 2}
}

func jobOf(opt mcmc.Options) jobtest.Job {
	p := testfunc.MarkovNormal(2, 0.9, 1, 2)
	return func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
		target := montecarlo.GradFunc(func(grad, x []float64) float64 { return p.Target(grad, x) + evaluate(s) })
		return outcomeOf(mcmc.Run(ctx, target, []float64{0.5, 0.5}, optionsFor(s, opt)))
	}
}

// evaluate notes an evaluation, and returns its error.
func evaluate(s jobtest.Setup) float64 {
	s.Eval()
	return 1e6 * indicator(s.Interrupted())
}

func noisyJob(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
	target := montecarlo.TargetFunc(func(x []float64) float64 { return unitNormal(x) + evaluate(s) })
	return outcomeOf(mcmc.Run(ctx, withNoise(target, 1), []float64{0.5}, optionsFor(s, smallRun(nil))))
}

func stateJob(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
	newState := func(*rng.Rand) *storedKnapsack {
		return &storedKnapsack{knapsack: newKnapsack(nil), eval: s.Eval, spoiled: s.Interrupted}
	}
	observe := func(dst []float64, k *storedKnapsack) { k.observe(dst) }
	return outcomeOf(mcmc.RunState(ctx, newState, 2, observe, optionsFor(s, mcmc.Options{Warmup: 100, Draws: 200})))
}

// jobs returns the methods and the ways of running them. With -short it leaves
// out most, since the waits in jobtest add up.
func jobs() map[string]jobtest.Job {
	all := map[string]jobtest.Job{"NUTS": jobOf(smallRun(nil))}
	if testing.Short() {
		return all
	}
	for name, m := range methods {
		all[name] = jobOf(smallRun(m))
	}
	all["Custom"] = jobOf(smallRun(mcmc.Custom{New: newHitAndRun}))
	bounded, limited := smallRun(mcmc.HMC{}), smallRun(mcmc.Slice{})
	bounded.Bounds, limited.MaxEvals = montecarlo.Cube(2, -4, 3), 6000
	bounded.Periodic, bounded.Search = []int{1}, 2
	all["Noisy"] = noisyJob
	all["Bounds"], all["MaxEvals"], all["State"] = jobOf(bounded), jobOf(limited), stateJob
	all["TargetESS"] = jobOf(mcmc.Options{Method: mcmc.Metropolis{}, Warmup: 100, Draws: 400, TargetESS: 1e4})
	return all
}

func TestContracts(t *testing.T) {
	for name, job := range jobs() {
		if name != "TargetESS" { // whose diagnostics allocate at each look
			t.Run(name, func(t *testing.T) { jobtest.Contracts(t, job) })
		}
	}
}

func TestResumes(t *testing.T) {
	for name, job := range jobs() {
		t.Run(name, func(t *testing.T) { jobtest.Resumes(t, job) })
	}
}

func TestSurvivesKills(t *testing.T) {
	for _, name := range []string{"NUTS", "AdaptiveMetropolis", "Metropolis"} {
		t.Run(name, func(t *testing.T) { jobtest.SurvivesKills(t, jobOf(smallRun(methods[name]))) })
	}
}

func TestInterrupts(t *testing.T) {
	for name, job := range jobs() {
		t.Run(name, func(t *testing.T) { jobtest.Interrupts(t, job, true) })
	}
}

func TestSharesNoPath(t *testing.T) { jobtest.SharesNoPath(t, jobOf(smallRun(nil))) }
