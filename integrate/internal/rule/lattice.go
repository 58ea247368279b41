package rule

import (
	"math"
	"math/bits"
	"sort"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
)

// A rank-1 lattice has the n points frac(i·z/n + Δ), for a generating vector z
// and a random shift Δ (Cranley and Patterson 1976). It integrates every Fourier
// mode exactly, but for those h with h·z ≡ 0 (mod n), which a good z keeps far
// from the origin. So the smoother the integrand is, as a periodic function, the
// faster its error falls (Sloan and Joe, "Lattice Methods for Multiple
// Integration", 1994). The program in ../latticetable wrote the vectors.

// A Step is one axis of a lattice.
type Step struct {
	Z int
	// Tent folds the axis in two, so that an integrand that is not periodic
	// meets itself without a jump (Hickernell 2002).
	Tent bool
}

// A generator is a lattice's size and vector, the best axes first.
type generator struct {
	n int32
	z [LatticeDim]int32
}

// LeastLattice is the size of the smallest lattice.
const LeastLattice = 13

// NewLattice returns the largest lattice of at most n points, and of at least
// LeastLattice. The order lists the axes, those that matter most first.
func NewLattice(n int64, order []int, tent bool) Rule { return newLattice(lattices, n, order, tent) }

// NewPilotLattice is NewLattice for a set whose values are to be Fourier
// transformed. Every ninth of its points is a lattice too.
func NewPilotLattice(n int64, order []int, tent bool) Rule {
	return newLattice(pilotLattices, n, order, tent)
}

func newLattice(table []generator, n int64, order []int, tent bool) Rule {
	g := &table[max(sort.Search(len(table), func(i int) bool { return int64(table[i].n) > n })-1, 0)]
	r := Rule{Layout: Lattice, Size: int64(g.n), Steps: make([]Step, len(order))}
	for rank, k := range order {
		r.Steps[k] = Step{int(g.z[rank]), tent}
	}
	return r
}

func (r *Rule) fillLattice(axes *simd.Lattice, random *rng.Rand, at Position, u []float64) {
	random.SeedStream(at.Seed, at.SetStream())
	n := uint64(r.Size)
	// Coordinates are 64-bit fractions, which wrap round by themselves.
	fraction := func(k uint64) uint64 {
		q, _ := bits.Div64(k%n, 0, n)
		return q
	}
	axes.Reset(len(r.Steps))
	for k, s := range r.Steps {
		axes.SetAxis(k, random.Uint64()+fraction(uint64(at.First)*uint64(s.Z)), fraction(uint64(s.Z)), s.Tent)
	}
	axes.Fill(u)
}

func (r *Rule) codeSteps(c *checkpoint.Codec, dim int) {
	checkpoint.Slice(c, &r.Steps, func(s *Step) {
		c.Int(&s.Z, 1, math.MaxInt32)
		c.Bool(&s.Tent)
	})
	c.Check(len(r.Steps) == dim && r.Size > 0 && r.Size <= math.MaxInt32, "a lattice has the wrong shape")
}
