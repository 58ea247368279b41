package estimate

import "github.com/montecarlo/montecarlo/internal/run"

// A schedule cuts a job's trials into blocks.
type schedule struct {
	total int64
	size  int64 // of a full block
	// lead is the number of trials that prepare for the rest. They have blocks
	// of their own, so the rest draw the same numbers with or without them.
	lead int64
	// ramp is the number of times that blocks double on the way to full size.
	ramp int
	// doubles makes each round as long as all before it.
	doubles bool
}

const (
	// blockSize makes seeding and merging a few percent of the cheapest trials.
	blockSize     = 1 << 12
	blocksPerSize = 64
	leastRound    = 16
)

// evenSchedule suits a fixed budget.
func evenSchedule(total int64, most int) schedule {
	return schedule{total: total, size: int64(run.BlockSize(total, most))}
}

// rampSchedule suits a tolerance, which a few costly trials may meet.
func rampSchedule(total int64) schedule { return schedule{total: total, size: blockSize, ramp: 10} }

// doublingSchedule suits a tolerance on Sobol points, which are most even at
// powers of two. It is first checked after 64 blocks of the given size.
func doublingSchedule(total, size int64) schedule {
	return schedule{total: total, size: size, doubles: true}
}

func (s schedule) leadBlocks() int64 { return (s.lead + s.size - 1) / s.size }

// start returns the number of trials before block k.
func (s schedule) start(k int64) int64 {
	if k < s.leadBlocks() {
		return k * s.size
	}
	k -= s.leadBlocks()
	doublings := min(k/blocksPerSize, int64(s.ramp))
	first := s.size >> s.ramp
	size := first << doublings
	return min(s.lead+(size-first)*blocksPerSize+(k-doublings*blocksPerSize)*size, s.total)
}

func (s schedule) blocks() int64 {
	k := s.leadBlocks()
	for end := k + int64(s.ramp)*blocksPerSize; k < end && s.start(k) < s.total; {
		k++
	}
	return k + (s.total-s.start(k)+s.size-1)/s.size
}

// roundEnd returns the first number of blocks, k or more, after which a
// tolerance is checked. Each round adds an eighth to a half to the trials,
// unless they double.
func (s schedule) roundEnd(k int64) int64 {
	end := int64(blocksPerSize)
	for end < k {
		if s.doubles {
			end *= 2
		} else {
			end += max(leastRound, (end-9*blocksPerSize)/8)
		}
	}
	return end
}
