package optimize

import (
	"encoding"
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/rng"
)

// A Solver is a method of your own. It proposes points and is told their values;
// the search keeps the box, the budget, the best point, the workers and the
// constraints. Its methods are called from one goroutine at a time.
//
// To take a Checkpoint, it must also be an [encoding.BinaryMarshaler] and an
// [encoding.BinaryUnmarshaler], and take all its randomness from r.
type Solver interface {
	// Ask returns points to evaluate, which workers may share, or none to end the
	// search. They are not changed or kept, but are evaluated as moved into the
	// box, and rounded where a coordinate is an integer.
	Ask(r *rng.Rand) [][]float64
	// Tell gives their values, of which lower is always better: those of
	// [Maximize] are negated. An infeasible point has +Inf. One that breaks a
	// constraint has a value above 1e200 that grows with the violation.
	Tell(values []float64)
}

// Custom makes a [Method] of a [Solver]. Unless there are constraints it has no
// final check, so set [Options.Polish] if you want one.
type Custom struct {
	// New returns a solver for one search of the box. The start has been or will be
	// evaluated first, and is nil if there is none.
	New func(box montecarlo.Box, start []float64) Solver
}

func (Custom) literal() bool { return true }

func (m Custom) newSolver(s *search.Search) (search.Solver, error) {
	if m.New == nil {
		return nil, field.Bad("Custom.New", "nil", "a function that makes a Solver")
	}
	var start []float64
	if s.Start != nil {
		start = s.Expand(make([]float64, len(s.Template)), s.Start)
	}
	c := &customSolver{s: s, solver: m.New(s.Box(), start)}
	if check.IsNil(c.solver) {
		return nil, field.Bad("what Custom.New returned", "nil", "a Solver")
	}
	c.stored, _ = c.solver.(storedSolver)
	return c, nil
}

type storedSolver interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

type customSolver struct {
	s      *search.Search
	solver Solver
	stored storedSolver // nil if it cannot be saved
	points [][]float64
	values []float64
}

func (c *customSolver) Step() {
	s := c.s
	asked := c.solver.Ask(&s.Rand)
	n := len(asked)
	if n == 0 {
		s.End(StopSolver)
		return
	}
	if n > len(c.points) {
		c.points, c.values = search.NewPoints(n, s.Dim), make([]float64, n)
	}
	for i, x := range asked {
		if len(x) != len(s.Template) || slices.ContainsFunc(x, math.IsNaN) {
			s.Fail(field.Bad("a point that the Solver asked for", showPoint(x, 7), fmt.Sprint(len(s.Template), " numbers")))
			return
		}
		s.Reduce(c.points[i], x)
	}
	if s.EvalAll(c.values[:n], c.points[:n]); !s.Over() {
		c.solver.Tell(c.values[:n:n])
	}
}

func (c *customSolver) Code(codec *checkpoint.Codec) { codec.Binary(c.stored) }
