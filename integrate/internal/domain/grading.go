package domain

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

// A Grading maps [0, 1] onto itself so that the spacing of its points is linear
// between knots: a geometrically graded mesh, as finite elements use about a corner.
// Its slope is continuous. With no knots it is the identity.
type Grading []knot

type knot struct {
	t, spacing float64
	u          float64 // the integral of 1/spacing up to here
}

// A Focus is a place about which the spacing is to shrink in proportion to the
// distance: from Reach away, down to Width.
type Focus struct{ Centre, Width, Reach float64 }

// NewGrading returns the grading about some foci.
func NewGrading(foci []Focus) (g Grading) {
	if len(foci) == 0 {
		return nil
	}
	places := []float64{0, 1}
	for _, f := range foci {
		places = append(places, f.Centre, f.Centre-f.Reach+f.Width, f.Centre+f.Reach-f.Width)
		for _, other := range foci {
			places = append(places, (f.Centre+other.Centre)/2)
		}
	}
	slices.Sort(places)
	for _, t := range slices.Compact(places) {
		spacing := 1.0
		for _, f := range foci {
			spacing = min(spacing, (f.Width+math.Abs(t-f.Centre))/f.Reach)
		}
		if 0 <= t && t <= 1 {
			g = append(g, knot{t: t, spacing: spacing})
		}
	}
	g.index()
	return g
}

func (g Grading) index() {
	for i := 1; i < len(g); i++ {
		g[i].u = g[i-1].u + g.length(i-1, g[i].t)
	}
}

// growth returns the derivative of the spacing after knot i.
func (g Grading) growth(i int) float64 { return (g[i+1].spacing - g[i].spacing) / (g[i+1].t - g[i].t) }

// length returns the integral of 1/spacing from knot i to t.
func (g Grading) length(i int, t float64) float64 {
	even, growth := (t-g[i].t)/g[i].spacing, g.growth(i)
	if growth == 0 {
		return even
	}
	return math.Log1p(growth*even) / growth
}

func (g Grading) at(u float64) (t, slope float64) {
	if len(g) == 0 {
		return u, 1
	}
	total, i := g[len(g)-1].u, 0
	for u *= total; i < len(g)-2 && u >= g[i+1].u; {
		i++
	}
	step, growth := u-g[i].u, g.growth(i)
	if growth != 0 {
		step = math.Expm1(growth*step) / growth
	}
	return g[i].t + g[i].spacing*step, total * g[i].spacing * (1 + growth*step)
}

func (g Grading) invert(t float64) float64 {
	if len(g) == 0 {
		return t
	}
	i := 0
	for i < len(g)-2 && t >= g[i+1].t {
		i++
	}
	return (g[i].u + g.length(i, t)) / g[len(g)-1].u
}

func (g *Grading) code(c *checkpoint.Codec) {
	last := math.Inf(-1)
	checkpoint.Slice(c, (*[]knot)(g), func(k *knot) {
		c.Float(&k.t)
		c.Float(&k.spacing)
		c.Check(k.t > last && 1e-15 < k.spacing && k.spacing <= 1, "a grading is impossible")
		last = k.t
	})
	if c.Loading() && c.Check(len(*g) == 0 || (*g)[0].t == 0 && last == 1, "a grading does not fill its axis") {
		g.index()
	}
}
