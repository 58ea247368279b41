package warmup

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo/internal/check"
)

// gonum's routines cannot be interrupted, and in hundreds of dimensions take up to
// seconds. So those here work in pieces, and give up once halted.

// piece is how many rows of a long matrix are multiplied at a time.
const piece = 128

// gram returns aᵀa + ridge·I.
func gram(a *mat.Dense, ridge float64, halted func() bool) *mat.SymDense {
	n, dim := a.Dims()
	g := mat.NewSymDense(dim, nil)
	for from := 0; from < n && !halted(); from += 2 * piece {
		columns := mat.DenseCopyOf(a.Slice(from, min(from+2*piece, n), 0, dim).T()) // long dot products are the fastest way
		blas64.Syrk(blas.NoTrans, 1, columns.RawMatrix(), 1, g.RawSymmetric())
	}
	for i := range dim {
		g.SetSym(i, i, g.At(i, i)+ridge)
	}
	return g
}

// project returns a·axesᵀ.
func project(a, axes *mat.Dense, halted func() bool) *mat.Dense {
	n, dim := a.Dims()
	rank, _ := axes.Dims()
	dst := mat.NewDense(n, rank, nil)
	for from := 0; from < n && !halted(); from += piece {
		to := min(from+piece, n)
		dst.Slice(from, to, 0, rank).(*mat.Dense).Mul(a.Slice(from, to, 0, dim), axes.T())
	}
	return dst
}

// eigen returns the eigenvalues of a and its eigenvectors as rows, or nils.
func eigen(a *mat.SymDense, halted func() bool) (values []float64, vectors *mat.Dense) {
	if halted() || !check.AllFinite(a.RawSymmetric().Data) {
		return nil, nil
	}
	values, off, vectors := tridiagonalize(a, halted)
	if vectors == nil || !diagonalize(values, off, vectors, halted) {
		return nil, nil
	}
	return values, vectors
}

// tridiagonalize returns the diagonal of T = QaQᵀ, the entries beside it with a 0 at
// the end, and the orthogonal Q, by Householder's reflections.
func tridiagonalize(a *mat.SymDense, halted func() bool) (diagonal, off []float64, q *mat.Dense) {
	n := a.SymmetricDim()
	t, w := mat.DenseCopyOf(a), make([]float64, n)
	diagonal, off, q = make([]float64, n), make([]float64, n), mat.NewDense(n, n, nil)
	for k := range n {
		if halted() {
			return nil, nil, nil
		}
		// The rest of row k becomes the v, of length √2 or 0, of the reflection I − vvᵀ.
		v, w := t.RawRowView(k)[k+1:], w[k+1:]
		diagonal[k] = t.At(k, k)
		length := floats.Norm(v, 2)
		if length < 0x1p-1000 {
			clear(v)
			continue
		}
		off[k] = -math.Copysign(length, v[0])
		floats.Scale(-1/off[k], v)
		v[0]++
		floats.Scale(1/math.Sqrt(v[0]), v)
		for i := range v {
			w[i] = floats.Dot(t.RawRowView(k + 1 + i)[k+1:], v)
		}
		floats.AddScaled(w, -floats.Dot(w, v)/2, v)
		for i := range v {
			row := t.RawRowView(k + 1 + i)[k+1:]
			floats.AddScaled(row, -v[i], w)
			floats.AddScaled(row, -w[i], v)
		}
	}
	for i := range n {
		if halted() {
			return nil, nil, nil
		}
		row := q.RawRowView(i)
		row[i] = 1
		for k := i - 1; k >= 0; k-- {
			v := t.RawRowView(k)[k+1:]
			floats.AddScaled(row[k+1:], -floats.Dot(row[k+1:], v), v)
		}
	}
	return diagonal, off, q
}

// diagonalize turns the diagonal of a tridiagonal matrix into its eigenvalues, by QR
// steps with Wilkinson's shift, and rotates the rows of q to match.
func diagonalize(d, off []float64, q *mat.Dense, halted func() bool) (converged bool) {
	const stepsPerValue = 30 // LAPACK's limit; two or three are usual
	negligible := func(i int) bool { return math.Abs(off[i]) <= 0x1p-53*(math.Abs(d[i])+math.Abs(d[i+1])) }
	for hi, steps := len(d)-1, 0; hi > 0; {
		if negligible(hi - 1) {
			hi--
			continue
		}
		if steps++; steps > stepsPerValue*len(d) || halted() {
			return false
		}
		lo := hi - 1
		for lo > 0 && !negligible(lo-1) {
			lo--
		}
		half, b := d[hi-1]/2-d[hi]/2, off[hi-1]
		shift := d[hi] - b*(b/(half+math.Copysign(math.Hypot(half, b), half)))
		// Each rotation clears the entry z outside the band, and makes the next.
		x, z := d[lo]-shift, off[lo]
		for k := lo; k < hi && z != 0; k++ {
			r := math.Hypot(x, z)
			c, s := x/r, z/r
			if k > lo {
				off[k-1] = r
			}
			mixed := s*(d[k+1]-d[k]) + 2*c*off[k]
			d[k], d[k+1], off[k] = d[k]+s*mixed, d[k+1]-s*mixed, c*mixed-off[k]
			if x = off[k]; k+1 < hi {
				z, off[k+1] = s*off[k+1], c*off[k+1]
			}
			blas64.Rot(asVector(q.RawRowView(k)), asVector(q.RawRowView(k+1)), c, s)
		}
	}
	return true
}

// solveTriangular replaces b with t⁻¹b, however ill-conditioned t is.
func solveTriangular(b *mat.Dense, t *mat.TriDense) {
	blas64.Trsm(blas.Left, blas.NoTrans, 1, t.RawTriangular(), b.RawMatrix())
}

func asVector(x []float64) blas64.Vector { return blas64.Vector{N: len(x), Inc: 1, Data: x} }
