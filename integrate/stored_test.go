package integrate_test

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/qmc"
	"github.com/montecarlo/montecarlo/rng"
)

// stored returns a file that the first release wrote. None is ever written again.
func stored(t testing.TB, name string) []byte {
	data, err := os.ReadFile(filepath.Join("testdata", name+"-v1.bin"))
	require.NoError(t, err)
	return data
}

// A storedRun is a checkpoint, and what the first release made of it.
type storedRun struct {
	scenario
	run   func(context.Context, integrate.Func, integrate.Options) (integrate.Result, error)
	truth float64
	held  integrate.Snapshot // the file's estimate and evaluations
	// final is the result, if the file's rule leads to it with no more training.
	final integrate.Snapshot
}

func storedRuns(t testing.TB) (runs []storedRun) {
	at := func(evals int64, value float64) integrate.Snapshot {
		return integrate.Snapshot{Estimate: montecarlo.Estimate{Value: value}, Evals: evals}
	}
	var trains integrate.Snapshot
	add := func(sc scenario, truth float64, held, final integrate.Snapshot) *storedRun {
		runs = append(runs, storedRun{sc, func(ctx context.Context, f integrate.Func, opt integrate.Options) (integrate.Result, error) {
			return integrate.Run(ctx, f, unit(sc.dim), opt)
		}, truth, held, final})
		return &runs[len(runs)-1]
	}
	named := func(name string) scenario {
		all := scenarios()
		return all[slices.IndexFunc(all, func(sc scenario) bool { return sc.name == name })]
	}
	add(named("Auto"), 4.0/9, at(672, 0.4444622985929482), trains)
	add(named("Antithetic"), 4.0/9, at(1984, 0.43847884746670346), at(4000, 0.44133045351761135))
	add(named("Miser"), 4.0/9, at(2450, 0.44377233813580186), at(4000, 0.44397045236834853))
	add(named("Vegas"), 4.0/9, at(2970, 0.4438440268640966), at(3994, 0.44437093334431566))
	add(named("Halton"), 4.0/9, at(1996, 0.444611123643259), at(4000, 0.4448924015602184))
	add(named("AutoMixture"), math.Pi/100, at(7950, 0.031411482177021874), at(9912, 0.031411527782146106))
	add(named("AutoTurn"), 6.33555832282526, at(3952, 6.335474415368287), at(4934, 6.33555832282526))
	add(named("Importance"), 4.0/9, at(586, 0.43611189994645394), at(1173, 0.438584987760799))
	add(named("AutoTolerance"), 4.0/9, at(4999, 0.44444412217875817), trains)

	type options = integrate.Options
	square := func(name string, opt options, held, final integrate.Snapshot) *storedRun {
		return add(scenario{name, bump, 2, opt}, 4.0/9, held, final)
	}
	var m integrate.Map
	require.NoError(t, m.UnmarshalBinary(stored(t, "map")))
	byDefault := at(129407, 0.4444444371651512)
	square("DefaultTraining", options{}, at(4608, 0.4444444792138204), trains)
	square("DefaultTrained", options{}, at(69259, 0.4444444446960556), byDefault)
	square("DefaultFinished", options{}, byDefault, byDefault)
	square("ToleranceTraining", options{RelTol: 1e-9}, at(5467, 0.44444412217875817), trains)
	square("ToleranceTrained", options{RelTol: 1e-9}, at(2487, 0.44445015029185875), trains)
	square("PlainTolerance", options{Method: integrate.Plain{}, RelTol: 0.005}, at(8704, 0.43947975292917524), at(48708, 0.4445727702702054))
	square("VegasTraining", options{Method: integrate.Vegas{}}, at(4436, 0.4556161005659228), trains)
	square("VegasFromMap", options{Method: integrate.Vegas{Map: &m}, MaxEvals: 4000}, at(672, 0.4461807283110174), trains)
	square("MiserTraining", options{Method: integrate.Miser{}}, at(3684, 0.4609308830387124), trains)
	square("QMCTrained", options{Method: integrate.QMC{}}, at(49152, 0.44444453514983817), at(131072, 0.4444447595867419))

	mean := func(name string, opt options, held, final integrate.Snapshot) {
		r := square(name, opt, held, final)
		r.truth, r.run = 10.0/3, func(ctx context.Context, f integrate.Func, opt options) (integrate.Result, error) {
			if opt.Method == nil {
				return integrate.Expect(ctx, f, normal(2, 1, 1), opt)
			}
			return integrate.ExpectTarget(ctx, f, normal(2, 1, 1), opt)
		}
	}
	weighted := options{Method: integrate.Importance{Proposal: normal(2, 1, 2)}}
	mean("Expect", options{}, at(49152, 3.3506561839895763), at(131072, 3.343996383680293))
	mean("ExpectTolerance", options{RelTol: 0.01}, at(5632, 3.2328569204701267), at(36866, 3.3209536323870426))
	mean("ExpectTargetTraining", weighted, at(24, math.NaN()), trains)
	mean("ExpectTargetTrained", weighted, at(49216, 3.341142181414762), at(131072, 3.346738206919872))
	return runs
}

// resume goes on from a file. Unless stop is 0, it cancels in that call.
func (r storedRun) resume(t *testing.T, data []byte, stop int64) (res integrate.Result, calls int64, err error) {
	r.opt.Checkpoint.Path = filepath.Join(t.TempDir(), "run.ckpt")
	require.NoError(t, os.WriteFile(r.opt.Checkpoint.Path, data, 0o600))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	res, err = r.run(ctx, func(x []float64) float64 {
		if calls++; calls == stop {
			cancel()
		}
		return r.f(x)
	}, r.opt)
	return res, calls, err
}

// The training of every method has changed since these files were written.
func TestResumesVersion1(t *testing.T) {
	for _, r := range storedRuns(t) {
		t.Run(r.name, func(t *testing.T) {
			first, calls, _ := r.resume(t, stored(t, r.name), 1)
			assert.Equal(t, r.held.Evals+calls, first.Evals)
			if !math.IsNaN(r.held.Value) {
				// Not to the last bit, since the file may be from another architecture.
				assert.InEpsilon(t, r.held.Value, first.Value, 1e-12, "the best result so far")
			}
			if testing.Short() && r.opt.MaxEvals == 0 {
				return
			}
			got, calls, err := r.resume(t, stored(t, r.name), 0)
			require.NoError(t, err)
			assert.Equal(t, r.held.Evals+calls, got.Evals, "no work is lost or done again")
			if r.opt.RelTol == 0 || r.opt.MaxEvals > 0 {
				assert.LessOrEqual(t, got.Evals, cmp.Or(r.opt.MaxEvals, 1<<17))
			} else {
				assert.Equal(t, montecarlo.StopTolerance, got.Stop)
			}
			covers(t, got.Estimate, r.truth)
			if earlier := first.History[:max(len(first.History)-1, 0)]; len(earlier) > 0 {
				assert.Equal(t, earlier, got.History[:len(earlier)])
			}
			if r.final.Evals > 0 {
				assert.Equal(t, r.final.Evals, got.Evals)
				assert.InEpsilon(t, r.final.Value, got.Value, 1e-12)
			}
		})
	}
}

// A file saved with other values than today's defaults stands for one from a
// release whose defaults those were.
func TestAdoptsTheDefaultsOfAFile(t *testing.T) {
	for then, now := range map[integrate.Method]integrate.Method{
		integrate.Vegas{Iterations: 9}:          &integrate.Vegas{},
		integrate.Miser{Explore: 0.3}:           integrate.Miser{},
		integrate.QMC{Sequence: qmc.KindHalton}: integrate.QMC{},
	} {
		opt := integrate.Options{Method: then, MaxEvals: 3000}
		want := mustRun(t, integrate.Func(bump), unit(2), opt)
		opt.Checkpoint.Path = filepath.Join(t.TempDir(), "run.ckpt")
		_, err := interrupted(t.Context(), bump, 2, opt, 300)
		require.ErrorIs(t, err, context.Canceled)
		got := mustRun(t, integrate.Func(bump), unit(2), integrate.Options{Method: now, Checkpoint: opt.Checkpoint})
		assert.Equal(t, bits(want), bits(got))
	}
}

func TestReadsVersion1PlansAndMap(t *testing.T) {
	var plan integrate.Plan
	require.NoError(t, plan.UnmarshalBinary(stored(t, "plan")))
	got, err := plan.Merge(runShards(t, &plan, integrate.Func(bump)))
	require.NoError(t, err)
	assert.InEpsilon(t, 0.44623078567818525, got.Value, 1e-12)

	// A plan that is passed on still takes the shards that the first release ran.
	require.NoError(t, plan.UnmarshalBinary(stored(t, "defaultPlan")))
	data, err := plan.MarshalBinary()
	require.NoError(t, err)
	require.NoError(t, plan.UnmarshalBinary(data))
	parts := runShards(t, &plan, integrate.Func(testfunc.Peaks("", 200, []float64{0.3, 0.3}, []float64{0.7, 0.7}).F))
	shard, err := plan.CheckShard(stored(t, "defaultShard"))
	require.NoError(t, err)
	parts[len(parts)-1-shard] = stored(t, "defaultShard")
	got, err = plan.Merge(parts)
	require.NoError(t, err)
	assert.InEpsilon(t, 0.03141592386867426, got.Value, 1e-12)
	assert.EqualValues(t, 129420, got.Evals)

	var m integrate.Map
	require.NoError(t, m.UnmarshalBinary(stored(t, "map")))
	assert.InDelta(t, 0.7020450619914199, m.Edges(1)[64], 1e-12)
}

// resealed changes eight bytes of stored data, and mends the checksum.
func resealed(data []byte, at uint32, word uint64) []byte {
	data = slices.Clone(data[:len(data)-crc32.Size])
	binary.LittleEndian.PutUint64(data[len(data)-8-int(at%uint32(len(data)/8))*8:], word)
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

func addDamage(f *testing.F, files int) {
	r := rng.New(1)
	words := []uint64{0, 1, 3, 1 << 20, 1 << 62, math.MaxUint64, math.Float64bits(1e308), math.Float64bits(-0.5)}
	for i := range 64 {
		if i < 8 || !testing.Short() {
			f.Add(uint8(i%files), r.Uint32(), words[r.IntN(len(words))])
		}
	}
}

func FuzzCheckpoint(f *testing.F) {
	runs := storedRuns(f)[:9]
	addDamage(f, len(runs))
	f.Fuzz(func(t *testing.T, which uint8, at uint32, word uint64) {
		r := runs[int(which)%len(runs)]
		_, calls, err := r.resume(t, resealed(stored(t, r.name), at, word), 0)
		assert.True(t, err == nil || errors.Is(err, montecarlo.ErrInvalid) || errors.Is(err, montecarlo.ErrNotFinite), "%v", err)
		assert.LessOrEqual(t, calls, 2*r.opt.MaxEvals)
	})
}

func FuzzPlanAndMap(f *testing.F) {
	addDamage(f, 3)
	f.Fuzz(func(t *testing.T, which uint8, at uint32, word uint64) {
		var m integrate.Map
		if m.UnmarshalBinary(resealed(stored(t, "map"), at, word)) == nil {
			x := make([]float64, m.Dim())
			m.Sample(rng.New(0), x)
			assert.False(t, math.IsNaN(m.LogProb(x)))
		}
		var plan integrate.Plan
		data := stored(t, "plan")
		if which%3 > 0 {
			data = resealed(data, at, word)
		}
		if err := plan.UnmarshalBinary(data); err != nil {
			require.ErrorIs(t, err, montecarlo.ErrInvalid)
			return
		}
		parts := make([][]byte, plan.Shards())
		for i := range parts {
			parts[i], _ = plan.RunShard(t.Context(), integrate.Func(bump), i)
		}
		if which%3 == 0 {
			parts[0] = resealed(parts[0], at, word)
		}
		_, _ = plan.Merge(parts) // anything but a panic
	})
}
