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
	// What improve is to do: split it at a point, or else evaluate the nodes
	// between its own.
	splitAt float64
	between span
}

// centre and scale take the first and last node to ∓1.
func (p *panel) centre() float64 { return (p.nodes[0] + p.nodes[len(p.nodes)-1]) / 2 }
func (p *panel) scale() float64  { return 2 / (p.nodes[len(p.nodes)-1] - p.nodes[0]) }

func (p *panel) degree() int { return len(p.nodes) - 1 }

func (p *panel) onFace() bool { return p.lower == 0 || p.upper == 1 }

// reach orders panels by how closely they have closed in on something. Of the two
// halves of a panel at a face, that at the face is a little wider, yet comes first.
func (p *panel) reach() float64 {
	if p.onFace() {
		return 0.75 * (p.upper - p.lower)
	}
	return p.upper - p.lower
}

// singular reports whether the panel has closed in on a face, and is still rough.
func (p *panel) singular() bool {
	return p.onFace() && p.upper-p.lower < 0.25 && p.err > singularDecay*p.middle
}

// newPanel returns a panel with no entries. Its nodes keep off the cube's faces
// by a random gap. So none is at a round number, or on a diagonal, where a
// function is apt to be 0/0.
func (f *Fitter) newPanel(lower, upper float64, degree int) *panel {
	p := &f.memory.panels.make(1)[0]
	p.lower, p.upper, p.basis = lower, upper, bases()[degree]
	f.narrowest = min(f.narrowest, upper-lower)
	gap := min(widestGap, (upper-lower)*gapShare)
	if lower == 0 {
		lower += gap * (1 + f.Rand.Float64())
	}
	if upper == 1 {
		upper -= gap * (1 + f.Rand.Float64())
	}
	f.setNodes(p, lower, upper)
	return p
}

func (f *Fitter) setNodes(p *panel, first, last float64) {
	p.nodes = f.memory.floats.make(len(p.basis.nodes))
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
	return len(f.panels[k]) <= maxPanels/2 && at-p.lower >= narrowest(p.lower, at) && p.upper-at >= narrowest(at, p.upper)
}

func (f *Fitter) nodeCost(k int) int  { return len(f.cuts[k].rows) * f.rowCost(k) }
func (f *Fitter) splitCost(k int) int { return (maxDegree + 2) * f.nodeCost(k) }

// improve splits and doubles the panels of axis k that are marked for it.
func (f *Fitter) improve(k int) error {
	f.spans = f.spans[:0]
	for i := 0; i < len(f.panels[k]); i++ {
		switch p := f.panels[k][i]; {
		case p.splitAt > 0:
			below, above := f.newPanel(p.lower, p.splitAt, maxDegree/2), f.newPanel(p.splitAt, p.upper, maxDegree/2)
			panels := f.memory.axes.append(f.panels[k], nil)
			copy(panels[i+1:], panels[i:])
			panels[i], panels[i+1] = below, above
			f.panels[k], f.spans = panels, append(f.spans, &below.span, &above.span)
		case p.between.nodes != nil:
			f.spans = append(f.spans, &p.between)
		}
	}
	if len(f.spans) == 0 {
		return nil
	}
	if err := f.complete(k, f.spans); err != nil {
		return err
	}
	for _, p := range f.panels[k] {
		if p.between.nodes != nil {
			f.interleave(p)
		}
	}
	return nil
}

// markDoubling gives a panel the nodes of twice its degree.
func (f *Fitter) markDoubling(p *panel) {
	n := p.degree()
	p.basis, p.between.nodes = bases()[2*n], f.memory.floats.make(n)
	f.setNodes(p, p.nodes[0], p.nodes[n])
	for j := range p.between.nodes {
		p.between.nodes[j] = p.nodes[2*j+1]
	}
}

// interleave puts the entries at a panel's new nodes between its old ones.
func (f *Fitter) interleave(p *panel) {
	n := len(p.between.nodes)
	for a, old := range p.entries {
		row := f.memory.floats.make(len(old) + len(p.between.entries[a]))[:0]
		for b := range len(old) / (n + 1) {
			for j, v := range p.between.entry(a, b) {
				row = append(row, old[b*(n+1)+j], v)
			}
			row = append(row, old[b*(n+1)+n])
		}
		p.entries[a] = row
	}
	p.between = span{}
}

// refine improves every panel whose error exceeds the tolerance, until none does
// or the evaluations run out. It reports whether anything changed.
func (f *Fitter) refine(tolerance float64) (changed bool, err error) {
	for f.weigh(); f.mark(tolerance); f.weigh() {
		changed = true
		for k := range f.panels {
			if err := f.improve(k); err != nil {
				return false, err
			}
		}
	}
	return changed, nil
}

// mark chooses panels to double and to halve, the worst first, and reports whether
// there are any.
func (f *Fitter) mark(tolerance float64) bool {
	f.coarse = f.coarse[:0]
	for k, panels := range f.panels {
		for _, p := range panels {
			if p.err > tolerance && f.canRefine(k, p) {
				f.coarse = append(f.coarse, placed{k, p})
			}
		}
	}
	slices.SortStableFunc(f.coarse, func(a, b placed) int { return cmp.Compare(b.err, a.err) })
	cost := 0
	for _, p := range f.coarse {
		switch doubling := p.degree() * f.nodeCost(p.axis); {
		case p.err < f.coarse[0].err*planRange:
		case p.degree() < maxDegree && f.affords(cost+doubling):
			f.markDoubling(p.panel)
			cost += doubling
		case p.degree() == maxDegree && f.affords(cost+f.splitCost(p.axis)):
			p.splitAt, cost = p.centre(), cost+f.splitCost(p.axis)
		}
	}
	return cost > 0
}

// placed is a panel with its axis.
type placed struct {
	axis int
	*panel
}

func (f *Fitter) canRefine(k int, p *panel) bool {
	return p.degree() < maxDegree || f.canSplit(k, p, p.centre())
}

func (f *Fitter) spansOf(panels []*panel) []*span {
	f.spans = f.spans[:0]
	for _, p := range panels {
		f.spans = append(f.spans, &p.span)
	}
	return f.spans
}

func countNodes(panels []*panel) (n int) {
	for _, p := range panels {
		n += len(p.nodes)
	}
	return n
}
