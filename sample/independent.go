package sample

import (
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/rng"
)

// A Univariate draws real numbers. Its methods must be safe for concurrent use
// with distinct generators.
type Univariate interface {
	// Sample returns one draw.
	Sample(r *rng.Rand) float64
}

// A Continuous is a [Univariate] that has a density.
type Continuous interface {
	Univariate
	// LogProb returns the logarithm of the density at x, or -Inf outside its
	// support. The density integrates to 1.
	LogProb(x float64) float64
}

// Independent is the distribution of a vector whose coordinates are
// independent and have densities. It is a [montecarlo.Distribution].
type Independent struct {
	marginals []Continuous `setting:"Marginals"`
}

// NewIndependent returns the distribution whose coordinate i follows
// marginals[i]. If one of them has no density, use [NewIndependentSampler].
func NewIndependent(marginals ...Continuous) (Independent, error) {
	if err := checkParts("marginals", marginals); err != nil {
		return Independent{}, err
	}
	return Independent{slices.Clone(marginals)}, nil
}

// Dim returns the length of a draw.
func (d Independent) Dim() int { return len(d.marginals) }

// Sample overwrites dst, of length Dim, with one draw.
func (d Independent) Sample(r *rng.Rand, dst []float64) { sampleEach(r, dst, d.marginals) }

// Fill fills dst with len(dst)/Dim draws, one after another.
func (d Independent) Fill(r *rng.Rand, dst []float64) { fillRows(r, dst, d.Dim(), d.Sample) }

// LogProb returns the logarithm of the density at x.
func (d Independent) LogProb(x []float64) float64 { return logProbEach(x, d.marginals) }

// HasQuantile reports whether every marginal has a quantile function, as all in
// this package but [Stable] do. A marginal of your own must be a [Quantiler].
func (d Independent) HasQuantile() bool { return allHaveQuantiles(d.marginals) }

// Quantile sets dst[i] to the quantile of marginal i at p[i], or to NaN if that
// marginal has none. Both have length Dim, and they may be the same slice.
func (d Independent) Quantile(dst, p []float64) { quantileEach(dst, p, d.marginals) }

// FromNormal is Quantile at the point whose standard normal quantiles are z.
// It reaches the far upper tails, where p would round to 1, of marginals that
// have an InverseSurvival method like that of [Normal].
func (d Independent) FromNormal(dst, z []float64) { fromNormalEach(dst, z, d.marginals) }

// IsIndependent returns true.
func (Independent) IsIndependent() bool { return true }

// IndependentSampler is like [Independent], but takes coordinates that have no
// density, and so is only a [montecarlo.Sampler].
type IndependentSampler struct {
	marginals []Univariate `setting:"Marginals"`
}

// NewIndependentSampler returns the sampler whose coordinate i follows
// marginals[i]. [AsFloat] adapts a distribution of integers.
func NewIndependentSampler(marginals ...Univariate) (IndependentSampler, error) {
	if err := checkParts("marginals", marginals); err != nil {
		return IndependentSampler{}, err
	}
	return IndependentSampler{slices.Clone(marginals)}, nil
}

// Dim returns the length of a draw.
func (s IndependentSampler) Dim() int { return len(s.marginals) }

// Sample overwrites dst, of length Dim, with one draw.
func (s IndependentSampler) Sample(r *rng.Rand, dst []float64) { sampleEach(r, dst, s.marginals) }

// Fill fills dst with len(dst)/Dim draws, one after another.
func (s IndependentSampler) Fill(r *rng.Rand, dst []float64) { fillRows(r, dst, s.Dim(), s.Sample) }

// HasQuantile reports whether every marginal has a quantile function, as all in
// this package but [Stable] do. A marginal of your own must be a [Quantiler].
func (s IndependentSampler) HasQuantile() bool { return allHaveQuantiles(s.marginals) }

// Quantile sets dst[i] to the quantile of marginal i at p[i], or to NaN if that
// marginal has none. Both have length Dim, and they may be the same slice.
func (s IndependentSampler) Quantile(dst, p []float64) { quantileEach(dst, p, s.marginals) }

// FromNormal is Quantile at the point whose standard normal quantiles are z.
// It reaches the far upper tails, where p would round to 1, of marginals that
// have an InverseSurvival method like that of [Normal].
func (s IndependentSampler) FromNormal(dst, z []float64) { fromNormalEach(dst, z, s.marginals) }

// IsIndependent returns true.
func (IndependentSampler) IsIndependent() bool { return true }

// checkParts checks a list of the distributions that another is made from.
func checkParts[D any](name string, parts []D) error {
	if len(parts) == 0 {
		return pkg.Invalid("%s is empty", name)
	}
	for i, d := range parts {
		if check.IsNil(d) {
			return pkg.Invalid("%s[%d] is nil", name, i)
		}
	}
	return nil
}

func sampleEach[M Univariate](r *rng.Rand, dst []float64, marginals []M) {
	mustHaveLen(len(dst), len(marginals))
	for i, m := range marginals {
		dst[i] = m.Sample(r)
	}
}
