// Package noisy minimizes the mean of a random function, by stochastic
// approximation or by sample-average approximation.
package noisy

import (
	"fmt"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/rng"
)

// A seed's streams are shared out so that no two purposes meet. Gradients and
// scenarios count up from 0.
const (
	assessStreams = 1 << 62
	searchStreams = 1 << 63
)

// A Simulator counts the calls of a noisy function on every worker, reports
// progress, and estimates the function's mean at a solution.
type Simulator struct {
	search.Budget // its counts are those of the last call of Collect
	seed          uint64
	width         int // of the user's points
	scratches     []scratch
}

// A scratch belongs to one worker.
type scratch struct {
	search.Counts
	replay rng.Rand // its bulk also keeps the workers' counts in different cache lines
	// The user's function is given lent and writes to values.
	lent, values     []float64
	direction, probe []float64
}

// NewSimulator returns a simulator for points of so many coordinates.
func NewSimulator(pool *run.Pool, width int, seed uint64, rules search.Rules) *Simulator {
	return &Simulator{Budget: search.NewBudget(pool, rules), seed: seed, width: width, scratches: make([]scratch, pool.Size())}
}

// scratch makes its buffers on first use, since a worker may never run.
func (s *Simulator) scratch(w *run.Worker) *scratch {
	d := &s.scratches[w.ID]
	if d.lent == nil {
		rows := search.NewPoints(4, s.width)
		d.lent, d.values, d.direction, d.probe = rows[0], rows[1], rows[2], rows[3]
	}
	return d
}

// dropped reports whether the call that has just returned must be dropped, and
// if so counts it.
func (d *scratch) dropped(w *run.Worker) bool {
	if w.Halted() {
		d.Dropped++
		return true
	}
	return false
}

// count counts a call that gave the values, and reports whether they are finite.
func (d *scratch) count(values ...float64) bool {
	d.Evals++
	for _, y := range values {
		if !check.Finite(y) {
			d.SetAside(y)
			return false
		}
	}
	return true
}

// Collect brings the budget's counts up to date. The workers must be idle.
func (s *Simulator) Collect() {
	s.Counts = search.Counts{}
	for i := range s.scratches {
		s.Add(s.scratches[i].Counts)
	}
}

// report may be called only while the workers are idle.
func (s *Simulator) report() {
	if s.Reporter().Due() {
		s.Collect()
		s.Report()
	}
}

// Mean estimates the mean of f at x, from n calls with fresh random numbers.
func (s *Simulator) Mean(x []float64, n int64, f func(x []float64, r *rng.Rand) float64) (montecarlo.Estimate, error) {
	means, err := s.assess(1, x, n, func(dst, x []float64, r *rng.Rand) { dst[0] = f(x, r) })
	return means[0], err
}

const (
	maxBlock = 4096 // calls
	fewCalls = 30   // too few for an error to be trusted
)

// An assessment summarises the components of some calls.
type assessment struct {
	calls   int64
	moments []moments.Moments
	tail    moments.Tail // of a function that has one component
}

// assess estimates the mean of each of the m components of f at x, from n calls
// with random numbers that the search has not seen.
func (s *Simulator) assess(m int, x []float64, n int64, f func(dst, x []float64, r *rng.Rand)) ([]montecarlo.Estimate, error) {
	s.Collect()
	size := int64(run.BlockSize(n, maxBlock))
	total := &assessment{moments: make([]moments.Moments, m)}
	blocks := run.Blocks[assessment]{
		Seed: s.seed,
		Do: func(w *run.Worker, k int64, part *assessment) error {
			part.calls, part.moments = min(size, n-(k-assessStreams)*size), append(part.moments[:0], make([]moments.Moments, m)...)
			part.fill(w, s.scratch(w), x, f)
			return nil
		},
		Merge: func(_ int64, part *assessment) error {
			if total.merge(part); s.Reporter().Due() {
				p := s.Progress()
				p.Done += total.calls
				s.Reporter().Report(p)
			}
			return nil
		},
	}
	means := slices.Repeat([]montecarlo.Estimate{check.NoEstimate()}, m)
	if err := blocks.Run(s.Pool, assessStreams, assessStreams+(n-1)/size+1); err != nil {
		return means, err
	}
	finite := total.moments[0].Count()
	if finite == 0 {
		return means, fmt.Errorf("%w: all %d calls at the solution, %v, gave NaN or an infinity", montecarlo.ErrNotFinite, n, x)
	}
	for i := range means {
		means[i] = montecarlo.Estimate{Value: total.moments[i].Mean(), StdErr: total.moments[i].StdErr(), DoF: float64(finite - 1)}
	}
	s.warnOfEstimate(total, finite)
	return means, nil
}

func (a *assessment) fill(w *run.Worker, d *scratch, x []float64, f func(dst, x []float64, r *rng.Rand)) {
	values := d.values[:len(a.moments)]
	for range a.calls {
		copy(d.lent, x)
		clear(values)
		if f(values, d.lent, &w.Rand); d.dropped(w) {
			return
		}
		if !d.count(values...) {
			continue
		}
		for j, y := range values {
			a.moments[j].Add(y)
		}
		if len(values) == 1 {
			a.tail.Add(values[0])
		}
	}
}

func (a *assessment) merge(part *assessment) {
	a.calls += part.calls
	for i := range a.moments {
		a.moments[i].Merge(&part.moments[i])
	}
	a.tail.Drain(&part.tail)
}

func (s *Simulator) warnOfEstimate(a *assessment, finite int64) {
	if finite < a.calls {
		s.Warn(montecarlo.WarnNotFinite, "%d of %d calls at the solution gave NaN or an infinity, and are left out of its estimate", a.calls-finite, a.calls)
	}
	if finite < fewCalls {
		s.Warn(montecarlo.WarnFewSamples, "the estimate at the solution rests on %d calls; raise MaxEvals", finite)
	} else if !slices.ContainsFunc(a.moments, func(m moments.Moments) bool { return m.Min() < m.Max() }) {
		s.Warn(montecarlo.WarnNoVariation, "all %d calls at the solution gave the same value; a rare event would have been missed", finite)
	}
	s.Warnings = append(s.Warnings, a.tail.Warnings()...)
}
