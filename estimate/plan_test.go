package estimate_test

import (
	"context"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/rng"
)

func heavy(r *rng.Rand) float64 { return 1 / (1 - r.Float64()) }

// runShards uses a copy of the plan that has only its bytes to go by.
func runShards(ctx context.Context, plan *estimate.Plan) (parts [][]byte) {
	var remote estimate.Plan
	if err := remote.UnmarshalBinary(must(plan.MarshalBinary())); err != nil {
		panic(err)
	}
	for shard := range remote.Shards() {
		parts = append(parts, must(remote.RunShard(ctx, heavy, shard)))
	}
	return parts
}

func TestPlanGivesTheLocalBits(t *testing.T) {
	budgets := []int64{2, 63, 10007}
	if !testing.Short() {
		budgets = append(budgets, 4097*4096+5) // two blocks in a shard
	}
	for _, evals := range budgets {
		opt := estimate.Options{MaxEvals: evals, Seed: 5, Workers: 2}
		plan := must(estimate.NewPlan(opt))
		parts := runShards(t.Context(), plan)
		slices.Reverse(parts)
		assert.Equal(t, must(estimate.Mean(t.Context(), heavy, opt)), must(plan.Merge(parts)))
	}
	assert.Equal(t, 4096, must(estimate.NewPlan(estimate.Options{MaxEvals: 1e12})).Shards())
}

func TestCheckShard(t *testing.T) {
	plan := must(estimate.NewPlan(estimate.Options{MaxEvals: 4}))
	part := runShards(t.Context(), plan)[2]
	assert.Equal(t, 2, must(plan.CheckShard(part)))
	assert.ErrorIs(t, errOf(plan.CheckShard(part[1:])), montecarlo.ErrInvalid)
	assert.ErrorIs(t, errOf(must(estimate.NewPlan(estimate.Options{MaxEvals: 5})).CheckShard(part)), montecarlo.ErrInvalid)
}

func TestPlanRefuses(t *testing.T) {
	plan := must(estimate.NewPlan(estimate.Options{MaxEvals: 4}))
	parts := runShards(t.Context(), plan)
	foreign := runShards(t.Context(), must(estimate.NewPlan(estimate.Options{MaxEvals: 4, Seed: 1})))
	var empty estimate.Plan
	for _, err := range []error{
		errOf(plan.Merge(parts[1:])),
		errOf(plan.Merge(append(parts[:4:4], parts[0]))),
		errOf(plan.Merge(append(parts[:3:3], foreign[3]))),
		errOf(plan.RunShard(t.Context(), heavy, 4)),
		errOf(plan.RunShard(t.Context(), nil, 0)),
		errOf(empty.Merge(nil)),
		errOf(empty.RunShard(t.Context(), heavy, 0)),
		empty.UnmarshalBinary(parts[0]),
		errOf(estimate.NewPlan(estimate.Options{RelTol: 0.1})),
		errOf(estimate.NewPlan(estimate.Options{Checkpoint: montecarlo.Checkpoint{Path: "file"}})),
	} {
		assert.ErrorIs(t, err, montecarlo.ErrInvalid)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.ErrorIs(t, errOf(plan.RunShard(ctx, heavy, 0)), context.Canceled)
}

func TestVersion1Values(t *testing.T) {
	plan := must(estimate.NewPlan(estimate.Options{MaxEvals: 300, Seed: 7}))
	var m estimate.Moments
	m.AddSlice(xs)
	for name, data := range map[string][]byte{
		"Plan": must(plan.MarshalBinary()), "Shard": runShards(t.Context(), plan)[3], "Moments": must(m.MarshalBinary()),
	} {
		assert.Equal(t, must(os.ReadFile(storedPath(name))), data, name)
	}
}

func FuzzStoredValues(f *testing.F) {
	plan := must(estimate.NewPlan(estimate.Options{MaxEvals: 300, Seed: 7}))
	parts := runShards(f.Context(), plan)
	for _, name := range []string{"Plan", "Shard", "Moments"} {
		f.Add(unseal(must(os.ReadFile(storedPath(name)))))
	}
	f.Fuzz(func(t *testing.T, payload []byte) {
		var p estimate.Plan
		var m estimate.Moments
		data := seal(payload)
		parts[3] = data
		for _, err := range []error{p.UnmarshalBinary(data), m.UnmarshalBinary(data), errOf(plan.Merge(parts))} {
			if err != nil {
				require.ErrorIs(t, err, montecarlo.ErrInvalid)
			}
		}
		assert.LessOrEqual(t, p.Shards(), 4096)
		m.Add(m.Estimate().Value)
	})
}
