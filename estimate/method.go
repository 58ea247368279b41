package estimate

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/rng"
)

// A Method is a way to resample: [Auto], [Block], [Stationary] or [Smoothed].
type Method interface {
	// scheme checks the method for a sample of n elements, which are also given
	// as numbers if they are float64, and fills in its defaults.
	scheme(n int, numbers []float64) (scheme, error)
}

// A scheme is a Method made ready for one sample. It is free of the type of
// the elements, as an interface's methods must be.
type scheme struct {
	resolved Method
	// run, if not nil, gives the length of the next run of consecutive
	// elements, whose mean is meanRun. Otherwise elements are drawn singly.
	run     func(r *rng.Rand) int
	meanRun float64
	// perturb, if not nil, then changes a resample of numbers in place.
	perturb func(r *rng.Rand, x []float64)
}

// Auto is the default [Method]. It draws elements independently and with
// replacement, as in Efron, "Bootstrap methods: another look at the
// jackknife" (1979).
type Auto struct{}

func (a Auto) scheme(int, []float64) (scheme, error) { return scheme{resolved: a}, nil }

func newScheme[T any](m Method, data []T) (scheme, error) {
	if m == nil {
		m = Auto{}
	}
	if check.IsNil(m) {
		return scheme{}, pkg.Invalid("Method is a nil %T", m)
	}
	numbers, _ := any(data).([]float64)
	return m.scheme(len(data), numbers)
}

// units returns how many independent pieces make up a resample of n elements.
func (s scheme) units(n int) float64 { return float64(n) / math.Max(s.meanRun, 1) }

// newResampler returns a function, for one goroutine, that fills dst with a
// resample of data.
func newResampler[T any](s scheme, data []T) func(r *rng.Rand, dst []T) {
	if s.run != nil {
		return func(r *rng.Rand, dst []T) { copyRuns(r, dst, data, s.run) }
	}
	p := newPicker(len(data))
	return func(r *rng.Rand, dst []T) {
		pick(r, dst, data, p)
		if s.perturb != nil {
			s.perturb(r, any(dst).([]float64))
		}
	}
}
