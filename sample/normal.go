package sample

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// Normal is the normal (Gaussian) distribution.
type Normal struct {
	mu    float64 `setting:"Mu"`
	sigma float64 `setting:"Sigma"`
}

// NewNormal returns the normal distribution with mean mu and standard
// deviation sigma > 0.
func NewNormal(mu, sigma float64) (Normal, error) {
	if err := cmp.Or(finite("mu", mu), positive("sigma", sigma)); err != nil {
		return Normal{}, err
	}
	return Normal{mu, sigma}, nil
}

// Sample returns one draw.
func (n Normal) Sample(r *rng.Rand) float64 { return affine(n.mu, orNaN(n.sigma), r.NormFloat64()) }

// Fill fills dst with what len(dst) calls of Sample would return.
func (n Normal) Fill(r *rng.Rand, dst []float64) {
	for part := range slices.Chunk(dst, chunk) {
		r.FillNorm(part)
		rescale(part, n.mu, orNaN(n.sigma))
	}
}

// LogProb returns the logarithm of the density at x.
func (n Normal) LogProb(x float64) float64 {
	z := standardize(x, n.mu, orNaN(n.sigma))
	return -0.5*z*z - log(n.sigma) - logSqrt2Pi
}

// Quantile returns the value that a share p of the draws lie below.
func (n Normal) Quantile(p float64) float64 { return n.at(normalQuantile(p)) }

// InverseSurvival returns the value that a share q of the draws lie above.
func (n Normal) InverseSurvival(q float64) float64 { return n.at(-normalQuantile(q)) }

// CDF returns the probability of a draw of at most x.
func (n Normal) CDF(x float64) float64 { return special.NormalCDF(n.score(x)) }

// Survival returns the probability of a draw above x.
func (n Normal) Survival(x float64) float64 { return special.NormalCDF(-n.score(x)) }

// Mean returns the mean.
func (n Normal) Mean() float64 { return n.at(0) }

// Variance returns the variance.
func (n Normal) Variance() float64 { return square(orNaN(n.sigma)) }

func (n Normal) score(x float64) float64 { return standardize(x, n.mu, orNaN(n.sigma)) }

func (n Normal) at(z float64) float64 { return affine(n.mu, orNaN(n.sigma), z) }

// LogNormal is the distribution of eˣ for a normal x.
type LogNormal struct {
	log Normal `setting:"Log"`
}

// NewLogNormal returns the distribution whose logarithm has mean mu and
// standard deviation sigma > 0.
func NewLogNormal(mu, sigma float64) (LogNormal, error) {
	n, err := NewNormal(mu, sigma)
	return LogNormal{n}, err
}

// Sample returns one draw.
func (l LogNormal) Sample(r *rng.Rand) float64 { return exp(l.log.Sample(r)) }

// Fill fills dst with what len(dst) calls of Sample would return.
func (l LogNormal) Fill(r *rng.Rand, dst []float64) {
	for part := range slices.Chunk(dst, chunk) {
		l.log.Fill(r, part)
		simd.FillExp(part, part)
	}
}

// LogProb returns the logarithm of the density at x.
func (l LogNormal) LogProb(x float64) float64 {
	if x > 0 {
		y := log(x)
		return l.log.LogProb(y) - y
	}
	return outside(x, l.log.sigma)
}

// Quantile returns the value that a share p of the draws lie below.
func (l LogNormal) Quantile(p float64) float64 { return exp(l.log.Quantile(p)) }

// InverseSurvival returns the value that a share q of the draws lie above.
func (l LogNormal) InverseSurvival(q float64) float64 { return exp(l.log.InverseSurvival(q)) }

// CDF returns the probability of a draw of at most x.
func (l LogNormal) CDF(x float64) float64 { return l.log.CDF(log(max(x, 0))) }

// Survival returns the probability of a draw above x.
func (l LogNormal) Survival(x float64) float64 { return l.log.Survival(log(max(x, 0))) }

// Mean returns the mean.
func (l LogNormal) Mean() float64 { return exp(l.log.mu + l.log.Variance()/2) }

// Variance returns the variance.
func (l LogNormal) Variance() float64 {
	v := l.log.Variance()
	if v < 0x1p-54 { // it may have underflowed
		return square(scaleExp(l.log.sigma, l.log.mu))
	}
	return square(scaleExp(math.Sqrt(-math.Expm1(-v)), l.log.mu+v))
}
