package tensortrain

// An arena cuts the many small slices of a fit from a few large allocations.
type arena[T any] struct {
	free  []T
	chunk int
}

const leastChunk, mostChunk = 64, 1 << 14

// make returns n zeros.
func (a *arena[T]) make(n int) []T {
	if n > len(a.free) {
		a.chunk = min(max(2*a.chunk, leastChunk), mostChunk)
		a.free = make([]T, max(a.chunk, n))
	}
	s := a.free[:n:n]
	a.free = a.free[n:]
	return s
}

// append is the built-in one. With a nil s, it copies the values.
func (a *arena[T]) append(s []T, values ...T) []T {
	if need := len(s) + len(values); need > cap(s) {
		s = append(a.make(need + len(s))[:0], s...)
	}
	return append(s, values...)
}

// arenas has one for each kind of slice.
type arenas struct {
	floats  arena[float64]
	lists   arena[[]float64]
	bytes   arena[uint8]
	columns arena[pivotColumn]
	panels  arena[panel]
	axes    arena[*panel]
	pieces  arena[piece]
}
