package rule

import "github.com/montecarlo/montecarlo/internal/checkpoint"

// Code moves a rule for an integrand of so many dimensions and components.
func (r *Rule) Code(c *checkpoint.Codec, dim, outs int) { r.code(c, dim, outs, false) }

func (r *Rule) code(c *checkpoint.Codec, dim, outs int, isTerm bool) {
	c.Int((*int)(&r.Layout), 0, int(layouts)-1)
	c.Int64(&r.Size)
	if !c.Check(r.Size > 0 && r.Size <= MaxSize && (r.Size%2 == 0 || !r.Layout.InPairs()), "a set has an impossible size") {
		return
	}
	switch {
	case isTerm:
		c.Check(r.Layout == Lattice || r.Layout == Sequence, "a term has an impossible layout")
	case c.Layout() >= 2:
		checkpoint.Slice(c, &r.Terms, func(term *Rule) { term.code(c, dim, outs, true) })
	case r.Layout == Lattice:
		r.codeMixtureTerms(c, dim)
	}
	if len(r.Terms) == 0 {
		r.codePoints(c, dim, outs)
	} else {
		left := r.Size
		for _, term := range r.Terms {
			left = max(left-term.Size, -1)
		}
		c.Check(left == 0 && (r.Layout == Lattice || r.Layout == Sequence), "the terms do not add up")
	}
	c.Int(&r.Jitter, 0, dim)
	c.Bool(&r.Undersampled)
	c.Bool(&r.HasMap)
	CodeSpline(c, &r.Map, dim)
	codeHoldout(c, &r.Holdout, outs)
	CodeSpline(c, &r.Spline, dim)
	r.Householder.code(c, dim)
	if c.Layout() < 2 {
		return
	}
	c.Bool(&r.LostHill)
	codeWarp(c, &r.Warp, dim)
	if g := r.Surrogate(); g != nil {
		g.settle(c, r.Layout, dim, outs)
	}
	r.Mixture.code(c, dim)
	c.Int(&r.Term, 0, max(len(r.Mixture)-1, 0))
}

func (r *Rule) codePoints(c *checkpoint.Codec, dim, outs int) {
	switch r.Layout {
	case Paired:
		r.codeCells(c, dim)
	case Sequence:
		c.Text((*string)(&r.Kind))
		c.Check(dim <= r.Kind.MaxDim(), "the sequence is unknown")
	case Lattice:
		r.codeSteps(c, dim)
	case Drawn:
		c.Float(&r.LogShift)
		checkpoint.Slice(c, &r.Centre, c.Float)
		c.Check(len(r.Centre) == 0 || len(r.Centre) == outs, "a centre has the wrong length")
	}
}

// codeMixtureTerms loads the terms of layout 1: a lattice for each kernel of a mixture.
func (r *Rule) codeMixtureTerms(c *checkpoint.Codec, dim int) {
	var m Mixture
	m.code(c, dim)
	for i := range m {
		term := Rule{Layout: Lattice, Mixture: m, Term: i}
		c.Int64(&term.Size)
		term.codeSteps(c, dim)
		CodeSpline(c, &term.Spline, dim)
		r.Terms = append(r.Terms, term)
	}
}
