package sample

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// maxMatrixSize keeps the n² values of a draw within maxDim.
const maxMatrixSize = 4096

// Wishart is the distribution of the sum of xxᵀ over nu normal vectors x, for
// any real nu above n − 1. A draw is an n × n matrix, stored row by row as
// [mat.NewSymDense] takes it. It uses Bartlett's decomposition.
type Wishart struct {
	nu    float64 `setting:"Nu"`
	scale ellipse `setting:"Scale"`

	gammas  []unitGamma // half the squares of the diagonal of Bartlett's factor
	logNorm float64
}

// NewWishart returns the Wishart distribution with mean nu·scale. The n × n scale
// must be positive definite, and nu above n − 1.
func NewWishart(nu float64, scale mat.Symmetric) (Wishart, error) {
	if check.IsNil(scale) {
		return Wishart{}, pkg.Invalid("scale is nil")
	}
	n := scale.SymmetricDim()
	if err := cmp.Or(within("the size of scale", n, 1, maxMatrixSize), positive("nu − (n − 1)", nu-float64(n-1))); err != nil {
		return Wishart{}, err
	}
	w := Wishart{nu: nu, scale: blankEllipse(make([]float64, n), scale)}
	copy(w.scale.factor, w.scale.cov)
	if !cholesky(w.scale.factor, n) {
		return Wishart{}, pkg.Invalid("scale is not positive definite")
	}
	w.scale.rank = n
	w.scale.invert()
	w.logNorm = nu * (float64(n)*math.Ln2/2 + w.scale.logDet)
	for i := range n {
		shape := half(nu - float64(i))
		w.gammas = append(w.gammas, newUnitGamma(shape))
		w.logNorm += special.LogGamma(shape) + float64(i)/2*log(math.Pi)
	}
	return w, nil
}

// Dim returns the length of a draw, n².
func (w Wishart) Dim() int { return len(w.gammas) * len(w.gammas) }

// Sample overwrites dst, of length Dim, with one draw.
func (w Wishart) Sample(r *rng.Rand, dst []float64) {
	mustHaveLen(len(dst), w.Dim())
	n := len(w.gammas)
	space := borrow(len(w.scale.factor))
	defer space.release()
	a := space.values
	for i, g := range w.gammas {
		r.FillNorm(row(a, i)[:i])
		row(a, i)[i] = g.chi(r)
	}
	// Multiply by the scale's factor from the last row, which no other reads.
	for i := n - 1; i >= 0; i-- {
		l, product := row(w.scale.factor, i), row(a, i)
		floats.Scale(l[i], product)
		for k := range i {
			for j, v := range row(a, k) {
				product[j] += float64(l[k] * v)
			}
		}
	}
	gram(dst, a, n)
}

// Fill fills dst with len(dst)/Dim draws, one after another.
func (w Wishart) Fill(r *rng.Rand, dst []float64) { fillRows(r, dst, w.Dim(), w.Sample) }

// LogProb returns the logarithm of the density at x, or -Inf unless x is symmetric
// and positive definite. It is a density of the entries on and below the diagonal.
func (w Wishart) LogProb(x []float64) float64 {
	n := len(w.gammas)
	space := borrow(len(w.scale.factor))
	defer space.release()
	logDet := factorSymmetric(space.values, x, n)
	if !check.Finite(logDet) {
		return logDet
	}
	trace := 0.0 // of scale⁻¹x, which is the sum of squares of the factors' quotient
	for i := range n {
		for j := range i + 1 {
			entry := 0.0
			for k := j; k <= i; k++ {
				entry += row(w.scale.inverse, i)[k] * row(space.values, k)[j]
			}
			trace += entry * entry
		}
	}
	return (w.nu-float64(n+1))/2*logDet - trace/2 - w.logNorm
}

// LKJ is the distribution of n × n correlation matrices whose density is
// proportional to the determinant to the power eta − 1 (Lewandowski, Kurowicka and
// Joe 2009). A draw is stored row by row, as [mat.NewSymDense] takes it.
type LKJ struct {
	n   int     `setting:"N"`
	eta float64 `setting:"Eta"`

	gammas  []unitGamma
	logNorm float64
}

// NewLKJ returns the LKJ distribution of matrices of size n, from 1 to 4,096, with
// eta > 0. An eta of 1 makes every correlation matrix as likely, and a larger one
// favours weak correlations.
func NewLKJ(n int, eta float64) (LKJ, error) {
	if err := cmp.Or(within("n", n, 1, maxMatrixSize), positive("eta", eta), within("eta", eta, 0, maxShapeSum)); err != nil {
		return LKJ{}, err
	}
	d := LKJ{n: n, eta: eta}
	for i := range n {
		shape, h := eta+float64(n-1-i)/2, float64(i)/2
		d.gammas = append(d.gammas, newUnitGamma(shape))
		d.logNorm += h*special.LogRatio(math.Pi, shape) - special.LogGammaStep(shape, h)
	}
	return d, nil
}

// Dim returns the length of a draw, n².
func (d LKJ) Dim() int { return d.n * d.n }

// Sample overwrites dst, of length Dim, with one draw. It is the correlation
// matrix of a Wishart draw with 2·eta + n − 1 degrees of freedom.
func (d LKJ) Sample(r *rng.Rand, dst []float64) {
	mustHaveLen(len(dst), d.Dim())
	space := borrow(d.n * (d.n + 1) / 2)
	defer space.release()
	for i, g := range d.gammas {
		v := row(space.values, i)
		r.FillNorm(v[:i])
		v[i] = max(g.chi(r), 0x1p-500) // so that the row's length is above 0
		shrinkBy(v, math.Sqrt(dot(v, v)))
	}
	gram(dst, space.values, d.n)
	for i, c := range dst {
		if dst[i] = min(max(c, -1), 1); i%(d.n+1) == 0 {
			dst[i] = 1
		}
	}
}

// Fill fills dst with len(dst)/Dim draws, one after another.
func (d LKJ) Fill(r *rng.Rand, dst []float64) { fillRows(r, dst, d.Dim(), d.Sample) }

// LogProb returns the logarithm of the density at x, or -Inf unless x is a positive
// definite correlation matrix. It is a density of the entries below the diagonal.
func (d LKJ) LogProb(x []float64) float64 {
	space := borrow(d.n * (d.n + 1) / 2)
	defer space.release()
	logDet := factorSymmetric(space.values, x, d.n)
	if !check.Finite(logDet) {
		return logDet
	}
	for i := range d.n {
		if math.Abs(x[i*(d.n+1)]-1) > covarianceSlack {
			return math.Inf(-1)
		}
	}
	return (d.eta-1)*logDet - d.logNorm
}

// chi returns the root of a χ² variate with twice the shape as its degrees of freedom.
func (g unitGamma) chi(r *rng.Rand) float64 {
	x, e := g.parts(r)
	if e == 0 {
		return math.Sqrt2 * math.Sqrt(x)
	}
	return scaleExp(math.Sqrt(2*x), -e/g.shape/2)
}

// gram overwrites the n × n matrix dst with LLᵀ, for a packed triangle L.
func gram(dst, triangle []float64, n int) {
	for i := range n {
		for j := range i + 1 {
			dst[i*n+j] = dot(row(triangle, j), row(triangle, i))
			dst[j*n+i] = dst[i*n+j]
		}
	}
}

// cholesky factors a packed triangle in place, or reports that it is not positive
// definite. Gonum's would allocate.
func cholesky(triangle []float64, n int) bool {
	for i := range n {
		l := row(triangle, i)
		for j := range i {
			l[j] = (l[j] - dot(l[:j], row(triangle, j))) / row(triangle, j)[j]
		}
		if l[i] = math.Sqrt(l[i] - dot(l[:i], l)); l[i] == 0 || !check.Finite(l[i]) {
			return false
		}
	}
	return true
}

// factorSymmetric puts the Cholesky factor of the n × n matrix x in a packed
// triangle, and returns x's log determinant. That is -Inf unless x is symmetric and
// positive definite, and NaN if x is empty or holds NaN.
func factorSymmetric(triangle, x []float64, n int) (logDet float64) {
	mustHaveLen(len(x), n*n)
	if n == 0 || floats.HasNaN(x) {
		return math.NaN()
	}
	for i := range n {
		copy(row(triangle, i), x[i*n:])
		for j := range i {
			slack := covarianceSlack * math.Sqrt(x[i*n+i]) * math.Sqrt(x[j*n+j])
			if symmetric := math.Abs(x[i*n+j]-x[j*n+i]) <= slack; !symmetric {
				return math.Inf(-1)
			}
		}
	}
	if !cholesky(triangle, n) {
		return math.Inf(-1)
	}
	for i := range n {
		logDet += 2 * log(row(triangle, i)[i])
	}
	return logDet
}
