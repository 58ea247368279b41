package optimize

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// Options says how to search and when to stop. The zero value works.
type Options struct {
	// Method is the algorithm; nil means [Auto].
	Method Method
	// Start is a point of the box. It is evaluated first, and the search sets
	// out from it. It may be nil unless the box is unbounded.
	Start []float64
	// Integer marks the coordinates that take whole values only. It is empty,
	// or has one entry for each coordinate.
	Integer []bool

	// Inequalities must be 0 or less, and Equalities 0, to within ConstraintTol,
	// which is 1e-8 if left at zero. They are called wherever the function is,
	// and that is also called where they are broken. Every method ranks the points
	// that satisfy them first, and a local search follows their gradients.
	Inequalities, Equalities []func(x []float64) float64
	ConstraintTol            float64

	// Polish holds back up to a tenth of the budget, to end with a local search
	// from the best point. It is for [RandomSearch] and for [Anneal] with moves of
	// your own, which have no final check.
	Polish bool
	// NoFinalCheck leaves a method to itself, as for comparing it with others.
	// Otherwise a local search checks the best point towards the end of the
	// budget, or when the search stalls. It improves a point that is not a minimum,
	// and the result has a warning if it could not finish.
	NoFinalCheck bool

	// MaxEvals is the most calls of the function. Zero means 10,000 for each
	// coordinate that is not fixed, up to a million.
	MaxEvals int64
	// Target, if not nil, ends the search at the first value as good as *Target.
	Target *float64
	// Patience, if not zero, ends the search once that many evaluations in a
	// row have not improved on the best value.
	Patience int64
	// RelTol and AbsTol end the search once Patience evaluations in a row, by
	// default 1,000 for each free coordinate, have together improved the best
	// value F by no more than the larger of AbsTol and RelTol·|F|.
	// They do not bound the distance from the true optimum.
	RelTol, AbsTol float64
	// Callback, if not nil, is given each new best point and its value, on the
	// goroutine that started the search, and ends the search by returning true.
	// It must not modify or keep x. A resumed search may repeat its last calls.
	Callback func(x []float64, f float64) (stop bool)

	// Seed picks the random streams. Zero is a seed like any other.
	Seed uint64
	// Workers is the number of goroutines that may call the function at once,
	// or [montecarlo.AllCores]; zero means one. It has no effect on the result.
	// Annealing takes one step after another, and gains nothing from it.
	Workers int
	// Trace asks for the history of the search in [Result.Trace].
	Trace bool
	// Progress, if not nil, is told the evaluations made and the best value.
	Progress func(montecarlo.Progress)
	// Checkpoint saves the search to a file and resumes it from there.
	Checkpoint montecarlo.Checkpoint
}

const (
	defaultEvalsPerDim    = 10_000
	maxDefaultEvals       = 1_000_000
	defaultPatiencePerDim = 1000
	defaultConstraintTol  = 1e-8
	maxConstraints        = 10_000
)

func (o Options) checkConstraints() error {
	isNil := func(f func([]float64) float64) bool { return f == nil }
	if i := slices.IndexFunc(o.Inequalities, isNil); i >= 0 {
		return field.Bad(fmt.Sprintf("Inequalities[%d]", i), "nil", "a function")
	}
	if i := slices.IndexFunc(o.Equalities, isNil); i >= 0 {
		return field.Bad(fmt.Sprintf("Equalities[%d]", i), "nil", "a function")
	}
	return cmp.Or(field.NonNegative("ConstraintTol", o.ConstraintTol), field.Between("the number of constraints", o.constraints(), 0, maxConstraints))
}

func (o Options) constraints() int { return len(o.Inequalities) + len(o.Equalities) }

// rules returns the rules for stopping, with the defaults for so many free coordinates.
func (o Options) rules(dim int, maximize bool) search.Rules {
	n := int64(max(dim, 1))
	r := search.Rules{
		MaxEvals: cmp.Or(o.MaxEvals, min(defaultEvalsPerDim*n, maxDefaultEvals)), Target: o.Target,
		Patience: o.Patience, RelTol: o.RelTol, AbsTol: o.AbsTol, Maximize: maximize, Trace: o.Trace, Progress: o.Progress,
	}
	if r.Patience == 0 && r.HasTolerance() {
		r.Patience = defaultPatiencePerDim * n
	}
	return r
}
