package population

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// The constants of JADE (Zhang and Sanderson 2009), but for the first means, which
// were chosen on the development set of bench/optimization.
const (
	jadeFirstMean    = 0.6 // of the weight and of the crossover rate
	jadeSpread       = 0.1 // of their draws
	jadeLearningRate = 0.1
	jadeBestPart     = 5 // moves lead towards the best fifth
)

// DifferentialEvolution has the fields of package optimize's, with Population set.
type DifferentialEvolution struct {
	Population        int
	Weight, Crossover float64
	Classic           bool
}

// UsualDifferential returns the default population of differential evolution.
func UsualDifferential(dim int) int { return min(20+4*dim, 100) }

// Solver returns the method at work on s.
func (m DifferentialEvolution) Solver(s *search.Search) search.Solver {
	p := newPopulation(s, m.Population)
	p.method = &differential{DifferentialEvolution: m, population: p, weights: make([]float64, m.Population), rates: make([]float64, m.Population)}
	return p
}

type differential struct {
	DifferentialEvolution
	*population
	meanWeight, meanRate float64
	weights, rates       []float64 // of this generation's trials
}

func (d *differential) begin() { d.meanWeight, d.meanRate = jadeFirstMean, jadeFirstMean }

func (d *differential) ask() {
	r := &d.s.Rand
	for k, trial := range d.trials {
		weight := cmp.Or(d.Weight, d.drawWeight())
		rate := cmp.Or(d.Crossover, min(max(d.meanRate+jadeSpread*r.NormFloat64(), 0), 1))
		d.weights[k], d.rates[k] = weight, rate

		a := d.other(k)
		b := d.other(k, a)
		x, plus, minus := d.members[k], d.members[a], d.members[b]
		guide, pull := d.members[d.ranked[r.IntN(max(len(d.ranked)/jadeBestPart, 2))]], weight
		if d.Classic {
			guide, pull = d.members[d.other(k, a, b)], 1
		}
		always := r.IntN(len(x))
		for i, v := range x {
			trial[i] = v
			if i == always || r.Float64() < rate {
				trial[i] = d.keepInside(i, v+pull*(guide[i]-v)+weight*(plus[i]-minus[i]), v)
			}
		}
	}
}

// drawWeight draws from a Cauchy distribution, truncated at 0 and capped at 1.
func (d *differential) drawWeight() float64 {
	for r := &d.s.Rand; ; {
		if w := d.meanWeight + jadeSpread*r.NormFloat64()/math.Abs(r.NormFloat64()); w > 0 {
			return min(w, 1)
		}
	}
}

func (d *differential) tell() {
	var n, rates, weights, squares float64
	for k, y := range d.trialValues {
		if y < d.values[k] {
			w := d.weights[k]
			n, rates, weights, squares = n+1, rates+d.rates[k], weights+w, squares+w*w
		}
		if y <= d.values[k] {
			d.replace(k, k)
		}
	}
	if n > 0 {
		d.meanRate += jadeLearningRate * (rates/n - d.meanRate)
		// The Lehmer mean offsets the easy successes of short moves.
		d.meanWeight += jadeLearningRate * (squares/weights - d.meanWeight)
	}
}

func (d *differential) Code(c *checkpoint.Codec) {
	search.CodeFloats(c, &d.meanWeight, &d.meanRate)
	c.Check(d.meanWeight >= 0, "the mean weight is negative")
}
