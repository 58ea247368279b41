package transport

// A Scratch is the working memory of one goroutine. Its zero value is ready for
// use, and it stops allocating once it has grown to fit the work.
type Scratch struct {
	floats  stack[float64]
	vectors stack[[]float64]
	ints    stack[int]
}

// A stack lends slices of one buffer.
type stack[T any] struct {
	buffer []T
	used   int
}

func (s *stack[T]) take(n int) []T {
	if s.used+n > len(s.buffer) {
		s.buffer = make([]T, (s.used+n)*3/2) // slices on loan keep the old one alive
	}
	s.used += n
	return s.buffer[s.used-n : s.used : s.used]
}

// A mark is how much of a Scratch is on loan.
type mark struct{ floats, vectors, ints int }

func (s *Scratch) mark() mark { return mark{s.floats.used, s.vectors.used, s.ints.used} }

// release takes back all that was lent since m.
func (s *Scratch) release(m mark) {
	s.floats.used, s.vectors.used, s.ints.used = m.floats, m.vectors, m.ints
}

// vector lends n numbers, which hold whatever they held before. They start on a
// cache line, so that no load of a vector kernel straddles two.
func (s *Scratch) vector(n int) []float64 {
	const line = 8
	return s.floats.take((n + line - 1) &^ (line - 1))[:n:n]
}

func (s *Scratch) filled(n int, value float64) []float64 {
	x := s.vector(n)
	for i := range min(n, 32) {
		x[i] = value
	}
	for done := 32; done < n; done *= 2 {
		copy(x[done:], x[:done])
	}
	return x
}

func (s *Scratch) zeros(n int) []float64 {
	x := s.vector(n)
	clear(x)
	return x
}

func (s *Scratch) clone(x []float64) []float64 { return append(s.vector(len(x))[:0], x...) }

// list lends n nil vectors.
func (s *Scratch) list(n int) [][]float64 {
	list := s.vectors.take(n)
	clear(list)
	return list
}

// matrix lends count vectors of length n.
func (s *Scratch) matrix(count, n int) [][]float64 {
	list := s.vectors.take(count)
	for j := range list {
		list[j] = s.vector(n)
	}
	return list
}

// indices lends an empty slice with room for n.
func (s *Scratch) indices(n int) []int { return s.ints.take(n)[:0] }

// gather lends the elements of x that have the given indices.
func (s *Scratch) gather(x []float64, indices []int) []float64 {
	picked := s.vector(len(indices))
	for i, from := range indices {
		picked[i] = x[from]
	}
	return picked
}

// columns lends the coordinates of the row-major points of x that have the
// given indices.
func (s *Scratch) columns(x []float64, dim int, indices []int) [][]float64 {
	columns := s.matrix(dim, len(indices))
	for j, column := range columns {
		for i, from := range indices {
			column[i] = x[from*dim+j]
		}
	}
	return columns
}

// upTo lends the indices below n.
func (s *Scratch) upTo(n int) []int {
	indices := s.ints.take(n)
	for i := range indices {
		indices[i] = i
	}
	return indices
}

// setRows is the inverse of Scratch.columns.
func setRows(x []float64, columns [][]float64, indices []int) {
	dim := len(columns)
	for j, column := range columns {
		for i, to := range indices {
			x[to*dim+j] = column[i]
		}
	}
}
