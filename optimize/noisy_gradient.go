package optimize

import (
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/noisy"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

// A NoisyMethod is a way for [MinimizeNoisy] to estimate the gradient:
// [RobbinsMonro], [KieferWolfowitz], [SPSA], [RandomDirections] or [Auto], or a
// pointer to one. Auto is KieferWolfowitz if the budget allows it 1,000 steps,
// and otherwise SPSA.
type NoisyMethod interface {
	// gradientRule is told the free coordinates, and the evaluations there are
	// for each member of the batch.
	gradientRule(dim int, budget int64) (noisy.Gradient, error)
}

var _ = []NoisyMethod{RobbinsMonro{}, KieferWolfowitz{}, SPSA{}, RandomDirections{}, Auto{}}

// RobbinsMonro steps along the caller's own estimate of the gradient (Robbins
// and Monro 1951), at one call a step. Where there is one, it is the best method.
type RobbinsMonro struct {
	// Gradient writes to grad, which holds zeros, a draw whose mean is the
	// gradient at x of the mean of the function. It must not keep its arguments.
	Gradient func(grad, x []float64, r *rng.Rand)
}

func (m RobbinsMonro) gradientRule(int, int64) (noisy.Gradient, error) {
	if m.Gradient == nil {
		return noisy.Gradient{}, field.Bad("RobbinsMonro.Gradient", "nil", "a function to call")
	}
	return noisy.Gradient{Given: m.Gradient}, nil
}

// KieferWolfowitz takes a central difference in each coordinate (Kiefer and
// Wolfowitz 1952), at two calls for each.
type KieferWolfowitz struct{}

func (KieferWolfowitz) gradientRule(int, int64) (noisy.Gradient, error) { return noisy.Gradient{}, nil }

// SPSA moves all coordinates at once, each by ±cₖ at random, and so needs two
// calls a step in any dimension (simultaneous perturbation; Spall 1992).
type SPSA struct{}

func (SPSA) gradientRule(int, int64) (noisy.Gradient, error) {
	return noisy.Gradient{Direction: func(r *rng.Rand, u []float64) {
		for i := range u {
			u[i] = float64(r.Uint64()&2) - 1
		}
	}}, nil
}

// RandomDirections takes one difference, along a direction u that is uniform on
// the unit sphere, and steps along u times that slope (Kushner and Clark 1978).
// In d dimensions the mean of this is the gradient over d, which matters only
// to a Gain of the caller's own.
type RandomDirections struct{}

func (RandomDirections) gradientRule(dim int, _ int64) (noisy.Gradient, error) {
	sphere, err := sample.NewSphere(max(dim, 1))
	return noisy.Gradient{Direction: sphere.Sample}, err
}

func (Auto) gradientRule(dim int, budget int64) (noisy.Gradient, error) {
	const enoughSteps = 1000
	if dim == 1 || budget >= enoughSteps*2*int64(dim) {
		return KieferWolfowitz{}.gradientRule(dim, budget)
	}
	return SPSA{}.gradientRule(dim, budget)
}
