package subset

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

// spaces returns each kind, for two exponential inputs.
func spaces(t *testing.T) []Space {
	exponential, err := sample.NewExponential(1)
	require.NoError(t, err)
	law, err := sample.NewIndependent(exponential, exponential)
	require.NoError(t, err)
	all := []Space{NewSpace(law), NewSpace(onlyDensity{law}), NewSpace(struct{ montecarlo.Sampler }{law})}
	require.IsType(t, Scores{}, all[0])
	require.IsType(t, &density{}, all[1])
	require.IsType(t, words{}, all[2])
	return all
}

func TestInputsOnASurfaceMoveByTheirWords(t *testing.T) {
	law, err := sample.NewSimplex(3)
	require.NoError(t, err)
	assert.IsType(t, words{}, NewSpace(onlyDensity{law}))
}

func TestMovesKeepTheDistribution(t *testing.T) {
	for _, space := range spaces(t) {
		r, decode, x := rng.New(1), space.NewDecoder(), make([]float64, 2)
		state, next, ends := make([]float64, space.Width()), make([]float64, space.Width()), make([]float64, 4000)
		for i := range ends {
			space.Draw(r, state)
			for range 5 {
				space.Move(r, next, state, 0.7)
				state, next = next, state
			}
			decode(x, state)
			ends[i] = x[1]
		}
		stattest.KS(t, "after five moves", ends, func(x float64) float64 { return -math.Expm1(-x) })
	}
}

func simulate(space Space, budget int64, seed uint64, margin func([]float64) float64) Result {
	s, decode, x := New(Config{Space: space, Budget: budget, Seed: seed, Enough: func(Result) bool { return false }}), space.NewDecoder(), make([]float64, 2)
	for s.Ask() != nil {
		var margins []float64
		for state := range slices.Chunk(s.Ask(), space.Width()) {
			decode(x, state)
			margins = append(margins, margin(x))
		}
		s.Tell(margins)
	}
	return s.Result()
}

// The sum of two exponential draws exceeds t with the chance (1 + t)·exp(−t).
func TestEstimatesAreUnbiasedAndCover(t *testing.T) {
	const runs, budget = 60, 4000
	want := 10 * math.Exp(-9)
	for _, space := range spaces(t) {
		for _, round := range []func(float64) float64{func(m float64) float64 { return m }, math.Floor} {
			values, covered := make([]float64, runs), 0
			for seed := range values {
				r := simulate(space, budget, uint64(seed), func(x []float64) float64 { return round(9 - x[0] - x[1]) })
				require.LessOrEqual(t, r.Evals, int64(budget))
				if lo, hi := r.Interval(0.95); lo <= want && want <= hi {
					covered++
				}
				values[seed] = r.Value
			}
			stattest.Mean(t, "chance", values, want)
			assert.Greater(t, float64(covered), runs*0.95-stattest.Sigmas*math.Sqrt(runs*0.95*0.05))
		}
	}
}

func TestALargeBudgetMakesSeveralRuns(t *testing.T) {
	r := simulate(spaces(t)[0], 150_000, 1, func(x []float64) float64 { return 4 - x[0] })
	stattest.Near(t, "chance", r.Value, math.Exp(-4), r.StdErr)
	assert.Less(t, r.StdErr, 0.03*r.Value)

	flat := simulate(spaces(t)[0], 150_000, 1, func([]float64) float64 { return 1 })
	assert.InEpsilon(t, 3/float64(flat.Evals), flat.Bound, 0.02)
}

// onlyDensity hides a distribution's quantiles. Rare would not trust an embedded LogProb.
type onlyDensity struct{ law montecarlo.Distribution }

func (d onlyDensity) Dim() int                          { return d.law.Dim() }
func (d onlyDensity) Sample(r *rng.Rand, dst []float64) { d.law.Sample(r, dst) }
func (d onlyDensity) LogProb(x []float64) float64       { return d.law.LogProb(x) }
