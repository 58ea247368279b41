package sample

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// maxCovarianceDim keeps the factoring, which takes n³ steps and several
	// n × n matrices, within about a minute and a gigabyte.
	maxCovarianceDim = 4096

	// covarianceSlack is how far from positive semidefinite a correlation
	// matrix may be and still count as exact.
	covarianceSlack = 1e-8

	// maxCorrelationError is how far it may be and still count as rounded rather
	// than wrong. Such a change takes some 1e8 draws to see.
	maxCorrelationError = 1e-4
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
	if check.IsNil(cov) {
		return ellipse{}, pkg.Invalid("%s is nil", name)
	}
	if m := cov.SymmetricDim(); m != n {
		return ellipse{}, pkg.Invalid("%s is %d × %d, want %d × %d to match mean", name, m, m, n, n)
	}
	e := blankEllipse(mean, cov)
	sd, corr, err := correlation(name, cov)
	switch {
	case err == nil && e.factorExact(corr):
	case e.factorCancelled():
		sd = nil
	case err != nil:
		return ellipse{}, err
	case !e.factorNoisy(corr, covarianceSlack, maxCorrelationError):
		return ellipse{}, pkg.Invalid("%s is not positive semidefinite; if that is only by rounding, add a little to its diagonal", name)
	}
	e.finish(sd)
	return e, nil
}

// blankEllipse returns an ellipse that has yet to be factored.
func blankEllipse(mean []float64, cov mat.Symmetric) ellipse {
	e := ellipse{mean: slices.Clone(mean)}
	for i := range mean {
		for j := range i + 1 {
			e.cov = append(e.cov, cov.At(i, j))
		}
	}
	e.factor = make([]float64, len(e.cov))
	return e
}

// finish turns the factor of a correlation matrix into that of the covariance,
// unless sd is nil, and inverts it if it can.
func (e *ellipse) finish(sd []float64) {
	for i := range sd {
		floats.Scale(sd[e.coordinate(i)], row(e.factor, i))
	}
	if e.rank == len(e.mean) {
		e.invert()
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
	if check.Finite(sum) {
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
