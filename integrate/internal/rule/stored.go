package rule

import "github.com/montecarlo/montecarlo/internal/checkpoint"

// Code moves a rule for an integrand of so many dimensions and components.
func (r *Rule) Code(c *checkpoint.Codec, dim, outs int) {
	c.Int((*int)(&r.Layout), 0, int(layouts)-1)
	c.Int64(&r.Size)
	if !c.Check(r.Size > 0 && r.Size <= MaxSize && (r.Size%2 == 0 || !r.Layout.InPairs()), "a set has an impossible size") {
		return
	}
	switch r.Layout {
	case Paired:
		r.codeCells(c, dim)
	case Sequence:
		c.Text((*string)(&r.Kind))
		c.Check(dim <= r.Kind.MaxDim(), "the sequence is unknown")
	case Lattice:
		r.codeMixtureTerms(c, dim)
		if len(r.Terms) == 0 {
			r.codeSteps(c, dim)
		}
	case Drawn:
		c.Float(&r.LogShift)
		checkpoint.Slice(c, &r.Centre, c.Float)
		c.Check(len(r.Centre) == 0 || len(r.Centre) == outs, "a centre has the wrong length")
	}
	c.Int(&r.Jitter, 0, dim)
	c.Bool(&r.Undersampled)
	c.Bool(&r.HasMap)
	CodeSpline(c, &r.Map, dim)
	codeHoldout(c, &r.Holdout, outs)
	CodeSpline(c, &r.Spline, dim)
	r.Householder.code(c, dim)
}
