package rule

import (
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/internal/transport"
)

// A Transport is the Warp of a mixture that was fitted to the integrand. The first
// coordinate also picks its component, so a set should be a digital net.
type Transport struct{ *transport.Map }

func init() { warps[new(Transport).kind()] = func() Warp { return new(Transport) } }

func (*Transport) kind() string { return "transport" }

// Apply moves the points, and multiplies their weights.
func (t *Transport) Apply(s *Scratch, x, weights []float64) {
	for i, u := range x {
		x[i] = min(max(u, 0x1p-53), 1-0x1p-53)
	}
	factors := s.Floats(len(weights))
	t.Transform(x, factors, &s.transport)
	simd.FillExp(factors, factors)
	simd.Mul(weights, weights, factors)
	extreme := s.marks(len(weights))
	for i, w := range weights {
		extreme[i] = w == 0 || OnFace(x[i*t.Dim():][:t.Dim()])
	}
}

func (*Transport) finish(s *Scratch, values []float64, width int) {
	s.mend(values, width, func(int) float64 { return 0 })
}

func (t *Transport) code(c *checkpoint.Codec, dim int) {
	if c.Loading() {
		t.Map = new(transport.Map)
	}
	t.Code(c)
	c.Check(t.Dim() == dim, "a transport map has the wrong dimension")
}
