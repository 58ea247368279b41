package transport

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// fitShell makes c a shell if the points lie near the surface of an ellipsoid,
// and reports whether it did. The rows of c must be linear.
//
// Moments place the ellipsoid only to within their noise, which may be more than
// the shell's thickness. So it is fitted as a surface, by least squares.
func (f *fitter) fitShell(c *component, variables [][]float64, a *sample) bool {
	const (
		mostDim = 16  // the cost grows as the fourth power
		thin    = 0.5 // the deviation of the log radius, over a normal's
	)
	dim := len(c.rows)
	if dim < 2 || dim > mostDim || a.ess < float64(60+dim*(dim+3)) {
		return false
	}
	defer f.release(f.mark())
	logRadii := func(rows []row) []float64 {
		residuals := f.list(dim)
		for i := range rows {
			residuals[i] = rows[i].residuals(i, variables, nil, f.Scratch)
		}
		return logLengths(residuals, f.Scratch)
	}
	_, usual := potential(dim).moments()
	_, _, before := standardise(logRadii(c.rows), a.w, f.Scratch)
	if before > thin*usual {
		return false
	}
	rows := f.ellipsoid(c.rows, variables, a.w)
	x := logRadii(rows)
	if _, _, after := standardise(x, a.w, f.Scratch); !(after < before) {
		return false
	}
	radial, _ := fitSpline(x, a.w, a.ess, potential(dim), f.Scratch)
	if radial != nil {
		c.rows, c.radial = rows, radial
	}
	return radial != nil
}

// ellipsoid returns rows whose residuals have the most nearly constant length.
func (f *fitter) ellipsoid(linear []row, variables [][]float64, w []float64) []row {
	dim := len(linear)
	features := append(f.list(dim * (dim + 3) / 2)[:0], variables[1:]...)
	for j := 1; j <= dim; j++ {
		for k := 1; k <= j; k++ {
			features = append(features, term{j: j, k: k}.feature(variables, f.Scratch))
		}
	}
	// The surface is sᵀAs + bᵀs = 1, with its centre at −A⁻¹b/2.
	b := leastSquares(features, variables[0], w, f.Scratch)
	centre, form, quadratic := b[:dim], f.matrix(dim, dim), b[dim:]
	for j, row := range form {
		simd.ScaleShift(row, quadratic[:j], 0.5, 0)
		row[j], quadratic = quadratic[j], quadratic[j+1:]
	}
	cholesky(form, 0)
	simd.ScaleShift(centre, centre, -0.5, 0)
	solveLower(form, centre)
	solveUpper(form, centre)
	l := f.list(dim) // A⁻¹, and then its factor
	for j := range l {
		l[j] = f.zeros(dim)
		l[j][j] = 1
		solveLower(form, l[j])
		solveUpper(form, l[j])
	}
	cholesky(l, 0)
	rows := append([]row(nil), linear...)
	for i := range rows {
		slopes := f.clone(l[i][:i])
		solveUpper(l, slopes)
		rows[i].mean, rows[i].logScale = denseMean(nil, i), simd.Log(l[i][i]/math.Sqrt(float64(dim)))
		rows[i].mean[0].coefficient = centre[i] - simd.Dot(slopes, centre)
		for j, slope := range slopes {
			rows[i].mean[j+1].coefficient = slope
		}
	}
	return rows
}
