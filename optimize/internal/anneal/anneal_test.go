package anneal

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/optimize/internal/searchtest"
)

func TestTsallisLaws(t *testing.T) {
	const n = 20_000
	var moves []float64
	record := func(x []float64) float64 {
		moves = append(moves, x[0])
		return infinity
	}
	solver := func(visit, accept float64) *tsallis {
		a, err := NewTsallis(searchtest.New(t, record, montecarlo.Cube(1, -1, 1), search.Rules{MaxEvals: 2 * n}), visit, accept, 0)
		require.NoError(t, err)
		return a.(tsallisAnnealer).t
	}

	// With Visit = 2, T falls as 1/k and the moves are Cauchy.
	fast := solver(2, 1)
	assert.InEpsilon(t, 1.0/7, fast.coolnessOf(7), 1e-14)
	const width = 1e-9
	for range n {
		fast.move(0, 1, width/2)
	}
	stattest.KS(t, "moves", moves, func(x float64) float64 { return 0.5 + math.Atan(x/width)/math.Pi })

	for accept, survival := range map[float64]func(float64) float64{
		1:  func(rise float64) float64 { return math.Exp(-rise) },
		-5: func(rise float64) float64 { return math.Pow(max(1-6*rise, 0), 1.0/6) },
		2:  func(rise float64) float64 { return 1 / (1 + rise) },
	} {
		walk, rises := solver(2, accept), make([]float64, n)
		walk.s.Temperature, walk.k = 3, 3
		for i := range rises {
			rises[i] = walk.allowedRise()
		}
		stattest.KS(t, "allowed rises", rises, func(rise float64) float64 { return 1 - survival(rise) })
	}
}

// A scripted walk evaluates nothing, and writes down what it is told.
type scripted struct {
	stageStats
	b   *search.Budget
	log []string
}

func (w *scripted) place(n int, reheating bool) {
	w.log = append(w.log, fmt.Sprint("place ", n, reheating))
}
func (w *scripted) prepare(int64) { w.log = append(w.log, fmt.Sprint(w.b.Temperature, "@", w.b.Evals)) }

func (w *scripted) walk(n int64) {
	w.b.Evals += n
	w.steps += n
}

func TestCoolerFollowsItsPlan(t *testing.T) {
	w := &scripted{b: &searchtest.New(t, nil, montecarlo.Cube(1, 0, 1), search.Rules{MaxEvals: 50}).Budget}
	halving := func(s Stage) float64 { return math.Ldexp(s.Initial, -int(s.Index)) }
	c := cooler{Plan: Plan{Schedule: halving, StepsPerTemp: 10, Reheats: 1}, b: w.b, walk: w, stats: &w.stageStats, initial: 8, final: 2}
	for !w.b.Over() {
		c.advance()
	}
	// The first cooling ends with its half of the budget, and the second at the final temperature.
	assert.Equal(t, []string{"place 0 false", "8@0", "4@10", "2@20", "place 1 true", "4@25", "2@35"}, w.log)
	assert.Equal(t, search.StopFinalTemp, w.b.Stop)
}

// The median of |x| on [−1, 1] is a half, and that of 32 Latin points is within 1/16 of it.
func TestInitialTemperatureIsTheMedianHeight(t *testing.T) {
	s := searchtest.New(t, func(x []float64) float64 { return 100 + math.Abs(x[0]) }, montecarlo.Cube(1, -1, 1), search.Rules{MaxEvals: 10_000})
	e := newTemperatureEstimator(s)
	assert.InDelta(t, 0.5, e.estimate(), 2.0/16)
}
