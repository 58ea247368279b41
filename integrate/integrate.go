package integrate

import (
	"context"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/domain"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/internal/check"
)

const pkg = check.Package("integrate")

// Options control a run. The zero value spends 2¹⁷ evaluations on [Auto].
type Options struct {
	// Method is the algorithm; nil means [Auto].
	Method Method
	// MaxEvals bounds the evaluations of the integrand, training included.
	// Zero means 2¹⁷, or 2²⁷ if there is a tolerance.
	MaxEvals int64
	// RelTol and AbsTol, if either is set, end the run once the standard error
	// of every component is at most AbsTol or RelTol times its magnitude.
	// A 95% interval reaches about twice as far.
	RelTol, AbsTol float64
	// MinEvals is how many evaluations a run makes before it may stop on a
	// tolerance; zero means 8,192. A rare event, or a region that is a smaller
	// share of the box than about 5/MinEvals, can go unseen until then.
	MinEvals int64
	// Seed decides the result, whatever the number of workers.
	Seed uint64
	// Workers is how many goroutines call the integrand: zero means one, and
	// [montecarlo.AllCores] as many as can run at once.
	Workers int
	// Progress, if not nil, is told of evaluations and the estimate so far.
	Progress func(montecarlo.Progress)
	// Checkpoint makes the run save its state, and resume from it.
	Checkpoint montecarlo.Checkpoint
}

// Limits on the size of a problem.
const (
	MaxDim        = 1 << 14 // dimensions of the box
	MaxComponents = 1 << 10 // values of an integrand at a point, controls included
)

const (
	defaultBudget          = 1 << 17
	defaultToleranceBudget = 1 << 27
)

// A Method is a way to place the points: [Auto], [HighOrder], [Transport],
// [Plain], [Stratified], [Miser], [Vegas], [QMC] or [Importance].
type Method interface {
	// resolve validates the method and fills in its defaults. It also returns
	// the least budget that the method can work with.
	resolve(dim int) (resolved Method, least int64, err error)
	// design returns the rule for the final estimate, and how many sets of its
	// points to take from the budget that t has left.
	design(t *trainer) (r rule.Rule, sets int64, err error)
}

// Run estimates the integral of f over a box, whose limits may be infinite.
// It never evaluates f on a face of the box or outside it.
//
// If the context ends or a checkpoint cannot be saved, Run returns the result
// so far with the error. If f gives NaN or an infinity, the error wraps
// [montecarlo.ErrNotFinite] and names the point.
func Run(ctx context.Context, f Integrand, box montecarlo.Box, opt Options) (Result, error) {
	return runJob(ctx, opt, func(opt Options) (*job, error) { return newBoxJob(f, box, opt) })
}

func newBoxJob(f Integrand, box montecarlo.Box, opt Options) (*job, error) {
	d, err := domain.New(box)
	if err != nil {
		return nil, pkg.Wrap(err)
	}
	return newJob(f, d, nil, opt)
}

// resolve validates the options and fills in their defaults. It also returns
// the least budget that the method can work with.
func (o Options) resolve(dim int) (_ Options, least int64, err error) {
	switch {
	case o.Method == nil:
		o.Method = Auto{}
	case check.IsNil(o.Method):
		return o, 0, pkg.Invalid("Method is a nil %T", o.Method)
	}
	if o.Method, least, err = o.Method.resolve(dim); err != nil {
		return o, 0, err
	}
	switch {
	case !check.Finite(o.RelTol) || o.RelTol < 0:
		return o, 0, pkg.Invalid("RelTol is %v, want a finite number, 0 or more", o.RelTol)
	case !check.Finite(o.AbsTol) || o.AbsTol < 0:
		return o, 0, pkg.Invalid("AbsTol is %v, want a finite number, 0 or more", o.AbsTol)
	case o.MinEvals < 0 || o.MaxEvals > 0 && o.MinEvals > o.MaxEvals:
		return o, 0, pkg.Invalid("MinEvals is %d, want 0 to MaxEvals", o.MinEvals)
	case o.MaxEvals == 0 && o.hasTolerance():
		o.MaxEvals = max(defaultToleranceBudget, o.MinEvals)
	case o.MaxEvals == 0:
		o.MaxEvals = max(defaultBudget, o.MinEvals)
	}
	if o.MaxEvals < least {
		return o, 0, pkg.Invalid("MaxEvals is %d, want at least %d for %T", o.MaxEvals, least, o.Method)
	}
	o.MaxEvals = min(o.MaxEvals, rule.MaxSize)
	return o, least, nil
}

func (o Options) hasTolerance() bool { return o.RelTol > 0 || o.AbsTol > 0 }

func zeroIfNaN(x float64) float64 { return train.ZeroIfNaN(x) }

func resized(s []float64, n int) []float64 { return train.Resized(s, n) }
