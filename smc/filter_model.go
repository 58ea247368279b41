package smc

import (
	"cmp"
	"errors"
	"math"
	"reflect"

	"github.com/montecarlo/montecarlo/rng"
)

// A StateSpace is a model of a hidden state, of type S, that changes at random and is
// seen through noisy observations, of type Y.
//
// Its functions get all the particles at once, and must take their randomness from r.
// The argument t counts the observations, missing ones included, from 0.
type StateSpace[S, Y any] struct {
	// Initial sets each x[i] to a draw of the state one step before the first observation.
	Initial func(r *rng.Rand, x []S)
	// Transition moves each x[i] on, at random, to the time of observation t.
	Transition func(r *rng.Rand, t int, x []S)
	// LogLike sets dst[i] to the log density of y given the state x[i]. It may be -Inf.
	LogLike func(dst []float64, t int, x []S, y Y)

	// Propose, if not nil, takes the place of Transition and LogLike, and makes the
	// filter a guided one. It moves each x[i] to a draw from a density q that may depend
	// on y, and sets dst[i] to
	//
	//	log p(new | old) + log p(y | new) − log q(new | old, y).
	Propose func(r *rng.Rand, dst []float64, t int, x []S, y Y)

	// Copy sets *dst, which is the zero value or an earlier state, to a copy of *src. It
	// is needed only if S holds a slice, map, pointer or interface, which an assignment
	// would leave shared between particles.
	Copy func(dst, src *S)
}

// FilterOptions are the options of a [Filter].
type FilterOptions struct {
	// Particles is their number, up to 2²⁶. Zero means 1,000.
	Particles int
	// Resampling is the scheme. The zero value is Systematic.
	Resampling Resampling
	// ResampleBelow is the share of Particles below which the effective sample size must
	// fall for them to be resampled. Zero means 0.5, and 1 means whenever weights differ.
	ResampleBelow float64
}

// Resampling is a way to replace weighted particles by equally weighted copies.
// All are unbiased.
type Resampling int

const (
	// Systematic picks at evenly spaced points along the weights. It is the fastest, and
	// usually adds the least noise.
	Systematic Resampling = iota
	// Stratified picks at one random point in each of equal parts of the weights. Whatever
	// the particles' order, it adds no more noise than independent picks do.
	Stratified
	// Residual keeps the whole part of each particle's expected number of copies, and
	// picks the rest independently.
	Residual
)

func (opt *FilterOptions) resolve() error {
	const mostParticles = 1 << 26 // 3.5 GB with states of one number
	switch {
	case opt.Particles < 0 || opt.Particles > mostParticles:
		return pkg.Invalid("Particles is %d, want 0 to %d", opt.Particles, mostParticles)
	case opt.Resampling < Systematic || opt.Resampling > Residual:
		return pkg.Invalid("Resampling is %d, want Systematic, Stratified or Residual", opt.Resampling)
	case opt.ResampleBelow < 0 || opt.ResampleBelow > 1 || math.IsNaN(opt.ResampleBelow):
		return pkg.Invalid("ResampleBelow is %v, want a share from 0 to 1", opt.ResampleBelow)
	}
	opt.Particles, opt.ResampleBelow = cmp.Or(opt.Particles, 1000), cmp.Or(opt.ResampleBelow, 0.5)
	return nil
}

func (m StateSpace[S, Y]) check() error {
	switch state := reflect.TypeFor[S](); {
	case m.Initial == nil:
		return pkg.Invalid("the StateSpace has no Initial")
	case m.Propose == nil && (m.Transition == nil || m.LogLike == nil):
		return pkg.Invalid("the StateSpace needs both Transition and LogLike, or else Propose")
	case m.Copy == nil && holdsReferences(state):
		return pkg.Invalid("the StateSpace needs Copy, because particles of type %v would share memory after resampling", state)
	}
	return nil
}

// holdsReferences reports whether a value and its copy can change each other.
func holdsReferences(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Slice, reflect.Map, reflect.Pointer, reflect.Interface:
		return true
	case reflect.Array:
		return holdsReferences(t.Elem())
	case reflect.Struct:
		for i := range t.NumField() {
			if holdsReferences(t.Field(i).Type) {
				return true
			}
		}
	}
	return false
}

// LogLikelihood runs a new filter over the observations, and returns the logarithm of
// an unbiased estimate of their likelihood. If no particle can explain one of them the
// estimate is zero, so it returns -Inf and no error. With an error it returns NaN.
//
// Called from an mcmc.NoisyFunc with that function's generator, it gives particle
// marginal Metropolis–Hastings (Andrieu, Doucet and Holenstein 2010).
func (m StateSpace[S, Y]) LogLikelihood(r *rng.Rand, observations []Y, opt FilterOptions) (float64, error) {
	f, err := NewFilter(m, r, opt)
	if err != nil {
		return math.NaN(), err
	}
	for _, y := range observations {
		if err := f.Step(y); errors.Is(err, ErrZeroLikelihood) {
			break
		} else if err != nil {
			return math.NaN(), err
		}
	}
	return f.LogLikelihood(), nil
}
