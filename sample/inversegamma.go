package sample

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// InverseGamma is the distribution of the reciprocal of a gamma variate, with
// density proportional to x^(−shape−1) exp(−scale/x).
type InverseGamma struct {
	shape float64 `setting:"Shape"`
	scale float64 `setting:"Scale"`
	unit  unitGamma
}

// NewInverseGamma returns the distribution of scale over a gamma variate of the
// given shape and scale 1. Both must be above 0.
func NewInverseGamma(shape, scale float64) (InverseGamma, error) {
	if err := shapeScale(shape, scale); err != nil {
		return InverseGamma{}, err
	}
	return InverseGamma{shape, scale, newUnitGamma(shape)}, nil
}

// Sample returns one draw.
func (g InverseGamma) Sample(r *rng.Rand) float64 {
	if g.shape == 0 {
		return math.NaN()
	}
	x, e := g.unit.parts(r)
	if e == 0 {
		return g.scale / x
	}
	return scaleExp(g.scale, e/g.shape-log(x))
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (g InverseGamma) Fill(r *rng.Rand, dst []float64) { fill(r, dst, g.Sample) }

// LogProb returns the logarithm of the density at x.
func (g InverseGamma) LogProb(x float64) float64 {
	if inside := x > 0 && x <= math.MaxFloat64; !inside || g.shape == 0 {
		return outside(x, g.shape)
	}
	a, y := g.shape, g.scale/x
	if a < special.StirlingFrom {
		return a*special.LogRatio(g.scale, x) - y - special.LogGamma(a) - log(x)
	}
	return special.ShareWeight(a) - special.ShareDeviance(a, 1, y, special.LogRatio(g.scale, x), a-y) - log(x)
}

// CDF returns the probability of a draw of at most x.
func (g InverseGamma) CDF(x float64) float64 { return g.tails(x).Lower }

// Survival returns the probability of a draw above x.
func (g InverseGamma) Survival(x float64) float64 { return g.tails(x).Upper }

// Quantile returns the value that a share p of the draws lie below.
func (g InverseGamma) Quantile(p float64) float64 { return g.quantile(p, 1-p) }

// InverseSurvival returns the value that a share q of the draws lie above.
func (g InverseGamma) InverseSurvival(q float64) float64 { return g.quantile(1-q, q) }

// Mean returns the mean, which is +Inf for a shape of at most 1.
func (g InverseGamma) Mean() float64 { return finiteIf(g.shape > 1, g.shape, g.scale/(g.shape-1)) }

// Variance returns the variance, which is +Inf for a shape of at most 2.
func (g InverseGamma) Variance() float64 {
	return finiteIf(g.shape > 2, g.shape, g.Mean()*(g.Mean()/(g.shape-2)))
}

func (g InverseGamma) tails(x float64) special.Tails {
	if math.IsNaN(x) || g.shape == 0 {
		return noTails()
	}
	return special.GammaTails(g.shape, g.scale, max(x, 0)).Mirror()
}

func (g InverseGamma) quantile(p, q float64) float64 {
	if g.shape == 0 {
		return math.NaN()
	}
	return special.Solve(p, q, exp(log(g.scale)-special.LogGammaGuess(g.shape, q, p)), g.tails)
}
