package ad_test

import (
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/montecarlo/montecarlo/ad"
)

var (
	data   = []float64{0, 1, 1}
	groups = []int{2, 0, 0}
	design = ad.DataMatrix([][]float64{{2, 0, 0}, {3, 4, 0}, {5, 6, 7}})
	cube   = &ad.Op{
		Forward: func(y, x []float64) {
			for i := range y {
				y[i] = x[i] * x[i] * x[i]
			}
		},
		Backward: func(dx, dy, x, _ []float64) {
			for i := range dy {
				dx[i] = 3 * x[i] * x[i] * dy[i]
			}
		},
	}
)

// everything uses each kind of operation.
func everything(x []ad.Var) ad.Var {
	v := ad.Vector(x...)
	l := ad.TabulateMatrix(3, 3, func(i, j int) ad.Var { return x[i].Mul(x[j]) }).AddDiag(ad.Const(1)).Cholesky()
	a, b := x[0].Value(), x[1].Value()
	return ad.LogSumExp(
		ad.LogProb(data, ad.BernoulliLogit(design.MulVec(v))),
		ad.LogProb(data, ad.MultiNormal(0, l.ScaleRows(l.T().Diag()))),
		ad.LogProb(v, ad.MultiNormal(data, design)),
		ad.LogProb(v.Index(groups), ad.Normal(0, 2)),
		ad.LogProb(v.LogSoftmax().Exp(), ad.Dirichlet(2)),
		ad.LogSurvival(data, ad.Gamma(ad.Exp(x[0]), 2)),
		ad.LogProb(ad.Exp(x[1]), ad.Gamma(3, 2)),
		ad.Custom(a*a*b, []ad.Var{x[0].MulConst(2), ad.Const(1), x[1]}, []float64{a * b, 9, a * a}),
		mix(cube.Apply(2, v)),
	)
}

func TestCustomOperationsAmongTheRest(t *testing.T) {
	checkDifferences(t, func(x ad.Vec) ad.Var { return everything([]ad.Var{x.At(0), x.At(1), x.At(2)}) }, []float64{0.3, -0.8, 1.1})
}

func TestAGradientAllocatesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector makes pools forget")
	}
	target, x, grad := ad.Target(everything), []float64{0.3, -0.8, 1.1}, make([]float64, 3)
	target.LogProbGrad(grad, x)
	assert.Zero(t, testing.AllocsPerRun(100, func() {
		target.LogProbGrad(grad, x)
		target.LogProb(x)
	}))
}

func TestConcurrentCallsAgree(t *testing.T) {
	target := ad.Target(func(x []ad.Var) ad.Var {
		y := everything(x)
		runtime.Gosched()
		return y.Mul(x[0])
	})
	var group sync.WaitGroup
	for k := range 8 {
		x, want := []float64{float64(k) / 8, -0.8, 1.1}, make([]float64, 3)
		value := target.LogProbGrad(want, x)
		group.Add(1)
		go func() {
			defer group.Done()
			for range 50 {
				got := make([]float64, 3)
				assert.Equal(t, value, target.LogProbGrad(got, x))
				assert.Equal(t, want, got)
			}
		}()
	}
	group.Wait()
}

func TestCallsOfEverySizeShareATape(t *testing.T) {
	for _, n := range []int{0, 3, 5000, 1, 20000, 40} {
		x := slices.Repeat([]float64{0.5}, n)
		value, grad := gradient(func(x ad.Vec) ad.Var { return x.Exp().Log().Square().Map(ad.Var.Neg).Sum() }, x)
		assert.InDelta(t, -float64(n)/4, value, 1e-9)
		assert.InDeltaSlice(t, slices.Repeat([]float64{-1}, n), grad, 1e-14)
	}
}

func TestOnePriorDoesNotLendItsConstantToAnother(t *testing.T) {
	for _, rate := range []float64{2, 3, 3, 2} {
		value, _ := gradient(func(x ad.Vec) ad.Var { return ad.LogProb(x.At(0), ad.Exponential(rate)) }, []float64{1})
		assert.InDelta(t, math.Log(rate)-rate, value, 1e-15)
		value, _ = gradient(func(x ad.Vec) ad.Var { return ad.LogProb(x.At(0), ad.Poisson(rate)) }, []float64{0})
		assert.Equal(t, -rate, value)
	}
}

func TestATargetMayCallAnother(t *testing.T) {
	inner := ad.Target(func(x []ad.Var) ad.Var { return x[0].Mul(x[0]) })
	checkDifferences(t, func(x ad.Vec) ad.Var {
		grad := make([]float64, 1)
		value := inner.LogProbGrad(grad, x.Values())
		return ad.Custom(value, []ad.Var{x.At(0)}, grad).Mul(x.At(0))
	}, []float64{1.5})
}

func TestAValueFromAnotherCallIsRefused(t *testing.T) {
	const text = "outside that call"
	for name, use := range map[string]func(old ad.Var, oldVec, x ad.Vec) ad.Var{
		"returned":   func(old ad.Var, _, _ ad.Vec) ad.Var { return old },
		"unary":      func(old ad.Var, _, _ ad.Vec) ad.Var { return ad.Exp(old).AddConst(1) },
		"left":       func(old ad.Var, _, x ad.Vec) ad.Var { return old.Mul(x.At(0)) },
		"right":      func(old ad.Var, _, x ad.Vec) ad.Var { return x.At(0).Sub(old) },
		"both":       func(old ad.Var, _, x ad.Vec) ad.Var { return old.Add(old).Div(x.At(0)) },
		"packed":     func(old ad.Var, _, x ad.Vec) ad.Var { return ad.Vector(x.At(0), old).Sum() },
		"scale":      func(old ad.Var, _, x ad.Vec) ad.Var { return x.Scale(old).Sum() },
		"parameter":  func(old ad.Var, _, x ad.Vec) ad.Var { return ad.LogProb(x, ad.Normal(old, 1)) },
		"one number": func(old ad.Var, _, x ad.Vec) ad.Var { return ad.LogProb(x.At(0), ad.Normal(old, 1)) },
		"custom":     func(old ad.Var, _, x ad.Vec) ad.Var { return ad.Custom(1, []ad.Var{old, x.At(0)}, []float64{1, 1}) },
		"vector":     func(_ ad.Var, old, x ad.Vec) ad.Var { return x.Dot(old) },
		"element":    func(_ ad.Var, old, _ ad.Vec) ad.Var { return old.At(0) },
		"values":     func(_ ad.Var, old, _ ad.Vec) ad.Var { return ad.Const(old.Values()[0]) },
		"matrix":     func(_ ad.Var, old, x ad.Vec) ad.Var { return old.Reshape(1, 2).MulVec(x).Sum() },
	} {
		t.Run(name, func(t *testing.T) {
			var old ad.Var
			var oldVec ad.Vec
			x := []float64{1, 2}
			misuse := ad.VecTarget(func(x ad.Vec) ad.Var { return use(old, oldVec, x) })
			for _, call := range []func(){func() { misuse.LogProbGrad(make([]float64, 2), x) }, func() { misuse.LogProb(x) }} {
				keep := func(x ad.Vec) ad.Var {
					old, oldVec = x.At(0).Mul(x.At(1)), x.Exp()
					return old
				}
				gradient(keep, x)
				refuses(t, text, call)
				if name != "values" { // which are still right during the outer call
					refuses(t, text, func() { gradient(func(x ad.Vec) ad.Var { keep(x); call(); return old }, x) })
				}
			}
			_, grad := gradient(func(x ad.Vec) ad.Var { return x.At(0).Mul(x.At(1)) }, x)
			assert.Equal(t, []float64{2, 1}, grad, "later calls are unharmed")
		})
	}
}

func TestMistakesAreNamed(t *testing.T) {
	two, three, wide := ad.Data(data[:2]), ad.Data(data), ad.DataMatrix([][]float64{data})
	for text, f := range map[string]func(){
		"Target: the function is nil":            func() { ad.Target(nil) },
		"grad has 1 elements, and x has 3":       func() { ad.Target(everything).LogProbGrad(make([]float64, 1), data) },
		"Add: the lengths are 2 and 3":           func() { two.Add(three) },
		"At: the index is 2":                     func() { two.At(2) },
		"Slice: the range is 1 to 3":             func() { two.Slice(1, 3) },
		"index[0] is 2, and the length 2":        func() { two.Index(groups) },
		"Tabulate: the length is -1":             func() { ad.Tabulate(-1, nil) },
		"row 1 has 2 elements":                   func() { ad.DataMatrix([][]float64{data, data[:2]}) },
		"Reshape: the shape is 2 × 2":            func() { three.Reshape(2, 2) },
		"At: the column is 3":                    func() { design.At(0, 3) },
		"MulVec: the shape is 3 × 3":             func() { design.MulVec(two) },
		"Mul: the shapes are 3 × 3 and 1 × 3":    func() { design.Mul(wide) },
		"Cholesky: the shape is 1 × 3":           func() { wide.Cholesky() },
		"SolveLower: the shape is 3 × 3":         func() { design.SolveLower(two) },
		"ScaleRows: the shape is 3 × 3":          func() { design.ScaleRows(two) },
		"Normal: vectors of the lengths 2 and 3": func() { ad.LogProb(two, ad.Normal(three, 1)) },
		"VonMises has no cumulative":             func() { ad.LogCDF(1, ad.VonMises(0, 1)) },
		"Flat has no cumulative":                 func() { ad.LogSurvival(1, ad.Flat()) },
		"the mean has 2 elements":                func() { ad.MultiNormal(two, design) },
		"the argument has 2 elements":            func() { ad.LogProb(two, ad.MultiNormal(0, design)) },
		"Dirichlet: the argument is a number":    func() { ad.LogProb(1, ad.Dirichlet(1)) },
		"want a square Matrix":                   func() { ad.LogProb(three, ad.LKJCholesky(1)) },
		"0 partial derivatives for 1 arguments":  func() { ad.Custom(0, make([]ad.Var, 1), nil) },
		"needs both Forward and Backward":        func() { new(ad.Op).Apply(1, two) },
	} {
		refuses(t, text, f)
	}
}
