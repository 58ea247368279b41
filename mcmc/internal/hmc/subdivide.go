package hmc

import (
	"cmp"
	"math"
)

// No one step size suits both the mouth and the neck of a funnel. So a step that
// changes the energy too much is taken again as 2, 4, 8 … shorter ones, until it does
// not. This is the within-orbit adaptation of WALNUTS (arXiv:2506.18746),
// with no random choice. A step that is good enough costs nothing more.
const (
	// stepTolerance is the change of energy that is too much. A step that is tuned on
	// a normal target seldom reaches it; a smaller one costs skewed targets more gradients.
	stepTolerance = 3
	maxSubsteps   = 256
)

// advance moves z by one step. It returns false if the step back would be divided
// differently, and so would not return to z: no trajectory may hold such a step.
func (s *Sampler) advance(z *end, stepSize float64) (reversible bool) {
	t := &s.tree
	energy := s.substeps(t.next, *z, stepSize, 1)
	if s.Subdivide && !tolerable(energy-z.energy) {
		// If no division will do, as across a jump in the density, the step stays whole.
		n, finer := s.divide(t.finer, *z, stepSize, 2, maxSubsteps)
		if t.Subdivided = true; n > 0 {
			t.next, t.finer, energy = t.finer, t.next, finer
		}
		if energy-t.startEnergy < divergentEnergy {
			if coarser, _ := s.divide(t.back, end{t.next, energy}, -stepSize, 1, cmp.Or(n/2, maxSubsteps)); coarser > 0 {
				return false
			}
		}
	}
	z.Point, t.next, z.energy = t.next, z.Point, energy
	return true
}

func tolerable(energyChange float64) bool { return math.Abs(energyChange) < stepTolerance }

// divide finds the least power of two, from least to most, that cuts a step into
// tolerable substeps, and leaves dst at their end. It returns 0 if there is none.
func (s *Sampler) divide(dst *Point, from end, stepSize float64, least, most int) (n int, energy float64) {
	for n := least; n <= most; n *= 2 {
		if energy := s.substeps(dst, from, stepSize, n); tolerable(energy - from.energy) {
			return n, energy
		}
	}
	return 0, 0
}

// substeps sets dst to the end of n leapfrog steps that add up to stepSize, and
// returns its energy.
func (s *Sampler) substeps(dst *Point, from end, stepSize float64, n int) (energy float64) {
	z, last := from.Point, from.energy
	for range n {
		s.tree.Leapfrogs++
		if energy = s.leapfrog(dst, z, stepSize/float64(n)); math.IsInf(energy, 1) {
			s.tree.Wall = s.tree.Wall || n == maxSubsteps && tolerable(last-from.energy)
			break
		}
		z, last = dst, energy
	}
	return energy
}
