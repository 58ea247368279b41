package search

import (
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

// CodeRecord names what the search has found, in a form that depends on no
// method and on no choice of coordinates.
func (s *Search) CodeRecord(c *checkpoint.Codec) {
	s.codeNumbers(c)
	CodeRows(c, s.Point, s.bestOutputs, s.sizes)
	c.Float(&s.unlocated)
	s.History.code(c)
	checkpoint.Slice(c, (*[]montecarlo.Warning)(&s.Warnings), func(w *montecarlo.Warning) {
		c.Text((*string)(&w.Kind))
		c.Text(&w.Detail)
	})
	c.Check(s.Evals >= 0 && s.Evals <= s.Rules.MaxEvals, "the evaluations exceed the budget")
	c.Check(s.Best == infinity || s.Best > -infinity && s.box.Contains(s.Point), "the best point is not one of the box")
}

// Code names the state of a search that is between two steps.
func (s *Search) Code(c *checkpoint.Codec) {
	s.CodeRecord(c)
	c.Binary(&s.Rand)
	c.Floats(s.BestX)
	if s.grid != nil {
		s.grid.code(c)
	}
	if checkpoint.Slice(c, &s.Start, c.Float); len(s.Start) == 0 {
		s.Start = nil
	}
	c.Text((*string)(&s.Stop))
	c.Check(s.Evals < s.Limit || s.Stop != "", "the evaluations exceed the budget")
	c.Check(!s.Feasible() || s.Contains(s.BestX), "the best point is not one of the box")
	c.Check(s.Start == nil || len(s.Start) == s.Dim && s.Contains(s.Start), "the start is not a point of the box")
}

// CodeVersion1 loads what layout 1 held of a search, whose space must not be scaled.
func (s *Search) CodeVersion1(c *checkpoint.Codec) {
	c.Binary(&s.Rand)
	s.codeNumbers(c)
	c.Floats(s.BestX)
	c.Text((*string)(&s.Stop))
	s.History.code(c)
	c.Check(s.Evals >= 0 && (s.Evals < s.Limit || s.Stop != "" && s.Evals <= s.Rules.MaxEvals), "the evaluations exceed the budget")
	c.Check(s.Best == infinity || s.Best > -infinity && s.Contains(s.BestX), "the best point is not one of the box")
	s.Expand(s.Point, s.BestX)
}

// CountUnlocated counts an evaluation whose point is not known.
func (s *Search) CountUnlocated(y float64) {
	s.Ordinary(y)
	if y < s.Best && y > -infinity {
		s.unlocated = min(s.unlocated, y)
	} else {
		s.Admit(y)
	}
	s.ApplyRules()
}

// WarnIfUnlocated warns if a value from CountUnlocated is still the best.
func (s *Search) WarnIfUnlocated() {
	if s.unlocated < s.Best {
		s.Warn(montecarlo.WarnNotConverged, "the checkpoint, from an earlier release, holds the better value %v but not its point", s.sign*s.unlocated)
	}
}

// TakeRecord replaces the record and the best point with those of another search
// of the same problem.
func (s *Search) TakeRecord(from *Search) {
	s.Record, s.unlocated = from.Record, from.unlocated
	s.Dropped = 0
	copy(s.Point, from.Point)
	copy(s.bestOutputs, from.bestOutputs)
	copy(s.sizes, from.sizes)
}

// StartFromRecord prepares for a new solver to go on from a record that was
// loaded or taken, with random numbers that the search has not used.
func (s *Search) StartFromRecord() {
	s.Rand.SeedStream(s.Seed, 1<<63+uint64(s.Evals))
	if s.Temperature = 0; s.Feasible() {
		s.Reduce(s.BestX, s.Point)
		s.Start = slices.Clone(s.BestX)
	}
	s.ApplyRules()
}

// CodeFloats names some numbers.
func CodeFloats(c *checkpoint.Codec, fields ...*float64) {
	for _, p := range fields {
		c.Float(p)
	}
}

// CodeCounts names some integers.
func CodeCounts(c *checkpoint.Codec, fields ...*int64) {
	for _, p := range fields {
		c.Int64(p)
	}
}

// CodeRows names the elements of some slices whose lengths are fixed.
func CodeRows(c *checkpoint.Codec, rows ...[]float64) {
	for _, row := range rows {
		c.Floats(row)
	}
}
