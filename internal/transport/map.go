package transport

import (
	"math"
	"math/bits"
	"slices"

	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
)

// A Map carries uniform points of the unit cube to weighted points of the
// target's space. It never changes, and is safe for concurrent use.
//
// It has a stratum for each component, one for heavy-tailed copies of them all,
// and one for a background that covers the whole space. The integrand is split
// among the strata in proportion to their weighted densities, so any share of
// the points for each gives an unbiased estimate.
type Map struct {
	mixture
	// tail and background are the weights of the last two strata.
	tail, background float64
	// lost is about the probability with which a component's draw loses most of its
	// weight to the bounds.
	lost float64
	// edges cuts the first coordinate into strata, at multiples of a power of ½.
	edges []float64
}

// newMap gives the strata about the given shares of a set of setSize points.
func newMap(mix mixture, tail, background float64, shares []float64, setSize int) *Map {
	m := &Map{mixture: mix, tail: tail, background: background, edges: []float64{0, 1}}
	if len(mix.components) == 0 {
		m.tail, m.background = 0, 1
		return m
	}
	// Coarse cells make each stratum a union of a few whole nets.
	want := 1 << bits.Len(uint(32*len(mix.components)-1)) * 2
	cells := max(min(want, 1<<bits.Len(uint(max(setSize, 1)))/2), 1<<bits.Len(uint(len(shares))))
	counts := slices.Repeat([]float64{1}, len(shares))
	for range cells - len(shares) {
		neediest := 0
		for k, share := range shares {
			if share/(counts[k]+0.5) > shares[neediest]/(counts[neediest]+0.5) {
				neediest = k
			}
		}
		counts[neediest]++
	}
	m.edges = make([]float64, len(shares)+1)
	for k, count := range counts {
		m.edges[k+1] = m.edges[k] + count/float64(cells)
	}
	return m
}

// Dim returns the number of coordinates of a point.
func (m *Map) Dim() int { return m.dim }

// Len returns the number of strata. If there is more than one, the last two are
// the heavy tail and the background.
func (m *Map) Len() int { return len(m.edges) - 1 }

// Share returns the share of the points that Transform gives to stratum k.
func (m *Map) Share(k int) float64 { return m.edges[k+1] - m.edges[k] }

// Floor returns a relative error that an estimate from n points may have although
// no scatter shows it. Add it to the standard error in quadrature.
//
// When the weights are nearly constant, that error is rounding and what happens
// too far out for any point to go: there the tail stratum takes over from the
// components, and a curved one may leave the bounds.
func (m *Map) Floor(n int64) float64 {
	return 1e-12 + min(0.15*m.tail, 0.2/float64(n)) + m.lost*simd.Exp(-m.lost*float64(n)/4)
}

// measureLoss sets m.lost, by moving one coordinate of each component's normal at
// a time through its tails.
func (m *Map) measureLoss(r *rng.Rand, s *Scratch) {
	const reach, n = 6.5, 64
	for _, c := range m.components {
		for j := 0; j < m.rank() && slices.Contains(m.bounded, true); j++ {
			before := s.mark()
			y, u, z, mass := s.matrix(m.rank(), n), s.matrix(m.rank(), n), s.vector(n), s.filled(n, 1)
			for _, column := range u {
				for i := range column {
					column[i] = simd.OpenUnit(r.Uint64())
				}
			}
			for i := range z {
				z[i] = reach * (float64(2*i+1)/n - 1)
				u[j][i] = normalCDF(z[i])
			}
			c.fromCube(y, u, m.bounded, mass, s)
			m.confine(y, mass)
			for i, v := range mass {
				if v < mass[n/2]/2 {
					m.lost += c.mass * simd.Exp(-z[i]*z[i]/2-logSqrt2Pi) * 2 * reach / n
				}
			}
			s.release(before)
		}
	}
}

// LogRatio sets dst to the log of the sum of the strata's weighted densities at
// row-major points of the target's space. With a [Normal] space it is relative to
// the standard normal. It is what Transform divides by.
func (m *Map) LogRatio(x, dst []float64, s *Scratch) {
	for from := 0; from < len(dst); from += chunk {
		before, end := s.mark(), min(from+chunk, len(dst))
		copy(dst[from:], m.logDensity(m.view(x[from*m.dim:end*m.dim], s), s))
		s.release(before)
	}
}

// chunk is how many points are mapped at once: enough to fill the vector
// kernels, and few enough to stay in the cache.
const chunk = 256

// Transform replaces row-major points of the open unit cube with their images,
// and sets the logarithm of each one's weight. For uniform points, the mean of
// f(x)·exp(logWeight) is the integral of f, or with a [Normal] space its
// expectation. A weight of zero comes with a legal point, at which f need not be
// evaluated. No point's result depends on the others.
//
// The first coordinate also picks the stratum. A digital net or a lattice with a
// power of two of points gives each stratum exactly its share.
func (m *Map) Transform(x, logWeight []float64, s *Scratch) {
	defer s.release(s.mark())
	n := len(logWeight)
	// Sort the points by stratum, by counting.
	strata, starts, sorted := s.indices(n), s.indices(m.Len() + 2)[:m.Len()+2], s.indices(n)[:n]
	clear(starts)
	for i := range n {
		u := x[i*m.dim]
		k := piece(m.edges[:m.Len()], u)
		x[i*m.dim] = intoUnit((u - m.edges[k]) / m.Share(k))
		strata = append(strata, k)
		starts[k+2]++
	}
	for k := range m.Len() {
		starts[k+2] += starts[k+1]
	}
	for i, k := range strata {
		sorted[starts[k+1]] = i
		starts[k+1]++
	}
	for from := 0; from < n; from += chunk {
		before := s.mark()
		indices := sorted[from:min(from+chunk, n)]
		columns := s.columns(x, m.dim, indices)
		mass := s.vector(len(indices))
		for i := 0; i < len(indices); {
			k := strata[indices[i]]
			end := min(starts[k+1]-from, len(indices))
			m.draw(k, span(columns, i, end, s), mass[i:end], s)
			simd.ScaleShift(mass[i:end], mass[i:end], 1/m.Share(k), 0)
			i = end
		}
		m.finish(x, logWeight, indices, columns, mass, s)
		s.release(before)
	}
}

// Push is like Transform, but sends all the points through stratum k. The
// integral is the sum over the strata of their means.
func (m *Map) Push(k int, x, logWeight []float64, s *Scratch) {
	for from := 0; from < len(logWeight); from += chunk {
		before := s.mark()
		indices := s.upTo(min(chunk, len(logWeight)-from))
		columns, mass := s.columns(x[from*m.dim:], m.dim, indices), s.vector(len(indices))
		m.draw(k, columns, mass, s)
		m.finish(x[from*m.dim:], logWeight[from:], indices, columns, mass, s)
		s.release(before)
	}
}

// span lends a view of the points from first to end.
func span(columns [][]float64, first, end int, s *Scratch) [][]float64 {
	view := s.list(len(columns))
	for j, column := range columns {
		view[j] = column[first:end]
	}
	return view
}

// draw replaces uniform points with those of stratum k, in the frame. It sets
// mass to the weight that makes them stand for the stratum's weighted density.
func (m *Map) draw(k int, columns [][]float64, mass []float64, s *Scratch) {
	defer s.release(s.mark())
	y := columns[:m.rank()]
	for _, column := range columns[m.rank():] {
		simd.FillNormalQuantile(column, column)
	}
	weight := m.background
	switch {
	case k < len(m.components):
		weight = simd.Exp(m.components[k].logWeight)
	case k < m.Len()-1:
		weight = m.tail
	}
	for i := range mass {
		mass[i] = weight
	}
	switch {
	case k < len(m.components):
		u := s.list(len(y))
		for j := range u {
			u[j] = s.clone(y[j])
		}
		m.components[k].fromCube(y, u, m.bounded, mass, s)
	case k < m.Len()-1:
		m.drawTails(y, s)
	default:
		for j, bounded := range m.bounded {
			if !bounded {
				toStudent(y[j])
			}
		}
	}
	m.confine(y, mass)
}

// tailScale widens the heavy-tailed copies, by less in more dimensions.
func (m *Map) tailScale() float64 { return 1 + 2/float64(m.rank()) }

// drawTails replaces uniform points with those of the heavy-tailed copies.
func (m *Map) drawTails(y [][]float64, s *Scratch) {
	n := len(y[0])
	first, below := s.clone(y[0]), 0.0
	for k, c := range m.components {
		before := s.mark()
		indices := s.indices(n)
		for i, u := range first {
			if u >= below && (u < below+c.mass || k == len(m.components)-1) {
				indices = append(indices, i)
				y[0][i] = intoUnit((u - below) / c.mass)
			}
		}
		if below += c.mass; len(indices) > 0 {
			z, image := s.list(len(y)), s.matrix(len(y), len(indices))
			for j := range z {
				z[j] = s.gather(y[j], indices)
				toStudent(z[j])
				simd.ScaleShift(z[j], z[j], m.tailScale(), 0)
			}
			c.fromNormal(image, z, s)
			scatter(y, image, indices)
		}
		s.release(before)
	}
}

// scatter copies the points of src to the places in dst that indices names.
func scatter(dst, src [][]float64, indices []int) {
	for j, column := range src {
		for i, to := range indices {
			dst[j][to] = column[i]
		}
	}
}

// finish weighs points that draw made, and stores them at the given indices.
func (m *Map) finish(x, logWeight []float64, indices []int, columns [][]float64, mass []float64, s *Scratch) {
	logDensity := m.logDensity(m.describe(columns, len(mass), m.usesProbits(), s), s)
	simd.FillLog(mass, mass)
	for i, to := range indices {
		if logWeight[to] = mass[i] - logDensity[i]; !(logWeight[to] < math.MaxFloat64/2) {
			logWeight[to] = negInf
		}
	}
	m.leave(columns, s)
	setRows(x, columns, indices)
}

// logDensity lends the logarithm of the sum of the strata's weighted densities.
func (m *Map) logDensity(p points, s *Scratch) []float64 {
	terms := s.matrix(2*len(m.components)+1, p.n)
	for k, c := range m.components {
		before := s.mark()
		back, tail := c.normalise(p, s), terms[2*k+1]
		c.weigh(terms[2*k], back, s)
		simd.Add(tail, back.logJacobian, logStudent(back.z, m.tailScale(), p.n, s))
		simd.ScaleShift(tail, tail, 1, simd.Log(m.tail*c.mass))
		s.release(before)
	}
	unbounded := s.list(m.rank())[:0]
	for j, bounded := range m.bounded {
		if !bounded {
			unbounded = append(unbounded, p.y[j])
		}
	}
	simd.ScaleShift(terms[len(terms)-1], logStudent(unbounded, 1, p.n, s), 1, simd.Log(m.background))
	logDensity := logSumExp(terms, p.n, s)
	m.relativeToBase(logDensity, p, s)
	return logDensity
}
