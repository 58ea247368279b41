package sample

import (
	"math"
	"math/bits"
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
	"gonum.org/v1/gonum/mat"
)

// correlation splits a covariance into standard deviations and correlations,
// so that no decision about rank depends on the units of the coordinates.
func correlation(name string, cov mat.Symmetric) (sd []float64, corr *mat.SymDense, err error) {
	n := cov.SymmetricDim()
	sd, corr = make([]float64, n), mat.NewSymDense(n, nil)
	for i := range n {
		sd[i] = math.Sqrt(cov.At(i, i))
		if !check.Finite(sd[i]) {
			return nil, nil, pkg.Invalid("%s[%d][%d] is %v, want a finite variance of at least 0", name, i, i, cov.At(i, i))
		}
		for j := range i + 1 {
			c := cov.At(i, j)
			if c == 0 {
				continue
			}
			rho := c / sd[i] / sd[j]
			if possible := math.Abs(rho) <= 1+maxCorrelationError; !possible {
				return nil, nil, pkg.Invalid("%s is not positive semidefinite: [%d][%d] is %v, a correlation of %v", name, i, j, c, rho)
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

// factorExact factors a correlation matrix that is positive semidefinite to
// within covarianceSlack, or reports that it is not.
func (e *ellipse) factorExact(corr *mat.SymDense) bool {
	return e.factorDefinite(corr) || e.factorPivoted(corr, 8*float64(len(e.mean))*0x1p-52, covarianceSlack)
}

// factorPivoted factors a matrix that is singular or nearly so, as far as the
// first pivot of at most floor. It reports whether the factor reproduces every
// entry to within slack.
func (e *ellipse) factorPivoted(m *mat.SymDense, floor, slack float64) bool {
	n := len(e.mean)
	clear(e.factor)
	e.order, e.rank = nil, 0
	if largestDiagonal(m) > floor {
		var c mat.PivotedCholesky
		c.Factorize(m, floor)
		e.order = c.ColumnPivots(nil)
		e.setFactor(c.RawU(), c.Rank())
	}
	for i := e.rank; i < n; i++ {
		for j := e.rank; j <= i; j++ {
			residual := m.At(e.coordinate(i), e.coordinate(j)) - dot(row(e.factor, j), row(e.factor, i))
			if small := math.Abs(residual) <= slack; !small {
				return false
			}
		}
	}
	return true
}

func largestDiagonal(m *mat.SymDense) (largest float64) {
	for i := range m.SymmetricDim() {
		largest = max(largest, m.At(i, i))
	}
	return largest
}

// factorNoisy factors a matrix whose entries have errors of unknown size, with
// the least slack from least to most that will do. A pivot that is no larger
// than the errors would magnify them, so it is left out.
func (e *ellipse) factorNoisy(m *mat.SymDense, least, most float64) bool {
	const stride = 16 // each try costs a factoring
	for slack := least; ; slack *= stride {
		slack = min(slack, most)
		if e.factorPivoted(m, slack/2, slack) {
			return true
		}
		if slack == most {
			return e.factorClipped(m, most)
		}
	}
}

// factorClipped sets negative eigenvalues to 0, if errors of size slack may have
// made them. It is slower than pivoting but magnifies no error.
func (e *ellipse) factorClipped(m *mat.SymDense, slack float64) bool {
	const maxSize = 512 // so that a wrong matrix is still refused within a second
	n := len(e.mean)
	if n > maxSize {
		return false
	}
	values, axes, ok := principalAxes(m)
	if !ok {
		return false
	}
	for j, value := range values {
		// Independent errors move an eigenvalue by about slack·√n. No errors move it by
		// more than slack·‖v‖₁², which is less if its vector v involves few coordinates.
		if value < 0 && -value > slack*min(math.Sqrt(float64(n)), square(mat.Norm(axes.ColView(j), 1))) {
			return false
		}
	}
	clipped := withEigenvalues(axes, values, 0)
	largest := largestDiagonal(clipped)
	return e.factorPivoted(clipped, 8*float64(n)*0x1p-52*largest, covarianceSlack*largest)
}

// principalAxes returns the eigenvalues, largest first, and their vectors as
// columns. Each vector's sign makes its last entry at least 0.
func principalAxes(m mat.Symmetric) (values []float64, vectors *mat.Dense, ok bool) {
	var eigen mat.EigenSym
	if !eigen.Factorize(m, true) {
		return nil, nil, false
	}
	values, vectors = eigen.Values(nil), new(mat.Dense)
	eigen.VectorsTo(vectors)
	slices.Reverse(values)
	for i := range values {
		slices.Reverse(vectors.RawRowView(i))
	}
	last := slices.Clone(vectors.RawRowView(len(values) - 1))
	vectors.Apply(func(_, j int, v float64) float64 { return v * math.Copysign(1, last[j]) }, vectors)
	return values, vectors, true
}

// withEigenvalues returns the matrix with the given axes, which it overwrites, and
// eigenvalues, which it raises to at least floor.
func withEigenvalues(axes *mat.Dense, values []float64, floor float64) *mat.SymDense {
	axes.Apply(func(_, j int, v float64) float64 { return v * math.Sqrt(max(values[j], floor)) }, axes)
	var m mat.SymDense
	m.SymOuterK(1, axes)
	return &m
}

// factorCancelled factors a covariance that is a difference of larger ones, as
// a Gaussian process's posterior is. Its errors are then of one absolute size,
// so small variances are mere noise and may be negative.
//
// A wrong matrix whose coordinates differ in their units must not pass for one.
// What tells them apart is that a difference is a whole multiple of the last
// place of the numbers that were subtracted.
func (e *ellipse) factorCancelled() bool {
	const (
		maxQuantum = 0x1p-20 // a coarser one is that of numbers such as 1 and 0.25
		maxGrowth  = 0x1p26  // of the errors, by solving an ill-conditioned system
		maxShare   = 1e-6    // of the largest variance, for errors that have so grown
		maxSingle  = 0x1p26  // quanta in a difference of float32s, with a margin
	)
	n := len(e.mean)
	cov, quantum := mat.NewSymDense(n, nil), math.Inf(1)
	for i := range n {
		for j, c := range row(e.cov, i) {
			cov.SetSym(i, j, c)
		}
		quantum = min(quantum, lastPlace(cov.At(i, i)))
	}
	if math.IsInf(quantum, 1) { // every variance has cancelled to 0
		for _, c := range e.cov {
			quantum = min(quantum, lastPlace(c))
		}
	}
	largest := largestDiagonal(cov)
	if !check.AllFinite(e.cov) || quantum > maxQuantum || quantum < 0x1p-60*largest {
		return false
	}
	// Numbers that were stored in single precision end in zeros too, but each at
	// its own place, so the least of those says nothing of the errors of the rest.
	needsDouble := func(c float64) bool { return math.Abs(c) >= 0x1p24*lastPlace(c) }
	if largest > maxSingle*quantum && !slices.ContainsFunc(e.cov, needsDouble) {
		return false
	}
	return e.factorNoisy(cov, 16*quantum, max(16*float64(n)*quantum, min(maxGrowth*quantum, maxShare*largest)))
}

// lastPlace returns the largest power of two that divides x, or +Inf for 0.
func lastPlace(x float64) float64 {
	if x == 0 || !check.Finite(x) {
		return math.Inf(1)
	}
	fraction, exponent := math.Frexp(math.Abs(x))
	return math.Ldexp(1, exponent-53+bits.TrailingZeros64(uint64(fraction*0x1p53)))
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
