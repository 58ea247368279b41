package rule

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/qmc"
	"github.com/montecarlo/montecarlo/rng"
)

func randomCurve(r *rng.Rand) *Curve {
	var widths [Bins]float64
	for k := range widths {
		widths[k] = math.Exp(3 * r.NormFloat64())
	}
	floats.Scale(1/floats.Sum(widths[:]), widths[:])
	return newCurve(&widths)
}

// An estimate is unbiased only if the slope is the derivative of a map onto [0, 1].
func TestCurveIsAChangeOfVariables(t *testing.T) {
	r := rng.New(1)
	for _, c := range []*Curve{randomCurve(r), randomCurve(r).Periodised(), (*Curve)(nil).Periodised()} {
		require.True(t, fillsAxis(&c.widths))
		slope := func(u float64) float64 {
			x, weights := []float64{u}, []float64{1}
			NewSpline([]*Curve{c}).Apply(x, weights)
			assert.InDelta(t, u, c.Invert(x[0]), 1e-6)
			return weights[0]
		}
		area := 0.0
		for k := range Bins { // Simpson's rule is exact here
			from, to := float64(k)/Bins, float64(k+1)/Bins
			area += (slope(from) + 4*slope((from+to)/2) + slope(to)) / (6 * Bins)
			x, _ := c.At(to)
			require.InDelta(t, area, x, 1e-14)
		}
		assert.InDelta(t, 1, area, 1e-14)
	}
}

func TestLatticesHaveNoShortDualVectors(t *testing.T) {
	for _, g := range slices.Concat(lattices, pilotLattices) {
		n := int64(g.n)
		for _, z := range g.z {
			require.EqualValues(t, 1, new(big.Int).GCD(nil, nil, big.NewInt(n), big.NewInt(int64(z))).Int64())
		}
		// Zaremba's index of the first two axes is within a constant of n.
		for h := int64(1); h < n/10; h++ {
			rest := h * int64(g.z[1]) % n
			if h*min(rest, n-rest) < n/10 {
				t.Fatalf("lattice %d has a short dual vector at %d", n, h)
			}
		}
	}
}

func TestLatticePointsDoNotDependOnTheBatch(t *testing.T) {
	r := NewLattice(1<<20, []int{2, 0, 1}, false)
	first, later := make([]float64, 3), make([]float64, 3*500)
	r.fillLattice(new(simd.Lattice), rng.New(0), Position{Seed: 1, Set: 2}, first)
	r.fillLattice(new(simd.Lattice), rng.New(0), Position{Seed: 1, Set: 2, First: 900000}, later)
	for k, s := range r.Steps {
		want := math.Mod(first[k]+float64(900499*int64(s.Z)%r.Size)/float64(r.Size), 1)
		assert.InDelta(t, want, later[3*499+k], 1e-15)
	}
}

// examples returns a rule of each kind, in two dimensions.
func examples() map[string]Rule {
	bent := NewSpline([]*Curve{(*Curve)(nil).Periodised(), nil})
	shifted := NewLattice(200, []int{1, 0}, true)
	shifted.Jitter, shifted.Spline, shifted.Householder = 1, bent, Householder{0.6, 0.8}
	left, right := UnitCell(2), UnitCell(2)
	left.Width[0], right.Lower[0], right.Width[0] = 0.25, 0.25, 0.75
	mixed := Rule{Layout: Lattice}
	for i := range 2 {
		term := NewLattice(int64(50+100*i), []int{0, 1}, true)
		term.Mixture, term.Term = Mixture{{}, {Mean: []float64{0.5, 0.5}, Sharpness: []float64{3, 4}}}, i
		mixed.Terms, mixed.Size = append(mixed.Terms, term), mixed.Size+term.Size
	}
	return map[string]Rule{
		"independent": {Size: 200},
		"mirrored":    {Layout: Mirrored, Size: 200},
		"paired":      NewPaired([]Cell{left, right}, []float64{2, 1}, 101),
		"sequence":    NewSequence(qmc.KindSobolOwen, 200),
		"lattice":     shifted,
		"mixture":     mixed,
	}
}

// estimate returns one set's estimate of the integral of x·y², which is 1/6.
func estimate(t *testing.T, r *Rule, seed uint64) (sum float64) {
	x, weights := make([]float64, 2*r.Size), make([]float64, r.Size)
	require.NoError(t, r.Points(new(Scratch), rng.New(seed), Position{Seed: 16 * seed}, x, weights, nil))
	for i, w := range weights {
		sum += w * x[2*i] * x[2*i+1] * x[2*i+1]
	}
	return sum / float64(r.Size)
}

func TestRulesAreUnbiased(t *testing.T) {
	for name, r := range examples() {
		estimates := make([]float64, 300)
		for seed := range estimates {
			estimates[seed] = estimate(t, &r, uint64(seed))
		}
		stattest.Mean(t, name, estimates, 1.0/6)
	}
}

func TestStoredRulesMakeTheSamePoints(t *testing.T) {
	for name, r := range examples() {
		data, err := checkpoint.Encode(func(c *checkpoint.Codec) { r.Code(c, 2, 1) })
		require.NoError(t, err)
		var loaded Rule
		require.NoError(t, checkpoint.Decode(data, func(c *checkpoint.Codec) { loaded.Code(c, 2, 1) }), name)
		assert.Equal(t, estimate(t, &r, 1), estimate(t, &loaded, 1), name)
	}
}
