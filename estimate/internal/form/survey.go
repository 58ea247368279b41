// Package form finds the design points of a margin in standard normal space, as the
// first-order reliability method does, and samples about them. A design point is
// the likeliest point of one way to fail: the nearest to the origin.
//
// A population that follows the margin downhill loses any way to fail whose own
// margin is on a larger scale than the rest, since that is the least only once it is
// nearly 0. Draws with a wide spread have no such bias: they fall beyond a plane at
// a rate that depends on its distance alone, in any dimension. So the survey starts
// from their failures, and goes on until what it has found explains them all.
package form

import (
	"iter"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/rng"
)

// spreads are those of the wide draws. At 4, one in 25 lies beyond a plane whose
// chance is 1e-12. The widest are for corners, which take up a small angle.
var spreads = [...]float64{1.5, 2, 2.75, 4, 6, 9}

const (
	// farthest bounds each score of a wide draw, where a cube's coordinate reaches 1 − 2⁻⁵³.
	farthest = 8.2
	// mostPoints bounds the design points, each of which adds to the cost of every draw.
	mostPoints = 128
	// negligible is how much the square of a design point's distance must exceed the
	// least for its chance to be under a millionth of that one's.
	negligible = 28
	// alike is the cosine of 45°, within which two design points are one way to fail.
	alike = 0.7
	// patience is how many searches in a row may find no new way to fail.
	patience = 4
	// leastQuiet wide draws in a row must show no new way to fail, if the budget allows. About
	// one in 100 of the widest falls in a corner of four planes.
	leastQuiet = 600
)

// A Survey asks for points and is told their margins, of which NaN counts as safe.
type Survey struct {
	dim    int
	budget int64
	rand   *rng.Rand

	told  []float64 // all that the survey does follows from these
	asked []float64
	next  func() ([]float64, bool)
	stop  func()
	yield func([]float64) bool

	points              []Point
	explained           [][]plane // failures beyond all of one of these need no search
	ways                int       // the points that were apart from all before them
	profiles            int
	latestWasApart, cut bool
}

// NewSurvey returns a survey that asks for at most budget points, and begins with any
// failures that are known, row-major. It must be closed.
func NewSurvey(dim int, budget int64, seed uint64, failures []float64) *Survey {
	s := &Survey{dim: dim, budget: budget, rand: rng.New(seed)}
	s.next, s.stop = iter.Pull(func(yield func([]float64) bool) {
		s.yield = yield
		s.run(failures)
	})
	s.asked, _ = s.next()
	return s
}

// Close releases the survey.
func (s *Survey) Close() { s.stop() }

// Ask returns the next points, row-major, or nil if there are no more.
func (s *Survey) Ask() []float64 { return s.asked }

// Tell takes the margin of each point that Ask returned.
func (s *Survey) Tell(margins []float64) {
	s.told = append(s.told, margins...)
	s.asked, _ = s.next()
}

// Code saves the margins told, or loads them into a new Survey and tells them again.
func (s *Survey) Code(c *checkpoint.Codec) {
	told := s.told
	checkpoint.Slice(c, &told, c.Float)
	for c.Loading() && len(told) > 0 {
		n := len(s.asked) / s.dim
		if !c.Check(0 < n && n <= len(told), "the margins do not fit the survey") {
			return
		}
		s.Tell(told[:n])
		told = told[n:]
	}
}

// Points returns the design points that matter.
func (s *Survey) Points() []Point {
	return slices.DeleteFunc(slices.Clone(s.points), func(p Point) bool { return !s.matters(p) })
}

// CutShort reports that the survey had to stop while it was still finding ways to fail, or
// before it found any.
func (s *Survey) CutShort() bool { return s.cut }

// margins returns those of row-major points, or false if the survey must end.
func (s *Survey) margins(points []float64) ([]float64, bool) {
	from := len(s.told)
	if s.budget == 0 || int64(from+len(points)/s.dim) > s.budget || !s.yield(points) {
		s.budget = 0
		return nil, false
	}
	return s.told[from:], true
}

func (s *Survey) run(known []float64) {
	// A sweep through the spreads takes an eighth of the budget.
	count := int(min(max(s.budget/int64(8*len(spreads)), 8), 400))
	if origin, ok := s.margins(make([]float64, s.dim)); !ok || origin[0] < 0 {
		return // a search needs a safe origin
	}
	s.latestWasApart = true
	s.searchFrom(known)
	quiet := 0 // batches in a row that showed no new way to fail
	for sweep := spreads[:]; sweep != nil && s.budget > 0; {
		for _, spread := range sweep {
			before := s.ways
			if s.searchFrom(s.wideFailures(spread, count)); s.ways > before {
				quiet = 0
			} else if s.budget > 0 {
				quiet++
			}
		}
		widest := spreads[len(spreads)-2:]
		switch {
		case quiet < len(spreads):
			sweep = spreads[:]
		case quiet*count < leastQuiet && int64(len(s.told)+2*count*len(widest)) <= s.budget:
			sweep = widest
		default:
			sweep = nil
		}
	}
	// Where there are several ways to fail, only a quiet sweep shows that there are no more.
	s.cut = s.budget == 0 && (s.latestWasApart || s.ways > 1 && quiet < len(spreads))
}

// searchFrom starts a search from each failure that the searches before it do not explain.
func (s *Survey) searchFrom(failures []float64) {
	// Where failures are everywhere, searches keep ending at much the same points. They must
	// leave something for the wider draws.
	fruitless, until := 0, len(s.told)+int(s.budget)/len(spreads)/2
	for start := range slices.Chunk(failures, s.dim) {
		if s.budget == 0 || fruitless >= patience || !s.latestWasApart && len(s.told) > until {
			return
		}
		if s.explains(start) {
			continue
		}
		p, ok := s.search(start)
		isNew := ok && s.matters(p) && !s.knows(p)
		if s.budget == 0 || isNew && len(s.points) == mostPoints {
			s.budget = 0
			return
		}
		fruitless++
		if s.latestWasApart = isNew && s.isApart(p); s.latestWasApart {
			fruitless, s.ways = 0, s.ways+1
		}
		if isNew {
			s.points = append(s.points, s.shaped(p))
		}
	}
}

// wideFailures returns the failures among count draws that nothing explains.
func (s *Survey) wideFailures(spread float64, count int) []float64 {
	const tries = 4 // for each draw; they cost no call
	points, z := make([]float64, 0, count*s.dim), make([]float64, s.dim)
	for i := 0; i < tries*count && len(points) < cap(points); i++ {
		s.rand.FillNorm(z)
		for k, v := range z {
			z[k] = confined(spread * v)
		}
		if !s.explains(z) {
			points = append(points, z...)
		}
	}
	if len(points) == 0 {
		return nil
	}
	margins, _ := s.margins(points)
	failures := points[:0]
	for i, margin := range margins {
		z := points[i*s.dim:][:s.dim]
		if margin < 0 && !slices.ContainsFunc(s.points, func(p Point) bool { return p.foresees(z, margin) }) {
			failures = append(failures, z...)
		}
	}
	return failures
}

// confined keeps a score within farthest. Clipping would make scores equal, and a margin that
// takes the least or the greatest of them has no gradient where they are.
func confined(z float64) float64 {
	const room, gentle = 1, 4 // half of the room is used by an excess of gentle
	excess := math.Abs(z) - (farthest - room)
	if excess <= 0 {
		return z
	}
	return math.Copysign(farthest-room*gentle/(gentle+excess), z)
}

func (s *Survey) explains(z []float64) bool {
	// A failure just short of a plane only shows that it curves a little.
	const allowance = 0.25
	short := func(p plane) bool { return numeric.Dot(p.normal, z) < p.distance-allowance }
	return slices.ContainsFunc(s.explained, func(walls []plane) bool { return !slices.ContainsFunc(walls, short) })
}

func (s *Survey) matters(p Point) bool {
	return !slices.ContainsFunc(s.points, func(q Point) bool { return p.distance*p.distance > float64(q.distance*q.distance)+negligible })
}

// isApart reports whether p is a way to fail of its own, with a chance that is over
// about a hundredth of the greatest.
func (s *Survey) isApart(p Point) bool {
	const hundredth = 9 // in the square of the distance
	return !slices.ContainsFunc(s.points, func(q Point) bool {
		return numeric.Dot(p.normal, q.normal) > alike || p.distance*p.distance > float64(q.distance*q.distance)+hundredth
	})
}

// knows reports whether the draws about some design point would cover those about p.
func (s *Survey) knows(p Point) bool {
	return slices.ContainsFunc(s.points, func(q Point) bool {
		along := float64(p.distance * numeric.Dot(p.normal, q.normal))
		across := math.Sqrt(max(float64(p.distance*p.distance)-float64(along*along), 0))
		return along > q.distance-0.2 && across < 1 || along > q.distance && !q.isCorner()
	})
}
