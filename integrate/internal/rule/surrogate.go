package rule

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/tensortrain"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// A Surrogate is a control variate with its own change of variables. A rule that
// has one as its Warp has random points and nothing else: what a close fit leaves
// is too rough for evenly spread points to gain on.
type Surrogate struct {
	*tensortrain.Train
	Width  int                 // values at a point
	halves *tensortrain.Halves // if its points are in groups
}

// NewSurrogate returns the rule with sets of so many independent points.
func NewSurrogate(t *tensortrain.Train, width int, size int64) Rule {
	return Rule{Size: size, Warp: &Surrogate{Train: t, Width: width}}
}

// NewGroupedSurrogate returns the rule with sets of so many points in groups, for
// one component and two or more variables; see [tensortrain.Halves].
func NewGroupedSurrogate(t *tensortrain.Train, size int64) Rule {
	return Rule{Layout: Grouped, Size: size, Warp: &Surrogate{t, 1, t.Halves()}}
}

// Floor returns the least standard error of a component's estimate from n points.
func (g *Surrogate) Floor(component int, n int64) float64 {
	if g.halves != nil {
		n = n/tensortrain.GroupSide + 1
	}
	return g.Train.Floor(component, n)
}

// settle completes a loaded surrogate, and checks that it fits its rule.
func (g *Surrogate) settle(c *checkpoint.Codec, layout Layout, dim, outs int) {
	grouped := layout == Grouped && dim > 1 && outs == 1
	if c.Check(g.Width == outs && (layout == Independent || grouped), "a surrogate does not fit its rule") && grouped && c.Loading() {
		g.halves = g.Halves()
	}
}

func init() { warps[new(Surrogate).kind()] = func() Warp { return new(Surrogate) } }

func (*Surrogate) kind() string { return "tensor train" }

// Apply moves the points, and keeps the control variate for finish.
func (g *Surrogate) Apply(s *Scratch, x, weights []float64) {
	s.control = slices.Grow(s.control[:0], len(weights)*g.Width)[:len(weights)*g.Width]
	if g.halves != nil {
		g.halves.Sample(&s.train, x, weights, s.control)
	} else {
		g.Sample(&s.train, x, weights, s.control)
	}
	extreme := s.marks(len(weights))
	for i, w := range weights {
		extreme[i] = w < crowded
	}
	for c := range g.Width {
		integral, control, width := g.Integral(c), s.control[c:], g.Width
		for i, w := range weights {
			control[i*width] = integral - w*control[i*width]
		}
	}
}

func (g *Surrogate) code(c *checkpoint.Codec, dim int) {
	if c.Loading() {
		g.Train = new(tensortrain.Train)
	}
	c.Int(&g.Width, 1, 1<<16)
	g.Code(c, dim, g.Width)
}

// Surrogate returns the rule's surrogate, or nil.
func (r *Rule) Surrogate() *Surrogate {
	g, _ := r.Warp.(*Surrogate)
	return g
}

// Explains reports whether the rule has a close surrogate that expected this spread
// of a component's values. How few points carry it is then no cause for doubt.
func (r *Rule) Explains(component int, spread float64) bool {
	g := r.Surrogate()
	return g != nil && g.Expected(component, spread)
}

// crowded is the weight of points that lie far closer to a singularity than any
// other rule's would.
const crowded = 0x1p-8

// finish lets the surrogate stand in for the integrand where its weighted value is slight.
func (g *Surrogate) finish(s *Scratch, values []float64, width int) (dropped bool) {
	if simd.Add(values, values, s.control[:len(values)]); check.AllFinite(values) {
		return false
	}
	for i, v := range values {
		c := i % width
		if !check.Finite(v) && s.extreme[i/width] && g.Relative(c, math.Abs(g.Integral(c)-s.control[i])) < slightMass {
			values[i], dropped = g.Integral(c), true
		}
	}
	return dropped
}
