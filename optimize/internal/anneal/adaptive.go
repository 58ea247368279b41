package anneal

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// adaptiveMoves tune themselves. A sweep moves along each axis in turn, with
// widths that keep near a fixed acceptance rate (Corana and others 1987); then
// along directions that the walk's own covariance makes independent, which
// follow a slanting valley (after Vanderbilt and Louie 1984); and last it
// redraws a coordinate anywhere, to cross barriers that a cold walk cannot.
type adaptiveMoves struct {
	*walker
	widths []float64 // of each axis, then of each direction
	next   int       // the place of the next move in a sweep
	jumps  int       // how many there are in a sweep

	directions [][]float64
	// In units of sides: the scatter of this stage about anchor, and the
	// blend of earlier stages'. The matrices are upper triangles.
	anchor, offset, total []float64
	scatter, shape, root  []float64
	samples               float64

	// What [search.Search.Direct] returned for this walk.
	f    func([]float64) float64
	lent []float64
}

const (
	maxLearnedDim = 64 // above this, there are only the axes
	// These balance when 35% of moves are accepted.
	widen, narrow      = 1.13, 0.936
	firstWidth         = 0.25 // in sides
	minWidth, maxWidth = 1e-100, 1e6
	// The weights of earlier stages and of the last one in the learned shape.
	oldWeight, newWeight = 0.6, 0.4
)

// NewAdaptive returns an annealer that learns its moves.
func NewAdaptive(s *search.Search, plan Plan) search.Solver {
	return newAnnealer(s, plan, newAdaptiveMoves)
}

func newAdaptiveMoves(w *walker) moves {
	d := w.s.Dim
	m := &adaptiveMoves{walker: w, jumps: (d + 1) / 2}
	if d > 1 && d <= maxLearnedDim {
		m.directions = search.NewPoints(d, d)
		m.anchor, m.offset, m.total = make([]float64, d), make([]float64, d), make([]float64, d)
		m.scatter, m.shape, m.root = make([]float64, d*d), make([]float64, d*d), make([]float64, d*d)
	}
	m.widths = make([]float64, d+len(m.directions))
	return m
}

func (m *adaptiveMoves) prepare(stage int64) {
	s := m.s
	if stage == 0 {
		m.forget()
		return
	}
	if m.samples >= float64(4+2*s.Dim) {
		m.learn()
	}
	if m.frozenAboveBest() {
		m.goToBest()
		m.clearScatter()
	}
}

func (m *adaptiveMoves) forget() {
	for i := range m.widths {
		m.widths[i] = firstWidth
	}
	clear(m.shape)
	for i, direction := range m.directions {
		clear(direction)
		direction[i] = m.s.Side[i]
	}
	m.clearScatter()
}

func (m *adaptiveMoves) clearScatter() {
	copy(m.anchor, m.x)
	clear(m.total)
	clear(m.scatter)
	m.samples = 0
}

func (m *adaptiveMoves) sample() {
	d := len(m.anchor)
	x, side, offset, total := m.x[:d], m.s.Side[:d], m.offset[:d], m.total[:d]
	for i, v := range m.anchor {
		offset[i] = (x[i] - v) / side[i]
	}
	for i, u := range offset {
		total[i] += u
		row := m.scatter[i*d:][:d]
		for j := i; j < d; j++ {
			row[j] += u * offset[j]
		}
	}
	m.samples++
}

// learn takes as directions the rows of the shape's Cholesky factor.
func (m *adaptiveMoves) learn() {
	defer m.clearScatter()
	d, trace := len(m.anchor), 0.0
	for i := range d {
		for j := i; j < d; j++ {
			m.scatter[i*d+j] -= m.total[i] * m.total[j] / m.samples
		}
		trace += m.scatter[i*d+i]
	}
	if usable := trace > 1e-300 && trace < infinity; !usable {
		return
	}
	floats.Scale(oldWeight, m.shape)
	floats.AddScaled(m.shape, newWeight/trace, m.scatter)
	if !search.Cholesky(m.root, m.shape, d) {
		return
	}
	for i, direction := range m.directions {
		row := m.root[i*d:][:d]
		floats.MulTo(direction, row, m.s.Side)
		floats.Scale(1/math.Sqrt(floats.Dot(row, row)), direction)
	}
}

func (m *adaptiveMoves) walk(n int64) {
	s, r := m.s, &m.s.Rand
	m.f, m.lent = s.Direct()
	for ; n > 0 && s.Stop == ""; n-- {
		k := m.next
		if m.next++; m.next == len(m.widths)+m.jumps {
			m.next = 0
			if m.directions != nil {
				m.sample()
			}
		}
		var accepted bool
		switch u := r.Float64(); {
		case k < s.Dim:
			accepted = m.tryAxis(k, m.x[k]+(2*u-1)*m.widths[k]*s.Side[k])
		case k < len(m.widths):
			accepted = m.tryDirection(m.directions[k-s.Dim], (2*u-1)*m.widths[k])
		default:
			i := r.IntN(s.Dim)
			accepted = m.tryAxis(i, min(s.At(i, u), s.Upper[i]))
		}
		factor := narrow
		if accepted {
			factor = widen
			m.accepted++
		}
		if k < len(m.widths) {
			if w := m.widths[k] * factor; w > minWidth && w < maxWidth {
				m.widths[k] = w
			}
		}
		m.observe(s.Current)
	}
}

func (m *adaptiveMoves) tryAxis(i int, v float64) bool {
	if inside := m.s.Lower[i] <= v && v <= m.s.Upper[i]; !inside {
		return false
	}
	v, m.x[i] = m.x[i], v
	if m.try(m.x) {
		return true
	}
	m.x[i] = v
	return false
}

func (m *adaptiveMoves) tryDirection(direction []float64, length float64) bool {
	d := len(direction)
	x, trial, lower, upper := m.x[:d], m.trial[:d], m.s.Lower[:d], m.s.Upper[:d]
	for i, u := range direction {
		v := x[i] + length*u
		if inside := lower[i] <= v && v <= upper[i]; !inside {
			return false
		}
		trial[i] = v
	}
	if !m.try(trial) {
		return false
	}
	m.x, m.trial = m.trial, m.x
	return true
}

func (m *adaptiveMoves) try(x []float64) bool {
	s := m.s
	var y float64
	if m.f == nil {
		y = s.EvalInside(x)
	} else {
		lent := m.lent[:len(x)]
		for i, v := range x { //nolint:staticcheck // quicker than copy for a few coordinates
			lent[i] = v
		}
		if y = m.f(lent); s.Worker.Halted() {
			s.Drop()
			return false
		}
		if !s.Ordinary(y) {
			y = s.Attend(x, y, nil)
		}
	}
	if metropolis(y-s.Current, s.Temperature, s.Rand.ExpFloat64()) || s.Current > math.MaxFloat64 {
		s.Current = y
		return true
	}
	return false
}

func (m *adaptiveMoves) code(c *checkpoint.Codec) {
	c.Int(&m.next, 0, len(m.widths)+m.jumps-1)
	c.Float(&m.samples)
	search.CodeRows(c, m.widths, m.anchor, m.total, m.scatter, m.shape)
	search.CodeRows(c, m.directions...)
}
