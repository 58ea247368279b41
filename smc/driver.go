package smc

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/internal/transport"
	"github.com/montecarlo/montecarlo/rng"
)

// forTraining is the most of the budget that training may use. A better fit is
// worth more than more points through a poor one.
const forTraining = 0.6

// A job is one run: training, and then importance sampling through the map.
type job struct {
	opt     Options
	dim     int
	name    string // of logLike, for errors
	logLike func(x []float64) float64
	prior   montecarlo.Distribution // nil if there are chains
	start   *startingDraws          // nil if there is a prior

	// What a checkpoint holds.
	chart     chart
	evals     int64
	trainer   *transport.Trainer // nil once there is a sampler
	started   bool               // the trainer has the chains' draws
	values    []float64          // of the first points of the batch under way
	gradients []float64          // at those points, if the trainer wants them
	training  training
	sampler   *sampler

	unmerged int64 // calls whose values were dropped
	batch    batch
	pool     *run.Pool
	workers  []worker
	file     *checkpoint.File
	reporter *run.Reporter
}

// A worker is the memory of one goroutine.
type worker struct {
	reference
	scratch transport.Scratch
}

// training is what is kept of it once it is over.
type training struct {
	evals        int64
	temperatures []float64 // the powers of the likelihood
	logEvidence  float64   // the population's own estimate
	ess          float64   // of the population
	missedCopy   bool      // see missesCopy
}

// Streams of the seed. Blocks of the sampler count from 0.
const (
	trainerStream = math.MaxUint64 - 1 - iota
	scrambleStream
	resampleStream
)

// run does the job. Its argument sets the chart, and adds the settings that are
// not options.
func (j *job) run(ctx context.Context, format checkpoint.Format, prepare func(checkpoint.Settings) error) (*Result, error) {
	err := j.opt.validate(j.dim)
	if err != nil {
		return nil, err
	}
	if j.pool, err = run.NewPool(ctx, j.opt.Workers); err != nil {
		return nil, pkg.Wrap(err)
	}
	defer j.pool.Close()
	if j.file, err = format.Open(j.opt.Checkpoint); err != nil {
		return nil, pkg.Wrap(err)
	}
	defer j.file.Close()
	j.opt.resolve(j.dim, j.file)
	settings := j.opt.settings(j.dim)
	if err := prepare(settings); err != nil {
		return nil, err
	}
	j.trainer = j.newTrainer()
	if err := j.file.Load(settings, j.code); err != nil {
		return nil, pkg.Wrap(err)
	}
	j.workers, j.reporter = make([]worker, j.pool.Size()), run.NewReporter(j.opt.Progress)
	if j.sampler == nil || !j.sampler.finished(j.opt.AbsTol) {
		if err = j.file.Writable(); err != nil {
			return nil, pkg.Wrap(err)
		}
		if err = j.train(); err == nil {
			err = j.sample()
		}
		if saveErr := j.file.Save(); saveErr != nil {
			err = errors.Join(err, pkg.Wrap(saveErr))
		}
	}
	j.reporter.Finish(j.progress())
	return j.result(err), err
}

func (j *job) newReference() reference { return reference{j.prior, j.chart, make([]float64, j.dim)} }

func (j *job) worker(w *run.Worker) *worker {
	own := &j.workers[w.ID]
	if own.x == nil {
		own.reference = j.newReference()
	}
	return own
}

func (j *job) newTrainer() *transport.Trainer {
	reference, periodic := j.newReference(), make([]bool, j.dim)
	for _, i := range j.opt.Periodic {
		periodic[i] = true
	}
	return transport.NewTrainer(transport.Config{
		Dim: j.dim, Space: transport.Custom, Reference: &reference, Bounded: j.chart.bounded(), Periodic: periodic,
		Budget: int64(forTraining*float64(j.opt.MaxEvals)) - j.startingEvals(), Particles: j.opt.Particles,
		Gradients: j.opt.Gradient != nil, Tolerance: j.opt.AbsTol, Seed: rng.NewStream(j.opt.Seed, trainerStream).Uint64(),
	})
}

func (j *job) startingEvals() int64 {
	if j.start == nil {
		return 0
	}
	return int64(len(j.start.x) / j.dim)
}

func (j *job) code(c *checkpoint.Codec) {
	j.chart.code(c)
	c.Int64(&j.evals)
	c.Int64(&j.training.evals)
	checkpoint.Slice(c, &j.training.temperatures, c.Float)
	c.Float(&j.training.logEvidence)
	c.Float(&j.training.ess)
	if j.start == nil && c.Layout() >= 2 {
		c.Bool(&j.training.missedCopy)
	}
	trained := j.sampler != nil
	if c.Bool(&trained); trained {
		if c.Loading() {
			j.trainer, j.sampler = nil, &sampler{draws: reservoir{dim: j.dim, size: j.opt.Draws}}
		}
		j.sampler.code(c)
		return
	}
	if c.Loading() {
		j.trainer = j.newTrainer()
	}
	c.Bool(&j.started)
	checkpoint.Slice(c, &j.values, c.Float)
	checkpoint.Slice(c, &j.gradients, c.Float)
	j.trainer.Code(c)
}

// train tells the trainer all that it asks, and then sets up the sampler.
func (j *job) train() error {
	if j.trainer == nil {
		return nil
	}
	if j.start != nil && !j.started {
		if err := j.evaluate(j.start.x, false); err != nil {
			return err
		}
		if err := j.start.verify(j.values); err != nil {
			return err
		}
		j.trainer.StartAtTarget(j.start.x, j.values, j.start.repeats)
		j.values, j.started = j.values[:0], true
	}
	for y := j.trainer.Ask(); y != nil; y = j.trainer.Ask() {
		gradients := j.trainer.Gradients()
		if err := j.evaluate(y, gradients != nil); err != nil {
			return err
		}
		copy(gradients, j.gradients)
		j.trainer.Tell(j.values)
		j.values, j.gradients = j.values[:0], j.gradients[:0]
		if t := &j.training; j.trainer.Level() > 0 && !slices.Contains(t.temperatures, j.trainer.Level()) {
			t.temperatures = append(t.temperatures, j.trainer.Level())
		}
	}
	status := j.trainer.Status()
	if j.start == nil && status.Reached {
		var err error
		if j.training.missedCopy, err = j.missesCopy(); err != nil {
			return err
		}
	}
	j.training.evals, j.training.logEvidence, j.training.ess = j.evals, status.LogIntegral, status.ESS
	j.sampler = newSampler(j.trainer, j.opt.MaxEvals-j.evals, &j.opt)
	j.trainer = nil
	return nil
}

// merged counts a block's calls, and reports and saves if it is time to.
func (j *job) merged(calls int) error {
	j.evals += int64(calls)
	if j.reporter.Due() {
		j.reporter.Report(j.progress())
	}
	return pkg.Wrap(j.file.SaveIfDue())
}

func (j *job) progress() montecarlo.Progress {
	p := montecarlo.Progress{Done: j.evals + j.unmerged, Total: j.opt.MaxEvals, Value: math.NaN(), StdErr: math.NaN()}
	if j.sampler != nil {
		e := j.sampler.estimate()
		p.Value, p.StdErr = e.Value, e.StdErr
	}
	return p
}
