package noisy

import (
	"fmt"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/rng"
)

// A Gradient says how to estimate one. With neither function, it differences
// each coordinate in turn.
type Gradient struct {
	Given     func(grad, x []float64, r *rng.Rand)
	Direction func(r *rng.Rand, u []float64)
}

// A gradientEstimator makes the estimates of one step, in parallel.
type gradientEstimator struct {
	Gradient
	d      *Approximation
	f      func(x []float64, r *rng.Rand) float64
	widths []float64
	rows   [][]float64 // an estimate for each member of the batch
	pieces int         // tasks in each estimate
	first  uint64      // the number of this step's first task
	task   func(w *run.Worker, i int) error
}

func newGradientEstimator(d *Approximation, f func([]float64, *rng.Rand) float64, rule Gradient) *gradientEstimator {
	e := &gradientEstimator{Gradient: rule, d: d, f: f, widths: make([]float64, d.Dim), rows: search.NewPoints(d.opt.Batch, d.Dim), pieces: 1}
	switch {
	case rule.Given != nil:
		e.task = e.given
	case rule.Direction != nil:
		e.task = e.alongDirection
	default:
		e.task, e.pieces = e.alongAxis, d.Dim
	}
	return e
}

func (e *gradientEstimator) tasks() int { return len(e.rows) * e.pieces }

// cost returns the evaluations in a step.
func (e *gradientEstimator) cost() int64 {
	if e.Given != nil {
		return int64(e.tasks())
	}
	return 2 * int64(e.tasks())
}

// at returns the gradient for step k, or nil if it is not finite.
func (e *gradientEstimator) at(k int64) ([]float64, error) {
	e.first = uint64(k-1) * uint64(e.tasks())
	if err := e.d.Pool.Each(e.tasks(), e.task); err != nil {
		return nil, err
	}
	g := e.rows[0]
	for _, row := range e.rows[1:] {
		for i, slope := range row {
			g[i] += slope
		}
	}
	for i := range g {
		if g[i] /= float64(len(e.rows)); !check.Finite(g[i]) {
			return nil, nil
		}
	}
	return g, nil
}

func (e *gradientEstimator) given(w *run.Worker, task int) error {
	d, scratch := e.d, e.d.scratch(w)
	w.Rand.SeedStream(d.seed, e.first+uint64(task))
	clear(scratch.values)
	if e.Given(scratch.values, d.Expand(scratch.lent, d.x), &w.Rand); scratch.dropped(w) {
		return nil
	}
	for i, j := range d.Free {
		e.rows[task][i] = scratch.values[j] * d.Stretch(i, d.x[i])
	}
	scratch.count(e.rows[task]...)
	return nil
}

func (e *gradientEstimator) alongAxis(w *run.Worker, task int) error {
	d, i, stream := e.d, task%e.pieces, task
	if !d.opt.IndependentNoise {
		stream -= i // all coordinates see the same scenario
	}
	w.Rand.SeedStream(d.seed, e.first+uint64(stream))
	u := d.scratch(w).direction[:d.Dim]
	clear(u)
	u[i] = 1
	rise, err := e.difference(w, u)
	e.rows[task/e.pieces][i] = e.slope(i, rise)
	return err
}

func (e *gradientEstimator) alongDirection(w *run.Worker, task int) error {
	w.Rand.SeedStream(e.d.seed, e.first+uint64(task))
	u := e.d.scratch(w).direction[:e.d.Dim]
	e.Direction(&w.Rand, u)
	rise, err := e.difference(w, u)
	for i := range u {
		e.rows[task][i] = e.slope(i, rise) * u[i]
	}
	return err
}

// slope divides a rise by the span of coordinate i's difference, which is less
// than twice its width beside a face of the box.
func (e *gradientEstimator) slope(i int, rise float64) float64 {
	d := e.d
	span := min(d.x[i]+e.widths[i], d.Upper[i]) - max(d.x[i]-e.widths[i], d.Lower[i])
	if span == 0 {
		return 0 * rise // still NaN if the point is infeasible
	}
	return rise / span
}

// difference returns f(x + cu) − f(x − cu), with both points clipped to the box.
func (e *gradientEstimator) difference(w *run.Worker, u []float64) (rise float64, err error) {
	d, scratch := e.d, e.d.scratch(w)
	scratch.replay = w.Rand
	r, probe := &w.Rand, scratch.probe[:d.Dim]
	for _, side := range [2]float64{1, -1} {
		for i, x := range d.x {
			probe[i] = x + side*e.widths[i]*u[i]
		}
		d.Clip(probe)
		y := e.f(d.Expand(scratch.lent, probe), r)
		if scratch.dropped(w) {
			break
		}
		if scratch.count(y); y < -math.MaxFloat64 {
			return 0, fmt.Errorf("%w: the function is -Inf at %v, so it has no minimum", montecarlo.ErrNotFinite, d.Expand(scratch.lent, probe))
		}
		if rise += side * y; !d.opt.IndependentNoise {
			r = &scratch.replay
		}
	}
	return rise, nil
}
