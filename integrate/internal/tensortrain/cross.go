package tensortrain

import (
	"math"
	"slices"
)

// Between each axis and the next, the function is read as a matrix whose rows
// are the coordinates before the cut and whose columns are those after it. A few
// steps of Gaussian elimination approximate that matrix from the rows and
// columns of their pivots alone (Bebendorf, "Approximation of boundary element
// matrices", 2000). Each pivot's row extends a pivot's row of the cut before, so
// all that is ever evaluated is fibres: lines along one axis, from a row of the
// cut before it and a column of the cut after it. A new pivot adds fibres, and
// changes none.

// A cut holds the pivots between two axes, and the factors LU of the function's
// values where their rows and columns cross.
type cut struct {
	rows    [][]float64 // the coordinates before the cut
	columns []pivotColumn
	lower   [][]float64 // L by rows, without its diagonal of ones
	upper   [][]float64 // U by columns
}

// A pivotColumn is the coordinates after a cut, and a component of the function.
type pivotColumn struct {
	x         []float64
	component int
}

// solve replaces v by L⁻¹v. Its elements are vectors of length n.
func (c *cut) solve(v []float64, n int) {
	for a, factors := range c.lower {
		for earlier, l := range factors {
			addScaled(v[a*n:][:n], -l, v[earlier*n:])
		}
	}
}

// unsolve undoes solve.
func (c *cut) unsolve(v []float64, n int) {
	for a, factors := range slices.Backward(c.lower) {
		for earlier, l := range factors {
			addScaled(v[a*n:][:n], l, v[earlier*n:])
		}
	}
}

func addScaled(dst []float64, scale float64, x []float64) {
	for i, v := range x[:len(dst)] {
		dst[i] += scale * v
	}
}

// request adds points to those that the next call of evaluate is for.
func (f *Fitter) request(before, along, after []float64) {
	for _, v := range along {
		f.x = append(append(append(f.x, before...), v), after...)
	}
}

// evaluate returns the function's values at the requested points.
func (f *Fitter) evaluate() ([]float64, error) {
	x := f.x
	f.x, f.evals = f.x[:0], f.evals+int64(len(x)/f.Dim)
	return f.Func(x)
}

// A span is some nodes of an axis, with the entries of its matrix there.
type span struct {
	nodes []float64
	// entries has a slice for each row, with each column's values in turn.
	entries [][]float64
}

func (s *span) entry(row, column int) []float64 {
	return s.entries[row][column*len(s.nodes):][:len(s.nodes)]
}

// rowCost returns the evaluations that one row of axis k takes at each node.
func (f *Fitter) rowCost(k int) int {
	if k == f.Dim-1 {
		return 1 // the columns are the components
	}
	return len(f.cuts[k+1].columns)
}

// complete gives some spans of axis k the rows that they lack.
func (f *Fitter) complete(k int, spans []*span) error {
	before, after := &f.cuts[k], &f.cuts[k+1]
	for _, s := range spans {
		for _, row := range before.rows[len(s.entries):] {
			for _, column := range after.columns[:f.rowCost(k)] {
				f.request(row, s.nodes, column.x)
			}
		}
	}
	values, err := f.evaluate()
	if err != nil {
		return err
	}
	for _, s := range spans {
		n := len(s.nodes)
		for a := len(s.entries); a < len(before.rows); a++ {
			row := f.memory.floats.make(len(after.columns) * n)
			for b, column := range after.columns {
				fibre := values[b%f.rowCost(k)*n*f.Width+column.component:]
				for j := range n {
					row[b*n+j] = fibre[j*f.Width]
				}
			}
			for b, factors := range after.upper {
				eliminate(row[b*n:][:n], row, factors[:b])
				divide(row[b*n:][:n], factors[b])
			}
			for earlier, l := range before.lower[a] {
				addScaled(row, -l, s.entries[earlier])
			}
			s.entries, values = f.memory.lists.append(s.entries, row), values[f.rowCost(k)*n*f.Width:]
		}
	}
	return nil
}

// eliminate subtracts from a fibre multiples of the first ones of its row.
func eliminate(fibre, row, factors []float64) {
	for b, u := range factors {
		addScaled(fibre, -u, row[b*len(fibre):])
	}
}

func divide(v []float64, by float64) {
	for i := range v {
		v[i] /= by
	}
}

// A trial is the fibres along an axis from every row of the cut before it, for
// a column that may get a pivot.
type trial struct {
	pivotColumn
	fibres   [][]float64 // by panel, with each row's values in turn
	atPoint  []float64   // by row, at the point that the column came from
	values   []float64   // behind the rest
	crossing []float64   // at the rows of the cut after the axis
}

// try evaluates the trial along axis k through a point. It replaces the last one.
func (f *Fitter) try(k int, x []float64, component int) (*trial, error) {
	t := &f.trial
	t.pivotColumn, t.fibres = pivotColumn{x[k+1:], component}, t.fibres[:0]
	rows, panels := f.cuts[k].rows, f.panels[k]
	if k == f.Dim-1 { // these fibres are known
		for _, p := range panels {
			fibres := f.memory.floats.make(len(rows) * len(p.nodes))[:0]
			for a := range rows {
				fibres = append(fibres, p.entry(a, component)...)
			}
			f.cuts[k].unsolve(fibres, len(p.nodes))
			t.fibres = append(t.fibres, fibres)
		}
		panels = nil
	}
	for _, p := range panels {
		for _, row := range rows {
			f.request(row, p.nodes, t.x)
		}
	}
	for _, row := range rows {
		f.request(row, x[k:k+1], t.x)
	}
	for _, row := range f.cuts[k+1].rows {
		f.request(row[:k], row[k:], t.x)
	}
	all, err := f.evaluate()
	if err != nil {
		return nil, err
	}
	t.values = resized(t.values, len(all)/f.Width)
	values := t.values
	for i := range values {
		values[i] = all[i*f.Width+component]
	}
	for _, p := range panels {
		n := len(rows) * len(p.nodes)
		t.fibres, values = append(t.fibres, values[:n]), values[n:]
	}
	t.atPoint, t.crossing = values[:len(rows)], values[len(rows):]
	return t, nil
}

// interpolateAt adds a pivot, in the column through x, to each cut that misses
// more than the given share of that column. It reports whether anything changed.
func (f *Fitter) interpolateAt(x []float64, component int, share float64) (changed bool, err error) {
	x = f.memory.floats.append(nil, x...)
	for k := 0; k < f.Dim && len(f.cuts[k].rows) > 0 && f.affords(f.pivotCost(k)); k++ {
		t, err := f.try(k, x, component)
		if err != nil {
			return false, err
		}
		if p := f.overlooked(k, x[k], t, share); p >= 0 && f.affords(2*f.pivotCost(k)+f.splitCost(k)) {
			f.panels[k][p].splitAt = x[k]
			if err := f.improve(k); err != nil {
				return false, err
			}
			if t, err = f.try(k, x, component); err != nil {
				return false, err
			}
			changed = true
		}
		if k < f.Dim-1 && len(f.cuts[k+1].rows) < maxRank && f.pivot(k, t, share) {
			if err := f.complete(k+1, f.spansOf(f.panels[k+1])); err != nil {
				return false, err
			}
			changed = true
		}
	}
	return changed, nil
}

// pivotCost returns the evaluations that a trial along axis k and its pivot take.
func (f *Fitter) pivotCost(k int) int {
	rows := len(f.cuts[k].rows)
	if k == f.Dim-1 {
		return rows
	}
	return rows*(countNodes(f.panels[k])+1) + len(f.cuts[k+1].rows) + f.rowCost(k+1)*countNodes(f.panels[k+1])
}

// magnitude returns the weighted integral of a trial's magnitude, and the panel
// and the place in it that add the most.
func (f *Fitter) magnitude(k int, t *trial) (total float64, panel, at int) {
	most := 0.0
	for i, p := range f.panels[k] {
		n, width := len(p.nodes), p.upper-p.lower
		for a, weight := range f.left[k] {
			for j, v := range t.fibres[i][a*n:][:n] {
				v = math.Abs(v) * weight * width * p.basis.shares[j]
				if total += v; v > most {
					most, panel, at = v, i, a*n+j
				}
			}
		}
	}
	return total, panel, at
}

// overlooked returns the panel that holds x if its nodes have missed a feature of
// the trial there, and otherwise −1.
func (f *Fitter) overlooked(k int, x float64, t *trial, share float64) int {
	i := slices.IndexFunc(f.panels[k], func(p *panel) bool { return x <= p.upper })
	p := f.panels[k][i]
	n, miss, expected := len(p.nodes), 0.0, 0.0
	for a, weight := range f.left[k] {
		fibre := t.fibres[i][a*n:][:n]
		miss += weight * math.Abs(t.atPoint[a]-p.basis.interpolate(fibre, (x-p.centre())*p.scale()))
		expected += weight * (surprise*p.basis.tail(fibre) + share*p.basis.size(fibre))
	}
	if miss > expected && f.canSplit(k, p, x) {
		return i
	}
	return -1
}

// pivot adds a pivot in a trial's column to the cut after axis k, unless the
// present ones leave no more than the given share of it.
func (f *Fitter) pivot(k int, t *trial, share float64) bool {
	before, after, panels := &f.cuts[k], &f.cuts[k+1], f.panels[k]
	whole, _, _ := f.magnitude(k, t)
	after.solve(t.crossing, 1)
	f.residuals = f.residuals[:0]
	for i, p := range panels {
		n := len(p.nodes)
		before.solve(t.fibres[i], n)
		for a, row := range p.entries {
			eliminate(t.fibres[i][a*n:][:n], row, t.crossing)
		}
		f.residuals = append(f.residuals, t.fibres[i]...)
		before.unsolve(t.fibres[i], n)
	}
	missed, i, at := f.magnitude(k, t)
	if worthwhile := missed > share*whole; !worthwhile {
		return false
	}
	p, value := panels[i], t.fibres[i][at]
	a, j := at/len(p.nodes), at%len(p.nodes)
	factors := f.memory.floats.make(len(after.rows))
	for b := range factors {
		factors[b] = p.entry(a, b)[j]
		for earlier, l := range before.lower[a] {
			factors[b] += l * p.entry(earlier, b)[j]
		}
	}
	extended := func(v []float64, last float64) []float64 {
		return append(append(f.memory.floats.make(len(v) + 1)[:0], v...), last)
	}
	after.rows, after.columns = f.memory.lists.append(after.rows, extended(before.rows[a], p.nodes[j])), f.memory.columns.append(after.columns, t.pivotColumn)
	after.lower, after.upper = f.memory.lists.append(after.lower, factors), f.memory.lists.append(after.upper, extended(t.crossing, value))
	residuals := f.residuals
	divide(residuals, value)
	for _, p := range panels {
		for a := range p.entries {
			p.entries[a], residuals = f.memory.floats.append(p.entries[a], residuals[:len(p.nodes)]...), residuals[len(p.nodes):]
		}
	}
	f.left[k+1] = f.memory.floats.append(f.left[k+1], f.columnWeight(k, len(after.rows)-1))
	return true
}
