package sample

import (
	"slices"

	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
	"gonum.org/v1/gonum/floats"
)

// Choose fills dst with distinct indices from [0, n), in random order, with
// every such list equally likely: choice without replacement. It needs no
// memory beyond dst, however large n is.
func Choose(r *rng.Rand, dst []int, n int) error {
	k := len(dst)
	switch {
	case n < k:
		return pkg.Invalid("cannot choose %d of %d items without replacement", k, n)
	case k <= 64:
		chooseFew(r, dst, n)
	case n/16 < k:
		chooseDense(r, dst, n)
	default:
		chooseSparse(r, dst, n)
	}
	r.Shuffle(k, func(i, j int) { dst[i], dst[j] = dst[j], dst[i] })
	return nil
}

// chooseFew is Floyd's algorithm (Bentley and Floyd 1987).
func chooseFew(r *rng.Rand, dst []int, n int) {
	for i := range dst {
		last := n - len(dst) + i
		if dst[i] = r.IntN(last + 1); slices.Contains(dst[:i], dst[i]) {
			dst[i] = last
		}
	}
}

// chooseDense takes each index in turn with the probability that it is among
// those still wanted (Fan, Muller and Rezucha 1962).
func chooseDense(r *rng.Rand, dst []int, n int) {
	for i := 0; len(dst) > 0; i++ {
		if r.IntN(n-i) < len(dst) {
			dst[0], dst = i, dst[1:]
		}
	}
}

// chooseSparse draws with replacement, and draws again for the few repeats.
// It treats all indices alike, so all subsets are equally likely.
func chooseSparse(r *rng.Rand, dst []int, n int) {
	for distinct := 0; distinct < len(dst); distinct = len(slices.Compact(dst)) {
		for i := distinct; i < len(dst); i++ {
			dst[i] = r.IntN(n)
		}
		slices.Sort(dst)
	}
}

// ChooseWithReplacement fills dst with independent uniform indices from [0, n).
// For weighted ones, see [Categorical].
func ChooseWithReplacement(r *rng.Rand, dst []int, n int) error {
	if n < min(len(dst), 1) {
		return pkg.Invalid("cannot choose %d of %d items", len(dst), n)
	}
	for i := range dst {
		dst[i] = r.IntN(n)
	}
	return nil
}

// ChooseWeighted fills dst with distinct indices of weights, as if they were
// picked one after another, each in proportion to its weight among those left.
// The weights must be finite and at least 0, and at least len(dst) of them
// above 0. To choose more than 256 it allocates a list as long as dst.
//
// It runs a race in which each item's time is exponential, with its weight as
// the rate (Efraimidis and Spirakis 2006).
func ChooseWeighted(r *rng.Rand, dst []int, weights []float64) error {
	if err := each("weights", weights, nonNegative); err != nil {
		return err
	}
	if n := floats.Count(func(w float64) bool { return w > 0 }, weights); n < len(dst) {
		return pkg.Invalid("cannot choose %d without replacement when %d weights are above 0", len(dst), n)
	}
	if len(dst) == 0 {
		return nil
	}
	leaders := make(race, 0, 256)
	if len(dst) > cap(leaders) {
		leaders = make(race, 0, len(dst))
	}
	for i, w := range weights {
		if w == 0 {
			continue
		}
		entry := runner{special.LogRatio(r.ExpFloat64(), w), i}
		if len(leaders) < len(dst) {
			if leaders = append(leaders, entry); len(leaders) == len(dst) {
				leaders.heapify()
			}
		} else if entry.logTime < leaders[0].logTime {
			leaders[0] = entry
			leaders.sink(0)
		}
	}
	for last := len(dst) - 1; last >= 0; last-- {
		dst[last], leaders[0] = leaders[0].index, leaders[last]
		leaders[:last].sink(0)
	}
	return nil
}

type runner struct {
	logTime float64
	index   int
}

// A race is a heap with its slowest runner first. Package container/heap would
// make it escape from the stack.
type race []runner

func (h race) heapify() {
	for i := len(h)/2 - 1; i >= 0; i-- {
		h.sink(i)
	}
}

func (h race) sink(i int) {
	for child := 2*i + 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].logTime > h[child].logTime {
			child++
		}
		if h[i].logTime >= h[child].logTime {
			return
		}
		h[i], h[child] = h[child], h[i]
	}
}
