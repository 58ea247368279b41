package sample

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
	"gonum.org/v1/gonum/floats"
)

// Dirichlet is the Dirichlet distribution. Its draws are shares: they are at
// least 0 and sum to 1.
type Dirichlet struct {
	alpha  []float64 `setting:"Alpha"`
	gammas []unitGamma
	sum    float64
	// If some alpha is below 1, Sample works with logarithms times logScale,
	// which keeps them finite however small the alphas are. Otherwise it is 0.
	logScale float64
}

// NewDirichlet returns the Dirichlet distribution with the concentrations
// alpha, which it copies. They must be above 0, and their sum at most 1e300.
func NewDirichlet(alpha []float64) (Dirichlet, error) {
	if err := each("alpha", alpha, positive); err != nil {
		return Dirichlet{}, err
	}
	d := Dirichlet{alpha: slices.Clone(alpha), gammas: make([]unitGamma, len(alpha)), sum: floats.SumCompensated(alpha)}
	if err := within("the sum of alpha", d.sum, 0, maxShapeSum); err != nil {
		return Dirichlet{}, err
	}
	for i, a := range alpha {
		d.gammas[i] = newUnitGamma(a)
	}
	if slices.Min(alpha) < 1 {
		d.logScale = min(1, slices.Max(alpha))
	}
	return d, nil
}

// NewSimplex returns the uniform distribution on the ways to split 1 into dim
// shares, which is the Dirichlet distribution with every alpha 1.
func NewSimplex(dim int) (Dirichlet, error) {
	if err := within("dim", dim, 1, maxDim); err != nil {
		return Dirichlet{}, err
	}
	return NewDirichlet(slices.Repeat([]float64{1}, dim))
}

// Dim returns the length of a draw.
func (d Dirichlet) Dim() int { return len(d.alpha) }

// Sample overwrites dst, of length Dim, with one draw.
func (d Dirichlet) Sample(r *rng.Rand, dst []float64) {
	mustHaveLen(len(dst), d.Dim())
	if d.logScale == 0 {
		for i, g := range d.gammas {
			dst[i] = g.core.Variate(r.Uint64())
		}
	} else {
		d.sampleSmall(r, dst)
	}
	sum := 0.0
	for _, x := range dst {
		sum += x
	}
	for i := range dst {
		dst[i] /= sum
	}
}

// sampleSmall gives the gamma variates over the largest of them, since every
// one of them may underflow.
func (d Dirichlet) sampleSmall(r *rng.Rand, dst []float64) {
	for i, g := range d.gammas {
		x, e := g.parts(r)
		dst[i] = float64(d.logScale*log(x)) - float64(e*(d.logScale/g.shape))
	}
	top := slices.Max(dst)
	for i, y := range dst {
		dst[i] = exp((y - top) / d.logScale)
	}
}

// Fill fills dst with len(dst)/Dim draws, one after another.
func (d Dirichlet) Fill(r *rng.Rand, dst []float64) { fillRows(r, dst, d.Dim(), d.Sample) }

// LogProb returns the logarithm of the density at x. That is a density on the
// simplex, of all the shares but the last, and not on the space around it.
// It is -Inf unless the shares sum to within 1e-9 of 1.
func (d Dirichlet) LogProb(x []float64) float64 {
	mustHaveLen(len(x), d.Dim())
	total := numeric.Sum(x)
	if inside := math.Abs(total-1) <= 1e-9 && slices.Min(x) >= 0; !inside {
		return outside(total, d.sum)
	}
	sum := -special.ShareWeight(d.sum)
	for i, a := range d.alpha {
		term := shareDensity(a, d.sum, x[i], a-d.sum*x[i])
		if math.IsInf(term, -1) {
			return term // even if another share is at a pole
		}
		sum += special.ShareWeight(a) + term
	}
	return sum
}
