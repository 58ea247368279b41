package search

import (
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
)

// Methods see one number for each point, which orders points by the rules of Deb
// (2000): any that satisfies the constraints is better than any that does not, and
// those are ordered by their total violation. Theirs are the numbers from violated up.
const (
	violated = 0x1p700
	// A violation is clamped to these limits, and multiplied so as to be at least violated.
	leastViolation, greatestViolation = 0x1p-100, 0x1p200
)

type constraints struct {
	functions   []func(x []float64) float64 // the inequalities, then the equalities
	outputs     []float64                   // the rows of the last batch
	bestOutputs []float64
	sizes       []float64 // the largest finite magnitude of each output so far
}

func (s *Search) setConstraints() {
	if s.functions = slices.Concat(s.problem.Inequalities, s.problem.Equalities); s.Constrained() {
		s.bestOutputs, s.ceiling = make([]float64, 1+len(s.functions)), violated
		s.sizes = make([]float64, len(s.bestOutputs))
		s.Journal.width = len(s.bestOutputs)
		s.reserveOutputs(1)
	}
}

// Constrained reports whether there are constraints.
func (s *Search) Constrained() bool { return len(s.functions) > 0 }

// Constraints returns their numbers.
func (s *Search) Constraints() (inequalities, equalities int) {
	return len(s.problem.Inequalities), len(s.problem.Equalities)
}

func (s *Search) reserveOutputs(rows int) {
	if n := rows * len(s.bestOutputs); n > len(s.outputs) {
		s.outputs = make([]float64, n)
	}
}

// Outputs returns the objective, the inequalities and the equalities at point i
// of the last call of EvalAll. It is empty if there are no constraints.
func (s *Search) Outputs(i int) []float64 {
	n := len(s.bestOutputs)
	return s.outputs[i*n : (i+1)*n]
}

// Violation returns the amount by which constraint j is broken when it gives c.
func (s *Search) Violation(j int, c float64) float64 {
	if j < len(s.problem.Inequalities) {
		return max(c, 0)
	}
	return math.Abs(c)
}

func (s *Search) violations(outputs []float64) (total, largest float64, which int) {
	for j, c := range outputs[1:] {
		v := s.Violation(j, c)
		if total += v; v > largest {
			largest, which = v, j
		}
	}
	return total, largest, which
}

// Meets reports whether the outputs of a point satisfy the constraints.
func (s *Search) Meets(outputs []float64) bool { return s.Satisfies(s.rankValue(outputs)) }

func (s *Search) rankValue(outputs []float64) float64 {
	switch total, largest, _ := s.violations(outputs); {
	case !check.Finite(total):
		return total
	case largest > s.problem.ConstraintTol:
		return violated / leastViolation * min(max(total, leastViolation), greatestViolation)
	case outputs[0] < infinity:
		return min(outputs[0], violated/2)
	}
	return outputs[0]
}

// Outcome returns the user's value at the best point and its largest violation,
// or NaN if there is no point.
func (s *Search) Outcome() (f, violation float64) {
	if !s.Constrained() {
		return s.Value(), 0
	}
	if !s.Feasible() {
		return math.NaN(), math.NaN()
	}
	_, violation, _ = s.violations(s.bestOutputs)
	return s.sign * s.bestOutputs[0], violation
}

func (s *Search) noteSizes(outputs []float64) {
	for j, c := range outputs {
		if c = math.Abs(c); c > s.sizes[j] && c < infinity {
			s.sizes[j] = c
		}
	}
}

// notableViolation is the share of a constraint's size by which it is plainly
// broken, whatever the tolerance allows.
const notableViolation = 1e-4

// Breach says how the best point breaks the constraints, or is empty if it does not.
func (s *Search) Breach() string {
	if !s.Constrained() {
		return ""
	}
	if !s.Satisfied() {
		_, v, j := s.violations(s.bestOutputs)
		return fmt.Sprintf("no point satisfied the constraints; the nearest breaks %s by %.3g; see that they agree, or raise MaxEvals or ConstraintTol", s.constraintName(j), v)
	}
	for j, c := range s.bestOutputs[1:] {
		if v, size := s.Violation(j, c), s.sizes[1+j]; v > notableViolation*size {
			return fmt.Sprintf("the best point breaks %s by %.3g, which ConstraintTol allows, though its values are all within ±%.3g; divide it by its usual size, or lower ConstraintTol", s.constraintName(j), v, size)
		}
	}
	return ""
}

func (s *Search) constraintName(j int) string {
	if n := len(s.problem.Inequalities); j >= n {
		return fmt.Sprintf("equality %d", j-n)
	}
	return fmt.Sprintf("inequality %d", j)
}
