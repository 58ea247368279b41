package sample

import (
	"cmp"
	"math"
	"math/bits"

	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// Hypergeometric is the distribution of the number of good items among those
// drawn, without replacement, from a mixture of good and bad.
//
// It uses the ratio of uniforms (Stadlober 1990, "The ratio of uniforms
// approach for generating discrete random variates").
type Hypergeometric struct {
	good  int64 `setting:"Good"`
	bad   int64 `setting:"Bad"`
	draws int64 `setting:"Draws"`

	lo, hi   int64 // the least and greatest counts
	mean     splitMean
	expected [4]float64 // in the cells of the 2 × 2 table
	variance float64
	width    float64 // of the box of the ratio of uniforms
	top      float64 // logWeight at the mode
}

// NewHypergeometric returns the distribution of the good items among draws
// taken from good + bad. None of the three may be negative, and draws may not
// exceed good + bad, which must fit in an int64.
func NewHypergeometric(good, bad, draws int64) (Hypergeometric, error) {
	if err := within("good", good, 0, math.MaxInt64); err != nil {
		return Hypergeometric{}, err
	}
	total := good + bad
	if err := cmp.Or(within("bad", bad, 0, math.MaxInt64-good), within("draws", draws, 0, total)); err != nil {
		return Hypergeometric{}, err
	}
	h := Hypergeometric{good: good, bad: bad, draws: draws, lo: max(0, draws-bad), hi: min(good, draws), width: 1}
	if h.lo == h.hi {
		return h, nil
	}
	whole, rest := mulDiv(uint64(good), uint64(draws), uint64(total))
	h.mean = splitMean{whole, float64(rest) / float64(total)}
	g, b := float64(good)/float64(total), float64(bad)/float64(total)
	taken, left := float64(draws), float64(total-draws)
	h.expected = [4]float64{g * taken, g * left, b * taken, b * left}
	h.variance = g * b * taken * left / float64(total-1)
	h.width = 2*math.Sqrt(2/math.E*(h.variance+0.5)) + 3 - 2*math.Sqrt(3/math.E)
	mode, _ := mulDiv(uint64(good)+1, uint64(draws)+1, uint64(total)+2)
	h.top = h.logWeight(mode)
	return h, nil
}

// mulDiv divides a·b by c, which must be at least b.
func mulDiv(a, b, c uint64) (quotient int64, remainder uint64) {
	hi, lo := bits.Mul64(a, b)
	q, remainder := bits.Div64(hi, lo, c)
	return int64(q), remainder
}

// logWeight returns the part of LogProb that depends on k.
func (h *Hypergeometric) logWeight(k int64) float64 {
	cells := [4]int64{k, h.good - k, h.draws - k, h.bad - (h.draws - k)}
	diff, sum := h.mean.distance(k), 0.0
	for i, sign := range [4]float64{1, -1, -1, 1} {
		cell := float64(cells[i])
		sum += special.LogPoissonPeak(cell) - special.Deviance(cell, h.expected[i], sign*diff)
	}
	return sum
}

// Sample returns one draw.
func (h Hypergeometric) Sample(r *rng.Rand) int64 {
	switch {
	case h.width == 0:
		return noCount
	case h.lo == h.hi:
		return h.lo
	}
	for {
		u := openUnit(r)
		k := h.mean.floor(0.5 + h.width*(openUnit(r)-0.5)/u)
		if h.lo <= k && k <= h.hi && 2*log(u) <= h.logWeight(k)-h.top {
			return k
		}
	}
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (h Hypergeometric) Fill(r *rng.Rand, dst []int64) { fill(r, dst, h.Sample) }

// LogProb returns the logarithm of the probability of k.
func (h Hypergeometric) LogProb(k int64) float64 {
	switch {
	case k < h.lo || k > h.hi || h.width == 0:
		return outside(0, h.width)
	case h.lo == h.hi:
		return 0
	}
	total := h.good + h.bad
	sum := h.logWeight(k) + special.LogPoissonPeak(float64(total))
	for _, margin := range [4]int64{h.good, h.bad, h.draws, total - h.draws} {
		sum -= special.LogPoissonPeak(float64(margin))
	}
	return sum
}

// CDF returns the probability of a draw of at most k.
func (h Hypergeometric) CDF(k int64) float64 { return h.tails(k).Lower }

// Survival returns the probability of a draw above k.
func (h Hypergeometric) Survival(k int64) float64 { return h.tails(k).Upper }

// Quantile returns the least k whose CDF is at least p.
func (h Hypergeometric) Quantile(p float64) int64 { return h.span().quantile(p, h.CDF) }

// InverseSurvival returns the least k whose Survival is at most q.
func (h Hypergeometric) InverseSurvival(q float64) int64 {
	return h.span().inverseSurvival(q, h.Survival)
}

// Mean returns the mean.
func (h Hypergeometric) Mean() float64 {
	switch {
	case h.width == 0:
		return math.NaN()
	case h.lo == h.hi:
		return float64(h.lo)
	}
	return h.mean.value()
}

// Variance returns the variance.
func (h Hypergeometric) Variance() float64 {
	if h.width == 0 {
		return math.NaN()
	}
	return h.variance
}

func (h Hypergeometric) span() countRange { return countRange{h.lo, h.hi, h.Mean(), h.Variance()} }

// tails adds up the tail that is away from the mean.
func (h Hypergeometric) tails(k int64) special.Tails {
	switch {
	case h.width == 0:
		return noTails()
	case k < h.lo || k >= h.hi:
		return certainTails(k >= h.hi)
	case h.mean.distance(k) < -0.5:
		p := h.tailFrom(k, -1)
		return special.Tails{Lower: p, Upper: 1 - p}
	}
	q := h.tailFrom(k+1, 1)
	return special.Tails{Lower: 1 - q, Upper: q}
}

// maxSummedVariance is where a tail has thousands of terms, and is smooth
// enough for an integral to give it to 1e-13.
const maxSummedVariance = 1e6

// tailFrom returns the probability of k and the counts beyond it in the given
// direction, ±1.
func (h Hypergeometric) tailFrom(k int64, direction float64) float64 {
	first := exp(h.LogProb(k))
	// With each step two cells of the table gain an item and two lose one.
	gain := [2]float64{float64(k), float64(h.bad - (h.draws - k))}
	lose := [2]float64{float64(h.good - k), float64(h.draws - k)}
	if direction < 0 {
		gain, lose = lose, gain
	}
	if first > 0 && h.variance > maxSummedVariance {
		return first * h.smoothTail(k, direction)
	}
	sum, term := first, first
	for i := 0.0; term > 0x1p-60*sum; i++ {
		term *= (lose[0] - i) / (gain[0] + i + 1) * ((lose[1] - i) / (gain[1] + i + 1))
		sum += term
	}
	return min(sum, 1)
}

// smoothTail returns tailFrom over its first term, by the Euler–Maclaurin formula.
func (h Hypergeometric) smoothTail(k int64, direction float64) float64 {
	diff, start := h.mean.distance(k), h.logWeight(k)
	signs := [4]float64{1, -1, -1, 1}
	var slope, curvature float64 // of minus the log probability
	for i, expected := range h.expected {
		cell := expected + signs[i]*diff
		slope += direction * signs[i] * (math.Log1p(signs[i]*diff/expected) + 0.5/cell)
		curvature += 1 / cell
	}
	area := special.TailArea(slope, curvature, func(u float64) float64 {
		drop := start
		for i, expected := range h.expected {
			excess := signs[i] * (diff + direction*u)
			drop -= special.LogPoissonPeak(expected+excess) - special.Deviance(expected+excess, expected, excess)
		}
		return drop
	})
	return area + 0.5 + slope/12 - slope*(slope*slope-3*curvature)/720
}
