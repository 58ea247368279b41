package transport

import (
	"slices"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// A mixture is a sum of components in a frame.
type mixture struct {
	frame
	components []*component
}

// usesProbits reports whether any component needs them.
func (m *mixture) usesProbits() bool {
	return slices.ContainsFunc(m.components, func(c *component) bool {
		return slices.ContainsFunc(c.rows, func(r row) bool { return r.probit })
	})
}

// responsibilities lends each component's share of the density at each point,
// and the logarithm of that density.
func responsibilities(components []*component, p points, s *Scratch) (shares [][]float64, logDensity []float64) {
	shares = s.list(len(components))
	for k, c := range components {
		shares[k] = c.logDensity(p, s)
	}
	return shares, toShares(shares, p.n, s)
}

// relativeToBase turns a log density in the frame into one with respect to the
// measure that the target is given in.
func (f *frame) relativeToBase(logDensity []float64, p points, s *Scratch) {
	if f.normal {
		defer s.release(s.mark())
		simd.Sub(logDensity, logDensity, logNormal(p.y, p.n, s))
	}
}

// evenShares lends a share of the draws for each component: mostly its mass,
// and the part even of an equal share, so that light components are learned too.
func evenShares(components []*component, even float64, s *Scratch) []float64 {
	shares := s.vector(len(components))
	for k, c := range components {
		shares[k] = (1-even)*c.mass + even/float64(len(shares))
	}
	return shares
}
