package hmc

import "math"

// No one step size suits both the mouth and the neck of a funnel. So a step that
// changes the energy too much is taken again as 2, 4, 8 … shorter ones, until it does
// not. This is the within-orbit adaptation of WALNUTS (arXiv:2506.18746),
// with no random choice. A step that is good enough costs nothing more.
const (
	// stepTolerance is the change of energy that is too much. A step that is tuned on
	// a normal target seldom reaches it; a smaller one costs skewed targets more gradients.
	stepTolerance = 3
	maxSubsteps   = 256
	// No division helps at a wall of zero density, or at a jump. So from settledSubsteps
	// on, the search ends if a substep meets a wall, or if halving the substeps moved the
	// energy by less than settledEnergy. On a smooth target it would cut the error to a quarter.
	settledSubsteps, settledEnergy = 4, 0.1
)

// advance moves z by one step. It returns false if the step back would be divided
// differently, and so would not return to z: no trajectory may hold such a step.
func (s *Sampler) advance(z *end, stepSize float64) (reversible bool) {
	t := &s.tree
	t.Leapfrogs++
	energy := s.leapfrog(t.next, z.Point, stepSize)
	if s.Subdivide && !tolerable(energy-z.energy) {
		// If no division will do, the step stays whole.
		n, finer, wall := s.divide(t.finer, *z, stepSize, 2, maxSubsteps)
		if t.Subdivided, t.Wall = true, t.Wall || wall; !whole(n) {
			t.next, t.finer, energy = t.finer, t.next, finer
		}
		if energy-t.startEnergy < divergentEnergy && !s.dividesAlike(end{t.next, energy}, -stepSize, n) {
			return false
		}
	}
	z.Point, t.next, z.energy = t.next, z.Point, energy
	return true
}

// dividesAlike reports whether the step back from z would be divided as the step that
// led there was, for which divide returned n.
func (s *Sampler) dividesAlike(z end, stepSize float64, n int) bool {
	if whole(n) { // then the whole step back is intolerable too
		back, _, _ := s.divide(s.tree.back, z, stepSize, 2, maxSubsteps)
		return whole(back)
	}
	// By symmetry n substeps are tolerable, so the search must get that far.
	back, _, _ := s.divide(s.tree.back, z, stepSize, 1, n/2)
	return back == n
}

// whole reports whether a search up to maxSubsteps found no division.
func whole(n int) bool { return n == 0 || n > maxSubsteps }

func tolerable(energyChange float64) bool { return math.Abs(energyChange) < stepTolerance }

// divide finds the least power of two, from least to most, that cuts a step into
// tolerable substeps, and leaves dst at their end. It returns 2·most if there is none, and
// 0 if it gives up sooner, at a wall or a jump.
func (s *Sampler) divide(dst *Point, from end, stepSize float64, least, most int) (n int, energy float64, wall bool) {
	for n = least; n <= most; n *= 2 {
		coarser := energy
		if energy, wall = s.substeps(dst, from, stepSize, n); tolerable(energy - from.energy) {
			break
		}
		if n >= settledSubsteps && (wall || math.Abs(energy-coarser) < settledEnergy) {
			return 0, energy, wall
		}
	}
	return n, energy, wall
}

// substeps sets dst to the end of n leapfrog steps that add up to stepSize, and
// returns its energy. They meet a wall if one leads from a tolerable energy to an
// infinite one.
func (s *Sampler) substeps(dst *Point, from end, stepSize float64, n int) (energy float64, wall bool) {
	z, last := from.Point, from.energy
	for range n {
		s.tree.Leapfrogs++
		if energy = s.leapfrog(dst, z, stepSize/float64(n)); math.IsInf(energy, 1) {
			return energy, tolerable(last - from.energy)
		}
		z, last = dst, energy
	}
	return energy, false
}
