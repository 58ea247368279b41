package rule

import (
	"slices"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

// A Warp is a change of variables with a stored form of its own. To add a kind,
// write its type in a file of this package and list it in warps.
type Warp interface {
	// Apply moves points of the unit cube in place, and multiplies their weights
	// by the Jacobian. It must be safe for concurrent use.
	Apply(s *Scratch, x, weights []float64)
	// finish is [Rule.Finish].
	finish(s *Scratch, values []float64, width int) (dropped bool)
	// kind returns the warp's key in warps.
	kind() string
	// code moves the warp, and checks it on loading.
	code(c *checkpoint.Codec, dim int)
}

// Finish completes the weighted values, width in a row, at the points that the
// rule last made. It adds the control variate, if there is one. It replaces values
// that are not finite at extreme points which carry little of the integral, and
// reports whether there were any.
func (r *Rule) Finish(s *Scratch, values []float64, width int) (dropped bool) {
	return r.Warp != nil && r.Warp.finish(s, values, width)
}

// marks returns the flags that say which of n points are extreme. A warp goes far
// closer to faces and singularities than uniform points do, and the integrand's
// arithmetic may fail there: 1/(1 − cos x) is infinite at 10⁻⁹.
func (s *Scratch) marks(n int) []bool {
	s.extreme = slices.Grow(s.extreme[:0], n)[:n]
	return s.extreme
}

// slightMass is the share of an integral that failures of arithmetic may hide.
// Beyond it the integrand matters there, and they are errors.
const slightMass = 0x1p-6

// OnFace reports whether a point is so near to a face of the unit cube that uniform
// points seldom come there.
func OnFace(u []float64) bool {
	const near = 0x1p-24
	return slices.ContainsFunc(u, func(v float64) bool { return v < near || v > 1-near })
}

// warps makes an empty warp of each kind. Files hold the keys, so none may change.
var warps = map[string]func() Warp{}

func codeWarp(c *checkpoint.Codec, p *Warp, dim int) {
	kind := ""
	if *p != nil {
		kind = (*p).kind()
	}
	if c.Text(&kind); kind == "" || !c.Check(warps[kind] != nil, "a change of variables is unknown to this release") {
		return
	}
	if c.Loading() {
		*p = warps[kind]()
	}
	(*p).code(c, dim)
}
