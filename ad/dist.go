package ad

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// An Operand is a parameter or an argument of a distribution: a number or a
// vector, constant or not. A Matrix stands for its elements, column by column.
// Vectors that are used together must be equally long, and a number serves for
// every element.
type Operand interface {
	int | float64 | Var | []float64 | Vec | Matrix
}

// An operand is a vector, or a Var if its length is isNumber.
type operand struct {
	Vec
	v, d float64 // for a Matrix, v is the number of rows
}

const isNumber = -1

// set makes the zero operand o hold x. Returning an operand would copy it several
// times, which in a small model costs more than the densities do.
func set[T Operand](o *operand, x T) {
	switch x := any(x).(type) {
	case Vec:
		o.Vec = x
	case Var:
		o.n, o.t, o.id, o.v, o.d = isNumber, x.t, x.id, x.v, x.d
	case int:
		o.n, o.v = isNumber, float64(x)
	case float64:
		o.n, o.v = isNumber, x
	case []float64:
		o.Vec = Data(x)
	case Matrix:
		o.Vec, o.v = x.elements, float64(x.rows)
	}
}

func (o *operand) number() Var { return Var{o.v, o.d, o.t, o.id} }

func (o *operand) at(i int) float64 {
	if o.n == isNumber {
		return o.v
	}
	return o.values()[i]
}

// A Dist is a distribution with its parameters. Its densities are normalised.
// They are −Inf outside the support, and NaN if a parameter is out of range.
//
// The zero Dist is [Flat].
type Dist struct {
	family  *family
	a, b, c operand // the parameters; unused ones are the constant 0
}

// define makes the zero Dist d one of the family f.
func define[A, B Operand](d *Dist, f *family, a A, b B) {
	d.family, d.c.n = f, isNumber
	set(&d.a, a)
	set(&d.b, b)
}

// Flat returns the improper distribution whose log density is 0 everywhere.
func Flat() Dist { return Dist{} }

// params holds the parameters of one element, or the derivatives by them.
type params struct{ a, b, c float64 }

func (d *Dist) isConstant() bool { return d.a.t == nil && d.b.t == nil && d.c.t == nil }

func (d *Dist) at(i int) params { return params{d.a.at(i), d.b.at(i), d.c.at(i)} }

// A family describes a kind of distribution. Its functions of x are called only
// with valid parameters, and a finite x that is not negative if the family is
// positive, and whole if it is discrete.
type family struct {
	name               string
	positive, discrete bool
	// located says that norm does not look at the first parameter.
	located bool
	// norm returns the terms of the log density that do not involve x, or NaN for
	// invalid parameters. It is called once if those are the same for all elements.
	norm func(p params) (float64, params)
	// kernel returns the other terms.
	kernel func(x float64, p params) (v, dx float64, dp params)
	// tail returns log P(X ≤ x), or log P(X > x) if upper is set. It may be nil.
	tail func(x float64, p params, upper bool) (v, dx float64, dp params)
	// center returns a typical value.
	center func(p params) float64
	// joint, if not nil, replaces the functions above for a distribution of
	// vectors. It returns the log density of each in x, which have the length n
	// that size gives.
	joint func(d Dist, x Vec, n int) Vec
	size  func(d Dist, x Vec) int
}

// Center returns a typical value of element i, such as the mean or the median, at
// which a search or a chain might start. It is NaN if there is none to offer.
func (d Dist) Center(i int) float64 {
	if d.family == nil || d.family.center == nil {
		return math.NaN()
	}
	if _, n := d.shape(&operand{Vec: Vec{n: isNumber}}); i < 0 || n != isNumber && i >= n {
		return math.NaN()
	}
	return d.family.center(d.at(i))
}

// A quantity is a function that a family offers.
type quantity int

const (
	density quantity = iota
	lowerTail
	upperTail
)

// LogProb returns the log density or log probability of x, summed over its elements.
func LogProb[X Operand](x X, d Dist) Var { return sumOf(x, &d, density) }

// LogProbs returns the terms that [LogProb] sums: one for each element, or for
// each vector of a distribution of vectors.
func LogProbs[X Operand](x X, d Dist) Vec { return eachOf(x, &d, density) }

// LogCDF returns log P(X ≤ x), summed over the elements of x: the log likelihood
// of left-censored data. It is accurate far into both tails.
func LogCDF[X Operand](x X, d Dist) Var { return sumOf(x, &d, lowerTail) }

// LogCDFs returns the terms that [LogCDF] sums.
func LogCDFs[X Operand](x X, d Dist) Vec { return eachOf(x, &d, lowerTail) }

// LogSurvival returns log P(X > x), summed over the elements of x: the log
// likelihood of right-censored data. It is accurate far into both tails.
func LogSurvival[X Operand](x X, d Dist) Var { return sumOf(x, &d, upperTail) }

// LogSurvivals returns the terms that [LogSurvival] sums.
func LogSurvivals[X Operand](x X, d Dist) Vec { return eachOf(x, &d, upperTail) }

func sumOf[X Operand](x X, d *Dist, q quantity) Var {
	var o operand
	set(&o, x)
	return d.sum(&o, q)
}

func eachOf[X Operand](x X, d *Dist, q quantity) Vec {
	var o operand
	set(&o, x)
	return d.each(&o, q)
}

// shape returns the tape of a function of x and the parameters, and their common length.
func (d *Dist) shape(x *operand) (t *tape, n int) {
	t = t.join(x.t, x.id).join(d.a.t, d.a.id).join(d.b.t, d.b.id).join(d.c.t, d.c.id)
	n = max(x.n, d.a.n, d.b.n, d.c.n)
	// As a uint, isNumber is greater than any length.
	if m := int(min(uint(x.n), uint(d.a.n), uint(d.b.n), uint(d.c.n))); m != n {
		panic(pkg.Invalid("%s: vectors of the lengths %d and %d are used together", d.family.name, m, n))
	}
	return t, n
}

func (d *Dist) checkHasTails() {
	switch {
	case d.family == nil:
		panic(pkg.Invalid("Flat has no cumulative distribution function"))
	case d.family.tail == nil:
		panic(pkg.Invalid("%s has no cumulative distribution function", d.family.name))
	}
}

func (d *Dist) sum(x *operand, q quantity) Var {
	if q != density {
		d.checkHasTails()
	}
	switch {
	case d.family == nil:
		return Var{}
	case d.family.joint != nil:
		return d.eachVector(x).Sum()
	case x.n == isNumber && d.a.n == isNumber && d.b.n == isNumber && d.c.n == isNumber:
		p := params{d.a.v, d.b.v, d.c.v}
		norm, dNorm := d.norm(x.t, p)
		v, dx, dp := d.family.term(q, x.v, p, norm, dNorm)
		y := unary(v, x.number(), dx)
		if d.isConstant() {
			return y
		}
		return y.dependOn(d.a.number(), dp.a).dependOn(d.b.number(), dp.b).dependOn(d.c.number(), dp.c)
	}
	t, n := d.shape(x)
	if d.family == &normal && q == density {
		if y, ok := d.normalSum(t, x, n); ok {
			return y
		}
	}
	e := terms{values: t.scratch(n)}
	d.fill(t, &e, x, q)
	y := t.scalar(simd.Sum(e.values))
	out := y.id
	for k, o := range [...]*operand{x, &d.a, &d.b, &d.c} {
		if e.partials[k] != nil {
			y = t.dependOnAll(y, out, o, 1, e.partials[k])
		}
	}
	return y
}

func (d *Dist) each(x *operand, q quantity) Vec {
	if q != density {
		d.checkHasTails()
	}
	switch {
	case d.family == nil:
		y, values := x.tape().vector(max(x.n, -x.n))
		clear(values)
		return y
	case d.family.joint != nil:
		return d.eachVector(x)
	}
	t, n := d.shape(x)
	if n == isNumber {
		n = 1
	}
	y, values := t.vector(n)
	e := terms{values: values}
	d.fill(t, &e, x, q)
	for k, o := range [...]*operand{x, &d.a, &d.b, &d.c} {
		switch {
		case e.partials[k] == nil:
		case o.n == isNumber:
			t.link(backBroadcast, y.id, o.id, n, o.d, e.partials[k])
		default:
			t.link(backSingular, y.id, o.id, n, 0, e.partials[k])
		}
	}
	return y
}

// terms holds a quantity for each element, with its derivatives by x and by the
// parameters. Those by a constant are nil.
type terms struct {
	values   []float64
	partials [4][]float64
}

// fill sets the values of e, and makes its partials.
func (d *Dist) fill(t *tape, e *terms, x *operand, q quantity) {
	for k, o := range [...]*operand{x, &d.a, &d.b, &d.c} {
		if o.t != nil {
			e.partials[k] = t.scratch(len(e.values))
		}
	}
	if q == density && d.fillByKernels(t, e, x) {
		return
	}
	f := d.family
	varies := d.a.n != isNumber && !f.located || d.b.n != isNumber || d.c.n != isNumber
	var norm float64
	var dNorm params
	for i := range e.values {
		p := d.at(i)
		if varies {
			norm, dNorm = f.norm(p)
		} else if i == 0 {
			norm, dNorm = d.norm(t, p)
		}
		v, dx, dp := f.term(q, x.at(i), p, norm, dNorm)
		e.values[i] = v
		for k, partial := range [...]float64{dx, dp.a, dp.b, dp.c} {
			if e.partials[k] != nil {
				e.partials[k][i] = partial
			}
		}
	}
}

// A normCache holds the normalising constants of the first distributions with
// constant parameters in a call. The next call is likely to have the same ones in
// the same order, and they are most of the cost of a prior.
type normCache struct {
	entries [32]struct {
		family *family
		p      params
		norm   float64
	}
	next int
}

// norm returns what the family's norm does, but no derivatives by constants. The
// tape may be nil.
func (d *Dist) norm(t *tape, p params) (float64, params) {
	if t == nil || !d.isConstant() || t.norms.next >= len(t.norms.entries) {
		return d.family.norm(p)
	}
	e := &t.norms.entries[t.norms.next]
	t.norms.next++
	if e.family != d.family || e.p != p {
		e.family, e.p = d.family, p
		e.norm, _ = d.family.norm(p)
	}
	return e.norm, params{}
}

// term returns a quantity for one element, given what f.norm returns for it.
func (f *family) term(q quantity, x float64, p params, norm float64, dNorm params) (v, dx float64, dp params) {
	switch {
	case math.IsNaN(x) || math.IsNaN(norm) || math.IsNaN(p.a):
		nan := math.NaN()
		return nan, nan, params{nan, nan, nan}
	case q != density:
		v, dx, dp = f.tailTerm(x, p, q == upperTail)
	case math.IsInf(x, 0) || f.positive && x < 0 || f.discrete && x != math.Floor(x):
		return impossible()
	default:
		v, dx, dp = f.kernel(x, p)
		v, dp = v+norm, params{dp.a + dNorm.a, dp.b + dNorm.b, dp.c + dNorm.c}
	}
	if math.IsInf(v, -1) {
		return impossible()
	}
	return v, dx, dp
}

func (f *family) tailTerm(x float64, p params, upper bool) (v, dx float64, dp params) {
	switch {
	case math.IsInf(x, 1):
		return certainIf(!upper)
	case math.IsInf(x, -1) || f.positive && (x < 0 || x == 0 && !f.discrete):
		return certainIf(upper)
	case f.discrete:
		x = math.Floor(x)
	}
	return f.tail(x, p, upper)
}

func impossible() (v, dx float64, dp params) { return math.Inf(-1), 0, params{} }

func certainIf(certain bool) (v, dx float64, dp params) {
	if certain {
		return 0, 0, params{}
	}
	return impossible()
}

// validIf is the norm of a family that has no terms without x.
func validIf(valid bool) (float64, params) {
	if valid {
		return 0, params{}
	}
	return math.NaN(), params{}
}

func isPositive(x float64) bool { return x > 0 && x <= math.MaxFloat64 }

// times returns a × b, and 0 if a is 0 even where b is infinite.
func times(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return a * b
}
