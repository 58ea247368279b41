package moments

import (
	"fmt"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// kept is how many values a Tail holds at each end. It puts the standard error
// of the shape near 0.1.
const kept = 256

// A Tail holds the least and the greatest of a stream of finite values, in
// about 4 kB, to judge whether their mean and variance exist. The zero value is
// empty. What it holds does not depend on the order of adding and merging.
type Tail struct {
	n int64
	// The lower end is negated, so that both keep their greatest values.
	lower, upper end
}

// An end holds the greatest values seen.
type end struct {
	heap [kept]float64 // the least is first
	size int
	// If barred, values up to bar cannot be among the greatest.
	barred bool
	bar    float64
}

// Add adds a value.
func (t *Tail) Add(x float64) {
	t.n++
	t.lower.add(-x)
	t.upper.add(x)
}

// AddSlice adds values. Once t has seen many, it costs a comparison for each.
func (t *Tail) AddSlice(x []float64) {
	t.n += int64(len(x))
	for i := 0; i < len(x); i++ {
		if t.lower.barred && t.upper.barred {
			if i += simd.FirstOutside(x[i:], -t.lower.bar, t.upper.bar); i == len(x) {
				return
			}
		}
		t.lower.add(-x[i])
		t.upper.add(x[i])
	}
}

// Merge adds the values that other holds.
func (t *Tail) Merge(other *Tail) {
	t.n += other.n
	t.lower.merge(&other.lower)
	t.upper.merge(&other.upper)
}

// Drain merges part into t and empties it, but leaves it knowing which values
// t has no use for. Filling an empty Tail costs some microseconds, so a job
// drains each block's Tail and uses it again, without a reset, for a later
// block. From then on, part is only good for merging into t.
func (t *Tail) Drain(part *Tail) {
	t.Merge(part)
	part.n = 0
	part.lower.follow(&t.lower)
	part.upper.follow(&t.upper)
}

func (e *end) follow(total *end) { e.size, e.barred, e.bar = 0, total.barred, total.bar }

func (e *end) merge(other *end) {
	for _, x := range other.heap[:other.size] {
		e.add(x)
	}
}

func (e *end) add(x float64) {
	if !e.barred || x > e.bar {
		e.insert(x + 0) // adding 0 makes the two zeros one
	}
}

func (e *end) insert(x float64) {
	h, i := &e.heap, 0
	if e.size < kept {
		for i = e.size; i > 0 && h[(i-1)/2] > x; i = (i - 1) / 2 {
			h[i] = h[(i-1)/2]
		}
		e.size++
	} else {
		for child := 1; child < kept; i, child = child, 2*child+1 {
			if child+1 < kept && h[child+1] < h[child] {
				child++
			}
			if h[child] >= x {
				break
			}
			h[i] = h[child]
		}
	}
	h[i] = x
	if e.size == kept {
		e.barred, e.bar = true, h[0]
	}
}

// Code stores or loads t.
func (t *Tail) Code(c Codec) {
	c.Int64(&t.n)
	for _, e := range [...]*end{&t.lower, &t.upper} {
		sorted := *e
		slices.Sort(sorted.heap[:sorted.size])
		c.Int(&sorted.size, 0, kept)
		c.Check(int64(sorted.size) <= t.n, "a tail is longer than its sample")
		for i := range sorted.size {
			c.Float(&sorted.heap[i])
			c.Check(check.Finite(sorted.heap[i]), "an extreme value is not finite")
		}
		if c.Loading() {
			*e = end{}
			e.merge(&sorted)
		}
	}
}

// A Verdict says which moments the tails put in doubt.
type Verdict int

// The verdicts, from best to worst.
const (
	Light      Verdict = iota // no evidence against the variance
	NoVariance                // the variance may not exist
	NoMean                    // nor may the mean
)

// Judge returns the verdict on the heavier tail and its Pareto shape ξ: the
// chance of exceeding x falls as x^(−1/ξ), so moments of order 1/ξ and above do
// not exist. The shape is NaN if the extremes are too few or too alike to have
// one. Judge takes about a millisecond, so call it once, at the end.
func (t *Tail) Judge() (verdict Verdict, shape float64) {
	length := int(min(numeric.TailLength(float64(t.n)), kept-1))
	verdict, shape = t.upper.judge(length)
	if v, s := t.lower.judge(length); v > verdict || v == verdict && (s > shape || math.IsNaN(shape)) {
		return v, s
	}
	return verdict, shape
}

// Warnings returns the warning that the verdict calls for, if any.
func (t *Tail) Warnings() montecarlo.Warnings {
	verdict, shape := t.Judge()
	if verdict == Light {
		return nil
	}
	doubt := "the variance may not exist and the error may be too small"
	if verdict == NoMean {
		doubt = "the mean and the variance may not exist"
	}
	return montecarlo.Warnings{{
		Kind:   montecarlo.WarnHeavyTails,
		Detail: fmt.Sprintf("the extreme values have a Pareto shape of %.1f, so %s", shape, doubt),
	}}
}

func (e *end) judge(length int) (Verdict, float64) {
	if length >= e.size {
		return Light, math.NaN()
	}
	sorted := e.heap
	values := sorted[:e.size]
	slices.Sort(values)
	shape, used := paretoShape(values[e.size-length-1:])
	// An exponential tail has shape 0, estimated with an error of 1/√used.
	if heavy := shape > max(0.5, 4/math.Sqrt(float64(used))); !heavy {
		return Light, shape
	}
	// The flank of a bounded peak looks like a power law too, but its top does
	// not. There the shape, whose error is (1+ξ)/√used, falls well short of ½,
	// or it falls well short of the flank's and is below ½ at the very top.
	top, usedTop := paretoShape(values[e.size-used/4-1:])
	if top < 0.5-3/math.Sqrt(float64(usedTop)) {
		return Light, top
	}
	if top < shape-2*(1+shape)/math.Sqrt(float64(usedTop)) {
		if summit, _ := paretoShape(values[e.size-max(used/12, numeric.FewestExcesses)-1:]); summit < 0.5 {
			return Light, summit
		}
	}
	if shape < 0.75 { // midway to 1, so that a shape of just 1 is seldom missed
		return NoVariance, shape
	}
	return NoMean, shape
}

// paretoShape returns the shape of the amounts by which sorted values exceed the
// first, and how many do.
func paretoShape(sorted []float64) (shape float64, used int) {
	const gridSize = 40
	fit := numeric.FitPareto(sorted, gridSize)
	return fit.Shape, fit.N
}
