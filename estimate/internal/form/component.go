package form

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// A component is a density in the space of normal scores. It is one of three: a normal
// with independent coordinates, the standard normal confined to a corner, or a histogram.
type component struct {
	mean, scale []float64
	logScale    float64 // the sum of the logarithms
	walls       []wall
	histogram   *histogram
}

// A wall bounds a corner along one of some orthonormal axes. The coordinate on that
// axis is normal about shift, and exceeds offset plus a multiple of each earlier one.
type wall struct {
	axis, leans   []float64
	offset, shift float64
}

func newNormal(mean, scale []float64) component {
	c := component{mean: mean, scale: scale}
	for _, s := range scale {
		c.logScale += simd.Log(s)
	}
	return c
}

// newCorner returns a density on the points beyond all the planes, or nearly beyond.
// It draws one coordinate after another, each cut off by one plane (Genz 1992). Each is
// shifted towards the later planes by their multipliers, which is the limit, for a small
// chance, of Botev's minimax tilting (2017).
func newCorner(planes []plane, multipliers []float64) component {
	const (
		// leastAngle is the sine at which a plane is too like the earlier ones to add anything.
		leastAngle = 0.2
		// short is about the share of the draws that fall short of the planes.
		short = 0.25
	)
	var c component
	for k, p := range planes {
		rest, leans := slices.Clone(p.normal), make([]float64, len(c.walls))
		for i, w := range c.walls {
			leans[i] = numeric.Dot(w.axis, p.normal)
			addScaled(rest, -leans[i], w.axis)
		}
		own := footOf(rest)
		if own.distance < leastAngle {
			continue
		}
		for i, lean := range leans {
			c.walls[i].shift += float64(multipliers[k] * lean)
		}
		distance := p.distance - short/float64(len(planes))/(1+multipliers[k])
		c.walls = append(c.walls, wall{axis: own.normal, leans: scaled(leans, -1/own.distance), offset: distance / own.distance})
	}
	return c
}

// bound returns the wall's least coordinate, given the earlier ones.
func (w *wall) bound(earlier []float64) float64 {
	const deepest = 30 // keeps the chance of exceeding it in range
	return min(w.offset+numeric.Dot(w.leans, earlier), w.shift+deepest)
}

func normalTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// draw turns standard normal scores, and one more uniform number, into a draw.
func (c *component) draw(z []float64, u float64) {
	if c.histogram != nil {
		c.histogram.draw(z)
	}
	for i, s := range c.scale {
		z[i] = c.mean[i] + float64(s*z[i])
	}
	var along [mostCuts]float64
	for k := range c.walls {
		w := &c.walls[k]
		score := numeric.Dot(w.axis, z)
		if k > 0 {
			u = min(normalTail(score), 1-0x1p-53)
		}
		along[k] = w.shift - simd.NormalQuantile(u*normalTail(w.bound(along[:])-w.shift))
		addScaled(z, along[k]-score, w.axis)
	}
}

// logRatio returns the logarithm of the density at z over the standard normal's.
func (c *component) logRatio(z []float64) float64 {
	if c.histogram != nil {
		return c.histogram.logRatio(z)
	}
	sum := 0.0
	for i, s := range c.scale {
		own := (z[i] - c.mean[i]) / s
		sum += float64((z[i] - own) * (z[i] + own))
	}
	sum = sum/2 - c.logScale
	var along [mostCuts]float64
	for k := range c.walls {
		w := &c.walls[k]
		along[k] = numeric.Dot(w.axis, z)
		least := w.bound(along[:])
		// The allowance is for the rounding of a draw on the wall itself.
		if along[k] < least-1e-9 {
			return math.Inf(-1)
		}
		sum += float64(w.shift*(along[k]-w.shift/2)) - simd.Log(normalTail(least-w.shift))
	}
	return sum
}

func (c *component) code(codec *checkpoint.Codec, dim int) {
	floats := func(p *[]float64, length int) {
		checkpoint.Slice(codec, p, codec.Float)
		codec.Check(len(*p) == length && check.AllFinite(*p), "a component is impossible")
	}
	binned := c.histogram != nil
	if codec.Bool(&binned); binned {
		h := cmp.Or(c.histogram, new(histogram))
		floats(&h.lows, dim)
		floats(&h.chances, dim*cells)
		if codec.Loading() && codec.Check(len(h.chances) > 0 && slices.Min(h.chances) > 0, "a histogram is impossible") {
			c.histogram = newHistogram(h.lows, h.chances)
		}
		return
	}
	k := 0
	checkpoint.Slice(codec, &c.walls, func(w *wall) {
		floats(&w.axis, dim)
		floats(&w.leans, min(k, mostCuts-1))
		codec.Float(&w.offset)
		codec.Float(&w.shift)
		k++
		codec.Check(k <= mostCuts && check.Finite(w.offset+w.shift), "a corner is impossible")
	})
	if len(c.walls) == 0 {
		floats(&c.mean, dim)
		floats(&c.scale, dim)
		codec.Float(&c.logScale)
	}
}
