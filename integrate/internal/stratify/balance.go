package stratify

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A peak or a step does not end at a cut, but the exploring points on one side may
// all have missed it. That side would be starved, and the result too low with a
// small error. So a leaf lends variance to its neighbours, and those that are far
// larger are halved toward it, as in a balanced quadtree.

// balance does that for so many of the leaves that claim the most points.
func (tr *tree) balance(sources int) {
	tr.order = tr.order[:0]
	claims := make([]float64, len(tr.leaves))
	for i := range tr.leaves {
		l := &tr.leaves[i]
		tr.order, claims[i] = append(tr.order, int32(i)), l.Volume*l.Volume*l.variance
	}
	slices.SortFunc(tr.order, func(i, k int32) int {
		if claims[i] == claims[k] {
			return int(i - k)
		}
		return cmp.Compare(claims[k], claims[i])
	})
	x, scratch := make([]float64, tr.dim), &newSpreads(1, tr.width)[0]
	for rank, i := range tr.order[:min(sources, len(tr.order))] {
		source := tr.leaves[i]
		floats.AddScaledTo(x, source.Lower, 0.5, source.Width)
		for k, middle := range x {
			for _, side := range [2]float64{-1, 1} {
				if x[k] = middle + side*source.Width[k]*(0.5+0x1p-10); 0 < x[k] && x[k] < 1 {
					tr.lend(&source, x, rank < balancedLeaves, scratch)
				}
			}
			x[k] = middle
		}
	}
}

// lend raises the variance of the leaf that holds x toward that of its neighbour.
func (tr *tree) lend(source *leaf, x []float64, halve bool, scratch *spread) {
	i := tr.locate(x)
	for halve && len(tr.leaves) < tr.most && tr.leaves[i].Volume > balanceRatio*source.Volume {
		axis, widths := 0, tr.leaves[i].Width
		for k, w := range widths {
			if w/source.Width[k] > widths[axis]/source.Width[axis] {
				axis = k
			}
		}
		tr.halve(i, axis, scratch)
		i = tr.locate(x)
	}
	l := &tr.leaves[i]
	// What the leaf's own points have not shown is the less likely, the more they are.
	lent := source.variance * min(source.Volume/l.Volume, 1) * priorPoints / float64(priorPoints+len(l.points))
	l.variance = max(l.variance, lentShare*lent)
}

// locate returns the leaf that holds x.
func (tr *tree) locate(x []float64) int {
	f := &tr.forks[0]
	for f.axis >= 0 {
		if x[f.axis] < f.middle {
			f = &tr.forks[f.index]
		} else {
			f = &tr.forks[f.index+1]
		}
	}
	return int(f.index)
}
