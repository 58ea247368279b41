package scan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo/internal/check"
)

// A second peak seldom lies on a line, and a point seldom falls on it. But its flanks
// show from far away: a normal density is a float64 out to 37 standard deviations. So
// where the integrand is peaked, points that are higher than the known peaks can
// explain are followed uphill, by Newton's method on the logarithm.

// A mode is a smooth peak, with its Laplace approximation.
type mode struct {
	x         []float64
	logHeight float64
	precision *mat.SymDense // the negative Hessian of the logarithm
	sigmas    []float64     // the marginal standard deviations
	logMass   float64       // less a constant
}

// squares returns the squared Mahalanobis distance of x.
func (m *mode) squares(x []float64) (sum float64) {
	for i := range x {
		for k := range x {
			sum += (x[i] - m.x[i]) * m.precision.At(i, k) * (x[k] - m.x[k])
		}
	}
	return sum
}

// findModes returns the peaks that hold some mass, if there are several.
func (s *scanner) findModes() []mode {
	dim := len(s.axes)
	if !s.Features || dim < 2 || dim > maxModeDim || !slices.ContainsFunc(s.lines, (*line).vanishes) {
		return nil
	}
	first, ok := s.climb(s.base)
	if !ok {
		return nil
	}
	x := s.searchPoints(&first)
	modes, heights := []mode{first}, s.logHeights(x)
	for range mostClimbs {
		i := leastExplained(modes, x, heights)
		if i < 0 {
			break
		}
		heights[i] = math.Inf(-1)
		m, ok := s.climb(x[i*dim:][:dim])
		if ok && !slices.ContainsFunc(modes, func(known mode) bool { return min(known.squares(m.x), m.squares(known.x)) < apart*apart }) {
			modes = append(modes, m)
		}
	}
	most := math.Inf(-1)
	for _, m := range modes {
		most = max(most, m.logMass)
	}
	if modes = slices.DeleteFunc(modes, func(m mode) bool { return m.logMass < most+math.Log(leastPeak) }); len(modes) < 2 {
		return nil
	}
	return modes
}

// searchPoints returns the points that climbs may start from. Half are spread over the
// box. The rest lie about the first mode, at distances that are even on a log scale,
// since an infinite axis has few points far out.
func (s *scanner) searchPoints(first *mode) []float64 {
	dim := len(s.axes)
	x := make([]float64, int(min(s.Budget/searchParts, s.Most/2, mostSearch))*dim)
	for i := range len(x) / dim {
		point := x[i*dim:][:dim]
		if i%2 == 0 {
			scale := nearestSearch * math.Pow(furthestSearch/nearestSearch, s.random.Float64())
			for k := range point {
				point[k] = first.x[k] + scale*first.sigmas[k]*(2*s.random.Float64()-1)
			}
		}
		if i%2 == 1 || !s.inside(point) {
			for k, l := range s.lines {
				point[k], _ = l.axis.At(s.random.Float64())
			}
		}
		if !s.inside(point) {
			copy(point, first.x)
		}
	}
	return x
}

// vanishes reports whether the line has mass, and next to none somewhere that points go.
func (l *line) vanishes() bool {
	return l.mass > 0 && slices.ContainsFunc(l.nodes, func(n node) bool { return n.depth() <= evenRange && n.size < negligible*l.mass })
}

// leastExplained returns the point that is highest for its distance from the modes, or
// −1 if none has fallen less than half as far as a normal density would.
func leastExplained(modes []mode, x, heights []float64) int {
	best, least, dim := -1, math.Inf(1), len(modes[0].x)
	for i, height := range heights {
		steepest := math.Inf(-1)
		for k := 0; k < len(modes) && check.Finite(height); k++ {
			squares, fall := modes[k].squares(x[i*dim:][:dim]), modes[k].logHeight-height
			if squares < apart*apart || fall > squares/4 {
				steepest = math.Inf(1)
			}
			steepest = max(steepest, fall/math.Sqrt(squares))
		}
		if check.Finite(steepest) && steepest < least {
			best, least = i, steepest
		}
	}
	return best
}

func (s *scanner) inside(x []float64) bool {
	for k, v := range x {
		if between := s.axes[k].Lower < v && v < s.axes[k].Upper; !between {
			return false
		}
	}
	return true
}

// logHeights returns the logarithm of the magnitude at each point. It is −Inf where the
// value is not finite, or has too few digits to take differences of.
func (s *scanner) logHeights(x []float64) (heights []float64) {
	for row := range slices.Chunk(s.evaluate(x), s.Width) {
		height := math.Inf(-1)
		if v := magnitude(row); v >= 0x1p-1022 && check.Finite(v) {
			height = math.Log(v)
		}
		heights = append(heights, height)
	}
	return heights
}

// climb returns the peak that Newton's method reaches from a point, if the logarithm is
// concave all the way and the peak is inside the box.
func (s *scanner) climb(start []float64) (m mode, ok bool) {
	dim := len(start)
	m.x = slices.Clone(start)
	steps := make([]float64, dim)
	for k := range steps {
		steps[k] = firstDifference * s.axes[k].Scale(m.x[k])
	}
	for range mostNewtonSteps {
		gradient, ok := s.differentiate(&m, steps)
		var factor mat.Cholesky
		var covariance mat.SymDense
		if !ok || !factor.Factorize(m.precision) || factor.InverseTo(&covariance) != nil {
			return m, false
		}
		from := m
		m.x, m.sigmas, m.logMass = slices.Clone(m.x), make([]float64, dim), m.logHeight-factor.LogDet()/2
		for i := range dim {
			for k, g := range gradient {
				m.x[i] += covariance.At(i, k) * g
			}
			m.sigmas[i], steps[i] = math.Sqrt(covariance.At(i, i)), laterDifference/math.Sqrt(m.precision.At(i, i))
		}
		if from.squares(m.x) < arrived*arrived {
			return m, s.inside(m.x)
		}
	}
	return m, false
}

// differentiate sets a mode's height and precision by finite differences at its point,
// and returns the gradient of the logarithm.
func (s *scanner) differentiate(m *mode, steps []float64) (gradient []float64, ok bool) {
	dim := len(m.x)
	x := slices.Clone(m.x)
	add := func(i, k int, by float64) {
		x = append(x, m.x...)
		x[len(x)-dim+i] += by * steps[i]
		if k != i {
			x[len(x)-dim+k] += by * steps[k]
		}
	}
	for i := range dim {
		for k := range i + 1 {
			add(i, k, 1)
			add(i, k, -1)
		}
	}
	for point := range slices.Chunk(x, dim) {
		if !s.inside(point) {
			return nil, false
		}
	}
	heights := s.logHeights(x)
	if heights == nil || !check.AllFinite(heights) {
		return nil, false
	}
	pair := func(i, k int) []float64 { return heights[1+i*(i+1)+2*k:] }
	bend := func(i, k int) float64 { return 2*heights[0] - pair(i, k)[0] - pair(i, k)[1] }
	m.logHeight, m.precision, gradient = heights[0], mat.NewSymDense(dim, nil), make([]float64, dim)
	for i := range dim {
		gradient[i] = (pair(i, i)[0] - pair(i, i)[1]) / (2 * steps[i])
		m.precision.SetSym(i, i, bend(i, i)/steps[i]/steps[i])
		for k := range i {
			m.precision.SetSym(i, k, (bend(i, k)-bend(i, i)-bend(k, k))/2/steps[i]/steps[k])
		}
	}
	return gradient, true
}

// modeFeatures returns each axis's view of the modes, or nothing if points will find
// them all unaided.
func (s *scanner) modeFeatures(modes []mode) [][]feature {
	features, hidden := make([][]feature, len(s.lines)), false
	for _, m := range modes {
		share := 1.0
		for k, l := range s.lines {
			f := feature{at: l.axis.LogOdds(m.x[k]), width: m.sigmas[k] / l.axis.Scale(m.x[k])}
			features[k], share = append(features[k], f), share*l.focus(f).Width
		}
		hidden = hidden || share < math.Pow(narrowMode, float64(len(s.lines))) && share*float64(s.Budget) < leastHits
	}
	if !hidden {
		clear(features)
	}
	return features
}
