package noisy

import (
	"math"

	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// A stepTuner calibrates the gain and width of each coordinate from the path of
// the iterates alone, so that it needs no evaluations and no unit of f.
//
// Near a minimum of curvature h, a coordinate with gain a forgets where it was
// in about τ = 1/(ah) steps, and its variance is τ/2 times its mean square step.
// So each stage of the search measures τ, and sets the gain to make τ a fixed
// share of the next stage. As the stages grow, the gains fall like 1/(hk), with
// a constant large enough for averaging to be efficient. A coordinate that is
// still travelling shows a long τ and speeds up; one that overshoots slows down.
// It is Kesten's (1958) idea of judging the gain by the path, able to go both ways.
type stepTuner struct {
	space       *search.Space
	axes        []axisTuner
	widening    float64 // the width over the standard deviation that noise gives x
	shortest    int64
	length, end int64 // of this stage
	blocked     int64 // its steps that had no finite gradient
}

type axisTuner struct {
	gain     float64 // 0 until the coordinate has had a slope
	reach    float64 // about how far it goes in a stage, and half the longest step
	width    float64
	reversed bool // there has been a stage in which it did not go straight on
	stagePath
}

// A stagePath summarises a coordinate's path in one stage, from where it began
// and in units of reach.
type stagePath struct {
	place, sum, sumSq float64 // the last place, and sums over all
	length, stepSq    float64 // sums over the steps
	slope, norm       float64 // the last slope, and the Euclidean norm of all
	swings            int     // slopes in a row that reversed and exceeded the one before
}

const (
	// stageMemories is how many times τ a stage should last.
	stageMemories = 6
	// widestReach is a share of the box. It keeps the search a local one.
	widestReach = 0.1
	// maxRetuning is the most that a stage changes a setting by, as a rule.
	maxRetuning = 4
	// shortestStage is in steps. Later stages are a quarter of all steps so far.
	shortestStage = 20
	// tellingSwings is how many ever wider swings in a row show an unstable gain.
	tellingSwings = 6
)

func newStepTuner(sp *search.Space, rule Gradient, independentNoise bool) *stepTuner {
	t := &stepTuner{space: sp, axes: make([]axisTuner, sp.Dim), widening: 1, shortest: shortestStage}
	if independentNoise {
		t.widening = 2 // narrow differences would magnify it
	}
	if rule.Direction != nil {
		// Random directions in d dimensions are unstable unless τ is above d/2.
		t.shortest = max(t.shortest, stageMemories*int64(sp.Dim)/2)
	}
	t.length, t.end = t.shortest, t.shortest
	for i := range t.axes {
		reach := max(widestReach/maxRetuning*sp.Side[i], math.SmallestNonzeroFloat64)
		t.axes[i] = axisTuner{reach: reach, width: reach}
	}
	return t
}

// extent is the unit of length for coordinate i when it is at x.
func (t *stepTuner) extent(i int, x float64) float64 {
	sp := t.space
	return min(sp.Upper[i]-sp.Lower[i], max(sp.Side[i], 8*math.Abs(x)), math.MaxFloat64/4)
}

// suggest returns the step for a slope.
func (a *axisTuner) suggest(slope float64) float64 {
	if slope == 0 {
		return 0
	}
	a.norm = math.Hypot(a.norm, slope)
	if a.gain == 0 {
		return -a.reach * (slope / a.norm)
	}
	a.damp(slope)
	return min(max(-a.gain*slope, -2*a.reach), 2*a.reach)
}

// damp cuts the gain at once if the slopes swing ever wider, as noise would not.
// By the end of the stage, an unstable gain would have undone much of the work.
func (a *axisTuner) damp(slope float64) {
	if a.slope != 0 && slope/a.slope < -1 {
		a.swings++
	} else {
		a.swings = 0
	}
	if a.slope = slope; a.swings == tellingSwings {
		a.gain, a.swings = a.gain/2, 0
	}
}

// observe is told each step that was taken.
func (a *axisTuner) observe(step float64) {
	step /= a.reach
	a.place += step
	a.sum += a.place
	a.sumSq += a.place * a.place
	a.length += math.Abs(step)
	a.stepSq += step * step
}

func (t *stepTuner) endStep(k int64, x []float64) {
	if k < t.end {
		return
	}
	next := max(t.shortest, k/4)
	for i := range t.axes {
		a, extent := &t.axes[i], t.extent(i, x[i])
		widest := widestReach * extent
		if 4*t.blocked > t.length { // only smaller moves and differences will fit
			a.gain, a.reach, a.width = a.gain/2, a.reach/2, a.width/2
		} else {
			a.retune(float64(t.length), float64(next), widest, t.widening)
		}
		// Below this, rounding would swamp a difference.
		narrowest := max(1e-8*math.Abs(x[i]), 1e-12*extent, math.SmallestNonzeroFloat64)
		a.gain, a.stagePath = min(a.gain, math.MaxFloat64), stagePath{}
		a.reach, a.width = max(min(a.reach, widest), narrowest), max(min(a.width, widest), narrowest)
	}
	t.length, t.end, t.blocked = next, k+next, 0
}

// retune sets up the next stage, after one of n steps.
func (a *axisTuner) retune(n, next, widest, widening float64) {
	if a.norm == 0 { // flat, so far as the differences reach
		a.reach, a.width = maxRetuning*a.reach, maxRetuning*a.width
		return
	}
	if a.gain == 0 {
		a.gain = a.reach / a.norm
	}
	if moved := a.stepSq > 0 && a.sumSq < infinity; !moved { // held at a face
		a.reach, a.width = a.reach/2, a.width/2
		return
	}
	variance := max(a.sumSq/n-a.sum/n*a.sum/n, 0)
	// How far the stage would have gone on noise alone.
	diffusion := a.reach * math.Sqrt(max(a.stepSq-a.place*a.place/n, 0))
	factor := a.gainFactor(n, 2*variance/(a.stepSq/n), next/stageMemories)
	a.reach *= limitRetuning(2 * math.Sqrt(variance))
	// A width like the wander that noise causes adds no more bias than that does.
	// On a smooth path it can be far less, but must still catch any jumps in f.
	width := max(widening*diffusion/math.Sqrt(2*stageMemories), a.reach/math.Sqrt(n))
	if excursion := min(diffusion, a.reach*math.Sqrt(6*variance)); factor*excursion > widest {
		// Noise must not carry the point far, or it may never find its way back.
		// Wider differences may quieten it.
		factor, width = min(factor, limitRetuning(widest/excursion)), widest
	}
	a.gain *= factor
	a.width *= limitRetuning(min(width, widening*a.reach) / a.width)
}

// gainFactor returns the change of gain that takes τ toward the one wanted.
func (a *axisTuner) gainFactor(n, memory, wanted float64) float64 {
	// A stage cannot show a τ much longer than itself, so trust a long one in
	// full. A short one may be chance, so go only half way.
	factor := limitRetuning(max(memory/wanted, math.Sqrt(memory/wanted)))
	a.reversed = a.reversed || math.Abs(a.place) < 0.9*a.length
	switch {
	case !a.reversed:
		// After a steep start the gain may be too small by any power of ten.
		return max(factor, min(1/math.Abs(a.place), 1e100))
	case a.stepSq > n && memory < n:
		// The limit on steps hides by how much the gain is too large.
		return min(factor, a.reach*math.Sqrt(n)/a.norm/a.gain)
	}
	return factor
}

func limitRetuning(factor float64) float64 { return min(max(factor, 1.0/maxRetuning), maxRetuning) }
