package search

import (
	"gonum.org/v1/gonum/blas"
	lapack "gonum.org/v1/gonum/lapack/gonum"
)

// NewPoints returns n points that share one array.
func NewPoints(n, dim int) [][]float64 {
	data, points := make([]float64, n*dim), make([][]float64, n)
	for i := range points {
		points[i] = data[i*dim : (i+1)*dim : (i+1)*dim]
	}
	return points
}

// Cholesky sets root to the upper triangle U with UᵀU = a, if there is one.
// The unblocked routine neither allocates nor starts goroutines.
func Cholesky(root, a []float64, dim int) (ok bool) {
	copy(root, a)
	return lapack.Implementation{}.Dpotf2(blas.Upper, dim, root, dim)
}
