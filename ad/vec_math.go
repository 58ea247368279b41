package ad

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// pair returns the tape of a function of two vectors, which must be equally long.
func pair(name string, v, w Vec) *tape {
	if v.n != w.n {
		panic(pkg.Invalid("%s: the lengths are %d and %d", name, v.n, w.n))
	}
	return v.tape().join(w.t, w.id)
}

// Add returns v[i] + w[i].
func (v Vec) Add(w Vec) Vec {
	t := pair("Add", v, w)
	y, values := t.vector(v.n)
	simd.Add(values, v.values(), w.values())
	t.link(backScale, y.id, v.id, v.n, 1, nil)
	t.link(backScale, y.id, w.id, v.n, 1, nil)
	return y
}

// Sub returns v[i] − w[i].
func (v Vec) Sub(w Vec) Vec {
	t := pair("Sub", v, w)
	y, values := t.vector(v.n)
	simd.Sub(values, v.values(), w.values())
	t.link(backScale, y.id, v.id, v.n, 1, nil)
	t.link(backScale, y.id, w.id, v.n, -1, nil)
	return y
}

// Mul returns v[i] × w[i].
func (v Vec) Mul(w Vec) Vec {
	t := pair("Mul", v, w)
	y, values := t.vector(v.n)
	simd.Mul(values, v.values(), w.values())
	if v.t != nil {
		t.link(backProduct, y.id, v.id, v.n, 0, t.keep(w))
	}
	if w.t != nil {
		t.link(backProduct, y.id, w.id, v.n, 0, t.keep(v))
	}
	return y
}

// Div returns v[i] / w[i].
func (v Vec) Div(w Vec) Vec {
	t := pair("Div", v, w)
	y, values := t.vector(v.n)
	simd.Div(values, v.values(), w.values())
	if v.t != nil {
		t.link(backSingular, y.id, v.id, v.n, 0, t.over(1, w.values()))
	}
	if w.t != nil {
		slopes := t.scratch(v.n)
		simd.Div(slopes, values, w.values())
		simd.ScaleShift(slopes, slopes, -1, 0)
		t.link(backSingular, y.id, w.id, v.n, 0, slopes)
	}
	return y
}

// filled returns n copies of c.
func (t *tape) filled(n int, c float64) []float64 {
	x := t.scratch(n)
	for i := range x {
		x[i] = c
	}
	return x
}

// over returns c / x[i].
func (t *tape) over(c float64, x []float64) []float64 {
	y := t.filled(len(x), c)
	simd.Div(y, y, x)
	return y
}

// Affine returns shift + scale·v[i].
func (v Vec) Affine(shift, scale Var) Vec {
	t := v.tape().join(shift.t, shift.id).join(scale.t, scale.id)
	y, values := t.vector(v.n)
	simd.ScaleShift(values, v.values(), scale.v, shift.v)
	t.link(backScale, y.id, v.id, v.n, scale.v, nil)
	t.link(backShift, y.id, shift.id, v.n, shift.d, nil)
	if scale.t != nil {
		t.link(backBroadcast, y.id, scale.id, v.n, scale.d, t.keep(v))
	}
	return y
}

// Shift returns v[i] + a.
func (v Vec) Shift(a Var) Vec { return v.Affine(a, Const(1)) }

// Scale returns v[i] × a.
func (v Vec) Scale(a Var) Vec { return v.Affine(Var{}, a) }

// Neg returns −v[i].
func (v Vec) Neg() Vec { return v.Scale(Const(-1)) }

// Square returns v[i]².
func (v Vec) Square() Vec { return v.Mul(v) }

// Sqrt returns the square root of each element.
func (v Vec) Sqrt() Vec {
	t := v.tape()
	y, values := t.vector(v.n)
	simd.Sqrt(values, v.values())
	t.link(backSingular, y.id, v.id, v.n, 0, t.over(0.5, values))
	return y
}

// Exp returns the exponential of each element.
func (v Vec) Exp() Vec {
	t := v.tape()
	y, values := t.vector(v.n)
	simd.FillExp(values, v.values())
	t.link(backSingular, y.id, v.id, v.n, 0, values)
	return y
}

// Log returns the natural logarithm of each element.
func (v Vec) Log() Vec {
	t := v.tape()
	y, values := t.vector(v.n)
	simd.FillLog(values, v.values())
	t.link(backSingular, y.id, v.id, v.n, 0, t.over(1, v.values()))
	return y
}

// Softplus returns log(1 + exp v[i]).
func (v Vec) Softplus() Vec {
	t := v.tape()
	y, values := t.vector(v.n)
	slopes := t.scratch(v.n)
	simd.Softplus(values, slopes, v.values())
	t.link(backProduct, y.id, v.id, v.n, 0, slopes)
	return y
}

// Sigmoid returns 1/(1 + exp(−v[i])).
func (v Vec) Sigmoid() Vec {
	t := v.tape()
	y, values := t.vector(v.n)
	slopes := t.scratch(v.n)
	for i, x := range v.values() {
		slopes[i] = -math.Abs(x)
	}
	simd.FillExp(slopes, slopes)
	for i, x := range v.values() {
		e := slopes[i]
		large := 1 / (1 + e)
		values[i], slopes[i] = large, e*large*large
		if x < 0 {
			values[i] = e * large
		}
	}
	t.link(backProduct, y.id, v.id, v.n, 0, slopes)
	return y
}

// LogAddExp returns log(exp v[i] + exp w[i]), without needless overflow. It
// mixes two components whose log densities, with their log weights, are v and w.
func (v Vec) LogAddExp(w Vec) Vec {
	t := pair("LogAddExp", v, w)
	y, values := t.vector(v.n)
	a, b, da, db := v.values(), w.values(), t.scratch(v.n), t.scratch(v.n)
	for i := range a {
		da[i] = gap(a[i], b[i])
	}
	simd.Softplus(values, db, da)
	for i := range a {
		// Indexing spares a branch that data in no order would make unpredictable.
		greater := 0
		if b[i] > a[i] {
			greater = 1
		}
		terms, shares := [2]float64{a[i], b[i]}, [2]float64{1 - db[i], db[i]}
		values[i] += terms[greater]
		da[i], db[i] = shares[greater], shares[1-greater]
	}
	t.link(backProduct, y.id, v.id, v.n, 0, da)
	t.link(backProduct, y.id, w.id, v.n, 0, db)
	return y
}

// Recur returns y with y[0] = v[0] and y[i] = v[i] + a·y[i−1], the recurrence of
// autoregression, exponential smoothing and GARCH.
func (v Vec) Recur(a Var) Vec {
	t := v.tape().join(a.t, a.id)
	y, values := t.vector(v.n)
	last := 0.0
	for i, x := range v.values() {
		last = x + a.v*last
		values[i] = last
	}
	// The sweep meets these in reverse: backRecur comes first.
	t.link(backScale, y.id, v.id, v.n, 1, nil)
	if v.n > 1 {
		t.link(backBroadcast, y.id+1, a.id, v.n-1, a.d, values)
	}
	t.link(backRecur, y.id, y.id, v.n, a.v, nil)
	return y
}

// CumSum returns the sums of the first 1, 2, … elements.
func (v Vec) CumSum() Vec { return v.Recur(Const(1)) }

// Sum returns the sum of the elements.
func (v Vec) Sum() Var {
	t := v.tape()
	y := t.scalar(simd.Sum(v.values()))
	t.link(backSum, y.id, v.id, v.n, 0, nil)
	return y
}

// Dot returns the sum of v[i] × w[i].
func (v Vec) Dot(w Vec) Var {
	t := pair("Dot", v, w)
	y := t.scalar(simd.Dot(v.values(), w.values()))
	if v.t != nil {
		t.link(backReduce, y.id, v.id, v.n, 1, t.keep(w))
	}
	if w.t != nil {
		t.link(backReduce, y.id, w.id, v.n, 1, t.keep(v))
	}
	return y
}

// LogSumExp returns the logarithm of the sum of the exponentials of the elements,
// without needless overflow. It is −Inf if there are none.
func (v Vec) LogSumExp() Var {
	t, most := v.tape(), math.Inf(-1)
	for _, x := range v.values() {
		most = max(most, x)
	}
	if math.IsInf(most, 0) {
		return Const(most)
	}
	shares := t.scratch(v.n)
	simd.ScaleShift(shares, v.values(), 1, -most)
	simd.FillExp(shares, shares)
	sum := simd.Sum(shares)
	y := t.scalar(most + math.Log(sum))
	t.link(backReduce, y.id, v.id, v.n, 1/sum, shares)
	return y
}

// LogSoftmax returns v[i] − v.LogSumExp(): the logarithms of probabilities that
// are proportional to exp v[i].
func (v Vec) LogSoftmax() Vec {
	// Moving the greatest element to 0 first keeps the digits of large ones.
	most := -math.MaxFloat64
	for _, x := range v.Values() {
		most = max(most, x)
	}
	v = v.Shift(Const(-most))
	return v.Shift(v.LogSumExp().Neg())
}
