package sample

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/rng"
)

// Triangular is the distribution whose density rises in a straight line from
// lo to mode and falls in another to hi.
type Triangular struct {
	span       Uniform `setting:"Span"`
	mode       float64 `setting:"Mode"`
	rise, fall float64 // the shares of the span on either side of the mode
}

// NewTriangular returns the triangular distribution with finite lo ≤ mode ≤ hi
// and lo < hi.
func NewTriangular(lo, mode, hi float64) (Triangular, error) {
	span, err := NewUniform(lo, hi)
	if err := cmp.Or(err, within("mode", mode, lo, hi)); err != nil {
		return Triangular{}, err
	}
	return Triangular{span, mode, shareOf(mode, lo, hi), shareOf(mode, hi, lo)}, nil
}

// shareOf returns how far x is along the way from one point to another.
func shareOf(x, from, to float64) float64 {
	if math.IsInf(to-from, 0) {
		x, from, to = x/2, from/2, to/2
	}
	return math.Abs((x - from) / (to - from))
}

// Sample returns one draw.
func (t Triangular) Sample(r *rng.Rand) float64 { return t.Quantile(openUnit(r)) }

// Fill fills dst with what len(dst) calls of Sample would return.
func (t Triangular) Fill(r *rng.Rand, dst []float64) { fill(r, dst, t.Sample) }

// LogProb returns the logarithm of the density at x.
func (t Triangular) LogProb(x float64) float64 {
	top := t.span.LogProb(x) + math.Ln2
	switch {
	case !check.Finite(top) || x == t.mode:
		return top
	case x < t.mode:
		return top + log(shareOf(x, t.span.lo, t.mode))
	}
	return top + log(shareOf(x, t.span.hi, t.mode))
}

// Quantile returns the value that a share p of the draws lie below.
func (t Triangular) Quantile(p float64) float64 {
	switch {
	case !isProbability(p):
		return math.NaN()
	case p <= t.rise:
		return t.span.Quantile(math.Sqrt(p * t.rise))
	case p == 1:
		return t.span.Quantile(1)
	}
	// This is 1 − √((1 − p)·fall), without the cancellation.
	return t.span.Quantile(min(1, affine(t.rise, p, t.fall)/(1+math.Sqrt((1-p)*t.fall))))
}

// InverseSurvival returns the value that a share q of the draws lie above.
func (t Triangular) InverseSurvival(q float64) float64 { return 0 - t.mirror().Quantile(q) }

// CDF returns the probability of a draw of at most x.
func (t Triangular) CDF(x float64) float64 {
	along := t.span.CDF(x)
	switch inside := t.span.lo < x && x < t.span.hi; {
	case !inside:
		return along
	case x <= t.mode:
		return along * shareOf(x, t.span.lo, t.mode)
	}
	past := shareOf(x, t.mode, t.span.hi)
	return min(1, t.rise+t.fall*past*(2-past))
}

// Survival returns the probability of a draw above x.
func (t Triangular) Survival(x float64) float64 { return t.mirror().CDF(-x) }

// Mean returns the mean.
func (t Triangular) Mean() float64 { return t.span.Quantile((1 + t.rise) / 3) }

// Variance returns the variance.
func (t Triangular) Variance() float64 { return t.span.Variance() * (1 - t.rise*t.fall) * (2.0 / 3) }

// mirror returns the distribution of minus a draw.
func (t Triangular) mirror() Triangular { return Triangular{t.span.mirror(), -t.mode, t.fall, t.rise} }
