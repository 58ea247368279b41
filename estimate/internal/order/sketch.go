package order

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
)

const (
	// Small is the most values, or distinct values, that a sketch holds exactly.
	Small = 256
	// slack is how far a sketch may move a value, in standard deviations of its rank.
	slack = 0.5
)

// usual are the lower tails of the quantiles that a sketch gives exactly, with
// their upper twins.
var usual = [...]float64{0, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.15865525393145707, 0.16, 0.25, 0.5}

// Sketch returns a few hundred of the values of a whole sample, between which
// interpolation gives every quantile to within half its standard error, or
// among the extremes to within one rank.
func (s Sample) Sketch() Sample {
	if s.Ranks != nil || s.N <= Small {
		return s
	}
	sketch := Sample{N: s.N, Ranks: s.steps()}
	if sketch.Ranks == nil {
		var fixed []int64
		for _, p := range usual {
			rank := int64(p * float64(s.N-1))
			fixed = append(fixed, rank, rank+1, s.N-2-rank, s.N-1-rank)
		}
		slices.Sort(fixed)
		sketch.Ranks = []int64{0}
		for _, rank := range slices.Compact(fixed)[1:] {
			sketch.Ranks = s.refine(sketch.Ranks, rank)
		}
	}
	for _, rank := range sketch.Ranks {
		sketch.Values = append(sketch.Values, s.Values[rank])
	}
	return sketch
}

// steps returns the first and last rank of each distinct value, if they are few.
func (s Sample) steps() (ranks []int64) {
	for first, count := int64(0), 0; first < s.N; count++ {
		if count == Small {
			return nil
		}
		end := s.N - s.Above(s.Values[first])
		ranks, first = append(ranks, first, end-1), end
	}
	return slices.Compact(ranks)
}

// refine appends last to ranks, after as many others as the values between need.
func (s Sample) refine(ranks []int64, last int64) []int64 {
	first := ranks[len(ranks)-1]
	if s.isStraight(first, last) {
		return append(ranks, last)
	}
	return s.refine(s.refine(ranks, (first+last)/2), last)
}

func (s Sample) isStraight(first, last int64) bool {
	lo, hi := s.Values[first], s.Values[last]
	if lo == hi {
		return true
	}
	for rank := first + 1; rank < last; {
		// The line and the values both rise, so the ranks that are skipped are off
		// by no more than the allowance and the step together.
		allowed := max(int64(slack*math.Sqrt(float64(rank)*float64(s.N-1-rank)/float64(s.N))), 1)
		step := allowed / 4
		v := Between(lo, hi, float64(rank-first)/float64(last-first))
		if !check.Finite(v) || v < s.At(rank-allowed+step) || v > s.At(rank+allowed-step) {
			return false
		}
		rank += step + 1
	}
	return true
}

// IsValid reports whether s is a whole sample or a sketch, of at most limit values.
func (s Sample) IsValid(limit int64) bool {
	if s.N > limit || !slices.IsSorted(s.Values) || slices.ContainsFunc(s.Values, math.IsNaN) {
		return false
	}
	if s.Ranks == nil {
		return s.N == int64(len(s.Values))
	}
	return len(s.Ranks) == len(s.Values) && len(s.Ranks) > 0 && slices.IsSorted(s.Ranks) && s.Ranks[0] == 0 && s.Ranks[len(s.Ranks)-1] == s.N-1
}
