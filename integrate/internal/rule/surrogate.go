package rule

import (
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/tensortrain"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// A Surrogate is a control variate with its own change of variables. A rule that
// has one as its Warp is independent points and nothing else: what a close fit
// leaves is too rough for evenly spread points to gain on.
type Surrogate struct {
	*tensortrain.Train
	Width int // values at a point
}

func init() { warps[new(Surrogate).kind()] = func() Warp { return new(Surrogate) } }

func (*Surrogate) kind() string { return "tensor train" }

// Apply moves the points, and keeps the control variate for finish.
func (g *Surrogate) Apply(s *Scratch, x, weights []float64) {
	s.control = slices.Grow(s.control[:0], len(weights)*g.Width)[:len(weights)*g.Width]
	g.Sample(&s.train, x, weights, s.control)
	s.extreme = s.extreme[:0]
	for _, w := range weights {
		s.extreme = append(s.extreme, w < crowded)
	}
	for c := range g.Width {
		integral := g.Integral(c)
		for i, w := range weights {
			s.control[i*g.Width+c] = integral - w*s.control[i*g.Width+c]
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

func (g *Surrogate) finish(s *Scratch, values []float64, width int) {
	simd.Add(values, values, s.control[:len(values)])
	s.mend(values, width, g.Integral)
}
