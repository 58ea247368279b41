package checkpoint

import (
	"fmt"
	"slices"

	"github.com/montecarlo/montecarlo"
)

// A ShardSet seals and gathers the partial results of one plan.
type ShardSet struct {
	format   Format
	settings Settings
	n        int
}

// NewShardSet returns the set of n shards of a plan, given in its stored form.
// The format is that of the partial results.
func NewShardSet(format Format, plan []byte, n int) ShardSet {
	return ShardSet{format, Settings{"Plan": digest(plan)}, n}
}

// Check returns an error unless i is the number of a shard.
func (s ShardSet) Check(i int) error {
	if i < 0 || i >= s.n {
		return fmt.Errorf("%w: no shard %d in a plan of %d", montecarlo.ErrInvalid, i, s.n)
	}
	return nil
}

// Seal returns the stored form of shard i's partial result.
func (s ShardSet) Seal(i int, state func(*Codec)) ([]byte, error) {
	return s.format.Seal(s.settings, func(c *Codec) {
		c.Int(&i, 0, s.n-1)
		state(c)
	})
}

// A part is an opened partial result.
type part struct {
	index  int
	format Format
	state  []byte
}

func (s ShardSet) open(data []byte) (p part, err error) {
	err = s.format.Unseal(data, s.settings, func(c *Codec) {
		c.Int(&p.index, 0, s.n-1)
		p.format, p.state, c.data = c.format, c.data, nil
	})
	return p, err
}

// Index returns the number of the shard whose partial result data is, or an
// error if it is damaged or belongs to another plan.
func (s ShardSet) Index(data []byte) (int, error) {
	p, err := s.open(data)
	return p.index, err
}

// Gather takes the partial results in any order, checks that they are this
// plan's and that each is there exactly once, and then calls load for each in
// the order of the shards.
func (s ShardSet) Gather(parts [][]byte, load func(i int, c *Codec)) error {
	opened := make([]*part, s.n)
	for j, data := range parts {
		p, err := s.open(data)
		if err != nil {
			return fmt.Errorf("partial result %d: %w", j, err)
		}
		if opened[p.index] != nil {
			return fmt.Errorf("%w: shard %d of %d is there twice", montecarlo.ErrInvalid, p.index, s.n)
		}
		opened[p.index] = &p
	}
	if i := slices.Index(opened, nil); i >= 0 {
		return fmt.Errorf("%w: shard %d of %d is missing (%d missing in all)", montecarlo.ErrInvalid, i, s.n, s.n-len(parts))
	}
	for i, p := range opened {
		if err := p.format.Decode(p.state, func(c *Codec) { load(i, c) }); err != nil {
			return fmt.Errorf("shard %d: %w", i, err)
		}
	}
	return nil
}
