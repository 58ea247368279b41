package transport

import (
	"github.com/montecarlo/montecarlo/internal/simd"
)

// A pool is evaluated points, with a measure under which a sum over them
// estimates an expectation under the reference.
type pool struct {
	x            []float64 // row-major
	value        []float64
	logReference []float64
	logMeasure   []float64
	repeats      []float64 // as in a sample
}

func (p *pool) len() int { return len(p.logMeasure) }

// clear empties the pool and keeps its memory.
func (p *pool) clear() {
	*p = pool{p.x[:0], p.value[:0], p.logReference[:0], p.logMeasure[:0], p.repeats[:0]}
}

// add appends point i of q.
func (p *pool) add(q *pool, i, dim int) {
	p.x = append(p.x, q.x[i*dim:(i+1)*dim]...)
	p.value, p.logReference = append(p.value, q.value[i]), append(p.logReference, q.logReference[i])
	p.logMeasure, p.repeats = append(p.logMeasure, q.logMeasure[i]), append(p.repeats, q.repeats[i])
}

// addAll appends all of q.
func (p *pool) addAll(q *pool) {
	p.x = append(p.x, q.x...)
	p.value, p.logReference = append(p.value, q.value...), append(p.logReference, q.logReference...)
	p.logMeasure, p.repeats = append(p.logMeasure, q.logMeasure...), append(p.repeats, q.repeats...)
}

// keep drops all but the points with the given indices, which must ascend.
func (p *pool) keep(indices []int, dim int) {
	old := *p
	p.clear()
	for _, i := range indices {
		p.add(&old, i, dim)
	}
}

// logLikelihood returns the log of the present target over the reference.
func (t *Trainer) logLikelihood(value float64) float64 {
	switch {
	case t.cfg.Levels && value < t.level:
		return 0
	case t.cfg.Levels || value == negInf:
		return negInf
	}
	return t.level * value
}

// weights lends the weights of p's points under the present target, which sum to
// 1, and returns the log of their sum before that. If it is -Inf, they are 0.
func (t *Trainer) weights(p *pool) (w []float64, logSum float64) {
	w, most := t.scratch.vector(p.len()), negInf
	for i, value := range p.value {
		w[i] = p.logMeasure[i] + t.logLikelihood(value)
		most = max(most, w[i])
	}
	if most == negInf {
		clear(w)
		return w, negInf
	}
	simd.ScaleShift(w, w, 1, -most)
	simd.FillExp(w, w)
	sum := simd.Sum(w)
	simd.ScaleShift(w, w, 1/sum, 0)
	return w, most + simd.Log(sum)
}

// thinPool keeps about most of the points, and their measure unbiased.
func (t *Trainer) thinPool(most int) {
	s, p := &t.scratch, &t.pool
	defer s.release(s.mark())
	w, _ := t.weights(p)
	indices, chances := thin(w, most, &t.rand, s)
	p.keep(indices, t.cfg.Dim)
	for i, chance := range chances {
		p.logMeasure[i] -= simd.Log(chance)
		p.repeats[i] = 1 + (p.repeats[i]-1)*chance
	}
}

// absorb adds to the pool the points that came of n draws from the proposal.
//
// The pool counts as draws from the target itself, and each point is shared
// between the two sources by the balance heuristic (Veach and Guibas 1995). The
// target's integral, which that needs, comes from the iteration of bridge
// sampling (Meng and Wong 1996). No weight can then dominate, a region that the
// proposal misses keeps its points, and one that it oversamples is resolved.
func (t *Trainer) absorb(fresh *pool, n int) {
	s, p := &t.scratch, &t.pool
	defer s.release(s.mark())
	if p.len() == 0 {
		if _, logSum := t.weights(fresh); logSum > negInf {
			p.addAll(fresh)
		}
		return
	}
	w, logIntegral := t.weights(p)
	old, worth := p.len(), effectiveSize(w, p.repeats, s)
	simd.ScaleShift(p.logMeasure, p.logMeasure, 1, -logIntegral)
	p.addAll(fresh)
	// logOdds is for the old source, if the integral is 1.
	view := t.proposal.view(p.x, s)
	logOdds := s.vector(view.n)
	for from := 0; from < view.n; from += chunk {
		before := s.mark()
		copy(logOdds[from:], t.proposal.logDensity(view.span(from, min(from+chunk, view.n), s), s))
		s.release(before)
	}
	logRatio := simd.Log(worth / float64(n))
	for i, value := range p.value {
		logOdds[i] = logRatio + p.logReference[i] + t.logLikelihood(value) - logOdds[i]
	}
	iterations := 12
	if t.scouts > 0 {
		// The pool has no points where the scouts are, and says nothing of their integral.
		components := t.proposal.components
		shares, _ := responsibilities(components, view, s)
		known := combine(shares, s.filled(len(components)-t.scouts, 1), p.len(), s)
		simd.ScaleShift(known, known, 1, aboveZero)
		for i, share := range known {
			logOdds[i] = min(logOdds[i], logIntegral+simd.Log(share/max(1-share, aboveZero)))
		}
		iterations = 1
	}
	own, logShare := s.clone(p.logMeasure), s.vector(p.len())
	for range iterations {
		before := s.mark()
		simd.ScaleShift(logShare[:old], logOdds[:old], -1, logIntegral)
		simd.ScaleShift(logShare[old:], logOdds[old:], 1, -logIntegral)
		softplus := s.vector(p.len())
		simd.Softplus(softplus, s.vector(p.len()), logShare)
		simd.Sub(p.logMeasure, own, softplus)
		simd.ScaleShift(p.logMeasure[:old], p.logMeasure[:old], 1, logIntegral)
		last := logIntegral
		_, logIntegral = t.weights(p)
		s.release(before)
		if change := logIntegral - last; change*change < 1e-4 {
			break
		}
	}
	// The pool is less sure of its tails than independent draws would be. A fresh
	// point far above the proposal keeps more of its weight, so that the next fit
	// reaches for it.
	const surprising, heaviest = 8, 0.01
	for i := old; i < p.len(); i++ {
		if excess := logOdds[i] - logRatio - logIntegral - simd.Log(surprising); excess > 0 {
			p.logMeasure[i] += max(min(excess, simd.Log(heaviest*worth)), 0)
		}
	}
}
