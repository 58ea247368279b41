package sample

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// Gamma is the gamma distribution, with density proportional to
// x^(shape−1) exp(−x/scale).
//
// It uses the method of Marsaglia and Tsang (2000), "A simple method for
// generating gamma variables". A shape far below 1 puts much of the
// probability under the smallest float64, and those draws are 0.
type Gamma struct {
	shape float64 `setting:"Shape"`
	scale float64 `setting:"Scale"`
	unit  unitGamma
}

// NewGamma returns the gamma distribution with mean shape × scale. Both must
// be above 0. Unlike in gonum, the second parameter is not the rate but its
// reciprocal.
func NewGamma(shape, scale float64) (Gamma, error) {
	if err := shapeScale(shape, scale); err != nil {
		return Gamma{}, err
	}
	return Gamma{shape, scale, newUnitGamma(shape)}, nil
}

// NewChiSquared returns the χ² distribution with nu > 0 degrees of freedom,
// which is the gamma distribution of shape nu/2 and scale 2.
func NewChiSquared(nu float64) (Gamma, error) {
	if err := positive("nu", nu); err != nil {
		return Gamma{}, err
	}
	return NewGamma(half(nu), 2)
}

// half turns degrees of freedom into a shape, which must not underflow to 0.
func half(nu float64) float64 { return max(nu/2, math.SmallestNonzeroFloat64) }

// Sample returns one draw.
func (g Gamma) Sample(r *rng.Rand) float64 {
	switch {
	case g.shape >= 1:
		return float64(g.scale * g.unit.core.Variate(r.Uint64()))
	case g.shape == 0:
		return math.NaN()
	}
	x, e := g.unit.parts(r)
	return g.shrink(x, -e/g.shape, exp(-e/g.shape))
}

// shrink returns scale·x·factor, where factor = exp(power) may have underflowed.
func (g Gamma) shrink(x, power, factor float64) float64 {
	if power > -600 {
		return float64(x * factor * g.scale)
	}
	return exp(log(x) + log(g.scale) + power)
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (g Gamma) Fill(r *rng.Rand, dst []float64) {
	switch {
	case len(dst) < shortFill || g.shape == 0:
		fill(r, dst, g.Sample)
	case g.shape < 1:
		g.fillSmall(r, dst)
	default:
		var words [chunk]uint64
		for part := range slices.Chunk(dst, chunk) {
			r.FillUint64(words[:len(part)])
			simd.FillGamma(part, words[:len(part)], &[2]simd.Gamma{g.unit.core, g.unit.core})
			rescale(part, 0, g.scale)
		}
	}
}

// fillSmall is Fill for a shape below 1, where a draw takes two words.
func (g Gamma) fillSmall(r *rng.Rand, dst []float64) {
	var words [chunk]uint64
	var powers, factors [chunk / 2]float64
	for part := range slices.Chunk(dst, chunk/2) {
		n := len(part)
		r.FillUint64(words[:2*n])
		power, second := powers[:n], simd.Words(powers[:n])
		for i := range n {
			words[i], second[i] = words[2*i], words[2*i+1]
		}
		simd.FillGamma(part, words[:n], &[2]simd.Gamma{g.unit.core, g.unit.core})
		simd.FillExponential(power, second)
		for i, e := range power {
			power[i] = -e / g.shape
		}
		simd.FillExp(factors[:n], power)
		for i, x := range part {
			part[i] = g.shrink(x, power[i], factors[i])
		}
	}
}

// LogProb returns the logarithm of the density at x.
func (g Gamma) LogProb(x float64) float64 {
	if inside := x >= 0 && x <= math.MaxFloat64; !inside || g.shape == 0 {
		return outside(x, g.shape)
	}
	a, y := g.shape, x/g.scale
	if a < special.StirlingFrom || y < 1 {
		return timesLog(a-1, special.LogRatio(x, g.scale)) - y - special.LogGamma(a) - log(g.scale)
	}
	return special.LogPoissonPeak(a) - special.Deviance(a, y, a-y) + special.LogRatio(a, x)
}

// CDF returns the probability of a draw of at most x.
func (g Gamma) CDF(x float64) float64 { return g.tails(x).Lower }

// Survival returns the probability of a draw above x.
func (g Gamma) Survival(x float64) float64 { return g.tails(x).Upper }

// Quantile returns the value that a share p of the draws lie below.
func (g Gamma) Quantile(p float64) float64 { return g.quantile(p, 1-p) }

// InverseSurvival returns the value that a share q of the draws lie above.
func (g Gamma) InverseSurvival(q float64) float64 { return g.quantile(1-q, q) }

// Mean returns the mean.
func (g Gamma) Mean() float64 { return orNaN(g.shape) * g.scale }

// Variance returns the variance.
func (g Gamma) Variance() float64 { return g.Mean() * g.scale }

func (g Gamma) tails(x float64) special.Tails {
	if math.IsNaN(x) || g.shape == 0 {
		return noTails()
	}
	return special.GammaTails(g.shape, max(x, 0), g.scale)
}

func (g Gamma) quantile(p, q float64) float64 {
	if g.shape == 0 {
		return math.NaN()
	}
	return special.GammaQuantile(g.shape, g.scale, p, q)
}

// A unitGamma draws gamma variates of scale 1 for the many distributions that
// are built on them.
type unitGamma struct {
	shape float64
	core  simd.Gamma // of shape + 1, if the shape is below 1
}

func newUnitGamma(shape float64) unitGamma {
	if shape < 1 {
		return unitGamma{shape, simd.NewGamma(shape + 1)}
	}
	return unitGamma{shape, simd.NewGamma(shape)}
}

// parts returns a draw in the form x·exp(−e/shape), which cannot underflow.
// For a shape of at least 1, e is 0.
func (g unitGamma) parts(r *rng.Rand) (x, e float64) {
	x = g.core.Variate(r.Uint64())
	if g.shape < 1 {
		e = r.ExpFloat64()
	}
	return x, e
}

// gammaPair draws from g and h, and returns the ratio of the draws in the form
// x/y·exp(gap). Both e/shape may overflow when their difference does not.
func gammaPair(r *rng.Rand, g, h unitGamma) (x, y, gap float64) {
	x, ex := g.parts(r)
	y, ey := h.parts(r)
	if ex == 0 && ey == 0 {
		return x, y, 0
	}
	m := min(1, max(g.shape, h.shape))
	return x, y, (float64(ey*(m/h.shape)) - float64(ex*(m/g.shape))) / m
}
