package sample

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
	"gonum.org/v1/gonum/floats"
)

// An Archimedean copula is C(u) = ψ(Σ ψ⁻¹(uᵢ)) for a generator ψ. Those here work
// with eᵢ = −log uᵢ and the logarithm of the sum, which would overflow.

const (
	// maxTheta gives a Kendall's τ of 0.9998 or more.
	maxTheta = 1e4

	// maxGumbelDim bounds a table of dim²/2 coefficients, and as many steps for
	// each Quantile.
	maxGumbelDim = 1024
)

// scoreToExponential returns −log Φ(z).
func scoreToExponential(z float64) float64 {
	if z = clampScore(z); z > 0 {
		return -math.Log1p(-special.NormalCDF(-z))
	}
	return -log(special.NormalCDF(z))
}

// exponentialToScore is the inverse of scoreToExponential.
func exponentialToScore(e float64) float64 {
	return clampScore(special.Score(exp(-e), exponentialCDF(e)))
}

// A thetaMap converts measures of dependence to a family's θ.
type thetaMap struct {
	independent float64 // the least θ
	fromKendall func(tau float64) float64
	spearman    func(theta float64) float64
}

// newCopula checks the arguments, and calls build unless they mean independence.
func (m thetaMap) newCopula(dim, maxDim int, value float64, measure Measure, build func(theta float64) copulaFamily) (Copula, error) {
	if err := cmp.Or(within("dim", dim, 1, maxDim), measure.validate()); err != nil {
		return Copula{}, err
	}
	theta := value
	if measure != Parameter {
		if possible := 0 <= value && value < 1; !possible {
			return Copula{}, pkg.Invalid("the correlation is %v, want at least 0 and below 1; a Gaussian or t copula takes any", value)
		}
		if theta = m.fromKendall(value); measure == Spearman && value > 0 {
			theta = special.Invert(m.independent+0x1p-50, 2*maxTheta, func(theta float64) float64 { return m.spearman(theta) - value })
		}
	}
	if err := within("theta", theta, m.independent, maxTheta); err != nil {
		return Copula{}, err
	}
	if theta-m.independent < 0x1p-60 || dim == 1 {
		return Copula{dim, independenceCopula{}}, nil
	}
	return Copula{dim, build(theta)}, nil
}

type independenceCopula struct{}

func (independenceCopula) sample(r *rng.Rand, z []float64) { r.FillNorm(z) }
func (independenceCopula) correlate([]float64)             {}
func (independenceCopula) logProb([]float64) float64       { return 0 }
func (independenceCopula) isIndependent() bool             { return true }

// NewClaytonCopula returns Clayton's copula, in which low values come together
// more than high ones. Every pair of its dim coordinates has the same dependence,
// which is value in the given measure: a correlation in [0, 1), or a θ from 0 to
// 10,000. Kendall's τ is θ/(θ + 2).
func NewClaytonCopula(dim int, value float64, measure Measure) (Copula, error) {
	m := thetaMap{0, func(tau float64) float64 { return 2 * tau / (1 - tau) }, claytonSpearman}
	return m.newCopula(dim, maxDim, value, measure, func(theta float64) copulaFamily { return claytonCopula{theta} })
}

// claytonSpearman returns 12∫∫(C(u, v) − uv), as twice the part where v = us < u.
func claytonSpearman(theta float64) float64 {
	sum := 0.0
	for _, u := range unitRule() {
		for _, s := range unitRule() {
			excess := exp(theta*log(s.p)) * -math.Expm1(theta*log(u.p))
			sum += u.weight * s.weight * u.p * u.p * s.p * (exp(-math.Log1p(excess)/theta) - u.p)
		}
	}
	return 24 * sum
}

// claytonCopula has ψ(t) = (1 + t)^(−1/θ).
type claytonCopula struct {
	theta float64 `setting:"Theta"`
}

func (c claytonCopula) sample(r *rng.Rand, z []float64) {
	r.FillExp(z)
	c.fromExponentials(z)
}

func (c claytonCopula) correlate(z []float64) {
	for i, score := range z {
		z[i] = scoreToExponential(score)
	}
	c.fromExponentials(z)
}

// fromExponentials uses that, given k coordinates, the next multiplies
// 1 + Σ ψ⁻¹(uᵢ) by a Pareto variate of shape 1/θ + k.
func (c claytonCopula) fromExponentials(e []float64) {
	logSum := 0.0
	for k := range e {
		growth := e[k] / (1/c.theta + float64(k))
		e[k] = exponentialToScore(special.Softplus(logSum+special.LogExpm1(growth)) / c.theta)
		logSum += growth
	}
}

func (c claytonCopula) logProb(z []float64) float64 {
	var sum, logSum float64
	for k, score := range z {
		e := scoreToExponential(score)
		sum += math.Log1p(float64(k)*c.theta) + (c.theta+1)*e
		logSum = logAdd(logSum, special.LogExpm1(c.theta*e))
	}
	return sum - (1/c.theta+float64(len(z)))*logSum
}

func (claytonCopula) isIndependent() bool { return false }

// NewGumbelCopula is like [NewClaytonCopula] for Gumbel's copula, in which high
// values come together more than low ones. Its θ is from 1 to 10,000, Kendall's τ
// is 1 − 1/θ, and dim is at most 1,024.
func NewGumbelCopula(dim int, value float64, measure Measure) (Copula, error) {
	m := thetaMap{1, func(tau float64) float64 { return 1 / (1 - tau) }, gumbelSpearman}
	return m.newCopula(dim, maxGumbelDim, value, measure, func(theta float64) copulaFamily { return newGumbelCopula(dim, theta) })
}

// gumbelSpearman returns 12∫(1 + A(t))⁻² − 3, where A(t) = (t^θ + (1 − t)^θ)^(1/θ)
// is Pickands's function, as twice the part where t < ½.
func gumbelSpearman(theta float64) float64 {
	sum := 0.0
	for _, u := range unitRule() {
		t := u.p / 2
		pickands := (1 - t) * exp(special.Softplus(theta*log(t/(1-t)))/theta)
		sum += u.weight * (1/square(1+pickands) - 0.25)
	}
	return 12 * sum
}

// gumbelCopula has ψ(t) = exp(−x), where x = t^α and α = 1/θ. Its k-th derivative
// is ψ(t)(−t)⁻ᵏ Σⱼ aₖⱼ xʲ, for j from 1 to k.
type gumbelCopula struct {
	theta float64   `setting:"Theta"`
	logA  []float64 // a packed triangle, whose row k − 1 holds the log aₖⱼ
}

func newGumbelCopula(dim int, theta float64) *gumbelCopula {
	c := &gumbelCopula{theta, make([]float64, dim*(dim+1)/2)}
	logAlpha := -log(theta)
	c.logA[0] = logAlpha
	for k := 1; k < dim; k++ {
		// Differentiating gives aₖ₊₁,ⱼ = (k − αj)aₖⱼ + αaₖ,ⱼ₋₁, in which nothing is negative.
		next := row(c.logA, k)
		next[0] = math.Inf(-1)
		for i, logA := range row(c.logA, k-1) {
			next[i], next[i+1] = logAdd(next[i], logA+log(c.power(k, i+1))), logA+logAlpha
		}
	}
	return c
}

// power returns k − αj, with its digits even for θ near 1.
func (c *gumbelCopula) power(k, j int) float64 {
	return float64(k-j) + float64(j)*((c.theta-1)/c.theta)
}

// sample follows Marshall and Olkin (1988): uᵢ = ψ(eᵢ/v), where the positive stable
// variate v comes from Kanter's formula (1975).
func (c *gumbelCopula) sample(r *rng.Rand, z []float64) {
	alpha, rest := 1/c.theta, c.power(1, 1)
	u, w := openUnit(r), r.ExpFloat64()
	logScale := alpha*log(math.Sin(alpha*math.Pi*u)) + rest*log(math.Sin(rest*math.Pi*u)/w) - log(math.Sin(math.Pi*min(u, 1-u))) // α log v
	r.FillExp(z)
	for i, e := range z {
		z[i] = exponentialToScore(exp(alpha*log(e) - logScale))
	}
}

// logTerms overwrites dst, of length k, with the logarithms of the terms aₖⱼxʲ.
func (c *gumbelCopula) logTerms(dst []float64, logX float64) {
	for i, logA := range row(c.logA, len(dst)-1) {
		dst[i] = logA + float64(i+1)*logX
	}
}

func (c *gumbelCopula) correlate(z []float64) {
	space := borrow(len(z))
	defer space.release()
	logX := log(scoreToExponential(z[0]))
	for k := 1; k < len(z); k++ {
		logShares := space.values[:k]
		c.logTerms(logShares, logX)
		floats.AddConst(-numeric.LogSumExp(logShares), logShares)
		growth := c.growth(logShares, exp(logX), scoreToExponential(z[k]))
		z[k] = exponentialToScore(exp(logX + special.LogExpm1(growth)/c.theta))
		logX += growth / c.theta
	}
}

// growth returns how much log t must grow for the k-th derivative of ψ to fall by
// the factor exp(−e), which is the conditional CDF of coordinate k + 1. The terms of
// that derivative at x have the given shares.
func (c *gumbelCopula) growth(logShares []float64, x, e float64) float64 {
	k := len(logShares)
	fall := func(growth float64) special.Tails {
		// Term j shrinks by exp(−(k − αj)·growth).
		top := math.Inf(-1)
		for i, logShare := range logShares {
			top = max(top, logShare-c.power(k, i+1)*growth)
		}
		var left, lost, rate float64
		for i, logShare := range logShares {
			power := c.power(k, i+1)
			term := exp(logShare - power*growth - top)
			left, rate = left+term, rate+term*power
			lost += exp(logShare) * exponentialCDF(power*growth)
		}
		logLeft := top + log(left)
		if lost < 0.5 {
			logLeft = math.Log1p(-lost)
		}
		rise := x * math.Expm1(growth/c.theta)
		return special.Tails{Lower: rise - logLeft, Density: growth * ((x+rise)/c.theta + rate/left), Slope: math.NaN()}
	}
	guess := min(c.theta*math.Log1p(e/x), e/(x/c.theta+c.power(k, 1)))
	return special.Solve(e, math.Inf(1), guess, fall)
}

func (c *gumbelCopula) logProb(z []float64) float64 {
	sum, logT := 0.0, math.Inf(-1)
	for _, score := range z {
		e := scoreToExponential(score)
		sum += log(c.theta) + (c.theta-1)*log(e) + e
		logT = logAdd(logT, c.theta*log(e))
	}
	c.logTerms(z, logT/c.theta)
	return sum - exp(logT/c.theta) - float64(len(z))*logT + numeric.LogSumExp(z)
}

func (*gumbelCopula) isIndependent() bool { return false }
