// Package moments summarises a stream of values in constant memory: [Moments]
// for numbers, [Joint] for vectors and [Tail] for the extremes.
//
// The same calls give the same bits on every architecture, which is why
// products are rounded with mul. How the values are cut into calls does affect
// the last bits of Moments and Joint, so a job must cut them the same way
// every time.
package moments

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// A Codec stores or loads state. A *checkpoint.Codec is one.
type Codec interface {
	Loading() bool
	Check(ok bool, problem string) bool
	Int(p *int, least, most int)
	Int64(p *int64)
	Float(p *float64)
}

// Moments holds the count, the extremes and the first four moments of finite
// values. The zero value is empty. Statistics that the values do not yet
// define are NaN.
//
// The updates are those of Pébay, "Formulas for robust, one-pass parallel
// computation of covariances and arbitrary-order statistical moments" (2008).
type Moments struct {
	n        int64
	min, max float64
	// The rest is in units of 2^unit, which follows the largest magnitude so
	// that fourth powers neither overflow nor vanish.
	unit       int
	mean, low  float64 // low is what rounding left out of mean
	m2, m3, m4 float64 // sums of powers of the distance from the mean
}

// Add adds x and reports true, unless x is NaN or infinite.
func (m *Moments) Add(x float64) bool {
	if !check.Finite(x) {
		return false
	}
	if m.n == 0 || x < m.min || x > m.max {
		unit := unitFor(x, x)
		m.Merge(&Moments{n: 1, min: x, max: x, unit: unit, mean: x * pow2(-unit)})
		return true
	}
	before := float64(m.n)
	m.n++
	n := float64(m.n)
	delta := (mul(x, pow2(-m.unit)) - m.mean) - m.low
	step := delta / n
	gain := mul(delta*step, before)
	m.m4 += mul(step, mul(step, mul(gain, mul(n, n-3)+3)+mul(6, m.m2))-mul(4, m.m3))
	m.m3 += mul(step, mul(gain, n-2)-mul(3, m.m2))
	m.m2 += gain
	m.mean, m.low = twoSum(m.mean, m.low+step)
	return true
}

// AddZeros adds n values of 0.
func (m *Moments) AddZeros(n int64) { m.Merge(&Moments{n: n}) }

// chunk bounds the values summed about one origin. The origin lies among the
// values, so cancellation costs at most log₂(chunk) bits.
const chunk = 1024

// AddSlice adds the values of x up to the first that is NaN or infinite, and
// returns how many that is: if it is less than len(x), it indexes the culprit.
func (m *Moments) AddSlice(x []float64) int {
	for done := 0; done < len(x); done += chunk {
		values := x[done:min(done+chunk, len(x))]
		part, ok := m.summarise(values)
		if !ok {
			return done + m.AddSlice(values[:firstNotFinite(values)])
		}
		m.Merge(&part)
	}
	return len(x)
}

// summarise returns the moments of x alone, in the unit that m will have once
// they are merged, or false if a value is not finite.
func (m *Moments) summarise(x []float64) (Moments, bool) {
	origin, unit := x[0], m.unit
	if m.n > 0 {
		origin = m.Mean()
	}
	shift := mul(origin, pow2(-unit))
	s, least, most := simd.PowerSums(x, pow2(-unit), shift)
	if !check.Finite(least) || !check.Finite(most) {
		return Moments{}, false
	}
	if need := unitFor(min(least, m.min), max(most, m.max)); need != unit {
		unit, shift = need, mul(origin, pow2(-need))
		s, _, _ = simd.PowerSums(x, pow2(-unit), shift)
	}
	part := Moments{n: int64(len(x)), min: least, max: most, unit: unit}
	if least == most {
		part.mean = least * pow2(-unit)
		return part, check.Finite(s[1])
	}
	d := s[0] / float64(len(x))
	part.mean, part.low = twoSum(shift, d)
	part.m2 = max(s[1]-mul(d, s[0]), 0)
	part.m3 = s[2] - mul(d, mul(3, s[1])-mul(2*d, s[0]))
	part.m4 = max(s[3]-mul(d, mul(4, s[2])-mul(d, mul(6, s[1])-mul(3*d, s[0]))), 0)
	return part, check.Finite(s[1])
}

// Merge adds the values that other holds.
func (m *Moments) Merge(other *Moments) {
	if other.n == 0 {
		return
	}
	if m.n == 0 {
		*m = *other
		m.rescale(unitFor(m.min, m.max))
		return
	}
	b := *other
	delta := m.align(&b)
	n := float64(m.n + b.n)
	p, q := float64(m.n)/n, float64(b.n)/n
	gain := mul(delta*delta, n*p*q)
	m.m4 += b.m4 + mul(delta, mul(4, mul(p, b.m3)-mul(q, m.m3))+
		mul(delta, mul(gain, 1-mul(3*p, q))+mul(6, mul(p*p, b.m2)+mul(q*q, m.m2))))
	m.m3 += b.m3 + mul(delta, mul(gain, p-q)+mul(3, mul(p, b.m2)-mul(q, m.m2)))
	m.m2 += b.m2 + gain
	if b.n > m.n { // the shorter step has the smaller rounding error
		m.mean, m.low = twoSum(b.mean, b.low-mul(delta, p))
	} else {
		m.mean, m.low = twoSum(m.mean, m.low+mul(delta, q))
	}
	m.n += b.n
}

// align widens m's extremes to take in b's, puts both in the unit for those,
// and returns b's mean less m's.
func (m *Moments) align(b *Moments) float64 {
	m.min, m.max = min(m.min, b.min), max(m.max, b.max)
	unit := unitFor(m.min, m.max)
	m.rescale(unit)
	b.rescale(unit)
	return (b.mean - m.mean) + (b.low - m.low)
}

func (m *Moments) rescale(unit int) {
	e := m.unit - unit
	if e == 0 {
		return
	}
	m.unit = unit
	m.mean, m.low = math.Ldexp(m.mean, e), math.Ldexp(m.low, e)
	m.m2, m.m3, m.m4 = math.Ldexp(m.m2, 2*e), math.Ldexp(m.m3, 3*e), math.Ldexp(m.m4, 4*e)
}

// Count returns the number of values.
func (m *Moments) Count() int64 { return m.n }

// Min returns the least value.
func (m *Moments) Min() float64 { return m.given(1, m.min) }

// Max returns the greatest value.
func (m *Moments) Max() float64 { return m.given(1, m.max) }

// Mean returns the mean.
func (m *Moments) Mean() float64 { return m.given(1, min(max(m.mean*pow2(m.unit), m.min), m.max)) }

// Variance returns the unbiased sample variance. Being a square, it overflows
// or vanishes for values beyond 1e±154, where StdDev and StdErr do not.
func (m *Moments) Variance() float64 { return m.given(2, math.Ldexp(m.variance(), 2*m.unit)) }

// StdDev returns the square root of the variance.
func (m *Moments) StdDev() float64 { return m.given(2, math.Sqrt(m.variance())*pow2(m.unit)) }

// StdErr returns the standard error of the mean of independent values.
func (m *Moments) StdErr() float64 {
	return m.given(2, math.Sqrt(m.variance()/float64(m.n))*pow2(m.unit))
}

// Skewness returns the third central moment over the second to the power 3/2,
// with no correction for bias. It is NaN if the values are all the same.
func (m *Moments) Skewness() float64 { return m.m3 / m.m2 * math.Sqrt(float64(m.n)/m.m2) }

// ExKurtosis returns the fourth central moment over the square of the second,
// less the normal's 3, with no correction for bias. It is NaN if the values
// are all the same.
func (m *Moments) ExKurtosis() float64 { return mul(m.m4/m.m2, float64(m.n)/m.m2) - 3 }

// SkewAllowance returns the factor by which StdErr must grow for a symmetric 95%
// interval to hold when the mean is skewed. A sample that met no large value has
// both a low mean and a low variance, and Student's interval takes the two to be
// independent.
//
// The longer side of Cornish and Fisher's interval is longer by (2z² + 1)γ/6z,
// where γ is the skewness of the mean. Only one side needs that, so it is added
// in quadrature, and doubled because the sample's γ is too low in just those
// samples that miss.
func (m *Moments) SkewAllowance() float64 {
	const longerSide = 0.74
	skewness := m.Skewness() / math.Sqrt(float64(m.n))
	if math.IsNaN(skewness) {
		return 1
	}
	return math.Hypot(1, 2*longerSide*skewness)
}

func (m *Moments) variance() float64 { return m.m2 / float64(m.n-1) }

// given returns v if there are at least n values, and NaN if not.
func (m *Moments) given(n int64, v float64) float64 {
	if m.n < n {
		return math.NaN()
	}
	return v
}

// Code stores or loads m, as eight numbers.
func (m *Moments) Code(c Codec) {
	c.Int64(&m.n)
	for _, p := range [...]*float64{&m.min, &m.max, &m.mean, &m.low, &m.m2, &m.m3, &m.m4} {
		c.Float(p)
		c.Check(check.Finite(*p), "a moment is not finite")
	}
	if c.Loading() {
		m.unit = unitFor(m.min, m.max)
		c.Check(m.n > 0 && m.min <= m.max && m.m2 >= 0 && m.m4 >= 0 || *m == Moments{}, "the moments are impossible")
	}
}

// unitFor returns the multiple of 128 nearest to the binary exponent of the
// larger magnitude. The steps are coarse so that the unit seldom changes, and
// stop short of the ends of the range so that 2^±unit is a normal number.
func unitFor(least, most float64) int {
	const sign = 1 << 63
	bits := max(math.Float64bits(least)&^sign, math.Float64bits(most)&^sign)
	if bits == 0 {
		return 0
	}
	return min(max((int(bits>>52)-1023+64)&^127, -896), 896)
}

func pow2(e int) float64 { return math.Float64frombits(uint64(1023+e) << 52) }

// mul returns a product that no compiler may fuse into a sum.
func mul(a, b float64) float64 { return float64(a * b) }

// twoSum returns a+b and its rounding error (Knuth).
func twoSum(a, b float64) (sum, err float64) {
	sum = a + b
	bb := sum - a
	return sum, (a - (sum - bb)) + (b - bb)
}

// firstNotFinite returns len(x) if all values are finite.
func firstNotFinite(x []float64) int {
	for i, v := range x {
		if !check.Finite(v) {
			return i
		}
	}
	return len(x)
}
