package sample

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Copula is the dependence among variables, apart from their own distributions.
// [NewJoint] gives it marginals. By itself it is a [montecarlo.Distribution] on the
// unit cube, whose coordinates are each uniform.
type Copula struct {
	dim    int          `setting:"Dim"`
	family copulaFamily `setting:"Family"`
}

// A copulaFamily works on normal scores, Φ⁻¹ of the uniform coordinates, which
// keep the digits of both tails.
type copulaFamily interface {
	// sample overwrites z with a draw.
	sample(r *rng.Rand, z []float64)
	// correlate replaces independent scores by a draw, each in turn by its
	// quantile given those before it (Rosenblatt 1952).
	correlate(z []float64)
	// logProb returns the copula's log density, and may overwrite z.
	logProb(z []float64) float64
	isIndependent() bool
}

// maxScore is the normal score of about the least normal float64.
const maxScore = 37.5

func clampScore(z float64) float64 { return min(max(z, -maxScore), maxScore) }

// Dim returns the length of a draw.
func (c Copula) Dim() int { return c.dim }

// Sample overwrites dst, of length Dim, with one draw.
func (c Copula) Sample(r *rng.Rand, dst []float64) {
	c.sampleScores(r, dst)
	toUniform(dst)
}

// Fill fills dst with len(dst)/Dim draws, one after another.
func (c Copula) Fill(r *rng.Rand, dst []float64) { fillRows(r, dst, c.dim, c.Sample) }

// Quantile overwrites dst with the image of the point p of the open unit cube,
// as [MultiNormal.Quantile] does.
func (c Copula) Quantile(dst, p []float64) {
	mustHaveLens(dst, p, c.dim)
	simd.FillNormalQuantile(dst, p)
	c.correlate(dst)
	toUniform(dst)
}

// LogProb returns the logarithm of the density at u. It is NaN if the correlation
// matrix is singular, when there is no density.
func (c Copula) LogProb(u []float64) float64 {
	mustHaveLen(len(u), c.dim)
	if c.dim == 0 || floats.HasNaN(u) {
		return math.NaN()
	}
	if slices.Min(u) < 0 || slices.Max(u) > 1 {
		return math.Inf(-1)
	}
	z := borrow(c.dim)
	defer z.release()
	for i, p := range u {
		z.values[i] = clampScore(normalQuantile(p))
	}
	return c.family.logProb(z.values)
}

func (c Copula) sampleScores(r *rng.Rand, z []float64) {
	mustHaveLen(len(z), c.dim)
	if c.dim > 0 {
		c.family.sample(r, z)
	}
}

func (c Copula) correlate(z []float64) {
	if c.dim > 0 {
		c.family.correlate(z)
	}
}

// toUniform turns scores into coordinates that are strictly inside the cube.
func toUniform(z []float64) {
	for i, score := range z {
		z[i] = min(special.NormalCDF(clampScore(score)), belowOne)
	}
}

// NewGaussianCopula returns the copula of a normal vector, with the matrix of
// correlations corr in the given measure. However strong they are, the most
// extreme values of two coordinates come independently.
//
// The matrix is at most 4,096 × 4,096, and its diagonal is 1. If its correlations
// cannot all hold at once, the error is a [*CorrelationError].
func NewGaussianCopula(corr mat.Symmetric, measure Measure) (Copula, error) {
	shape, err := newCorrelationShape(corr, measure, 0)
	if err != nil {
		return Copula{}, err
	}
	return Copula{len(shape.mean), &gaussianCopula{shape}}, nil
}

// NewStudentTCopula is like [NewGaussianCopula] for a t vector with nu ≥ 1 degrees
// of freedom. The fewer they are, the more often extremes come together, in both
// tails and even between coordinates of correlation 0.
func NewStudentTCopula(corr mat.Symmetric, measure Measure, nu float64) (Copula, error) {
	if err := within("nu", nu, 1, math.MaxFloat64); err != nil {
		return Copula{}, err
	}
	shape, err := newCorrelationShape(corr, measure, nu)
	if err != nil {
		return Copula{}, err
	}
	return Copula{len(shape.mean), &studentCopula{newMultiStudentT(shape, nu)}}, nil
}

// newCorrelationShape factors the parameter of a t copula or, if nu is 0, of a
// Gaussian one.
func newCorrelationShape(corr mat.Symmetric, measure Measure, nu float64) (ellipse, error) {
	if check.IsNil(corr) {
		return ellipse{}, pkg.Invalid("corr is nil")
	}
	n := corr.SymmetricDim()
	if err := cmp.Or(measure.validate(), within("the size of corr", n, 1, maxCovarianceDim)); err != nil {
		return ellipse{}, err
	}
	for i := range n {
		if unit := math.Abs(corr.At(i, i)-1) <= covarianceSlack; !unit {
			return ellipse{}, pkg.Invalid("corr[%d][%d] is %v, want 1", i, i, corr.At(i, i))
		}
		for j := range i {
			if possible := math.Abs(corr.At(i, j)) <= 1+covarianceSlack; !possible {
				return ellipse{}, pkg.Invalid("corr[%d][%d] is %v, want from -1 to 1", j, i, corr.At(i, j))
			}
		}
	}
	convert := newMeasureMap(measure, nu)
	parameter := mapOffDiagonal(corr, func(c float64) float64 { return convert.toParameter(min(max(c, -1), 1)) })
	e := blankEllipse(make([]float64, n), parameter)
	if !e.factorExact(parameter) {
		return ellipse{}, &CorrelationError{parameter, convert}
	}
	e.finish(nil)
	return e, nil
}

type gaussianCopula struct {
	shape ellipse `setting:"Shape"`
}

func (c *gaussianCopula) sample(r *rng.Rand, z []float64) {
	r.FillNorm(z)
	c.correlate(z)
}

func (c *gaussianCopula) correlate(z []float64) { c.shape.apply(z, 1) }

func (c *gaussianCopula) logProb(z []float64) float64 {
	return (dot(z, z)-square(c.shape.distance(z)))/2 - c.shape.logDet
}

func (c *gaussianCopula) isIndependent() bool { return c.shape.isDiagonal() }

type studentCopula struct {
	t MultiStudentT `setting:"T"`
}

func (c *studentCopula) sample(r *rng.Rand, z []float64) {
	c.t.Sample(r, z)
	c.toScores(z)
}

func (c *studentCopula) correlate(z []float64) {
	for i, score := range z {
		z[i] = clampScore(score)
	}
	c.t.FromNormal(z, z)
	c.toScores(z)
}

func (c *studentCopula) toScores(x []float64) {
	for i, t := range x {
		x[i] = math.Copysign(clampScore(normalQuantile(special.StudentCDF(c.t.nu, -math.Abs(t)))), t)
	}
}

func (c *studentCopula) logProb(z []float64) float64 {
	marginal, sum := StudentT{nu: c.t.nu}, 0.0
	for i, score := range z {
		z[i] = math.Copysign(marginal.Quantile(special.NormalCDF(-math.Abs(clampScore(score)))), score)
		sum += marginal.LogProb(z[i])
	}
	return c.t.LogProb(z) - sum
}

func (c *studentCopula) isIndependent() bool { return c.t.Dim() == 1 }
