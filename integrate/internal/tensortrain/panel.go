package tensortrain

import (
	"cmp"
	"slices"
)

// A panel is a piece of an axis while it is being fitted.
type panel struct {
	span
	lower, upper float64
	basis        *basis
	// As of the last call of weigh: its share of the integral of the surrogate's
	// magnitude, and on the same scale its error, and that at half its degree.
	mass, err, middle float64
}

// centre and scale take the first and last node to ∓1.
func (p *panel) centre() float64 { return (p.nodes[0] + p.nodes[len(p.nodes)-1]) / 2 }
func (p *panel) scale() float64  { return 2 / (p.nodes[len(p.nodes)-1] - p.nodes[0]) }

func (p *panel) degree() int { return len(p.nodes) - 1 }

func (p *panel) onFace() bool { return p.lower == 0 || p.upper == 1 }

// singular reports whether the panel has closed in on a face, and is still rough.
func (p *panel) singular() bool {
	return p.onFace() && p.upper-p.lower < 0.25 && p.err > singularDecay*p.middle
}

// newPanel returns a panel with no entries. Its nodes keep off the cube's faces
// by a random gap. So none is at a round number, or on a diagonal, where a
// function is apt to be 0/0.
func (f *Fitter) newPanel(lower, upper float64, degree int) *panel {
	p := &panel{lower: lower, upper: upper, basis: bases()[degree]}
	f.narrowest = min(f.narrowest, upper-lower)
	gap := min(widestGap, (upper-lower)*gapShare)
	if lower == 0 {
		lower += gap * (1 + f.Rand.Float64())
	}
	if upper == 1 {
		upper -= gap * (1 + f.Rand.Float64())
	}
	p.setNodes(lower, upper)
	return p
}

func (p *panel) setNodes(first, last float64) {
	p.nodes = make([]float64, len(p.basis.nodes))
	for j, t := range p.basis.nodes {
		p.nodes[j] = first + (last-first)*(1+t)/2
	}
	p.nodes[p.degree()] = last
}

// canSplit reports whether both parts of a panel would be wide enough.
func (f *Fitter) canSplit(k int, p *panel, at float64) bool {
	narrowest := func(lower, upper float64) float64 {
		spacing := f.Spacing(k, lower, upper)
		if width := upper - lower; lower < 2*width || 1-upper < 2*width {
			return spacing / gapShare
		}
		return spacing * interiorSpacings
	}
	return len(f.panels[k]) < maxPanels && at-p.lower >= narrowest(p.lower, at) && p.upper-at >= narrowest(at, p.upper)
}

func (f *Fitter) split(p *panel, at float64) []*panel {
	return []*panel{f.newPanel(p.lower, at, maxDegree/2), f.newPanel(at, p.upper, maxDegree/2)}
}

func (f *Fitter) nodeCost(k int) int  { return len(f.cuts[k].rows) * f.rowCost(k) }
func (f *Fitter) splitCost(k int) int { return (maxDegree + 2) * f.nodeCost(k) }

// replace puts new panels in place of those of axis k with the given indices.
func (f *Fitter) replace(k int, parts map[int][]*panel) error {
	var all, fresh []*panel
	for i, p := range f.panels[k] {
		if fresh = append(fresh, parts[i]...); parts[i] == nil {
			all = append(all, p)
		}
		all = append(all, parts[i]...)
	}
	f.panels[k] = all
	return f.complete(k, spansOf(fresh))
}

// double doubles the degree of some panels of axis k.
func (f *Fitter) double(k int, panels []*panel) error {
	between := make([]*span, len(panels))
	for i, p := range panels {
		old := p.nodes
		p.basis, between[i] = bases()[2*p.degree()], &span{}
		p.setNodes(old[0], old[len(old)-1])
		for j := 1; j < len(p.nodes); j += 2 {
			between[i].nodes = append(between[i].nodes, p.nodes[j])
		}
	}
	if err := f.complete(k, between); err != nil {
		return err
	}
	for i, p := range panels {
		n := len(between[i].nodes)
		for a, old := range p.entries {
			row := make([]float64, 0, len(old)+len(between[i].entries[a]))
			for b := range len(old) / (n + 1) {
				for j, v := range between[i].entry(a, b) {
					row = append(row, old[b*(n+1)+j], v)
				}
				row = append(row, old[b*(n+1)+n])
			}
			p.entries[a] = row
		}
	}
	return nil
}

// refine improves every panel whose error exceeds the tolerance, until none does
// or the evaluations run out. It reports whether anything changed.
func (f *Fitter) refine(tolerance float64) (changed bool, err error) {
	for {
		f.weigh()
		doubled, halved := f.plan(tolerance)
		busy := false
		for k := range f.panels {
			if len(doubled[k]) > 0 {
				busy, err = true, f.double(k, doubled[k])
			}
			if len(halved[k]) > 0 && err == nil {
				busy, err = true, f.replace(k, halved[k])
			}
			if err != nil {
				return false, err
			}
		}
		if !busy {
			return changed, nil
		}
		changed = true
	}
}

// plan chooses the panels of each axis to double and to halve, the worst first.
func (f *Fitter) plan(tolerance float64) (doubled [][]*panel, halved []map[int][]*panel) {
	type place struct{ axis, index int }
	var coarse []place
	for k, panels := range f.panels {
		for i, p := range panels {
			if p.err > tolerance && f.canRefine(k, p) {
				coarse = append(coarse, place{k, i})
			}
		}
	}
	errorAt := func(at place) float64 { return f.panels[at.axis][at.index].err }
	slices.SortStableFunc(coarse, func(a, b place) int { return cmp.Compare(errorAt(b), errorAt(a)) })
	doubled, halved = make([][]*panel, f.Dim), make([]map[int][]*panel, f.Dim)
	cost := 0
	for _, at := range coarse {
		k, p := at.axis, f.panels[at.axis][at.index]
		switch doubling := p.degree() * f.nodeCost(k); {
		case p.err < errorAt(coarse[0])*planRange:
		case p.degree() < maxDegree && f.affords(cost+doubling):
			doubled[k], cost = append(doubled[k], p), cost+doubling
		case p.degree() == maxDegree && f.affords(cost+f.splitCost(k)) && len(f.panels[k])+len(halved[k]) < maxPanels:
			if halved[k] == nil {
				halved[k] = map[int][]*panel{}
			}
			halved[k][at.index], cost = f.split(p, p.centre()), cost+f.splitCost(k)
		}
	}
	return doubled, halved
}

func (f *Fitter) canRefine(k int, p *panel) bool {
	return p.degree() < maxDegree || f.canSplit(k, p, p.centre())
}

func spansOf(panels []*panel) []*span {
	spans := make([]*span, len(panels))
	for i, p := range panels {
		spans[i] = &p.span
	}
	return spans
}

func countNodes(panels []*panel) (n int) {
	for _, p := range panels {
		n += len(p.nodes)
	}
	return n
}
