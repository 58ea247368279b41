package tensortrain

import (
	"math"
	"sync"
)

// A panel's degree starts at firstDegree and doubles, which keeps its old nodes.
// After maxDegree it is halved instead.
const (
	firstDegree = 4
	maxDegree   = 16
)

// A basis is the tables for interpolation at the extrema of a Chebyshev
// polynomial. Those include the ends, so no step can hide between two panels.
type basis struct {
	nodes     []float64   // rising from −1 to 1
	shares    []float64   // of the interval that each node stands for
	transform [][]float64 // row k takes values to the coefficient of T_k
}

var bases = sync.OnceValue(func() (all [maxDegree + 1]*basis) {
	for n := firstDegree; n <= maxDegree; n *= 2 {
		all[n] = newBasis(n)
	}
	return all
})

func newBasis(n int) *basis {
	b := &basis{nodes: make([]float64, n+1), shares: make([]float64, n+1), transform: make([][]float64, n+1)}
	half := func(j int) float64 {
		if j == 0 || j == n {
			return 0.5
		}
		return 1
	}
	for j := range b.nodes {
		b.nodes[j] = math.Sin(math.Pi * float64(2*j-n) / float64(2*n))
	}
	for k := range b.transform {
		b.shares[k] = (b.nodes[min(k+1, n)] - b.nodes[max(k-1, 0)]) / 4
		b.transform[k] = make([]float64, n+1)
		for j := range b.nodes {
			angle := k * (n - j) % (2 * n) // in units of π/n
			b.transform[k][j] = 2 / float64(n) * half(k) * half(j) * b.nodes[n-min(angle, 2*n-angle)]
		}
	}
	return b
}

func (b *basis) coefficient(k int, values []float64) (sum float64) {
	for j, w := range b.transform[k] {
		sum += w * values[j]
	}
	return sum
}

// tail estimates the error of interpolation by the last even and odd coefficients.
func (b *basis) tail(values []float64) float64 { return b.pair(len(b.nodes)-1, values) }

// pair returns the size of coefficients n and n − 1.
func (b *basis) pair(n int, values []float64) float64 {
	return math.Abs(b.coefficient(n, values)) + math.Abs(b.coefficient(n-1, values))
}

// size returns the mean magnitude of a function.
func (b *basis) size(values []float64) (sum float64) {
	for j, w := range b.shares {
		sum += w * math.Abs(values[j])
	}
	return sum
}

// interpolate returns the interpolant at t, by Clenshaw's recurrence.
func (b *basis) interpolate(values []float64, t float64) float64 {
	var next, after float64
	for k := len(b.nodes) - 1; k > 0; k-- {
		next, after = b.coefficient(k, values)+2*t*next-after, next
	}
	return b.coefficient(0, values) + t*next - after
}

// appendPowers appends the interpolant's coefficients in powers of t, the highest
// first, leaving out the last Chebyshev terms as far as they are negligible.
// Powers are quicker to evaluate, and lose few digits where the terms fall fast.
func (b *basis) appendPowers(dst, values []float64, negligible float64) []float64 {
	k := len(b.nodes) - 1
	for k >= 0 && math.Abs(b.coefficient(k, values)) <= negligible {
		k--
	}
	var powers [maxDegree + 1]float64
	for n := k; n >= 0; n-- {
		c := b.coefficient(n, values)
		for j := n; j >= 0; j -= 2 {
			powers[j] += c * chebyshevPowers[n][j]
		}
	}
	for ; k >= 0; k-- {
		dst = append(dst, powers[k])
	}
	return dst
}

// chebyshevPowers[n][j] is the coefficient of tʲ in T_n(t).
var chebyshevPowers = func() (t [maxDegree + 1][maxDegree + 1]float64) {
	t[0][0], t[1][1] = 1, 1
	for n := 2; n <= maxDegree; n++ {
		t[n][0] = -t[n-2][0]
		for j := 1; j <= n; j++ {
			t[n][j] = 2*t[n-1][j-1] - t[n-2][j]
		}
	}
	return t
}()
