package estimate

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/rng"
)

const defaultResamples = 10_000

// A bootstrap is any of the forms. Its job's leading trials are a jackknife of
// each sample in turn, and the rest are resamples.
type bootstrap[T any] struct {
	name        string
	opt         BootstrapOptions
	samples     []sample[T]
	stat        func(samples [][]T) (value, stdErr float64)
	studentized bool
	simulate    func(r *rng.Rand, dst []T)

	value, stdErr float64 // stat of the data
}

type sample[T any] struct {
	name     string
	data     []T
	scheme   scheme
	grouping grouping
	grouped  []T // data, in the order that grouping cuts
}

func (b *bootstrap[T]) run(ctx context.Context) (*BootstrapResult, error) {
	j, err := b.job()
	if err != nil {
		return nil, err
	}
	defer j.close()
	if err := b.resolve(j); err != nil {
		return nil, err
	}
	b.value, err = j.observe(ctx, func() (value float64) {
		copies := make([][]T, len(b.samples))
		for i, s := range b.samples {
			copies[i] = lend(s.data)
		}
		value, b.stdErr = b.stat(copies)
		return value
	})
	switch {
	case err != nil:
		return &BootstrapResult{Estimate: check.NoEstimate(), Bias: math.NaN(), Evals: j.spent, Stop: run.Reason(err)}, err
	case !check.Finite(b.value):
		return nil, pkg.NotFinite("the statistic of the data is %v", b.value)
	case b.studentized && !check.Finite(b.stdErr):
		return nil, pkg.NotFinite("the standard error of the data's statistic is %v", b.stdErr)
	case b.stdErr < 0:
		return nil, pkg.Invalid("the standard error of the data's statistic is %v, want 0 or more", b.stdErr)
	}
	b.prepare(j)
	out, err := j.run(ctx)
	r, sortErr := b.result(ctx, out)
	err = out.interrupted(err, sortErr)
	r.Stop = out.stop
	if err == nil && 2*r.NotFinite > b.opt.Resamples {
		r.Stop = montecarlo.StopError
		err = pkg.NotFinite("the statistic is NaN or infinite on %d of %d resamples", r.NotFinite, b.opt.Resamples)
	}
	return r, err
}

// job checks the data and opens the job, which the caller must close.
func (b *bootstrap[T]) job() (*job, error) {
	o, resamples := b.opt, budget{2, defaultResamples, maxKept / 2}
	if o.Resamples != 0 && !resamples.allows(int64(o.Resamples)) {
		return nil, pkg.Invalid("Resamples is %d, want 0, or 2 to %d", o.Resamples, resamples.most)
	}
	elements, bytes := 0, int64(0)
	for _, s := range b.samples {
		if err := checkData(s.name, s.data, 2); err != nil {
			return nil, err
		}
		elements, bytes = elements+len(s.data), bytes+bytesOf(s.data)
	}
	return newDataJob(b.name, Options{MaxEvals: int64(o.Resamples), Seed: o.Seed, Workers: o.Workers,
		Progress: o.Progress, Checkpoint: o.Checkpoint}, resamples, elements, bytes), nil
}

// resolve checks the options, and fills in those left unset from the job's file
// or with their defaults.
func (b *bootstrap[T]) resolve(j *job) (err error) {
	b.opt.Resamples = int(j.opt.MaxEvals)
	for i := range b.samples {
		s := &b.samples[i]
		if s.scheme, err = newScheme(adoptLength(j.file, s.setting(), b.opt.Method), s.data); err != nil {
			return err
		}
	}
	if _, saved := j.file.Saved(); b.opt.Interval == "" {
		b.opt.Interval = IntervalKind(strings.Trim(saved["Interval"], `"`))
	}
	method := b.samples[0].scheme
	if b.simulate != nil && method.resolved != (Auto{}) {
		return pkg.Invalid("Method is %T, but a parametric bootstrap does not resample", method.resolved)
	}
	if b.opt.Interval, err = b.opt.Interval.resolve(b.studentized, method.perturb != nil); err != nil {
		return err
	}
	for i := range b.samples {
		b.samples[i].group(b.opt, i)
	}
	return nil
}

// group sets up the sample's jackknife, if one is needed. With g random groups
// the acceleration has an error of 0.4/g, far below that of the resampling.
func (s *sample[T]) group(opt BootstrapOptions, index int) {
	n := len(s.data)
	switch {
	case s.scheme.run != nil:
		s.grouping, s.grouped = grouping{n, min(int(s.scheme.units(n)), 1000)}, s.data
	case opt.Interval == BCa:
		s.grouping = grouping{n, min(n, max(100, int(2.5*math.Sqrt(float64(opt.Resamples)))))}
		s.grouped = mixed(s.data, s.grouping, opt.Seed, index)
	}
}

// setting is the name under which a checkpoint records the sample's method.
func (s *sample[T]) setting() string { return "Method(" + s.name + ")" }

// prepare gives the job its trials.
func (b *bootstrap[T]) prepare(j *job) {
	j.keep = b.width()
	j.record("Interval", b.opt.Interval)
	for _, s := range b.samples {
		j.schedule.lead += int64(s.grouping.groups)
		j.record(s.setting(), s.scheme.resolved)
		recordData(j, s.name, s.data)
	}
	j.schedule.total += j.schedule.lead
	j.newBlock = b.newBlock

	var seen int
	var spread moments.Moments
	j.current = func(t *tally) montecarlo.Estimate {
		for ; seen < len(t.kept); seen += j.keep {
			spread.Add(t.kept[seen])
		}
		return montecarlo.Estimate{Value: b.value, StdErr: spread.StdDev()}
	}
}

// width returns the number of values kept for each resample: the statistic,
// and then perhaps its standard error.
func (b *bootstrap[T]) width() int { return 1 + int(one(b.studentized)) }

func (b *bootstrap[T]) newBlock() blockFunc {
	buffers, lent := make([][]T, len(b.samples)), make([][]T, len(b.samples))
	draws := make([]func(*rng.Rand, []T), len(b.samples))
	groups := int64(0)
	for i, s := range b.samples {
		buffers[i], draws[i] = make([]T, len(s.data)), b.newResampler(s)
		groups += int64(s.grouping.groups)
	}
	return eachTrial(func(w *run.Worker, trial int64, part *tally) error {
		if trial < groups {
			b.leaveOut(lent, buffers, int(trial))
			value, _ := b.stat(lent)
			part.lead = append(part.lead, value)
			return nil
		}
		for i, draw := range draws {
			draw(&w.Rand, buffers[i])
		}
		value, stdErr := b.stat(buffers)
		if part.kept = append(part.kept, value); b.studentized {
			part.kept = append(part.kept, stdErr)
		}
		return nil
	})
}

func (b *bootstrap[T]) newResampler(s sample[T]) func(*rng.Rand, []T) {
	if b.simulate == nil {
		return newResampler(s.scheme, s.data)
	}
	return func(r *rng.Rand, dst []T) {
		copy(dst, s.data)
		b.simulate(r, dst)
	}
}

// leaveOut sets dst to the samples less one group, counted across them all.
func (b *bootstrap[T]) leaveOut(dst, buffers [][]T, group int) {
	for i, s := range b.samples {
		if 0 <= group && group < s.grouping.groups {
			dst[i] = leaveOut(buffers[i], s.grouped, s.grouping, group)
		} else {
			dst[i] = buffers[i][:copy(buffers[i], s.data)]
		}
		group -= s.grouping.groups
	}
}

func (b *bootstrap[T]) result(ctx context.Context, out outcome) (*BootstrapResult, error) {
	r := &BootstrapResult{Evals: out.calls, ends: intervalState{Kind: b.opt.Interval, Scale: b.stdErr}}
	r.Value = b.value
	seen := b.inspect()
	err := r.setReplicates(ctx, out.kept, b.width(), seen)
	r.Warnings = append(r.Warnings, seen.warnings...)
	var shares []float64
	units, without := math.Inf(1), out.lead
	for _, s := range b.samples {
		units = min(units, s.scheme.units(len(s.data)))
		g := s.grouping.groups
		if g == 0 || len(without) < g || slices.ContainsFunc(without[:g], isNotFinite) {
			shares, without = nil, nil
			continue
		}
		own, _ := s.grouping.influence(b.value, without[:g])
		r.Warnings = append(r.Warnings, influenceDoubts(own, s.scheme.run != nil)...)
		shares, without = append(shares, own...), without[g:]
	}
	if b.samples[0].scheme.run != nil {
		r.ends.Runs = units
	}
	if b.simulate == nil {
		r.DoF = units - 1
		if units < fewUnits {
			warn(&r.Warnings, montecarlo.WarnFewSamples,
				"a resample has only %.0f independent pieces, so intervals tend to be too narrow", units)
		}
	}
	r.setCorrections(shares, seen.rounding)
	return r, err
}

// An inspection is what the data say about the statistic.
type inspection struct {
	rounding float64 // their [blur]
	// atom reports that the statistic is a value that many of the data share, as a quantile
	// of counts is.
	atom bool
	// warnings has one for each sample that is resampled as if it were independent, and is not.
	warnings montecarlo.Warnings
}

func (b *bootstrap[T]) inspect() (seen inspection) {
	for _, s := range b.samples {
		fields := fieldsOf(s.data)
		seen.rounding = max(seen.rounding, blur(fields))
		seen.atom = seen.atom || slices.ContainsFunc(fields, func(f field) bool { return f.hasAtom(b.value) })
		if s.scheme.run == nil && b.simulate == nil {
			seen.warnings = append(seen.warnings, orderDoubts(s.name, fields, "the error is too small; use Method Block or Stationary, or SeriesMean")...)
		}
	}
	return seen
}
