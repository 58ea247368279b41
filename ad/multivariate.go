package ad

import (
	"math"

	"github.com/montecarlo/montecarlo/ad/internal/special"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// MultiNormal returns the normal distribution of vectors with the covariance LLᵀ,
// where L is chol, which must be lower triangular: [Matrix.Cholesky] makes it of a
// covariance. The argument may hold several vectors one after another, or be a
// Matrix with one in each column.
func MultiNormal[M Operand](mean M, chol Matrix) (d Dist) {
	n := chol.order("MultiNormal")
	for j, l := 1, chol.elements.Values(); j < n; j++ {
		for i, v := range l[j*n:][:j] {
			if math.Abs(v) > 0 { // a failed factoring leaves NaN, which is no mistake
				panic(pkg.Invalid("MultiNormal: the factor has %v in row %d and column %d, above the diagonal; "+
					"if it is a covariance, pass its Cholesky()", v, i, j))
			}
		}
	}
	define(&d, &multiNormal, mean, chol)
	set(&d.c, n)
	if d.a.n != isNumber && d.a.n != n {
		panic(pkg.Invalid("MultiNormal: the mean has %d elements, and the factor is %d × %d", d.a.n, n, n))
	}
	return d
}

// Dirichlet returns the distribution on the simplex with a density proportional to
// the product of Pow(x[i], alpha[i] − 1). If alpha is a vector, the argument may
// hold several vectors one after another.
func Dirichlet[A Operand](alpha A) (d Dist) {
	define(&d, &dirichlet, alpha, 0)
	return d
}

// LKJCholesky returns the distribution of the Cholesky factor of a correlation
// matrix R with a density proportional to Pow(det R, eta − 1), after Lewandowski,
// Kurowicka and Joe (2009). An eta of 1 is uniform over R, and a larger one favours
// weak correlations. The density is that of the elements below the diagonal.
func LKJCholesky[E int | float64 | Var](eta E) (d Dist) {
	define(&d, &lkjCholesky, eta, 0)
	return d
}

// sumTolerance is how far from 1 a sum may be that is meant to be 1. It admits
// data that were rounded to single precision.
const sumTolerance = 1e-6

// eachVector returns the log density of each vector in x.
func (d *Dist) eachVector(x *operand) Vec {
	f := d.family
	if x.n == isNumber {
		panic(pkg.Invalid("%s: the argument is a number, want a vector", f.name))
	}
	n := f.size(*d, x.Vec)
	if n == 0 || x.n%n != 0 {
		panic(pkg.Invalid("%s: the argument has %d elements, and a vector of the distribution has %d", f.name, x.n, n))
	}
	if rows := int(x.v); rows != 0 && rows != n && x.n != n {
		panic(pkg.Invalid("%s: the argument has %d rows, and a vector of the distribution has %d elements; "+
			"if each row is an observation, pass its T()", f.name, rows, n))
	}
	// On the tape, data cost no allocation.
	all := x.Vec
	if t := x.tape().join(d.a.t, d.a.id).join(d.b.t, d.b.id); t != nil && x.t == nil {
		var values []float64
		all, values = t.vector(x.n)
		copy(values, x.values())
	}
	return f.joint(*d, all, n)
}

// oneByOne makes a family's joint of the log density of one vector.
func oneByOne(logProb func(d Dist, x Vec) Var) func(Dist, Vec, int) Vec {
	return func(d Dist, x Vec, n int) Vec {
		return Tabulate(x.n/n, func(k int) Var { return logProb(d, x.Slice(k*n, (k+1)*n)) })
	}
}

var multiNormal = family{
	name: "MultiNormal",
	size: func(d Dist, _ Vec) int { return int(d.c.v) },
	joint: func(d Dist, x Vec, n int) Vec {
		chol, norm := Matrix{d.b.Vec, n, n}, Const(-float64(n)*special.LogSqrt2Pi)
		for i := range n {
			norm = norm.Sub(Log(chol.At(i, i)))
		}
		mean := d.a.Vec
		if d.a.n == isNumber {
			x = x.Shift(d.a.number().Neg())
		}
		return Tabulate(x.n/n, func(k int) Var {
			z := x.Slice(k*n, (k+1)*n)
			if mean.n != isNumber {
				z = z.Sub(mean)
			}
			z = chol.SolveLower(z)
			return z.Dot(z)
		}).Affine(norm, Const(-0.5))
	},
}

var dirichlet = family{
	name: "Dirichlet",
	size: func(d Dist, x Vec) int {
		if d.a.n == isNumber {
			return x.n
		}
		return d.a.n
	},
	joint: oneByOne(func(d Dist, x Vec) Var {
		var logp, total Var
		outside := math.Abs(simd.Sum(x.values())-1) > sumTolerance
		for i := range x.n {
			alpha, xi := d.a.number(), x.At(i)
			if d.a.n != isNumber {
				alpha = d.a.At(i)
			}
			if !isPositive(alpha.v) {
				return Const(math.NaN())
			}
			log := math.Log(xi.v)
			term := binary(times(alpha.v-1, log), xi, times(alpha.v-1, 1/xi.v), alpha, log)
			logp, total, outside = logp.Add(term).Sub(Lgamma(alpha)), total.Add(alpha), outside || xi.v < 0
		}
		if outside || math.IsInf(logp.v, -1) {
			return Const(math.Inf(-1))
		}
		return logp.Add(Lgamma(total))
	}),
}

var lkjCholesky = family{
	name: "LKJCholesky",
	size: func(_ Dist, x Vec) int {
		if n := squareRoot(x.n); n*n != x.n {
			panic(pkg.Invalid("LKJCholesky: the argument has %d elements, want a square Matrix", x.n))
		}
		return x.n
	},
	joint: oneByOne(func(d Dist, x Vec) Var {
		n, eta := squareRoot(x.n), d.a.number()
		switch {
		case !isPositive(eta.v) || math.IsNaN(simd.Sum(x.values())):
			return Const(math.NaN())
		case !isCorrelationFactor(x.values(), n):
			return Const(math.Inf(-1))
		}
		// Row i is a point of a half sphere. Its first i elements have the density
		// Γ(β + i/2)/(π^(i/2) Γ(β)) · L[i,i]^(2β − 2), with β = η + (n − 1 − i)/2.
		var logp Var
		for i := 1; i < n; i++ {
			beta, half := eta.AddConst(float64(n-1-i)/2), float64(i)/2
			rising, slope := special.LogRising(beta.v, half)
			logp = logp.Add(unary(rising-half*math.Log(math.Pi), beta, slope))
			logp = logp.Add(Log(x.At(i*n + i)).Mul(beta.AddConst(-1).MulConst(2)))
		}
		return logp
	}),
}

func squareRoot(n int) int { return int(math.Round(math.Sqrt(float64(n)))) }

// isCorrelationFactor reports whether the lower triangle has rows of length 1 and
// a positive diagonal.
func isCorrelationFactor(l []float64, n int) bool {
	for i := range n {
		squares := 0.0
		for j := range i + 1 {
			squares += l[j*n+i] * l[j*n+i]
		}
		if l[i*n+i] <= 0 || math.Abs(squares-1) > sumTolerance {
			return false
		}
	}
	return true
}
