package model

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/internal/check"
)

const pkg = check.Package("model")

// A Model is a posterior density. It is a [montecarlo.GradTarget] on the free
// scale, and is safe for concurrent use if its function is.
//
// Its methods panic if a slice has the wrong length.
type Model struct {
	f            func(*Scope)
	entries      []entry
	declared     map[string]bool
	names        []string
	dim          int
	observations int
	start        []float64
	scopes       sync.Pool
}

// New returns the model that f describes, and calls f to check it.
//
// Chains will start near the centre of each parameter's prior, where that is within
// the constraint. If the density there is not finite, New tries random points, and
// then returns an error that names the prior or the observation at fault.
func New(f func(s *Scope)) (*Model, error) { return NewAt(nil, f) }

// NewAt is [New] with the start of some or all of the parameters given by name.
// The values are on your scale, in the order in which a draw has them.
func NewAt(start map[string][]float64, f func(s *Scope)) (m *Model, err error) {
	if f == nil {
		return nil, pkg.Invalid("the function is nil")
	}
	defer catchInvalid(&err)
	m, err = newModel(f, start)
	if err != nil {
		return nil, err
	}
	if m.dim == 0 {
		return nil, pkg.Invalid("the function declares no parameter that can vary")
	}
	for _, name := range slices.Sorted(maps.Keys(start)) {
		if !slices.ContainsFunc(m.entries, func(e entry) bool { return e.name == name && !e.reported }) {
			return nil, pkg.Invalid("the start names %q, which is not a parameter", name)
		}
	}
	return m, nil
}

// catchInvalid turns into an error the panics by which this package and ad report
// a mistake in a model's function.
func catchInvalid(err *error) {
	r := recover()
	if invalid, ok := r.(error); ok && errors.Is(invalid, montecarlo.ErrInvalid) {
		*err = invalid
	} else if r != nil {
		panic(r)
	}
}

// mostElements bounds a declaration, so that a wrong size gets an error before it
// exhausts the memory.
const mostElements = 1 << 24

// declare adds an entry.
func (m *Model) declare(d declaration) {
	least, most := 0, mostElements
	switch d.kind {
	case simplex:
		least = 1
	case choleskyCorr:
		least, most = 1, int(math.Sqrt(mostElements))
	}
	switch {
	case d.name == "" || strings.ContainsAny(d.name, "[]"):
		panic(pkg.Invalid("the name %q is empty or has brackets", d.name))
	case d.name[0] == '.':
		panic(pkg.Invalid("the name %q starts with a dot, as only the sampler's columns may", d.name))
	case m.declared[d.name]:
		panic(pkg.Invalid("%q is declared twice", d.name))
	case d.n < least || d.n > most:
		panic(pkg.Invalid("%q has the size %d, want %d to %d", d.name, d.n, least, most))
	case d.scalar && d.kind >= ordered:
		panic(pkg.Invalid("%q is a scalar, and its constraint is one for vectors", d.name))
	}
	if m.declared == nil {
		m.declared = map[string]bool{}
	}
	m.declared[d.name] = true

	e := entry{declaration: d, free: span{from: m.dim}, draw: span{from: len(m.names)}}
	if !d.reported {
		m.dim += d.kind.freeSize(d.n)
	}
	m.names = d.appendNames(m.names)
	e.free.to, e.draw.to = m.dim, len(m.names)
	m.entries = append(m.entries, e)
}

func (d declaration) appendNames(names []string) []string {
	if d.scalar {
		return append(names, d.name)
	}
	for i := 1; i <= d.n; i++ {
		if d.kind != choleskyCorr {
			names = append(names, fmt.Sprintf("%s[%d]", d.name, i))
			continue
		}
		for j := 1; j <= i && i > 1; j++ {
			names = append(names, fmt.Sprintf("%s[%d,%d]", d.name, i, j))
		}
	}
	return names
}

// Dim returns the number of free coordinates.
func (m *Model) Dim() int { return m.dim }

// Start returns the free point near which chains start.
func (m *Model) Start() []float64 { return slices.Clone(m.start) }

// Names labels the elements of a draw: the parameters and the reported values, in
// the order of their declarations.
func (m *Model) Names() []string { return slices.Clone(m.names) }

// Lookup returns the part of a draw that holds the named parameter or reported
// value. It panics if there is no such name.
func (m *Model) Lookup(draw []float64, name string) []float64 {
	checkLength("the draw", draw, len(m.names))
	for i := range m.entries {
		if e := &m.entries[i]; e.name == name {
			return draw[e.draw.from:e.draw.to:e.draw.to]
		}
	}
	panic(pkg.Invalid("nothing is named %q", name))
}

func checkLength(what string, x []float64, want int) {
	if len(x) != want {
		panic(pkg.Invalid("%s has %d elements, want %d", what, len(x), want))
	}
}

// scope returns an idle scope, which the caller puts back unless it panics.
func (m *Model) scope(mode mode) *Scope {
	s, ok := m.scopes.Get().(*Scope)
	if !ok {
		if m.f == nil {
			panic(pkg.Invalid("the Model was not made by New"))
		}
		s = &Scope{model: m}
		s.target = ad.VecTarget(s.run)
	}
	s.mode = mode
	return s
}

// LogProb returns the log density at the free point u, with the Jacobians and all
// normalising constants of the priors and the likelihood.
func (m *Model) LogProb(u []float64) float64 {
	checkLength("the free point", u, m.dim)
	s := m.scope(wantDensity)
	logProb := s.target.LogProb(u)
	m.scopes.Put(s)
	return logProb
}

// LogProbGrad returns LogProb(u), and overwrites grad with its gradient.
func (m *Model) LogProbGrad(grad, u []float64) float64 {
	checkLength("the free point", u, m.dim)
	s := m.scope(wantDensity)
	logProb := s.target.LogProbGrad(grad, u)
	m.scopes.Put(s)
	return logProb
}

// Constrain overwrites draw, which has an element for each of the Names, with the
// values at the free point u. Those that the function does not reach are NaN.
func (m *Model) Constrain(draw, u []float64) {
	checkLength("the free point", u, m.dim)
	checkLength("the draw", draw, len(m.names))
	for i := range draw {
		draw[i] = math.NaN()
	}
	m.output(wantDraw, draw, u)
}

// Observations returns the number of terms in the likelihood.
func (m *Model) Observations() int { return m.observations }

// LogLikelihood overwrites dst, which has an element for each of the Observations,
// with their log likelihoods given a draw on your scale. Cross-validation needs these.
func (m *Model) LogLikelihood(dst, draw []float64) {
	checkLength("the draw", draw, len(m.names))
	checkLength("dst", dst, m.observations)
	checkLength("the likelihood", m.output(wantLikelihood, dst[:0:len(dst)], draw), m.observations)
}

func (m *Model) output(mode mode, out, in []float64) []float64 {
	s := m.scope(mode)
	s.out = out
	s.target.LogProb(in)
	out, s.out = s.out, nil
	m.scopes.Put(s)
	return out
}
