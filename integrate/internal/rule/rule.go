// Package rule holds frozen rules: recipes for random sets of weighted points in
// the unit cube. The mean of an integrand's weighted values over a set is an
// unbiased estimate of its integral.
//
// A method's whole task is to design a rule. The rule is plain data and stays as
// it is while it is used, so it can be stored, or sent to another machine. A
// stored rule must make the same points in every later release.
package rule

import (
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/tensortrain"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/internal/transport"
	"github.com/montecarlo/montecarlo/qmc"
	"github.com/montecarlo/montecarlo/rng"
)

// A Layout is how the points of a set depend on one another, which decides how
// its error is estimated. The numbers are stored.
type Layout int

// The layouts, and what the error of each follows from.
const (
	Independent Layout = iota // the spread of the values
	Mirrored                  // the spread of the means of antithetic pairs
	Paired                    // the gaps within pairs that share a stratum
	Sequence                  // the spread of the means of sets
	Lattice                   // likewise
	Drawn                     // as Independent; the driver draws the points from a distribution
	Grouped                   // the spread of the means of sets; the Warp makes groups of independent points
	layouts
)

// InPairs reports whether points 2i and 2i+1 belong together.
func (l Layout) InPairs() bool { return l == Mirrored || l == Paired }

// Pooled reports whether any run of points is as good as any other, so that one
// set may simply grow.
func (l Layout) Pooled() bool { return l == Independent || l == Mirrored || l == Drawn }

// MaxSize bounds every count of points. It is centuries of work, and leaves
// room for sums.
const MaxSize = 1 << 60

// A Rule makes sets of points by its Layout, and passes them through its changes
// of variables.
type Rule struct {
	Layout Layout
	Size   int64 // points in a set

	Cells    []Cell    // Paired: the strata
	Kind     qmc.Kind  // Sequence: which one
	Steps    []Step    // Lattice: its generating vector
	Centre   []float64 // Drawn: subtracted from the values of a self-normalised mean
	LogShift float64   // Drawn: subtracted from the logarithms of the weights

	// The points pass through those of these that are set, in this order.
	Jitter      int // an axis, from 1
	Spline      *Spline
	Householder Householder
	Warp        Warp
	// With a Mixture, the weights are multiplied by the share of kernel Term.
	Mixture Mixture
	Term    int

	// Terms, if any, are rules for terms that sum to the integrand. A set is then
	// one set of each, one after another, and the fields above but for Layout and
	// Size are unused.
	Terms []Rule

	// What training learned, for the result and its warnings.
	Holdout      []HeldOut
	Undersampled bool    // training had too few points to rule out a second peak
	LostHill     bool    // see vegasmap's Holdout.LostHill
	HasMap       bool    // the result has a Map
	Map          *Spline // that map, which Spline may be a variant of
}

// A Position is where a batch lies among the points of a stage.
type Position struct {
	Seed       uint64 // the stage's
	Set, First int64
}

// SetStream is the stream that randomises a set. Blocks use the lower half.
func (p Position) SetStream() uint64 { return 1<<63 | uint64(p.Set) }

// Scratch is the memory that one worker makes points in. Its zero value is ready.
type Scratch struct {
	strata    simd.Strata
	lattice   simd.Lattice
	sequence  cursor
	floats    []float64
	train     tensortrain.Scratch
	control   []float64 // a Surrogate's, at the last points
	extreme   []bool    // for each of those; see mend
	transport transport.Scratch
}

// Floats returns n numbers of scratch space, which the next call reuses.
func (s *Scratch) Floats(n int) []float64 {
	s.floats = slices.Grow(s.floats[:0], n)[:n]
	return s.floats
}

// Fill sets u to points of the unit cube, one for each weight, before any change
// of variables.
func (r *Rule) Fill(s *Scratch, random *rng.Rand, at Position, u, weights []float64) error {
	for i := range weights {
		weights[i] = 1
	}
	switch r.Layout {
	case Mirrored:
		fillMirrored(random, u, len(u)/len(weights))
	case Paired:
		r.fillStrata(&s.strata, random, at.First, u, weights)
	case Sequence:
		return s.sequence.fill(r.Kind, random, at, u, len(u)/len(weights))
	case Lattice:
		r.fillLattice(&s.lattice, random, at, u)
	default:
		random.FillFloat64(u)
	}
	return nil
}

func fillMirrored(random *rng.Rand, u []float64, dim int) {
	half := u[len(u)/2:]
	random.FillFloat64(half)
	for i := 0; i < len(half); i += dim {
		first, second := u[2*i:][:dim], u[2*i+dim:][:dim]
		for k, v := range half[i:][:dim] {
			first[k], second[k] = v, 1-v
		}
	}
}

// Points sets x to points of the unit cube, and their weights. If u is not empty,
// it gets the points as they were before the changes of variables.
func (r *Rule) Points(s *Scratch, random *rng.Rand, at Position, x, weights, u []float64) error {
	if len(r.Terms) > 0 {
		return r.termPoints(s, random, at, x, weights, u)
	}
	if err := r.Fill(s, random, at, x, weights); err != nil {
		return err
	}
	copy(u, x)
	if r.Jitter > 0 {
		r.jitter(random, at, x, weights)
	}
	r.Spline.Apply(x, weights)
	if r.Householder != nil {
		r.Householder.Apply(x)
	}
	if r.Warp != nil {
		r.Warp.Apply(s, x, weights)
	}
	if len(r.Mixture) > 0 {
		r.Mixture.Share(s, r.Term, x, weights)
	}
	return nil
}

func (r *Rule) termPoints(s *Scratch, random *rng.Rand, at Position, x, weights, u []float64) error {
	dim := len(x) / len(weights)
	for i := 0; len(weights) > 0; i++ {
		term := &r.Terms[i]
		if at.First >= term.Size {
			at.First -= term.Size
			continue
		}
		n := int(min(term.Size-at.First, int64(len(weights))))
		shifted := Position{at.Seed + uint64(i), at.Set, at.First} // each term is randomised apart
		if err := term.Points(s, random, shifted, x[:n*dim], weights[:n], u); err != nil {
			return err
		}
		for k := range n {
			weights[k] *= float64(r.Size) / float64(term.Size)
		}
		at.First, x, weights, u = 0, x[n*dim:], weights[n:], u[min(n*dim, len(u)):]
	}
	return nil
}

// Weighted reports whether a weight can be other than 1.
func (r *Rule) Weighted() bool {
	return r.Jitter > 0 || r.Spline != nil || r.Layout == Paired || len(r.Terms) > 0 || len(r.Mixture) > 0 || r.Warp != nil
}
