package auto

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/integrate/internal/train/traintest"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/rng"
)

func TestReflectionFindsTheTrendAndKeepsPointsUniform(t *testing.T) {
	const dim, n = 5, 2000
	p := train.Probe{U: make([]float64, n*dim), Values: make([]float64, n), Width: 1}
	rng.New(1).FillFloat64(p.U)
	for i := range p.Values {
		for k, u := range p.U[i*dim:][:dim] {
			p.Values[i] += float64(k-1) * rule.NormalScore(u)
		}
	}
	reflection := findReflection(p, dim)
	require.NotNil(t, reflection)
	reflection.Apply(p.U)
	points := mat.NewDense(n, dim, p.U)
	for k := range dim {
		stattest.KS(t, "coordinate", mat.Col(nil, k, points), func(u float64) float64 { return u })
	}
	for i, v := range p.Values {
		require.InDelta(t, math.Abs(v), math.Sqrt(15)*math.Abs(rule.NormalScore(p.U[i*dim])), 0.05)
	}
}

// For noise, every rule's error is that of independent points.
func TestGaugeOfNoise(t *testing.T) {
	for l, n := range map[rule.Layout]int{rule.Lattice: 10125, rule.Sequence: 8192} {
		p := train.Probe{Values: make([]float64, n), Width: 1}
		rng.New(2).FillNorm(p.Values)
		g := new(forecaster).gauge(l, p)
		assert.InEpsilon(t, math.Sqrt(math.Pi/2/float64(n)), g.err, 0.07)
		assert.InDelta(t, 0.5, g.rate, 0.1)
	}
}

func TestDesignKeepsTheBudgetAndBeatsIndependentPoints(t *testing.T) {
	p := testfunc.Peaks("", 50, []float64{0.4, 0.5, 0.6})
	trainer := traintest.New(p.F, p.Dim, 20000, 1)
	r, sets, err := Design(trainer)
	require.NoError(t, err)
	assert.LessOrEqual(t, trainer.Used()+sets*r.Size, trainer.Budget)
	means := traintest.Means(trainer, &r, 20)
	assert.InDelta(t, p.Exact, means.Mean(), 8*means.StdErr())
	assert.Less(t, means.StdDev(), traintest.Means(trainer, &rule.Rule{Size: r.Size}, 20).StdDev()/100)
}
