package sample

import (
	"slices"

	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// Pareto is the Pareto distribution of the first kind: a draw is at least
// scale, and exceeds x with probability (scale/x)^shape.
type Pareto struct {
	shape float64 `setting:"Shape"`
	scale float64 `setting:"Scale"`
}

// NewPareto returns the Pareto distribution. Both parameters must be above 0.
// NumPy's pareto is this with a scale of 1, less 1.
func NewPareto(shape, scale float64) (Pareto, error) {
	if err := shapeScale(shape, scale); err != nil {
		return Pareto{}, err
	}
	return Pareto{shape, scale}, nil
}

// Sample returns one draw.
func (d Pareto) Sample(r *rng.Rand) float64 { return d.at(r.ExpFloat64()) }

// Fill fills dst with what len(dst) calls of Sample would return.
func (d Pareto) Fill(r *rng.Rand, dst []float64) {
	for part := range slices.Chunk(dst, chunk) {
		r.FillExp(part)
		scaleRoots(part, d.scale, orNaN(d.shape))
	}
}

// at returns the draw that goes with an exponential variate.
func (d Pareto) at(e float64) float64 { return scaleExp(d.scale, e/orNaN(d.shape)) }

// LogProb returns the logarithm of the density at x.
func (d Pareto) LogProb(x float64) float64 {
	if inside := x >= d.scale; !inside || d.shape == 0 {
		return outside(x, d.shape)
	}
	return special.LogRatio(d.shape, d.scale) - (d.shape+1)*special.LogRatio(x, d.scale)
}

// Quantile returns the value that a share p of the draws lie below.
func (d Pareto) Quantile(p float64) float64 { return d.at(exponentialQuantile(p)) }

// InverseSurvival returns the value that a share q of the draws lie above.
func (d Pareto) InverseSurvival(q float64) float64 { return d.at(exponentialInverseSurvival(q)) }

// CDF returns the probability of a draw of at most x.
func (d Pareto) CDF(x float64) float64 { return exponentialCDF(d.hazard(x)) }

// Survival returns the probability of a draw above x.
func (d Pareto) Survival(x float64) float64 { return exp(-d.hazard(x)) }

// Mean returns the mean, which is +Inf for a shape of at most 1.
func (d Pareto) Mean() float64 { return finiteIf(d.shape > 1, d.shape, d.scale*(d.shape/(d.shape-1))) }

// Variance returns the variance, which is +Inf for a shape of at most 2.
func (d Pareto) Variance() float64 {
	return finiteIf(d.shape > 2, d.shape, square(d.scale/(d.shape-1))*(d.shape/(d.shape-2)))
}

// hazard is the inverse of at.
func (d Pareto) hazard(x float64) float64 {
	return orNaN(d.shape) * logQuotient(max(x, d.scale), d.scale)
}
