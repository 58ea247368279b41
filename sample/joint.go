package sample

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
)

// Joint is the distribution of a vector with given marginals and a given
// [Copula]. It is a [montecarlo.Distribution] if the marginals have densities.
//
// Continuous marginals have the copula's rank correlations exactly. Ties in
// discrete ones change them, and the ordinary correlation depends on the marginals.
type Joint struct {
	copula    Copula       `setting:"Copula"`
	marginals []Univariate `setting:"Marginals"`
}

// NewJoint returns the distribution whose coordinate i follows marginals[i]. Each
// must have a quantile function. [AsFloat] adapts a distribution of integers.
func NewJoint(copula Copula, marginals ...Univariate) (Joint, error) {
	if err := checkParts("marginals", marginals); err != nil {
		return Joint{}, err
	}
	if len(marginals) != copula.dim {
		return Joint{}, pkg.Invalid("there are %d marginals for a copula of dimension %d", len(marginals), copula.dim)
	}
	for i, m := range marginals {
		if math.IsNaN(quantile(m, 0.5)) {
			return Joint{}, pkg.Invalid("marginals[%d], a %T, has no quantile function; an Empirical of its draws can stand in", i, m)
		}
	}
	return Joint{copula, slices.Clone(marginals)}, nil
}

// Dim returns the length of a draw.
func (j Joint) Dim() int { return j.copula.dim }

// Sample overwrites dst, of length Dim, with one draw.
func (j Joint) Sample(r *rng.Rand, dst []float64) {
	j.copula.sampleScores(r, dst)
	fromNormalEach(dst, dst, j.marginals)
}

// Fill fills dst with len(dst)/Dim draws, one after another.
func (j Joint) Fill(r *rng.Rand, dst []float64) { fillRows(r, dst, j.Dim(), j.Sample) }

// Quantile overwrites dst with the image of the point p of the open unit cube,
// as [MultiNormal.Quantile] does.
func (j Joint) Quantile(dst, p []float64) {
	mustHaveLens(dst, p, j.Dim())
	simd.FillNormalQuantile(dst, p)
	j.FromNormal(dst, dst)
}

// FromNormal is Quantile at the point whose standard normal quantiles are z. It
// reaches far upper tails, as [Independent.FromNormal] does.
func (j Joint) FromNormal(dst, z []float64) {
	mustHaveLens(dst, z, j.Dim())
	copy(dst, z)
	j.copula.correlate(dst)
	fromNormalEach(dst, dst, j.marginals)
}

// IsIndependent reports whether the copula leaves the coordinates independent.
func (j Joint) IsIndependent() bool { return j.Dim() > 0 && j.copula.family.isIndependent() }

// LogProb returns the logarithm of the density at x. It is NaN if the copula has
// no density, or a marginal lacks LogProb or CDF.
func (j Joint) LogProb(x []float64) float64 {
	sum := logProbEach(x, j.marginals)
	if !check.Finite(sum) {
		return sum
	}
	z := borrow(len(x))
	defer z.release()
	for i, m := range j.marginals {
		z.values[i] = scoreOf(m, x[i])
	}
	return sum + j.copula.family.logProb(z.values)
}
