package optimize

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

func testDriver(ctx context.Context, t testing.TB, f func([]float64) float64, box montecarlo.Box, opt Options) *driver {
	pool, err := run.NewPool(ctx, 1)
	require.NoError(t, err)
	t.Cleanup(pool.Close)
	d, err := newDriver(pool, f, box, opt, false, nil)
	require.NoError(t, err)
	return d
}

// The fuzzer changes the snapshot itself, beneath the file's checksum. Whatever
// loads must run to its end, in the box and within the budget.
func FuzzMinimizeState(f *testing.F) {
	methods := []Method{
		Auto{}, CMAES{}, Anneal{Reheats: 1}, Anneal{Width: math.Sqrt}, TsallisAnneal{}, SimplexAnneal{}, RandomSearch{Quasi: true},
		DifferentialEvolution{Population: 5}, Genetic{Population: 5}, ParticleSwarm{Population: 5}, BeeColony{Population: 5}, CrossEntropy{Population: 5},
	}
	box := montecarlo.Cube(2, -2, 3)
	options := func(which uint8) Options {
		return Options{Method: methods[int(which)%len(methods)], MaxEvals: 6000, Polish: true}
	}
	for which := range uint8(len(methods)) {
		d := testDriver(f.Context(), f, testfunc.Rosenbrock, box, options(which))
		for d.Evals < 4000 {
			d.advance()
		}
		state, err := checkpoint.Encode(d.codeSnapshot)
		require.NoError(f, err)
		f.Add(which, state, uint16(0), uint64(0))
		f.Add(which, state, uint16(3), math.Float64bits(math.NaN()))
		f.Add(which, state[:len(state)/2], uint16(0), uint64(0))
	}
	f.Fuzz(func(t *testing.T, which uint8, state []byte, back uint16, word uint64) {
		state = append([]byte(nil), state...)
		if at := len(state) - 8*int(back); back > 0 && at >= 0 { // replace one whole field
			for i := range 8 {
				state[at+i] = byte(word >> (8 * i))
			}
		}
		d := testDriver(t.Context(), t, func(x []float64) float64 {
			if !box.Contains(x) {
				t.Fatal("evaluated at", x)
			}
			return testfunc.Rosenbrock(x)
		}, box, options(which))
		if err := checkpoint.Decode(state, d.codeSnapshot); err != nil {
			require.ErrorIs(t, err, montecarlo.ErrInvalid)
			return
		}
		_ = d.run()
		assert.LessOrEqual(t, d.result().Evals, d.opt.MaxEvals)
	})
}

// A file whose revision is older is opened with no help from its solver's state:
// here that is garbage.
func TestAChangedAlgorithmGoesOnFromTheRecord(t *testing.T) {
	const budget, cut = 5000, 77
	box := montecarlo.Cube(2, -2, 3)
	opt := Options{Method: CMAES{}, MaxEvals: budget, Trace: true, Checkpoint: montecarlo.Checkpoint{Path: filepath.Join(t.TempDir(), "search")}}
	d := testDriver(t.Context(), t, testfunc.Rosenbrock, box, opt)
	for d.Evals < cut {
		d.advance()
	}
	before := d.result()
	d.Journal.Snapshot = []byte("the state of a solver that is gone")
	require.NoError(t, d.Journal.File.Save())
	d.Journal.File.Close()

	minimizeFormat.Revision++
	defer func() { minimizeFormat.Revision-- }()
	d = testDriver(t.Context(), t, testfunc.Rosenbrock, box, opt)
	defer d.Journal.File.Close()
	got := d.result()
	assert.Equal(t, before, got)
	require.NoError(t, d.run())
	assert.EqualValues(t, budget, d.Evals)
	assert.Less(t, d.Best, 1e-12)
}

// A method that visits other points than Auto did, as a later Auto will.
type laterAuto struct{}

func (laterAuto) newSolver(s *search.Search) (search.Solver, error) { return CMAES{}.newSolver(s) }

func TestVersion1OpensWithoutItsAlgorithm(t *testing.T) {
	checkpoint.RegisterName[laterAuto]("optimize.Auto")
	for name, evals := range map[string]int64{"early": 60, "late": 29_000} {
		data, err := os.ReadFile(filepath.Join("testdata", "defaults-v1", name+".bin"))
		require.NoError(t, err)
		opt := Options{Method: laterAuto{}, Checkpoint: montecarlo.Checkpoint{Path: filepath.Join(t.TempDir(), "search")}}
		require.NoError(t, os.WriteFile(opt.Checkpoint.Path, data, 0o600))
		d := testDriver(t.Context(), t, testfunc.Rosenbrock, montecarlo.Cube(3, -2, 3), opt)
		defer d.Journal.File.Close()
		assert.Equal(t, evals, d.Evals)
		assert.Positive(t, d.unreplayed)
		d.WarnIfUnlocated()
		assert.Equal(t, name == "early", d.Warnings.Has(montecarlo.WarnNotConverged), "the best value has no point")
		d.Warnings = nil
		require.NoError(t, d.run())
		assert.EqualValues(t, 30_000, d.Evals)
		assert.Less(t, d.Best, 1e-12)
		assert.Empty(t, d.Warnings)
	}
}
