package anneal

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/sample"
)

// These constants were chosen on the development set of bench/optimization.
const (
	// fullWidthStage is the stage whose moves are as wide as the box.
	fullWidthStage = 10
	// The schedule starts again when moves are narrower than this, in sides.
	narrowestVisit = 1e-10
	// A move of more sides than this lands anywhere in the region instead.
	longestVisit = 1e3
)

// NewTsallis returns generalised simulated annealing with the visiting and
// acceptance parameters of optimize.TsallisAnneal.
func NewTsallis(s *search.Search, visit, accept, initialTemp float64) (search.Solver, error) {
	chiSquared, err := sample.NewChiSquared((3 - visit) / (visit - 1))
	t := &tsallis{visit: visit, accept: accept, chiSquared: chiSquared}
	// Its schedule has no end, and it makes as many moves of all coordinates as of one.
	plan := Plan{Schedule: t.temperature, InitialTemp: initialTemp, FinalTemp: math.SmallestNonzeroFloat64, StepsPerTemp: 2 * s.Dim}
	a := newAnnealer(s, plan, func(w *walker) moves { t.walker = w; return t })
	s.HeatCapacity = 0 // after a few stages it accepts hardly any rise
	return tsallisAnnealer{a, t}, err
}

type tsallisAnnealer struct {
	*annealer
	t *tsallis
}

func (a tsallisAnnealer) Code(c *checkpoint.Codec) {
	if c.Layout() > 1 {
		a.annealer.Code(c)
		return
	}
	c.Int64(&a.t.k)
	c.Float(&a.initial)
	c.Floats(a.t.x)
	c.Int64(&a.estimator.rounds)
}

type tsallis struct {
	*walker
	visit, accept float64
	chiSquared    sample.Gamma
	k             int64   // the stage of the paper's schedule; 0 before the first
	coolness      float64 // of that stage
	width         float64 // of its moves
	fullWidth     float64 // the coolness of fullWidthStage
}

// coolnessOf returns the temperature of stage k, as a share of the first.
func (t *tsallis) coolnessOf(k int64) float64 {
	return math.Expm1((t.visit-1)*math.Ln2) / math.Expm1((t.visit-1)*math.Log1p(float64(k)))
}

func (t *tsallis) setStage(k int64) {
	if t.fullWidth == 0 {
		t.fullWidth = t.coolnessOf(fullWidthStage)
	}
	t.k, t.coolness = k, t.coolnessOf(k)
	t.width = math.Pow(t.coolness/t.fullWidth, 1/(3-t.visit))
}

// temperature is the schedule. It begins the next stage.
func (t *tsallis) temperature(s Stage) float64 {
	if s.Index > 0 && t.width < narrowestVisit {
		t.k = 1
	}
	t.setStage(t.k + 1)
	return max(s.Initial*t.coolness, s.Final)
}

func (t *tsallis) place(coolings int, reheating bool) {
	if t.k == 0 {
		t.walker.place(coolings, reheating)
	}
}

func (*tsallis) prepare(int64) {}

func (t *tsallis) walk(n int64) {
	for s := t.s; n > 0 && s.Stop == ""; n-- {
		if i := int(t.steps / 2); t.steps%2 == 0 {
			t.move(0, s.Dim, t.width)
		} else {
			t.move(i, i+1, t.width)
		}
		t.observe(s.Current)
	}
}

// move tries to change the coordinates in [from, to).
func (t *tsallis) move(from, to int, width float64) {
	s, r := t.s, &t.s.Rand
	copy(t.trial, t.x)
	width /= math.Sqrt((t.visit - 1) * t.chiSquared.Sample(r))
	for i := from; i < to; i++ {
		// A move out of the box, or one of absurd length in an unbounded box,
		// lands anywhere in the region.
		jump := width * r.NormFloat64()
		v := t.x[i] + jump*s.Side[i]
		if inside := s.Lower[i] <= v && v <= s.Upper[i] && math.Abs(jump) < longestVisit; !inside {
			v = s.At(i, r.Float64())
		}
		t.trial[i] = v
	}
	if y := s.Eval(t.trial); y <= s.Current || y-s.Current < t.allowedRise() {
		t.x, t.trial, s.Current = t.trial, t.x, y
		t.accepted++
	}
}

// allowedRise draws the largest rise to accept, by inverting its probability.
func (t *tsallis) allowedRise() float64 {
	rise := t.s.Rand.ExpFloat64()
	if a := 1 - t.accept; a != 0 {
		rise = -math.Expm1(-a*rise) / a
	}
	return rise * t.s.Temperature / float64(t.k)
}

func (t *tsallis) code(c *checkpoint.Codec) {
	if c.Int64(&t.k); c.Loading() {
		t.setStage(t.k)
	}
}
