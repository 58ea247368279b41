package auto

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo"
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

func TestAFitThatLostAPeakIsNotChosen(t *testing.T) {
	candidate := func(value, forecast float64) *fit {
		return &fit{
			forecast: func(int64) float64 { return forecast },
			pilot:    pilot{estimates: []montecarlo.Estimate{{Value: value, StdErr: 0.01}}},
		}
	}
	lost, whole, sharper := candidate(2, 1e-9), candidate(3, 1e-3), candidate(2.98, 1e-5)
	s := search{Trainer: traintest.New(nil, 1, 1000, 1), fits: []*fit{lost, whole}}
	best, _ := s.best()
	assert.Same(t, whole, best)
	s.fits = append(s.fits, sharper)
	best, _ = s.best()
	assert.Same(t, sharper, best)
}

// However the candidates spend, the final sets fit in what is left.
func TestEveryDesignKeepsTheBudget(t *testing.T) {
	hidden := testfunc.Peaks("", 3000, []float64{0.3, 0.6})
	problems := []testfunc.Integral{
		testfunc.Ball(2), testfunc.Ball(5), testfunc.Ripple(), testfunc.Asian(3, 110),
		{Dim: 2, F: func(x []float64) float64 { return 1/(0.1+x[0]+x[1]) + 1e3*hidden.F(x) }},
	}
	designs := []func(*train.Trainer) (rule.Rule, int64, error){Design, Design, HighOrder, Design, Transport}
	step := int64(7)
	if testing.Short() {
		step = 2
	}
	for i, budget := 0, int64(200); budget < 4000; i, budget = i+1, budget+budget/step {
		for k, p := range problems {
			trainer := traintest.New(p.F, p.Dim, budget, uint64(i))
			trainer.Tolerance = i%2 == 1
			r, sets, err := designs[(i+k)%len(designs)](trainer)
			require.NoError(t, err)
			assert.LessOrEqual(t, trainer.Used()+sets*r.Size, budget)
			assert.GreaterOrEqual(t, sets*r.Size, budget/10)
			assert.True(t, sets >= 4 || r.Layout == rule.Independent || r.Layout == rule.Paired, "%d sets of a budget of %d", sets, budget)
		}
	}
}
