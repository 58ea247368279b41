package diagnostics

import (
	"math"
	"math/bits"
	"sort"

	"gonum.org/v1/gonum/mathext"

	"github.com/montecarlo/montecarlo/internal/numeric"
)

// normalScores returns rows with each draw replaced by the normal quantile of its
// rank (equation 14). Ties share their mean rank.
func (d *Draws) normalScores() [][]float64 {
	return d.scores(0, func(x float64) float64 { return x })
}

// foldedScores is normalScores of the distances from the median.
func (d *Draws) foldedScores() [][]float64 {
	sorted := d.Sorted()
	median := numeric.Quantile(sorted, 0.5)
	if math.IsNaN(median - median) {
		return nil
	}
	return d.scores(sort.SearchFloat64s(sorted, median), func(x float64) float64 { return math.Abs(x - median) })
}

// scores ranks the draws by a key that rises both ways from the given place in their
// order, which takes a merge and no second sort. The middle draw of an odd chain,
// which split drops, has no rank.
func (d *Draws) scores(from int, key func(float64) float64) [][]float64 {
	values, places, rows := d.Sorted(), d.sorted.places, d.rows()
	n := len(rows[0])
	total, ranked := float64(len(rows)*(n-n%2)), 0
	for lo, hi, groups := from, from, 0; hi-lo < len(values); groups++ {
		if groups%pollEvery == 0 && d.halted() {
			return nil
		}
		least := math.Inf(1)
		if lo > 0 {
			least = key(values[lo-1])
		}
		if hi < len(values) {
			least = min(least, key(values[hi]))
		}
		oldLo, oldHi := lo, hi
		for lo > 0 && key(values[lo-1]) == least {
			lo--
		}
		for hi < len(values) && key(values[hi]) == least {
			hi++
		}
		below, above := places[lo:oldLo], places[oldHi:hi]
		tied := countRanked(below, n) + countRanked(above, n)
		if tied == 0 {
			continue
		}
		rank := float64(ranked) + float64(tied+1)/2
		z := mathext.NormalQuantile((rank - 0.375) / (total + 0.25))
		for _, place := range below {
			d.series[place] = z
		}
		for _, place := range above {
			d.series[place] = z
		}
		ranked += tied
	}
	return rows
}

func countRanked(places []int, chainLength int) int {
	count := len(places)
	if chainLength%2 == 1 {
		for _, place := range places {
			if place%chainLength == chainLength/2 {
				count--
			}
		}
	}
	return count
}

// pollEvery is about a millisecond's work, in draws.
const pollEvery = 1 << 15

// An ordering is values in increasing order, and the places that they came from.
type ordering struct {
	values  []float64
	places  []int
	buckets []uint8 // scratch
}

func (o *ordering) set(chains [][]float64, halted func() bool) {
	n := 0
	for _, c := range chains {
		n += len(c)
	}
	o.values, o.places, o.buckets = resized(o.values, n)[:0], resized(o.places, n), resized(o.buckets, n)
	for _, c := range chains {
		o.values = append(o.values, c...)
	}
	for i := range o.places {
		o.places[i] = i
	}
	o.sort(false, halted)
}

// sort is the American flag sort (McIlroy, Bostic and McIlroy 1993): it deals the
// values into buckets in place, and sorts each of those.
func (o ordering) sort(byBits bool, halted func() bool) {
	const fewest = 32
	n := len(o.values)
	if n <= fewest {
		o.insertionSort()
		return
	}
	if n >= pollEvery && halted() || !o.chooseBuckets(byBits) {
		return
	}
	var next, end [256]int
	for _, b := range o.buckets {
		end[b]++
	}
	for b := 1; b < len(end); b++ {
		next[b] = end[b-1]
		end[b] += end[b-1]
	}
	for b := range end {
		if n >= pollEvery && halted() {
			return
		}
		for i := next[b]; i < end[b]; i++ {
			value, place, to := o.values[i], o.places[i], o.buckets[i]
			for int(to) != b {
				j := next[to]
				next[to]++
				value, o.values[j] = o.values[j], value
				place, o.places[j] = o.places[j], place
				to = o.buckets[j]
			}
			o.values[i], o.places[i] = value, place
		}
	}
	from := 0
	for _, to := range end {
		if to-from > 1 {
			ordering{o.values[from:to], o.places[from:to], o.buckets[from:to]}.sort(to-from > n/2, halted)
		}
		from = to
	}
}

// chooseBuckets cuts the range of the values into equal parts, and returns false if
// they are all the same. Cutting the range of their bits instead suits values that
// span many orders of magnitude.
func (o ordering) chooseBuckets(byBits bool) bool {
	lo, hi := extent([][]float64{o.values})
	if lo == hi {
		return false
	}
	if scale := 255.5 / (hi - lo); !byBits && scale > 0 && !math.IsInf(scale, 1) {
		for i, x := range o.values {
			o.buckets[i] = uint8((x - lo) * scale)
		}
		return true
	}
	base := orderedBits(lo)
	shift := max(bits.Len64(orderedBits(hi)-base)-8, 0)
	for i, x := range o.values {
		o.buckets[i] = uint8((orderedBits(x) - base) >> shift)
	}
	return true
}

func orderedBits(x float64) uint64 {
	b := math.Float64bits(x + 0) // adding 0 makes the two zeros one
	return b ^ (uint64(int64(b)>>63) | 1<<63)
}

func (o ordering) insertionSort() {
	for i, value := range o.values {
		place := o.places[i]
		for ; i > 0 && o.values[i-1] > value; i-- {
			o.values[i], o.places[i] = o.values[i-1], o.places[i-1]
		}
		o.values[i], o.places[i] = value, place
	}
}
