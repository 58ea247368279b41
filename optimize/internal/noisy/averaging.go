package noisy

import (
	"fmt"
	"math"

	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// An iterateTail holds the means of consecutive parts of the last three quarters
// of the iterates: enough to average them and to see whether they had settled.
type iterateTail struct {
	skip, size int64 // the steps before the first part, and in each
	count      int64
	parts      [][]float64
}

const tailParts = 16

func newIterateTail(dim int, steps int64) *iterateTail {
	size := max(steps/4*3/tailParts, 1)
	return &iterateTail{skip: max(steps-tailParts*size, steps/4), size: size, parts: search.NewPoints(tailParts, dim)}
}

func (t *iterateTail) add(k int64, x []float64) {
	if k > t.skip {
		blendToward(t.parts[t.count/t.size], x, 1/float64(t.count%t.size+1))
		t.count++
	}
}

// blendToward moves a running mean a share of the way to x, without overflow.
func blendToward(mean, x []float64, share float64) {
	for i, v := range x {
		mean[i] += share*v - share*mean[i]
	}
}

// mean overwrites dst with the mean of the iterates, if there are any yet.
func (t *iterateTail) mean(dst []float64) {
	if t.count > 0 {
		clear(dst)
	}
	for j, done := 0, int64(0); done < t.count; j++ {
		n := min(t.size, t.count-done)
		done += n
		blendToward(dst, t.parts[j], float64(n)/float64(done))
	}
}

// problem says how coordinate i failed to settle, or is empty.
func (t *iterateTail) problem(sp *search.Space, i int, extent float64) string {
	first, last := t.parts[0][i], t.parts[tailParts-1][i]
	lo, hi, travelled := first, first, 0.0
	for j, part := range t.parts[1:] {
		lo, hi = min(lo, part[i]), max(hi, part[i])
		travelled += math.Abs(part[i] - t.parts[j][i])
	}
	switch net := math.Abs(last - first); {
	case net > 0.8*travelled && net > min(1e-4*extent, max(1e-3*math.Abs(last), 1e-8*extent)):
		return fmt.Sprintf("was still moving, from %.4g to %.4g; raise MaxEvals, or Start from the result", sp.User(i, first), sp.User(i, last))
	case hi-lo > 2*widestReach*extent:
		return fmt.Sprintf("still wandered from %.4g to %.4g; raise MaxEvals", sp.User(i, lo), sp.User(i, hi))
	}
	return ""
}
