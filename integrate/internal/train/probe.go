package train

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/internal/moments"
)

// A Probe is one set of a rule's points, valid until the next.
type Probe struct {
	U      []float64 // the points in the unit cube, before any change of variables
	Values []float64 // weighted; a row for each point
	Width  int
}

// Len returns the number of points.
func (p Probe) Len() int { return len(p.Values) / p.Width }

// Dim returns the number of dimensions.
func (p Probe) Dim() int { return len(p.U) / p.Len() }

// Signal returns the size of the integrand at each point of a probe, scaled to
// at most 1. Each component of a vector counts in proportion to its own size.
func (p Probe) Signal(dst []float64) []float64 {
	dst = Resized(dst, p.Len())
	clear(dst)
	for c := range p.Width {
		scale := p.MeanSize(c)
		if scale == 0 {
			continue
		}
		for i := range dst {
			v := p.Values[i*p.Width+c] / scale
			if p.Width == 1 {
				dst[i] = math.Abs(v)
			} else {
				dst[i] = math.Hypot(dst[i], v)
			}
		}
	}
	if most := slices.Max(dst); most > 0 {
		for i := range dst {
			dst[i] /= most
		}
	}
	return dst
}

// MeanSize returns the mean magnitude of component c.
func (p Probe) MeanSize(c int) float64 {
	sum, share := 0.0, float64(p.Width)/float64(len(p.Values))
	for i := c; i < len(p.Values); i += p.Width {
		sum += math.Abs(p.Values[i]) * share
	}
	return sum
}

// Standardise returns the values with each component in units of its spread,
// about its mean.
func (p Probe) Standardise(dst []float64) []float64 {
	all := p.Moments()
	dst = Resized(dst, len(p.Values))
	for c := range p.Width {
		mean, spread := all.Component(c).Mean(), all.Component(c).StdDev()
		for i := c; i < len(dst); i += p.Width {
			dst[i] = ZeroIfNaN((p.Values[i]/2 - mean/2) / spread * 2)
		}
	}
	return dst
}

// Extents returns the extent of each component.
func (p Probe) Extents() []rule.Extent {
	all, extents := p.Moments(), make([]rule.Extent, p.Width)
	for c := range extents {
		extents[c] = rule.ExtentOf(all.Component(c))
	}
	return extents
}

// Moments returns the moments of the values.
func (p Probe) Moments() *moments.Joint {
	var all moments.Joint
	all.Reset(p.Width)
	all.AddRows(p.Values)
	return &all
}

// Head returns a copy of up to n of the probe's first points.
func (p Probe) Head(n int) Probe {
	n = min(n, p.Len())
	return Probe{slices.Clone(p.U[:n*p.Dim()]), p.Values[:n*p.Width], p.Width}
}

// MeanSizes returns the mean magnitude of each component.
func (p Probe) MeanSizes() []float64 {
	sizes := make([]float64, p.Width)
	for c := range sizes {
		sizes[c] = p.MeanSize(c)
	}
	return sizes
}

// RelativeSpread returns the standard deviation of the first component over its
// mean magnitude.
func (p Probe) RelativeSpread() float64 {
	return p.Moments().Component(0).StdDev() / p.MeanSize(0)
}

// Terraced reports whether some component is level at both its lowest and its
// highest, as an indicator is. A gauge can miss its steps: one near a third of
// an axis leaves a third of a pilot's transform zero, which looks smooth.
func (p Probe) Terraced() bool {
	for c := range p.Width {
		low, high := math.Inf(1), math.Inf(-1)
		for i := c; i < len(p.Values); i += p.Width {
			low, high = min(low, p.Values[i]), max(high, p.Values[i])
		}
		lows, highs := 0, 0
		for i := c; i < len(p.Values); i += p.Width {
			switch p.Values[i] {
			case low:
				lows++
			case high:
				highs++
			}
		}
		if lows > 1 && highs > 1 {
			return true
		}
	}
	return false
}
