package rule

import (
	"math/bits"

	"github.com/montecarlo/montecarlo/qmc"
	"github.com/montecarlo/montecarlo/rng"
)

// maxSequenceSet bounds a set, since only whole ones survive cancellation.
const maxSequenceSet = 1 << 24

// NewSequence returns the rule with the largest good set of at most n scrambled points.
func NewSequence(kind qmc.Kind, n int64) Rule {
	n = min(max(n, 1), maxSequenceSet)
	if kind != qmc.KindHalton {
		n = 1 << (bits.Len64(uint64(n)) - 1)
	}
	return Rule{Layout: Sequence, Kind: kind, Size: n}
}

// A cursor holds the scrambled sequence of the set that a worker last worked on.
type cursor struct {
	points qmc.Sequence
	at     Position
}

func (c *cursor) fill(kind qmc.Kind, random *rng.Rand, at Position, u []float64, dim int) error {
	if c.points == nil || c.at.Seed != at.Seed || c.at.Set != at.Set {
		random.SeedStream(at.Seed, at.SetStream())
		points, err := kind.New(dim, random)
		if err != nil {
			return err
		}
		c.points, c.at = points, at
	}
	c.points.FillAt(u, uint64(at.First))
	return nil
}
