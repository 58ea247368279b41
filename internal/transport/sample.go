package transport

import (
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
)

// A sample is weighted points that a component can be fitted to.
type sample struct {
	points
	w []float64 // sums to 1
	// repeats is how many points like each one it takes to be worth an
	// independent one. It is above 1 for the states of a Markov chain.
	repeats   []float64
	logTarget []float64 // the log density that the weights stand for, or nil if it is unknown
	origin    []int     // each point's index in the sample that this is part of
	mass      float64   // the share of its parent that it holds
	ess       float64
}

// effectiveSize is Kish's, for weights that sum to 1, with repeats counted once.
func effectiveSize(w, repeats []float64, s *Scratch) float64 {
	return 1 / meanOfProduct(w, w, repeats, s)
}

// thin lends the indices of about most of the weights, each kept with a chance
// in proportion to it unless that is above 1, and those chances (Fearnhead and
// Clifford 2003). Negligible weights are thinned even if there is room for them.
func thin(w []float64, most int, r *rng.Rand, s *Scratch) (indices []int, chances []float64) {
	total := simd.Sum(w)
	indices, chances = s.indices(len(w)), s.vector(len(w))[:0]
	if !(total > 0) {
		return indices, chances
	}
	least := total / float64(100*len(w))
	threshold := least
	if len(w) > most {
		threshold = total / float64(most)
		for range 4 {
			sure, rest := 0, 0.0
			for _, v := range w {
				if v >= threshold {
					sure++
				} else {
					rest += v
				}
			}
			threshold = max(rest/float64(max(most-sure, 1)), least)
		}
	}
	// Each draw is independent: a regular stride would resonate with a net.
	for i, v := range w {
		if v >= threshold || r.Float64()*threshold < v {
			indices, chances = append(indices, i), append(chances, min(v/threshold, 1))
		}
	}
	return indices, chances
}

// part lends about most points that stand for the given share of each of a's.
func (a *sample) part(share []float64, most int, r *rng.Rand, s *Scratch) sample {
	w := s.vector(a.n)
	simd.Mul(w, a.w, share)
	indices, chances := thin(w, most, r, s)
	if len(indices) == 0 {
		return sample{}
	}
	b := sample{
		points: a.gather(indices, s), w: s.gather(w, indices), mass: simd.Sum(w), origin: indices,
		repeats: s.gather(a.repeats, indices),
	}
	if a.logTarget != nil {
		b.logTarget = s.gather(share, indices)
		simd.FillLog(b.logTarget, b.logTarget)
		simd.Add(b.logTarget, b.logTarget, s.gather(a.logTarget, indices))
		simd.ScaleShift(b.logTarget, b.logTarget, 1, -simd.Log(b.mass))
	}
	simd.Div(b.w, b.w, chances)
	simd.ScaleShift(b.w, b.w, 1/simd.Sum(b.w), 0)
	for i, chance := range chances {
		b.repeats[i] = 1 + (b.repeats[i]-1)*chance
	}
	b.ess = effectiveSize(b.w, b.repeats, s)
	return b
}

// reweighted lends the same points with the given share of their weights.
func (a *sample) reweighted(share []float64, s *Scratch) sample {
	b := *a
	b.w = s.vector(a.n)
	simd.Mul(b.w, a.w, share)
	if b.mass = simd.Sum(b.w); !(b.mass > 1e-100) {
		return sample{}
	}
	simd.ScaleShift(b.w, b.w, 1/b.mass, 0)
	b.ess = effectiveSize(b.w, b.repeats, s)
	return b
}
