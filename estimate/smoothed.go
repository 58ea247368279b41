package estimate

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/rng"
)

// Smoothed adds normal noise to each element drawn, and shrinks the result
// towards the mean so that the variance stays that of the data. It steadies
// the error of a median or another quantile, whose ordinary resamples take only
// a few values. The data must be a []float64. See Silverman and Young, "The
// bootstrap: to smooth or not to smooth?" (1987).
type Smoothed struct {
	// Bandwidth is the standard deviation of the noise. Zero means Silverman's
	// rule: 0.9 n^(−1/5) times the lesser of the standard deviation and the
	// interquartile range over 1.34.
	Bandwidth float64
}

func (s Smoothed) scheme(_ int, data []float64) (scheme, error) {
	switch {
	case data == nil:
		return scheme{}, pkg.Invalid("Method is Smoothed, which needs data of type []float64")
	case !check.Finite(s.Bandwidth) || s.Bandwidth < 0:
		return scheme{}, pkg.Invalid("Smoothed.Bandwidth is %v, want a finite number, 0 or more", s.Bandwidth)
	}
	var m Moments
	if m.AddSlice(data); m.Err() != nil {
		return scheme{}, pkg.NotFinite("element %d of the data is %v, which cannot be smoothed", m.Count(), m.culprit)
	}
	n := float64(len(data))
	mean, sd, h := m.Mean(), m.StdDev()*math.Sqrt(1-1/n), s.Bandwidth
	if h == 0 {
		spread, sorted := m.StdDev(), slices.Clone(data)
		numeric.Sort(sorted, nil, nil)
		if middle := (numeric.Quantile(sorted, 0.75) - numeric.Quantile(sorted, 0.25)) / 1.34; middle > 0 {
			spread = min(spread, middle)
		}
		h = 0.9 * spread * math.Pow(n, -0.2)
	}
	shrink := 0.0
	if sd > 0 {
		shrink = sd / math.Hypot(sd, h)
	}
	noise := shrink * h
	return scheme{resolved: s, perturb: func(r *rng.Rand, x []float64) {
		for i, v := range x {
			x[i] = mean + float64(shrink*(v-mean)) + float64(noise*r.NormFloat64())
		}
	}}, nil
}
