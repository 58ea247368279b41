package integrate

import (
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/domain"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/scan"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/rng"
)

// scan gives the attempt's domain the changes of variables that the integrand calls
// for; see package scan.
func (t *trainer) scan() error {
	j := t.job
	j.domain, j.findings = j.domain.With(nil), scan.Findings{}
	opt, shapes, fixed := t.scanOptions()
	if t.sampled = opt.SampleSize(t.Dim); t.sampled == 0 {
		j.domain = j.domain.With(shapes)
		return nil
	}
	t.scanning = true
	defer func() { t.scanning = false }()
	x, values, err := t.sample()
	if err != nil {
		return err
	}
	opt.Seed = t.Seed()
	found, err := scan.Run(j.domain, x, values, opt)
	if err != nil {
		return err
	}
	if fixed {
		for k := range found.Changes {
			if found.Changes[k].Shape = (domain.Shape{}); shapes != nil {
				found.Changes[k].Shape = shapes[k].Shape
			}
		}
	}
	j.domain, j.findings = j.domain.With(found.Changes), found.Findings
	for i, v := range values {
		if point := x[i/t.Width*t.Dim:][:t.Dim]; !check.Finite(v) && !j.domain.Faded(point) {
			return j.notFinite(v, i%t.Width, 1, point)
		}
	}
	return nil
}

// scanOptions returns what the method wants of a scan. If the user has fixed where
// its points go, the axes must have the given shapes, and it only finds their ends.
func (t *trainer) scanOptions() (opt scan.Options, shapes []domain.Change, fixed bool) {
	j := t.job
	opt = scan.Options{Budget: t.Budget, Most: t.Left() - j.least, Width: t.Width, Steps: true, Evaluate: t.evaluateInBox}
	uniform := false // on a bounded box, the method's points are by definition
	switch m := j.opt.Method.(type) {
	case Auto:
		opt.Adapts, opt.Steps = true, false // it has its own ways with them
	case Plain:
		uniform, opt.Steps = true, false
	case Importance:
		uniform, fixed = true, true
	case Stratified:
		uniform, fixed = m.Divisions != nil, m.Divisions != nil
	case QMC:
		opt.Most = min(opt.Most, m.spare(t.Budget))
	case Vegas:
		opt.Adapts = true
		if fixed = m.Map != nil; fixed {
			shapes = m.Map.domain.Changes
		}
	}
	if j.mean != nil || uniform && j.domain.Bounded() {
		opt.Most = 0
	}
	opt.Features = !fixed
	return opt, shapes, fixed
}

// sample evaluates the scan's uniform points, which are the first estimate of a run.
func (t *trainer) sample() (x, values []float64, err error) {
	j, weights := t.job, slices.Repeat([]float64{1}, t.sampled)
	x = make([]float64, t.sampled*t.Dim)
	rng.New(t.Seed()).FillFloat64(x)
	j.domain.Place(x, weights)
	values, err = t.evaluateInBox(x)
	if len(j.backup.parts) == 0 {
		weighted := slices.Clone(values)
		weigh(weighted, weights[:len(values)/t.Width], t.Width)
		if check.AllFinite(weighted) && (err == nil || j.pool.Size() == 1) { // or they may be out of order
			t.record(&rule.Rule{}, weighted)
			t.rounds = nil
		}
	}
	return x, values, err
}

// evaluateInBox returns the integrand's own values at points of the box.
func (t *trainer) evaluateInBox(x []float64) ([]float64, error) {
	return t.run(0, int64(len(x)/t.Dim), func(w *run.Worker, at rule.Position, n int, taped bool) (batch, error) {
		if taped {
			return batch{}, nil
		}
		s := t.job.scratchOf(w)
		s.x, s.values = append(s.x[:0], x[int(at.First)*t.Dim:][:n*t.Dim]...), resized(s.values, n*t.Width)
		done, evals := s.eval(w, s.values, s.x)
		return batch{values: s.values[:done*t.Width], evals: evals}, nil
	})
}
