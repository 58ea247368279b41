package hmc

import (
	"math"

	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
)

// A span is what the turning criterion needs of a stretch of trajectory: the
// momenta at its ends, in the order that they were reached, and the sum of all.
type span struct{ first, last, sum []float64 }

func newSpan(dim int) span {
	return span{arith.NewVector(dim), arith.NewVector(dim), arith.NewVector(dim)}
}

func (s *span) reset(p []float64) {
	copy(s.first, p)
	copy(s.last, p)
	copy(s.sum, p)
}

// extend appends next to s, and reports whether the whole has yet to turn back.
//
// It also asks that of each part with one point of the other. Without these two
// checks across the joint, a near-periodic orbit can go round unnoticed.
func (s *span) extend(next *span) (straight bool) {
	// With a cheap target this loop is the largest cost. Scalars stay in registers, and
	// slices of one length need no bounds checks.
	var wholeFirst, wholeLast, headFirst, headLast, tailFirst, tailLast float64
	sum, n := s.sum, len(s.sum)
	first, last, nextFirst, nextLast, nextSum := s.first[:n], s.last[:n], next.first[:n], next.last[:n], next.sum[:n]
	for i, a := range sum {
		whole, head, tail := a+nextSum[i], a+nextFirst[i], nextSum[i]+last[i]
		wholeFirst += whole * first[i]
		wholeLast += whole * nextLast[i]
		headFirst += head * first[i]
		headLast += head * nextFirst[i]
		tailFirst += tail * last[i]
		tailLast += tail * nextLast[i]
		sum[i], last[i] = whole, nextLast[i]
	}
	return wholeFirst > 0 && wholeLast > 0 && headFirst > 0 && headLast > 0 && tailFirst > 0 && tailLast > 0
}

// An end is the last point of a trajectory in one direction.
type end struct {
	*Point
	energy float64
}

// A tree is the workspace of one trajectory.
type tree struct {
	ends              [2]end // backward and forward
	next, finer, back *Point // scratch
	whole, fresh      span
	halves            []span // by depth

	startEnergy float64
	freshWeight float64 // the log of the total weight in the doubling under way
	steps       int
	Transition  // with the acceptance summed over the steps
}

func newTree(dim int) tree {
	point := func() *Point { z := NewPoint(dim); return &z }
	return tree{
		ends: [2]end{{Point: point()}, {Point: point()}}, next: point(), finer: point(), back: point(),
		whole: newSpan(dim), fresh: newSpan(dim),
	}
}

// NUTS takes one step of the No-U-Turn sampler, with the multinomial choice of a
// point (Betancourt 2017). If visit is not nil, it sees the end of each doubling.
func (s *Sampler) NUTS(stepSize float64, maxDepth int, visit func(z *Point, energyError float64)) Transition {
	t := &s.tree
	t.startEnergy, t.steps, t.Transition = s.DrawMomentum(), 0, Transition{}
	for i := range t.ends {
		t.ends[i].Set(&s.Now)
		t.ends[i].energy = t.startEnergy
	}
	t.whole.reset(s.Now.P)
	for logWeight, heading := 0.0, 1; ; {
		if t.Truncated = t.Depth == maxDepth; t.Truncated {
			break
		}
		if t.Depth > len(t.halves) {
			t.halves = append(t.halves, newSpan(len(s.Now.X)))
		}
		if side := int(s.Rand.Uint64() >> 63); side != heading {
			heading, t.whole.first, t.whole.last = side, t.whole.last, t.whole.first
		}
		z := &t.ends[heading]
		t.freshWeight = math.Inf(-1)
		if !s.grow(&t.fresh, z, float64(2*heading-1)*stepSize, t.Depth) {
			break
		}
		t.Depth++
		if visit != nil {
			visit(z.Point, z.energy-t.startEnergy)
		}
		// Favouring the new half sends the chain further, and is still exact.
		if t.freshWeight-logWeight > -s.Rand.ExpFloat64() {
			s.Now.Set(&s.trial)
		}
		logWeight = logAddExp(logWeight, t.freshWeight)
		if !t.whole.extend(&t.fresh) {
			break
		}
	}
	t.Acceptance /= float64(t.steps)
	return t.Transition
}

// grow takes 2^depth leapfrog steps from z and sets dst to their span. It gives
// up, and returns false, if any part of them turns, diverges or cannot be
// reversed.
func (s *Sampler) grow(dst *span, z *end, stepSize float64, depth int) bool {
	t := &s.tree
	if depth > 0 {
		half := &t.halves[depth-1]
		return s.grow(dst, z, stepSize, depth-1) && s.grow(half, z, stepSize, depth-1) && dst.extend(half)
	}
	if t.steps++; !s.advance(z, stepSize) {
		return false
	}
	logWeight := t.startEnergy - z.energy
	t.Acceptance += arith.Acceptance(logWeight)
	if stable := logWeight > -divergentEnergy; !stable {
		t.Divergent = true
		return false
	}
	// The trial is a draw from the points so far, in proportion to their weights.
	t.freshWeight = logAddExp(t.freshWeight, logWeight)
	if logWeight-t.freshWeight > -s.Rand.ExpFloat64() {
		s.trial.Set(z.Point)
	}
	dst.reset(z.P)
	return true
}

// logAddExp returns log(eᵃ + eᵇ) for a finite b.
func logAddExp(a, b float64) float64 { return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b))) }
