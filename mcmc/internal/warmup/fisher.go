package warmup

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
	"github.com/montecarlo/montecarlo/mcmc/internal/hmc"
)

// The metric is fitted by minimising the Fisher divergence between the target and
// a normal distribution (Seyboldt, Carlson and Carpenter, as in nutpie). LLᵀ is
// then the geometric mean of the covariance of the positions and the inverse
// covariance of their gradients. For a normal target that is exact as soon as the
// points span the space, whether or not the chain has converged.

// points are positions and their gradients, a row each, oldest first.
type points struct{ x, grad *mat.Dense }

func (s points) size() (n, dim int) { return s.x.Dims() }

func (s points) rows(from, to int) points {
	_, dim := s.size()
	return points{s.x.Slice(from, to, 0, dim).(*mat.Dense), s.grad.Slice(from, to, 0, dim).(*mat.Dense)}
}

// thinned returns up to the given number of evenly spaced rows.
func (s points) thinned(most int) points {
	n, dim := s.size()
	if n <= most {
		return s
	}
	few := points{mat.NewDense(most, dim, nil), mat.NewDense(most, dim, nil)}
	for i := range most {
		few.x.SetRow(i, s.x.RawRowView(i*n/most))
		few.grad.SetRow(i, s.grad.RawRowView(i*n/most))
	}
	return few
}

// centre subtracts the mean from each column. Taking off the first row first
// makes a constant column exactly zero.
func (s points) centre() {
	n, dim := s.size()
	for _, m := range []*mat.Dense{s.x, s.grad} {
		mean := make([]float64, dim)
		for i := n - 1; i >= 0; i-- {
			floats.Sub(m.RawRowView(i), m.RawRowView(0))
			floats.AddScaled(mean, 1/float64(n), m.RawRowView(i))
		}
		for i := range n {
			floats.Sub(m.RawRowView(i), mean)
		}
	}
}

// columnProducts returns, for each column, the sum of a's entries times b's.
func columnProducts(a, b *mat.Dense) []float64 {
	n, dim := a.Dims()
	sums := make([]float64, dim)
	for i := range n {
		other := b.RawRowView(i)
		for j, v := range a.RawRowView(i) {
			sums[j] += v * other[j]
		}
	}
	return sums
}

// fitScales fits D, drops the directions, and leaves s centred and in the units
// of D. It reports whether each gradient follows from its own coordinate so
// nearly that no direction could matter.
func fitScales(m *hmc.Metric, s points) (independent bool) {
	s.centre()
	n, _ := s.size()
	xx, gg, xg := columnProducts(s.x, s.x), columnProducts(s.grad, s.grad), columnProducts(s.x, s.grad)
	unexplained := 0.0
	for i, old := range m.Scale {
		spread, steepness := math.Sqrt(xx[i]), math.Sqrt(gg[i])
		scale := math.Sqrt(spread / steepness)
		if steepness == 0 { // the log density is linear here
			scale = spread / math.Sqrt(float64(n))
		}
		if !check.Finite(scale) || scale == 0 {
			scale = old
		}
		m.Scale[i] = arith.ClampScale(scale)
		unexplained += spread*steepness/math.Abs(xg[i]) - 1
	}
	for i := range n {
		floats.Div(s.x.RawRowView(i), m.Scale)
		floats.Mul(s.grad.RawRowView(i), m.Scale)
	}
	m.Directions = nil
	return unexplained < independentResidual
}

// fitDirections follows fitScales, and keeps the directions in which the spread is
// off by more than the given factor.
//
// Unless there are many points for each dimension, the spreads are measured on
// points that had no part in choosing the directions. A direction that only fits
// noise then shows no need of correction, and is dropped.
func fitDirections(m *hmc.Metric, s points, threshold float64, halted func() bool) {
	n, dim := s.size()
	train, test := s, s
	if leastHoldoutPoints <= n && n < holdoutPointsPerDim*dim {
		split := n - n/4
		train, test = s.rows(0, split), s.rows(split, n)
	}
	if dim > maxDenseDim {
		train = train.thinned(lowRankPoints)
	}
	axes := principalAxes(train, halted)
	if axes == nil {
		return
	}
	x, grad := project(test.x, axes, halted), project(test.grad, axes, halted)
	xx, gg, floor := columnProducts(x, x), columnProducts(grad, grad), test.ridge()
	for j := range xx {
		spread := math.Sqrt(math.Sqrt((xx[j] + floor) / (gg[j] + floor)))
		if check.Finite(spread) && spread > 0 && max(spread, 1/spread) > threshold {
			m.Directions = append(m.Directions, hmc.Direction{U: axes.RawRowView(j), Stretch: spread - 1})
		}
	}
	if dim > maxDenseDim && len(m.Directions) > lowRank {
		slices.SortStableFunc(m.Directions, func(a, b hmc.Direction) int {
			return cmp.Compare(math.Abs(math.Log1p(b.Stretch)), math.Abs(math.Log1p(a.Stretch)))
		})
		m.Directions = m.Directions[:lowRank]
	}
}

// misfit follows the fitting, and returns the largest share of the variance of a
// standardised coordinate that its gradient does not explain. For a normal target
// that is near 0. It overwrites s.
func misfit(m *hmc.Metric, s points, halted func() bool) (worst float64) {
	n, _ := s.size()
	for i := 0; i < n && !halted(); i++ {
		m.Stretch(s.grad.RawRowView(i))
		m.Unstretch(s.x.RawRowView(i))
	}
	xx, gg := columnProducts(s.x, s.x), columnProducts(s.grad, s.grad)
	for i, xg := range columnProducts(s.x, s.grad) {
		worst = max(worst, 1-xg/xx[i]*xg/gg[i])
	}
	return worst
}

// ridge is a sum of squares too small to tell from nothing.
func (s points) ridge() float64 {
	_, dim := s.size()
	return 1e-10 * mat.Norm(s.x, 2) * mat.Norm(s.grad, 2) / float64(dim)
}

// principalAxes returns, as rows, the eigenvectors of the Σ that solves
// Σ Cov(grad) Σ = Cov(x), within the span of the points; or nil if it cannot.
func principalAxes(s points, halted func() bool) *mat.Dense {
	n, dim := s.size()
	ridge := s.ridge()
	if !check.Finite(ridge) || ridge == 0 {
		return nil
	}
	var basis *mat.Dense
	if 2*n < dim {
		basis = spanOf(s, halted)
		s = points{project(s.x, basis, halted), project(s.grad, basis, halted)}
	}
	// With Cov(grad) = RᵀR, Σ = R⁻¹ (R Cov(x) Rᵀ)^½ R⁻ᵀ.
	var gradRoot, xRoot mat.Cholesky
	if !gradRoot.Factorize(gram(s.grad, ridge, halted)) || !xRoot.Factorize(gram(s.x, ridge, halted)) {
		return nil
	}
	product := project(mat.DenseCopyOf(xRoot.RawU()), mat.DenseCopyOf(gradRoot.RawU()), halted) // far faster than as triangles
	values, vectors := eigen(gram(product, 0, halted), halted)
	if vectors == nil {
		return nil
	}
	least := 1e-16 * floats.Max(values)
	root := mat.DenseCopyOf(vectors.T())
	root.Apply(func(_, j int, v float64) float64 { return v * math.Sqrt(math.Sqrt(max(values[j], least))) }, root)
	solveTriangular(root, gradRoot.RawU().(*mat.TriDense))
	_, axes := eigen(gram(mat.DenseCopyOf(root.T()), 0, halted), halted)
	if axes == nil || basis == nil {
		return axes
	}
	return project(axes, mat.DenseCopyOf(basis.T()), halted)
}

// spanOf returns orthonormal rows that span those of s, not all of which are 0.
func spanOf(s points, halted func() bool) *mat.Dense {
	n, dim := s.size()
	basis, rank := mat.NewDense(2*n, dim, nil), 0
	for _, m := range []*mat.Dense{s.x, s.grad} {
		for i := 0; i < n && (rank == 0 || !halted()); i++ {
			v := basis.RawRowView(rank)
			copy(v, m.RawRowView(i))
			length := floats.Norm(v, 2)
			for j := range 2 * rank { // Gram–Schmidt is accurate when done twice
				u := basis.RawRowView(j % rank)
				floats.AddScaled(v, -floats.Dot(u, v), u)
			}
			if left := floats.Norm(v, 2); left > 1e-9*length {
				floats.Scale(1/left, v)
				rank++
			}
		}
	}
	return basis.Slice(0, rank, 0, dim).(*mat.Dense)
}
