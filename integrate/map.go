package integrate

import (
	"math"

	"github.com/montecarlo/montecarlo/integrate/internal/domain"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/rng"
)

// A Map is a trained change of variables: a density on a box that is a product
// over the axes, and high where some integrand is large. It comes from
// [Result.Map]. Give it to [Vegas] to go on from, store it, or draw points from
// it as from any [montecarlo.Distribution]. It is safe for concurrent use.
//
// The zero Map is only fit for UnmarshalBinary.
type Map struct {
	spline *rule.Spline
	domain *domain.Domain
}

// Dim returns the number of dimensions.
func (m *Map) Dim() int {
	if m.domain == nil {
		return 0
	}
	return m.domain.Dim
}

// Edges returns the ascending edges of equally likely bins along an axis. The
// first and the last are the limits of the box, which may be infinite.
func (m *Map) Edges(axis int) []float64 {
	if m.domain == nil {
		return nil
	}
	edges := make([]float64, rule.Bins+1)
	for k := 1; k < rule.Bins; k++ {
		u, _ := m.spline.Axis(axis).At(float64(k) / rule.Bins)
		edges[k], _ = m.domain.Axis(axis).At(u)
	}
	edges[0], edges[rule.Bins] = m.domain.Box.Lower[axis], m.domain.Box.Upper[axis]
	return edges
}

// Transform sets dst to the image of u, a point of the unit cube, and returns
// its weight: one over the density. For uniform u, the mean of weight·f(dst) is
// the integral of f. Outside the cube all is NaN. It panics unless both slices have length Dim.
func (m *Map) Transform(dst, u []float64) (weight float64) {
	if len(dst) != m.Dim() || len(u) != m.Dim() {
		panic("integrate: a point's length is not the map's dimension")
	}
	if m.domain == nil {
		return math.NaN()
	}
	for k, v := range u {
		if inside := 0 <= v && v <= 1; !inside {
			for k := range dst {
				dst[k] = math.NaN()
			}
			return math.NaN()
		}
		dst[k] = v
	}
	weights := [1]float64{1}
	m.spline.Apply(dst, weights[:])
	m.domain.Place(dst, weights[:])
	return m.domain.TimesVolume(weights[0])
}

// SampleWeighted sets dst to a random point and returns its weight, as Transform does.
func (m *Map) SampleWeighted(r *rng.Rand, dst []float64) (weight float64) {
	r.FillFloat64(dst)
	return m.Transform(dst, dst)
}

// Sample is SampleWeighted without the weight.
func (m *Map) Sample(r *rng.Rand, dst []float64) { m.SampleWeighted(r, dst) }

// LogProb returns the logarithm of the density at x, or -Inf outside the box.
// It panics unless x has length Dim.
func (m *Map) LogProb(x []float64) float64 {
	if len(x) != m.Dim() {
		panic("integrate: a point's length is not the map's dimension")
	}
	d := m.domain
	if d == nil || !d.Box.Contains(x) {
		return math.Inf(-1)
	}
	logWeight := d.LogVolume()
	for k, v := range x {
		a, c := d.Axis(k), m.spline.Axis(k)
		u := a.Invert(v)
		_, outer := a.At(u)
		_, inner := c.At(c.Invert(min(max(zeroIfNaN(u), 0), 1)))
		logWeight += math.Log(outer * inner)
	}
	return -logWeight
}

// MarshalBinary returns the map in a form that every later release can read.
func (m *Map) MarshalBinary() ([]byte, error) {
	if m.domain == nil {
		return nil, pkg.Invalid("the Map is empty")
	}
	stored, format := *m, mapFormat
	if m.domain.Changes == nil {
		format.Layout = 1 // a checkpoint knows its Vegas.Map by these bytes
	}
	return format.Seal(nil, stored.code)
}

// UnmarshalBinary restores a map from MarshalBinary. On an error, which wraps
// [montecarlo.ErrInvalid], m is unchanged.
func (m *Map) UnmarshalBinary(data []byte) error {
	var loaded Map
	if err := mapFormat.Unseal(data, nil, loaded.code); err != nil {
		return pkg.Wrap(err)
	}
	*m = loaded
	return nil
}

func (m *Map) code(c *checkpoint.Codec) {
	if domain.CodeBox(c, &m.domain) && c.Check(!m.domain.Empty(), "the box is empty") {
		rule.CodeSpline(c, &m.spline, m.domain.Dim)
		if c.Layout() >= 2 {
			domain.CodeChanges(c, &m.domain)
		}
	}
}
