package vegasmap

import (
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/internal/numeric"
)

// A Holdout is the points of a uniform probe that trained maps are checked
// against; see [rule.HeldOut].
type Holdout struct {
	x      []float64
	points []rule.HeldOut
	// Undersampled says that the probe was small and met the integrand at two or
	// three points, so that another peak as large could have gone unseen.
	Undersampled bool
}

// NewHoldout keeps the largest values of a uniform probe, and a sample of the rest.
func NewHoldout(p train.Probe) (h Holdout) {
	sizes, dim := p.Signal(nil), p.Dim()
	n := len(sizes)
	h.Undersampled = n < undersampledProbe && numeric.KishESS(sizes) < undersampledHits
	bar := numeric.Select(slices.Clone(sizes), max(n-1-heldLargest, 0))
	for i, size := range sizes {
		share := 1 / float64(n)
		if size <= bar {
			share = 1 / float64(min(n, heldOthers))
		}
		if size > bar || size > 0 && i < heldOthers {
			h.x = append(h.x, p.U[i*dim:][:dim]...)
			h.points = append(h.points, rule.HeldOut{Values: p.Values[i*p.Width:][:p.Width], Share: share})
		}
	}
	return h
}

// Neglected returns the points whose weighted values under a map would exceed
// all of those seen, for some component.
func (h Holdout) Neglected(spline *rule.Spline, seen []rule.Extent) (neglected []rule.HeldOut) {
	if spline == nil || len(h.points) == 0 {
		return nil
	}
	dim := len(h.x) / len(h.points)
	for i, p := range h.points {
		p.Weight = jacobian(spline, h.x[i*dim:][:dim])
		for c, v := range p.Values {
			if seen[c].ExceededBy(v * p.Weight) {
				neglected = append(neglected, p)
				break
			}
		}
	}
	return neglected
}

// Backtrack takes an adapter back to its last map that does not hide more
// variance than it showed, and returns the points that this map neglects.
func (h Holdout) Backtrack(a *Adapter) []rule.HeldOut {
	for earlier := a.history; len(earlier) > 0; earlier = earlier[:len(earlier)-1] {
		neglected, sound := h.Neglected(a.Spline, a.Seen), true
		for c, seen := range a.Seen {
			_, hidden := rule.Unseen(neglected, seen, c)
			sound = sound && hidden <= seen.Spread
		}
		if sound {
			return neglected
		}
		a.Iterate = earlier[len(earlier)-1]
	}
	return h.Neglected(a.Spline, a.Seen)
}
