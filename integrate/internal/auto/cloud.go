package auto

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
)

// A cloud is weighted points of the unit cube that show where some mass lies.
type cloud struct {
	dim        int
	x, weights []float64
}

// newCloud resamples the points of a probe through g by their masses, which keeps
// the work that follows small however large the probe is.
func newCloud(g *rule.Spline, u, masses []float64) cloud {
	const draws = 256
	c, total := emptyCloud(len(u)/len(masses), draws), 0.0
	for _, m := range masses {
		total += m
	}
	sum, taken := 0.5, 0.0
	for i, m := range masses {
		if sum += m / total * draws; sum-taken >= 1 {
			c.add(u[i*c.dim:], math.Floor(sum)-taken)
			taken = math.Floor(sum)
		}
	}
	if g != nil && len(c.x) > 0 {
		g.Apply(c.x, slices.Clone(c.weights))
	}
	return c
}

func emptyCloud(dim, room int) cloud {
	return cloud{dim, make([]float64, 0, room*dim), make([]float64, 0, room)}
}

func (c *cloud) add(x []float64, weight float64) {
	c.x, c.weights = append(c.x, x[:c.dim]...), append(c.weights, weight)
}

// moments returns the mean and the variance along an axis.
func (c *cloud) moments(axis int) (mean, variance float64) {
	total := c.mass()
	for i, w := range c.weights {
		mean += w / total * c.x[i*c.dim+axis]
	}
	for i, w := range c.weights {
		d := c.x[i*c.dim+axis] - mean
		variance += w / total * d * d
	}
	return mean, variance
}

func (c *cloud) mass() (total float64) {
	for _, w := range c.weights {
		total += w
	}
	return total
}

// leastCloud is the effective number of points that a kernel is fitted to.
const leastCloud = 4

// kernel returns the normal density that fits the cloud.
func (c *cloud) kernel() rule.Kernel {
	k := rule.Kernel{Mean: make([]float64, c.dim), Sharpness: make([]float64, c.dim)}
	for i := range k.Mean {
		mean, variance := c.moments(i)
		k.Mean[i], k.Sharpness[i] = mean, 1/math.Sqrt(variance+0x1p-80)
		k.LogHeight += math.Log(k.Sharpness[i] / math.Sqrt(2*math.Pi))
	}
	return k
}

// cutGain is the gain that makes up for two smaller lattices in place of one.
const cutGain = 0.4

// halves returns the two parts of the cloud if it is far from separable, as
// several peaks are. On each axis it tries the cut that best splits the mass. Its
// gain is the log likelihood per point that kernels win on the other axes from
// having a mean for each side.
func (c *cloud) halves() (best [2]cloud, found bool) {
	size := train.Kish(c.weights)
	if size < 4*leastCloud {
		return best, false
	}
	bestGain, bestAxis, bestAt := cutGain+3*float64(c.dim)/size, -1, 0.0 // well above what chance gives
	for axis := range c.dim {
		at := c.threshold(axis)
		if gain := c.gain(axis, at); gain > bestGain {
			bestGain, bestAxis, bestAt = gain, axis, at
		}
	}
	if bestAxis < 0 {
		return best, false
	}
	best[0], best[1] = emptyCloud(c.dim, len(c.weights)), emptyCloud(c.dim, len(c.weights))
	for i, w := range c.weights {
		best[c.side(i, bestAxis, bestAt)].add(c.x[i*c.dim:], w)
	}
	return best, min(train.Kish(best[0].weights), train.Kish(best[1].weights)) >= leastCloud
}

func (c *cloud) side(i, axis int, at float64) int {
	if c.x[i*c.dim+axis] > at {
		return 1
	}
	return 0
}

// threshold returns the cut with about the most variance between its two sides:
// the point midway between their means (Ridler and Calvard 1978).
func (c *cloud) threshold(axis int) float64 {
	at, _ := c.moments(axis)
	for range 3 {
		var mass, sum [2]float64
		for i, w := range c.weights {
			side := c.side(i, axis, at)
			mass[side], sum[side] = mass[side]+w, sum[side]+w*c.x[i*c.dim+axis]
		}
		at = (sum[0]/mass[0] + sum[1]/mass[1]) / 2
	}
	return at
}

func (c *cloud) gain(axis int, at float64) (gain float64) {
	var mass [2]float64
	var sums [2][rule.LatticeDim]float64 // only lattices have several terms
	var squares [rule.LatticeDim]float64
	for i, w := range c.weights {
		side := c.side(i, axis, at)
		mass[side] += w
		for k, v := range c.x[i*c.dim:][:c.dim] {
			v -= c.x[k]
			sums[side][k], squares[k] = sums[side][k]+w*v, squares[k]+w*v*v
		}
	}
	for k, square := range squares[:c.dim] {
		if a, b := sums[0][k], sums[1][k]; k != axis {
			gain += math.Log((square-(a+b)*(a+b)/(mass[0]+mass[1]))/(square-a*a/mass[0]-b*b/mass[1])) / 2
		}
	}
	return train.ZeroIfNaN(gain)
}
