package form

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/internal/transport"
	"github.com/montecarlo/montecarlo/rng"
)

const dim = 4

func evaluate(margin func([]float64) float64, points []float64) (margins []float64) {
	for z := range slices.Chunk(points, dim) {
		margins = append(margins, margin(z))
	}
	return margins
}

func survey(t *testing.T, budget int64, margin func([]float64) float64) *Survey {
	s := NewSurvey(dim, budget, 1, nil)
	t.Cleanup(s.Close)
	for s.Ask() != nil {
		s.Tell(evaluate(margin, s.Ask()))
	}
	require.LessOrEqual(t, int64(len(s.told)), budget)
	return s
}

func TestSurveyFindsDesignPoints(t *testing.T) {
	for name, c := range map[string]struct {
		margin func(z []float64) float64
		want   [][]float64
		within float64
	}{
		"planes":   {func(z []float64) float64 { return min(1e-200*(5-z[0]), 1e200*(6+z[1])) }, [][]float64{{5, 0, 0, 0}, {0, -6, 0, 0}}, 1e-6},
		"a corner": {func(z []float64) float64 { return max(3-z[0], 2-z[1], 1-z[2]+z[0]) }, [][]float64{{3, 2, 4, 0}}, 1e-3},
		"convex":   {func(z []float64) float64 { return 5 - z[3] + 0.1*z[0]*z[0] }, [][]float64{{0, 0, 0, 5}}, 0.7},
		"concave":  {func(z []float64) float64 { return 5 - z[3] - 0.03*z[0]*z[0] }, [][]float64{{0, 0, 0, 5}}, 0.7},
		"a jump":   {func(z []float64) float64 { return math.Copysign(1, 6-z[0]-z[1]) }, [][]float64{{3, 3, 0, 0}}, 0.05},
		"NaN":      {func(z []float64) float64 { return 5 - z[0] + 0*math.Sqrt(4-z[1]) }, [][]float64{{5, 0, 0, 0}}, 1e-6},
	} {
		s := survey(t, 4000, c.margin)
		centres, _ := Regions(s.Points(), slices.Concat(c.want...), slices.Repeat([]float64{1}, len(c.want)))
		require.Len(t, centres, len(c.want), name)
		for k, want := range c.want {
			assert.InDeltaSlice(t, want, centres[k], c.within, name)
		}
		assert.False(t, s.CutShort(), name)
	}
}

func TestSurveySaysWhenItRanOut(t *testing.T) {
	assert.True(t, survey(t, 150, func(z []float64) float64 { return 4 - max(slices.Max(z), -slices.Min(z)) }).CutShort())
}

// Outside a sphere, the tilted density is a normal whose mean square length is the sphere's.
func TestTheSaddlePointOfASphere(t *testing.T) {
	points := survey(t, 4000, func(z []float64) float64 { return 36 - numeric.Dot(z, z) }).Points()
	mean, scale, ok := points[0].model.tilted()
	require.True(t, ok)
	assert.InDeltaSlice(t, []float64{0, 0, 0, 0, 3, 3, 3, 3}, append(mean, scale...), 1e-3)
}

// A component whose density is right gives any event that it covers its chance.
func TestComponentsAreDensities(t *testing.T) {
	const cos = -0.6
	planes := []plane{{[]float64{1, 0, 0, 0}, 1}, {[]float64{cos, 0.8, 0, 0}, 1}}
	event := func(z []float64) bool { return z[0] > 1 && z[0] < 1.5 && z[1] > 2.375 } // inside the corner
	nearest, terms := nearestBeyond(planes), make([]float64, dim*cells)
	for k := range 2 * cells { // the margin is 4 − z[0] − z[1]
		terms[k] = reach - (float64(k%cells)+0.5)*cellWidth
	}
	for _, c := range []component{newCorner(nearest.walls, nearest.multipliers), newNormal([]float64{1, 2, 0, 0}, []float64{0.9, 1.5, 1, 1.1}),
		{histogram: tiltedHistogram(slices.Repeat([]float64{-reach}, dim), terms, 4)}} {
		r, z, weights := rng.New(1), make([]float64, dim), make([]float64, 40_000)
		for i := range weights {
			r.FillNorm(z)
			if c.draw(z, 1-r.Float64()); event(z) {
				weights[i] = math.Exp(-c.logRatio(z))
			}
		}
		stattest.Mean(t, "chance", weights, (normalTail(1)-normalTail(1.5))*normalTail(2.375))
	}
}

func TestATunedMixtureIsUnbiasedAndCanBeStored(t *testing.T) {
	margin := func(z []float64) float64 { return min(math.Exp(3)-math.Exp(z[0])+0.01*z[2]*z[2], 100*(3.2-z[1])) }
	trainer := transport.NewTrainer(transport.Config{Dim: dim, Space: transport.Normal, Levels: true, Budget: 2000})
	for trainer.Ask() != nil {
		trainer.Tell(evaluate(margin, trainer.Ask()))
	}
	tuning := NewTuning(NewMixture(trainer.Map(256), survey(t, 2000, margin).Points()), 500, 1)
	tuning.Tell(evaluate(margin, tuning.Ask()))
	_, _, _, efficiency := tuning.Tune()
	assert.Greater(t, efficiency, 0.3)

	stored, err := checkpoint.Encode(func(c *checkpoint.Codec) { tuning.Mixture().Code(c, dim) })
	require.NoError(t, err)
	var m Mixture
	require.NoError(t, checkpoint.Decode(stored, func(c *checkpoint.Codec) { m.Code(c, dim) }))

	const n = 30_000
	cube, z, weights, s := make([]float64, n*(dim+1)), make([]float64, n*dim), make([]float64, n), new(Scratch)
	rng.New(2).FillFloat64(cube)
	m.Draw(z, weights, cube, s)
	m.LogWeights(weights, z, s)
	for i, margin := range evaluate(margin, z) {
		if weights[i] = math.Exp(weights[i]); margin >= 0 {
			weights[i] = 0
		}
	}
	stattest.Mean(t, "chance", weights, 1-(1-0.9984*normalTail(3))*normalTail(-3.2)) // the term in z[2] takes off 0.16%
}
