package rule

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
)

// A Cell is a box in the unit cube with a share of a set's points. It is cut
// into equal strata, as a rule as many as its pairs of points can fill, so that
// the error within a cell falls faster than that of independent points.
type Cell struct {
	Lower, Width []float64
	Cuts         []int // strata along each axis
	Pairs        int64
	Volume       float64

	strata, end int64 // the product of cuts; the pairs of this cell and those before
}

// UnitCell returns the whole cube, with no cuts and no points.
func UnitCell(dim int) Cell {
	return Cell{Lower: make([]float64, dim), Width: slices.Repeat([]float64{1}, dim), Volume: 1}
}

// NewPaired gives each cell the least number of pairs, and shares the rest in
// proportion to the claims. Cells that have no cuts get the finest that fit.
func NewPaired(cells []Cell, claims []float64, pairs int64) Rule {
	cells = slices.Clone(cells)
	spare, total := pairs-int64(len(cells)), 0.0
	for _, claim := range claims {
		total += claim
	}
	sum, given := 0.0, int64(0)
	var cuts []int
	for i := range cells {
		c := &cells[i]
		sum += claims[i]
		upTo := int64(math.Round(sum / total * float64(spare)))
		c.Pairs, given = 1+upTo-given, upTo
		if dim := len(c.Width); c.Cuts == nil {
			if len(cuts) == 0 {
				cuts = make([]int, (len(cells)-i)*dim)
			}
			c.Cuts, cuts = cuts[:dim:dim], cuts[dim:]
			c.CutFinely()
		}
	}
	r := Rule{Layout: Paired, Size: 2 * pairs, Cells: cells}
	r.indexCells()
	return r
}

// CutFinely makes the strata as many as the pairs allow, and as near to cubes.
func (c *Cell) CutFinely() {
	most := c.Pairs
	if len(c.Cuts) == 1 {
		// On a line, a step lies in one stratum only, and shows in the error
		// only if some pair straddles it.
		c.Cuts[0] = int(max(most/16, 1))
		return
	}
	for k := range c.Cuts {
		c.Cuts[k] = 1
	}
	for strata := int64(1); ; {
		best := -1
		for k, n := range c.Cuts {
			if (best < 0 || c.Width[k]*float64(c.Cuts[best]) > c.Width[best]*float64(n)) && strata*int64(n+1) <= most*int64(n) {
				best = k
			}
		}
		if best < 0 {
			return
		}
		strata += strata / int64(c.Cuts[best])
		c.Cuts[best]++
	}
}

// indexCells derives what is not stored, and reports whether the cells add up.
func (r *Rule) indexCells() bool {
	end := int64(0)
	for i := range r.Cells {
		c := &r.Cells[i]
		c.strata, c.Volume = 1, 1
		for k, n := range c.Cuts {
			if c.strata > c.Pairs/int64(n) {
				return false
			}
			c.strata *= int64(n)
			c.Volume *= c.Width[k]
		}
		if end += c.Pairs; c.Pairs > r.Size || end > r.Size {
			return false
		}
		c.end = end
	}
	return 2*end == r.Size
}

func (r *Rule) codeCells(c *checkpoint.Codec, dim int) {
	checkpoint.Slice(c, &r.Cells, func(cl *Cell) {
		if c.Loading() {
			cl.Lower, cl.Width, cl.Cuts = make([]float64, dim), make([]float64, dim), make([]int, dim)
		}
		c.Int64(&cl.Pairs)
		for k := range dim {
			c.Float(&cl.Lower[k])
			c.Float(&cl.Width[k])
			c.Int(&cl.Cuts[k], 1, math.MaxInt32)
			c.Check(cl.Lower[k] >= 0 && cl.Width[k] > 0 && cl.Lower[k]+cl.Width[k] < 1.001, "a stratum lies outside the cube")
		}
	})
	if c.Loading() && c.Check(len(r.Cells) > 0, "there are no strata") {
		c.Check(r.indexCells(), "the strata do not add up")
	}
}

// fillStrata makes the points of a paired rule, from the given one of its set on.
// It goes round the strata of each cell, one pair of points in each.
func (r *Rule) fillStrata(s *simd.Strata, random *rng.Rand, first int64, u, weights []float64) {
	dim := len(u) / len(weights)
	random.FillFloat64(u)
	pair := first / 2
	i, _ := slices.BinarySearchFunc(r.Cells, pair+1, func(c Cell, end int64) int { return cmp.Compare(c.end, end) })
	for ; len(weights) > 0; i++ {
		c := &r.Cells[i]
		n, stratum := int(min(c.end-pair, int64(len(weights)/2))), (pair-(c.end-c.Pairs))%c.strata
		s.Place(u[:2*n*dim], stratum, c.Lower, c.Width, c.Cuts)
		c.fillWeights(weights[:2*n], stratum, r.Size/2)
		pair, u, weights = pair+int64(n), u[2*n*dim:], weights[2*n:]
	}
}

func (c *Cell) fillWeights(weights []float64, stratum, allPairs int64) {
	light, heavy, extra := c.weights(allPairs)
	for i := 0; i+1 < len(weights); i += 2 {
		w := heavy
		if stratum < extra {
			w = light
		}
		weights[i], weights[i+1] = w, w
		if stratum++; stratum == c.strata {
			stratum = 0
		}
	}
}

// weights returns the weights of the cell's points. The pairs go round the strata
// in laps, so the first few strata have an extra pair, and the lighter weight.
func (c *Cell) weights(allPairs int64) (light, heavy float64, extra int64) {
	laps, share := float64(c.Pairs/c.strata), c.Volume*(float64(allPairs)/float64(c.strata))
	return share / (laps + 1), share / laps, c.Pairs % c.strata
}

// Weight returns the weight of the cell's kth point, in a set of so many pairs.
func (c *Cell) Weight(k, allPairs int64) float64 {
	light, heavy, extra := c.weights(allPairs)
	if k/2%c.strata < extra {
		return light
	}
	return heavy
}
