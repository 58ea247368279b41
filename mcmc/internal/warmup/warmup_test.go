package warmup

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo/mcmc/internal/hmc"
	"github.com/montecarlo/montecarlo/rng"
)

func never() bool { return false }

// skewedFactor is the Cholesky factor of a covariance that is badly scaled and
// strongly correlated, and farMean is far from the origin in its terms.
var (
	skewedFactor = mat.NewTriDense(3, mat.Lower, []float64{1e-2, 0, 0, 9, 1, 0, -30, 80, 5})
	farMean      = []float64{3, -200, 1000}
	exact        = Fit{farMean, skewedFactor}
)

func skewedNormal(grad, x []float64) float64 {
	exact.Whiten(floats.SubTo(grad, farMean, x))
	logp := -floats.Dot(grad, grad) / 2
	blas64.Trsv(blas.Trans, skewedFactor.RawTriangular(), asVector(grad))
	return logp
}

func drawSkewed(r *rng.Rand, x []float64) []float64 {
	r.FillNorm(x)
	exact.Colour(x)
	floats.Add(x, farMean)
	return x
}

// assertShape checks that L, given by its action, has LLᵀ near the covariance.
func assertShape(t *testing.T, tolerance float64, apply func(v []float64)) {
	t.Helper()
	columns := mat.NewDense(3, 3, nil)
	for i := range 3 {
		v := columns.RawRowView(i)
		v[i] = 1
		apply(v)
		exact.Whiten(v)
	}
	values, _ := eigen(gram(columns, 0, never), never)
	assert.InDeltaSlice(t, []float64{1, 1, 1}, values, tolerance)
}

func velocityOf(m *hmc.Metric) func([]float64) {
	return func(v []float64) { m.Velocity(v, slices.Clone(v)) }
}

func TestStepSizeTunersFindTheirRates(t *testing.T) {
	for _, first := range []float64{1e-6, 1e6} {
		rate := func(size float64) float64 { return 1 / (1 + size) }
		walk, averaging, size := RobbinsMonro{Target: 0.25, Scale: first}, NewDualAveraging(math.Cbrt(first)), 1.0
		for i := range 2000 {
			walk.Learn(rate(walk.Scale)/2, 0.5, i, 2000)
			size = averaging.Learn(0.8 - rate(size))
		}
		assert.InDelta(t, 0.25, rate(walk.Scale), 0.005)
		assert.InDelta(t, 0.8, rate(averaging.Best()), 0.04)
	}
}

// The points need not come from the target: their gradients tell its shape.
func TestMassMatrixIsExactForANormal(t *testing.T) {
	const steps = 100
	m, metric, z, r := NewMassMatrix(3, steps, Dense, never), hmc.NewMetric(3), hmc.NewPoint(3), rng.New(1)
	var ends []int
	for i := range steps {
		floats.Scale(0.5, drawSkewed(r, z.X))
		if skewedNormal(z.Grad, z.X); m.Observe(i, &z, hmc.Transition{Leapfrogs: 3}) {
			m.EndWindow(&metric, &z)
			ends = append(ends, i+1)
		}
	}
	assert.Equal(t, []int{2, 4, 7, 10, 14, 19, 25, 33, 43, 55, 70, 100}, ends)
	assertShape(t, 1e-3, velocityOf(&metric))
	assert.False(t, m.nonNormal)
}

func TestHistoryKeepsTheLatestPoints(t *testing.T) {
	h, z := history{dim: 1}, hmc.NewPoint(1)
	for i := range historyPoints + 10 {
		z.X[0] = float64(i)
		h.add(i, &z)
	}
	all, _ := h.since(0)
	assert.Equal(t, []float64{10, historyPoints + 9}, []float64{all.x.At(0, 0), all.x.At(historyPoints-1, 0)})
	_, enough := h.since(historyPoints + 8)
	assert.False(t, enough)
}

func TestCovarianceLearnsFromDraws(t *testing.T) {
	const steps = 20000
	w, fit, r, x := NewCovariance(3, steps, never), NewFit(3), rng.New(1), make([]float64, 3)
	for i := range steps {
		w.Observe(i, drawSkewed(r, x), &fit)
	}
	assert.True(t, w.Final())
	// The last window has over 4,000 draws, so the errors are below √(2/4000) and 1/√4000.
	assertShape(t, 0.15, fit.Colour)
	exact.Whiten(floats.SubTo(x, fit.Centre, farMean))
	assert.InDeltaSlice(t, []float64{0, 0, 0}, x, 0.1)
}

func TestNewtonFindsTheBulkAndItsShape(t *testing.T) {
	grad, x, fit := make([]float64, 3), make([]float64, 3), NewFit(3)
	target := func(x []float64) float64 { return skewedNormal(grad, x) }
	logp := NewNewton(target, never, x, target(x)).Run(&fit, 500)
	assert.Equal(t, target(x), logp)
	assert.Greater(t, logp, -BulkDepth(3))
	assertShape(t, 1e-3, fit.Colour)
}

func samplerAt(x []float64) *hmc.Sampler {
	s := hmc.New(3, skewedNormal, rng.New(1))
	copy(s.Now.X, x)
	s.Evaluate()
	return s
}

func TestAscentMovesOnlyAFarStart(t *testing.T) {
	near := drawSkewed(rng.New(2), make([]float64, 3))
	for _, start := range [][]float64{{0, 0, 0}, near} {
		s := samplerAt(start)
		wasNear := s.Now.LogProb > -BulkDepth(3)
		guessScales(s.Metric.Scale, s.Now.Grad)
		Ascend(s, never)
		assert.Greater(t, s.Now.LogProb, -2*BulkDepth(3))
		assert.Equal(t, wasNear, slices.Equal(start, s.Now.X))
	}
}

func TestHamiltonianWarmupEndsTuned(t *testing.T) {
	const steps, draws = 400, 1000
	s := samplerAt([]float64{0, 0, 0})
	w := NewHamiltonian(s, HamiltonianOptions{Steps: steps, Acceptance: 0.9, MaxDepth: 10, Structure: Dense, Halted: never})
	size := w.Begin()
	for i := range steps {
		if w.Exploring(i) {
			size = w.Explore(i, size)
		} else {
			size = w.Learn(s.NUTS(size, 10, nil).Acceptance)
		}
	}
	size, rate := w.End(), 0.0
	for range draws {
		rate += s.NUTS(size, 10, nil).Acceptance / draws
	}
	assert.InDelta(t, 0.9, rate, 0.06)
	assertShape(t, 1e-3, velocityOf(&s.Metric))
}

func TestEigenAgreesWithGonum(t *testing.T) {
	r := rng.New(3)
	for trial := range 200 {
		// Some have low rank, graded rows, extreme sizes, or are diagonal already.
		n, size := 1+r.IntN(20), math.Pow10(50*(trial%5-2))
		b := mat.NewDense(1+r.IntN(2*n), n, nil)
		b.Apply(func(i, j int, _ float64) float64 {
			if trial%7 == 0 && i != j {
				return 0
			}
			return size * r.NormFloat64() * math.Pow10(-j*(trial%2))
		}, b)
		a := gram(b, -size*size*float64(trial%3/2), never)
		values, vectors := eigen(a, never)
		require.NotNil(t, vectors)
		var want mat.EigenSym
		var scaled mat.SymDense
		scaled.ScaleSym(1/(size*size), a) // gonum panics at the extremes
		require.True(t, want.Factorize(&scaled, false))
		tolerance := 1e-13 * mat.Norm(a, 1)
		assert.InDeltaSlice(t, floats.ScaleTo(make([]float64, n), size*size, want.Values(nil)), slices.Sorted(slices.Values(values)), tolerance)
		var rebuilt mat.Dense
		rebuilt.Product(vectors.T(), mat.NewDiagDense(n, values), vectors)
		rebuilt.Sub(&rebuilt, a)
		assert.LessOrEqual(t, mat.Norm(&rebuilt, 1), tolerance)
		rebuilt.Mul(vectors, vectors.T())
		assert.True(t, mat.EqualApprox(&rebuilt, mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)), 1e-13))
	}
}

func TestADenseFitCanBeHaltedAnywhere(t *testing.T) {
	const dim = 30
	fit := func(n, allowed int) (polls int) {
		s, metric := points{mat.NewDense(n, dim, nil), mat.NewDense(n, dim, nil)}, hmc.NewMetric(dim)
		rng.New(1).FillNorm(s.x.RawMatrix().Data)
		rng.New(2).FillNorm(s.grad.RawMatrix().Data)
		fitScales(&metric, s)
		fitDirections(&metric, s, 0, func() bool { polls++; return polls > allowed })
		return polls
	}
	for _, n := range []int{10, 400} {
		all := fit(n, math.MaxInt)
		require.Greater(t, all, 4*dim)
		for allowed := 0; allowed < all; allowed += 7 {
			assert.Less(t, fit(n, allowed), allowed+12, "only the entries of the later stages may ask again")
		}
	}
}
