// Package domain maps the unit cube onto a box, whose limits may be infinite.
//
// Each axis has a plain map, and may have a [Change] of variables that suits it to
// some integrand. Both are plain data, whose points must stay as they are in every
// later release.
package domain

import (
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// MaxDim is the most dimensions that a box may have; package integrate repeats it.
const MaxDim = 1 << 14

// A Domain is a box, with the maps of its axes. It is never changed once it is made.
type Domain struct {
	Dim int
	Box montecarlo.Box
	// Changes is nil, or has an entry for each axis.
	Changes []Change

	// affine takes the unit cube into the box, but for the curved axes.
	affine simd.Affine
	curved []Axis
	fading []Axis // those that have a Fade or a Hole
	// The volume of the finite axes is fraction·2^exponent, which need not fit
	// in a float64. Sums are kept in units of it.
	fraction float64
	exponent int
}

// Drawn returns the domain of points that come from a distribution, not from a box.
func Drawn(dim int) *Domain { return &Domain{Dim: dim, fraction: 1} }

// New returns the domain of a box with plain maps.
func New(box montecarlo.Box) (*Domain, error) {
	if err := box.Validate(); err != nil {
		return nil, err
	}
	if box.Dim() > MaxDim {
		return nil, fmt.Errorf("%w: box has %d dimensions, want at most %d", montecarlo.ErrInvalid, box.Dim(), MaxDim)
	}
	d := &Domain{Dim: box.Dim(), Box: montecarlo.Box{Lower: slices.Clone(box.Lower), Upper: slices.Clone(box.Upper)}, fraction: 1}
	for i, lo := range box.Lower {
		hi := box.Upper[i]
		switch least, most := d.Axis(i).inward(); {
		case lo < hi && least > most:
			return nil, fmt.Errorf("%w: box holds no number strictly between Lower[%d] = %v and Upper[%d] = %v", montecarlo.ErrInvalid, i, lo, i, hi)
		case check.Finite(hi - lo):
			d.stretch(hi - lo)
		case check.Finite(lo) && check.Finite(hi):
			d.stretch(hi/2 - lo/2)
			d.stretch(2)
		}
	}
	d.index()
	return d, nil
}

func (d *Domain) stretch(width float64) {
	f, e := math.Frexp(width)
	f, carry := math.Frexp(d.fraction * f)
	d.fraction, d.exponent = f, d.exponent+e+carry
}

// With returns the domain of d's box with other changes of variables.
func (d *Domain) With(changes []Change) *Domain {
	if !slices.ContainsFunc(changes, func(c Change) bool { return !c.Plain() || c.fades() }) {
		changes = nil
	}
	if changes == nil && d.Changes == nil {
		return d
	}
	changed := &Domain{Dim: d.Dim, Box: d.Box, Changes: changes, fraction: d.fraction, exponent: d.exponent}
	changed.index()
	return changed
}

// Shapes returns d with only the shapes of its changes, which say nothing of an
// integrand and make a density.
func (d *Domain) Shapes() *Domain {
	changes := make([]Change, len(d.Changes))
	for k, c := range d.Changes {
		changes[k].Shape = c.Shape
	}
	return d.With(changes)
}

func (d *Domain) index() {
	scale, shift, least, most := make([]float64, d.Dim), make([]float64, d.Dim), make([]float64, d.Dim), make([]float64, d.Dim)
	for k := range d.Dim {
		a := d.Axis(k)
		scale[k], shift[k] = a.Upper-a.Lower, a.Lower
		least[k], most[k] = a.inward()
		if !check.Finite(scale[k]) || !a.Plain() {
			scale[k], shift[k], least[k], most[k] = 1, 0, rule.Margin, 1-rule.Margin
			d.curved = append(d.curved, a)
		}
		if a.fades() {
			d.fading = append(d.fading, a)
		}
	}
	d.affine = simd.NewAffine(scale, shift, least, most)
}

// Axis returns an axis, from 0.
func (d *Domain) Axis(k int) Axis {
	a := Axis{index: k, Lower: d.Box.Lower[k], Upper: d.Box.Upper[k]}
	if d.Changes != nil {
		a.Change = d.Changes[k]
	}
	return a
}

// Empty reports whether the box has no volume.
func (d *Domain) Empty() bool { return d.fraction == 0 }

// Bounded reports whether every limit is finite.
func (d *Domain) Bounded() bool { return check.AllFinite(d.Box.Lower) && check.AllFinite(d.Box.Upper) }

// TimesVolume turns a mean over the unit cube into an integral over the box.
func (d *Domain) TimesVolume(mean float64) float64 { return math.Ldexp(mean*d.fraction, d.exponent) }

// LogVolume returns the logarithm of TimesVolume's factor.
func (d *Domain) LogVolume() float64 { return math.Log(d.fraction) + float64(d.exponent)*math.Ln2 }

// Weighted reports whether Place changes any weight.
func (d *Domain) Weighted() bool { return len(d.curved) > 0 }

// Place moves points from the unit cube to the inside of the box, and multiplies
// their weights by the Jacobian, in units of the volume.
func (d *Domain) Place(x, weights []float64) {
	if len(weights) == 0 {
		return
	}
	d.affine.Apply(x)
	for k := range d.curved {
		d.curved[k].place(x[d.curved[k].index:], d.Dim, weights)
	}
}

// Inside reports whether x is in the box and on none of its faces.
func (d *Domain) Inside(x []float64) bool {
	for i, v := range x {
		if between := d.Box.Lower[i] < v && v < d.Box.Upper[i]; !between {
			return false
		}
	}
	return true
}

// Fades reports whether Faded can be true.
func (d *Domain) Fades() bool { return len(d.fading) > 0 }

// Faded reports whether the point x lies beyond the Fade of some axis, or in its Hole.
func (d *Domain) Faded(x []float64) bool {
	for k := range d.fading {
		a := &d.fading[k]
		l := a.LogOdds(x[a.index])
		if a.Ends[0].Fades && l <= a.Ends[0].Fade || a.Ends[1].Fades && l >= a.Ends[1].Fade || a.Hole[0] < l && l < a.Hole[1] {
			return true
		}
	}
	return false
}

// CodeBox moves the box of a domain, and reports whether all is well.
func CodeBox(c *checkpoint.Codec, p **Domain) bool {
	var box montecarlo.Box
	if !c.Loading() {
		box = (*p).Box
	}
	checkpoint.Slice(c, &box.Lower, c.Float)
	checkpoint.Slice(c, &box.Upper, c.Float)
	if !c.Loading() {
		return true
	}
	var err error
	*p, err = New(box)
	return c.Check(err == nil, "the box is impossible")
}

// CodeChanges moves the changes of a domain that has its box.
func CodeChanges(c *checkpoint.Codec, p **Domain) {
	changes := (*p).Changes
	checkpoint.Slice(c, &changes, func(change *Change) { change.code(c) })
	if c.Loading() && c.Check(len(changes) == 0 || len(changes) == len((*p).Box.Lower), "the changes of variables do not fit the box") {
		*p = (*p).With(changes)
	}
}
