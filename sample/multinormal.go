package sample

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
	"gonum.org/v1/gonum/mat"
)

// MultiNormal is the multivariate normal distribution.
// It is a [montecarlo.Distribution].
type MultiNormal struct {
	shape ellipse `setting:"Shape"`
}

// NewMultiNormal returns the normal distribution with the given mean and
// covariance, which it copies. The covariance must be at most 4,096 × 4,096, and
// positive semidefinite up to rounding: to about 1e-4 in each correlation, or
// to within the error of the subtraction that made it, as in the posterior of a
// Gaussian process.
func NewMultiNormal(mean []float64, cov mat.Symmetric) (MultiNormal, error) {
	e, err := newEllipse(mean, "cov", cov)
	return MultiNormal{e}, err
}

// Dim returns the length of a draw.
func (n MultiNormal) Dim() int { return len(n.shape.mean) }

// Rank returns the rank of the covariance. If it is less than Dim, the draws
// lie in a subspace and have no density.
func (n MultiNormal) Rank() int { return n.shape.rank }

// Sample overwrites dst, of length Dim, with one draw.
func (n MultiNormal) Sample(r *rng.Rand, dst []float64) {
	mustHaveLen(len(dst), n.Dim())
	r.FillNorm(dst)
	n.shape.apply(dst, 1)
}

// Fill fills dst with len(dst)/Dim draws, one after another.
func (n MultiNormal) Fill(r *rng.Rand, dst []float64) {
	dim := n.Dim()
	count := rows(len(dst), dim)
	r.FillNorm(dst)
	for i := range count {
		n.shape.apply(dst[i*dim:][:dim], 1)
	}
}

// LogProb returns the logarithm of the density at x, or NaN if Rank < Dim.
func (n MultiNormal) LogProb(x []float64) float64 {
	d := n.shape.distance(x)
	return -0.5*d*d - n.shape.logDet - float64(len(x))*logSqrt2Pi
}

// Quantile overwrites dst with the image of the point p of the open unit cube,
// under a map that takes uniform points, such as quasi-random ones, to normal
// ones. Both have length Dim, and they may be the same slice.
func (n MultiNormal) Quantile(dst, p []float64) {
	mustHaveLens(dst, p, n.Dim())
	simd.FillNormalQuantile(dst, p)
	n.shape.apply(dst, 1)
}

// FromNormal is Quantile at the point whose standard normal quantiles are z.
func (n MultiNormal) FromNormal(dst, z []float64) {
	mustHaveLens(dst, z, n.Dim())
	copy(dst, z)
	n.shape.apply(dst, 1)
}

// IsIndependent reports whether the covariance is diagonal.
func (n MultiNormal) IsIndependent() bool { return n.shape.isDiagonal() }

// MultiStudentT is the multivariate t distribution. Its heavy tails make it a
// safer proposal than a normal. It is a [montecarlo.Distribution].
type MultiStudentT struct {
	shape   ellipse `setting:"Shape"`
	nu      float64 `setting:"Nu"`
	mix     tMixer
	logPeak float64
}

// NewMultiStudentT returns the t distribution with nu > 0 degrees of freedom,
// centred on mean. The scale matrix is as the covariance of [NewMultiNormal];
// the covariance of the draws is nu/(nu − 2) times it.
func NewMultiStudentT(mean []float64, scale mat.Symmetric, nu float64) (MultiStudentT, error) {
	if err := positive("nu", nu); err != nil {
		return MultiStudentT{}, err
	}
	e, err := newEllipse(mean, "scale", scale)
	if err != nil {
		return MultiStudentT{}, err
	}
	return newMultiStudentT(e, nu), nil
}

func newMultiStudentT(e ellipse, nu float64) MultiStudentT {
	dim := float64(len(e.mean))
	logPeak := special.LogGammaStep(half(nu), dim/2) - dim*logSqrt2Pi - e.logDet
	return MultiStudentT{e, nu, tMixer{newUnitGamma(half(nu))}, logPeak}
}

// Dim returns the length of a draw.
func (t MultiStudentT) Dim() int { return len(t.shape.mean) }

// Rank returns the rank of the scale matrix. If it is less than Dim, the draws
// lie in a subspace and have no density.
func (t MultiStudentT) Rank() int { return t.shape.rank }

// Sample overwrites dst, of length Dim, with one draw.
func (t MultiStudentT) Sample(r *rng.Rand, dst []float64) {
	mustHaveLen(len(dst), t.Dim())
	if t.nu > 0 {
		r.FillNorm(dst)
		t.shape.apply(dst, t.mix.sample(r))
	}
}

// Fill fills dst with len(dst)/Dim draws, one after another.
func (t MultiStudentT) Fill(r *rng.Rand, dst []float64) { fillRows(r, dst, t.Dim(), t.Sample) }

// LogProb returns the logarithm of the density at x, or NaN if Rank < Dim.
func (t MultiStudentT) LogProb(x []float64) float64 {
	return t.logPeak - (t.nu+float64(len(x)))/2*log1pSquare(t.shape.distance(x), math.Sqrt(t.nu))
}

// Quantile overwrites dst with the image of the point p of the open unit cube,
// as [MultiNormal.Quantile] does.
func (t MultiStudentT) Quantile(dst, p []float64) {
	mustHaveLens(dst, p, t.Dim())
	simd.FillNormalQuantile(dst, p)
	t.FromNormal(dst, dst)
}

// FromNormal is Quantile at the point whose standard normal quantiles are z.
func (t MultiStudentT) FromNormal(dst, z []float64) {
	mustHaveLens(dst, z, t.Dim())
	sphericalT(dst, z, t.nu)
	t.shape.apply(dst, 1)
}

// sphericalT turns independent normal scores into a t vector with the identity
// as its scale. Given k coordinates, the next is a t of nu + k degrees of freedom.
func sphericalT(dst, z []float64, nu float64) {
	radius := math.Sqrt(nu)
	for k, score := range z {
		dof := nu + float64(k)
		t := special.StudentQuantile(dof, special.NormalCDF(-math.Abs(score)))
		dst[k] = math.Copysign(t*(radius/math.Sqrt(dof)), score)
		radius = math.Hypot(radius, dst[k])
	}
}
