package estimate

import (
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate/internal/design"
	"github.com/montecarlo/montecarlo/estimate/internal/form"
	"github.com/montecarlo/montecarlo/estimate/internal/subset"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/internal/transport"
	"github.com/montecarlo/montecarlo/rng"
)

// A stage is a part of Rare's search. They come in this order.
type stage int

const (
	training   stage = iota // a map, by levels of the margin
	surveying               // for design points
	tuning                  // the mixture of the two
	simulating              // subsets, if the mixture is poor or the inputs have no quantiles
	finished
)

// An allowance is a stage's share of the calls that are left, and the most that are of
// any use to it: so many, and so many more for each input.
type allowance struct{ share, most, perInput float64 }

// With 30,000 calls, about half are left for the estimate, since the survey seldom needs its
// share. These were chosen on the random margins of bench/risk.
var allowances = [...]allowance{
	training:   {0.3, 40_000, 400},
	surveying:  {0.5, 20_000, 200},
	tuning:     {0.12, 4096, 0},
	simulating: {1, maxEvals, 0},
}

const (
	// leastEffective is the effective number of failures that a mixture must promise. With
	// fewer, its weights cannot be trusted, and subset simulation does about as well.
	leastEffective = 25
	// searchStream is far from the streams of any block.
	searchStream = 1<<63 + 1<<60
)

// An asker asks for states and is told their margins.
type asker interface {
	Ask() []float64
	Tell(margins []float64)
	Code(*checkpoint.Codec)
}

// search is the work of Rare. As a learner it builds a mixture, which the job's trials
// then sample from. Failing that, it runs subset simulation, and there are no trials.
type search struct {
	margin func([]float64) float64
	dim    int
	space  subset.Space
	opt    Options
	left   int64 // of the job's budget

	stage   stage
	askers  [finished]asker // of the stages begun, until the search is finished
	budgets [finished]int64
	states  []float64 // the batch

	findings
	layout    design.Layout
	newReader func() design.Reader
}

// findings are all that a finished search leaves.
type findings struct {
	mixture  *form.Mixture // nil if the estimate is from subset simulation
	subset   subset.Result
	regions  []Region
	rough    float64 // the estimate from tuning
	cutShort bool    // the survey was
}

func newSearch(j *job, margin func([]float64) float64, inputs montecarlo.Sampler) *search {
	s := &search{margin: margin, dim: inputs.Dim(), space: subset.NewSpace(inputs), opt: j.opt}
	s.start(j.opt.MaxEvals)
	j.pilot, j.newBlock = &pilot{learner: s}, s.newBlock
	j.shape = shape{dim: 1, sums: firstSet + 2*2*replicates} // there are under twice the fewest sets
	j.workerBytes = 8 * 8 * drawnTogether * int64(s.dim)
	return s
}

// start begins a search with the given budget.
func (s *search) start(budget int64) {
	s.close()
	s.left, s.findings = budget, findings{subset: subset.Result{Estimate: check.NoEstimate()}}
	if _, ok := s.space.(subset.Scores); ok && budget >= leastRare {
		s.enter(training)
	} else {
		s.enter(simulating)
	}
}

func (s *search) close() {
	if survey, ok := s.askers[surveying].(*form.Survey); ok {
		survey.Close()
	}
	s.askers, s.budgets = [finished]asker{}, [finished]int64{}
}

func (s *search) enter(next stage) {
	a := allowances[next]
	s.stage, s.budgets[next] = next, min(int64(min(a.share*float64(s.left), a.most+a.perInput*float64(s.dim))), s.left)
	s.askers[next] = s.newAsker(next)
}

func (s *search) newAsker(st stage) asker {
	budget, seed := s.budgets[st], rng.NewStream(s.opt.Seed, searchStream+uint64(st)).Uint64()
	switch st {
	case surveying:
		return form.NewSurvey(s.dim, budget, seed, s.trainingFailures())
	case training:
		return transport.NewTrainer(transport.Config{Dim: s.dim, Space: transport.Normal, Levels: true, Budget: budget, Seed: seed})
	case tuning:
		const cells = 256 // of the map's strata, which the smallest sets can fill
		trained := s.askers[training].(*transport.Trainer).Map(cells)
		return form.NewTuning(form.NewMixture(trained, s.askers[surveying].(*form.Survey).Points()), int(budget), seed)
	}
	return subset.New(subset.Config{Space: s.space, Budget: budget, Seed: seed, Enough: func(r subset.Result) bool {
		return s.opt.hasTolerance() && s.opt.within(r.Estimate) && (r.Bound > 0 || r.Ancestors >= fewAncestors) &&
			s.opt.MaxEvals-budget+r.Evals >= s.opt.MinEvals
	}})
}

// trainingFailures returns a fair sample of those that training found.
func (s *search) trainingFailures() (failures []float64) {
	const count = 32
	trainer := s.askers[training].(*transport.Trainer)
	if !trainer.Status().Reached {
		return nil
	}
	z, weights := trainer.Population()
	due := 0.5
	for i, weight := range weights {
		if due += count * weight; due >= 1 {
			failures, due = append(failures, z[i*s.dim:][:s.dim]...), due-math.Floor(due)
		}
	}
	return failures
}

func (s *search) ask() int {
	for s.stage != finished {
		if s.states = s.askers[s.stage].Ask(); s.states != nil {
			return len(s.states) / s.space.Width()
		}
		s.advance()
	}
	return 0
}

func (s *search) tell(margins []float64) {
	s.left -= int64(len(margins))
	s.askers[s.stage].Tell(margins)
	if simulation, ok := s.askers[s.stage].(*subset.Simulation); ok {
		s.subset = simulation.Result()
	}
}

// advance ends a stage that asks for no more.
func (s *search) advance() {
	switch a := s.askers[s.stage].(type) {
	case *form.Tuning:
		failures, weights, chance, efficiency := a.Tune()
		// A margin that gives a population no way down defeats subset simulation too.
		descended := s.askers[training].(*transport.Trainer).Status().Reached
		survey := s.askers[surveying].(*form.Survey)
		if s.cutShort = survey.CutShort(); efficiency == 0 || efficiency*float64(s.left) < leastEffective && descended {
			s.close()
			s.enter(simulating)
			return
		}
		s.mixture, s.rough = a.Mixture(), chance
		if points := survey.Points(); len(points) > 0 {
			s.regions = regionsAbout(points, s.space, failures, weights)
		} else {
			s.regions = clusterRegions(s.space, s.dim, failures, weights)
		}
	case *subset.Simulation:
		s.regions = clusterRegions(s.space, s.dim, a.Failures(), nil)
	default:
		s.enter(s.stage + 1)
		return
	}
	s.close()
	s.stage, s.states = finished, nil
}

func (s *search) plan(left int64) (trials schedule) {
	if s.mixture == nil {
		return evenSchedule(0, blockSize)
	}
	points := evenPoints{kind: SobolPoints, dim: s.dim + 1, replicates: replicates, firstCheck: 1 << 13, block: blockSize}
	s.layout, trials = points.layOut(left, s.opt.hasTolerance())
	s.newReader = points.readers(s.layout, s.opt.Seed)
	return trials
}

// A model gives the margins of states, on one goroutine.
type model struct {
	margin func([]float64) float64
	decode func(x, state []float64)
	x      []float64
}

func (s *search) newModel() model {
	return model{s.margin, s.space.NewDecoder(), make([]float64, s.dim)}
}

func (m model) at(state []float64) float64 {
	m.decode(m.x, state)
	return m.margin(m.x)
}

func (m model) blame(state []float64) error {
	m.decode(m.x, state) // the function may have written to it
	return pkg.NotFinite("margin(%v) is NaN", m.x)
}

// newEval allows for NaN at points that may be far beyond any that the margin is meant for.
// Training takes them for failures, so that the trials learn whether they matter.
func (s *search) newEval() func(*run.Worker, int) (float64, error) {
	m, width := s.newModel(), s.space.Width()
	return func(_ *run.Worker, i int) (float64, error) {
		state := s.states[i*width:][:width]
		switch v := m.at(state); {
		case !math.IsNaN(v) || s.stage == surveying:
			return v, nil
		case s.stage == simulating || s.left == s.opt.MaxEvals: // the first batch is ordinary draws
			return v, m.blame(state)
		}
		return math.Inf(-1), nil
	}
}
