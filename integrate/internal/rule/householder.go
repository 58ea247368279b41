package rule

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

// A Householder reflection makes the first axis point along the integrand's trend. Many integrands
// of many variables, such as payoffs and limit states, depend mostly on one
// combination of normal variates, and evenly spread points do far better on a
// function of one coordinate than of a diagonal (Imai and Tan, "A general
// dimension reduction technique for derivative pricing", 2006).
//
// The cube cannot be rotated, but the normal distribution can. So it takes the
// normal quantiles of a point, reflects them in the plane to which it is the unit
// normal, and goes back. Uniform points stay uniform.
type Householder []float64

// Apply reflects points in place. It is its own inverse.
func (h Householder) Apply(x []float64) {
	for point := range slices.Chunk(x, len(h)) {
		along := 0.0
		for k, u := range point {
			point[k] = NormalScore(u)
			along += h[k] * point[k]
		}
		for k, z := range point {
			point[k] = 0.5 * math.Erfc((2*along*h[k]-z)*(1/math.Sqrt2))
		}
	}
}

// Margin is how far the unit cube's points are kept from its faces where a
// transformation is singular there, so that 1 − u is never 0 or 1.
const Margin = 0x1p-53

// NormalScore returns the standard normal quantile of u, which is always finite.
func NormalScore(u float64) float64 { return mathext.NormalQuantile(min(max(u, Margin), 1-Margin)) }

func (h *Householder) code(c *checkpoint.Codec, dim int) {
	checkpoint.Slice(c, (*[]float64)(h), c.Float)
	if len(*h) == 0 {
		*h = nil
		return
	}
	c.Check(len(*h) == dim && math.Abs(floats.Dot(*h, *h)-1) < 1e-9, "a reflection is impossible")
}
