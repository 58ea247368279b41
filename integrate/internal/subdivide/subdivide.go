// Package subdivide cuts the unit cube into strata that close in on the steps of
// a function of a few variables.
//
// A box is halved for as long as the values at its corners differ much. Corners
// bracket a step, which random points would not, and neighbours share them, so a
// step that is found anywhere is followed wherever it leads. Evenly spread points
// have an error of N^−(d+1)/2d on a step; in these strata it is N^−(d+1)/(2d−2).
package subdivide

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/rng"
)

// MaxDim is the most variables, beyond which boxes have too many corners to gain.
const MaxDim = 4

const (
	// MaxBoxes bounds the memory of a tree, and of a rule made from it.
	MaxBoxes = 1 << 16
	// The corners keep one to two gaps off the cube's faces, and so off round
	// numbers and diagonals, where a function is apt to be 0/0.
	gap = 0x1p-14
	// narrowest is the side that is halved no further.
	narrowest = 0x1p-26
	// maxAspect is how much shorter than its longest a side may be, to be halved.
	maxAspect = 8
	// A round halves the boxes whose claims are at least this share of the largest.
	roundShare = 0.45
	// A step leaves about this much of the corners' standard deviation in the box,
	// and at least this much of the range of the values.
	cornerSpread, rangeSpread = 0.7, 0.1
	// evenShare of the points go by volume alone, for what no corner has met.
	evenShare = 0.05
)

// A point has coordinates in which the corners are dyadic fractions.
type point = [MaxDim]float64

// A Tree is the boxes so far.
type Tree struct {
	dim           int
	f             func(x []float64) ([]float64, error)
	origin, scale point // take a point into the cube

	nodes   []node
	boxes   []box
	points  []point
	values  []float64
	corners map[point]int32
	evals   int64
}

// A node is a box, or else a cut whose halves are the nodes at next and next+1.
type node struct {
	axis   int // −1 for a box, which is then at next
	middle float64
	next   int32
}

type box struct {
	lower, side point
	node        int32
	corners     [1 << MaxDim]int32 // bit k of the index is set on the upper side of axis k
	others      []int32            // the other points in it or on its faces
	spread      float64            // of the function, or −1 if that is out of date
}

// New returns a tree for f, which gives one value for each point. It takes the
// given points and their values as further evidence.
func New(dim int, f func(x []float64) ([]float64, error), x, values []float64, random *rng.Rand) *Tree {
	t := &Tree{dim: dim, f: f, nodes: []node{{axis: -1}}, corners: map[point]int32{}}
	root := box{spread: -1}
	for k := range dim {
		t.origin[k] = gap * (1 + random.Float64())
		t.scale[k], root.side[k] = 1-gap*(1+random.Float64())-t.origin[k], 1
	}
	for i := range values {
		var p point
		for k, v := range x[i*dim:][:dim] {
			p[k] = min(max((v-t.origin[k])/t.scale[k], 0), 1)
		}
		t.points, root.others = append(t.points, p), append(root.others, int32(i))
	}
	t.values = slices.Clone(values)
	for c := range 1 << dim {
		root.corners[c] = t.corner(&root, c)
	}
	t.boxes = []box{root}
	return t
}

// Evals returns the number of evaluations so far.
func (t *Tree) Evals() int64 { return t.evals }

// Len returns the number of boxes.
func (t *Tree) Len() int { return len(t.boxes) }

// corner returns the index of a box's corner, which it adds if it is new.
func (t *Tree) corner(b *box, c int) int32 {
	p := b.lower
	for k := range t.dim {
		p[k] += b.side[k] * float64(c>>k&1)
	}
	i, known := t.corners[p]
	if !known {
		i = int32(len(t.points))
		t.corners[p], t.points = i, append(t.points, p)
	}
	return i
}

// Grow halves boxes until the next would take the evaluations or the boxes past
// a limit. The limit on evaluations must allow for the cube's corners.
func (t *Tree) Grow(evals int64, boxes int) error {
	boxes = min(boxes, MaxBoxes)
	for {
		if err := t.evaluate(); err != nil {
			return err
		}
		most, before := 0.0, len(t.boxes)
		for i := range t.boxes {
			most = max(most, t.urgency(&t.boxes[i]))
		}
		for i := 0; i < before && most > 0; i++ {
			if pending := len(t.points) - len(t.values); t.evals+int64(pending+1<<t.dim/2) > evals || len(t.boxes) >= boxes {
				return t.evaluate()
			}
			if t.urgency(&t.boxes[i]) >= roundShare*most {
				t.halve(i)
			}
		}
		if len(t.boxes) == before {
			return nil
		}
	}
}

// evaluate gives the new corners their values, and shows them to the boxes on
// whose faces they lie.
func (t *Tree) evaluate() error {
	first := len(t.values)
	x := make([]float64, 0, (len(t.points)-first)*t.dim)
	for _, p := range t.points[first:] {
		for k := range t.dim {
			x = append(x, t.origin[k]+p[k]*t.scale[k])
		}
	}
	values, err := t.f(x)
	if err != nil {
		return err
	}
	t.values, t.evals = append(t.values, values...), t.evals+int64(len(values))
	for i := first; i < len(t.values); i++ {
		t.insert(0, int32(i))
	}
	for i := range t.boxes {
		if b := &t.boxes[i]; b.spread < 0 {
			b.spread = t.spread(b)
		}
	}
	return nil
}

func (t *Tree) insert(at, i int32) {
	p, n := &t.points[i], &t.nodes[at]
	for n.axis >= 0 {
		next := n.next
		if p[n.axis] == n.middle {
			t.insert(next, i)
		}
		if p[n.axis] >= n.middle {
			next++
		}
		n = &t.nodes[next]
	}
	if b := &t.boxes[n.next]; !slices.Contains(b.corners[:1<<t.dim], i) {
		b.others, b.spread = append(b.others, i), -1
	}
}

// spread estimates the standard deviation of the function in a box.
func (t *Tree) spread(b *box) float64 {
	first := t.values[b.corners[0]]
	var least, most, sum, squares float64
	for _, i := range b.corners[:1<<t.dim] {
		v := t.values[i] - first
		least, most, sum, squares = min(least, v), max(most, v), sum+v, squares+v*v
	}
	for _, i := range b.others {
		least, most = min(least, t.values[i]-first), max(most, t.values[i]-first)
	}
	n := float64(int(1) << t.dim)
	return max(cornerSpread*math.Sqrt(max(squares-sum*sum/n, 0)/n), rangeSpread*(most-least))
}

func (t *Tree) volume(b *box) float64 {
	v := 1.0
	for _, side := range b.side[:t.dim] {
		v *= side
	}
	return v
}

func (t *Tree) urgency(b *box) float64 {
	if b.spread == 0 || slices.Max(b.side[:t.dim]) <= narrowest {
		return 0
	}
	return b.spread * t.volume(b)
}

// bestAxis returns the axis along whose edges the values change most, or of
// equal ones the longest.
func (t *Tree) bestAxis(b *box) (best int) {
	longest, most := slices.Max(b.side[:t.dim]), -1.0
	for k, side := range b.side[:t.dim] {
		change := 0.0
		for c := range 1 << t.dim {
			if c>>k&1 == 1 {
				change += math.Abs(t.values[b.corners[c]] - t.values[b.corners[c^1<<k]])
			}
		}
		if side*maxAspect >= longest && (change > most || change == most && side > b.side[best]) {
			best, most = k, change
		}
	}
	return best
}

func (t *Tree) halve(i int) {
	lower := &t.boxes[i]
	k := t.bestAxis(lower)
	lower.side[k], lower.spread = lower.side[k]/2, -1
	upper := *lower
	upper.lower[k] += lower.side[k]
	for c := range 1 << t.dim {
		if c>>k&1 == 1 {
			lower.corners[c] = t.corner(lower, c)
			upper.corners[c^1<<k] = lower.corners[c]
		}
	}
	all := lower.others
	lower.others, upper.others = all[:0], nil
	for _, p := range all {
		if t.points[p][k] >= upper.lower[k] {
			upper.others = append(upper.others, p)
		}
		if t.points[p][k] <= upper.lower[k] {
			lower.others = append(lower.others, p)
		}
	}
	next := int32(len(t.nodes))
	t.nodes[lower.node] = node{k, upper.lower[k], next}
	lower.node, upper.node = next, next+1
	t.nodes = append(t.nodes, node{axis: -1, next: int32(i)}, node{axis: -1, next: int32(len(t.boxes))})
	t.boxes = append(t.boxes, upper)
}

// Box sets the lower corner and the sides of box i, and returns its volume. The
// boxes fill the unit cube.
func (t *Tree) Box(i int, lower, sides []float64) (volume float64) {
	b, volume := &t.boxes[i], 1.0
	place := func(k int, v float64) float64 {
		if v == 0 || v == 1 {
			return v
		}
		return t.origin[k] + v*t.scale[k]
	}
	for k := range t.dim {
		lower[k] = place(k, b.lower[k])
		sides[k] = place(k, b.lower[k]+b.side[k]) - lower[k]
		volume *= sides[k]
	}
	return volume
}

// Shares returns the part of the points that each box deserves, by Neyman's rule.
func (t *Tree) Shares() []float64 {
	shares, total := make([]float64, len(t.boxes)), 0.0
	for i := range t.boxes {
		total += t.boxes[i].spread * t.volume(&t.boxes[i])
	}
	for i := range shares {
		b := &t.boxes[i]
		if shares[i] = evenShare * t.volume(b); total > 0 {
			shares[i] += (1 - evenShare) * b.spread * t.volume(b) / total
		}
	}
	return shares
}

// Forecast returns the error to expect if each box has a pair of points, and
// more pairs are shared among them, each in a stratum of its own.
func (t *Tree) Forecast(more int64) float64 {
	variance := 0.0
	for i, share := range t.Shares() {
		if b := &t.boxes[i]; b.spread > 0 {
			pairs, spread := 1+share*float64(more), b.spread*t.volume(b)
			variance += spread * spread / 2 * math.Pow(pairs, -1-1/float64(t.dim))
		}
	}
	return math.Sqrt(variance)
}
