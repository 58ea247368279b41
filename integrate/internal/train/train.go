// Package train is what a method sees of an integrand while it designs its rule.
//
// Nothing that training sees is part of the final estimate, which therefore stays
// unbiased. Training must be deterministic, and bounded whatever the budget: a
// checkpoint holds only the values so far, from which a resumed run trains again.
package train

import (
	"errors"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/internal/transport"
)

// ErrBreakdown is the error of [Evaluator.Try].
var ErrBreakdown = errors.New("the integrand is not finite")

// An Evaluator is the integrand on the unit cube. Its values include the Jacobian
// of the box's axes, in units of the box's volume, and are finite.
type Evaluator interface {
	// Probe evaluates one set of r's points, randomised afresh.
	Probe(r *rule.Rule) (Probe, error)
	// Evaluate returns a row of values for each of the points that lie one after
	// another in u. The rows stay valid, and must not be written to. A value that
	// is not finite is an error, unless its point is [rule.OnFace]: then it is 0.
	Evaluate(u []float64) ([]float64, error)
	// Try is Evaluate for points so near to a singularity that the integrand's own
	// arithmetic may fail. If a value is not finite, it gives 0 in its place with
	// ErrBreakdown, and training may go on.
	Try(u []float64) ([]float64, error)
	// Spacing returns the least distance at which the integrand can tell points
	// apart, in an interval of an axis.
	Spacing(axis int, lower, upper float64) float64
	// Seed returns a seed that nothing else in the run has.
	Seed() uint64
	// Used returns the number of points evaluated so far.
	Used() int64
}

// A Trainer is an integrand, with the budget that a rule is to be designed for.
type Trainer struct {
	Evaluator
	Dim, Width int   // coordinates of a point, and values at it
	Budget     int64 // for training and the final sets together
	Tolerance  bool  // the run stops on a tolerance
	Controls   int   // the last so many values are control variates
	// Tempered, unless nil, is a mixture that has been fitted to the integrand already.
	Tempered *transport.Trainer
}

// These bound a probe, and so the memory of training and its checkpoints.
const (
	maxPoints      = 1 << 14
	maxCoordinates = 1 << 22
	maxValues      = 1 << 18
)

// Left returns the part of the budget that is unspent.
func (t *Trainer) Left() int64 { return t.Budget - t.Used() }

// Share returns an even size for a probe: one part in the given number of the
// budget, as far as memory allows.
func (t *Trainer) Share(parts int64) int64 {
	return min(t.Budget/parts, int64(min(maxPoints, maxCoordinates/t.Dim, maxValues/t.Width))) &^ 1
}

// Sets returns how many sets a method that usually takes so many should take.
// Stopping on a tolerance favours errors that look small by chance, which more
// sets make rarer, and each control uses up a degree of freedom.
func (t *Trainer) Sets(usual int64) int64 {
	if t.Tolerance {
		usual *= 2
	}
	return usual + 3*int64(t.Controls)
}
