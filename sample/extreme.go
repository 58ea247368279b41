package sample

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// An extremeMap takes y to loc + scale·(exp(shape·y) − 1)/shape, which is
// loc + scale·y at a shape of 0. It makes both laws of extreme-value theory.
type extremeMap struct {
	shape float64 `setting:"Shape"`
	loc   float64 `setting:"Loc"`
	scale float64 `setting:"Scale"`
}

func newExtremeMap(shape, loc, scale float64) (extremeMap, error) {
	if err := cmp.Or(finite("shape", shape), locationScale(loc, scale)); err != nil {
		return extremeMap{}, err
	}
	return extremeMap{shape, loc, scale}, nil
}

// isLinear reports whether the map is linear to rounding at y.
func (m extremeMap) isLinear(y float64) bool { return m.shape == 0 || math.Abs(m.shape*y) < 0x1p-54 }

func (m extremeMap) at(y float64) float64 {
	if !m.isLinear(y) {
		y = math.Expm1(m.shape*y) / m.shape
	}
	return affine(m.loc, orNaN(m.scale), y)
}

// invert returns the y that goes with x, which is infinite beyond the map's range.
func (m extremeMap) invert(x float64) float64 {
	z := standardize(x, m.loc, orNaN(m.scale))
	switch w := m.shape * z; {
	case m.isLinear(z):
		return z
	case math.IsInf(w, 1):
		return special.Softplus(log(math.Abs(m.shape))+special.LogRatio(math.Abs(x-m.loc), m.scale)) / m.shape
	default:
		return math.Log1p(max(w, -1)) / m.shape
	}
}

// logProb returns the log density at x, given that of y as −y − extra(y).
func (m extremeMap) logProb(x float64, extra func(y float64) float64) float64 {
	y := m.invert(x)
	e := extra(y)
	if math.IsInf(e, 1) || math.IsNaN(y) || math.IsInf(x, 0) || math.IsInf(y, 0) && m.shape*standardize(x, m.loc, m.scale) < -1 {
		return outside(x, m.scale)
	}
	return -timesLog(1+m.shape, y) - e - log(m.scale)
}

// GEV is the generalised extreme-value distribution: the limit of the largest
// of many variables. Its CDF is exp(−(1 + shape·z)^(−1/shape)), where
// z = (x − loc)/scale.
type GEV struct {
	m extremeMap `setting:"Params"`
}

// NewGEV returns the generalised extreme-value distribution with scale > 0. A
// shape above 0 gives a heavy upper tail (Fréchet), and one below 0 an upper
// limit. SciPy's genextreme takes minus this shape.
func NewGEV(shape, loc, scale float64) (GEV, error) {
	m, err := newExtremeMap(shape, loc, scale)
	return GEV{m}, err
}

// NewGumbel returns the Gumbel distribution of maxima with mode loc and
// scale > 0, whose CDF is exp(−exp(−(x − loc)/scale)). It is the [GEV] of shape 0.
func NewGumbel(loc, scale float64) (GEV, error) { return NewGEV(0, loc, scale) }

// Sample returns one draw.
func (d GEV) Sample(r *rng.Rand) float64 { return d.m.at(-log(r.ExpFloat64())) }

// Fill fills dst with what len(dst) calls of Sample would return.
func (d GEV) Fill(r *rng.Rand, dst []float64) { fill(r, dst, d.Sample) }

// LogProb returns the logarithm of the density at x.
func (d GEV) LogProb(x float64) float64 {
	return d.m.logProb(x, func(y float64) float64 { return exp(-y) })
}

// CDF returns the probability of a draw of at most x.
func (d GEV) CDF(x float64) float64 { return exp(-exp(-d.m.invert(x))) }

// Survival returns the probability of a draw above x.
func (d GEV) Survival(x float64) float64 { return exponentialCDF(exp(-d.m.invert(x))) }

// Quantile returns the value that a share p of the draws lie below.
func (d GEV) Quantile(p float64) float64 { return d.m.at(-log(exponentialInverseSurvival(p))) }

// InverseSurvival returns the value that a share q of the draws lie above.
func (d GEV) InverseSurvival(q float64) float64 { return d.m.at(-log(exponentialQuantile(q))) }

// Mean returns the mean, which is +Inf for a shape of at least 1.
func (d GEV) Mean() float64 {
	const euler = 0.5772156649015329
	switch shape := d.m.shape; {
	case shape >= 1:
		return math.Inf(1)
	case d.m.isLinear(1):
		return d.m.at(euler)
	default:
		return d.m.at(special.LogGamma1p(-shape) / shape)
	}
}

// Variance returns the variance, which is +Inf for a shape of at least ½.
func (d GEV) Variance() float64 {
	if d.m.shape >= 0.5 {
		return math.Inf(1)
	}
	return square(scaleExp(orNaN(d.m.scale), logGammaVariance(min(-d.m.shape, 1e100))/2))
}

// GeneralizedPareto is the generalised Pareto distribution: the limit of the
// excess over a high threshold. A draw is at least loc, and exceeds x with
// probability (1 + shape·(x − loc)/scale)^(−1/shape).
type GeneralizedPareto struct {
	m extremeMap `setting:"Params"`
}

// NewGeneralizedPareto returns the generalised Pareto distribution with
// scale > 0. A shape above 0 gives a heavy tail, 0 an exponential one, and one
// below 0 an upper limit.
func NewGeneralizedPareto(shape, loc, scale float64) (GeneralizedPareto, error) {
	m, err := newExtremeMap(shape, loc, scale)
	return GeneralizedPareto{m}, err
}

// Sample returns one draw.
func (d GeneralizedPareto) Sample(r *rng.Rand) float64 { return d.m.at(r.ExpFloat64()) }

// Fill fills dst with what len(dst) calls of Sample would return.
func (d GeneralizedPareto) Fill(r *rng.Rand, dst []float64) { fill(r, dst, d.Sample) }

// LogProb returns the logarithm of the density at x.
func (d GeneralizedPareto) LogProb(x float64) float64 {
	if x < d.m.loc {
		return outside(x, d.m.scale)
	}
	return d.m.logProb(x, func(float64) float64 { return 0 })
}

// CDF returns the probability of a draw of at most x.
func (d GeneralizedPareto) CDF(x float64) float64 { return exponentialCDF(d.m.invert(max(x, d.m.loc))) }

// Survival returns the probability of a draw above x.
func (d GeneralizedPareto) Survival(x float64) float64 { return exp(-d.m.invert(max(x, d.m.loc))) }

// Quantile returns the value that a share p of the draws lie below.
func (d GeneralizedPareto) Quantile(p float64) float64 { return d.m.at(exponentialQuantile(p)) }

// InverseSurvival returns the value that a share q of the draws lie above.
func (d GeneralizedPareto) InverseSurvival(q float64) float64 {
	return d.m.at(exponentialInverseSurvival(q))
}

// Mean returns the mean, which is +Inf for a shape of at least 1.
func (d GeneralizedPareto) Mean() float64 {
	return finiteIf(d.m.shape < 1, 1, d.m.loc+orNaN(d.m.scale)/(1-d.m.shape))
}

// Variance returns the variance, which is +Inf for a shape of at least ½.
func (d GeneralizedPareto) Variance() float64 {
	return finiteIf(d.m.shape < 0.5, 1, square(orNaN(d.m.scale)/(1-d.m.shape))/2/(0.5-d.m.shape))
}
