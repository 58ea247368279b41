package integrate

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/internal/run"
)

func TestShardsTileTheBlocks(t *testing.T) {
	for _, c := range [][2]int64{{2, 1}, {1001, 7}, {1e7, 7}, {5e7, 1}, {20000, 3000}, {10, 9001}} {
		s, next := newStage(0, c[0], c[1]), int64(0)
		require.LessOrEqual(t, s.shards(), run.MaxShards)
		for i := range s.shards() {
			first, end := s.shard(i)
			require.Equal(t, next, first)
			for next = first; next < end; next++ {
				require.Equal(t, next == end-1, s.closesShard(next))
			}
		}
		assert.Equal(t, s.blocks(), next)
	}
}

func TestHoldoutWarnsAndIsStored(t *testing.T) {
	ctx, f := t.Context(), Func(func(x []float64) float64 { return x[0] })
	plan, err := NewPlan(ctx, f, montecarlo.Cube(1, 0, 1), Options{Method: Vegas{}, MaxEvals: 1000})
	require.NoError(t, err)
	plan.state.rule.Holdout = []rule.HeldOut{{Values: []float64{1}, Share: 0.1, Weight: 1e6}}
	data, err := planFormat.Seal(nil, plan.code)
	require.NoError(t, err)
	require.NoError(t, plan.UnmarshalBinary(data))
	parts := make([][]byte, plan.Shards())
	for i := range parts {
		parts[i], err = plan.RunShard(ctx, f, i)
		require.NoError(t, err)
	}
	res, err := plan.Merge(parts)
	require.NoError(t, err)
	assert.True(t, res.Warnings.Has(WarnNeglected), "%v", res)
}
