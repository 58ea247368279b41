package model

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/internal/jobtest"
	"github.com/montecarlo/montecarlo/mcmc"
)

// job counts only the runs for a density, as Evals does.
func job(ctx context.Context, setup jobtest.Setup) (jobtest.Outcome, error) {
	y := []float64{1, 2, 4}
	m, err := New(func(s *Scope) {
		mean := s.Scalar("mean", Real, ad.Normal(0, 1))
		sd := s.Scalar("sd", Positive, ad.LogNormal(0, 0.3))
		s.Report("ratio", mean.Div(sd))
		s.Observe(y, ad.Normal(mean, sd))
		if s.mode == wantDensity {
			if setup.Eval(); setup.Interrupted() {
				s.Add(ad.Const(1e6))
			}
		}
	})
	if err != nil {
		return jobtest.Outcome{}, err
	}
	r, err := m.Sample(ctx, mcmc.Options{
		Chains: 3, Warmup: 60, Draws: 60 * setup.Scale,
		Seed: setup.Seed, Workers: setup.Workers, Progress: setup.Progress, Checkpoint: setup.Checkpoint,
	})
	if r == nil {
		return jobtest.Outcome{}, err
	}
	var hash uint64
	for _, column := range slices.Concat(r.Param(0), r.Param(1), r.Param(2), r.LogProb()) {
		for _, v := range column {
			hash = (hash ^ math.Float64bits(v) ^ hash>>29) * 0x9e3779b97f4a7c15
		}
	}
	bits := fmt.Sprintf("%q, %d draws, %x", r.Names, r.Draws(), hash)
	return jobtest.Outcome{Bits: bits, Evals: r.Evals, Stop: r.Stop}, err
}

func TestContracts(t *testing.T) {
	if testing.Short() {
		t.Skip("under -race, which runs with -short, a sync.Pool drops its items and so allocates")
	}
	jobtest.Contracts(t, job)
}

func TestResumes(t *testing.T)       { jobtest.Resumes(t, job) }
func TestSurvivesKills(t *testing.T) { jobtest.SurvivesKills(t, job) }
func TestInterrupts(t *testing.T)    { jobtest.Interrupts(t, job, true) }
func TestSharesNoPath(t *testing.T)  { jobtest.SharesNoPath(t, job) }
