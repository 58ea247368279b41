package stratify

import (
	"math"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
)

// Miser grows a tree on about so many exploring points, at least LeastExploring.
// It returns the rule for the rest of the budget, and its number of sets.
func Miser(t *train.Trainer, exploring int64) (rule.Rule, int64, error) {
	points := min(exploring, treeRounds*t.Share(1), mostExploring, int64(mostCoordinates/t.Dim))
	rounds := min(points/LeastExploring, treeRounds)
	size := points / rounds &^ 1
	tr := tree{dim: t.Dim, width: t.Width, leaves: []leaf{{Cell: rule.UnitCell(t.Dim)}}}
	tr.forks = []fork{{axis: -1}}
	tr.most = int(min(size/4, MaxCellValues/4/int64(t.Dim)))
	tr.u, tr.values = make([]float64, 0, int(points)*t.Dim), make([]float64, 0, int(points)*t.Width)
	for round := range rounds {
		r := rule.Rule{Size: size}
		if round > 0 {
			r = tr.rule(size / 2)
		}
		p, err := t.Probe(&r)
		if err != nil {
			return r, 0, err
		}
		tr.add(&r, p)
		tr.grow()
		tr.balance(balancedLeaves)
	}
	tr.balance(len(tr.leaves))
	pairs, sets := splitBudget(t.Left(), DefaultSets, int64(len(tr.leaves)))
	return tr.rule(pairs), sets, nil
}

// A tree is the parts of the cube, with the exploring points in each.
type tree struct {
	dim, width int
	most       int // leaves
	leaves     []leaf
	forks      []fork  // the root first
	order      []int32 // scratch space
	u, values  []float64
	standard   []float64 // the values, standardised
	spare      []float64
	columns    []float64 // see gather
}

type leaf struct {
	rule.Cell
	fork     int32
	points   []int32
	variance float64
	prior    float64 // the variance of the part that it is half of
}

// A fork is a part of the cube: a leaf, or the halves on either side of a cut.
type fork struct {
	axis   int32 // of the cut, or -1
	index  int32 // of the leaf, or of the lower half's fork, which the upper's follows
	middle float64
}

// add takes in the points of a probe. Those in a leaf are uniform within it,
// and so within any part of it.
func (tr *tree) add(r *rule.Rule, p train.Probe) {
	next := len(tr.u) / tr.dim
	tr.u, tr.values = append(tr.u, p.U...), append(tr.values, p.Values...)
	cells := r.Cells
	if r.Layout == rule.Independent {
		cells = rule.NewPaired([]rule.Cell{rule.UnitCell(tr.dim)}, []float64{1}, 1).Cells
		cells[0].Pairs = r.Size / 2
	}
	indices := make([]int32, len(tr.u)/tr.dim)
	for i, c := range cells {
		l := &tr.leaves[i]
		room := len(l.points) + int(2*c.Pairs)
		l.points, indices = append(indices[:0:room], l.points...), indices[room:]
		for k := range 2 * c.Pairs {
			weight := c.Weight(k, r.Size/2)
			for at := next * tr.width; at < (next+1)*tr.width; at++ {
				tr.values[at] /= weight
			}
			l.points = append(l.points, int32(next))
			next++
		}
	}
	tr.standard = train.Probe{Values: tr.values, Width: tr.width}.Standardise(tr.standard)
}

// grow halves each leaf that has enough points, and may halve the halves.
func (tr *tree) grow() {
	halves := newSpreads(2, tr.width)
	for level := range treeLevels {
		for i := range len(tr.leaves) {
			l := &tr.leaves[i]
			if level == 0 {
				tr.measure(l, &halves[0])
			}
			if len(l.points) >= LeastExploring && len(tr.leaves) < tr.most && l.Volume > leastVolume {
				tr.halve(i, tr.bestAxis(l, halves), &halves[0])
			}
		}
	}
}

func (tr *tree) measure(l *leaf, s *spread) {
	s.count, s.squares = float64(len(l.points)), 0
	for c := range s.sums {
		sum, squares := 0.0, 0.0
		for _, i := range l.points {
			v := tr.standard[int(i)*tr.width+c]
			sum, squares = sum+v, squares+v*v
		}
		s.sums[c], s.squares = sum, s.squares+squares
	}
	l.variance = s.variance(l.prior, priorPoints)
}

// bestAxis returns the axis whose halves have the least sum of standard deviations.
func (tr *tree) bestAxis(l *leaf, halves []spread) int {
	n := tr.gather(l)
	best, least := 0, math.Inf(1)
	for k := range tr.dim {
		tr.split(halves, tr.columns[k*n:][:n], tr.columns[tr.dim*n:], l.Lower[k]+l.Width[k]/2)
		cost := math.Sqrt(halves[0].variance(l.variance, priorPoints)) + math.Sqrt(halves[1].variance(l.variance, priorPoints))
		if cost = (cost + 0x1p-100) * (1 - shortSidePenalty*math.Log2(l.Width[k])); cost < least {
			best, least = k, cost
		}
	}
	return best
}

// gather copies some of a leaf's scattered points into a column for each
// axis, followed by one for each component, and returns how many.
func (tr *tree) gather(l *leaf) int {
	stride := len(l.points)/mostCompared | 1
	n := (len(l.points)-1)/stride + 1
	tr.columns = train.Resized(tr.columns, n*(tr.dim+tr.width))
	axes, components := tr.columns[:tr.dim*n], tr.columns[tr.dim*n:]
	for j := range n {
		i := int(l.points[j*stride])
		for k, u := range tr.u[i*tr.dim:][:tr.dim] {
			axes[k*n+j] = u
		}
		for c, v := range tr.standard[i*tr.width:][:tr.width] {
			components[c*n+j] = v
		}
	}
	return n
}

// split sets the halves to the spreads of the values whose u is below the middle
// and of the rest. It masks bits, since a branch would be a coin toss.
func (tr *tree) split(halves []spread, u, values []float64, middle float64) {
	lower, upper := &halves[0], &halves[1]
	lower.squares, upper.squares = 0, 0
	for c := range tr.width {
		var count int64
		var sum, squares, restSum, restSquares float64
		for j, v := range values[c*len(u):][:len(u)] {
			mask := int64(math.Float64bits(u[j]-middle)) >> 63
			below := math.Float64frombits(math.Float64bits(v) & uint64(mask))
			above := v - below
			count, sum, squares = count-mask, sum+below, squares+below*below
			restSum, restSquares = restSum+above, restSquares+above*above
		}
		lower.count, lower.sums[c], lower.squares = float64(count), sum, lower.squares+squares
		upper.count, upper.sums[c], upper.squares = float64(len(u))-lower.count, restSum, upper.squares+restSquares
	}
}

// halve makes a leaf its lower half along an axis, and adds the upper half.
func (tr *tree) halve(index, axis int, scratch *spread) {
	l := &tr.leaves[index]
	l.Width = tr.keep(l.Width)
	l.Width[axis] /= 2
	l.Volume /= 2
	l.prior = l.variance
	upper := *l
	upper.Lower = tr.keep(l.Lower)
	upper.Lower[axis] += l.Width[axis]
	n := 0
	for at, i := range l.points {
		// Always swapping spares a branch, and only reorders the upper half.
		l.points[at], l.points[n] = l.points[n], i
		n += int(math.Float64bits(tr.u[int(i)*tr.dim+axis]-upper.Lower[axis]) >> 63)
	}
	l.points, upper.points = l.points[:n:n], l.points[n:]
	halves := int32(len(tr.forks))
	tr.forks[l.fork] = fork{int32(axis), halves, upper.Lower[axis]}
	tr.forks = append(tr.forks, fork{axis: -1, index: int32(index)}, fork{axis: -1, index: int32(len(tr.leaves))})
	l.fork, upper.fork = halves, halves+1
	tr.measure(l, scratch)
	tr.measure(&upper, scratch)
	tr.leaves = append(tr.leaves, upper)
}

// keep returns a copy of a corner or a size, cut from a larger allocation.
func (tr *tree) keep(v []float64) []float64 {
	if len(tr.spare) < len(v) {
		tr.spare = make([]float64, 4*len(tr.leaves)*len(v))
	}
	kept := tr.spare[:len(v):len(v)]
	tr.spare = tr.spare[copy(kept, v):]
	return kept
}

// rule shares pairs among the leaves by volume times standard deviation, but
// for a part that goes by volume alone.
func (tr *tree) rule(pairs int64) rule.Rule {
	cells, shares, total := make([]rule.Cell, len(tr.leaves)), make([]float64, len(tr.leaves)), 0.0
	for i, l := range tr.leaves {
		cells[i], shares[i] = l.Cell, l.Volume*math.Sqrt(l.variance)
		total += shares[i]
	}
	for i, c := range cells {
		shares[i] = volumeShare*c.Volume + (1-volumeShare)*train.ZeroIfNaN(shares[i]/total)
	}
	return rule.NewPaired(cells, shares, pairs)
}
