package warmup

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo/internal/check"
)

// gram returns aᵀa + ridge·I.
func gram(a mat.Matrix, ridge float64) *mat.SymDense {
	var g mat.SymDense
	g.SymOuterK(1, mat.DenseCopyOf(a.T())) // long dot products are the fastest way
	for i := range g.SymmetricDim() {
		g.SetSym(i, i, g.At(i, i)+ridge)
	}
	return &g
}

// eigen returns the eigenvalues of a and its eigenvectors as columns, or nils.
func eigen(a *mat.SymDense, halted func() bool) (values []float64, vectors *mat.Dense) {
	var e mat.EigenSym
	if halted() || !check.AllFinite(a.RawSymmetric().Data) || !e.Factorize(a, true) {
		return nil, nil
	}
	vectors = new(mat.Dense)
	e.VectorsTo(vectors)
	return e.Values(nil), vectors
}

// solveTriangular replaces b with t⁻¹b, however ill-conditioned t is.
func solveTriangular(b *mat.Dense, t *mat.TriDense) {
	blas64.Trsm(blas.Left, blas.NoTrans, 1, t.RawTriangular(), b.RawMatrix())
}

func asVector(x []float64) blas64.Vector { return blas64.Vector{N: len(x), Inc: 1, Data: x} }
