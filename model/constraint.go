package model

import (
	"math"

	"github.com/montecarlo/montecarlo/ad"
)

// A Constraint is the set of values that a parameter may take. The zero
// Constraint is [Real].
type Constraint struct {
	kind         kind
	lower, upper ad.Var
}

type kind uint8

const (
	unbounded kind = iota
	above
	below
	interval
	periodic
	ordered
	positiveOrdered
	simplex
	choleskyCorr
)

var (
	// Real allows any number.
	Real = Constraint{kind: unbounded}
	// Positive allows numbers above 0.
	Positive = Constraint{kind: above}
	// Ordered allows vectors whose elements increase.
	Ordered = Constraint{kind: ordered}
	// PositiveOrdered allows vectors whose elements are positive and increase.
	PositiveOrdered = Constraint{kind: positiveOrdered}
	// Simplex allows vectors whose elements are positive and sum to 1.
	Simplex = Constraint{kind: simplex}
)

// A Limit is a constant, or a value computed from earlier parameters.
type Limit interface{ int | float64 | ad.Var }

func limitOf[L Limit](limit L) ad.Var {
	switch limit := any(limit).(type) {
	case int:
		return ad.Const(float64(limit))
	case float64:
		return ad.Const(limit)
	}
	return any(limit).(ad.Var)
}

// Interval allows numbers between two limits, of which either may be infinite.
// Where a limit that is finite at the start overflows, the density is 0.
func Interval[L, U Limit](lower L, upper U) Constraint {
	c := Constraint{interval, limitOf(lower), limitOf(upper)}
	switch noLower, noUpper := math.IsInf(c.lower.Value(), -1), math.IsInf(c.upper.Value(), 1); {
	case noLower && noUpper:
		c.kind = unbounded
	case noLower:
		c.kind = below
	case noUpper:
		c.kind = above
	}
	return c
}

// hasInfiniteLimit reports whether c is an Interval with an infinite limit.
func (c *Constraint) hasInfiniteLimit() bool {
	return math.IsInf(c.lower.Value(), 0) || math.IsInf(c.upper.Value(), 0)
}

// Periodic allows numbers from lower to upper, and joins the two ends, as for an
// angle or a time of day. The density should be continuous across the join.
// Summaries know nothing of it, so put it where the posterior has little mass.
func Periodic(lower, upper float64) Constraint {
	return Constraint{periodic, ad.Const(lower), ad.Const(upper)}
}

// freeSize returns the number of free coordinates of a parameter with n elements,
// or n rows for a Cholesky factor.
func (k kind) freeSize(n int) int {
	switch k {
	case periodic:
		return 2 * n
	case simplex:
		return n - 1
	case choleskyCorr:
		return n * (n - 1) / 2
	}
	return n
}

// scalar returns the parameter whose free coordinates start at u[first], and the
// logarithm of the Jacobian.
func (c *Constraint) scalar(u ad.Vec, first int) (x, logJacobian ad.Var) {
	a := u.At(first)
	switch c.kind {
	case above:
		return c.lower.Add(ad.Exp(a)), a
	case below:
		return c.upper.Sub(ad.Exp(a)), a
	case interval:
		width := c.upper.Sub(c.lower)
		// Measuring from the nearer limit keeps the digits that matter there.
		from, toward := c.lower, width
		if a.Value() > 0 {
			from, toward, a = c.upper, width.Neg(), a.Neg()
		}
		near := ad.Sigmoid(a)
		return from.Add(toward.Mul(near)), ad.Log(width).Add(a).Add(ad.Log1p(near.Neg()).MulConst(2))
	case periodic:
		return c.angle(a, u.At(first+1))
	}
	return a, ad.Var{}
}

// ringWidth is the standard deviation of the log radius of a periodic parameter.
// A thinner ring takes more steps to go round. A thicker one is a funnel when the
// angle is well known.
const ringWidth = 0.1

// angle returns a periodic parameter: the direction of the point (1 + a, b), whose
// radius is given a log-normal distribution. An unbounded angle would be simpler,
// but chains would drift from turn to turn and spoil the tuning of the metric.
func (c *Constraint) angle(a, b ad.Var) (x, logJacobian ad.Var) {
	a = a.AddConst(1)
	radius := ad.Hypot(a, b)
	middle, perRadian := c.circle()
	logJacobian = ad.LogProb(radius, ad.LogNormal(0, ringWidth)).Sub(ad.Log(radius)).AddConst(math.Log(perRadian))
	return ad.Atan2(b, a).MulConst(perRadian).AddConst(middle), logJacobian
}

func (c *Constraint) circle() (middle, perRadian float64) {
	lower, upper := c.lower.Value(), c.upper.Value()
	return (lower + upper) / 2, (upper - lower) / (2 * math.Pi)
}

// vector is scalar for a vector of n elements.
func (c *Constraint) vector(u ad.Vec, n int) (x ad.Vec, logJacobian ad.Var) {
	switch {
	case c.kind == unbounded || n == 0:
		return u, ad.Var{}
	case c.kind == above:
		return u.Exp().Shift(c.lower), u.Sum()
	case c.kind == below:
		return u.Exp().Affine(c.upper, ad.Const(-1)), u.Sum()
	case c.kind == ordered:
		steps := u.Slice(1, n)
		return ad.Concat(u.Slice(0, 1), steps.Exp()).CumSum(), steps.Sum()
	case c.kind == positiveOrdered:
		return u.Exp().CumSum(), u.Sum()
	case c.kind == simplex:
		logs := sumToZero(u).LogSoftmax()
		return logs.Exp(), logs.Sum().AddConst(math.Log(float64(n)) / 2)
	}
	size := c.kind.freeSize(1)
	x = ad.Tabulate(n, func(i int) ad.Var {
		element, term := c.scalar(u, i*size)
		logJacobian = logJacobian.Add(term)
		return element
	})
	return x, logJacobian
}

// helmert returns the length of (1, …, 1, −k), which has k ones. These vectors are
// orthogonal, and span those that sum to 0.
func helmert(k int) float64 { return math.Sqrt(float64(k) * float64(k+1)) }

// sumToZero returns the vector with the coordinates u in Helmert's basis. Its
// softmax is the inverse of the isometric log-ratio transform of Egozcue and others
// (2003), which favours no element of the simplex.
func sumToZero(u ad.Vec) ad.Vec {
	var later ad.Var // the sum of the weights of the basis vectors after the i-th
	for k := 1; k <= u.Len(); k++ {
		later = later.Add(u.At(k - 1).MulConst(1 / helmert(k)))
	}
	return ad.Tabulate(u.Len()+1, func(i int) ad.Var {
		if i == 0 {
			return later
		}
		weight := u.At(i - 1).MulConst(1 / helmert(i))
		later = later.Sub(weight)
		return later.Sub(weight.MulConst(float64(i)))
	})
}

// correlationFactor returns the Cholesky factor whose partial correlations, row by
// row, are tanh u, and the logarithm of the Jacobian.
func correlationFactor(u ad.Vec, n int) (l ad.Matrix, logJacobian ad.Var) {
	var logRest ad.Var // of the length that is left for the rest of the row
	next := 0
	transposed := ad.TabulateMatrix(n, n, func(j, i int) (element ad.Var) {
		switch {
		case j == i:
			element, logRest = ad.Exp(logRest), ad.Var{}
		case j < i:
			a := u.At(next)
			logSech := a.Neg().Sub(ad.Softplus(a.MulConst(-2))).AddConst(math.Ln2)
			element = ad.Tanh(a).Mul(ad.Exp(logRest))
			logJacobian = logJacobian.Add(logRest).Add(logSech.MulConst(2))
			logRest = logRest.Add(logSech)
			next++
		}
		return element
	})
	return transposed.T(), logJacobian
}

// A Cholesky factor is packed in a draw as its lower triangle, row by row, without
// the first element, which is always 1.
func packedSize(n int) int        { return n*(n+1)/2 - 1 }
func packedPosition(i, j int) int { return packedSize(i) + j }

// free returns the free coordinates of the n elements or packed rows x. Some are
// not finite if x breaks the constraint.
func (c *Constraint) free(x []float64, n int) []float64 {
	u := make([]float64, 0, c.kind.freeSize(n))
	lower, upper := c.lower.Value(), c.upper.Value()
	if c.kind == choleskyCorr {
		return freeFactor(u, x, n)
	}
	var last, sum, logSum float64
	for i, v := range x {
		switch c.kind {
		case above:
			u = append(u, math.Log(v-lower))
		case below:
			u = append(u, math.Log(upper-v))
		case interval:
			u = append(u, math.Log(v-lower)-math.Log(upper-v))
		case periodic:
			middle, perRadian := c.circle()
			sin, cos := math.Sincos((v - middle) / perRadian)
			u = append(u, cos-1, sin)
		case ordered, positiveOrdered:
			if i == 0 && c.kind == ordered {
				u = append(u, v)
			} else {
				u = append(u, math.Log(v-last))
			}
		case simplex:
			if i > 0 {
				u = append(u, (logSum-float64(i)*math.Log(v))/helmert(i))
			}
			sum, logSum = sum+v, logSum+math.Log(v)
		default:
			u = append(u, v)
		}
		last = v
	}
	if c.kind == simplex && n > 1 && !isOne(sum) {
		u[0] = math.NaN()
	}
	return u
}

// isOne reports whether a sum of numbers that someone typed is meant to be 1.
func isOne(sum float64) bool { return math.Abs(sum-1) < 1e-3 }

func freeFactor(u, packed []float64, n int) []float64 {
	for i := 1; i < n; i++ {
		row := packed[packedPosition(i, 0):][:i+1]
		u = u[:len(u)+i]
		// The sinh of a free coordinate is its element over the length of those after it.
		coordinates, rest := u[len(u)-i:], row[i]
		for j := i - 1; j >= 0; j-- {
			coordinates[j], rest = math.Asinh(row[j]/rest), math.Hypot(rest, row[j])
		}
		if !isOne(rest) || row[i] <= 0 {
			coordinates[0] = math.NaN()
		}
	}
	return u
}
