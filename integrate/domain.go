package integrate

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// A domain is where an integral's points lie: a box, or, for an expectation,
// wherever a distribution puts them.
type domain struct {
	dim int
	box montecarlo.Box
	// affine takes the unit cube into the box, but for the awkward axes, whose
	// width is no finite number.
	affine  simd.Affine
	awkward []axis
	// The volume of the finite axes is fraction·2^exponent, which need not fit
	// in a float64. Sums are kept in units of it.
	fraction float64
	exponent int

	mean *expectation // nil for a box
}

// An axis is one dimension of a box.
type axis struct {
	index        int
	lower, upper float64
}

func newDomain(box montecarlo.Box) (*domain, error) {
	if err := box.Validate(); err != nil {
		return nil, pkg.Wrap(err)
	}
	dim := box.Dim()
	if dim > MaxDim {
		return nil, pkg.Invalid("box has %d dimensions, want at most %d", dim, MaxDim)
	}
	d := &domain{dim: dim, box: montecarlo.Box{Lower: slices.Clone(box.Lower), Upper: slices.Clone(box.Upper)}, fraction: 1}
	scale, shift, least, most := make([]float64, dim), make([]float64, dim), make([]float64, dim), make([]float64, dim)
	for i, lo := range box.Lower {
		hi := box.Upper[i]
		scale[i], shift[i] = hi-lo, lo
		least[i], most[i] = inward(lo, hi)
		switch {
		case lo < hi && least[i] > most[i]:
			return nil, pkg.Invalid("box holds no number strictly between Lower[%d] = %v and Upper[%d] = %v", i, lo, i, hi)
		case check.Finite(hi - lo):
			d.stretch(hi - lo)
			continue
		case check.Finite(lo) && check.Finite(hi):
			d.stretch(hi/2 - lo/2)
			d.stretch(2)
		}
		scale[i], shift[i], least[i], most[i] = 1, 0, rule.Margin, 1-rule.Margin
		d.awkward = append(d.awkward, axis{i, lo, hi})
	}
	d.affine = simd.NewAffine(scale, shift, least, most)
	return d, nil
}

// inward returns the outermost points that are sampled between two limits. Next
// to a limit of 0 they stop short of the numbers whose powers underflow.
func inward(lo, hi float64) (least, most float64) {
	least, most = math.Nextafter(lo, hi), math.Nextafter(hi, lo)
	if step := (hi - lo) * 0x1p-64; check.Finite(step) {
		return max(least, lo+step), min(most, hi-step)
	}
	return least, most
}

func (d *domain) stretch(width float64) {
	f, e := math.Frexp(width)
	f, carry := math.Frexp(d.fraction * f)
	d.fraction, d.exponent = f, d.exponent+e+carry
}

func (d *domain) empty() bool { return d.fraction == 0 }

// timesVolume turns a mean over the unit cube into an integral over the box.
func (d *domain) timesVolume(mean float64) float64 {
	return math.Ldexp(mean*d.fraction, d.exponent)
}

// place moves points from the unit cube to the inside of the box, and
// multiplies their weights by the Jacobian of its infinite axes.
func (d *domain) place(x, weights []float64) {
	d.affine.Apply(x)
	for _, a := range d.awkward {
		least, most := inward(a.lower, a.upper)
		for i := range weights {
			v, slope := a.at(x[i*d.dim+a.index])
			x[i*d.dim+a.index] = min(max(v, least), most)
			weights[i] *= slope
		}
	}
}

// at maps (0, 1) onto the axis and returns the derivative, less any constant
// factor that is in the domain's volume. Its points have tails like Cauchy's.
func (a axis) at(u float64) (x, slope float64) {
	v := 1 - u
	switch {
	case check.Finite(a.lower) && check.Finite(a.upper):
		return v*a.lower + u*a.upper, 1
	case check.Finite(a.lower):
		return a.lower + reach(a.lower)*u/v, reach(a.lower) / (v * v)
	case check.Finite(a.upper):
		return a.upper - reach(a.upper)*v/u, reach(a.upper) / (u * u)
	}
	return (u - 0.5) / (u * v), (u*u + v*v) / (2 * u * u * v * v)
}

// invert undoes at.
func (a axis) invert(x float64) float64 {
	switch {
	case check.Finite(a.lower) && check.Finite(a.upper):
		return (x/2 - a.lower/2) / (a.upper/2 - a.lower/2)
	case check.Finite(a.lower):
		return 1 / (1 + reach(a.lower)/(x-a.lower))
	case check.Finite(a.upper):
		return 1 / (1 + (a.upper-x)/reach(a.upper))
	}
	return 0.5 + x/(2+2*math.Hypot(1, x))
}

// reach is how far from the limit of a half-line its middle point lies: 1,
// unless the limit is so large that such steps are of no account.
func reach(limit float64) float64 { return max(1, math.Abs(limit)/1024) }

// inside reports whether x is in the box and on none of its faces.
func (d *domain) inside(x []float64) bool {
	for i, v := range x {
		if between := d.box.Lower[i] < v && v < d.box.Upper[i]; !between {
			return false
		}
	}
	return true
}

func (d *domain) axis(i int) axis { return axis{i, d.box.Lower[i], d.box.Upper[i]} }

// codeDomain moves the box of a domain, and reports whether all is well.
func codeDomain(c *checkpoint.Codec, p **domain) bool {
	var box montecarlo.Box
	if !c.Loading() {
		box = (*p).box
	}
	checkpoint.Slice(c, &box.Lower, c.Float)
	checkpoint.Slice(c, &box.Upper, c.Float)
	if !c.Loading() {
		return true
	}
	var err error
	*p, err = newDomain(box)
	return c.Check(err == nil, "the box is impossible")
}
