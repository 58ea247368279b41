package noisy

import (
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/rng"
)

// A Sequence is package optimize's.
type Sequence interface{ At(k int64) float64 }

// Options has some fields of optimize.NoisyOptions, with Batch at least 1.
type Options struct {
	Gain, Width                   Sequence
	Batch                         int
	IndependentNoise, NoAveraging bool
}

// An Approximation is one stochastic approximation.
type Approximation struct {
	*Simulator
	search.Space
	opt      Options
	gradient *gradientEstimator
	tuner    *stepTuner
	tail     *iterateTail
	steps    int64

	x          []float64
	feasible   []float64 // the last iterate that had a gradient, or nil
	backtracks int64     // in the second half
	steepest   []float64 // the largest slope met in each of the user's coordinates
}

// SearchBudget returns the evaluations for the steps. The rest go to the final estimate.
func SearchBudget(maxEvals int64) int64 { return maxEvals - max(maxEvals/20, 2) }

// NewApproximation returns one that stands at the start, or at the centre of the box.
func NewApproximation(s *Simulator, sp search.Space, f func([]float64, *rng.Rand) float64, rule Gradient, opt Options) (*Approximation, error) {
	d := &Approximation{Simulator: s, Space: sp, opt: opt, x: make([]float64, sp.Dim), steepest: make([]float64, sp.Dim)}
	for i := range d.x {
		d.x[i] = sp.At(i, 0.5)
	}
	copy(d.x, sp.Start)
	d.gradient = newGradientEstimator(d, f, rule)
	cost := max(d.gradient.cost(), 1)
	if d.steps = SearchBudget(s.Limit) / cost; d.steps < 1 {
		return nil, field.Bad("MaxEvals", s.Limit, fmt.Sprintf("enough for a step of %d evaluations and a final estimate", cost))
	}
	d.tuner, d.tail = newStepTuner(&d.Space, rule, opt.IndependentNoise), newIterateTail(sp.Dim, d.steps)
	return d, nil
}

// Run takes the steps, and returns the solution in the caller's coordinates.
func (d *Approximation) Run() (x []float64, err error) {
	for k := int64(1); k <= d.steps && d.Dim > 0 && err == nil; k++ {
		if err = d.step(k); err == nil {
			d.tail.add(k, d.x)
		}
		d.report()
	}
	if !d.opt.NoAveraging {
		d.tail.mean(d.x)
		d.Clip(d.x)
	}
	d.Collect()
	if d.Dim == 0 {
		d.End(search.StopFixed)
	}
	switch {
	case err != nil || d.Dim == 0:
	case d.feasible == nil:
		err = fmt.Errorf("%w: none of the %d steps tried had a finite gradient; give a feasible Start", montecarlo.ErrNotFinite, d.steps)
	default:
		d.warnIfUnsettled()
	}
	return d.Expand(make([]float64, len(d.Template)), d.x), err
}

func (d *Approximation) step(k int64) error {
	if err := d.setWidths(k); err != nil {
		return err
	}
	g, err := d.gradient.at(k)
	switch {
	case err != nil:
		return err
	case g == nil:
		d.backtrack(k)
	default:
		d.feasible = append(d.feasible[:0], d.x...)
		err = d.advance(k, g)
	}
	d.tuner.endStep(k, d.x)
	return err
}

func (d *Approximation) setWidths(k int64) error {
	widths := d.gradient.widths
	if d.opt.Width == nil {
		for i := range widths {
			widths[i] = d.tuner.axes[i].width
		}
		return nil
	}
	c, err := term("Width", d.opt.Width, k)
	for i := range widths {
		widths[i] = c
	}
	return err
}

func (d *Approximation) advance(k int64, g []float64) (err error) {
	gain := 0.0
	if d.opt.Gain != nil {
		if gain, err = term("Gain", d.opt.Gain, k); err != nil {
			return err
		}
	}
	for i, slope := range g {
		d.steepest[i] = max(d.steepest[i], math.Abs(slope)/d.Stretch(i, d.x[i]))
		step := d.tuner.axes[i].suggest(slope)
		if d.opt.Gain != nil {
			step = -gain * slope
		}
		d.move(i, step)
	}
	return nil
}

// move takes a step in one coordinate, as far as the box allows.
func (d *Approximation) move(i int, step float64) {
	x, lo, hi := d.x[i], d.Lower[i], d.Upper[i]
	d.tuner.axes[i].observe(min(max(step, lo-x), hi-x))
	d.x[i] = min(max(x+step, lo), hi)
}

// backtrack goes halfway back to the last feasible point, or looks for a first one.
func (d *Approximation) backtrack(k int64) {
	d.tuner.blocked++
	if d.feasible == nil {
		r := &d.Pool.Caller().Rand
		r.SeedStream(d.seed, searchStreams+uint64(k))
		d.Uniform(r, d.x)
		return
	}
	for i, x := range d.x {
		d.move(i, d.feasible[i]/2-x/2)
	}
	if k > d.steps/2 {
		d.backtracks++
	}
}

// warnIfUnsettled warns of the signs that the iterates did not settle on a solution.
func (d *Approximation) warnIfUnsettled() {
	if slices.Max(d.steepest) == 0 {
		d.Warn(montecarlo.WarnNoVariation, "every estimate of the gradient was 0, so the search never moved")
	}
	if d.backtracks > 0 {
		d.Warn(montecarlo.WarnNotFinite, "%d of the last %d steps met NaN or an infinity; the search cannot follow the edge of such a region, and may have stopped short",
			d.backtracks, d.steps-d.steps/2)
	}
	if d.steps < 2*tailParts {
		d.Warn(montecarlo.WarnNotConverged, "there were only %d steps; raise MaxEvals", d.steps)
		return
	}
	for i, x := range d.x {
		if problem := d.tail.problem(&d.Space, i, d.tuner.extent(i, x)); problem != "" {
			d.Warn(montecarlo.WarnNotConverged, "after the first quarter of the search, x[%d] %s", d.Free[i], problem)
			return
		}
	}
}

// Residual estimates the mean of g at x with the rest of the budget, and warns
// unless that is in keeping with zero.
func (d *Approximation) Residual(x []float64, g func(dst, x []float64, r *rng.Rand)) ([]montecarlo.Estimate, error) {
	means, err := d.assess(len(x), x, d.Remaining(), g)
	if err != nil {
		return nil, err
	}
	for i, j := range d.Free {
		lo, hi := means[j].Interval(1 - 1e-4/float64(d.Dim))
		slack := 0.0
		if u, margin := d.x[i], 1e-9*d.tuner.extent(i, d.x[i]); d.Lower[i]+margin < u && u < d.Upper[i]-margin {
			slack = 1e-9 * d.steepest[i] // without noise, even rounding would be significant
		}
		if lo > slack || hi < -slack {
			d.Warn(montecarlo.WarnNotConverged, "component %d has a mean of %v at the result; see that it rises with x[%d], and that the box holds a root", j, means[j], j)
			break
		}
	}
	return means, nil
}

// term returns s.At(k), and an error if that is unusable.
func term(name string, s Sequence, k int64) (float64, error) {
	v := s.At(k)
	if v >= 0 && v <= math.MaxFloat64 {
		return v, nil
	}
	return 0, field.NonNegative(fmt.Sprintf("%s.At(%d)", name, k), v)
}
