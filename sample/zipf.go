package sample

import (
	"cmp"
	"math"
	"math/bits"

	"github.com/montecarlo/montecarlo/rng"
)

// Zipf is the distribution on the ranks 1 to n in which k has a probability
// proportional to k^−s.
//
// It picks a block of ranks from 2ʲ to 2ʲ⁺¹ − 1, then a uniform integer in it,
// and rejects against the block's first rank. No rank passes through a
// float64, so every bit of the largest ones is right.
type Zipf struct {
	s      float64 `setting:"S"`
	n      int64   `setting:"N"`
	blocks Categorical
	logSum float64
}

// NewZipf returns Zipf's distribution with exponent s ≥ 0 on n ≥ 1 ranks.
// With s > 1 and n = math.MaxInt64 it is NumPy's zipf.
func NewZipf(s float64, n int64) (Zipf, error) {
	if err := cmp.Or(nonNegative("s", s), within("n", n, 1, math.MaxInt64)); err != nil {
		return Zipf{}, err
	}
	z := Zipf{s: s, n: n, logSum: log(powerSum(s, 1, n))}
	weights := make([]float64, bits.Len64(uint64(n)))
	for j := range weights {
		_, size := z.block(j)
		weights[j] = float64(size) * exp(-float64(j)*math.Ln2*s)
	}
	var err error
	z.blocks, err = NewCategorical(weights)
	return z, err
}

func (z *Zipf) block(j int) (first, size int64) {
	first = 1 << j
	return first, min(first, z.n-first+1)
}

// Sample returns one draw.
func (z Zipf) Sample(r *rng.Rand) int64 {
	if z.n == 0 {
		return noCount
	}
	for {
		first, size := z.block(z.blocks.Sample(r))
		offset := r.Int64N(size)
		x, e := float64(offset)/float64(first), r.ExpFloat64()
		if e >= z.s*x || e >= z.s*log(1+x) {
			return first + offset
		}
	}
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (z Zipf) Fill(r *rng.Rand, dst []int64) { fill(r, dst, z.Sample) }

// LogProb returns the logarithm of the probability of k.
func (z Zipf) LogProb(k int64) float64 {
	if k < 1 || k > z.n {
		return outside(0, float64(z.n))
	}
	return -z.s*log(float64(k)) - z.logSum
}

// CDF returns the probability of a draw of at most k.
func (z Zipf) CDF(k int64) float64 { return z.share(1, min(k, z.n)) }

// Survival returns the probability of a draw above k.
func (z Zipf) Survival(k int64) float64 {
	if k >= z.n {
		return z.share(1, 0)
	}
	return z.share(max(k, 0)+1, z.n)
}

// Quantile returns the least k whose CDF is at least p.
func (z Zipf) Quantile(p float64) int64 { return z.span().quantile(p, z.CDF) }

// InverseSurvival returns the least k whose Survival is at most q.
func (z Zipf) InverseSurvival(q float64) int64 { return z.span().inverseSurvival(q, z.Survival) }

// Mean returns the mean.
func (z Zipf) Mean() float64 { return powerSum(z.s-1, 1, z.n) / powerSum(z.s, 1, z.n) }

// Variance returns the variance.
func (z Zipf) Variance() float64 {
	// Moments of k − 1 do not cancel when nearly every draw is 1.
	m0, m1, m2 := powerSum(z.s, 2, z.n), powerSum(z.s-1, 2, z.n), powerSum(z.s-2, 2, z.n)
	total := powerSum(z.s, 1, z.n)
	return (m2-2*m1+m0)/total - square((m1-m0)/total)
}

// span starts every search from the first rank, since the moments are slow to
// find and say little of the quantiles.
func (z Zipf) span() countRange {
	if z.n == 0 {
		return countRange{mean: math.NaN()}
	}
	return countRange{1, z.n, 1, 1}
}

// share returns the probability of the ranks from first to last.
func (z Zipf) share(first, last int64) float64 {
	switch {
	case z.n == 0:
		return math.NaN()
	case first == 1 && last == z.n:
		return 1
	}
	return min(1, powerSum(z.s, first, last)*exp(-z.logSum))
}

// powerSum returns the sum of k^−s from first to last: term by term while they
// change quickly, and the rest by the Euler–Maclaurin formula.
func powerSum(s float64, first, last int64) float64 {
	sum := 0.0
	for ; first <= last && float64(first) < max(32, 8*s); first++ {
		term := exp(-s * log(float64(first)))
		if sum += term; term <= 0x1p-60*sum || first == last {
			return sum
		}
	}
	if first > last {
		return sum
	}
	a, b := float64(first), float64(last)
	fa, fb := exp(-s*log(a)), exp(-s*log(b))
	span := math.Log1p(float64(last-first) / a)
	if s != 1 {
		span = math.Expm1((1-s)*span) / (1 - s)
	}
	sum += exp((1-s)*log(a))*span + (fa+fb)/2
	da, db := s*fa/a, s*fb/b // minus the odd derivatives
	for j, c := range [...]float64{1.0 / 12, -1.0 / 720, 1.0 / 30240, -1.0 / 1209600} {
		sum += c * (da - db)
		rise := (s + float64(2*j+1)) * (s + float64(2*j+2))
		da, db = da*rise/(a*a), db*rise/(b*b)
	}
	return sum
}
