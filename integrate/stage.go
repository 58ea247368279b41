package integrate

import (
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/run"
)

// A stage is some sets of a rule's points, on streams of their own. It is cut
// into blocks, none of which spans two sets, and those are grouped into shards,
// each of which is part of one set or a number of whole sets.
type stage struct {
	seed       uint64
	size, sets int64

	blockSize, perSet int64
	within, across    run.Shards
}

const maxBlock = 8192

func newStage(seed uint64, size, sets int64) stage {
	s := stage{seed: seed, size: size, sets: sets}
	s.blockSize = int64(run.BlockSize(size*sets, maxBlock)+1) &^ 1 // pairs stay together
	s.perSet = (size-1)/s.blockSize + 1
	s.within = run.NewShards(s.perSet, int(max(run.MaxShards/sets, 1)))
	s.across = run.NewShards(sets, run.MaxShards)
	return s
}

func (s *stage) blocks() int64 { return s.sets * s.perSet }

// block returns where block k starts and how many points it has.
func (s *stage) block(k int64) (at rule.Position, n int) {
	at = rule.Position{Seed: s.seed, Set: k / s.perSet, First: k % s.perSet * s.blockSize}
	return at, int(min(s.blockSize, s.size-at.First))
}

func (s *stage) shards() int { return s.across.Len() * s.within.Len() }

// shard returns the range of blocks in shard i.
func (s *stage) shard(i int) (first, end int64) {
	firstSet, endSet := s.across.Blocks(i / s.within.Len())
	first, end = s.within.Blocks(i % s.within.Len())
	return firstSet*s.perSet + first, (endSet-1)*s.perSet + end
}

// closesShard reports whether block k is the last of its shard.
func (s *stage) closesShard(k int64) bool {
	return s.within.Closes(k%s.perSet) && s.across.Closes(k/s.perSet)
}

func (s *stage) code(c *checkpoint.Codec) {
	c.Uint64(&s.seed)
	c.Int64(&s.size)
	c.Int64(&s.sets)
	if c.Check(s.size > 0 && s.sets > 0 && s.size <= rule.MaxSize/s.sets, "a stage has an impossible size") {
		*s = newStage(s.seed, s.size, s.sets)
	}
}
