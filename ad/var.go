package ad

import (
	"math"
	"strconv"

	"github.com/montecarlo/montecarlo/ad/internal/special"
)

// A Var is a number whose derivatives are tracked. The zero Var is the constant 0.
type Var struct {
	v float64
	// d is the derivative of v by the recorded value with this id. A function of
	// one Var only changes d, by the chain rule, and so records nothing.
	d  float64
	t  *tape
	id uint64
}

// Const returns the constant c.
func Const(c float64) Var { return Var{v: c} }

// Value returns the number, for branches and printing. No derivative flows
// through it.
func (a Var) Value() float64 { return a.v }

// String formats the value.
func (a Var) String() string { return strconv.FormatFloat(a.v, 'g', -1, 64) }

// unary returns the value v of a function of a whose derivative is da.
func unary(v float64, a Var, da float64) Var { return Var{v, a.d * da, a.t, a.id} }

// binary returns the value v of a function of a and b whose partial derivatives
// are da and db.
func binary(v float64, a Var, da float64, b Var, db float64) Var {
	sum := unary(0, a, da).Add(unary(0, b, db))
	sum.v = v
	return sum
}

// dependOn returns a with one more argument, by which its derivative is partial.
func (a Var) dependOn(arg Var, partial float64) Var {
	if arg.t == nil {
		return a
	}
	return binary(a.v, a, 1, arg, partial)
}

// Add, Sub and Mul are each written out in full, which keeps them just short
// enough for the compiler to inline.

// Add returns a + b.
func (a Var) Add(b Var) Var {
	if a.t == nil {
		a, b = b, a
	}
	if t := b.t; t != nil {
		t.nodes = append(t.nodes, node{a.id, b.id, a.d, b.d})
		a = Var{a.v, 1, t, t.offset + uint64(len(t.nodes))}
	}
	a.v += b.v
	return a
}

// Sub returns a − b.
func (a Var) Sub(b Var) Var {
	a.v -= b.v
	if t := b.t; t != nil {
		if a.t == nil {
			return Var{a.v, -b.d, t, b.id}
		}
		t.nodes = append(t.nodes, node{a.id, b.id, a.d, -b.d})
		return Var{a.v, 1, t, t.offset + uint64(len(t.nodes))}
	}
	return a
}

// Mul returns a × b.
func (a Var) Mul(b Var) Var {
	if a.t == nil {
		a, b = b, a
	}
	a.d *= b.v
	b.d *= a.v
	a.v *= b.v
	if a.id == b.id { // as in a square: a function of one value
		a.d += b.d
	} else if b.t != nil {
		a.t.nodes = append(a.t.nodes, node{a.id, b.id, a.d, b.d})
		a.d = 1
		a.id = a.t.offset + uint64(len(a.t.nodes))
	}
	return a
}

// Div returns a / b.
func (a Var) Div(b Var) Var {
	q := a.v / b.v
	return binary(q, a, 1/b.v, b, -q/b.v)
}

// Neg returns −a.
func (a Var) Neg() Var { return unary(-a.v, a, -1) }

// AddConst returns a + c.
func (a Var) AddConst(c float64) Var { return unary(a.v+c, a, 1) }

// MulConst returns a × c.
func (a Var) MulConst(c float64) Var { return unary(a.v*c, a, c) }

// Square returns a².
func Square(a Var) Var { return unary(a.v*a.v, a, 2*a.v) }

// Sqrt returns the square root of a.
func Sqrt(a Var) Var {
	r := math.Sqrt(a.v)
	return unary(r, a, 0.5/r)
}

// Pow returns a to the power b. For a negative a, b must be a whole constant.
func Pow(a, b Var) Var {
	p := math.Pow(a.v, b.v)
	var da, db float64
	if a.t != nil && b.v != 0 {
		da = b.v * math.Pow(a.v, b.v-1)
	}
	if b.t != nil && p != 0 {
		db = p * math.Log(a.v)
	}
	return binary(p, a, da, b, db)
}

// Hypot returns √(a² + b²), without needless overflow. Its derivatives at the
// origin are 0.
func Hypot(a, b Var) Var {
	h := math.Hypot(a.v, b.v)
	if h == 0 {
		return binary(0, a, 0, b, 0)
	}
	return binary(h, a, a.v/h, b, b.v/h)
}

// Abs returns |a|. Its derivative at 0 is 0.
func Abs(a Var) Var { return unary(math.Abs(a.v), a, sign(a.v)) }

func sign(x float64) float64 {
	if x == 0 {
		return 0
	}
	return math.Copysign(1, x)
}

// Max returns the greater of a and b: a if they are equal, and NaN if either is.
func Max(a, b Var) Var {
	if b.v > a.v || math.IsNaN(b.v) {
		return b
	}
	return a
}

// Min returns the lesser of a and b: a if they are equal, and NaN if either is.
func Min(a, b Var) Var {
	if b.v < a.v || math.IsNaN(b.v) {
		return b
	}
	return a
}

// Exp returns eᵃ.
func Exp(a Var) Var {
	e := math.Exp(a.v)
	return unary(e, a, e)
}

// Expm1 returns eᵃ − 1, accurately for a near 0.
func Expm1(a Var) Var { return unary(math.Expm1(a.v), a, math.Exp(a.v)) }

// Log returns the natural logarithm of a.
func Log(a Var) Var { return unary(math.Log(a.v), a, 1/a.v) }

// Log1p returns log(1 + a), accurately for a near 0.
func Log1p(a Var) Var { return unary(math.Log1p(a.v), a, 1/(1+a.v)) }

// Log1mExp returns log(1 − eᵃ), the complement of a log probability.
func Log1mExp(a Var) Var { return unary(special.Log1mExp(a.v), a, -1/math.Expm1(-a.v)) }

// Softplus returns log(1 + eᵃ). The logarithm of Sigmoid(a) is −Softplus(−a).
func Softplus(a Var) Var {
	v, slope := special.Softplus(a.v)
	return unary(v, a, slope)
}

// Sigmoid returns the logistic function 1/(1 + e⁻ᵃ), the inverse of [Logit].
func Sigmoid(a Var) Var {
	p, q := special.Sigmoid(a.v)
	return unary(p, a, p*q)
}

// Logit returns log(a/(1 − a)).
func Logit(a Var) Var { return unary(special.Logit(a.v), a, 1/(a.v*(1-a.v))) }

// LogAddExp returns log(eᵃ + eᵇ), without needless overflow.
func LogAddExp(a, b Var) Var {
	if a.v < b.v {
		a, b = b, a
	}
	rest, share := special.Softplus(gap(a.v, b.v))
	return binary(a.v+rest, a, 1-share, b, share)
}

// gap returns −|a − b|, which is 0 for equal infinities.
func gap(a, b float64) float64 {
	if a == b {
		return 0
	}
	return -math.Abs(a - b)
}

// LogSumExp returns the logarithm of the sum of the exponentials of x, without
// needless overflow. It is −Inf if x is empty.
func LogSumExp(x ...Var) Var {
	if len(x) == 2 {
		return LogAddExp(x[0], x[1])
	}
	return Vector(x...).LogSumExp()
}

// Sin returns the sine of a.
func Sin(a Var) Var {
	sin, cos := math.Sincos(a.v)
	return unary(sin, a, cos)
}

// Cos returns the cosine of a.
func Cos(a Var) Var {
	sin, cos := math.Sincos(a.v)
	return unary(cos, a, -sin)
}

// Tan returns the tangent of a.
func Tan(a Var) Var {
	tan := math.Tan(a.v)
	return unary(tan, a, 1+tan*tan)
}

// Asin returns the arcsine of a.
func Asin(a Var) Var { return unary(math.Asin(a.v), a, 1/math.Sqrt((1-a.v)*(1+a.v))) }

// Acos returns the arccosine of a.
func Acos(a Var) Var { return unary(math.Acos(a.v), a, -1/math.Sqrt((1-a.v)*(1+a.v))) }

// Atan returns the arctangent of a.
func Atan(a Var) Var { return unary(math.Atan(a.v), a, 1/(1+a.v*a.v)) }

// Atan2 returns the angle of the point (x, y), from −π to π.
func Atan2(y, x Var) Var {
	h := math.Hypot(x.v, y.v)
	return binary(math.Atan2(y.v, x.v), y, x.v/h/h, x, -y.v/h/h)
}

// Sinh returns the hyperbolic sine of a.
func Sinh(a Var) Var { return unary(math.Sinh(a.v), a, math.Cosh(a.v)) }

// Cosh returns the hyperbolic cosine of a.
func Cosh(a Var) Var { return unary(math.Cosh(a.v), a, math.Sinh(a.v)) }

// Tanh returns the hyperbolic tangent of a.
func Tanh(a Var) Var {
	p, q := special.Sigmoid(2 * a.v) // 1 − tanh² would lose the tails
	return unary(math.Tanh(a.v), a, 4*p*q)
}

// Asinh returns the inverse hyperbolic sine of a.
func Asinh(a Var) Var { return unary(math.Asinh(a.v), a, 1/math.Hypot(1, a.v)) }

// Atanh returns the inverse hyperbolic tangent of a.
func Atanh(a Var) Var { return unary(math.Atanh(a.v), a, 1/((1-a.v)*(1+a.v))) }

// Erf returns the error function of a.
func Erf(a Var) Var { return unary(math.Erf(a.v), a, 2/math.SqrtPi*math.Exp(-a.v*a.v)) }

// Erfc returns 1 − Erf(a), accurately for large a.
func Erfc(a Var) Var { return unary(math.Erfc(a.v), a, -2/math.SqrtPi*math.Exp(-a.v*a.v)) }

// NormalCDF returns Φ(a), the probability that a standard normal variate is
// below a. For its logarithm use [LogCDF], which is accurate in the tails.
func NormalCDF(a Var) Var {
	return unary(math.Erfc(-a.v/math.Sqrt2)/2, a, math.Exp(-a.v*a.v/2-special.LogSqrt2Pi))
}

// Lgamma returns log |Γ(a)|.
func Lgamma(a Var) Var { return unary(special.Lgamma(a.v), a, special.Digamma(a.v)) }

// Lbeta returns the logarithm of the beta function of two positive numbers.
func Lbeta(a, b Var) Var {
	v, da, db := special.Lbeta(a.v, b.v)
	return binary(v, a, da, b, db)
}
