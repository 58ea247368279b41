package optimize_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/jobtest"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/optimize"
	"github.com/montecarlo/montecarlo/rng"
)

func unsetBits(bits []bool) (n float64) {
	for _, b := range bits {
		if !b {
			n++
		}
	}
	return n
}

func displacement(p []int) (sum float64) {
	for i, v := range p {
		sum += math.Abs(float64(v - i))
	}
	return sum
}

func evolveJob[G any](f func(G) float64, breeder optimize.Breeder[G]) jobtest.Job {
	return func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
		res, err := optimize.Evolve(ctx, func(g G) float64 { return evaluated(s) + f(g) }, breeder, optimize.EvolveOptions{
			Population: 30, MaxEvals: 1000 * int64(s.Scale), Seed: s.Seed, Workers: s.Workers, Progress: s.Progress, Trace: true,
		})
		return discreteOutcome(res, res.X, err)
	}
}

func TestEvolveContracts(t *testing.T) {
	t.Run("Bits", func(t *testing.T) { keepsPromises(t, evolveJob(unsetBits, optimize.Bits{Len: 70})) })
	t.Run("Reals", func(t *testing.T) {
		keepsPromises(t, evolveJob(testfunc.Booth, &optimize.Reals{Box: montecarlo.Cube(2, -10, 10)}))
	})
	t.Run("Permutations", func(t *testing.T) { keepsPromises(t, evolveJob(displacement, optimize.Permutations{Len: 20})) })
}

func evolvesTo[G any](t *testing.T, target float64, f func(G) float64, breeder optimize.Breeder[G]) {
	t.Helper()
	res, err := optimize.Evolve(t.Context(), f, breeder, optimize.EvolveOptions{Target: &target})
	require.NoError(t, err)
	assert.Equal(t, optimize.StopTarget, res.Stop, "%T: %v", breeder, res)
	assert.Equal(t, f(res.X), res.F)
}

func TestEvolveSolves(t *testing.T) {
	evolvesTo(t, 0, unsetBits, optimize.Bits{Len: 200})
	evolvesTo(t, 0, unsetBits, optimize.Bits{Len: 1})
	evolvesTo(t, 0, func(b []bool) float64 { return 1e-8 * math.Ceil(unsetBits(b)/4) }, optimize.Bits{Len: 40}) // plateaus
	evolvesTo(t, 0, displacement, optimize.Permutations{Len: 30})
	evolvesTo(t, 0, displacement, optimize.Permutations{Len: 1})

	box := montecarlo.Box{Lower: []float64{-5, -5, 0, 2}, Upper: []float64{5, 5, 5, 2}}
	evolvesTo(t, 4+1e-6, func(x []float64) float64 {
		require.True(t, box.Contains(x), "%v", x)
		return testfunc.Rastrigin(x)
	}, optimize.Reals{Box: box})
}

func TestEvolveOnAwkwardValues(t *testing.T) {
	evolve := func(f func([]bool) float64, opt optimize.EvolveOptions) (optimize.DiscreteResult[[]bool], error) {
		return optimize.Evolve(t.Context(), f, optimize.Bits{Len: 8}, opt)
	}
	opt := optimize.EvolveOptions{MaxEvals: 2001}
	for _, v := range []float64{math.Inf(1), math.NaN(), math.Inf(-1)} {
		res, err := evolve(func(b []bool) float64 {
			if b[0] {
				return v
			}
			return unsetBits(b)
		}, opt)
		if v < 0 {
			require.ErrorIs(t, err, montecarlo.ErrNotFinite)
			continue
		}
		require.NoError(t, err)
		assert.Equal(t, 1.0, res.F)
		assert.Equal(t, opt.MaxEvals, res.Evals)
		assert.Positive(t, res.Infeasible)
		assert.Equal(t, math.IsNaN(v), res.Warnings.Has(montecarlo.WarnNotFinite))
	}
	res, err := evolve(func([]bool) float64 { return math.Inf(1) }, opt)
	require.ErrorIs(t, err, montecarlo.ErrNotFinite)
	assert.Nil(t, res.X)

	res, err = evolve(func([]bool) float64 { return 7 }, optimize.EvolveOptions{Patience: 250})
	require.NoError(t, err)
	assert.Equal(t, optimize.StopStalled, res.Stop)
	assert.True(t, res.Warnings.Has(montecarlo.WarnNoVariation))

	for budget := range int64(6) {
		res, err = evolve(unsetBits, optimize.EvolveOptions{MaxEvals: budget + 1, Population: 4})
		require.NoError(t, err)
		assert.Equal(t, unsetBits(res.X), res.F)
	}
}

func TestEvolveRefusesBadInput(t *testing.T) {
	for want, opt := range map[string]optimize.EvolveOptions{
		"Population is 1,":     {Population: 1},
		"Population is 500000": {Population: 500_000},
		"Tournament":           {Tournament: 101},
		"Crossover":            {Crossover: math.NaN()},
		"MaxEvals":             {MaxEvals: -1},
	} {
		_, err := optimize.Evolve(t.Context(), unsetBits, optimize.Bits{Len: 1000}, opt)
		refusesWith(t, want, err)
	}
	for want, breeder := range map[string]optimize.Breeder[[]bool]{
		"breeder": nil, "is nil": (*optimize.Bits)(nil), "Bits.Len": optimize.Bits{}, "Bits.Rate": optimize.Bits{Len: 1, Rate: 2},
	} {
		_, err := optimize.Evolve(t.Context(), unsetBits, breeder, optimize.EvolveOptions{})
		refusesWith(t, want, err)
	}
	_, err := optimize.Evolve(t.Context(), testfunc.Booth, optimize.Reals{Box: montecarlo.Cube(2, 0, math.Inf(1))}, optimize.EvolveOptions{})
	refusesWith(t, "Reals.Box", err)
	_, err = optimize.Evolve(t.Context(), nil, optimize.Permutations{Len: 3}, optimize.EvolveOptions{})
	refusesWith(t, "the function", err)
}

func TestBitsFlipAndMixAtTheirRates(t *testing.T) {
	const n, trials = 70, 2000
	r := rng.New(1)
	for _, rate := range []float64{0.03, 0.9} {
		b, flipped, mixed := optimize.Bits{Len: n, Rate: rate}, make([]int64, n), make([]int64, n)
		for range trials {
			mutant, child := b.Mutate(r, make([]bool, n)), b.Cross(r, nil, make([]bool, n), slices.Repeat([]bool{true}, n))
			for i := range n {
				flipped[i] += 1 - int64(unsetBits(mutant[i:i+1]))
				mixed[i] += int64(unsetBits(child[i : i+1]))
			}
		}
		for _, i := range []int{0, 1, 63, 64, n - 1} {
			stattest.Proportion(t, "flips", flipped[i], trials, rate)
			stattest.Proportion(t, "bits from the first parent", mixed[i], trials, 0.5)
		}
	}
}

func TestPermutationsStayPermutations(t *testing.T) {
	r := rng.New(1)
	for range 3000 {
		b := optimize.Permutations{Len: 1 + r.IntN(9)}
		x, y := b.Random(r), b.Random(r)
		require.Equal(t, x, b.Cross(r, nil, x, x))
		child := b.Cross(r, b.Random(r), x, y)
		require.Zero(t, displacement(slices.Sorted(slices.Values(child))), "%v", child)
		require.Zero(t, displacement(slices.Sorted(slices.Values(b.Mutate(r, child)))), "%v", child)
	}
}

// words breeds a genome that is a value, and has no memory to reuse.
type words struct{}

func (words) Random(r *rng.Rand) uint32                { return r.Uint32() }
func (words) Copy(_, src uint32) uint32                { return src }
func (words) Cross(r *rng.Rand, _, a, b uint32) uint32 { return a ^ (a^b)&r.Uint32() }
func (words) Mutate(r *rng.Rand, dst uint32) uint32    { return dst ^ 1<<r.IntN(32) }

func TestEvolveTakesAnyGenome(t *testing.T) {
	evolvesTo(t, 0, func(w uint32) float64 { return float64(w ^ 0xc0ffee) }, words{})
}

func BenchmarkEvolveEvaluation(b *testing.B) {
	b.ReportAllocs()
	_, err := optimize.Evolve(b.Context(), unsetBits, optimize.Bits{Len: 64}, optimize.EvolveOptions{MaxEvals: int64(b.N)})
	require.NoError(b, err)
}

// Order jobs so that the sum of their finishing times is least.
func ExampleEvolve() {
	hours := []float64{4, 1, 7, 3, 9, 2}
	waiting := func(order []int) (sum float64) {
		clock := 0.0
		for _, job := range order {
			clock += hours[job]
			sum += clock
		}
		return sum
	}
	res, err := optimize.Evolve(context.Background(), waiting, optimize.Permutations{Len: len(hours)}, optimize.EvolveOptions{MaxEvals: 2000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.X, res)
	// Output: [1 5 3 0 2 4] 63 (2000 evaluations, budget used)
}
