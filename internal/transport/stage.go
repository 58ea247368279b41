package transport

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
)

const (
	// evenInTraining is the share of a stage's draws and chains that is spread
	// evenly over the components. A narrow mode is light until late in tempering.
	evenInTraining = 0.3
	// Those of the heavy tail and the background look for what is being missed.
	tailInTraining       = 0.12
	backgroundInTraining = 0.02

	// Below this efficiency of independent draws, chains take over part of a stage.
	efficientEnough = 0.25
	// mostRounds bounds the stages at the last level.
	mostRounds = 20
)

// nextStage moves to the next target, fits it, and plans the evaluations there.
func (t *Trainer) nextStage() {
	if t.pool.len() == 0 {
		t.phase = done
		return
	}
	defer t.scratch.release(t.scratch.mark())
	var size int64
	refining := t.reached()
	if !refining {
		size = t.advance()
	}
	if t.stages++; t.mustLeap(size) {
		t.leap()
		return
	}
	spent := t.left() <= t.cfg.Budget/32
	t.fit(refining || spent)
	largest := int64(t.largestStage())
	if refining {
		// While the fit is good each round triples the points. While it is poor, more
		// rounds are worth more. The last takes all that is left.
		if size = 2 * int64(t.pool.len()); t.efficiency < efficientEnough || t.scouts > 0 {
			size = min(size, max(t.left()/6, t.cfg.Budget/30))
		}
		if size = max(size, int64(t.smallestStage())); 3*size > 2*t.left() {
			size = t.left()
		}
	}
	if t.scouts = 0; t.reached() {
		_, logIntegral := t.weights(&t.pool)
		t.scouts = t.addScouts(logIntegral)
	}
	if spent || refining && t.refined(size) {
		t.phase = done
		return
	}
	moves := int64(0.75 * max(1-t.efficiency/efficientEnough, 0) * float64(min(size, 16*largest)))
	if moves < 16 || t.scouts > 0 && t.rounds < 2 {
		moves = 0
	}
	if refining {
		most := largest * int64(2+min(t.cfg.Dim, 64)/16)
		t.draws = int(min(size-moves, most))
		if int64(t.pool.len()) > most {
			t.thinPool(int(most))
		}
	} else {
		t.draws = int(min(size-moves, largest))
		t.thinPool(max(t.draws, int(min(size, largest))))
	}
	t.phase = drawing
	if t.buildProposal(); moves > 0 {
		t.phase = moving
		t.startChains(moves)
	}
}

// mustLeap reports whether there are peaks, and tempering in stages of the given
// size either cannot start or has used its budget without finding as much mass.
func (t *Trainer) mustLeap(size int64) bool {
	if len(t.search.peaks) == 0 || t.reached() {
		return false
	}
	if t.stages == 1 {
		return size < 3*int64(t.smallestStage()) && !slices.MaxFunc(t.search.peaks, func(a, b *ascent) int { return cmp.Compare(a.f, b.f) }).curved
	}
	if float64(t.left()) > 0.7*forRefining*float64(t.cfg.Budget) {
		return false
	}
	logWeights := t.scratch.vector(t.pool.len())
	simd.Add(logWeights, t.pool.logMeasure, t.pool.value)
	found := numeric.LogSumExp(logWeights)
	return slices.ContainsFunc(t.search.peaks, func(peak *ascent) bool { return peak.logMass(&t.scratch) > found+3 })
}

// leap goes straight to the target, with a model of the peaks alone. It is for a
// budget that is too small for tempering.
func (t *Trainer) leap() {
	t.level, t.phase = 1, drawing
	t.pool.clear()
	t.model.components = nil
	t.scouts = t.addScouts(negInf)
	t.draws = int(min(max(t.left()/3, min(t.left(), int64(2*t.smallestStage()))), int64(t.largestStage())))
	if t.buildProposal(); t.draws <= 0 {
		t.phase = done
	}
}

// refined counts a round at the last level, and reports whether another of the
// given size would be wasted.
func (t *Trainer) refined(size int64) bool {
	t.rounds++
	settled := t.efficiency > efficientEnough && t.scouts == 0
	if t.stalls++; t.misfit < 0.7*t.leastMisfit || !settled {
		t.stalls = 0
	}
	t.leastMisfit = min(t.leastMisfit, t.misfit)
	needed := 4 * t.misfit / (t.cfg.Tolerance * t.cfg.Tolerance) // points, for the tolerance
	return t.misfit < nearlyExact && t.scouts == 0 || t.stalls >= 2 || t.stalls > 0 && t.misfit < closeEnough || t.rounds > mostRounds || t.rounds > 1 && settled && needed < float64(size)
}

// buildProposal makes the map that a stage draws from. Each stratum's weight is
// its share of the points, so the map's density is that of its draws.
func (t *Trainer) buildProposal() {
	s := &t.scratch
	defer s.release(s.mark())
	// A fit that is too narrow draws a narrower population, and so on until it
	// collapses. It is widened by what adds about waste to the weights' variance.
	// The next level is a tail of this one, and needs more.
	waste := 0.1
	if t.cfg.Levels {
		waste = 0.4
	}
	mix := t.model
	mix.components = slices.Clone(mix.components)
	shares := evenShares(mix.components, evenInTraining, s)
	simd.ScaleShift(shares, shares, 1-tailInTraining-backgroundInTraining, 0)
	for k, c := range mix.components {
		boosted := c.widened(waste)
		boosted.logWeight += simd.Log(shares[k] / c.mass)
		boosted.mass = shares[k] / (1 - tailInTraining - backgroundInTraining)
		mix.components[k] = boosted
	}
	t.proposal = newMap(mix, tailInTraining, backgroundInTraining, append(shares, tailInTraining, backgroundInTraining), math.MaxInt32)
}
