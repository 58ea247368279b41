package local

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// A quadraticProgram minimizes ½pᵀBp + gᵀp subject to aᵢᵀp ≤ bᵢ, for a positive
// definite B, by the dual method of Goldfarb and Idnani (1983). It starts from
// the unconstrained minimum and adds the most violated constraint until none is.
type quadraticProgram struct {
	a [][]float64 // rows of about unit length
	b []float64   // +Inf leaves a row out

	p, multipliers []float64

	// With B = UᵀU and the active rows as the columns of N, U⁻ᵀN = QR and J = U⁻¹Q.
	j, r   [][]float64 // by column
	active []int
	d, z   []float64
	dual   []float64 // the rate at which each active multiplier falls
}

const (
	// qpRounding is the share of a step's length by which a row may be violated.
	qpRounding = 1e-14
	// A row depends on the active ones if less than this share of its square is left.
	qpDependent = 1e-20
)

func newQuadraticProgram(n, rows int) *quadraticProgram {
	v := search.NewPoints(4, n)
	return &quadraticProgram{
		a: search.NewPoints(rows, n), b: make([]float64, rows), multipliers: make([]float64, rows),
		j: search.NewPoints(n, n), r: search.NewPoints(n, n), active: make([]int, 0, n), p: v[0], d: v[1], z: v[2], dual: v[3],
	}
}

// solve takes the upper triangle U by rows, and reports whether the rows can all be met.
func (q *quadraticProgram) solve(root, g []float64) bool {
	n := len(q.p)
	clear(q.p)
	clear(q.multipliers)
	q.active = q.active[:0]
	for k, column := range q.j {
		clear(column)
		column[k] = 1 / root[k*n+k]
		for i := k - 1; i >= 0; i-- {
			column[i] = -numeric.Dot(root[i*n+i+1:i*n+k+1], column[i+1:]) / root[i*n+i]
		}
		floats.AddScaled(q.p, -numeric.Dot(column, g), column)
	}
	longest := 0.0
	for range 10 + 3*len(q.b) { // rounding could make it cycle
		longest = max(longest, floats.Norm(q.p, infinity))
		worst, most := -1, qpRounding*longest
		for i, row := range q.a {
			if excess := numeric.Dot(row, q.p) - q.b[i]; excess > most && !slices.Contains(q.active, i) {
				worst, most = i, excess
			}
		}
		if worst < 0 {
			return check.AllFinite(q.p)
		}
		if !q.meet(worst) {
			return false
		}
	}
	return false
}

// meet makes a violated row active, dropping others whose multipliers reach 0.
func (q *quadraticProgram) meet(row int) bool {
	for {
		active := len(q.active)
		clear(q.z)
		for k, column := range q.j {
			if q.d[k] = -numeric.Dot(column, q.a[row]); k >= active {
				floats.AddScaled(q.z, q.d[k], column)
			}
		}
		blocking, partial := -1, infinity
		for k := active - 1; k >= 0; k-- {
			sum := q.d[k]
			for l := k + 1; l < active; l++ {
				sum -= q.r[l][k] * q.dual[l]
			}
			if q.dual[k] = sum / q.r[k][k]; q.dual[k] > 0 && q.multipliers[q.active[k]]/q.dual[k] < partial {
				blocking, partial = k, q.multipliers[q.active[k]]/q.dual[k]
			}
		}
		full := infinity
		if left := numeric.Dot(q.d[active:], q.d[active:]); left > qpDependent*numeric.Dot(q.d, q.d) {
			full = (numeric.Dot(q.a[row], q.p) - q.b[row]) / left
		}
		t := min(full, partial)
		if !check.Finite(t) {
			return false
		}
		if full < infinity {
			floats.AddScaled(q.p, t, q.z)
		}
		for k, i := range q.active {
			q.multipliers[i] -= t * q.dual[k]
		}
		if q.multipliers[row] += t; full <= partial {
			q.add(row)
			return true
		}
		q.drop(blocking)
	}
}

func (q *quadraticProgram) add(row int) {
	active := len(q.active)
	for k := len(q.d) - 1; k > active; k-- {
		q.rotate(k-1, q.d, nil)
	}
	copy(q.r[active], q.d)
	q.active = append(q.active, row)
}

func (q *quadraticProgram) drop(place int) {
	q.multipliers[q.active[place]] = 0
	q.active = slices.Delete(q.active, place, place+1)
	spare := q.r[place]
	copy(q.r[place:], q.r[place+1:])
	q.r[len(q.r)-1] = spare
	for k := place; k < len(q.active); k++ {
		q.rotate(k, q.r[k], q.r[k+1:len(q.active)])
	}
}

// rotate applies the Givens rotation that makes v[k+1] zero to v, to the other
// vectors, and to columns k and k+1 of J.
func (q *quadraticProgram) rotate(k int, v []float64, others [][]float64) {
	if v[k+1] == 0 {
		return
	}
	length := math.Hypot(v[k], v[k+1])
	c, s := v[k]/length, v[k+1]/length
	v[k], v[k+1] = length, 0
	for _, w := range others {
		w[k], w[k+1] = c*w[k]+s*w[k+1], c*w[k+1]-s*w[k]
	}
	left, right := q.j[k], q.j[k+1]
	for i, u := range left {
		left[i], right[i] = c*u+s*right[i], c*right[i]-s*u
	}
}
