package ad_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/num/dual"
	"pgregory.net/rapid"

	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/internal/stattest"
)

// unaries holds each function with an interval on which it is smooth, and gonum's
// dual version if that is accurate at every magnitude up to most.
var unaries = map[string]struct {
	f            func(ad.Var) ad.Var
	lower, upper float64
	dual         func(dual.Number) dual.Number
	most         float64
}{
	"Neg":       {ad.Var.Neg, -5, 5, func(x dual.Number) dual.Number { return dual.Scale(-1, x) }, 1e300},
	"AddConst":  {f: func(a ad.Var) ad.Var { return a.AddConst(3) }, lower: -5, upper: 5},
	"MulConst":  {f: func(a ad.Var) ad.Var { return a.MulConst(3) }, lower: -5, upper: 5},
	"Square":    {ad.Square, -5, 5, func(x dual.Number) dual.Number { return dual.Mul(x, x) }, 1e150},
	"Sqrt":      {f: ad.Sqrt, lower: 0.1, upper: 5},
	"Abs":       {ad.Abs, -5, -0.1, dual.Abs, 1e300},
	"Exp":       {ad.Exp, -5, 5, dual.Exp, 700},
	"Expm1":     {f: ad.Expm1, lower: -5, upper: 5},
	"Log":       {ad.Log, 0.1, 5, dual.Log, 1e300},
	"Log1p":     {f: ad.Log1p, lower: -0.9, upper: 5},
	"Log1mExp":  {f: ad.Log1mExp, lower: -5, upper: -0.1},
	"Softplus":  {f: ad.Softplus, lower: -5, upper: 5},
	"Sigmoid":   {f: ad.Sigmoid, lower: -5, upper: 5},
	"Logit":     {f: ad.Logit, lower: 0.05, upper: 0.95},
	"Sin":       {ad.Sin, -5, 5, dual.Sin, 1e300},
	"Cos":       {ad.Cos, -5, 5, dual.Cos, 1e300},
	"Tan":       {ad.Tan, -1.4, 1.4, dual.Tan, 1e300},
	"Asin":      {ad.Asin, -0.9, 0.9, dual.Asin, 0.99},
	"Acos":      {ad.Acos, -0.9, 0.9, dual.Acos, 0.99},
	"Atan":      {ad.Atan, -5, 5, dual.Atan, 1e150},
	"Sinh":      {ad.Sinh, -5, 5, dual.Sinh, 700},
	"Cosh":      {ad.Cosh, -5, 5, dual.Cosh, 700},
	"Tanh":      {ad.Tanh, -5, 5, dual.Tanh, 2},
	"Asinh":     {ad.Asinh, -5, 5, dual.Asinh, 1e150},
	"Atanh":     {ad.Atanh, -0.9, 0.9, dual.Atanh, 0.99},
	"Erf":       {f: ad.Erf, lower: -5, upper: 5},
	"Erfc":      {f: ad.Erfc, lower: -5, upper: 5},
	"NormalCDF": {f: ad.NormalCDF, lower: -5, upper: 5},
	"Lgamma":    {f: ad.Lgamma, lower: 0.1, upper: 30},
}

var binaries = map[string]struct {
	f     func(a, b ad.Var) ad.Var
	plain func(a, b float64) float64
}{
	"Add":       {ad.Var.Add, func(a, b float64) float64 { return a + b }},
	"Sub":       {ad.Var.Sub, func(a, b float64) float64 { return a - b }},
	"Mul":       {ad.Var.Mul, func(a, b float64) float64 { return a * b }},
	"Div":       {ad.Var.Div, func(a, b float64) float64 { return a / b }},
	"Pow":       {ad.Pow, math.Pow},
	"Hypot":     {ad.Hypot, math.Hypot},
	"Atan2":     {ad.Atan2, math.Atan2},
	"Max":       {ad.Max, math.Max},
	"Min":       {ad.Min, math.Min},
	"LogAddExp": {ad.LogAddExp, func(a, b float64) float64 { return math.Log(math.Exp(a) + math.Exp(b)) }},
	"LogSumExp": {
		func(a, b ad.Var) ad.Var { return ad.LogSumExp(a, b, a) },
		func(a, b float64) float64 { return math.Log(2*math.Exp(a) + math.Exp(b)) },
	},
	"Lbeta": {ad.Lbeta, func(a, b float64) float64 { return math.Log(math.Gamma(a) * math.Gamma(b) / math.Gamma(a+b)) }},
}

// magnitude draws a positive number whose logarithm is uniform.
func magnitude(t *rapid.T, least, most float64) float64 {
	return math.Exp(uniform(t, 1, math.Log(least), math.Log(most))[0])
}

func TestFunctionsOfOneNumber(t *testing.T) {
	for name, u := range unaries {
		t.Run(name, func(t *testing.T) {
			stattest.Property(t, func(t *rapid.T) {
				// The argument is computed, so that the chain rule is tested too.
				checkDifferences(t, func(x ad.Vec) ad.Var { return u.f(x.At(0).MulConst(0.5)) }, uniform(t, 1, 2*u.lower, 2*u.upper))
				if u.dual == nil {
					return
				}
				for _, x := range []float64{magnitude(t, 1e-300, u.most), magnitude(t, u.most/100, u.most)} {
					if u.lower < 0 && rapid.Bool().Draw(t, "negative") {
						x = -x
					}
					want := u.dual(dual.Number{Real: x, Emag: 1})
					value, grad := gradient(func(x ad.Vec) ad.Var { return u.f(x.At(0)) }, []float64{x})
					near(t, want.Real, value, 1e-13, 0, x)
					near(t, want.Emag, grad[0], 1e-13, 0, x)
				}
			})
		})
	}
}

func TestFunctionsOfTwoNumbers(t *testing.T) {
	for name, b := range binaries {
		t.Run(name, func(t *testing.T) {
			stattest.Property(t, func(t *rapid.T) {
				x := uniform(t, 2, 0.2, 5)
				if math.Abs(2*x[0]-3*x[1]) < 0.01 {
					t.Skip("the kink of Max and Min")
				}
				near(t, b.plain(x[0], x[1]), b.f(ad.Const(x[0]), ad.Const(x[1])).Value(), 1e-13, 1)
				for _, f := range []func(u, v ad.Var) ad.Var{
					b.f,
					func(u, _ ad.Var) ad.Var { return b.f(u, ad.Const(3*x[1])) },
					func(_, v ad.Var) ad.Var { return b.f(ad.Const(2*x[0]), v) },
					func(u, _ ad.Var) ad.Var { return b.f(u, u) },
				} {
					checkDifferences(t, func(x ad.Vec) ad.Var { return f(x.At(0).MulConst(2), x.At(1).MulConst(3)) }, x)
				}
			})
		})
	}
}

// Each of these functions is homogeneous, so Euler's theorem gives x·∇f exactly.
func TestHomogeneousFunctionsAtExtremeArguments(t *testing.T) {
	stattest.Property(t, func(t *rapid.T) {
		scale := magnitude(t, 1e-150, 1e150)
		x := uniform(t, 2, scale/10, scale)
		for name, degree := range map[string]float64{"Add": 1, "Sub": 1, "Mul": 2, "Div": 0, "Hypot": 1, "Atan2": 0, "Max": 1} {
			value, g := gradient(func(x ad.Vec) ad.Var { return binaries[name].f(x.At(0), x.At(1)) }, x)
			near(t, degree*value, x[0]*g[0]+x[1]*g[1], 1e-14, math.Abs(x[0]*g[0]), name)
		}
		value, g := gradient(func(x ad.Vec) ad.Var { return ad.Sqrt(x.At(0)).Mul(ad.Pow(x.At(1), ad.Const(-0.25))) }, x)
		near(t, value/2, x[0]*g[0], 1e-13, 0)
		near(t, -value/4, x[1]*g[1], 1e-13, 0)
	})
}

// Random programs reuse earlier values and mix scalars with vectors, which tests
// the order of the sweep.
func TestRandomPrograms(t *testing.T) {
	stattest.Property(t, func(t *rapid.T) {
		steps := rapid.SliceOfN(rapid.SliceOfN(rapid.IntRange(0, 999), 3, 3), 1, 40).Draw(t, "steps")
		checkDifferences(t, func(x ad.Vec) ad.Var {
			values := []ad.Var{ad.Const(0.7), x.At(0), x.At(1), x.At(2)}
			for _, s := range steps {
				a, b := values[len(values)-1-s[1]%len(values)], values[len(values)-1-s[2]%len(values)]
				var y ad.Var
				switch s[0] % 6 {
				case 0:
					y = a.Add(b)
				case 1:
					y = a.Sub(b)
				case 2:
					y = a.Mul(b)
				case 3:
					y = ad.Vector(a, b, a).Dot(x)
				case 4:
					y = x.Affine(a, b).At(1)
				case 5:
					y = ad.LogProb(x, ad.Normal(a, ad.Exp(b))).MulConst(0.01)
				}
				values = append(values, ad.Sin(y).MulConst(0.8))
			}
			return mix(ad.Vector(values...))
		}, uniform(t, 3, -1, 1))
	})
}

func TestSingularPoints(t *testing.T) {
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		f           func(x ad.Var) ad.Var
		value, grad float64
	}{
		"an unused root":    {func(x ad.Var) ad.Var { ad.Sqrt(x).Mul(x); return x }, 0, 1},
		"an unused element": {func(x ad.Var) ad.Var { return ad.Vector(x, x.AddConst(1)).Log().At(1) }, 0, 1},
		"a power of zero":   {func(x ad.Var) ad.Var { return ad.Pow(x, x.AddConst(2)) }, 0, 0},
		"the power zero":    {func(x ad.Var) ad.Var { return ad.Pow(x, ad.Const(0)) }, 1, 0},
		"a negative base":   {func(x ad.Var) ad.Var { return ad.Pow(x.AddConst(-2), ad.Const(3)) }, -8, 12},
		"Abs":               {ad.Abs, 0, 0},
		"Hypot":             {func(x ad.Var) ad.Var { return ad.Hypot(x, x) }, 0, 0},
		"one impossible":    {func(x ad.Var) ad.Var { return ad.LogSumExp(ad.Const(-inf), x) }, 0, 1},
		"two impossible":    {func(ad.Var) ad.Var { return ad.LogSumExp(ad.Const(-inf), ad.Const(-inf)) }, -inf, 0},
		"an empty sum":      {func(ad.Var) ad.Var { return ad.LogSumExp() }, -inf, 0},
	} {
		value, grad := gradient(func(x ad.Vec) ad.Var { return c.f(x.At(0)) }, []float64{0})
		assert.Equal(t, []float64{c.value, c.grad}, []float64{value, grad[0]}, name)
	}
	nan, one := ad.Const(math.NaN()), ad.Const(1)
	for name, b := range binaries {
		if name != "Pow" {
			assert.True(t, math.IsNaN(b.f(nan, one).Value()) && math.IsNaN(b.f(one, nan).Value()), name)
		}
	}
}
