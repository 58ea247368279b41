package rule

import (
	"github.com/montecarlo/montecarlo/internal/check"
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
	factors := s.Floats(len(weights)) // which finish reads too
	t.Transform(x, factors, &s.transport)
	simd.FillExp(factors, factors)
	simd.Mul(weights, weights, factors)
	extreme := s.marks(len(weights))
	for i := range extreme {
		extreme[i] = OnFace(x[i*t.Dim():][:t.Dim()])
	}
}

// finish counts a failure as 0. The points follow the integrand, so the share of
// them that fail is about that of the integral.
func (*Transport) finish(s *Scratch, values []float64, width int) (dropped bool) {
	if check.AllFinite(values) {
		return false
	}
	failures := 0
	for i, extreme := range s.extreme[:len(values)/width] {
		row := values[i*width:][:width]
		switch {
		case s.floats[i] == 0: // the point has no weight, and stands for no part of the cube
			clear(row)
		case extreme && !check.AllFinite(row):
			failures++
		}
	}
	if failures == 0 || float64(failures) > 2+slightMass*float64(len(s.extreme)) {
		return false
	}
	for i, v := range values {
		if !check.Finite(v) && s.extreme[i/width] {
			values[i] = 0
		}
	}
	return true
}

func (t *Transport) code(c *checkpoint.Codec, dim int) {
	if c.Loading() {
		t.Map = new(transport.Map)
	}
	t.Code(c)
	c.Check(t.Dim() == dim, "a transport map has the wrong dimension")
}
