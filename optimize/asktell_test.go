package optimize_test

import (
	"context"
	"encoding/binary"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/jobtest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/optimize"
	"github.com/montecarlo/montecarlo/rng"
)

// A shaker tries a few points around the best that it has been told of.
type shaker struct {
	state  [4]float64 // the best point of two coordinates, its value, and a width
	points [][]float64
}

func newShaker(montecarlo.Box, []float64) optimize.Solver {
	return &shaker{state: [4]float64{0, 0, plusInf, 1}, points: [][]float64{{0, 0}, {0, 0}, {0, 0}}}
}

func (s *shaker) Ask(r *rng.Rand) [][]float64 {
	for _, x := range s.points {
		x[0], x[1] = s.state[0]+s.state[3]*r.NormFloat64(), s.state[1]+s.state[3]*r.NormFloat64()
	}
	return s.points
}

func (s *shaker) Tell(values []float64) {
	if k := floats.MinIdx(values); values[k] < s.state[2] {
		s.state = [4]float64{s.points[k][0], s.points[k][1], values[k], 2 * s.state[3]}
	}
	s.state[3] *= 0.8
}

func (s *shaker) MarshalBinary() ([]byte, error) {
	return binary.Append(nil, binary.LittleEndian, s.state)
}

func (s *shaker) UnmarshalBinary(data []byte) error {
	_, err := binary.Decode(data, binary.LittleEndian, &s.state)
	return err
}

// A list asks for each of its points in turn.
type list [][]float64

func (l *list) Ask(*rng.Rand) [][]float64 { return (*l)[:min(len(*l), 1)] }
func (l *list) Tell([]float64)            { *l = (*l)[1:] }

func listed(points ...[]float64) optimize.Custom {
	return optimize.Custom{New: func(montecarlo.Box, []float64) optimize.Solver { return (*list)(&points) }}
}

func TestCustomMethod(t *testing.T) {
	box := montecarlo.Box{Lower: []float64{0, 3}, Upper: []float64{5, 3}}
	r := mustMinimize(t, testfunc.Booth, box, optimize.Options{Method: listed([]float64{99, 3}, []float64{1.5, 7})})
	assert.Equal(t, optimize.Result{X: []float64{1.5, 3}, F: 1.25, Evals: 2, Stop: optimize.StopSolver}, r)
	r = mustMinimize(t, testfunc.Booth, box, optimize.Options{Method: listed([]float64{4, 3}), Polish: true})
	assert.InDelta(t, 1, r.X[0], 1e-9)

	for want, opt := range map[string]optimize.Options{
		"Custom.New is nil": {Method: optimize.Custom{}},
		"returned is nil":   {Method: optimize.Custom{New: func(montecarlo.Box, []float64) optimize.Solver { return nil }}},
		"want 2 numbers":    {Method: listed([]float64{1})},
		"[NaN 3]":           {Method: listed([]float64{math.NaN(), 3})},
		"MarshalBinary":     {Method: listed(), Checkpoint: montecarlo.Checkpoint{Path: filepath.Join(t.TempDir(), "search")}},
	} {
		_, err := optimize.Minimize(t.Context(), testfunc.Booth, box, opt)
		refusesWith(t, want, err)
	}
}

func mustSearch(t *testing.T, box montecarlo.Box, opt optimize.SearchOptions) *optimize.Search {
	t.Helper()
	s, err := optimize.NewSearch(box, opt)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, s.Close()) })
	return s
}

// tellOne asks for a few trials, and tells a random one of those that are open.
func tellOne(t *testing.T, s *optimize.Search, r *rng.Rand, tell func(optimize.Trial) error) {
	s.Ask(1 + r.IntN(3))
	open := s.Pending()
	if err := tell(open[r.IntN(len(open))]); err != nil {
		t.Fatal(err)
	}
}

func TestSearchGivesMinimizesResultInAnyOrder(t *testing.T) {
	box := montecarlo.Cube(3, -2, 3)
	f := func(x []float64) float64 { return -testfunc.Rosenbrock(x) + 0*math.Sqrt(x[0]+1) }
	forEveryMethod(t, func(t *testing.T, method optimize.Method) {
		opt := optimize.Options{Method: method, MaxEvals: 500, Trace: true, Integer: []bool{false, true, false}}
		want, err := optimize.Maximize(t.Context(), f, box, opt)
		require.NoError(t, err)
		s, r := mustSearch(t, box, optimize.SearchOptions{Options: opt, Maximize: true}), rng.New(1)
		for !s.Done() {
			tellOne(t, s, r, func(trial optimize.Trial) error {
				if trial.X[0] < -1 {
					return s.Fail(trial)
				}
				return s.Tell(trial, f(trial.X))
			})
		}
		got, err := s.Result()
		require.NoError(t, err)
		assert.Equal(t, want, got)
		assert.Empty(t, s.Ask(1))
	})
}

func TestSearchPassesBetweenProcesses(t *testing.T) {
	p := testfunc.ConstrainedObjectives()[1]
	opt := optimize.SearchOptions{Options: constrainedOptions(p), ToldInequalities: 2}
	opt.MaxEvals = 700
	want := mustMinimize(t, p.F, p.Box, opt.Options)
	opt.Inequalities, opt.Checkpoint.Path = p.Inequalities[:6], filepath.Join(t.TempDir(), "search")
	r, told := rng.New(1), int64(0)
	var open []optimize.Trial
	for done := false; !done; {
		s := mustSearch(t, p.Box, opt)
		require.Equal(t, open, s.Pending())
		_, err := optimize.NewSearch(p.Box, opt)
		require.ErrorIs(t, err, montecarlo.ErrInUse)
		for i := 0; i < 61 && !s.Done(); i++ {
			tellOne(t, s, r, func(trial optimize.Trial) error {
				told++
				return s.Tell(trial, p.F(trial.X), p.Inequalities[6](trial.X), p.Inequalities[7](trial.X))
			})
		}
		open, done = s.Pending(), s.Done()
		require.NoError(t, s.Close())
	}
	got, err := mustSearch(t, p.Box, opt).Result()
	require.NoError(t, err)
	assert.Equal(t, want, got)
	assert.Equal(t, want.Evals, told, "no value was lost")
}

func TestSearchRefusesWhatItDidNotAskFor(t *testing.T) {
	box := montecarlo.Cube(2, 0, 1)
	s := mustSearch(t, box, optimize.SearchOptions{})
	trials := s.Ask(2)
	require.NoError(t, s.Tell(trials[1], 1))
	refusesWith(t, "not open", s.Tell(trials[1], 2))
	refusesWith(t, "not open", s.Tell(optimize.Trial{ID: 99}, 2))
	refusesWith(t, "every digit", s.Tell(optimize.Trial{ID: trials[0].ID, X: trials[1].X}, 2))
	refusesWith(t, "want 0", s.Tell(trials[0], 2, 0))
	require.ErrorIs(t, s.Tell(trials[0], -plusInf), montecarlo.ErrNotFinite)
	assert.True(t, s.Done())
	assert.Equal(t, trials[0], jobtest.Encodes(t, trials[0]))

	_, err := optimize.NewSearch(box, optimize.SearchOptions{ToldEqualities: -1})
	refusesWith(t, "ToldEqualities", err)
	_, err = optimize.NewSearch(montecarlo.Box{}, optimize.SearchOptions{})
	refusesWith(t, "no dimensions", err)

	var zero optimize.Search
	assert.True(t, zero.Done() && zero.Ask(1) == nil && zero.Close() == nil)
	_, err = zero.Result()
	refusesWith(t, "NewSearch", err)
}

func TestSearchEndsOnAPanicOrAFailedSave(t *testing.T) {
	box := montecarlo.Cube(2, 0, 1)
	s := mustSearch(t, box, optimize.SearchOptions{Options: optimize.Options{Callback: func([]float64, float64) bool { panic("boom") }}})
	assert.PanicsWithValue(t, "boom", func() { _ = s.Tell(s.Ask(1)[0], 1) })
	assert.True(t, s.Done())

	dir := filepath.Join(t.TempDir(), "gone")
	require.NoError(t, os.Mkdir(dir, 0o700))
	s = mustSearch(t, box, optimize.SearchOptions{Options: optimize.Options{Checkpoint: montecarlo.Checkpoint{Path: filepath.Join(dir, "search")}}})
	require.NoError(t, s.Tell(s.Ask(1)[0], 1))
	require.NoError(t, os.RemoveAll(dir))
	require.ErrorIs(t, s.Close(), os.ErrNotExist)
	r, _ := s.Result()
	assert.Equal(t, 1.0, r.F)
}

func TestSearchIsSafeForConcurrentUse(t *testing.T) {
	box, opt := montecarlo.Cube(2, -10, 10), optimize.Options{Method: optimize.DifferentialEvolution{}, MaxEvals: 1000}
	s := mustSearch(t, box, optimize.SearchOptions{Options: opt})
	var workers sync.WaitGroup
	for range 4 {
		workers.Add(1)
		go func() {
			defer workers.Done()
			for ; !s.Done(); runtime.Gosched() {
				for _, trial := range s.Ask(3) {
					assert.NoError(t, s.Tell(trial, testfunc.Booth(trial.X)))
				}
			}
		}()
	}
	workers.Wait()
	got, err := s.Result()
	require.NoError(t, err)
	assert.Equal(t, mustMinimize(t, testfunc.Booth, box, opt), got)
}

// The function could as well be a job on a cluster, or an experiment.
func ExampleSearch() {
	s, err := optimize.NewSearch(montecarlo.Cube(2, -5, 5), optimize.SearchOptions{Options: optimize.Options{MaxEvals: 200}})
	if err != nil {
		log.Fatal(err)
	}
	for !s.Done() {
		for _, trial := range s.Ask(8) {
			x, y := trial.X[0], trial.X[1]
			if err := s.Tell(trial, (x-1)*(x-1)+(x+y)*(x+y)); err != nil {
				log.Fatal(err)
			}
		}
	}
	r, err := s.Result()
	fmt.Printf("%.3f %v %v\n", r.X, err, s.Close())
	// Output: [1.000 -1.000] <nil> <nil>
}

// compass steps each way along each axis, and halves its step when none is better.
type compass struct {
	x       []float64
	y, step float64
	points  [][]float64
}

func (c *compass) Ask(*rng.Rand) [][]float64 {
	c.points = nil
	for i := 0; i < 2*len(c.x) && c.step > 1e-6; i++ {
		c.points = append(c.points, slices.Clone(c.x))
		c.points[i][i/2] += c.step * float64(i%2*2-1)
	}
	return c.points
}

func (c *compass) Tell(values []float64) {
	if best := slices.Min(values); best < c.y {
		c.x, c.y = c.points[slices.Index(values, best)], best
	} else {
		c.step /= 2
	}
}

func ExampleCustom() {
	method := optimize.Custom{New: func(_ montecarlo.Box, start []float64) optimize.Solver {
		return &compass{x: start, y: math.Inf(1), step: 1}
	}}
	f := func(x []float64) float64 { return math.Abs(x[0]-0.3) + math.Abs(x[1]+2) }
	r, err := optimize.Minimize(context.Background(), f, montecarlo.Cube(2, -5, 5), optimize.Options{Method: method, Start: []float64{0, 0}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f: %s\n", r.X, r.Stop)
	// Output: [0.300 -2.000]: the solver has finished
}

func TestAZeroSearchRefusesAFailure(t *testing.T) {
	assert.ErrorIs(t, new(optimize.Search).Fail(optimize.Trial{}), montecarlo.ErrInvalid)
}
