package rule

import "github.com/montecarlo/montecarlo/internal/checkpoint"

// A Warp is a change of variables with a stored form of its own. To add a kind,
// write its type in a file of this package and list it in warps.
type Warp interface {
	// Apply moves points of the unit cube in place, and multiplies their weights
	// by the Jacobian. It must be safe for concurrent use.
	Apply(s *Scratch, x, weights []float64)
	// kind returns the warp's key in warps.
	kind() string
	// code moves the warp, and checks it on loading.
	code(c *checkpoint.Codec, dim int)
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
