package tensortrain

import (
	"slices"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// Scratch is the memory that one goroutine needs to evaluate a train.
//
// The points of a batch are sorted anew for each axis that has several pieces,
// so that those of one piece lie side by side, in a whole number of vectors.
type Scratch struct {
	pieces      []uint16 // of each point
	places, old []int32  // of each point, in the sorted order and the one before
	starts      []int32  // of each piece's places, and their end
	next        []int32
	// products has the product of the matrices so far at each place: a row of
	// stride places for each of its elements.
	products, spare []float64
	stride          int
	t, unsorted     []float64
	left, right     half
}

// Sample moves uniform points x in place, and sets their weights and the
// surrogate's values there, a row for each point.
//
// Half of the points stay uniform, so no weight exceeds 2 and the surrogate
// hides nothing that plain Monte Carlo would find. The others go where it is
// large or has narrow pieces.
func (t *Train) Sample(s *Scratch, x, weights, values []float64) {
	if t.mostPieces > 1 {
		t.move(x)
	}
	t.Evaluate(s, x, weights, values)
}

func (t *Train) move(x []float64) {
	for point := range slices.Chunk(x, len(t.axes)) {
		if point[0] *= 2; point[0] < 1 {
			continue
		}
		point[0]--
		for k, u := range point {
			if a := &t.axes[k]; len(a.pieces) > 1 {
				p := &a.pieces[a.levels.find(u)]
				point[k] = min(p.lower+(u-p.level)*p.spacing, 1)
			}
		}
	}
}

// Evaluate sets the surrogate's values at the points x, and the weights that
// Sample would give them.
func (t *Train) Evaluate(s *Scratch, x, weights, values []float64) {
	n, dim := len(weights), len(t.axes)
	s.stride = padded(n) + min(n, t.mostPieces-1)*simd.Lanes
	s.products, s.spare, s.t = resized(s.products, s.stride*t.rank), resized(s.spare, s.stride*t.rank), resized(s.t, s.stride)
	s.pieces, s.places, s.old, s.unsorted = resized(s.pieces, n), resized(s.places, n), resized(s.old, n), resized(s.unsorted, n)
	for i := range weights {
		weights[i], s.products[i], s.places[i] = 1, 1, int32(i)
	}
	end := int32(padded(n))
	for k := range t.axes {
		a := &t.axes[k]
		if len(a.pieces) > 1 {
			s.sort(a, x[k:], dim, weights)
			end = s.starts[len(a.pieces)]
		} else {
			s.starts = append(s.starts[:0], 0, end)
			centre, scale := a.pieces[0].centre, a.pieces[0].scale
			for i, at := range s.places {
				s.t[at] = (x[i*dim+k] - centre) * scale
			}
		}
		s.multiply(a)
	}
	width := len(t.integrals)
	for i, at := range s.places {
		weights[i] = 2 / (1 + weights[i])
		for c := range width {
			values[i*width+c] = s.products[c*s.stride+int(at)]
		}
	}
}

func padded(n int) int { return (n + simd.Lanes - 1) &^ (simd.Lanes - 1) }

// sort groups the points by their piece of an axis, sets their t, and multiplies
// their densities by the piece's.
//
// Each loop does little, since a load is slow after a store to a computed place.
func (s *Scratch) sort(a *axis, x []float64, stride int, densities []float64) {
	s.starts, s.next = resized(s.starts, len(a.pieces)+1), resized(s.next, len(a.pieces))
	n := len(densities)
	pieces, places, old, next, unsorted := s.pieces[:n], s.old[:n], s.places[:n], s.next, s.unsorted[:n]
	for i := range pieces {
		v := x[i*stride]
		index := a.edges.find(v)
		p := &a.pieces[index]
		pieces[i], unsorted[i], densities[i] = uint16(index), (v-p.centre)*p.scale, densities[i]*p.density
	}
	clear(next)
	for i, p := range pieces {
		places[i] = next[p]
		next[p]++
	}
	starts := s.starts
	starts[0] = 0
	for p, count := range next {
		starts[p+1] = starts[p] + int32(padded(int(count)))
	}
	for i, p := range pieces {
		places[i] += starts[p]
	}
	t := s.t
	for i, at := range places {
		t[at] = unsorted[i]
	}
	for r := range a.rows {
		from, to := s.products[r*s.stride:], s.spare[r*s.stride:]
		clear(to[:starts[len(next)]]) // the padding is never read, but must not be slow to multiply
		for i, at := range places {
			to[at] = from[old[i]]
		}
	}
	s.products, s.spare, s.places, s.old = s.spare, s.products, places, old
}

// multiply multiplies the products by an axis's matrix.
func (s *Scratch) multiply(a *axis) {
	for i := range a.pieces {
		p, from, to := &a.pieces[i], s.starts[i], s.starts[i+1]
		if from == to {
			continue
		}
		rest := p.coefficients
		for c := range a.columns {
			rest = simd.Polynomials(s.spare[c*s.stride:][from:to], s.t[from:], s.products[from:], s.stride, p.lengths[c*a.rows:][:a.rows], rest)
		}
	}
	s.products, s.spare = s.spare, s.products
}

func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
