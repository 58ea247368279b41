package estimate

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/rng"
)

// Block resamples a time series in runs of consecutive elements, which keep
// its dependence. A run that passes the end goes on at the start. It is the
// method of Politis and Romano, "A circular block-resampling procedure for
// stationary data" (1992).
type Block struct {
	// Length is that of a run, and should be many times the series' memory.
	// It may be up to half the series. Zero means the square root of its length.
	Length int
}

func (b Block) scheme(n int, _ []float64) (scheme, error) {
	if b.Length < 0 || b.Length > n/2 {
		return scheme{}, pkg.Invalid("Block.Length is %d, want 0 to %d, half the data", b.Length, n/2)
	}
	b.Length = cmp.Or(b.Length, int(math.Sqrt(float64(n))))
	return scheme{resolved: b, meanRun: float64(b.Length), run: func(*rng.Rand) int { return b.Length }}, nil
}

// Stationary is like [Block], but the lengths of its runs are geometric, which
// makes the choice of length matter less. It is the method of Politis and
// Romano, "The stationary bootstrap" (1994).
type Stationary struct {
	// MeanLength is that of a run, from 1 to half the series. Zero means the
	// square root of the series' length.
	MeanLength float64
}

func (s Stationary) scheme(n int, _ []float64) (scheme, error) {
	half := float64(n) / 2
	s.MeanLength = cmp.Or(s.MeanLength, min(math.Sqrt(float64(n)), half))
	if valid := 1 <= s.MeanLength && s.MeanLength <= half; !valid {
		return scheme{}, pkg.Invalid("Stationary.MeanLength is %v, want 0, or 1 to %v, half the data", s.MeanLength, half)
	}
	scale := -1 / math.Log1p(-1/s.MeanLength)
	return scheme{resolved: s, meanRun: s.MeanLength, run: func(r *rng.Rand) int {
		return 1 + int(min(scale*r.ExpFloat64(), float64(n-1)))
	}}, nil
}

// copyRuns fills dst with runs of src, taken as a circle, from uniform starts.
func copyRuns[T any](r *rng.Rand, dst, src []T, length func(*rng.Rand) int) {
	for len(dst) > 0 {
		run := dst[:min(length(r), len(dst))]
		copy(run[copy(run, src[r.IntN(len(src)):]):], src)
		dst = dst[len(run):]
	}
}

// adoptLength gives a method the length of run that a checkpoint holds under the
// given name, if its own is unset.
func adoptLength(file *checkpoint.File, name string, m Method) Method {
	switch m := m.(type) {
	case Block:
		checkpoint.Adopt(file, name+".Length", &m.Length)
		return m
	case Stationary:
		checkpoint.Adopt(file, name+".MeanLength", &m.MeanLength)
		return m
	}
	return m
}
