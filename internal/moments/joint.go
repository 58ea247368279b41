package moments

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/numeric"
)

// Joint holds the [Moments] of each component of finite vectors, each in a
// unit of its own, and their covariances. Reset gives it its dimension.
// It takes 4·dim² bytes, and Add and AddRows as much again and 2·dim kB.
type Joint struct {
	each []Moments
	// cross sums the products of distances from the mean for each pair i > k,
	// at i(i−1)/2 + k, in the product of the two units.
	cross []float64

	// Scratch space.
	deltas  []float64
	shifts  [][2]int
	columns []float64
	part    *Joint
}

// Reset empties j and sets its dimension, reusing its memory.
func (j *Joint) Reset(dim int) {
	j.each, j.cross = zeroed(j.each, dim), zeroed(j.cross, dim*(dim-1)/2)
	j.deltas, j.shifts = zeroed(j.deltas, dim), zeroed(j.shifts, dim)
}

func zeroed[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// Dim returns the number of components.
func (j *Joint) Dim() int { return len(j.each) }

// Count returns the number of vectors.
func (j *Joint) Count() int64 {
	if len(j.each) == 0 {
		return 0
	}
	return j.each[0].n
}

// Component returns the moments of component i, which are only to be read.
func (j *Joint) Component(i int) *Moments { return &j.each[i] }

// Add adds one vector and reports true, unless a component is NaN or infinite.
// AddRows is several times faster per vector.
func (j *Joint) Add(x []float64) bool { return j.AddRows(x[:j.Dim()]) == 1 }

// chunkRows keeps a pair of columns in the first-level cache.
const chunkRows = 256

// AddRows adds the vectors that lie one after another in x, up to the first
// that holds a NaN or an infinity, and returns how many that is.
func (j *Joint) AddRows(x []float64) int {
	dim := j.Dim()
	if dim == 1 {
		return j.each[0].AddSlice(x)
	}
	rows := len(x) / dim
	for done := 0; done < rows; done += chunkRows {
		values := x[done*dim : min(done+chunkRows, rows)*dim]
		if !j.addChunk(values) {
			return done + j.AddRows(values[:firstNotFinite(values)])
		}
	}
	return rows
}

func (j *Joint) addChunk(x []float64) bool {
	dim := j.Dim()
	rows := len(x) / dim
	if j.part == nil {
		j.part = new(Joint)
	}
	j.part.Reset(dim)
	j.columns = slices.Grow(j.columns[:0], len(x))[:len(x)]
	cross := j.part.cross
	for i := range dim {
		column := j.columns[i*rows:][:rows]
		for r := range column {
			column[r] = x[r*dim+i]
		}
		m := &j.part.each[i]
		if m.AddSlice(column) < rows {
			return false
		}
		scale, mean, low := pow2(-m.unit), m.mean, m.low
		for r, v := range column {
			column[r] = (mul(v, scale) - mean) - low
		}
		for k := range i {
			cross[k] = numeric.Dot(column, j.columns[k*rows:][:rows])
		}
		cross = cross[i:]
	}
	j.Merge(j.part)
	return true
}

// Merge adds the vectors that other holds, which must have j's dimension.
func (j *Joint) Merge(other *Joint) {
	switch {
	case other.Count() == 0:
		return
	case other.Dim() != j.Dim():
		panic("moments: merging vectors of different lengths")
	case j.Count() == 0:
		copy(j.each, other.each)
		copy(j.cross, other.cross)
		return
	}
	na, nb := float64(j.Count()), float64(other.Count())
	weight := na * nb / (na + nb)
	at := 0
	for i := range j.each {
		a, b := j.each[i], other.each[i]
		j.deltas[i] = a.align(&b)
		j.shifts[i] = [2]int{j.each[i].unit - a.unit, other.each[i].unit - a.unit}
		j.each[i].Merge(&other.each[i])
		for k := range i {
			j.cross[at] = shifted(j.cross[at], j.shifts[i][0]+j.shifts[k][0]) +
				shifted(other.cross[at], j.shifts[i][1]+j.shifts[k][1]) + mul(weight*j.deltas[i], j.deltas[k])
			at++
		}
	}
}

// shifted is math.Ldexp with the usual case inlined.
func shifted(x float64, e int) float64 {
	if e == 0 {
		return x
	}
	return math.Ldexp(x, e)
}

func (j *Joint) sum(i, k int) float64 {
	if i == k {
		return j.each[i].m2
	}
	i, k = max(i, k), min(i, k)
	return j.cross[i*(i-1)/2+k]
}

// Covariance returns the unbiased sample covariance of components i and k.
func (j *Joint) Covariance(i, k int) float64 { return j.covariance(i, k, 1) }

// MeanCovariance returns the covariance of the means of components i and k.
func (j *Joint) MeanCovariance(i, k int) float64 { return j.covariance(i, k, float64(j.Count())) }

func (j *Joint) covariance(i, k int, divisor float64) float64 {
	a, b := &j.each[i], &j.each[k]
	return a.given(2, math.Ldexp(j.sum(i, k)/float64(a.n-1)/divisor, a.unit+b.unit))
}

// Correlation returns the correlation of components i and k, at any scale.
// It is NaN if either is constant.
func (j *Joint) Correlation(i, k int) float64 {
	return min(max(j.sum(i, k)/math.Sqrt(j.each[i].m2*j.each[k].m2), -1), 1)
}

// Code stores or loads j, whose dimension must already be set.
func (j *Joint) Code(c Codec) {
	dim := j.Dim()
	c.Int(&dim, dim, dim)
	for i := range j.each {
		j.each[i].Code(c)
		c.Check(j.each[i].n == j.Count(), "the components differ in count")
	}
	for i := range j.cross {
		c.Float(&j.cross[i])
		c.Check(check.Finite(j.cross[i]), "a covariance is not finite")
	}
}
