package mcmc

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

// Gaussian proposes a normal step from the current point. The step in
// coordinate i is Sigma · Scales[i] · (Factor z)[i], for a standard normal z.
type Gaussian struct {
	// Sigma is the standard deviation of the step. Zero means 1.
	Sigma float64
	// Scales, if not empty, multiplies Sigma for each coordinate.
	Scales []float64
	// Factor, if not empty, correlates the coordinates. It is the Cholesky
	// factor of their covariance, whose row i has i+1 entries.
	// [NewGaussian] computes it.
	Factor [][]float64
}

// NewGaussian returns the Gaussian whose steps have the given covariance, which
// must be positive definite.
func NewGaussian(cov mat.Symmetric) (Gaussian, error) {
	if check.IsNil(cov) || cov.SymmetricDim() == 0 {
		return Gaussian{}, pkg.Invalid("the covariance is empty")
	}
	var chol mat.Cholesky
	if !chol.Factorize(cov) {
		return Gaussian{}, pkg.Invalid("the covariance is not positive definite")
	}
	g, upper := Gaussian{Factor: make([][]float64, cov.SymmetricDim())}, chol.RawU()
	for i := range g.Factor {
		for j := range i + 1 {
			g.Factor[i] = append(g.Factor[i], upper.At(j, i))
		}
	}
	if err := g.Validate(len(g.Factor)); err != nil {
		return Gaussian{}, err
	}
	return g, nil
}

// Validate returns an error unless the proposal is fit for dim coordinates.
func (g Gaussian) Validate(dim int) error {
	if n := len(g.Scales); n != 0 && n != dim {
		return pkg.Invalid("Gaussian.Scales has %d entries for %d coordinates", n, dim)
	}
	for i, scale := range g.Scales {
		if scale <= 0 || !check.Finite(scale) {
			return pkg.Invalid("Gaussian.Scales[%d] is %v, want a positive finite number", i, scale)
		}
	}
	if n := len(g.Factor); n != 0 && n != dim {
		return pkg.Invalid("Gaussian.Factor has %d rows for %d coordinates", n, dim)
	}
	for i, row := range g.Factor {
		if len(row) != i+1 || !check.AllFinite(row) || row[i] == 0 {
			return pkg.Invalid("Gaussian.Factor[%d] is %v, want %d finite numbers, the last not 0", i, row, i+1)
		}
	}
	return checkSize("Gaussian.Sigma", g.Sigma)
}

// Propose implements [montecarlo.Proposal].
func (g Gaussian) Propose(r *rng.Rand, dst, x []float64) float64 {
	sigma := orOne(g.Sigma)
	if len(g.Scales) == 0 && len(g.Factor) == 0 {
		normalStep(r, dst, x, sigma)
		return 0
	}
	r.FillNorm(dst)
	for i := len(x) - 1; i >= 0; i-- { // backwards, since row i needs z up to i
		step := dst[i]
		if len(g.Factor) > 0 {
			step = 0
			for j, f := range g.Factor[i] {
				step += f * dst[j]
			}
		}
		if len(g.Scales) > 0 {
			step *= g.Scales[i]
		}
		dst[i] = x[i] + sigma*step
	}
	return 0
}

func orOne(width float64) float64 {
	if width == 0 {
		return 1
	}
	return width
}

// normalStep sets dst to x + sigma·z and returns |z|².
func normalStep(r *rng.Rand, dst, x []float64, sigma float64) (squared float64) {
	dst = dst[:len(x)]
	for i, v := range x {
		z := r.NormFloat64()
		dst[i] = v + float64(sigma*z)
		squared += z * z
	}
	return squared
}

// Uniform proposes a point from the cube centred on the current one.
type Uniform struct {
	// HalfWidth is the longest step in each coordinate. Zero means 1.
	HalfWidth float64
}

// Validate returns an error unless the proposal is fit for dim coordinates.
func (u Uniform) Validate(int) error { return checkSize("Uniform.HalfWidth", u.HalfWidth) }

// Propose implements [montecarlo.Proposal].
func (u Uniform) Propose(r *rng.Rand, dst, x []float64) float64 {
	halfWidth := orOne(u.HalfWidth)
	for i, v := range x {
		dst[i] = v + halfWidth*(2*r.Float64()-1)
	}
	return 0
}

// StudentT proposes a step from the multivariate Student's t distribution, whose
// occasional long jumps suit targets with heavy tails.
type StudentT struct {
	// Sigma is the scale of the step. Zero means 1.
	Sigma float64
	// Nu is the degrees of freedom; 1 gives Cauchy steps. Zero means 3.
	Nu float64
}

// Validate returns an error unless the proposal is fit for dim coordinates.
func (t StudentT) Validate(int) error {
	return cmp.Or(checkSize("StudentT.Sigma", t.Sigma), checkSize("StudentT.Nu", t.Nu))
}

// Propose implements [montecarlo.Proposal].
func (t StudentT) Propose(r *rng.Rand, dst, x []float64) float64 {
	nu, stretch := cmp.Or(t.Nu, 3), math.NaN()
	if chi2, err := sample.NewChiSquared(nu); err == nil {
		stretch = min(math.Sqrt(nu/chi2.Sample(r)), arith.MaxScale)
	}
	normalStep(r, dst, x, orOne(t.Sigma)*stretch)
	return 0
}

// Levy proposes a Lévy flight: a step from the isotropic stable distribution
// with the characteristic function exp(−|Sigma·t|^Alpha).
type Levy struct {
	// Sigma is the scale of the step. Zero means 1.
	Sigma float64
	// Alpha, from 0.1 to 2, is the index of stability: the chance of a step
	// longer than s falls as s^−Alpha, and 2 gives normal steps. Zero means 1.5.
	Alpha float64
}

// Validate returns an error unless the proposal is fit for dim coordinates.
func (l Levy) Validate(int) error {
	if ok := l.Alpha == 0 || 0.1 <= l.Alpha && l.Alpha <= 2; !ok {
		return pkg.Invalid("Levy.Alpha is %v, want 0.1 to 2, or 0", l.Alpha)
	}
	return checkSize("Levy.Sigma", l.Sigma)
}

// Propose implements [montecarlo.Proposal].
func (l Levy) Propose(r *rng.Rand, dst, x []float64) float64 {
	// The step is normal with a variance that is positive and stable with half
	// the index, which Kanter's formula (1975) gives.
	variance := 2.0
	if a := cmp.Or(l.Alpha, 1.5) / 2; a != 1 {
		u := math.Pi * (1 - r.Float64())
		variance *= math.Sin(a*u) / math.Pow(math.Sin(u), 1/a) * math.Pow(math.Sin((1-a)*u)/r.ExpFloat64(), (1-a)/a)
	}
	normalStep(r, dst, x, orOne(l.Sigma)*min(math.Sqrt(variance), arith.MaxScale))
	return 0
}

// VariableGaussian proposes a normal step whose width depends on the current
// point, such as max f / f(x), which strides through the tails of f.
type VariableGaussian struct {
	// Sigma returns the standard deviation of a step from x. It is also asked
	// about proposed points outside the target's support, and may answer +Inf or
	// 0, which rule the move out. It must not modify or keep x.
	Sigma func(x []float64) float64
}

// Validate returns an error unless the proposal is fit for dim coordinates.
func (g VariableGaussian) Validate(int) error {
	if g.Sigma == nil {
		return pkg.Invalid("VariableGaussian.Sigma is nil")
	}
	return nil
}

// Propose implements [montecarlo.Proposal].
func (g VariableGaussian) Propose(r *rng.Rand, dst, x []float64) float64 {
	return g.propose(r, dst, x, 1)
}

func (g VariableGaussian) propose(r *rng.Rand, dst, x []float64, scale float64) float64 {
	forth := g.Sigma(x)
	squared := normalStep(r, dst, x, scale*forth)
	if forth <= 0 || !check.Finite(forth) {
		return math.NaN() // no step could ever leave x
	}
	back := g.Sigma(dst)
	ratio := forth / back
	if math.IsInf(ratio, 1) {
		return math.Inf(-1)
	}
	return float64(len(x))*math.Log(ratio) + squared*(1-ratio*ratio)/2
}
