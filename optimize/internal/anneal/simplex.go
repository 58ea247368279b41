package anneal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// NewSimplex returns an annealer whose steps are those of the downhill simplex.
func NewSimplex(s *search.Search, plan Plan) search.Solver {
	return newAnnealer(s, plan, func(w *walker) moves {
		return &simplex{walker: w, vertices: search.NewPoints(s.Dim+1, s.Dim), values: make([]float64, s.Dim+1), centroid: make([]float64, s.Dim)}
	})
}

// The walker of a simplex stands on its best vertex.
type simplex struct {
	*walker
	vertices [][]float64
	values   []float64
	centroid []float64
	rebuild  float64 // if not 0, the radius of a new simplex to build around the walker
}

func (m *simplex) prepare(stage int64) {
	s := m.s
	switch {
	case stage == 0:
		m.rebuild = 1
	case m.frozenAboveBest():
		m.goToBest()
		fallthrough
	case m.tooSmall():
		m.rebuild = math.Ldexp(1, -s.Rand.IntN(8))
	}
}

// tooSmall reports whether the simplex has shrunk until it can no longer feel
// the function through the noise.
func (m *simplex) tooSmall() bool {
	low, high := slices.Min(m.values), slices.Max(m.values)
	return low == infinity || high-low < m.s.Temperature/10 || search.Indistinct(low, high)
}

func (m *simplex) walk(n int64) {
	s := m.s
	for until := s.Evals + n; n > 0 && s.Evals < until && !s.Over(); n-- {
		if m.rebuild > 0 {
			m.build()
		} else {
			m.move()
		}
		best := floats.MinIdx(m.values)
		copy(m.x, m.vertices[best])
		s.Current = m.values[best]
		m.observe(s.Current)
	}
}

func (m *simplex) build() {
	s := m.s
	copy(m.vertices[0], m.x)
	m.values[0] = s.Current
	for _, v := range m.vertices[1:] {
		s.Near(&s.Rand, v, m.x, m.rebuild)
	}
	s.EvalAll(m.values[1:], m.vertices[1:])
	m.rebuild = 0
}

func (m *simplex) noise() float64 { return m.s.Temperature * m.s.Rand.ExpFloat64() }

// move uses the coefficients of Gao and Han (2012), which are the usual ones in
// two dimensions and keep the simplex from flattening in more.
func (m *simplex) move() {
	best, worst := 0, 0
	low, next, high := infinity, -infinity, -infinity
	for k, y := range m.values {
		y += m.noise()
		if y < low {
			best, low = k, y
		}
		if y >= high {
			worst, next, high = k, high, y
		} else {
			next = max(next, y)
		}
	}
	clear(m.centroid)
	for k, v := range m.vertices {
		if k != worst {
			floats.AddScaled(m.centroid, 1/float64(m.s.Dim), v)
		}
	}
	dim := float64(max(m.s.Dim, 2))
	reflected := m.try(worst, -1, high)
	switch high = min(high, reflected); {
	case reflected < low:
		m.try(worst, 1+2/dim, high)
	case reflected >= next && m.try(worst, 0.75-0.5/dim, high) >= high:
		m.shrink(best, 1-1/dim)
		return
	}
	m.accepted++
}

// try multiplies vertex k's offset from the centroid by factor, if the new
// point seems lower than bar. It returns how low that seems.
func (m *simplex) try(k int, factor, bar float64) float64 {
	for i, c := range m.centroid {
		m.trial[i] = c + factor*(m.vertices[k][i]-c)
	}
	if !m.s.Contains(m.trial) {
		return infinity
	}
	y := m.s.Eval(m.trial)
	seems := y - m.noise()
	if seems < bar {
		copy(m.vertices[k], m.trial)
		m.values[k] = y
	}
	return seems
}

func (m *simplex) shrink(best int, factor float64) {
	m.vertices[0], m.vertices[best] = m.vertices[best], m.vertices[0]
	m.values[0], m.values[best] = m.values[best], m.values[0]
	for _, v := range m.vertices[1:] {
		for i, to := range m.vertices[0] {
			v[i] = to + factor*(v[i]-to)
		}
	}
	m.s.EvalAll(m.values[1:], m.vertices[1:])
}

func (m *simplex) code(c *checkpoint.Codec) {
	c.Float(&m.rebuild)
	c.Floats(m.values)
	search.CodeRows(c, m.vertices...)
}
