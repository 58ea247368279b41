// Package vegasmap trains a separable map of the unit cube, as VEGAS does.
package vegasmap

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/numeric"
)

const bins = rule.Bins

// An Adapter moves a map toward the separable density under which the
// integrand has the least variance (Lepage 1978). That density leaves the mean
// square of the weighted values the same in every bin of every axis.
//
// Three things keep it from chasing noise. Values are tempered, so that a few
// large ones only draw the map toward them. The profile of each axis is
// smoothed as far as the data warrant, and an axis that shows nothing is left
// alone. And a floor under the density keeps every region in reach.
type Adapter struct {
	Iterate           // the present map, with what was seen through the one before
	history []Iterate // every map that was probed
	Rounds  int

	// What the last probe showed.
	heights  []float64 // the squared sizes of its values, or a lesser power
	Masses   []float64 // the sizes, or a lesser power
	tempered bool      // the power of the heights is less than 2
	outlier  []float64 // a point that outweighs all others, or nil
	moved    float64   // about how much the move lowered the log of the mean square

	Peaked   bool      // some probe was dominated by a handful of points
	strength []float64 // for each axis, how far it has been moved in all

	logs, moving []float64 // scratch space
}

// An Iterate is a map, and the weighted values of each component through it.
type Iterate struct {
	Spline *rule.Spline
	Seen   []rule.Extent
}

// Update adapts the map to a probe that was made through it.
func (a *Adapter) Update(p train.Probe) {
	a.Weigh(p)
	a.Move(p.U)
}

// Move adapts the map to the probe that was last weighed, whose points are u.
func (a *Adapter) Move(u []float64) {
	dim := len(u) / len(a.heights)
	if a.strength == nil {
		a.strength = make([]float64, dim)
	}
	a.Rounds, a.moved = a.Rounds+1, 0
	n := float64(len(a.heights))
	var m moments.Moments
	if m.AddSlice(a.heights); m.Min() == m.Max() {
		if m.Max() == 0 { // nothing is found yet
			a.moved = math.Inf(1)
		}
		return
	}
	noise := m.Variance() / (m.Mean() * m.Mean()) * bins / n
	axes := make([]*rule.Curve, dim)
	for k := range axes {
		axes[k] = a.Spline.Axis(k)
		profile := a.profile(u[k:], dim, m.Mean())
		if gain := smooth(&profile, noise, dim); gain > 0 {
			axes[k] = rebin(axes[k], profile.roots())
			a.moved += gain
			a.strength[k] += gain
		}
	}
	if a.outlier != nil && a.moved < stalled && dim <= maxOutlierDim {
		a.moveToOutlier(axes)
	}
	a.Spline = rule.NewSpline(axes)
}

// Weigh sets the heights to the squared sizes of a probe's values, tempered if
// those have a poor effective sample size.
func (a *Adapter) Weigh(p train.Probe) {
	a.Seen = p.Extents()
	a.history = append(a.history, a.Iterate)
	a.Masses = p.Signal(a.Masses)
	a.heights = train.Resized(a.heights, len(a.Masses))
	for i, v := range a.Masses {
		a.heights[i] = v * v
	}
	n := float64(len(a.Masses))
	want, size := max(fairShare*n, min(fairSize, n/4)), numeric.KishESS(a.heights)
	a.outlier, a.tempered, a.Peaked = nil, size < want, a.Peaked || size < min(peakedSize, want)
	if size > 0 {
		a.findOutlier(p.U)
	}
	if a.tempered && size > 0 {
		a.temper(p.U, want)
	}
}

func (a *Adapter) jacobians(dst, u []float64) []float64 {
	for i := range dst {
		dst[i] = 1
	}
	if a.Spline != nil {
		a.moving = append(a.moving[:0], u...)
		a.Spline.Apply(a.moving, dst)
	}
	return dst
}

// rebin returns the curve that has the given masses in c's bins, mixed with the
// floor. It overwrites them.
func rebin(c *rule.Curve, mass *[bins]float64) *rule.Curve {
	total := 0.0
	for _, m := range mass {
		total += m
	}
	left := 0.0
	for k := range mass {
		right, _ := c.At(float64(k+1) / bins)
		mass[k], left = (1-densityFloor)*mass[k]/total+densityFloor*(right-left), right
	}
	k, below := 0, 0.0
	return c.After(func(edge int) float64 {
		want := float64(edge) / bins
		for k < bins-1 && below+mass[k] < want {
			below += mass[k]
			k++
		}
		return (float64(k) + min((want-below)/mass[k], 1)) / bins
	})
}

// UsualRound returns the points in a round of training: one part in so many of a
// large budget, more of a small one, and 0 if it is too small to train on.
func UsualRound(t *train.Trainer, parts int64) int64 {
	if size := max(t.Share(parts), min(t.Share(smallParts), smallRound)); size >= leastRound {
		return size
	}
	return 0
}

// RoundSize returns the points in the next round. The first is what finds the
// peaks, and climbing narrow ones takes larger rounds too.
func (a *Adapter) RoundSize(t *train.Trainer, usual int64) int64 {
	switch {
	case a.Rounds == 0:
		return max(usual, min(t.Share(searchParts), searchRound), min(t.Share(firstParts), firstRound))
	case a.Peaked:
		return max(usual, min(t.Share(searchParts), searchRound))
	}
	return usual
}

// Wants reports whether a further round is worth bringing the points spent on
// training to the given number. Training goes on for its usual budget, and up to
// half of all while the map is climbing.
func (a *Adapter) Wants(t *train.Trainer, spent, usual int64) bool {
	switch {
	case a.Rounds >= MaxRounds || spent > t.Budget/2:
		return false
	case a.Rounds == 0 || a.Climbing():
		return true
	}
	return spent <= usual
}

// Climbing reports whether the map is still far from its goal.
func (a *Adapter) Climbing() bool {
	return a.moved > climbingGain || a.outlier != nil || a.tempered && a.moved > temperedGain
}

// Ranking returns the axes by how far training moved them, the furthest first.
func (a *Adapter) Ranking(dim int) []int {
	order := make([]int, dim)
	for k := range order {
		order[k] = k
	}
	if a.strength != nil {
		slices.SortStableFunc(order, func(i, k int) int { return cmp.Compare(a.strength[k], a.strength[i]) })
	}
	return order
}
