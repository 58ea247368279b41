package sample

import (
	"math"
	"sync"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/special"
	"gonum.org/v1/gonum/mat"
)

// A Measure says what the numbers that set a [Copula]'s dependence stand for.
type Measure int

const (
	// Spearman is Spearman's ρ, the correlation of the ranks.
	Spearman Measure = iota + 1

	// Kendall is Kendall's τ: the chance that two draws are in the same order in
	// both coordinates, less the chance that they are not.
	Kendall

	// Parameter is the copula's own parameter: the correlation of the normal or t
	// vector behind it, or the θ of Clayton's and Gumbel's.
	Parameter
)

func (m Measure) validate() error {
	if m < Spearman || m > Parameter {
		return pkg.Invalid("measure is %d, want Spearman, Kendall or Parameter", int(m))
	}
	return nil
}

// A CorrelationError says that no copula of the family has a given matrix of
// correlations, though each of them is possible alone. It wraps
// [montecarlo.ErrInvalid].
type CorrelationError struct {
	parameter *mat.SymDense
	measure   measureMap
}

// Error describes the fault and the way out.
func (e *CorrelationError) Error() string {
	return pkg.Invalid("corr, as the copula's parameter, is not positive semidefinite, so its correlations cannot all hold at once; " +
		"the Nearest method of this *sample.CorrelationError gives the nearest matrix that is").Error()
}

// Unwrap returns [montecarlo.ErrInvalid].
func (e *CorrelationError) Unwrap() error { return montecarlo.ErrInvalid }

// Nearest returns a matrix, in the same [Measure], that the constructor accepts.
// Its parameter is the correlation matrix that is nearest to the one refused in
// the sum of squared differences, kept just clear of singular so that the copula
// has a density. It takes tens of eigendecompositions, and returns nil if one fails.
func (e *CorrelationError) Nearest() *mat.SymDense {
	if e.parameter == nil {
		return nil
	}
	nearest := nearestCorrelation(e.parameter)
	if nearest == nil {
		return nil
	}
	return mapOffDiagonal(nearest, e.measure.fromParameter)
}

// mapOffDiagonal returns the matrix with a diagonal of 1 and f of m's other entries.
func mapOffDiagonal(m mat.Symmetric, f func(float64) float64) *mat.SymDense {
	out := mat.NewSymDense(m.SymmetricDim(), nil)
	for i := range m.SymmetricDim() {
		out.SetSym(i, i, 1)
		for j := range i {
			out.SetSym(i, j, f(m.At(i, j)))
		}
	}
	return out
}

// nearestCorrelation projects in turn onto the definite matrices and those with
// a diagonal of 1, with Dykstra's correction (Higham 2002, "Computing the nearest
// correlation matrix"). Only the diagonal of the corrected matrix ever changes.
func nearestCorrelation(target *mat.SymDense) *mat.SymDense {
	const (
		minEigenvalue = 1e-7 // the least that factorDefinite trusts, with a margin
		tolerance     = 1e-9
		maxRounds     = 1000
	)
	n := target.SymmetricDim()
	corrected := mat.NewSymDense(n, nil)
	corrected.CopySym(target)
	var definite *mat.SymDense
	for round, gap := 0, 1.0; gap > tolerance && round < maxRounds; round++ {
		values, vectors, ok := principalAxes(corrected)
		if !ok {
			return nil
		}
		definite = withEigenvalues(vectors, values, minEigenvalue)
		gap = 0
		for i := range n {
			gap = max(gap, math.Abs(1-definite.At(i, i)))
			corrected.SetSym(i, i, corrected.At(i, i)+1-definite.At(i, i))
		}
	}
	// Rescaling keeps it definite, even if the rounds ran out.
	_, corr, _ := correlation("", definite)
	return corr
}

// A measureMap converts between a Measure and the correlation parameter of a
// Gaussian or t copula.
type measureMap struct{ toParameter, fromParameter func(float64) float64 }

// newMeasureMap takes a nu of 0 for the Gaussian copula.
func newMeasureMap(measure Measure, nu float64) measureMap {
	switch {
	case measure == Parameter:
		same := func(r float64) float64 { return r }
		return measureMap{same, same}
	case measure == Kendall:
		return measureMap{
			func(tau float64) float64 { return math.Sin(tau * math.Pi / 2) },
			func(r float64) float64 { return math.Asin(r) * 2 / math.Pi },
		}
	case nu == 0:
		return measureMap{
			func(rho float64) float64 { return math.Sin(rho*math.Pi/6) / math.Sin(math.Pi/6) }, // exactly 1 at 1
			func(r float64) float64 { return math.Asin(r/2) * 6 / math.Pi },
		}
	}
	spearman := studentSpearman(nu)
	return measureMap{
		func(rho float64) float64 {
			if math.Abs(rho) == 1 {
				return rho
			}
			angle := special.Invert(0, math.Pi/2, func(angle float64) float64 { return spearman(angle) - math.Abs(rho) })
			return math.Copysign(math.Sin(angle), rho)
		},
		func(r float64) float64 { return math.Copysign(spearman(math.Asin(math.Abs(r))), r) },
	}
}

// A node is a point of (0, 1), its distance from 1, and its weight in a rule.
type node struct{ p, q, weight float64 }

// unitRule is the trapezoid rule in normal scores. Its nodes crowd towards 0 and
// 1, where the integrands of copulas change quickly.
var unitRule = sync.OnceValue(func() (rule []node) {
	const step, reach = 0.2, 35
	for i := -reach; i <= reach; i++ {
		z := step * float64(i)
		rule = append(rule, node{special.NormalCDF(z), special.NormalCDF(-z), step * exp(-z*z/2-logSqrt2Pi)})
	}
	return rule
})

// studentSpearman returns Spearman's ρ of the t copula as a function of the
// arcsine of its parameter r ≥ 0.
//
// For independent gamma variates g, g₁ and g₂ of shape nu/2, ρ is 6/π times the
// mean of asin(r/√((1 + g/g₁)(1 + g/g₂))). The ratios depend on two independent
// beta variates, g/(g + g₁ + g₂) and g₁/(g₁ + g₂). A matrix may ask for millions of
// values, so the mean is found at Chebyshev points and interpolated.
func studentSpearman(nu float64) func(angle float64) float64 {
	a, rule := min(nu, 1e15)/2, unitRule()
	var factors, weights []float64
	splits := make([]special.Share, len(rule))
	for i, v := range rule {
		splits[i] = special.BetaQuantile(a, a, v.p, v.q)
	}
	for _, u := range rule {
		s := special.BetaQuantile(a, 2*a, u.p, u.q)
		for i, split := range splits {
			factors = append(factors, 1/math.Sqrt((1+s.X/s.Y/split.X)*(1+s.X/s.Y/split.Y)))
			weights = append(weights, u.weight*rule[i].weight)
		}
	}
	return special.Interpolate(0, math.Pi/2, func(angle float64) float64 {
		r, sum := math.Sin(angle), 0.0
		for i, factor := range factors {
			sum += weights[i] * math.Asin(r*factor)
		}
		return sum * 6 / math.Pi
	})
}
