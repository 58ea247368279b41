package ad_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/internal/stattest"
)

// arguments are two vectors and two numbers.
type arguments struct {
	v, w ad.Vec
	a, b ad.Var
}

func (p arguments) zip(f func(a, b ad.Var) ad.Var) ad.Vec {
	return ad.Tabulate(p.v.Len(), func(i int) ad.Var { return f(p.v.At(i), p.w.At(i)) })
}

// scan returns y[i] = f(y[i−1], v[i]).
func scan(v ad.Vec, y ad.Var, f func(y, x ad.Var) ad.Var) ad.Vec {
	return v.Map(func(x ad.Var) ad.Var { y = f(y, x); return y })
}

func last(v ad.Vec) ad.Vec { return v.Slice(v.Len()-1, v.Len()) }

// vectorOps returns the result of each operation, and the same from scalar operations.
var vectorOps = map[string]func(p arguments) (got, want ad.Vec){
	"Add":       func(p arguments) (_, _ ad.Vec) { return p.v.Add(p.w), p.zip(ad.Var.Add) },
	"Sub":       func(p arguments) (_, _ ad.Vec) { return p.v.Sub(p.w), p.zip(ad.Var.Sub) },
	"Mul":       func(p arguments) (_, _ ad.Vec) { return p.v.Mul(p.w), p.zip(ad.Var.Mul) },
	"Div":       func(p arguments) (_, _ ad.Vec) { return p.v.Div(p.w), p.zip(ad.Var.Div) },
	"LogAddExp": func(p arguments) (_, _ ad.Vec) { return p.v.LogAddExp(p.w), p.zip(ad.LogAddExp) },
	"Shift":     func(p arguments) (_, _ ad.Vec) { return p.v.Shift(p.a), p.v.Map(p.a.Add) },
	"Scale":     func(p arguments) (_, _ ad.Vec) { return p.v.Scale(p.a), p.v.Map(p.a.Mul) },
	"Affine":    func(p arguments) (_, _ ad.Vec) { return p.v.Affine(p.a, p.b), p.v.Map(p.b.Mul).Map(p.a.Add) },
	"Neg":       func(p arguments) (_, _ ad.Vec) { return p.v.Neg(), p.v.Map(ad.Var.Neg) },
	"Square":    func(p arguments) (_, _ ad.Vec) { return p.v.Square(), p.v.Map(ad.Square) },
	"Sqrt":      func(p arguments) (_, _ ad.Vec) { return p.w.Sqrt(), p.w.Map(ad.Sqrt) },
	"Exp":       func(p arguments) (_, _ ad.Vec) { return p.v.Exp(), p.v.Map(ad.Exp) },
	"Log":       func(p arguments) (_, _ ad.Vec) { return p.w.Log(), p.w.Map(ad.Log) },
	"Softplus":  func(p arguments) (_, _ ad.Vec) { return p.v.Softplus(), p.v.Map(ad.Softplus) },
	"Sigmoid":   func(p arguments) (_, _ ad.Vec) { return p.v.Sigmoid(), p.v.Map(ad.Sigmoid) },
	"CumSum":    func(p arguments) (_, _ ad.Vec) { return p.v.CumSum(), scan(p.v, ad.Var{}, ad.Var.Add) },
	"Recur": func(p arguments) (_, _ ad.Vec) {
		return p.v.Recur(p.a), scan(p.v, ad.Var{}, func(y, x ad.Var) ad.Var { return x.Add(p.a.Mul(y)) })
	},
	"Sum": func(p arguments) (_, _ ad.Vec) { return ad.Vector(p.v.Sum()), last(scan(p.v, ad.Var{}, ad.Var.Add)) },
	"Dot": func(p arguments) (_, _ ad.Vec) {
		return ad.Vector(p.v.Dot(p.w)), last(scan(p.zip(ad.Var.Mul), ad.Var{}, ad.Var.Add))
	},
	"LogSumExp": func(p arguments) (_, _ ad.Vec) {
		return ad.Vector(p.v.LogSumExp()), last(scan(p.v, ad.Const(math.Inf(-1)), ad.LogAddExp))
	},
	"LogSoftmax": func(p arguments) (_, _ ad.Vec) { return p.v.LogSoftmax(), p.v.Map(p.v.LogSumExp().Neg().Add) },
	"Index": func(p arguments) (_, _ ad.Vec) {
		n := p.v.Len()
		index := []int{n - 1, n - 1, 0, n / 2, n / 2, n / 2, 0}
		return p.v.Index(index), ad.Tabulate(len(index), func(i int) ad.Var { return p.v.At(index[i]) })
	},
	"Concat": func(p arguments) (_, _ ad.Vec) {
		return ad.Concat(last(p.v), ad.Vec{}, p.w.Slice(0, 1), p.v.Slice(1, 1), ad.Vector(p.a)),
			ad.Vector(p.v.At(p.v.Len()-1), p.w.At(0), p.a)
	},
}

// sometimesConstant returns a function that picks v or its values at the point x.
func sometimesConstant(t *rapid.T, x []float64) func(v ad.Vec, from, to int) ad.Vec {
	constants := rapid.IntRange(0, 255).Draw(t, "constants")
	return func(v ad.Vec, from, to int) ad.Vec {
		if constants>>((from+to)%7)&1 == 1 {
			return ad.Data(x[from:to])
		}
		return v.Slice(from, to)
	}
}

// sameResults asserts that two functions have the same value and gradient.
func sameResults(t *rapid.T, want, got func(x ad.Vec) ad.Var, x []float64, tolerance float64) {
	wantValue, wantGrad := gradient(want, x)
	gotValue, gotGrad := gradient(got, x)
	near(t, wantValue, gotValue, tolerance, 1, x)
	for i := range x {
		if !math.IsInf(wantValue, 0) && !math.IsNaN(wantValue) {
			near(t, wantGrad[i], gotGrad[i], tolerance, 1e-3, x, i)
		}
	}
}

func TestVectorOperationsEqualScalarOnes(t *testing.T) {
	for name, op := range vectorOps {
		t.Run(name, func(t *testing.T) {
			stattest.Property(t, func(t *rapid.T) {
				n, scale := lengths.Draw(t, "n"), rapid.SampledFrom([]float64{1, 1e-30, 600}).Draw(t, "scale")
				x := append(append(uniform(t, n, -scale, scale), uniform(t, n, scale/10, scale)...), uniform(t, 2, -1, 1)...)
				part := sometimesConstant(t, x)
				results := func(x ad.Vec) (got, want ad.Vec) {
					a, b := part(x, 2*n, 2*n+1).At(0), part(x, 2*n+1, 2*n+2).At(0)
					return op(arguments{part(x, 0, n), part(x, n, 2*n), ad.Sin(a), ad.Sin(b)})
				}
				sameResults(t,
					func(x ad.Vec) ad.Var { _, want := results(x); return mix(want) },
					func(x ad.Vec) ad.Var { got, _ := results(x); return mix(got) }, x, 1e-9)
			})
		})
	}
}

func dense(m ad.Matrix) mat.Matrix {
	rows, cols := m.Dims()
	return mat.NewDense(cols, rows, m.Vec().Values()).T()
}

func TestMatrixValuesEqualGonums(t *testing.T) {
	stattest.Property(t, func(t *rapid.T) {
		n, k := lengths.Draw(t, "n"), lengths.Draw(t, "k")
		a, b := ad.Data(uniform(t, n*k, -1, 1)).Reshape(n, k), ad.Data(uniform(t, n, -1, 1))
		same := func(want mat.Matrix, got ad.Matrix) { require.True(t, mat.EqualApprox(want, dense(got), 1e-11)) }

		var product, want mat.Dense
		product.Mul(dense(a), dense(a).T())
		same(&product, a.Mul(a.T()))
		for i := range n {
			product.Set(i, i, product.At(i, i)+2)
		}
		var factor mat.Cholesky
		var l mat.TriDense
		require.True(t, factor.Factorize(mat.NewSymDense(n, product.RawMatrix().Data)))
		factor.LTo(&l)
		got := a.Mul(a.T()).AddDiag(ad.Const(2)).Cholesky()
		same(&l, got)

		column := dense(b.Reshape(n, 1))
		want.Mul(&l, column)
		same(&want, got.MulVec(b).Reshape(n, 1))
		require.NoError(t, want.Solve(&l, column))
		same(&want, got.SolveLower(b).Reshape(n, 1))
		require.NoError(t, want.Solve(l.T(), column))
		same(&want, got.SolveLowerT(b).Reshape(n, 1))
		product.Mul(mat.NewDiagDense(n, b.Values()), &l)
		same(&product, got.ScaleRows(b))
	})
	m := ad.DataMatrix([][]float64{{1, 2, 3}, {4, 5, 6}})
	assert.Equal(t, "[4 5 6] [3 6] [1 5] 4", m.Row(1).String()+" "+m.Col(2).String()+" "+m.Diag().String()+" "+m.At(1, 0).String())
	tabulated := ad.TabulateMatrix(2, 3, m.At)
	assert.Equal(t, m.Vec().Values(), tabulated.Vec().Values())
}

func TestMatrixDerivatives(t *testing.T) {
	for name, op := range map[string]func(m ad.Matrix, v ad.Vec) ad.Vec{
		"MulVec":      ad.Matrix.MulVec,
		"SolveLower":  ad.Matrix.SolveLower,
		"SolveLowerT": ad.Matrix.SolveLowerT,
		"Mul":         func(m ad.Matrix, v ad.Vec) ad.Vec { return m.Mul(ad.Concat(v, v.Exp()).Reshape(v.Len(), 2)).Vec() },
		"Outer": func(m ad.Matrix, v ad.Vec) ad.Vec {
			return v.Reshape(v.Len(), 1).Mul(m.Row(0).Reshape(1, v.Len())).Vec()
		},
		"Square":    func(m ad.Matrix, _ ad.Vec) ad.Vec { return m.Mul(m).Vec() },
		"ScaleRows": func(m ad.Matrix, v ad.Vec) ad.Vec { return m.ScaleRows(v).Vec() },
		"Cholesky":  func(m ad.Matrix, v ad.Vec) ad.Vec { return m.AddDiag(ad.Exp(v.At(0))).Cholesky().Vec() },
		"Parts":     func(m ad.Matrix, _ ad.Vec) ad.Vec { return ad.Concat(m.T().Vec(), m.Diag(), m.Col(0)) },
	} {
		t.Run(name, func(t *testing.T) {
			stattest.Property(t, func(t *rapid.T) {
				n := rapid.SampledFrom([]int{1, 2, 5, 19}).Draw(t, "n")
				x, direction := uniform(t, n*n+n, -1, 1), ad.Data(uniform(t, n*n+n, -1, 1))
				for i := range n {
					x[i*n+i] += float64(n + 1)
				}
				part := sometimesConstant(t, x)
				// One random direction tests every element.
				checkDifferences(t, func(step ad.Vec) ad.Var {
					moved := direction.Scale(step.At(0)).Add(ad.Data(x))
					return mix(op(part(moved, 0, n*n).Reshape(n, n), part(moved, n*n, n*n+n)))
				}, []float64{0})
			})
		})
	}
}

func TestCholeskyOfAnIndefiniteMatrix(t *testing.T) {
	value, grad := gradient(func(x ad.Vec) ad.Var {
		for _, v := range x.Reshape(2, 2).Cholesky().Vec().Values() {
			assert.True(t, math.IsNaN(v))
		}
		return x.Sum()
	}, []float64{1, 2, 2, 1})
	assert.Equal(t, []float64{6, 1, 1, 1, 1}, append([]float64{value}, grad...))
}

func TestDataMayBeReusedWithinACall(t *testing.T) {
	buffer, index := make([]float64, 2), make([]int, 2)
	fill := func(round int) ([]float64, []int) {
		buffer[0], buffer[1], index[0], index[1] = float64(round+1), float64(round*round+2), round%2, 1
		return buffer, index
	}
	checkDifferences(t, func(x ad.Vec) (sum ad.Var) {
		square := ad.Concat(x, x.Exp()).Reshape(2, 2)
		for round := range 3 {
			values, index := fill(round)
			d := ad.Data(values)
			sum = sum.Add(d.Dot(x)).Add(ad.LogProb(x, ad.Normal(values, values))).Add(mix(ad.Concat(
				x.Mul(d), x.Div(d), d.Div(x), d.Scale(x.At(0)), x.Index(index), square.MulVec(d), square.SolveLower(d),
				square.ScaleRows(d).Vec(), d.Reshape(1, 2).MulVec(x), d.Recur(x.At(1)))))
		}
		return sum
	}, []float64{0.4, 1.3})
}
