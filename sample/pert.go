package sample

import (
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// PERT is the beta distribution that is fitted to a least, a likeliest and a
// greatest value. Its mean is (lo + 4·mode + hi)/6.
type PERT struct {
	span Uniform `setting:"Span"`
	mode float64 `setting:"Mode"`
	beta Beta
}

// NewPERT returns the PERT distribution with finite lo ≤ mode ≤ hi and lo < hi.
func NewPERT(lo, mode, hi float64) (PERT, error) {
	t, err := NewTriangular(lo, mode, hi)
	if err != nil {
		return PERT{}, err
	}
	beta, err := NewBeta(affine(1, 4, t.rise), affine(1, 4, t.fall))
	return PERT{t.span, mode, beta}, err
}

// Sample returns one draw.
func (d PERT) Sample(r *rng.Rand) float64 { return d.span.Quantile(d.beta.Sample(r)) }

// Fill fills dst with what len(dst) calls of Sample would return.
func (d PERT) Fill(r *rng.Rand, dst []float64) { fill(r, dst, d.Sample) }

// LogProb returns the logarithm of the density at x.
func (d PERT) LogProb(x float64) float64 {
	flat := d.span.LogProb(x)
	if !check.Finite(flat) {
		return flat
	}
	a, b, s := d.beta.a, d.beta.b, d.share(x)
	return flat + timesLog(a-1, s.LogX) + timesLog(b-1, s.LogY) + special.LogGamma(a+b) - special.LogGamma(a) - special.LogGamma(b)
}

// CDF returns the probability of a draw of at most x.
func (d PERT) CDF(x float64) float64 { return d.beta.tails(d.share(x)).Lower }

// Survival returns the probability of a draw above x.
func (d PERT) Survival(x float64) float64 { return d.beta.tails(d.share(x)).Upper }

// Quantile returns the value that a share p of the draws lie below.
func (d PERT) Quantile(p float64) float64 { return d.at(d.beta.quantile(p, 1-p)) }

// InverseSurvival returns the value that a share q of the draws lie above.
func (d PERT) InverseSurvival(q float64) float64 { return d.at(d.beta.quantile(1-q, q)) }

// Mean returns the mean.
func (d PERT) Mean() float64 { return d.span.Quantile(d.beta.Mean()) }

// Variance returns the variance.
func (d PERT) Variance() float64 { return 12 * d.beta.Variance() * d.span.Variance() }

func (d PERT) share(x float64) special.Share {
	below, above := d.span.CDF(x), d.span.Survival(x)
	return special.Share{X: below, Y: above, LogX: log(below), LogY: log(above)}
}

// at measures from the nearer end.
func (d PERT) at(s special.Share) float64 {
	if s.Y < s.X {
		return d.span.InverseSurvival(s.Y)
	}
	return d.span.Quantile(s.X)
}
