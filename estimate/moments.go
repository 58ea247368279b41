package estimate

import (
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/moments"
)

// Moments summarises a stream of values in constant memory. It stays accurate
// when the values are far from zero, and at any scale. The zero value is empty,
// and a copy is independent of the original.
//
// A statistic is NaN while there are too few values to define it. All are NaN
// once a value that is not finite has been added, and Err then says so.
type Moments struct {
	sums    moments.Moments
	culprit float64 // the first value that was not finite, or 0
}

// Add adds a value.
func (m *Moments) Add(x float64) {
	if m.culprit == 0 && !m.sums.Add(x) {
		m.culprit = x
	}
}

// AddSlice adds values, many times faster than Add.
func (m *Moments) AddSlice(x []float64) {
	if m.culprit != 0 {
		return
	}
	if n := m.sums.AddSlice(x); n < len(x) {
		m.culprit = x[n]
	}
}

// Merge adds the values that other holds.
func (m *Moments) Merge(other Moments) {
	if m.culprit == 0 {
		m.sums.Merge(&other.sums)
		m.culprit = other.culprit
	}
}

// Err returns an error that wraps [montecarlo.ErrNotFinite] if NaN or an
// infinity has been added.
func (m Moments) Err() error {
	if m.culprit == 0 {
		return nil
	}
	return pkg.NotFinite("%v was added after %d values", m.culprit, m.Count())
}

// Count returns the number of values, up to the first that was not finite.
func (m Moments) Count() int64 { return m.sums.Count() }

// Min returns the least value.
func (m Moments) Min() float64 { return m.checked(m.sums.Min()) }

// Max returns the greatest value.
func (m Moments) Max() float64 { return m.checked(m.sums.Max()) }

// Mean returns the mean.
func (m Moments) Mean() float64 { return m.checked(m.sums.Mean()) }

// Variance returns the unbiased sample variance. It overflows or vanishes for
// spreads beyond 1e±154, where StdDev does not.
func (m Moments) Variance() float64 { return m.checked(m.sums.Variance()) }

// StdDev returns the square root of the variance.
func (m Moments) StdDev() float64 { return m.checked(m.sums.StdDev()) }

// Skewness returns the sample skewness, with no correction for bias.
func (m Moments) Skewness() float64 { return m.checked(m.sums.Skewness()) }

// ExKurtosis returns the sample kurtosis less the normal distribution's 3,
// with no correction for bias.
func (m Moments) ExKurtosis() float64 { return m.checked(m.sums.ExKurtosis()) }

func (m Moments) checked(v float64) float64 {
	if m.culprit != 0 {
		return math.NaN()
	}
	return v
}

// Estimate returns the mean and its standard error, for independent values.
// The degrees of freedom are Count − 1, or fewer where a high kurtosis makes
// the variance less certain than that of normal values.
func (m Moments) Estimate() montecarlo.Estimate {
	dof := max(float64(m.Count()-1), 0)
	if kurtosis := m.ExKurtosis(); kurtosis > 0 {
		// Satterthwaite's rule: twice the square of the variance over its variance.
		dof = 2 / (2/dof + kurtosis/float64(m.Count()))
	}
	return montecarlo.Estimate{Value: m.Mean(), StdErr: m.checked(m.sums.StdErr()), DoF: dof}
}

// MarshalBinary returns m's state, for merging in another process.
func (m Moments) MarshalBinary() ([]byte, error) { return momentsFormat.Seal(nil, m.code) }

// UnmarshalBinary restores what MarshalBinary returned. On error m is unchanged.
func (m *Moments) UnmarshalBinary(data []byte) error {
	var loaded Moments
	if err := momentsFormat.Unseal(data, nil, loaded.code); err != nil {
		return pkg.Wrap(err)
	}
	*m = loaded
	return nil
}

func (m *Moments) code(c *checkpoint.Codec) {
	m.sums.Code(c)
	c.Float(&m.culprit)
	c.Check(m.culprit == 0 || !check.Finite(m.culprit), "a finite value is marked as not finite")
}
