package sample

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// maxCovarianceDim keeps the factoring, which takes n³ steps and several
	// n × n matrices, within about a minute and a gigabyte.
	maxCovarianceDim = 4096

	// covarianceSlack is how far from positive semidefinite a correlation
	// matrix may be and still count as rounded rather than wrong.
	covarianceSlack = 1e-8
)

// An ellipse is the map x = mean + Lz, where LLᵀ is a covariance matrix.
type ellipse struct {
	mean []float64 `setting:"Mean"`
	cov  []float64 `setting:"Cov"`

	// Triangles are packed by rows. Row i of factor gives coordinate order[i].
	factor  []float64
	order   []int // nil if the rows are in their own order
	rank    int
	inverse []float64 // of factor; nil if it has none
	logDet  float64   // of factor
}

// row returns row i of a packed lower triangle.
func row(triangle []float64, i int) []float64 { return triangle[i*(i+1)/2:][:i+1] }

func newEllipse(mean []float64, name string, cov mat.Symmetric) (ellipse, error) {
	n := len(mean)
	if err := cmp.Or(each("mean", mean, finite), within("the length of mean", n, 1, maxCovarianceDim)); err != nil {
		return ellipse{}, err
	}
	if isNil(cov) {
		return ellipse{}, invalid("%s is nil", name)
	}
	if m := cov.SymmetricDim(); m != n {
		return ellipse{}, invalid("%s is %d × %d, want %d × %d to match mean", name, m, m, n, n)
	}
	sd, corr, err := correlation(name, cov)
	if err != nil {
		return ellipse{}, err
	}
	e := ellipse{mean: slices.Clone(mean), factor: make([]float64, n*(n+1)/2)}
	if !e.factorDefinite(corr) && !e.factorPivoted(corr) {
		return ellipse{}, invalid("%s is not positive semidefinite", name)
	}
	for i := range n {
		for j := range i + 1 {
			e.cov = append(e.cov, cov.At(i, j))
			row(e.factor, i)[j] *= sd[e.coordinate(i)]
		}
	}
	if e.rank == n {
		e.invert()
	}
	return e, nil
}

// correlation splits a covariance into standard deviations and correlations,
// so that no decision about rank depends on the units of the coordinates.
func correlation(name string, cov mat.Symmetric) (sd []float64, corr *mat.SymDense, err error) {
	n := cov.SymmetricDim()
	sd, corr = make([]float64, n), mat.NewSymDense(n, nil)
	for i := range n {
		sd[i] = math.Sqrt(cov.At(i, i))
		if !isFinite(sd[i]) {
			return nil, nil, invalid("%s[%d][%d] is %v, want a finite variance of at least 0", name, i, i, cov.At(i, i))
		}
		for j := range i + 1 {
			c := cov.At(i, j)
			if c == 0 {
				continue
			}
			rho := c / sd[i] / sd[j]
			if possible := math.Abs(rho) <= 1+covarianceSlack; !possible {
				return nil, nil, invalid("%s is not positive semidefinite: [%d][%d] is %v, a correlation of %v", name, i, j, c, rho)
			}
			corr.SetSym(i, j, rho)
		}
	}
	return sd, corr, nil
}

// factorDefinite tries the plain Cholesky factor, which varies smoothly with
// the matrix and so suits common random numbers.
func (e *ellipse) factorDefinite(corr *mat.SymDense) bool {
	var c mat.Cholesky
	if !c.Factorize(corr) {
		return false
	}
	u := c.RawU()
	for i := range e.mean {
		if u.At(i, i) < 1e-4 {
			return false // the rank is in doubt
		}
	}
	e.setFactor(u, len(e.mean))
	return true
}

// factorPivoted factors a matrix that is singular or nearly so, and reports
// whether the factor reproduces it.
func (e *ellipse) factorPivoted(corr *mat.SymDense) bool {
	n := len(e.mean)
	clear(e.factor)
	if mat.Trace(corr) == 0 {
		return true // every coordinate is constant
	}
	var c mat.PivotedCholesky
	c.Factorize(corr, 8*float64(n)*0x1p-52)
	e.order = c.ColumnPivots(nil)
	e.setFactor(c.RawU(), c.Rank())
	for i := e.rank; i < n; i++ {
		for j := e.rank; j <= i; j++ {
			residual := corr.At(e.order[i], e.order[j]) - dot(row(e.factor, j), row(e.factor, i))
			if small := math.Abs(residual) <= covarianceSlack; !small {
				return false
			}
		}
	}
	return true
}

// setFactor takes the transpose of the first rank rows of u.
func (e *ellipse) setFactor(u mat.Triangular, rank int) {
	e.rank = rank
	for i := range e.mean {
		for j := range min(i+1, rank) {
			row(e.factor, i)[j] = u.At(j, i)
		}
	}
}

// invert stores the inverse factor. Solving with the factor instead would need
// scratch space, which an immutable distribution cannot keep.
func (e *ellipse) invert() {
	e.inverse = make([]float64, len(e.factor))
	for i := range e.mean {
		l, w := row(e.factor, i), row(e.inverse, i)
		for j := range i {
			floats.AddScaled(w[:j+1], -l[j]/l[i], row(e.inverse, j))
		}
		w[i] = 1 / l[i]
		e.logDet += log(l[i])
	}
}

func (e *ellipse) coordinate(i int) int {
	if e.order == nil {
		return i
	}
	return e.order[i]
}

// dot returns the product of a with the start of b.
func dot(a, b []float64) float64 {
	b = b[:len(a)]
	var even, odd float64
	i := 0
	for ; i+1 < len(a); i += 2 {
		even += float64(a[i] * b[i])
		odd += float64(a[i+1] * b[i+1])
	}
	if i < len(a) {
		even += float64(a[i] * b[i])
	}
	return even + odd
}

// apply replaces z by mean + stretch·Lz. Going from the last row to the first,
// it overwrites only what no later row reads.
func (e *ellipse) apply(z []float64, stretch float64) {
	for i := len(z) - 1; i >= 0; i-- {
		sum := 0.0
		if e.order == nil {
			sum = dot(row(e.factor, i), z)
		} else {
			for j, l := range row(e.factor, i)[:min(i+1, e.rank)] {
				sum += float64(l * z[e.order[j]])
			}
		}
		k := e.coordinate(i)
		z[k] = e.mean[k]
		if sum != 0 { // a constant coordinate stays so under an infinite stretch
			z[k] += float64(stretch * sum)
		}
	}
}

// distance returns the Mahalanobis distance of x from the mean, or NaN if the
// covariance is singular.
func (e *ellipse) distance(x []float64) float64 {
	mustHaveLen(len(x), len(e.mean))
	if e.inverse == nil {
		return math.NaN()
	}
	sum := 0.0
	for i := range x {
		z := e.whiten(x, i)
		sum += z * z
	}
	if isFinite(sum) {
		return math.Sqrt(sum)
	}
	if floats.HasNaN(x) {
		return math.NaN()
	}
	norm := 0.0
	for i := range x {
		norm = math.Hypot(norm, e.whiten(x, i))
	}
	if math.IsNaN(norm) {
		return math.Inf(1) // infinities cancelled
	}
	return norm
}

// whiten returns element i of L⁻¹(x − mean).
func (e *ellipse) whiten(x []float64, i int) float64 {
	z := 0.0
	for j, w := range row(e.inverse, i) {
		k := e.coordinate(j)
		z += w * (x[k] - e.mean[k])
	}
	return z
}

func (e *ellipse) isDiagonal() bool {
	for i := range e.mean {
		if slices.ContainsFunc(row(e.cov, i)[:i], func(c float64) bool { return c != 0 }) {
			return false
		}
	}
	return true
}
