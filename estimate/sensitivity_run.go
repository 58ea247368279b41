package estimate

import (
	"context"
	"math"
	"sync"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate/internal/chaos"
	"github.com/montecarlo/montecarlo/estimate/internal/design"
	"github.com/montecarlo/montecarlo/estimate/internal/inputs"
	"github.com/montecarlo/montecarlo/estimate/internal/sobol"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/rng"
)

const (
	// indexReplicates is fewer than for a mean, because a trial costs many calls and
	// Sobol points gain from the size of each set.
	indexReplicates = 8
	// The pilot has one call in pilotShare, and from leastPilot to mostPilot.
	pilotShare, leastPilot, mostPilot = 5, 16, 4096
	// mostFitted bounds the inputs of a polynomial, and so its fit's memory at 130 MB.
	mostFitted = 256
	// pilotStream is far from the streams of any block.
	pilotStream = 1<<63 + 1<<61
)

// pickFreeze is the work of Sensitivity. As a learner it has one batch, whose
// values give the output's centre and scale, and the polynomial.
type pickFreeze struct {
	f       func([]float64) float64
	sampler montecarlo.Sampler
	cube    inputs.Map
	hasCube bool
	dim     int
	seed    uint64

	layout    design.Layout
	schedule  schedule
	pilotSize int
	newPilot  func() design.Reader

	values        []float64 // the pilot's
	centre, scale float64
}

func newPickFreeze(ctx context.Context, j *job, f func([]float64) float64, sampler montecarlo.Sampler) *pickFreeze {
	s := &pickFreeze{f: f, sampler: sampler, dim: sampler.Dim(), seed: j.opt.Seed}
	s.cube, s.hasCube = inputs.NewMap(sampler)
	budget, cost, most := j.opt.MaxEvals, int64(s.dim+2), int64(mostPilot)
	if !s.fits() {
		most = 4 * leastPilot
	}
	pilotSize := max(min(budget/pilotShare, most/2, budget-indexReplicates*cost), leastPilot)
	points := evenPoints{kind: SobolPoints, dim: 2 * s.dim, replicates: indexReplicates, firstCheck: 1 << 9, block: max(blockSize/int(cost), 1)}
	s.layout, s.schedule = points.layOut((budget-pilotSize)/cost, j.opt.hasTolerance())
	s.pilotSize = int(min(budget-s.schedule.total*cost, most)) // with what the trials cannot use
	s.newPilot = design.Sobol(design.Layout{Replicates: 1, Run: 1}, s.dim, rng.NewStream(s.seed, pilotStream).Uint64())

	j.pilot, j.cost = &pilot{learner: s}, cost
	j.shape = shape{dim: 1, sums: s.layout.Replicates * sobol.Width(s.dim)}
	j.workerBytes = 17 * 8 * int64(j.shape.sums)
	// A job that is resumed fits again, and one that is finished has no need to.
	fit := sync.OnceValue(func() *chaos.Expansion { return s.fit(func() bool { return ctx.Err() != nil }) })
	newReader := points.readers(s.layout, s.seed)
	j.newBlock = func() blockFunc { return s.newBlock(fit(), newReader()) }
	return s
}

func (s *pickFreeze) fits() bool { return s.hasCube && s.dim <= mostFitted }

func (s *pickFreeze) ask() int { return s.pilotSize - len(s.values) }

func (s *pickFreeze) plan(int64) schedule { return s.schedule }

func (s *pickFreeze) newEval() func(*run.Worker, int) (float64, error) {
	read, x, lent := s.newPilot(), make([]float64, s.dim), make([]float64, s.dim)
	return func(w *run.Worker, i int) (float64, error) {
		if !s.hasCube {
			w.Rand.SeedStream(s.seed, pilotStream+uint64(i))
		}
		s.draw(&w.Rand, x, read(int64(i)), lent)
		return s.call(x, lent)
	}
}

// draw sets x to the inputs at p, or to random ones if they have no quantiles.
func (s *pickFreeze) draw(r *rng.Rand, x, p, lent []float64) {
	if s.hasCube {
		copy(lent, p)
		s.cube.Quantile(x, lent)
	} else {
		s.sampler.Sample(r, x)
	}
}

func (s *pickFreeze) call(x, lent []float64) (float64, error) {
	copy(lent, x)
	v := s.f(lent)
	if !check.Finite(v) {
		return v, pkg.NotFinite("f(%v) = %v", x, v)
	}
	return v, nil
}

func (s *pickFreeze) tell(values []float64) {
	s.values = append(s.values[:0], values...)
	var m moments.Moments
	m.AddSlice(values)
	if s.centre, s.scale = m.Mean(), m.StdDev(); s.scale == 0 {
		s.scale = max(math.Abs(s.centre), 1)
	}
}

func (s *pickFreeze) code(c *checkpoint.Codec, _ int64) bool {
	checkpoint.Slice(c, &s.values, c.Float)
	c.Float(&s.centre)
	c.Float(&s.scale)
	c.Check(len(s.values) == 0 || len(s.values) == s.pilotSize && check.AllFinite(s.values) && s.scale > 0, "the pilot's values are impossible")
	return true
}

// standard takes an output to the units of the sums.
func (s *pickFreeze) standard(v float64) float64 { return (v/2 - s.centre/2) / s.scale * 2 }

func (s *pickFreeze) fit(halted func() bool) *chaos.Expansion {
	if !s.fits() {
		return new(chaos.Expansion)
	}
	read, lent := s.newPilot(), make([]float64, s.dim)
	points, x, y := make([]float64, 0, s.pilotSize*s.dim), make([]float64, s.pilotSize*s.dim), make([]float64, s.pilotSize)
	for i, v := range s.values {
		points, y[i] = append(points, read(int64(i))...), s.standard(v)
		s.draw(nil, x[i*s.dim:][:s.dim:s.dim], points[i*s.dim:], lent)
	}
	return chaos.Fit(points, y, chaos.Families(points, x, s.dim), halted)
}

func (s *pickFreeze) newBlock(polynomial *chaos.Expansion, read design.Reader) blockFunc {
	d, width := s.dim, sobol.Width(s.dim)
	a, b, lent, y := make([]float64, d), make([]float64, d), make([]float64, d), make([]float64, d+2)
	estimator := sobol.NewEstimator(polynomial, d)
	return func(w *run.Worker, first, end int64, part *tally) error {
		for trial := first; trial < end && !w.Halted(); trial++ {
			p := read(trial)
			s.draw(&w.Rand, a, p[:d], lent)
			s.draw(&w.Rand, b, p[d:], lent)
			for k := range y { // each input in turn from b and the rest from a; then a; then b
				x := a
				if k < d {
					a[k], b[k] = b[k], a[k]
				} else if k > d {
					x = b
				}
				v, err := s.call(x, lent)
				if part.evals++; w.Halted() {
					return nil
				} else if err != nil {
					return err
				}
				if y[k] = s.standard(v); k < d {
					a[k], b[k] = b[k], a[k]
				}
			}
			squared := [...]float64{y[d] * y[d]}
			if !part.joint.Add(squared[:]) {
				return pkg.NotFinite("f(%v) is over 1e154 times its usual size, so its variance overflows", a)
			}
			part.tails[0].Add(squared[0])
			estimator.Add(part.sums[s.layout.Replicate(trial)*width:][:width], p, y)
		}
		return nil
	}
}

func (s *pickFreeze) result(t *tally) *SensitivityResult {
	e := sobol.Summarize(t.sums, s.dim)
	e.Mean.Value, e.Mean.StdErr = s.centre+float64(s.scale*e.Mean.Value), s.scale*e.Mean.StdErr
	e.Variance.Value, e.Variance.StdErr = s.scale*e.Variance.Value*s.scale, s.scale*e.Variance.StdErr*s.scale
	return &SensitivityResult{First: e.First, Total: e.Total, Mean: e.Mean, Variance: e.Variance}
}

// fewTrials is the number of trials, of equal weight, below which a variance is too
// uncertain for the errors of its shares to hold.
const fewTrials = 20

// effectiveTrials returns Kish's effective number for the squares of the output.
func effectiveTrials(t *tally) float64 {
	squares := t.moments(0)
	return float64(squares.Count()) / (1 + square(squares.StdDev()/squares.Mean()))
}

// indexDoubts judges the squares of the output, since indices are ratios of their means.
func indexDoubts(t *tally, r *SensitivityResult) (ws montecarlo.Warnings) {
	switch verdict, shape := t.tails[0].Judge(); {
	case t.joint.Count() == 0:
	case math.IsNaN(r.Total[0].Value):
		warn(&ws, montecarlo.WarnNoVariation, "the output did not vary in %d trials, so there is no variance to share out", t.joint.Count())
	case verdict == moments.NoMean:
		warn(&ws, montecarlo.WarnHeavyTails, "the output's extremes have a Pareto shape of %.1f, so its variance may not exist; "+
			"try its logarithm", shape/2)
	case effectiveTrials(t) < fewTrials:
		warn(&ws, montecarlo.WarnFewSamples, "about %.0f of the %d trials make up the output's variance", effectiveTrials(t), t.joint.Count())
	}
	return ws
}
