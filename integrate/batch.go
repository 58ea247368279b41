package integrate

import (
	"fmt"
	"math"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
)

// scratch is one worker's memory. Every method and every form of integrand goes
// through it, a batch at a time.
type scratch struct {
	eval       evaluator
	x, weights []float64
	values     []float64 // a row of the job's width for each point
	pairs      []float64
	placed     []float64 // a copy of x, which the integrand may write to
	own        []float64 // the integrand's values, where they are not the whole row
	part       subset
	points     rule.Scratch
}

// batchSize returns an even number of points that fit the first-level cache.
func batchSize(dim, width int) int { return min(max(2048/max(dim, width), 8), 512) &^ 1 }

func (j *job) scratchOf(w *run.Worker) *scratch {
	if j.scratch[w.ID] == nil {
		eval := j.f.start()
		if j.f.logarithm {
			eval = j.exponentiated(eval)
		}
		j.scratch[w.ID] = &scratch{eval: eval}
	}
	return j.scratch[w.ID]
}

// A batch is the outcome of evaluating some points.
type batch struct {
	values  []float64 // weighted, for the points done before any halt
	evals   int
	dropped bool // see dropFaded
}

// evaluate makes and evaluates n points of a rule. See [rule.Rule.Points] for u.
func (j *job) evaluate(w *run.Worker, r *rule.Rule, at rule.Position, n int, u []float64) (batch, error) {
	s := j.scratchOf(w)
	s.x, s.weights, s.values = resized(s.x, n*j.dim), resized(s.weights, n), resized(s.values, n*j.width)
	if r.Layout == rule.Drawn {
		return j.evaluateDraws(w, s, r)
	}
	if err := r.Points(&s.points, &w.Rand, at, s.x, s.weights, u); err != nil {
		return batch{}, err
	}
	got := j.evaluatePoints(w, s, r.Weighted())
	got.dropped = r.Finish(&s.points, got.values, j.width) || got.dropped
	return got, nil
}

// evaluateAt evaluates points of the unit cube.
func (j *job) evaluateAt(w *run.Worker, u []float64) batch {
	s, n := j.scratchOf(w), len(u)/j.dim
	s.x, s.weights, s.values = append(s.x[:0], u...), resized(s.weights, n), resized(s.values, n*j.width)
	for i := range s.weights {
		s.weights[i] = 1
	}
	return j.evaluatePoints(w, s, false)
}

// evaluatePoints evaluates the points of the unit cube that s holds.
func (j *job) evaluatePoints(w *run.Worker, s *scratch, weighted bool) batch {
	j.domain.Place(s.x, s.weights)
	if j.domain.Fades() {
		s.placed = append(s.placed[:0], s.x...)
	}
	done, calls := s.eval(w, s.values, s.x)
	dropped := j.dropFaded(s.values[:done*j.width], s.placed)
	if weighted || j.domain.Weighted() {
		weigh(s.values, s.weights[:done], j.width)
	}
	return batch{s.values[:done*j.width], calls, dropped}
}

// dropFaded sets to 0 the values that are not finite at points where the integrand
// has faded, as when eˣ/(1 + eˣ) is Inf/Inf, and reports whether there were any.
func (j *job) dropFaded(values, x []float64) (dropped bool) {
	if !j.domain.Fades() || check.AllFinite(values) {
		return false
	}
	for i, v := range values {
		if !check.Finite(v) && j.domain.Faded(x[i/j.width*j.dim:][:j.dim]) {
			values[i], dropped = 0, true
		}
	}
	return dropped
}

// weigh multiplies each row of values by its weight. A zero stays a zero even
// where the weight has overflowed, far out in the tails.
func weigh(values, weights []float64, width int) {
	if width == 1 {
		values = values[:len(weights)]
		for i, w := range weights {
			if v := values[i] * w; !math.IsNaN(v) || values[i] != 0 {
				values[i] = v
			}
		}
		return
	}
	for i, w := range weights {
		row := values[i*width:][:width]
		for c, v := range row {
			if v != 0 {
				row[c] = v * w
			}
		}
	}
}

// checkFinite returns an error that names the first point of the worker's batch
// whose value is not finite, if there is one.
func (j *job) checkFinite(w *run.Worker, values []float64) error {
	at := check.FirstNotFinite(values)
	if at < 0 {
		return nil
	}
	s, i := j.scratchOf(w), at/j.width
	return j.notFinite(values[at], at%j.width, s.weights[i], s.x[i*j.dim:][:j.dim])
}

func (j *job) notFinite(value float64, c int, weight float64, x []float64) error {
	what := "the integrand"
	if own := j.f.Outs - len(j.f.Known); c >= own {
		what = fmt.Sprintf("control %d", c-own)
	} else if j.f.Vector {
		what = fmt.Sprintf("component %d of the integrand", c)
	}
	if weight != 1 && !math.IsNaN(value) {
		what = fmt.Sprintf("%s, times a weight of %.3g,", what, weight)
	}
	return pkg.NotFinite("%s is %v at %v", what, value, j.f.argument(x))
}
