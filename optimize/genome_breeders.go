package optimize

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/optimize/internal/field"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/rng"
)

// Bits is the [Breeder] of strings of bits, such as subsets.
type Bits struct {
	// Len is the number of bits.
	Len int
	// Rate is the chance that a mutation flips each bit. Zero means 1/Len,
	// or a half for a single bit.
	Rate float64
}

func (b Bits) genes() (int, error) {
	return b.Len, cmp.Or(field.Between("Bits.Len", b.Len, 1, maxGenes/2), field.Between("Bits.Rate", b.Rate, 0, 1))
}

// Random sets each bit with probability one half.
func (b Bits) Random(r *rng.Rand) []bool {
	bits := make([]bool, b.Len)
	for i := range bits {
		bits[i] = r.Uint64()&1 == 1
	}
	return bits
}

// Copy implements [Breeder].
func (Bits) Copy(dst, src []bool) []bool { return append(dst[:0], src...) }

// Cross takes each bit from either parent with equal chance (Syswerda 1989).
func (Bits) Cross(r *rng.Rand, dst, a, b []bool) []bool {
	dst = append(dst[:0], a...)
	parents := [2][]bool{a, b}
	var word uint64
	for i := range dst {
		if i%64 == 0 {
			word = r.Uint64()
		}
		dst[i], word = parents[word&1][i], word>>1
	}
	return dst
}

// Mutate flips each bit with probability Rate.
func (b Bits) Mutate(r *rng.Rand, dst []bool) []bool {
	// The gaps between flips are geometric, so one draw finds the next.
	hazard := -math.Log1p(-cmp.Or(b.Rate, 1/float64(max(len(dst), 2))))
	for at := -1.0; hazard > 0; {
		if at += 1 + math.Floor(r.ExpFloat64()/hazard); at >= float64(len(dst)) {
			break
		}
		dst[int(at)] = !dst[int(at)]
	}
	return dst
}

// Reals is the [Breeder] of the points of a box. It is a building block for
// genomes of several parts: for a plain function of a point, use [Minimize].
type Reals struct {
	// Box must be finite.
	Box montecarlo.Box
}

func (b Reals) genes() (int, error) {
	if err := b.Box.Validate(); err != nil {
		return 0, fmt.Errorf("in Reals.Box: %w", err)
	}
	for i, lo := range b.Box.Lower {
		if side := b.Box.Upper[i] - lo; side > search.MaxSide {
			return 0, field.Bad(fmt.Sprintf("side %d of Reals.Box", i), side, fmt.Sprint("at most ", search.MaxSide))
		}
	}
	return b.Box.Dim(), nil
}

func (b Reals) clip(i int, v float64) float64 { return min(max(v, b.Box.Lower[i]), b.Box.Upper[i]) }

// Random returns a uniform point of the box.
func (b Reals) Random(r *rng.Rand) []float64 {
	x := make([]float64, b.Box.Dim())
	for i, lo := range b.Box.Lower {
		x[i] = b.clip(i, lo+r.Float64()*(b.Box.Upper[i]-lo))
	}
	return x
}

// Copy implements [Breeder].
func (Reals) Copy(dst, src []float64) []float64 { return append(dst[:0], src...) }

// Cross draws each coordinate from the span of the parents', widened by half
// its length each way (BLX-0.5; Eshelman and Schaffer 1993).
func (b Reals) Cross(r *rng.Rand, dst, x, y []float64) []float64 {
	dst = append(dst[:0], x...)
	for i := range dst {
		dst[i] = b.clip(i, x[i]+(2*r.Float64()-0.5)*(y[i]-x[i]))
	}
	return dst
}

// Mutate moves one coordinate by a normal draw, whose width is as likely to be
// any of the 32 first halvings of the box's side, so that no scale need be given.
// In a range over many decades, or far nearer 0 than the side is long, half the
// mutations multiply it by a random factor instead.
func (b Reals) Mutate(r *rng.Rand, dst []float64) []float64 {
	i := r.IntN(len(dst))
	lo, hi := b.Box.Lower[i], b.Box.Upper[i]
	if small := cmp.Or(max(lo, -hi, 0), math.Abs(dst[i])); small > 0 && small*search.WideRatio < hi-lo && r.IntN(2) == 0 {
		dst[i] = b.clip(i, dst[i]*math.Exp(math.Ldexp(r.NormFloat64(), 2-r.IntN(16))))
		return dst
	}
	width := math.Ldexp(hi-lo, -1-r.IntN(32))
	dst[i] = b.clip(i, dst[i]+width*r.NormFloat64())
	return dst
}

// Permutations is the [Breeder] of orderings of the numbers 0 to Len−1, such as
// tours, schedules and assignments.
type Permutations struct {
	// Len is the number of things to order.
	Len int
}

func (b Permutations) genes() (int, error) {
	return b.Len, field.Between("Permutations.Len", b.Len, 1, maxGenes/2)
}

// Random returns a uniform permutation.
func (b Permutations) Random(r *rng.Rand) []int { return r.Perm(b.Len) }

// Copy implements [Breeder].
func (Permutations) Copy(dst, src []int) []int { return append(dst[:0], src...) }

// Cross keeps a random stretch of a in place, and fills in the rest, from left
// to right, in the order of b (order crossover; Davis 1985).
func (Permutations) Cross(r *rng.Rand, dst, a, b []int) []int {
	dst = append(dst[:0], a...)
	first, last := randomStretch(r, len(a))
	// To need no other memory, "v is taken" is kept as the sign of dst[v].
	for _, v := range a[first : last+1] {
		dst[v] = ^dst[v]
	}
	at := 0
	for _, v := range b {
		if dst[v] < 0 {
			continue
		}
		if at == first {
			at = last + 1
		}
		if dst[at] < 0 {
			v = ^v
		}
		dst[at] = v
		at++
	}
	for _, v := range a[first : last+1] {
		dst[v] = ^dst[v]
	}
	return dst
}

// Mutate picks a stretch, and with equal chance reverses it, swaps its ends, or
// moves one end to the other. These are the small changes for problems in which
// neighbours, places and precedence matter.
func (Permutations) Mutate(r *rng.Rand, dst []int) []int {
	first, last := randomStretch(r, len(dst))
	s := dst[first : last+1]
	head, tail := s[0], s[len(s)-1]
	switch r.IntN(6) {
	case 0, 1:
		slices.Reverse(s)
	case 2, 3:
		s[0], s[len(s)-1] = tail, head
	case 4:
		s[copy(s, s[1:])] = head
	default:
		copy(s[1:], s)
		s[0] = tail
	}
	return dst
}

// randomStretch returns two places below n, in order.
func randomStretch(r *rng.Rand, n int) (first, last int) {
	i, j := r.IntN(n), r.IntN(n)
	return min(i, j), max(i, j)
}
