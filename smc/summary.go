package smc

import (
	"cmp"
	"log/slog"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/encode"
)

// A Summary describes the weighted draws of one quantity. What they do not define
// is NaN. A periodic parameter is described around its circular mean, so its
// quantiles may lie beyond its limits.
type Summary struct {
	Name string
	// Mean has the standard error of independent draws, which errs on the large side.
	Mean   montecarlo.Estimate
	StdDev float64
	// Q5, Median and Q95 are the 5%, 50% and 95% quantiles.
	Q5, Median, Q95 float64
}

// A Mode is a region of the posterior that the draws show to be apart from the
// others. Two equal normal peaks are apart from about five deviations on.
type Mode struct {
	// Weight is the region's posterior probability.
	Weight montecarlo.Estimate
	// Mean and StdDev describe each parameter within the region, and Best is the
	// draw there that has the greatest likelihood.
	Mean, StdDev, Best []float64
}

// A circle is the range of a periodic parameter. Its zero value is a line.
type circle struct{ lower, period float64 }

type weighted struct{ value, weight float64 }

// unwrap moves each value by whole periods to the turn around their circular mean.
func (c circle) unwrap(values []weighted) {
	if c.period == 0 {
		return
	}
	var sin, cos float64
	for _, v := range values {
		s, k := math.Sincos(2 * math.Pi * (v.value - c.lower) / c.period)
		sin, cos = sin+v.weight*s, cos+v.weight*k
	}
	centre := c.lower + c.period*(0.5+math.Atan2(-sin, -cos)/(2*math.Pi))
	for i, v := range values {
		values[i].value -= c.period * math.Round((v.value-centre)/c.period)
	}
}

// weightedMoments returns the mean, with the error of a self-normalised
// importance sampling estimate, and the standard deviation.
func weightedMoments(values []weighted) (mean montecarlo.Estimate, deviation float64) {
	var total, scale, squares float64
	for _, v := range values {
		total, scale = total+v.weight, max(scale, math.Abs(v.value))
		mean.Value += v.weight * v.value
	}
	mean.Value /= total
	scale = cmp.Or(scale, 1) // keeps the squares in range
	for _, v := range values {
		share, apart := v.weight/total, (v.value-mean.Value)/scale
		deviation, squares = deviation+share*apart*apart, squares+share*share*apart*apart
	}
	mean.StdErr = scale * math.Sqrt(squares)
	return mean, scale * math.Sqrt(deviation)
}

func summarize(name string, draws []Draw, f func(x []float64) float64, c circle) Summary {
	nan := math.NaN()
	s := Summary{name, check.NoEstimate(), nan, nan, nan, nan}
	values, total := make([]weighted, len(draws)), 0.0
	for i, d := range draws {
		if values[i] = (weighted{f(d.X), d.Weight}); math.IsNaN(values[i].value) {
			return s
		}
		total += d.Weight
	}
	if len(values) == 0 {
		return s
	}
	c.unwrap(values)
	s.Mean, s.StdDev = weightedMoments(values)
	s.Q5, s.Median, s.Q95 = quantile(values, 0.05*total), quantile(values, 0.5*total), quantile(values, 0.95*total)
	return s
}

// quantile returns the least value with at least the given weight up to it, by
// Hoare's selection. It reorders the values.
func quantile(values []weighted, weight float64) float64 {
	for {
		pivot := values[len(values)/2].value
		var below, at float64
		less, more := 0, len(values)
		for i := 0; i < more; {
			switch v := values[i]; {
			case v.value < pivot:
				values[i], values[less] = values[less], v
				below, less, i = below+v.weight, less+1, i+1
			case v.value > pivot:
				more--
				values[i], values[more] = values[more], v
			default:
				at, i = at+v.weight, i+1
			}
		}
		switch {
		case weight <= below && less > 0:
			values = values[:less]
		case weight > below+at && more < len(values):
			values, weight = values[more:], weight-below-at
		default:
			return pivot
		}
	}
}

func describeModes(draws []Draw, count int, circles []circle) []Mode {
	modes, values := make([]Mode, count), make([]weighted, len(draws))
	own := make([]*Draw, 0, len(draws))
	for k := range modes {
		m := &modes[k]
		own = own[:0]
		for i := range draws {
			if values[i] = (weighted{0, draws[i].Weight}); draws[i].Mode == k {
				values[i].value, own = 1, append(own, &draws[i])
			}
		}
		m.Weight, _ = weightedMoments(values)
		m.Best = slices.Clone(slices.MaxFunc(own, func(a, b *Draw) int { return cmp.Compare(a.LogLike, b.LogLike) }).X)
		for j, c := range circles {
			for i, d := range own {
				values[i] = weighted{d.X[j], d.Weight}
			}
			c.unwrap(values[:len(own)])
			mean, deviation := weightedMoments(values[:len(own)])
			m.Mean, m.StdDev = append(m.Mean, mean.Value), append(m.StdDev, deviation)
		}
	}
	return modes
}

// MarshalJSON encodes s as [Result.MarshalJSON] does.
func (s Summary) MarshalJSON() ([]byte, error) { return encode.JSON(s) }

// UnmarshalJSON decodes what MarshalJSON encodes.
func (s *Summary) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, s) }

// LogValue gives log/slog the fields of the JSON.
func (s Summary) LogValue() slog.Value { return encode.LogValue(s) }
