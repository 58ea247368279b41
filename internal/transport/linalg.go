package transport

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// The routines here stand in for gonum's, whose rounding depends on where in
// memory a slice lies.

// gram lends the lower triangle of the weighted inner products of the columns.
func gram(columns [][]float64, w []float64, s *Scratch) [][]float64 {
	g := s.matrix(len(columns), len(columns))
	defer s.release(s.mark())
	// Each column is fetched into the cache once for several rows.
	const together = 8
	weighted := s.matrix(min(together, len(columns)), len(w))
	for first := 0; first < len(columns); first += together {
		end := min(first+together, len(columns))
		for i := first; i < end; i++ {
			simd.Mul(weighted[i-first], columns[i], w)
		}
		for j, column := range columns[:end] {
			for i := max(first, j); i < end; i++ {
				g[i][j] = simd.Dot(weighted[i-first], column)
			}
		}
	}
	return g
}

// cholesky replaces a lower triangle with its Cholesky factor, after raising
// the diagonal by the share ridge. A pivot that rounding has used up is kept
// just positive.
func cholesky(a [][]float64, ridge float64) {
	for i, row := range a {
		for j := range i {
			row[j] = (row[j] - simd.Dot(row[:j], a[j])) / a[j][j]
		}
		pivot := row[i]*(1+ridge) - simd.Dot(row[:i], row)
		if least := row[i]*1e-15 + 1e-300; !(pivot > least) {
			pivot = least
		}
		row[i] = math.Sqrt(pivot)
	}
}

// solveLower replaces b with L⁻¹b.
func solveLower(l [][]float64, b []float64) {
	for i := range b {
		b[i] = (b[i] - simd.Dot(b[:i], l[i])) / l[i][i]
	}
}

// solveUpper replaces b with L⁻ᵀb.
func solveUpper(l [][]float64, b []float64) {
	for i := len(b) - 1; i >= 0; i-- {
		b[i] /= l[i][i]
		simd.AddScaled(b, l[i][:i], -b[i])
	}
}

// leastSquares lends the coefficients of the weighted regression of y on the
// columns.
func leastSquares(columns [][]float64, y, w []float64, s *Scratch) []float64 {
	b := s.vector(len(columns))
	defer s.release(s.mark())
	weighted := s.vector(len(w))
	simd.Mul(weighted, y, w)
	for j, column := range columns {
		b[j] = simd.Dot(weighted, column)
	}
	l := gram(columns, w, s)
	cholesky(l, 1e-13)
	solveLower(l, b)
	solveUpper(l, b)
	return b
}

// combine lends the sum of the columns, each of length n, times v.
func combine(columns [][]float64, v []float64, n int, s *Scratch) []float64 {
	sum := s.zeros(n)
	for j, coefficient := range v {
		simd.AddScaled(sum, columns[j], coefficient)
	}
	return sum
}

// squaredNorms lends the squared length of each of n points.
func squaredNorms(columns [][]float64, n int, s *Scratch) []float64 {
	sum := s.zeros(n)
	for _, column := range columns {
		simd.AddProduct(sum, column, column)
	}
	return sum
}

// meanOfProduct returns Σ w·x·y.
func meanOfProduct(w, x, y []float64, s *Scratch) float64 {
	defer s.release(s.mark())
	product := s.vector(len(w))
	simd.Mul(product, x, y)
	return simd.Dot(product, w)
}

// standardise lends x with mean 0 and variance 1 under weights that sum to 1.
// If x does not vary, its deviation is taken to be as small as rounding.
func standardise(x, w []float64, s *Scratch) (standard []float64, mean, deviation float64) {
	standard, mean = s.vector(len(x)), simd.Dot(x, w)
	simd.ScaleShift(standard, x, 1, -mean)
	deviation = max(math.Sqrt(meanOfProduct(w, standard, standard, s)), 1e-15*math.Abs(mean), 1e-150)
	simd.ScaleShift(standard, standard, 1/deviation, 0)
	return standard, mean, deviation
}

// toUnit scales v to length 1, unless it is 0, and returns the length it had.
func toUnit(v []float64) float64 {
	length := math.Sqrt(simd.Dot(v, v))
	if length > 0 {
		simd.ScaleShift(v, v, 1/length, 0)
	}
	return length
}

// A householder is the unit normal of a mirror through the origin. It acts on
// the last len(h) coordinates, and is its own inverse.
type householder []float64

// newHouseholder returns the reflection that puts v along the first axis.
func newHouseholder(v []float64) householder {
	h := append(householder(nil), v...)
	toUnit(h)
	h[0] += math.Copysign(1, h[0])
	toUnit(h)
	return h
}

// reflect mirrors the points in place.
func (h householder) reflect(columns [][]float64, s *Scratch) {
	if len(h) == 0 {
		return
	}
	defer s.release(s.mark())
	columns = columns[len(columns)-len(h):]
	along := combine(columns, h, len(columns[0]), s)
	for j, column := range columns {
		simd.AddScaled(column, along, -2*h[j])
	}
}

// lowestLog stands for the logarithm of any negligible share. It keeps FillExp on
// its fast path.
const lowestLog = -700

// atLeast returns the greater of x and floor, and floor if x is NaN. It chooses
// between integers, which the compiler does without a branch to mispredict.
func atLeast(x, floor float64) float64 {
	chosen, other := math.Float64bits(floor), math.Float64bits(x)
	if x > floor {
		chosen = other
	}
	return math.Float64frombits(chosen)
}

// logSumExp lends log Σₖ exp(terms[k][i]) for each of n points. A NaN, which is
// what overflow far out in a component's tail leaves, counts as -Inf.
func logSumExp(terms [][]float64, n int, s *Scratch) []float64 {
	most := s.filled(n, -math.MaxFloat64)
	defer s.release(s.mark())
	for _, term := range terms {
		for i, v := range term {
			most[i] = atLeast(v, most[i])
		}
	}
	sum, part := s.zeros(n), s.vector(n)
	for _, term := range terms {
		for i, v := range term {
			part[i] = atLeast(v-most[i], lowestLog)
		}
		simd.FillExp(part, part)
		simd.Add(sum, sum, part)
	}
	simd.FillLog(sum, sum)
	simd.Add(most, most, sum)
	return most
}

// toShares replaces the logarithms of terms with each term's share of the sum,
// and lends the logarithm of that sum.
func toShares(terms [][]float64, n int, s *Scratch) []float64 {
	total := logSumExp(terms, n, s)
	for _, term := range terms {
		for i, v := range term {
			term[i] = atLeast(v-total[i], lowestLog)
		}
		simd.FillExp(term, term)
	}
	return total
}
