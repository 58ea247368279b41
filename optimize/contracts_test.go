package optimize_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/jobtest"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/optimize"
)

type namedMethod struct {
	name   string
	method optimize.Method
}

// everyMethod holds each method, and each variant that has code of its own.
var everyMethod = []namedMethod{
	{"Auto", nil},
	{"RandomSearch", optimize.RandomSearch{}},
	{"QuasiRandomSearch", optimize.RandomSearch{Quasi: true}},
	{"TsallisAnneal", optimize.TsallisAnneal{}},
	{"SimplexAnneal", optimize.SimplexAnneal{}},
	{"Genetic", optimize.Genetic{}},
	{"DifferentialEvolution", optimize.DifferentialEvolution{}},
	{"ClassicEvolution", optimize.DifferentialEvolution{Classic: true, Weight: 0.7, Crossover: 0.9}},
	{"ParticleSwarm", optimize.ParticleSwarm{}},
	{"BeeColony", optimize.BeeColony{}},
	{"CrossEntropy", optimize.CrossEntropy{}},
	{"CMAES", optimize.CMAES{}},
	{"Anneal", optimize.Anneal{}},
	{"AnnealGaussian", optimize.Anneal{Proposal: mcmc.Gaussian{Sigma: 0.1}, Schedule: optimize.AdaptiveCooling{Rate: 0.05}, FinalTemp: 1e-300}},
	{"AnnealReheated", &optimize.Anneal{Reheats: 1, Restarts: 1}},
	{"AnnealTextbook", optimize.Anneal{Width: func(t float64) float64 { return min(math.Sqrt(t), 0.5) }, Schedule: optimize.GeometricCooling{}}},
}

// evaluated tells the test of an evaluation, and returns what to add to its value.
func evaluated(s jobtest.Setup) float64 {
	if s.Eval(); s.Interrupted() {
		return -1e6
	}
	return 0
}

// keepsPromises checks a job that takes no checkpoint.
func keepsPromises(t *testing.T, job jobtest.Job) {
	jobtest.Contracts(t, job)
	jobtest.Interrupts(t, job, false)
}

func minimizeJob(method optimize.Method, polish bool) jobtest.Job {
	return func(ctx context.Context, s jobtest.Setup) (jobtest.Outcome, error) {
		f := func(x []float64) float64 {
			return evaluated(s) + testfunc.Rosenbrock(x) + 3*math.Abs(math.Sin(5*x[0]))
		}
		r, err := optimize.Minimize(ctx, f, montecarlo.Cube(3, -2, 3), optimize.Options{
			Method: method, MaxEvals: 3000 * int64(s.Scale), Polish: polish, Trace: true,
			Seed: s.Seed, Workers: s.Workers, Progress: s.Progress, Checkpoint: s.Checkpoint,
		})
		return jobtest.Outcome{Bits: resultBits(r), Evals: r.Evals, Stop: r.Stop}, err
	}
}

func TestMinimizeContracts(t *testing.T) {
	for _, m := range everyMethod {
		t.Run(m.name, func(t *testing.T) { keepsPromises(t, minimizeJob(m.method, false)) })
	}
}

func TestMinimizeResumes(t *testing.T) {
	for _, m := range everyMethod {
		t.Run(m.name, func(t *testing.T) { jobtest.Resumes(t, minimizeJob(m.method, false)) })
	}
}

func TestMinimizeSavesNoInterruptedValue(t *testing.T) {
	for _, method := range []optimize.Method{nil, optimize.Anneal{}, optimize.Genetic{}} {
		jobtest.Interrupts(t, minimizeJob(method, true), true)
	}
}

func TestMinimizeSharesNoPath(t *testing.T) { jobtest.SharesNoPath(t, minimizeJob(nil, false)) }

func TestResultsEncode(t *testing.T) {
	box := montecarlo.Cube(1, -1, 1)
	r := mustMinimize(t, func(x []float64) float64 { return math.Sqrt(x[0]) }, box, optimize.Options{Start: []float64{-1}, MaxEvals: 3000, Trace: true})
	require.Equal(t, plusInf, r.Trace[0].Best)
	assert.Equal(t, r, jobtest.Encodes(t, r))
	assert.Equal(t, r.Trace[0], jobtest.Encodes(t, r.Trace[0]))
	r, _ = optimize.Minimize(t.Context(), nil, box, optimize.Options{})
	assert.True(t, math.IsNaN(jobtest.Encodes(t, r).F))

	bits, err := optimize.Evolve(t.Context(), unsetBits, optimize.Bits{Len: 5}, optimize.EvolveOptions{MaxEvals: 100, Trace: true})
	require.NoError(t, err)
	assert.Equal(t, bits, jobtest.Encodes(t, bits))

	p := testfunc.NoisyBowl(2, 1)
	noisy, err := optimize.MinimizeNoisy(t.Context(), p.F, p.Box, optimize.NoisyOptions{MaxEvals: 100})
	require.NoError(t, err)
	assert.Equal(t, noisy, jobtest.Encodes(t, noisy))
	root, err := optimize.FindRoot(t.Context(), bowlGradient, p.Box, optimize.RootOptions{MaxEvals: 100})
	require.NoError(t, err)
	assert.Equal(t, root, jobtest.Encodes(t, root))
	average, _ := optimize.SampleAverage(t.Context(), nil, p.Box, optimize.SampleAverageOptions{})
	assert.True(t, math.IsNaN(jobtest.Encodes(t, average).Gap.Value))

	assert.NotPanics(t, func() {
		_ = optimize.Result{}.String() + optimize.DiscreteResult[*rung]{}.String() + optimize.NoisyResult{}.String() +
			optimize.RootResult{}.String() + optimize.SampleAverageResult{}.String()
	})
}

func TestPolishContracts(t *testing.T) {
	jobtest.Contracts(t, minimizeJob(optimize.RandomSearch{}, true))
	jobtest.Resumes(t, minimizeJob(optimize.RandomSearch{}, true))
}

func TestAutoSurvivesKills(t *testing.T) { jobtest.SurvivesKills(t, minimizeJob(nil, false)) }
func TestAnnealSurvivesKills(t *testing.T) {
	jobtest.SurvivesKills(t, minimizeJob(optimize.Anneal{}, true))
}

// resultBits hashes the trace, since printing it would allocate for each point.
func resultBits(r optimize.Result) string {
	hash := uint64(len(r.Trace))
	for _, p := range r.Trace {
		for _, v := range [...]float64{float64(p.Evals), p.Current, p.Best, p.Temperature} {
			hash = hash*1099511628211 ^ math.Float64bits(v)
		}
	}
	return fmt.Sprintf("%x %x %d %x", r.X, r.F, r.Infeasible, hash)
}
