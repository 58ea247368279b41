// Package scan looks at an integrand along lines parallel to the axes, before any
// method trains, and chooses changes of variables for what random points handle
// badly: singular faces and corners, power tails, scales far from the box's, narrow
// peaks, and steps across an axis. It also surveys the faces, and climbs to peaks that
// are off the lines. It leaves the axes of other integrands plain.
//
// A change of variables leaves the integral as it is, so a wrong guess costs only
// variance. The exception is mass too near a limit to be evaluated. That is
// extrapolated, with an error that is reported.
package scan

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/domain"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/rng"
)

// Options say what a scan may spend and do.
type Options struct {
	Budget   int64 // of the whole attempt
	Most     int64 // evaluations of the scan
	Width    int   // values at a point
	Seed     uint64
	Features bool // look for peaks
	Steps    bool // and for steps
	Adapts   bool // the method trains a map, which can undo part of a change
	// Evaluate returns a row of values, finite or not, for each point of the box in x.
	Evaluate func(x []float64) ([]float64, error)
}

// Findings are what a result must say of a scan.
type Findings struct {
	Bias float64 // the error of extrapolation, relative to the integrand's size
	// Beyond is a further such error of each component's mean, if it is not empty.
	Beyond    []float64
	Diverges  bool // toward some face or pole, the mass does not die away
	NotFinite bool // some values are not finite, where the integrand has faded
}

// Code moves the findings.
func (f *Findings) Code(c *checkpoint.Codec, width int) {
	c.Float(&f.Bias)
	checkpoint.Slice(c, &f.Beyond, c.Float)
	c.Check(f.Bias >= 0 && (len(f.Beyond) == 0 || len(f.Beyond) == width && slices.Min(f.Beyond) >= 0), "an error is impossible")
	c.Bool(&f.Diverges)
	c.Bool(&f.NotFinite)
}

// A Result is the outcome of a scan.
type Result struct {
	Changes []domain.Change
	Findings
}

type scanner struct {
	Options
	Result
	axes   []domain.Axis
	random *rng.Rand
	base   []float64 // the point that the lines pass through
	lines  []*line
	err    error
}

// most bounds the evaluations, and with them the memory, as for a probe of training.
func (o Options) most(dim int) int64 {
	return min(o.Most, o.Budget/mostParts, int64(1<<22/dim), int64(1<<18/o.Width))
}

// SampleSize returns how many uniform points a scan starts from, or 0 if the budget
// does not allow for one.
func (o Options) SampleSize(dim int) int {
	n := min(max(o.Budget/sampleParts, leastSample), mostSample)
	if n+2+5*int64(dim) > min(o.most(dim), o.Budget/screenParts) {
		return 0
	}
	return int(n)
}

// Run scans an integrand on a domain with plain axes, given the uniform points x of
// the box and their values.
func Run(d *domain.Domain, x, values []float64, opt Options) (Result, error) {
	dim := int64(d.Dim)
	opt.Most = opt.most(d.Dim) - int64(len(x)/d.Dim)
	s := &scanner{Options: opt, random: rng.New(opt.Seed)}
	for k := range d.Dim {
		s.axes = append(s.axes, d.Axis(k))
	}
	thorough := dim*(2*ladderDepth/rungStep+leastEven) <= min(opt.Most/2, opt.Budget/thoroughParts)
	centres := s.centres()
	s.base = centres[d.Dim:]
	s.chooseBase(slices.Concat(x, centres), slices.Concat(values, s.evaluate(centres)))
	s.follow(thorough)
	// If the lines met nothing, the mass may lie at another scale on every axis at once.
	if thorough && dim > 1 && !slices.ContainsFunc(s.lines, func(l *line) bool { return l.mass > 0 }) {
		if x = s.diagonal(); s.chooseBase(x, s.evaluate(x)) {
			s.follow(thorough)
		}
	}
	s.Changes = make([]domain.Change, d.Dim)
	for _, l := range s.lines {
		l.judgeEnds(&s.Findings, d.Dim)
	}
	if thorough {
		s.judgeCorners()
	}
	s.limitPowers()
	for _, l := range s.lines {
		l.fitShape()
	}
	var modes []mode
	if thorough {
		modes = s.findModes()
		s.surveyFaces()
	}
	s.grade(s.modeFeatures(modes))
	for k, l := range s.lines {
		s.Changes[k] = l.axis.Change
	}
	if known := s.Bias <= 1; !known {
		s.Bias = 1
	}
	return s.Result, s.err
}

// evaluate returns the values at points of the box, or nil if they cannot be had.
func (s *scanner) evaluate(x []float64) (values []float64) {
	n := int64(len(x) / len(s.axes))
	if s.err != nil || n == 0 || n > s.Most {
		return nil
	}
	s.Most -= n
	if values, s.err = s.Evaluate(x); s.err != nil {
		return nil
	}
	return values
}

// point appends the point whose log odds on each axis at gives.
func (s *scanner) point(x []float64, at func(k int) float64) []float64 {
	for k := range s.axes {
		v, _ := s.axes[k].AtLogOdds(at(k))
		x = append(x, v)
	}
	return x
}

// logMass returns the logarithm of the mass per unit of log odds at a point.
func (s *scanner) logMass(x, values []float64) float64 {
	if !check.AllFinite(values) {
		return math.Inf(-1)
	}
	sum := math.Log(magnitude(values))
	for k := range s.axes {
		_, slope := s.axes[k].AtLogOdds(s.axes[k].LogOdds(x[k]))
		sum += math.Log(slope)
	}
	return sum
}

func magnitude(values []float64) float64 { return max(slices.Max(values), -slices.Min(values)) }

// centres returns the middle of the box, and the origin on the axes that have it.
func (s *scanner) centres() []float64 {
	return s.nearOrigin(s.point(nil, func(int) float64 { return offCentre }), -1)
}

// nearOrigin appends the point that is next to 0 on the axes that have it, and has
// the given log odds on the others.
func (s *scanner) nearOrigin(x []float64, at float64) []float64 {
	return s.point(x, func(k int) float64 {
		if a := &s.axes[k]; a.Lower < 0 && 0 < a.Upper {
			return a.LogOdds(0) - offCentre
		}
		return at
	})
}

// diagonal returns points toward the lowest and the highest corner. They stay at the
// origin on the axes that have it.
func (s *scanner) diagonal() (x []float64) {
	for depth := float64(rungStep); depth <= evenDepth; depth += 2 * rungStep {
		x = s.nearOrigin(s.nearOrigin(x, -depth), depth)
	}
	return x
}

// chooseBase makes the point that has the most mass the base, if any has some.
func (s *scanner) chooseBase(x, values []float64) (found bool) {
	dim, best := len(s.axes), math.Inf(-1)
	for i := range len(values) / s.Width {
		if mass := s.logMass(x[i*dim:][:dim], values[i*s.Width:][:s.Width]); mass > best {
			best, s.base, found = mass, x[i*dim:][:dim], true
		}
	}
	return found
}

// follow evaluates the lines through the base.
func (s *scanner) follow(thorough bool) {
	s.lines = nil
	for k := range s.axes {
		s.lines = append(s.lines, s.newLine(k, thorough))
	}
	for range maxRounds {
		if !s.refine() {
			break
		}
	}
}

// refine evaluates the points that the lines want next, all together so that workers
// can share them, and reports whether there were any.
func (s *scanner) refine() bool {
	var x []float64
	added := make([][]node, len(s.lines))
	for k, l := range s.lines {
		nodes := l.newNodes(l.next())
		if int64(len(x)/len(s.axes)+len(nodes)) > s.Most {
			continue
		}
		added[k], x = nodes, slices.Grow(x, len(nodes)*len(s.axes))
		for _, n := range nodes {
			x = append(x, s.base...)
			x[len(x)-len(s.axes)+k] = n.x
		}
	}
	values := s.evaluate(x)
	if values == nil {
		return false
	}
	for k, l := range s.lines {
		values = l.add(added[k], values)
	}
	return true
}
