package sample

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/rng"
)

// BivariateNormal is the normal distribution of a pair, given by two standard
// deviations and a correlation. It is a [montecarlo.Distribution].
type BivariateNormal struct {
	x    Normal  `setting:"X"`
	y    Normal  `setting:"Y"`
	rho  float64 `setting:"Rho"`
	rest float64 // √(1 − ρ²)
}

// NewBivariateNormal returns the distribution of two normal variables with the
// given means, standard deviations above 0, and correlation rho in [−1, 1].
func NewBivariateNormal(muX, muY, sigmaX, sigmaY, rho float64) (BivariateNormal, error) {
	if err := cmp.Or(finite("muX", muX), finite("muY", muY),
		positive("sigmaX", sigmaX), positive("sigmaY", sigmaY), within("rho", rho, -1, 1)); err != nil {
		return BivariateNormal{}, err
	}
	return BivariateNormal{Normal{muX, sigmaX}, Normal{muY, sigmaY}, rho, math.Sqrt((1 - rho) * (1 + rho))}, nil
}

// Dim returns 2.
func (BivariateNormal) Dim() int { return 2 }

// Sample overwrites dst, of length 2, with one draw.
func (b BivariateNormal) Sample(r *rng.Rand, dst []float64) {
	mustHaveLen(len(dst), 2)
	dst[0], dst[1] = b.at(r.NormFloat64(), r.NormFloat64())
}

// Fill fills dst with len(dst)/2 draws, one after another.
func (b BivariateNormal) Fill(r *rng.Rand, dst []float64) {
	count := rows(len(dst), 2)
	r.FillNorm(dst)
	for i := range count {
		dst[2*i], dst[2*i+1] = b.at(dst[2*i], dst[2*i+1])
	}
}

func (b *BivariateNormal) at(u, v float64) (x, y float64) {
	v = float64(b.rho*u) + float64(b.rest*v)
	return affine(b.x.mu, orNaN(b.x.sigma), u), affine(b.y.mu, orNaN(b.y.sigma), v)
}

// LogProb returns the logarithm of the density at x. It is NaN if rho is ±1,
// when the draws lie on a line and have no density.
func (b BivariateNormal) LogProb(x []float64) float64 {
	mustHaveLen(len(x), 2)
	u, v := standardize(x[0], b.x.mu, b.x.sigma), standardize(x[1], b.y.mu, b.y.sigma)
	if size := math.Abs(u) + math.Abs(v); !check.Finite(size) || b.rest == 0 {
		return outside(size, b.rest)
	}
	v = (v - b.rho*u) / b.rest
	return -0.5*(u*u+v*v) - log(b.x.sigma) - log(b.y.sigma) - log(b.rest) - 2*logSqrt2Pi
}

// Quantile overwrites dst with the image of the point p of the open unit
// square, as [MultiNormal.Quantile] does.
func (b BivariateNormal) Quantile(dst, p []float64) {
	mustHaveLens(dst, p, 2)
	dst[0], dst[1] = b.at(normalQuantile(p[0]), normalQuantile(p[1]))
}

// FromNormal is Quantile at the point whose standard normal quantiles are z.
func (b BivariateNormal) FromNormal(dst, z []float64) {
	mustHaveLens(dst, z, 2)
	dst[0], dst[1] = b.at(z[0], z[1])
}

// IsIndependent reports whether rho is 0.
func (b BivariateNormal) IsIndependent() bool { return b.rho == 0 }
