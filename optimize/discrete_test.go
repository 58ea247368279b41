package optimize_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/jobtest"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/optimize"
	"github.com/montecarlo/montecarlo/rng"
)

// A rung is a place on a ladder of energies, which moves one up or down.
type rung struct {
	energy    func(at int) float64
	at, next  int
	logRatio  float64
	onPropose func() float64 // it is added to the change of energy
	onAccept  func()
	onCopy    func()
}

func callIfSet(f func()) {
	if f != nil {
		f()
	}
}

func (s *rung) Energy() float64 { return s.energy(s.at) }

func (s *rung) Propose(r *rng.Rand) (delta, logRatio float64) {
	if s.onPropose != nil {
		delta = s.onPropose()
	}
	s.next = s.at + 2*r.IntN(2) - 1
	return delta + s.energy(s.next) - s.energy(s.at), s.logRatio
}

func (s *rung) Accept() {
	callIfSet(s.onAccept)
	s.at = s.next
}

func (s *rung) CopyFrom(src *rung) {
	callIfSet(s.onCopy)
	s.at = src.at
}

func (s rung) clone(*rng.Rand) *rung { return &s }

// bumpyLadder has a local minimum on every third rung, and is 0 on rung 30.
func bumpyLadder(at int) float64 { return 0.1*math.Abs(float64(at-30)) + float64(at*at%3) }

func discreteOutcome[S any](res optimize.DiscreteResult[S], x any, err error) (jobtest.Outcome, error) {
	bits := resultBits(optimize.Result{F: res.F, Infeasible: res.Infeasible, Trace: res.Trace})
	return jobtest.Outcome{Bits: fmt.Sprint(x, bits), Evals: res.Evals, Stop: res.Stop}, err
}

func TestAnnealStateContracts(t *testing.T) {
	never := -1.0
	for name, opt := range map[string]optimize.StateOptions{
		"default":  {},
		"restarts": {Restarts: 3, Reheats: 1, Schedule: optimize.AdaptiveCooling{}},
		"target":   {Restarts: 2, Target: &never},
	} {
		t.Run(name, func(t *testing.T) {
			keepsPromises(t, func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
				opt.MaxEvals, opt.Seed, opt.Workers, opt.Progress, opt.Trace = 4000*int64(s.Scale), s.Seed, s.Workers, s.Progress, true
				res, err := optimize.AnnealState(ctx, rung{energy: bumpyLadder, onPropose: func() float64 { return evaluated(s) }}.clone, opt)
				return discreteOutcome(res, "", err)
			})
		})
	}
}

func TestAnnealStateAcceptsByMetropolisHastings(t *testing.T) {
	const n = 50_000
	for _, c := range []struct{ temperature, logRatio, want float64 }{{1, 0, 1 / math.E}, {0.5, 1.5, math.Exp(-0.5)}} {
		// Every move is a rise of 1.
		var accepted int64
		s := rung{logRatio: c.logRatio, onAccept: func() { accepted++ }}
		res, err := optimize.AnnealState(t.Context(), func(*rng.Rand) *climber { return &climber{rung: s} },
			optimize.StateOptions{InitialTemp: c.temperature, FinalTemp: c.temperature, MaxEvals: n})
		require.NoError(t, err)
		assert.Empty(t, res.Warnings)
		stattest.Proportion(t, "accepted", accepted, n, c.want)
	}
}

// A climber claims that each move rises by 1. Its energy rises by 1 + lie.
type climber struct {
	rung
	lie float64
}

func (c *climber) Energy() float64       { return float64(c.at) * (1 + c.lie) }
func (c *climber) CopyFrom(src *climber) { c.at = src.at }

func (c *climber) Propose(*rng.Rand) (delta, logRatio float64) {
	c.next = c.at + 1
	return 1, c.logRatio
}

func TestAnnealStateCatchesWrongDeltas(t *testing.T) {
	res, err := optimize.AnnealState(t.Context(), func(*rng.Rand) *climber { return &climber{lie: -1.5} }, optimize.StateOptions{MaxEvals: 5000})
	require.NoError(t, err)
	assert.Contains(t, res.String(), optimize.WarnWrongDelta)
	assert.Equal(t, res.X.Energy(), res.F)
}

func TestAnnealStateFindsItsOwnTemperatures(t *testing.T) {
	for name, energy := range map[string]func(int) float64{
		"plain":      bumpyLadder,
		"tiny":       func(at int) float64 { return 1e-200 * bumpyLadder(at) },
		"huge":       func(at int) float64 { return 1e200 * bumpyLadder(at) },
		"offset":     func(at int) float64 { return 1e9 + bumpyLadder(at) },
		"steep":      func(at int) float64 { return math.Pow(float64(at-30), 8) },
		"flat start": func(at int) float64 { return min(bumpyLadder(at), 2.5) + math.Max(0, float64(-at-10)) },
	} {
		res, err := optimize.AnnealState(t.Context(), rung{energy: energy}.clone, optimize.StateOptions{MaxEvals: 60_000})
		require.NoError(t, err)
		assert.Equal(t, 30, res.X.at, name)
		assert.Empty(t, res.Warnings, name)
	}
}

func TestAnnealStateCopiesOnlyWhenLeavingTheBest(t *testing.T) {
	copies := 0
	s := rung{energy: func(at int) float64 { return math.Abs(float64(at - 1000)) }, onCopy: func() { copies++ }}
	res, err := optimize.AnnealState(t.Context(), s.clone, optimize.StateOptions{InitialTemp: 0.1, FinalTemp: 0.1, MaxEvals: 20_000})
	require.NoError(t, err)
	assert.Zero(t, res.F)
	assert.Less(t, copies, 5, "for 1,000 records")
}

func TestAnnealStateStops(t *testing.T) {
	zero := 0.0
	for want, opt := range map[montecarlo.StopReason]optimize.StateOptions{
		montecarlo.StopBudget:  {MaxEvals: 777},
		optimize.StopTarget:    {Target: &zero, Restarts: 5, Workers: 3},
		optimize.StopStalled:   {Patience: 50},
		optimize.StopFinalTemp: {InitialTemp: 1, FinalTemp: 0.1, StepsPerTemp: 10, Schedule: optimize.GeometricCooling{Factor: 0.5}},
	} {
		res, err := optimize.AnnealState(t.Context(), rung{energy: bumpyLadder}.clone, opt)
		require.NoError(t, err)
		assert.Equal(t, want, res.Stop)
		assert.Less(t, res.Evals, int64(100_000))
		if want == optimize.StopFinalTemp {
			assert.EqualValues(t, 40, res.Evals, "at 1, 0.5, 0.25 and 0.125")
		}
	}
}

func TestAnnealStateOnAwkwardEnergies(t *testing.T) {
	beyond := func(v float64) func(*rng.Rand) *rung {
		return rung{energy: func(at int) float64 {
			if at > 5 {
				return v
			}
			return -float64(at)
		}}.clone
	}
	opt := optimize.StateOptions{MaxEvals: 2000}
	for _, v := range []float64{math.Inf(1), math.NaN()} {
		res, err := optimize.AnnealState(t.Context(), beyond(v), opt)
		require.NoError(t, err)
		assert.Equal(t, 5, res.X.at)
		assert.Positive(t, res.Infeasible)
		assert.Equal(t, math.IsNaN(v), res.Warnings.Has(montecarlo.WarnNotFinite))
	}
	_, err := optimize.AnnealState(t.Context(), beyond(math.Inf(-1)), opt)
	require.ErrorIs(t, err, montecarlo.ErrNotFinite)

	res, err := optimize.AnnealState(t.Context(), rung{energy: func(int) float64 { return math.Inf(1) }}.clone, opt)
	require.ErrorIs(t, err, montecarlo.ErrNotFinite)
	assert.True(t, math.IsNaN(res.F))

	res, err = optimize.AnnealState(t.Context(), rung{energy: func(int) float64 { return 7 }}.clone, opt)
	require.NoError(t, err)
	assert.True(t, res.Warnings.Has(montecarlo.WarnNoVariation))
}

func refusesWith(t *testing.T, want string, err error) {
	t.Helper()
	assert.ErrorIs(t, err, montecarlo.ErrInvalid, want)
	assert.ErrorContains(t, err, want)
}

func TestAnnealStateRefusesBadInput(t *testing.T) {
	for want, opt := range map[string]optimize.StateOptions{
		"MaxEvals":     {MaxEvals: -1},
		"InitialTemp":  {InitialTemp: math.NaN()},
		"FinalTemp":    {InitialTemp: 1, FinalTemp: 2},
		"StepsPerTemp": {StepsPerTemp: -1},
		"Reheats":      {Reheats: -1},
		"Restarts":     {Restarts: math.MaxInt},
		"Schedule":     {Schedule: optimize.ScheduleFunc(func(optimize.Stage) float64 { return -1 })},
	} {
		_, err := optimize.AnnealState(t.Context(), rung{energy: bumpyLadder}.clone, opt)
		refusesWith(t, want, err)
	}
	shared := &rung{energy: bumpyLadder}
	for want, newState := range map[string]func(*rng.Rand) *rung{
		"newState is nil":  nil,
		"returned is nil":  func(*rng.Rand) *rung { return nil },
		"same state twice": func(*rng.Rand) *rung { return shared },
	} {
		_, err := optimize.AnnealState(t.Context(), newState, optimize.StateOptions{})
		refusesWith(t, want, err)
	}
}

func TestAnnealStateReturnsTheBestItSaw(t *testing.T) {
	stattest.Property(t, func(t *rapid.T) {
		opt := optimize.StateOptions{
			MaxEvals: rapid.Int64Range(1, 3000).Draw(t, "budget"), Seed: rapid.Uint64().Draw(t, "seed"),
			Reheats: rapid.IntRange(0, 5).Draw(t, "reheats"), Restarts: rapid.IntRange(0, 5).Draw(t, "restarts"),
			StepsPerTemp: rapid.IntRange(0, 50).Draw(t, "steps"),
		}
		seen := bumpyLadder(0)
		res, err := optimize.AnnealState(context.Background(), func(*rng.Rand) *rung {
			s := &rung{energy: bumpyLadder}
			s.onAccept = func() { seen = min(seen, bumpyLadder(s.next)) }
			return s
		}, opt)
		require.NoError(t, err)
		require.Equal(t, seen, res.F)
		require.Equal(t, seen, res.X.Energy())
		require.LessOrEqual(t, res.Evals, opt.MaxEvals)

		opt.Trace, opt.Workers = true, 3
		traced, err := optimize.AnnealState(context.Background(), rung{energy: bumpyLadder}.clone, opt)
		require.NoError(t, err)
		require.Equal(t, res.X.at, traced.X.at)
		require.Equal(t, res.Evals, traced.Trace[len(traced.Trace)-1].Evals)
	})
}

// A board has one queen in each row and column. Its energy is the number of
// pairs that share a diagonal, and a move swaps the columns of two rows.
type board struct {
	column []int
	i, j   int
}

func (b *board) attacksOn(i int) (n float64) {
	for j, c := range b.column {
		if d := c - b.column[i]; j != i && (d == j-i || d == i-j) {
			n++
		}
	}
	return n
}

func (b *board) Energy() (pairs float64) {
	for i := range b.column {
		pairs += b.attacksOn(i) / 2
	}
	return pairs
}

func (b *board) Propose(r *rng.Rand) (delta, logRatio float64) {
	b.i, b.j = r.IntN(len(b.column)), r.IntN(len(b.column))
	before := b.attacksOn(b.i) + b.attacksOn(b.j)
	b.Accept()
	defer b.Accept() // a swap is its own inverse
	return b.attacksOn(b.i) + b.attacksOn(b.j) - before, 0
}

func (b *board) Accept()             { b.column[b.i], b.column[b.j] = b.column[b.j], b.column[b.i] }
func (b *board) CopyFrom(src *board) { copy(b.column, src.column) }

func ExampleAnnealState() {
	solved := 0.0
	res, err := optimize.AnnealState(context.Background(),
		func(r *rng.Rand) *board { return &board{column: r.Perm(20)} },
		optimize.StateOptions{MaxEvals: 100_000, Target: &solved})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(res.X.column), "queens,", res.F, "attacks:", res.Stop)
	// Output: 20 queens, 0 attacks: target reached
}

// spinRing is an Ising ring, whose moves cost next to nothing.
type spinRing struct {
	spins  []float64
	picked int
}

func (s *spinRing) Energy() (e float64) {
	for i, v := range s.spins {
		e -= v * s.spins[(i+1)&(len(s.spins)-1)]
	}
	return e
}

func (s *spinRing) Propose(r *rng.Rand) (delta, logRatio float64) {
	mask := len(s.spins) - 1
	s.picked = r.Int() & mask
	return 2 * s.spins[s.picked] * (s.spins[(s.picked+1)&mask] + s.spins[(s.picked-1)&mask]), 0
}

func (s *spinRing) Accept()                { s.spins[s.picked] *= -1 }
func (s *spinRing) CopyFrom(src *spinRing) { copy(s.spins, src.spins) }

func BenchmarkAnnealStateStep(b *testing.B) {
	b.ReportAllocs()
	_, err := optimize.AnnealState(b.Context(), func(*rng.Rand) *spinRing { return &spinRing{spins: slices.Repeat([]float64{1, -1}, 512)} },
		optimize.StateOptions{MaxEvals: int64(b.N)})
	require.NoError(b, err)
}
