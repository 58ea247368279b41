package mcmc_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"flag"
	"hash/crc32"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
)

var addStored = flag.Bool("add-stored", false, "write the files that testdata lacks; those there must never change")

var storedTarget = testfunc.MarkovNormal(2, 0.9, 1, 2).Target

func storedOptions(name, path string) mcmc.Options {
	return mcmc.Options{
		Method: methods[name], Chains: 2, Warmup: 100, Draws: 12, Seed: 8, MaxEvals: 20000,
		Checkpoint: montecarlo.Checkpoint{Path: path},
	}
}

func storedPath(name string) string { return filepath.Join("testdata", "v1-"+name+".bin") }

// resumeFrom runs the stored job from a checkpoint with the given contents.
func resumeFrom(t *testing.T, name string, data []byte, target montecarlo.Target) (*mcmc.Result, error) {
	path := filepath.Join(t.TempDir(), "run.ckpt")
	require.NoError(t, os.WriteFile(path, data, 0o600))
	return mcmc.Run(t.Context(), target, origin, storedOptions(name, path))
}

// counting calls storedTarget, and then after with the number of calls so far.
func counting(after func(calls int64)) montecarlo.GradFunc {
	calls := int64(0)
	return func(grad, x []float64) float64 {
		calls++
		after(calls)
		return storedTarget(grad, x)
	}
}

// Each file was saved a third of the way through its run, in warm-up.
func TestVersion1CheckpointsResume(t *testing.T) {
	for name := range methods {
		if _, err := os.Stat(storedPath(name)); err != nil && *addStored {
			whole := must(mcmc.Run(t.Context(), storedTarget, origin, storedOptions(name, "")))
			ctx, cancel := context.WithCancel(t.Context())
			_, err := mcmc.Run(ctx, counting(func(calls int64) {
				if calls == whole.Evals/3 {
					cancel()
					time.Sleep(50 * time.Millisecond)
				}
			}), origin, storedOptions(name, storedPath(name)))
			cancel()
			require.ErrorIs(t, err, context.Canceled)
		}
		made := int64(0)
		r, err := resumeFrom(t, name, must(os.ReadFile(storedPath(name))), counting(func(calls int64) { made = calls }))
		require.NoError(t, err, name)
		assert.Equal(t, 12, r.Draws())
		assert.True(t, 0 < made && made < r.Evals, "%s made %d of %d evaluations", name, made, r.Evals)
		assert.InDeltaSlice(t, r.Derive(storedTarget.LogProb)[1], r.LogProb()[1], 1e-9)
		assert.Greater(t, slices.Min(r.LogProb()[1]), -15.0, "%s is in the bulk", name)
	}
}

// copyStored returns a checkpoint that holds a copy of a version-1 file.
func copyStored(t *testing.T, name string) montecarlo.Checkpoint {
	data, err := os.ReadFile(storedPath(name))
	if err != nil {
		data = must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(must(os.ReadFile(storedPath(name) + ".gz")))))))
	}
	path := filepath.Join(t.TempDir(), "run.ckpt")
	require.NoError(t, os.WriteFile(path, data, 0o600))
	return montecarlo.Checkpoint{Path: path}
}

// Both default methods have changed their steps since. The first release wrote these files,
// with no options but those shown, and printed
// the figures: the evaluations that each holds, its draws, and the last of them.
func TestVersion1DefaultRunsResume(t *testing.T) {
	wide := montecarlo.Box{Lower: []float64{-1e7, -3e7}, Upper: []float64{3e7, math.Inf(1)}}
	for _, c := range []struct {
		name         string
		gradient     bool
		opt          mcmc.Options
		evals        int64
		draws, total int
		last         float64
	}{
		{"default-gradient-warmup", true, mcmc.Options{}, 626, 0, 2000, 0},
		{"default-gradient-sampling", true, mcmc.Options{}, 7048, 208, 2000, -3.0534703880101786},
		{"default-warmup", false, mcmc.Options{}, 4164, 0, 10000, 0},
		{"default-sampling", false, mcmc.Options{Method: mcmc.Auto{}}, 16452, 1478, 10000, -0.6297481793035544},
		{"TargetESS", false, mcmc.Options{TargetESS: 4000}, 16592, 1513, 0, -0.29574926951903724},
		{"Bounds", true, mcmc.Options{Bounds: wide}, 7456, 208, 2000, -4.5886919014155865},
	} {
		t.Run(c.name, func(t *testing.T) {
			made := int64(0)
			var target montecarlo.Target = counting(func(calls int64) { made = calls })
			if !c.gradient {
				target = montecarlo.TargetFunc(target.LogProb)
			}
			c.opt.Checkpoint = copyStored(t, c.name)
			r := must(mcmc.Run(t.Context(), target, origin, c.opt))
			assert.Equal(t, c.evals, r.Evals-made)
			assert.True(t, r.Draws() == c.total || r.Stop == montecarlo.StopTolerance)
			if c.draws > 0 {
				assert.Equal(t, c.last, r.Param(1)[0][c.draws-1])
			}
			assertNormal(t, r, 0, 1, 1)
			assertNormal(t, r, 1, -2, 2)
			assert.Empty(t, r.Warnings())
			assert.Equal(t, bitsOf(r), bitsOf(must(mcmc.Run(t.Context(), target, origin, c.opt))), "as this release saved it")
		})
	}
}

// The first release searched for the bulk in the first step of warm-up, and this file
// was saved in that search. Now the search comes before the first step, and without
// it the chains would not find this target.
func TestAFileOfAnOlderAlgorithmGoesOnWithThePresentOne(t *testing.T) {
	made := int64(0)
	r := must(mcmc.Run(t.Context(), montecarlo.TargetFunc(func(x []float64) float64 {
		made++
		a, b := x[0]/1e-6-50, x[1]/1e6+50
		return -(a*a + b*b) / 2
	}), origin, mcmc.Options{Checkpoint: copyStored(t, "default-first-step")}))
	assert.Greater(t, r.Evals, made)
	assertNormal(t, r, 0, 50e-6, 1e-6)
	assertNormal(t, r, 1, -50e6, 1e6)
	assert.Empty(t, r.Warnings())
}

func TestVersion1RunStateResumes(t *testing.T) {
	for name, saved := range map[string]int64{"RunState-warmup": 16376, "RunState-sampling": 65528} {
		made := int64(0)
		r := must(mcmc.RunState(t.Context(),
			func(*rng.Rand) *storedKnapsack {
				return &storedKnapsack{knapsack: newKnapsack(nil), eval: func() { made++ }}
			},
			2, func(dst []float64, k *storedKnapsack) { k.observe(dst) }, mcmc.Options{Checkpoint: copyStored(t, name)}))
		assert.Equal(t, []int64{saved, 80000}, []int64{r.Evals - made, r.Evals})
		assertMean(t, r, name, 1.0/3, func(x []float64) float64 { return x[1] })
	}
}

// A file holds the options as they were resolved. So one that was saved with other
// lengths and another method is just what a release with those defaults would write.
func TestChangedDefaultsAreAdoptedFromTheFile(t *testing.T) {
	saved := montecarlo.Checkpoint{Path: filepath.Join(t.TempDir(), "run.ckpt")}
	then := mcmc.Options{Method: mcmc.Slice{}, Chains: 3, Warmup: 2804, Draws: 40, Thin: 2}
	want := must(mcmc.Run(t.Context(), storedTarget, origin, then))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	then.Checkpoint = saved
	_, err := mcmc.Run(ctx, counting(func(calls int64) {
		if calls == 500 {
			cancel()
		}
	}), origin, then)
	require.ErrorIs(t, err, context.Canceled)
	_, err = mcmc.Run(t.Context(), storedTarget, origin, mcmc.Options{Warmup: 2304, Checkpoint: saved})
	require.ErrorContains(t, err, "Warmup was 2804")
	assert.Equal(t, bitsOf(want), bitsOf(must(mcmc.Run(t.Context(), storedTarget, origin, mcmc.Options{Checkpoint: saved}))))
}

// The first release ran the third shard of each plan, and this one runs the others.
func TestVersion1DefaultPlansFinish(t *testing.T) {
	for name, last := range map[string]float64{"default-gradient": -1.127677101286233, "default": 2.2936323373195417} {
		stored, old := must(os.ReadFile(storedPath(name+"-plan"))), must(os.ReadFile(storedPath(name+"-shard")))
		plan, parts := runShards(t, stored, testfunc.MarkovNormal(1, 0, 1, 1).Target)
		assert.Equal(t, stored, must(plan.MarshalBinary()))
		assert.InEpsilon(t, len(old), plan.ShardSize(), 0.15)
		assert.Equal(t, 2, must(plan.CheckShard(old)))
		require.ErrorIs(t, errorOf(plan.CheckShard(old[:99])), montecarlo.ErrInvalid)
		parts[1] = old
		r := must(plan.Merge(parts))
		assert.Equal(t, last, r.Param(0)[2][r.Draws()-1])
		assertNormal(t, r, 0, 1, 1)
		assert.Empty(t, r.Warnings())
	}
}

// reseal mends the checksum, so that damage reaches the decoder.
func reseal(data []byte) []byte {
	body := slices.Clone(data[:max(len(data)-crc32.Size, 0)])
	return binary.LittleEndian.AppendUint32(body, crc32.ChecksumIEEE(body))
}

// damaged returns data with one word near the end overwritten, in several ways.
func damaged(data []byte) (variants [][]byte) {
	for i, word := range []uint64{0, 1 << 40, math.MaxUint64, math.Float64bits(math.Inf(1)), math.Float64bits(-1e300)} {
		variant := slices.Clone(data)
		binary.LittleEndian.PutUint64(variant[len(data)-crc32.Size-8*(5+3*i):], word)
		variants = append(variants, variant)
	}
	return variants
}

func FuzzCheckpoint(f *testing.F) {
	names := slices.Sorted(maps.Keys(methods))
	for i, name := range names {
		data := must(os.ReadFile(storedPath(name)))
		f.Add(uint8(i), data[:len(data)-24])
		if !testing.Short() {
			for _, variant := range damaged(data) {
				f.Add(uint8(i), variant)
			}
		}
	}
	f.Fuzz(func(t *testing.T, method uint8, data []byte) {
		r, err := resumeFrom(t, names[int(method)%len(names)], reseal(data), storedTarget)
		if err == nil {
			assert.NotEmpty(t, r.String())
		}
	})
}

func runShards(t *testing.T, stored []byte, target montecarlo.Target) (plan mcmc.Plan, parts [][]byte) {
	require.NoError(t, plan.UnmarshalBinary(stored))
	for k := plan.Shards() - 1; k >= 0; k-- {
		parts = append(parts, must(plan.RunShard(t.Context(), target, k)))
		assert.LessOrEqual(t, int64(len(parts[len(parts)-1])), plan.ShardSize())
	}
	return plan, parts
}

func TestPlanGivesTheBitsOfRun(t *testing.T) {
	check := func(t *testing.T, opt mcmc.Options) {
		want := must(mcmc.Run(t.Context(), storedTarget, origin, opt))
		plan, parts := runShards(t, must(must(mcmc.NewPlan(storedTarget, origin, opt)).MarshalBinary()), storedTarget)
		got := must(plan.Merge(parts))
		assert.Equal(t, bitsOf(want), bitsOf(got))
		assert.Equal(t, want.String(), got.String())
	}
	eachMethod(t, func(t *testing.T, m mcmc.Method) {
		check(t, mcmc.Options{Method: m, Warmup: 70, Draws: 20, Thin: 2, Seed: 5, Names: []string{"a", "b"}, Bounds: montecarlo.Cube(2, -9, math.Inf(1))})
	})
	check(t, mcmc.Options{Draws: 100, MaxEvals: 2500, Starts: [][]float64{{1, 2}, {3, 4}}})
	check(t, mcmc.Options{Draws: 10, Search: 2, Periodic: []int{0}, Bounds: montecarlo.Box{Lower: []float64{0, -1e20}, Upper: []float64{1, 1e30}}})
	check(t, mcmc.Options{Draws: 1, MaxEvals: 1000})
	check(t, mcmc.Options{Draws: 100, SkipWarmup: true, Method: nestedMethod})
}

var nestedMethod = mcmc.Gibbs{Blocks: []mcmc.Block{
	{Params: []int{0, 1}, Proposal: must(mcmc.NewGaussian(stepCovariance)), TargetAcceptance: 0.3},
	{Params: []int{1}, Proposal: &mcmc.Reflect{Box: montecarlo.Cube(1, -50, math.Inf(1)), Proposal: mcmc.Mixture{
		Proposals: []montecarlo.Proposal{mcmc.Uniform{HalfWidth: 2}, mcmc.StudentT{}}, Weights: []float64{1, 2},
	}}},
}}

func TestPlanRefusals(t *testing.T) {
	all := planarProposals()
	for cause, opt := range map[string]mcmc.Options{
		"TargetESS":         {TargetESS: 100},
		"Checkpoint":        {Checkpoint: montecarlo.Checkpoint{Path: "x"}},
		"Draws":             {Draws: -1},
		"Blocks.Draw":       {Method: mcmc.Gibbs{Blocks: []mcmc.Block{{Params: []int{0, 1}, Draw: drawY}}}},
		"VariableGaussian":  {Method: mcmc.Metropolis{Proposal: all["Variable"]}},
		"mcmc.Independence": {Method: mcmc.Metropolis{Proposal: all["Independence"]}},
		"drifting":          {Method: mcmc.Metropolis{Proposal: drifting{}}},
	} {
		_, err := mcmc.NewPlan(storedTarget, origin, opt)
		require.ErrorIs(t, err, montecarlo.ErrInvalid, cause)
		assert.ErrorContains(t, err, cause)
	}

	planOf := func(seed uint64) []byte {
		return must(must(mcmc.NewPlan(storedTarget, origin, mcmc.Options{Chains: 2, Warmup: 10, Draws: 10, Seed: seed})).MarshalBinary())
	}
	plan, parts := runShards(t, planOf(0), storedTarget)
	_, foreign := runShards(t, planOf(1), storedTarget)
	for cause, parts := range map[string][][]byte{
		"missing": parts[:1], "twice": {parts[0], parts[1], parts[0]},
		"other settings": {parts[0], foreign[1]}, "truncated": {parts[0], parts[1][:99]},
	} {
		_, err := plan.Merge(parts)
		require.ErrorIs(t, err, montecarlo.ErrInvalid, cause)
		assert.ErrorContains(t, err, cause)
	}
	_, err := plan.RunShard(t.Context(), storedTarget, 2)
	require.ErrorIs(t, err, montecarlo.ErrInvalid)
	_, err = plan.RunShard(t.Context(), montecarlo.TargetFunc(storedTarget.LogProb), 0)
	require.ErrorContains(t, err, "gradient")
	_, err = must(plan.Merge(parts)).Continue(t.Context(), mcmc.Options{})
	require.ErrorIs(t, err, montecarlo.ErrInvalid)
	_, err = new(mcmc.Plan).Merge(nil)
	require.ErrorIs(t, err, montecarlo.ErrInvalid)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = plan.RunShard(ctx, storedTarget, 0)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestVersion1PlanAndShard(t *testing.T) {
	made := must(mcmc.NewPlan(storedTarget, origin, mcmc.Options{Method: nestedMethod, Chains: 1, Warmup: 20, Draws: 10}))
	if _, err := os.Stat(storedPath("plan")); err != nil && *addStored {
		require.NoError(t, os.WriteFile(storedPath("plan"), must(made.MarshalBinary()), 0o644))
		require.NoError(t, os.WriteFile(storedPath("shard"), must(made.RunShard(t.Context(), storedTarget, 0)), 0o644))
	}
	plan, parts := runShards(t, must(os.ReadFile(storedPath("plan"))), storedTarget)
	old := must(plan.Merge([][]byte{must(os.ReadFile(storedPath("shard")))}))
	assert.InDeltaSlice(t, old.Param(1)[0], must(plan.Merge(parts)).Param(1)[0], 1e-9)
}

func FuzzPlan(f *testing.F) {
	data := must(os.ReadFile(storedPath("plan")))
	for _, variant := range append(damaged(data), data, data[:len(data)/2]) {
		f.Add(variant)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var plan mcmc.Plan
		if err := plan.UnmarshalBinary(reseal(data)); err != nil {
			require.ErrorIs(t, err, montecarlo.ErrInvalid)
		} else {
			assert.Positive(t, plan.Shards())
		}
	})
}
