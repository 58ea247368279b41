package model

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/ad"
)

// A Scope is one run of a model's function.
type Scope struct {
	model  *Model
	target montecarlo.GradTarget // runs the function with this scope

	mode    mode
	in      ad.Vec    // the free point, or a draw if the mode is wantLikelihood
	out     []float64 // a draw, or the terms of the likelihood
	next    int       // the index of the next entry
	logProb ad.Var
	survey  *survey // not nil if the mode is wantSurvey
}

// A mode says what a run is for.
type mode int

const (
	wantDensity mode = iota
	wantDraw
	wantLikelihood
	wantSurvey
)

// An entry is a parameter or a reported value.
type entry struct {
	declaration
	free, draw span
}

type declaration struct {
	name string
	n    int // elements, or rows of a Cholesky factor
	role
	kind kind
}

type role struct{ scalar, reported bool }

type span struct{ from, to int }

func (s *Scope) part(of span) ad.Vec { return s.in.Slice(of.from, of.to) }

// enter returns the entry that a declaration matches. A reported value has the
// constraint Real.
func (s *Scope) enter(name string, n int, role role, c *Constraint) *entry {
	if s.mode == wantSurvey {
		s.model.declare(declaration{name, n, role, c.kind})
	}
	if s.next >= len(s.model.entries) {
		panic(errChanged(name))
	}
	e := &s.model.entries[s.next]
	s.next++
	if e.n != n || e.role != role || e.name != name {
		panic(errChanged(name))
	}
	if e.kind != c.kind {
		// An Interval changes its kind when a limit overflows, as one that is
		// computed from a parameter may on a trajectory that diverges.
		if !c.hasInfiniteLimit() || c.kind > below || e.kind == unbounded || e.kind > interval {
			panic(errChanged(name))
		}
		s.logProb = ad.Const(math.Inf(-1))
	}
	return e
}

func errChanged(name string) error {
	return pkg.Invalid("the declarations differ at %q from those of the first run: "+
		"the function must make the same ones in the same order every time", name)
}

// free returns the free coordinates of a parameter.
func (s *Scope) free(e *entry, c *Constraint, prior *ad.Dist) ad.Vec {
	if s.mode == wantSurvey {
		// Adding the input, which is 0, ties the values to this run, so that one
		// that the function keeps is refused and not taken for a constant.
		return s.survey.start(e, c, prior).Shift(s.in.At(0))
	}
	return s.part(e.free)
}

// Scalar declares a parameter, adds its prior to the log density, and returns its
// value. The prior may depend on earlier parameters, or be [ad.Flat].
//
// A constraint that cuts off part of the prior does not renormalise it. That
// matters only if the mass cut off depends on other parameters: then subtract
// the logarithm of what remains with [Scope.Add].
func (s *Scope) Scalar(name string, c Constraint, prior ad.Dist) ad.Var {
	e := s.enter(name, 1, role{scalar: true}, &c)
	switch s.mode {
	case wantDensity:
		x, logJacobian := c.scalar(s.in, e.free.from)
		s.logProb = s.logProb.Add(logJacobian.Add(ad.LogProb(x, prior)))
		return x
	case wantLikelihood:
		return s.in.At(e.draw.from)
	}
	x, logJacobian := c.scalar(s.free(e, &c, &prior), 0)
	if s.mode == wantDraw {
		s.out[e.draw.from] = x.Value()
		return x
	}
	if n := ad.LogProbs(x, prior).Len(); n != 1 {
		panic(pkg.Invalid("%q is a scalar, and its prior has %d elements", name, n))
	}
	s.addPrior(e, logJacobian.Add(ad.LogProb(x, prior)))
	return x
}

// Vector is [Scope.Scalar] for a vector of n elements, which are named name[1] to
// name[n] in the draws.
func (s *Scope) Vector(name string, n int, c Constraint, prior ad.Dist) ad.Vec {
	e := s.enter(name, n, role{}, &c)
	switch {
	case s.mode == wantDensity && c.kind == unbounded:
		x := s.part(e.free)
		s.logProb = s.logProb.Add(ad.LogProb(x, prior))
		return x
	case s.mode == wantLikelihood:
		return s.part(e.draw)
	}
	x, logJacobian := c.vector(s.free(e, &c, &prior), n)
	if s.mode == wantDraw {
		copy(s.out[e.draw.from:], x.Values())
		return x
	}
	s.addPrior(e, logJacobian.Add(ad.LogProb(x, prior)))
	return x
}

// CholeskyCorr is [Scope.Scalar] for the lower triangular Cholesky factor of an
// n × n correlation matrix, whose usual prior is [ad.LKJCholesky]. The draws hold
// name[2,1], name[2,2], name[3,1] and so on. The first of them is the correlation
// of the first two variables.
func (s *Scope) CholeskyCorr(name string, n int, prior ad.Dist) ad.Matrix {
	c := Constraint{kind: choleskyCorr}
	e := s.enter(name, n, role{}, &c)
	if s.mode == wantLikelihood {
		return ad.TabulateMatrix(n, n, func(i, j int) ad.Var {
			switch {
			case j > i:
				return ad.Const(0)
			case i == 0:
				return ad.Const(1)
			}
			return s.in.At(e.draw.from + packedPosition(i, j))
		})
	}
	l, logJacobian := correlationFactor(s.free(e, &c, &prior), n)
	if s.mode != wantDraw {
		s.addPrior(e, logJacobian.Add(ad.LogProb(l, prior)))
		return l
	}
	for i := 1; i < n; i++ {
		for j := range i + 1 {
			s.out[e.draw.from+packedPosition(i, j)] = l.At(i, j).Value()
		}
	}
	return l
}

func (s *Scope) addPrior(e *entry, term ad.Var) {
	if s.mode == wantSurvey {
		s.survey.checkTerm(term.Value(), "the prior of %q", e.name)
	}
	s.logProb = s.logProb.Add(term)
}

// Observe adds the log likelihood of data that have the given distribution.
func (s *Scope) Observe(data []float64, d ad.Dist) {
	switch s.mode {
	case wantDensity:
		s.logProb = s.logProb.Add(ad.LogProb(data, d))
	case wantLikelihood, wantSurvey:
		s.addLikelihood(ad.LogProbs(data, d), data)
	}
}

// AddLikelihood adds a log likelihood that has one term for each observation,
// such as that of a mixture or of censored data. Unlike those of [Scope.Add], the
// terms are part of [Model.LogLikelihood].
func (s *Scope) AddLikelihood(terms ad.Vec) { s.addLikelihood(terms, nil) }

func (s *Scope) addLikelihood(terms ad.Vec, data []float64) {
	switch s.mode {
	case wantLikelihood:
		s.out = append(s.out, terms.Values()...)
	case wantSurvey:
		s.survey.checkLikelihood(terms.Values(), data)
	}
	s.logProb = s.logProb.Add(terms.Sum())
}

// Add adds a term to the log density. After adding −Inf, to rule a point out, the
// function may return at once.
func (s *Scope) Add(term ad.Var) {
	if s.mode == wantSurvey {
		s.survey.checkTerm(term.Value(), "the term added at %s", caller())
	}
	s.logProb = s.logProb.Add(term)
}

// Report puts a value that is computed from the parameters in the draws.
func (s *Scope) Report(name string, x ad.Var) {
	if e := s.enter(name, 1, role{scalar: true, reported: true}, &Constraint{}); s.mode == wantDraw {
		s.out[e.draw.from] = x.Value()
	}
}

// ReportVector is [Scope.Report] for a vector.
func (s *Scope) ReportVector(name string, x ad.Vec) {
	if e := s.enter(name, x.Len(), role{reported: true}, &Constraint{}); s.mode == wantDraw {
		copy(s.out[e.draw.from:], x.Values())
	}
}

// run calls the model's function, and returns the log density.
func (s *Scope) run(in ad.Vec) ad.Var {
	s.in, s.next, s.logProb = in, 0, ad.Var{}
	s.model.f(s)
	if s.next < len(s.model.entries) && s.logProb.Value() > math.Inf(-1) {
		panic(errChanged(s.model.entries[s.next].name))
	}
	if math.IsNaN(s.logProb.Value()) && s.mode == wantDensity && s.overflowed() {
		return ad.Const(math.Inf(-1))
	}
	return s.logProb
}

// overflowed reports whether the exponential of a free coordinate is out of range,
// as it may be on a trajectory that diverges. A NaN that follows from a scale of 0
// or +Inf is then no fault of the function's.
func (s *Scope) overflowed() bool {
	const mostExponent = 709 // about the logarithm of the greatest float64
	for _, e := range s.model.entries {
		u := s.part(e.free).Values()
		if e.kind == ordered && len(u) > 0 {
			u = u[1:] // the first element is its own coordinate
		}
		if e.kind != unbounded && slices.ContainsFunc(u, func(a float64) bool { return math.Abs(a) > mostExponent }) {
			return true
		}
	}
	return false
}
