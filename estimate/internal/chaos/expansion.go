// Package chaos fits a sparse polynomial chaos expansion: a short sum of
// products of orthonormal polynomials, one for each independent input. The
// shares of its variance are sums of squared coefficients (Sudret, "Global
// sensitivity analysis using polynomial chaos expansions", 2008).
package chaos

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// A Family is polynomials that are orthonormal for a uniform p.
type Family int

const (
	// Legendre polynomials are in p itself, and suit a bounded input.
	Legendre Family = iota
	// Hermite polynomials are in the normal score of p, and suit one with tails.
	Hermite
)

// Families chooses for each input the family in whose variable it is more nearly
// linear, given points of the cube and the inputs there, both row-major.
func Families(points, inputs []float64, dim int) []Family {
	families := make([]Family, dim)
	var joint moments.Joint
	rows := make([]float64, 0, 3*len(points)/dim)
	for i := range families {
		rows = rows[:0]
		for k := i; k < len(points); k += dim {
			rows = append(rows, inputs[k], points[k], simd.NormalQuantile(points[k]))
		}
		joint.Reset(3)
		if joint.AddRows(rows); math.Abs(joint.Correlation(0, 2)) > math.Abs(joint.Correlation(0, 1)) {
			families[i] = Hermite
		}
	}
	return families
}

// maxDegree is for each family. A Hermite polynomial of high degree has nearly
// all its variance where no point falls, so errors in it would go unseen.
var maxDegree = [...]int{Legendre: stride, Hermite: 4}

// stride is the room for one input in a table of polynomials.
const stride = 16

// recurrence holds the b of x·P[k] = b[k+1]·P[k+1] + b[k]·P[k−1].
var recurrence = func() (b [2][stride + 1]float64) {
	for i := 1; i <= stride; i++ {
		k := float64(i)
		b[Legendre][i], b[Hermite][i] = k/math.Sqrt(float64(4*k*k)-1), math.Sqrt(k)
	}
	return b
}()

// fill sets dst to the polynomials of degree 1, 2, … at p.
func (f Family) fill(dst []float64, p float64) {
	x := float64(2*p) - 1
	if f == Hermite && len(dst) > 0 {
		x = simd.NormalQuantile(p)
	}
	before, now, b := 0.0, 1.0, &recurrence[f]
	for k := range dst {
		before, now = now, (float64(x*now)-float64(b[k]*before))/b[k+1]
		dst[k] = now
	}
}

// maxFactors is the most inputs that one term joins.
const maxFactors = 4

// A term is a product of polynomials, given by their ascending places in a
// table: stride·input + degree − 1.
type term struct {
	factors int
	place   [maxFactors]int
}

func (t *term) places() []int { return t.place[:t.factors] }

// An Expansion is a function on the unit cube. One that is made without [Fit]
// is the constant 0.
type Expansion struct {
	Mean     float64
	families []Family
	degrees  []int // the highest in use, for each input
	terms    []term
	weights  []float64
}

// A Table holds each input's polynomials at one point.
type Table []float64

// NewTable returns room for one point.
func (e *Expansion) NewTable() Table { return make(Table, stride*len(e.degrees)) }

// Tabulate sets t to the polynomials at p.
func (e *Expansion) Tabulate(t Table, p []float64) {
	for i, degree := range e.degrees {
		e.families[i].fill(t[stride*i:][:degree], p[i])
	}
}

// Swap exchanges input i between two tables.
func (t Table) Swap(other Table, i int) {
	if len(t) > 0 {
		a, b := (*[stride]float64)(t[stride*i:]), (*[stride]float64)(other[stride*i:])
		*a, *b = *b, *a
	}
}

// Len returns the number of terms, apart from the mean.
func (e *Expansion) Len() int { return len(e.terms) }

// Terms sets dst, of length Len, to the terms at a point, and returns their sum.
func (e *Expansion) Terms(dst []float64, t Table) (sum float64) {
	for k := range e.terms {
		v := e.weights[k]
		for _, place := range e.terms[k].places() {
			v *= t[place]
		}
		dst[k] = v
		sum += float64(v)
	}
	return sum
}

// Variances sets dst, of length Len, to the variance of each term.
func (e *Expansion) Variances(dst []float64) {
	for k, w := range e.weights {
		dst[k] = w * w
	}
}

// Apportion takes a number for each term. It adds to first[i] those of the terms
// in input i alone, and to total[i] those of all terms that hold input i. It
// returns the sum of all.
func (e *Expansion) Apportion(values, first, total []float64) float64 {
	for k, v := range values {
		t := &e.terms[k]
		if t.factors == 1 {
			first[t.place[0]/stride] += v
		}
		for _, place := range t.places() {
			total[place/stride] += v
		}
	}
	return numeric.Sum(values)
}
