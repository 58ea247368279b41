package ad

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// A Matrix is a matrix whose derivatives are tracked. For elementwise arithmetic,
// go through [Matrix.Vec] and [Vec.Reshape].
type Matrix struct {
	elements   Vec // column by column
	rows, cols int
}

// DataMatrix returns a constant matrix with a copy of the given rows. Make it
// once, outside the target.
func DataMatrix(rows [][]float64) Matrix {
	if len(rows) == 0 {
		return Matrix{}
	}
	r, c := len(rows), len(rows[0])
	values := make([]float64, r*c)
	for i, row := range rows {
		if len(row) != c {
			panic(pkg.Invalid("DataMatrix: row %d has %d elements, and row 0 has %d", i, len(row), c))
		}
		for j, x := range row {
			values[j*r+i] = x
		}
	}
	return Matrix{Data(values), r, c}
}

// TabulateMatrix returns the matrix with f(i, j) in row i and column j.
func TabulateMatrix(rows, cols int, f func(i, j int) Var) Matrix {
	if rows < 0 || cols < 0 {
		panic(pkg.Invalid("TabulateMatrix: the shape is %d × %d", rows, cols))
	}
	return Matrix{Tabulate(rows*cols, func(k int) Var { return f(k%rows, k/rows) }), rows, cols}
}

// Reshape returns the matrix that v fills column by column.
func (v Vec) Reshape(rows, cols int) Matrix {
	if rows < 0 || cols < 0 || rows*cols != v.n {
		panic(pkg.Invalid("Reshape: the shape is %d × %d, and the length %d", rows, cols, v.n))
	}
	if v.t == nil {
		v = Data(slices.Clone(v.values())) // so that a constant Matrix never changes
	}
	return Matrix{v, rows, cols}
}

// Vec returns the elements column by column.
func (m Matrix) Vec() Vec { return m.elements }

// Dims returns the numbers of rows and columns.
func (m Matrix) Dims() (rows, cols int) { return m.rows, m.cols }

func (m Matrix) checkIndex(name, kind string, i, n int) {
	if i < 0 || i >= n {
		panic(pkg.Invalid("%s: the %s is %d, and the shape %d × %d", name, kind, i, m.rows, m.cols))
	}
}

// order returns the number of rows of a matrix that must be square.
func (m Matrix) order(name string) int {
	if m.rows != m.cols {
		panic(pkg.Invalid("%s: the shape is %d × %d, want a square", name, m.rows, m.cols))
	}
	return m.rows
}

// At returns the element in row i and column j.
func (m Matrix) At(i, j int) Var {
	m.checkIndex("At", "row", i, m.rows)
	m.checkIndex("At", "column", j, m.cols)
	return m.elements.At(j*m.rows + i)
}

// Col returns column j. It costs nothing.
func (m Matrix) Col(j int) Vec {
	m.checkIndex("Col", "column", j, m.cols)
	return m.elements.Slice(j*m.rows, (j+1)*m.rows)
}

// Row returns row i.
func (m Matrix) Row(i int) Vec {
	m.checkIndex("Row", "row", i, m.rows)
	return m.pick(m.cols, func(j int) int { return j*m.rows + i })
}

// Diag returns the diagonal.
func (m Matrix) Diag() Vec {
	return m.pick(min(m.rows, m.cols), func(i int) int { return i*m.rows + i })
}

// T returns the transpose.
func (m Matrix) T() Matrix {
	return Matrix{m.pick(m.elements.n, func(k int) int { return k%m.cols*m.rows + k/m.cols }), m.cols, m.rows}
}

// pick returns n of the elements.
func (m Matrix) pick(n int, position func(int) int) Vec {
	return m.elements.Index(m.elements.tape().indices(n, position))
}

// indices returns f(0), …, f(n−1). The tape may be nil.
func (t *tape) indices(n int, f func(int) int) []int {
	var index []int
	if t == nil {
		index = make([]int, n)
	} else {
		index = t.ints.take(n)
	}
	for i := range index {
		index[i] = f(i)
	}
	return index
}

// AddDiag returns m with a added to each element of its diagonal.
func (m Matrix) AddDiag(a Var) Matrix {
	v := m.elements
	t := v.tape().join(a.t, a.id)
	y, values := t.vector(v.n)
	copy(values, v.values())
	t.link(backScale, y.id, v.id, v.n, 1, nil)
	for i := range min(m.rows, m.cols) {
		k := i*m.rows + i
		values[k] += a.v
		t.link(backShift, y.id+uint64(k), a.id, 1, a.d, nil)
	}
	return Matrix{y, m.rows, m.cols}
}

// ScaleRows returns m with row i multiplied by v[i]. It turns the Cholesky factor
// of a correlation matrix into that of a covariance, given standard deviations.
func (m Matrix) ScaleRows(v Vec) Matrix {
	if v.n != m.rows {
		panic(pkg.Invalid("ScaleRows: the shape is %d × %d, and the length %d", m.rows, m.cols, v.n))
	}
	t := m.elements.tape().join(v.t, v.id)
	y, values := t.vector(m.elements.n)
	var scales []float64
	if m.elements.t != nil {
		scales = t.keep(v)
	}
	for j := range m.cols {
		col, out := m.Col(j), y.id+uint64(j*m.rows)
		simd.Mul(values[j*m.rows:], col.values(), v.values())
		t.link(backProduct, out, col.id, m.rows, 0, scales)
		t.link(backProduct, out, v.id, m.rows, 0, col.values())
	}
	return Matrix{y, m.rows, m.cols}
}

// column returns v as a matrix that the sweep can use.
func (t *tape) column(v Vec) Matrix {
	if v.t == nil {
		v = Data(t.keep(v))
	}
	return Matrix{v, v.n, 1}
}

// MulVec returns the product of m and the column v.
func (m Matrix) MulVec(v Vec) Vec {
	if v.n != m.cols {
		panic(pkg.Invalid("MulVec: the shape is %d × %d, and the length %d", m.rows, m.cols, v.n))
	}
	return m.Mul(m.elements.tape().column(v)).elements
}

// Mul returns the matrix product of m and b.
func (m Matrix) Mul(b Matrix) Matrix {
	if m.cols != b.rows {
		panic(pkg.Invalid("Mul: the shapes are %d × %d and %d × %d", m.rows, m.cols, b.rows, b.cols))
	}
	t, r := m.elements.tape().join(b.elements.t, b.elements.id), m.rows
	y, values := t.vector(r * b.cols)
	clear(values)
	left, right := m.elements.values(), b.elements.values()
	for j := range b.cols {
		simd.AddColumns(values[j*r:][:r], left, right[j*b.rows:][:b.rows])
	}
	t.record(backMul, y, operation{a: m, b: b})
	return Matrix{y, r, b.cols}
}

func backMul(t *tape, l *link) {
	op := &t.operations[l.in]
	r, inner := op.a.rows, op.a.cols
	a, b := op.a.elements.values(), op.b.elements.values()
	da, db := t.adjoint(op.a.elements), t.adjoint(op.b.elements)
	for j := range op.b.cols {
		dy := t.result(l)[j*r:][:r]
		for k := inner - 1; k >= 0; k-- { // the last columns are still in the cache
			if da != nil {
				simd.AddScaled(da[k*r:], dy, b[j*inner+k])
			}
			if db != nil {
				db[j*inner+k] += simd.Dot(dy, a[k*r:])
			}
		}
	}
}

// below returns column j of a square matrix of order n, from the diagonal down.
func below(m []float64, n, j int) []float64 { return m[j*n+j : (j+1)*n] }

// Cholesky returns the lower triangular L with LLᵀ = m. It reads only the lower
// triangle of m. If m is not positive definite, every element of L is NaN.
func (m Matrix) Cholesky() Matrix {
	n, t := m.order("Cholesky"), m.elements.tape()
	y, l := t.vector(n * n)
	clear(l)
	for j := range n {
		col := below(l, n, j)
		copy(col, below(m.elements.values(), n, j))
		for k := range j {
			simd.AddScaled(col, l[k*n+j:(k+1)*n], -l[k*n+j])
		}
		if !(col[0] > 0) {
			simd.ScaleShift(l, l, 1, math.NaN())
			break
		}
		root := math.Sqrt(col[0])
		simd.ScaleShift(col, col, 1/root, 0)
		col[0] = root
	}
	t.record(backCholesky, y, operation{a: m})
	return Matrix{y, n, n}
}

// backCholesky undoes the steps of Cholesky one by one, in the adjoints of L.
func backCholesky(t *tape, link *link) {
	op := &t.operations[link.in]
	n, l, dl := op.a.rows, op.result, t.result(link)
	if !slices.ContainsFunc(dl, func(g float64) bool { return g != 0 }) {
		return // the caller may have seen NaN, and gone another way
	}
	for j := n - 1; j >= 0; j-- {
		col, g := below(l, n, j), below(dl, n, j)
		g[0] = (g[0] - simd.Dot(g[1:], col[1:])/col[0]) / 2
		simd.ScaleShift(g, g, 1/col[0], 0)
		for k := range j {
			simd.AddScaled(dl[k*n+j:], g, -l[k*n+j])
			dl[k*n+j] -= simd.Dot(g, l[k*n+j:])
		}
		simd.AddScaled(below(t.adjoint(op.a.elements), n, j), g, 1)
	}
}

// SolveLower returns the x with Lx = b, where L is the lower triangle of m.
func (m Matrix) SolveLower(b Vec) Vec { return m.solve("SolveLower", b, solveLower, backSolveLower) }

// SolveLowerT returns the x with Lᵀx = b, where L is the lower triangle of m.
func (m Matrix) SolveLowerT(b Vec) Vec {
	return m.solve("SolveLowerT", b, solveLowerT, backSolveLowerT)
}

func (m Matrix) solve(name string, b Vec, solve func(l, x []float64), back func(*tape, *link)) Vec {
	if n := m.order(name); b.n != n {
		panic(pkg.Invalid("%s: the shape is %d × %d, and the length %d", name, n, n, b.n))
	}
	t := m.elements.tape().join(b.t, b.id)
	y, x := t.vector(b.n)
	copy(x, b.values())
	solve(m.elements.values(), x)
	// The sweep meets these in reverse: back turns the adjoints of x into those of b.
	t.link(backScale, y.id, b.id, b.n, 1, nil)
	t.record(back, y, operation{a: m})
	return y
}

// solveLower overwrites x with L⁻¹x.
func solveLower(l, x []float64) {
	for j := range x {
		col := below(l, len(x), j)
		x[j] /= col[0]
		simd.AddScaled(x[j+1:], col[1:], -x[j])
	}
}

// solveLowerT overwrites x with L⁻ᵀx.
func solveLowerT(l, x []float64) {
	for j := len(x) - 1; j >= 0; j-- {
		col := below(l, len(x), j)
		x[j] = (x[j] - simd.Dot(col[1:], x[j+1:])) / col[0]
	}
}

func backSolveLower(t *tape, l *link) {
	op, g := &t.operations[l.in], t.result(l)
	solveLowerT(op.a.elements.values(), g)
	subtractOuter(t.adjoint(op.a.elements), g, op.result)
}

func backSolveLowerT(t *tape, l *link) {
	op, g := &t.operations[l.in], t.result(l)
	solveLower(op.a.elements.values(), g)
	subtractOuter(t.adjoint(op.a.elements), op.result, g)
}

// subtractOuter subtracts uvᵀ from the lower triangle of m, unless m is nil.
func subtractOuter(m, u, v []float64) {
	if m == nil {
		return
	}
	for j, x := range v {
		simd.AddScaled(below(m, len(v), j), u[j:], -x)
	}
}
