package form

import (
	"math"
	"slices"
	"sort"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// A quadratic is right only near the design point, and among many skewed inputs its small
// errors multiply. A profile follows the margin along each score, through the range that
// failures take. For a sum of independent loads, its saddle point is the exponential tilt
// of the loads themselves, whose weights are bounded (Siegmund 1976).

// knots are the distances from the design point at which each score is tried.
var knots = [...]float64{-4.5, -3, -2, -1, -0.4, 0.4, 1, 2, 3, 4.5}

const (
	// A histogram has so many cells, which reach so far to each side of the design point.
	cells, reach = 128, 6.0
	cellWidth    = 2 * reach / cells
	// mostProfiles bounds the design points that get one.
	mostProfiles = 4
)

// A histogram is a density whose scores are independent, and constant in each cell.
type histogram struct {
	lows    []float64 // where each score's first cell begins
	chances []float64 // of each score's cells

	// These follow from the above.
	upTo, logDensity []float64
}

func newHistogram(lows, chances []float64) *histogram {
	h := &histogram{lows, chances, make([]float64, len(chances)), make([]float64, len(chances))}
	for k, chance := range chances {
		if h.upTo[k] = chance; k%cells > 0 {
			h.upTo[k] += h.upTo[k-1]
		}
		h.logDensity[k] = simd.Log(chance / cellWidth * math.Sqrt(2*math.Pi))
	}
	return h
}

// draw turns standard normal scores into a draw.
func (h *histogram) draw(z []float64) {
	for i, low := range h.lows {
		u, upTo := normalTail(-z[i]), h.upTo[i*cells:][:cells]
		k := sort.SearchFloat64s(upTo[:cells-1], u)
		// Staying off the cell's ends keeps rounding from moving the draw to the next.
		part := min(max(1-(upTo[k]-u)/h.chances[i*cells+k], 1e-9), 1-1e-9)
		z[i] = low + float64((float64(k)+part)*cellWidth)
	}
}

// logRatio returns the logarithm of the density at z over the standard normal's.
func (h *histogram) logRatio(z []float64) (sum float64) {
	for i, low := range h.lows {
		k := (z[i] - low) / cellWidth
		if !(0 <= k && k < cells) {
			return math.Inf(-1)
		}
		sum += h.logDensity[i*cells+int(k)] + float64(z[i]*z[i]/2)
	}
	return sum
}

// profile returns the saddle point of the margin's profile about a design point that has a
// model, or nil if the calls cannot be spared or there is none.
func (s *Survey) profile(p Point) *histogram {
	if s.profiles == mostProfiles || int64(3*len(knots)*s.dim) > s.budget-int64(len(s.told)) {
		return nil
	}
	s.profiles++
	// From deep among the failures, few of the points are on the safe side.
	const depth = 2
	centre, base := scaled(p.normal, p.distance), scaled(p.normal, p.distance+depth)
	var margins [len(knots)][]float64
	var atBase float64
	for k, knot := range knots {
		points := s.neighbours(base, 0)
		for i, z := range centre {
			points[i*s.dim+i] = z + knot
		}
		values, ok := s.margins(points)
		if !ok || !check.AllFinite(values) {
			return nil
		}
		margins[k], atBase = values, values[s.dim]
	}
	// What the quadratic leaves over is interpolated between the knots.
	lows, terms := make([]float64, s.dim), make([]float64, s.dim*cells)
	for i, z := range centre {
		rest := func(k int) float64 { return (margins[k][i]-atBase)/p.slope - p.model.term(i, z+knots[k]) }
		lows[i] = z - reach
		for c := range cells {
			offset := float64((float64(c)+0.5)*cellWidth) - reach
			k := min(max(sort.SearchFloat64s(knots[:], offset), 1), len(knots)-1)
			part := (offset - knots[k-1]) / (knots[k] - knots[k-1])
			terms[i*cells+c] = p.model.term(i, z+offset) + rest(k-1) + float64(part*(rest(k)-rest(k-1)))
		}
	}
	return tiltedHistogram(lows, terms, atBase/p.slope)
}

// tiltedHistogram is like [quadratic.tilted], for a margin that is a constant plus a term
// for each score's cell.
func tiltedHistogram(lows, terms []float64, constant float64) *histogram {
	const leastLog = -40 // keeps every cell's chance above 0
	chances := make([]float64, len(terms))
	ok := findTilt(func(lambda float64) float64 {
		sum := constant
		for i, low := range lows {
			own, term := chances[i*cells:][:cells], terms[i*cells:][:cells]
			for c := range own {
				z := low + float64((float64(c)+0.5)*cellWidth)
				own[c] = -float64(lambda*term[c]) - float64(z*z/2)
			}
			largest := slices.Max(own)
			for c := range own {
				own[c] = max(own[c]-largest, leastLog)
			}
			simd.FillExp(own, own)
			total := numeric.Sum(own)
			for c := range own {
				own[c] /= total
			}
			sum += numeric.Dot(own, term)
		}
		return sum
	})
	if !ok || !check.AllFinite(chances) {
		return nil
	}
	return newHistogram(lows, chances)
}
