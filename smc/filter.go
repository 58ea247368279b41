package smc

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/smc/internal/particle"
)

// ErrZeroLikelihood is wrapped by the error of a [Filter.Step] whose observation no
// particle can explain.
var ErrZeroLikelihood = errors.New("the likelihood is zero at every particle")

// collapsedESS is the effective sample size below which a filter warns. One such step
// leaves a mean uncertain by a third of the state's spread, and the likelihood by a third.
const collapsedESS = 10

// A Filter follows the hidden state of a [StateSpace] with weighted particles, one
// observation at a time (Gordon, Salmond and Smith 1993). It keeps no history, and
// allocates nothing after it is made. It is not safe for concurrent use.
type Filter[S, Y any] struct {
	model StateSpace[S, Y]
	opt   FilterOptions
	r     *rng.Rand

	// A step works in next and scratch, which become x and logWeights if it succeeds.
	x, next             []S
	logWeights, scratch []float64 // the exponentials of logWeights are the weights
	weights             []float64 // they sum to 1
	selected            []float64 // the weights that Quantile reorders
	ancestors           []int32

	steps         int
	ess           float64
	logLikelihood float64

	collapses, worstStep int
	worstESS             float64
}

// NewFilter returns a filter whose particles are drawn from the model's Initial.
// It keeps r, and takes all its randomness from it.
func NewFilter[S, Y any](model StateSpace[S, Y], r *rng.Rand, opt FilterOptions) (*Filter[S, Y], error) {
	if err := model.check(); err != nil {
		return nil, err
	}
	if err := opt.resolve(); err != nil {
		return nil, err
	}
	if r == nil {
		return nil, pkg.Invalid("the generator is nil")
	}
	n := opt.Particles
	numbers := make([]float64, 4*n)
	part := func(k int) []float64 { return numbers[k*n : (k+1)*n : (k+1)*n] }
	f := &Filter[S, Y]{
		model: model, opt: opt, r: r, x: make([]S, n), next: make([]S, n), ancestors: make([]int32, n),
		logWeights: part(0), scratch: part(1), weights: part(2), selected: part(3),
	}
	f.Reset()
	return f, nil
}

// Reset starts again before the first observation, with new particles and no warnings.
func (f *Filter[S, Y]) Reset() {
	f.steps, f.logLikelihood, f.collapses, f.worstESS = 0, 0, 0, math.Inf(1)
	f.model.Initial(f.r, f.x)
	clear(f.logWeights)
	f.normalize(0)
}

// Step takes in the next observation. It resamples the particles if their weights have
// become too uneven, moves them, and weights them by y.
//
// If no particle can explain y, the error wraps [ErrZeroLikelihood]. If the model gives
// NaN or +Inf, it wraps [montecarlo.ErrNotFinite]. The particles and their weights then
// stay as they were, so you can Skip the observation and go on, but LogLikelihood is
// -Inf or NaN from then on.
func (f *Filter[S, Y]) Step(y Y) error {
	resampled := f.ess < f.opt.ResampleBelow*float64(len(f.x))
	if resampled {
		f.resample()
	} else {
		f.duplicate()
	}
	if m := &f.model; m.Propose != nil {
		m.Propose(f.r, f.scratch, f.steps, f.next, y)
	} else {
		m.Transition(f.r, f.steps, f.next)
		m.LogLike(f.scratch, f.steps, f.next, y)
	}
	logPrior := 0.0 // the log weight that all particles share
	if resampled {
		logPrior = -simd.Log(float64(len(f.x)))
	} else {
		simd.Add(f.scratch, f.scratch, f.logWeights)
	}
	sums, _, most := simd.PowerSums(f.scratch, 1, 0)
	if squares := sums[1]; math.IsNaN(squares) || math.IsInf(most, 0) {
		return f.fail()
	}
	f.x, f.next, f.logWeights, f.scratch = f.next, f.x, f.scratch, f.logWeights
	f.logLikelihood += logPrior + f.normalize(most)
	if f.ess < collapsedESS {
		f.collapses++
	}
	if f.ess < f.worstESS {
		f.worstESS, f.worstStep = f.ess, f.steps
	}
	f.steps++
	return nil
}

// Skip moves the particles past an observation that is missing. It needs the model's
// Transition, even in a guided filter.
func (f *Filter[S, Y]) Skip() error {
	if f.model.Transition == nil {
		return pkg.Invalid("Skip needs the StateSpace's Transition")
	}
	f.model.Transition(f.r, f.steps, f.x)
	f.steps++
	return nil
}

// resample fills next with copies of the particles, in proportion to their weights.
func (f *Filter[S, Y]) resample() {
	switch f.opt.Resampling {
	case Systematic:
		particle.Systematic(f.r, f.ancestors, f.weights)
	case Stratified:
		particle.Stratified(f.r, f.ancestors, f.weights, f.scratch)
	case Residual:
		particle.Residual(f.r, f.ancestors, f.weights, f.scratch)
	}
	x, next := f.x, f.next[:len(f.ancestors)]
	if f.model.Copy != nil {
		for i, a := range f.ancestors {
			f.model.Copy(&next[i], &x[a])
		}
		return
	}
	for i, a := range f.ancestors {
		next[i] = x[a]
	}
}

// duplicate fills next with one copy of each particle.
func (f *Filter[S, Y]) duplicate() {
	if f.model.Copy == nil {
		copy(f.next, f.x)
		return
	}
	for i := range f.x {
		f.model.Copy(&f.next[i], &f.x[i])
	}
}

// normalize makes the weights sum to 1, given the largest of logWeights, and returns
// the logarithm of what they summed to.
func (f *Filter[S, Y]) normalize(most float64) float64 {
	simd.ScaleShift(f.logWeights, f.logWeights, 1, -most)
	simd.FillExp(f.weights, f.logWeights)
	total := simd.Sum(f.weights)
	f.ess = total * total / simd.Dot(f.weights, f.weights)
	logTotal := simd.Log(total)
	simd.ScaleShift(f.weights, f.weights, 1/total, 0)
	simd.ScaleShift(f.logWeights, f.logWeights, 1, -logTotal)
	return most + logTotal
}

// fail reports a step whose log weights, in scratch, cannot be normalized.
func (f *Filter[S, Y]) fail() error {
	i := slices.IndexFunc(f.scratch, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 1) })
	if i < 0 {
		f.logLikelihood += math.Inf(-1)
		return pkg.Wrap(fmt.Errorf("observation %d: %w", f.steps, ErrZeroLikelihood))
	}
	f.logLikelihood = math.NaN()
	return pkg.NotFinite("observation %d gives the log weight %v to the state %v", f.steps, f.scratch[i], f.next[i])
}

// Steps returns the number of observations that were taken in or skipped.
func (f *Filter[S, Y]) Steps() int { return f.steps }

// LogLikelihood returns the logarithm of an unbiased estimate of the density of all the
// observations so far. The logarithm itself is too low, by about half its variance.
func (f *Filter[S, Y]) LogLikelihood() float64 { return f.logLikelihood }

// ESS returns the effective sample size of the weights, from 1 to Particles.
func (f *Filter[S, Y]) ESS() float64 { return f.ess }

// Particles returns the states and their weights, which sum to 1. The slices are the
// filter's own: do not modify them, or keep them past the next step.
func (f *Filter[S, Y]) Particles() (states []S, weights []float64) { return f.x, f.weights }

// values sets scratch to g of each particle, or to 0 for one without weight, whose state
// may be anything.
func (f *Filter[S, Y]) values(g func(S) float64) []float64 {
	values, x := f.scratch[:len(f.weights)], f.x[:len(f.weights)]
	for i, w := range f.weights {
		if w > 0 {
			values[i] = g(x[i])
		} else {
			values[i] = 0
		}
	}
	return values
}

// Mean returns the mean of g of the state, given the observations so far.
func (f *Filter[S, Y]) Mean(g func(S) float64) (mean float64) {
	// This is short enough for the compiler to inline, and g with it.
	x := f.x
	for i, w := range f.weights {
		if w > 0 {
			mean += float64(w * g(x[i]))
		}
	}
	return mean
}

// StdDev returns the standard deviation of g of the state, given the observations so far.
func (f *Filter[S, Y]) StdDev(g func(S) float64) float64 {
	d := f.values(g)
	simd.ScaleShift(d, d, 1, -simd.Dot(d, f.weights))
	simd.Mul(d, d, d)
	return math.Sqrt(simd.Dot(d, f.weights))
}

// Quantile returns the p-quantile of g of the state, given the observations so far: the
// least value at or below which lies a share p of the weight. It is NaN if p is not from
// 0 to 1, or if g gives NaN.
func (f *Filter[S, Y]) Quantile(g func(S) float64, p float64) float64 {
	values, n := f.values(g), 0
	for i, w := range f.weights {
		if w > 0 {
			values[n], f.selected[n] = values[i], w
			n++
		}
	}
	switch values = values[:n]; {
	case p < 0 || p > 1 || math.IsNaN(p) || slices.ContainsFunc(values, math.IsNaN):
		return math.NaN()
	case p == 1: // the sum of the weights may reach 1 early, by rounding
		return slices.Max(values)
	}
	return particle.Quantile(values, f.selected[:n], p)
}

// Warnings returns the reasons to doubt the filter: [montecarlo.WarnDegenerateWeights] if
// the weights were ever worth fewer than 10 particles.
func (f *Filter[S, Y]) Warnings() montecarlo.Warnings {
	if f.collapses == 0 {
		return nil
	}
	return montecarlo.Warnings{{Kind: montecarlo.WarnDegenerateWeights, Detail: fmt.Sprintf(
		"the weights collapsed at %d of %d observations, at worst to an ESS of %.1f at observation %d; "+
			"raise Particles, guide them with Propose, or allow for outliers in LogLike",
		f.collapses, f.steps, f.worstESS, f.worstStep)}}
}

// String returns a line about the filter, and any warnings.
func (f *Filter[S, Y]) String() string {
	return run.Describe(fmt.Sprintf("log likelihood %.2f after %d observations; ESS %.0f of %d particles",
		f.logLikelihood, f.steps, f.ess, len(f.x)), f.Warnings())
}
