package tensortrain

import "slices"

// GroupSide is how many left halves of points meet as many right halves in a group.
const GroupSide = 8

// Halves is a train of one component, cut in the middle. Its value is the inner
// product of a vector from each half, so a group of points that pairs some left
// halves with some right ones in every way costs only GroupSide evaluations.
// The variance of their mean is up to GroupSide times that of independent points.
type Halves struct {
	// The right one has its axes in reverse order, and its matrices transposed.
	left, right Train
}

// Halves returns the halves of a train of one component and two or more variables.
func (t *Train) Halves() *Halves {
	h, middle := new(Halves), len(t.axes)/2
	h.left.axes = slices.Clone(t.axes[:middle])
	for k := range h.left.axes {
		h.left.axes[k].pieces = slices.Clone(t.axes[k].pieces)
	}
	for k := len(t.axes) - 1; k >= middle; k-- {
		a := &t.axes[k]
		turned := axis{rows: a.columns, columns: a.rows, pieces: slices.Clone(a.pieces)}
		for i := range turned.pieces {
			turned.pieces[i].transpose(a.rows, a.columns)
		}
		h.right.axes = append(h.right.axes, turned)
	}
	floats := new(arena[float64])
	h.left.prepare(floats)
	h.right.prepare(floats)
	return h
}

func (p *piece) transpose(rows, columns int) {
	starts := make([]int, len(p.lengths)+1)
	for entry, n := range p.lengths {
		starts[entry+1] = starts[entry] + int(n)
	}
	lengths, coefficients := make([]uint8, 0, len(p.lengths)), make([]float64, 0, len(p.coefficients))
	for r := range rows {
		for c := range columns {
			entry := c*rows + r
			lengths, coefficients = append(lengths, p.lengths[entry]), append(coefficients, p.coefficients[starts[entry]:starts[entry+1]]...)
		}
	}
	p.lengths, p.coefficients = lengths, coefficients
}

// A half is the points of one half, with their weights and vectors.
type half struct{ x, weights, vectors []float64 }

// sample takes the coordinates from first on of n points of x, and samples t there.
func (h *half) sample(t *Train, s *Scratch, x []float64, n, dim, first int) {
	h.x, h.weights, h.vectors = resized(h.x, n*len(t.axes)), resized(h.weights, n), resized(h.vectors, n*len(t.integrals))
	for i := range n {
		copyShort(h.x[i*len(t.axes):], x[i*dim+first:][:len(t.axes)])
	}
	t.Sample(s, h.x, h.weights, h.vectors)
}

// Sample is like [Train.Sample], but makes the points in groups. No weight exceeds 4.
func (h *Halves) Sample(s *Scratch, x, weights, values []float64) {
	const group = GroupSide * GroupSide
	before, after, rank := len(h.left.axes), len(h.right.axes), len(h.left.integrals)
	n, left, right := min((len(weights)+group-1)/group*GroupSide, len(weights)), &s.left, &s.right
	left.sample(&h.left, s, x, n, before+after, 0)
	right.sample(&h.right, s, x, n, before+after, before)
	for point := range slices.Chunk(right.x, after) {
		slices.Reverse(point)
	}
	for b := 0; b*GroupSide < len(weights); b++ {
		first, a := b*GroupSide, b/GroupSide*GroupSide
		m := min(GroupSide, len(weights)-first)
		join(x[first*(before+after):], left.x[a*before:][:m*before], before, right.x[b*after:][:after])
		scaleInto(weights[first:][:m], left.weights[a:], right.weights[b])
		multiplyInto(values[first:][:m], left.vectors[a*rank:], right.vectors[b*rank:][:rank])
	}
}

// join writes points that have each of some left halves, and one right half.
func join(dst, lefts []float64, before int, right []float64) {
	for ; len(lefts) > 0; dst, lefts = dst[before+len(right):], lefts[before:] {
		copyShort(dst, lefts[:before])
		copyShort(dst[before:], right)
	}
}

// copyShort is quicker than copy for a few numbers.
func copyShort(dst, src []float64) {
	dst = dst[:len(src)]
	for i := range src { //nolint:staticcheck // see above
		dst[i] = src[i]
	}
}

func scaleInto(dst, x []float64, scale float64) {
	for i, v := range x[:len(dst)] {
		dst[i] = scale * v
	}
}

// multiplyInto sets dst to a matrix, given by rows, times a vector.
func multiplyInto(dst, matrix, vector []float64) {
	for i := range dst {
		sum := 0.0
		for r, v := range matrix[i*len(vector):][:len(vector)] {
			sum += v * vector[r]
		}
		dst[i] = sum
	}
}
