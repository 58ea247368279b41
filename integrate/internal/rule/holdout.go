package rule

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/moments"
)

// A map that crowds its points on one peak can starve a broad background, or a
// second peak, so badly that no point lands there. The result is then too low,
// with a small error: the worst failure that importance sampling has. So some
// points of training are held out, to check the final points against.

// A HeldOut is a point of training, as some rule would weigh it.
type HeldOut struct {
	Values []float64 // the integrand's
	Share  float64   // of the cube that it stands for
	Weight float64   // that the rule gives the point
}

// An Extent sums up the weighted values that were seen of one component.
type Extent struct{ Most, Spread float64 }

// ExtentOf returns the greatest magnitude and the standard deviation of m's values.
func ExtentOf(m *moments.Moments) Extent { return Extent{max(m.Max(), -m.Min()), m.StdDev()} }

// ExceededBy reports whether a weighted value is well beyond those seen.
func (e Extent) ExceededBy(value float64) bool { return math.Abs(value) > 2*e.Most }

// Unseen returns the integral of component c's magnitude where its weighted
// values exceed those seen, and the root of the variance hidden there.
func Unseen(points []HeldOut, seen Extent, c int) (mass, spread float64) {
	for _, p := range points {
		if v := math.Abs(p.Values[c]); seen.ExceededBy(v * p.Weight) {
			mass, spread = mass+v*p.Share, math.Hypot(spread, v*math.Sqrt(p.Share*p.Weight))
		}
	}
	return mass, spread
}

func codeHoldout(c *checkpoint.Codec, points *[]HeldOut, width int) {
	checkpoint.Slice(c, points, func(p *HeldOut) {
		if c.Loading() {
			p.Values = make([]float64, width)
		}
		c.Floats(p.Values)
		c.Float(&p.Share)
		c.Float(&p.Weight)
	})
}
