package sample

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
)

// An area is the distribution function of a density, by quadrature. It first
// finds where the probability is, and then refines until each panel is exact
// to a small part of the u-error.
type area struct {
	*inversion
	panels []panel
	total  float64

	// The least and greatest distances from an anchor at which there was
	// probability. Until there is some, they rule nothing out.
	near, far float64
}

// A panel is an interval with the integral over it and a bound on the error.
type panel struct {
	lo, hi    float64
	mass, err float64
	before    float64 // the mass of the panels to its left
}

const (
	// panelShare is the part of the u-error that one panel may contribute.
	panelShare = 1e-3

	// The search lays perOctave panels over each doubling of the distance from
	// an anchor. It goes searchReach times nearer and farther than any distance
	// at which it has found probability.
	perOctave   = 16
	searchReach = 1 << 20
)

func integrateDensity(f *inversion) *area {
	a := &area{inversion: f}
	a.search()
	slices.SortFunc(a.panels, func(p, q panel) int { return cmp.Compare(p.lo, q.lo) })
	for a.err == nil && a.refine() {
		a.accumulate()
	}
	a.accumulate()
	if a.total < 1e-290 {
		a.fail(pkg.Invalid("density is 0, or all but 0, wherever it was tried; scale it up, or give a place where it is not in Points"))
	}
	return a
}

// lobatto integrates by the five-point Gauss–Lobatto rule. As it takes in both
// ends, a jump cannot hide between two panels.
func (a *area) lobatto(lo, hi float64) float64 {
	const node = 0.6546536707079771 // √(3/7)
	mid, _ := midpoint(lo, hi)
	radius := (hi - lo) / 2
	ends := a.eval(lo)/10 + a.eval(hi)/10
	inner := 49.0/90*a.eval(max(lo, mid-node*radius)) + 49.0/90*a.eval(min(hi, mid+node*radius))
	return radius*(ends+inner) + radius*(32.0/45*a.eval(mid))
}

func (a *area) measure(lo, hi float64) panel {
	p := panel{lo: lo, hi: hi, mass: a.lobatto(lo, hi)}
	p.err = p.mass
	if mid, ok := midpoint(lo, hi); ok {
		p.mass = a.lobatto(lo, mid) + a.lobatto(mid, hi)
		p.err = math.Abs(p.mass - p.err)
	}
	return p
}

// search covers the domain with panels that grow with their distance from the
// nearest anchor, so that it needs no idea of the distribution's scale.
func (a *area) search() {
	first, last := a.anchors[0], a.anchors[len(a.anchors)-1]
	for i, hi := range a.anchors[1:] {
		lo := a.anchors[i]
		mid, _ := midpoint(lo, hi)
		a.searchFrom(lo, mid)
		a.searchFrom(hi, mid)
	}
	if a.hi > last {
		a.searchFrom(last, a.hi)
	}
	if a.lo < first {
		a.searchFrom(first, a.lo)
	}
}

// searchFrom covers the interval from an anchor to end, starting at about a
// unit's distance and working both ways.
func (a *area) searchFrom(anchor, end float64) {
	start := math.Copysign(max(1, math.Abs(anchor)*0x1p-30), end-anchor)
	at := func(offset float64) float64 {
		if math.Abs(offset) >= math.Abs(end-anchor) {
			return end
		}
		return anchor + offset
	}
	if at(start) == end {
		start = end - anchor
	}

	offset, inward := start, ray{area: a, anchor: anchor}
	for math.Abs(offset) > a.near/searchReach && at(offset/2) != anchor && inward.extend(at(offset), at(offset/2), perOctave) {
		offset /= 2
	}
	inward.extend(at(offset), anchor, 1)

	outward := ray{area: a, anchor: anchor}
	for offset = start; at(offset) != end; offset *= 2 {
		if !check.Finite(end) && a.far > 0 && math.Abs(offset)/searchReach > a.far {
			return
		}
		if !check.Finite(at(2 * offset)) {
			if !outward.faded {
				a.fail(pkg.Invalid("density has too heavy a tail towards %v: its integral does not converge in the range of a float64", end))
			}
			return
		}
		if !outward.extend(at(offset), at(2*offset), perOctave) {
			return
		}
	}
}

// A ray is a search in one direction.
type ray struct {
	*area
	anchor float64
	faded  bool // the last stretch held next to nothing
}

// extend adds n panels between two points, and reports whether to go on. Far
// beyond the probability a formula such as x²·exp(−x) gives Inf·0, so NaN after
// the density has faded is no error: it ends the search.
func (r *ray) extend(from, to float64, n int) bool {
	if r.err != nil {
		return false
	}
	mass, x := 0.0, from
	for i := n - 1; i >= 0; i-- {
		y := affine(to, from-to, float64(i)/float64(n))
		p := r.measure(min(x, y), max(x, y))
		if r.err != nil {
			if r.faded && r.negligible(mass) && errors.Is(r.err, montecarlo.ErrNotFinite) {
				r.err = nil
			}
			return false
		}
		if x != y {
			r.panels = append(r.panels, p)
		}
		r.total, mass, x = r.total+p.mass, mass+p.mass, y
	}
	if r.faded = r.negligible(mass); !r.faded {
		distance := max(math.Abs(from-r.anchor), math.Abs(to-r.anchor))
		r.near, r.far = min(cmp.Or(r.near, distance), distance), max(r.far, distance)
	}
	return true
}

func (a *area) negligible(mass float64) bool { return mass <= panelShare*a.uError*a.total }

// refine halves each panel that is not yet accurate, and reports whether there
// was one.
func (a *area) refine() (split bool) {
	next := make([]panel, 0, len(a.panels))
	for _, p := range a.panels {
		// The floor is the rounding of the rule itself.
		rough := !a.negligible(p.err) && p.err > 0x1p-48*p.mass
		if mid, ok := midpoint(p.lo, p.hi); rough && ok {
			next, split = append(next, a.measure(p.lo, mid), a.measure(mid, p.hi)), true
		} else {
			next = append(next, p)
		}
	}
	a.panels = next
	return split
}

// accumulate sums the masses with Kahan's compensation.
func (a *area) accumulate() {
	sum, lost := 0.0, 0.0
	for i := range a.panels {
		a.panels[i].before = sum
		mass := a.panels[i].mass - lost
		sum, lost = sum+mass, sum+mass-sum-mass
	}
	if a.total = sum; !check.Finite(sum) {
		a.fail(pkg.Invalid("the integral of density overflows or does not converge"))
	}
}

func (a *area) cdf(x float64) float64 {
	i := sort.Search(len(a.panels), func(i int) bool { return a.panels[i].hi > x })
	if i == len(a.panels) {
		return 1
	}
	p := a.panels[i]
	if x <= p.lo {
		return p.before / a.total
	}
	// The panel's mass is that of its two halves, so integrate within one.
	if mid, _ := midpoint(p.lo, p.hi); x > mid {
		return (p.before + (p.mass - a.lobatto(x, p.hi))) / a.total
	}
	return (p.before + a.lobatto(p.lo, x)) / a.total
}
