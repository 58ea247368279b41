package transport

import (
	"slices"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// Tempering sees only what has weight at the present level. A narrow mode, or a
// narrow core under heavy tails, has next to none until it has most of it. So
// before tempering, ascents from some of the reference's points look for peaks.
// At the last level, each peak that the model misses gets a component, called a
// scout, from Laplace's approximation.
//
// Ascents work in the probits of bounded coordinates, where no peak is on a face.

// A peakSearch is the state of that search.
type peakSearch struct {
	ascents []*ascent
	peaks   []*ascent // those that arrived somewhere new
	starts  []int     // the points of the pool that were tried
	misses  int       // ascents since the last new peak

	// For each probe, its index in the batch or -1, and its log density less the value.
	index   []int
	logRest []float64
}

// normalPeaks returns those whose Laplace approximation can be trusted.
func (p *peakSearch) normalPeaks() []*ascent {
	return slices.DeleteFunc(slices.Clone(p.peaks), func(peak *ascent) bool { return peak.curved })
}

const (
	mostPeaks   = 32
	mostAscents = 8 // at a time
)

// ascentCost returns about how many evaluations one takes.
func (t *Trainer) ascentCost() int64 {
	d := int64(t.cfg.Dim)
	if t.cfg.Gradients {
		return 4*(10+d) + 5*d
	}
	return (10+d)*(d+4) + d*d/2 + 4*d
}

// startAscents adds ascents while they find new peaks and are affordable, and
// moves on to tempering when none is left.
func (t *Trainer) startAscents() {
	p, cost, possible := &t.search, t.ascentCost(), !t.cfg.Levels && t.cfg.Space != Normal
	allowed, normal := t.explored+t.cfg.Budget/5, len(p.normalPeaks())
	if normal > 0 || len(p.starts) == len(p.ascents) { // the peaks may be all that a small budget can find
		allowed = max(allowed, t.explored+min(3*cost, t.cfg.Budget/2))
	}
	for len(p.ascents) < min(1+len(p.starts)/2, mostAscents) && t.spent+cost*int64(len(p.ascents)+1) <= allowed &&
		p.misses+len(p.ascents) < 7+3*normal && len(p.peaks) < mostPeaks && len(p.starts) < t.pool.len() && possible {
		start := t.chooseStart()
		x := slices.Clone(t.pool.x[start*t.cfg.Dim : (start+1)*t.cfg.Dim])
		for j, bounded := range t.model.bounded {
			if bounded {
				x[j] = simd.NormalQuantile(x[j])
			}
		}
		p.starts, p.ascents = append(p.starts, start), append(p.ascents, newAscent(x))
	}
	if t.phase = climbing; len(p.ascents) == 0 || t.spent > allowed+cost {
		p.ascents = nil
		t.nextStage()
	}
}

// chooseStart takes turns among the highest point of the pool that is left, a
// random one, and twice the one that the peaks so far explain worst.
func (t *Trainer) chooseStart() int {
	s, p, n := &t.scratch, &t.search, t.pool.len()
	defer s.release(s.mark())
	score := s.vector(n)
	simd.Add(score, t.pool.value, t.pool.logReference)
	switch turn := len(p.starts) % 4; {
	case turn == 2:
		t.rand.FillFloat64(score)
	case turn%2 == 1 && len(p.peaks) > 0:
		top, predicted := slices.Max(score), s.filled(n, negInf)
		for _, peak := range p.peaks {
			before := s.mark()
			height, logDensity := t.extrapolate(peak)
			top = max(top, height)
			for i, v := range logDensity {
				predicted[i] = max(predicted[i], v)
			}
			s.release(before)
		}
		for i, v := range score {
			score[i] = (top - predicted[i] + 1) / (top - v + 1)
		}
	}
	for _, i := range p.starts {
		score[i] = negInf
	}
	return max(slices.Index(score, slices.Max(score)), 0)
}

// extrapolate returns the height of a peak, and lends the log density at the
// pool's points if it is normal in the coordinates themselves.
func (t *Trainer) extrapolate(peak *ascent) (height float64, logDensity []float64) {
	s, dim, n := &t.scratch, t.cfg.Dim, t.pool.len()
	z, l := s.columns(t.pool.x, dim, s.upTo(n)), rows(peak.matrix, dim, s)
	height = peak.f
	for j, column := range z {
		centre, slope := peak.x[j], 1.0
		if t.model.bounded[j] {
			logSlope := centre*centre/2 + logSqrt2Pi
			centre, slope, height = normalCDF(centre), simd.Exp(logSlope), height+logSlope
		}
		simd.ScaleShift(column, column, slope, -centre*slope)
		for k := range j {
			simd.AddScaled(column, z[k], -l[j][k])
		}
		simd.ScaleShift(column, column, 1/l[j][j], 0)
	}
	logDensity = squaredNorms(z, n, s)
	simd.ScaleShift(logDensity, logDensity, -0.5, height)
	return height, logDensity
}

// fromAscent sets x to the point with an ascent's coordinates, and returns the log
// of the volume that a unit of those takes there.
func (t *Trainer) fromAscent(x, probits []float64) (logVolume float64) {
	for j, v := range probits {
		if x[j] = v; t.model.bounded[j] {
			x[j], logVolume = intoUnit(normalCDF(v)), logVolume-v*v/2-logSqrt2Pi
		}
	}
	return logVolume
}

// wantGradients reports whether the batch is one whose gradients are of use. The
// ascents that want them go first, and the others wait.
func (t *Trainer) wantGradients() bool {
	return t.cfg.Gradients && t.phase == climbing && slices.ContainsFunc(t.search.ascents, (*ascent).wantsGradients)
}

// proposeProbes fills the batch for the ascents.
func (t *Trainer) proposeProbes() {
	s, p := &t.scratch, &t.search
	defer s.release(s.mark())
	x, gradients := s.vector(t.cfg.Dim), t.wantGradients()
	p.index, p.logRest = p.index[:0], p.logRest[:0]
	for _, a := range p.ascents {
		if gradients && !a.wantsGradients() {
			continue
		}
		a.probes(gradients, s, func(probits []float64) {
			index, logRest := -1, t.fromAscent(x, probits)
			if int64(t.batch.len()) < t.left() && t.offer(x, logRest) {
				index = t.batch.len() - 1
				logRest = t.batch.logMeasure[index]
			}
			p.index, p.logRest = append(p.index, index), append(p.logRest, logRest)
		})
	}
}

// climb tells the ascents the values at their probes.
func (t *Trainer) climb() {
	s, p, dim := &t.scratch, &t.search, t.cfg.Dim
	defer s.release(s.mark())
	next, wanted := 0, t.wantGradients()
	for _, a := range p.ascents {
		if wanted && !a.wantsGradients() {
			continue
		}
		var values, gradients []float64
		a.probes(wanted, s, func(probits []float64) {
			i, value := p.index[next], negInf
			if i >= 0 {
				value = t.batch.value[i] + p.logRest[next]
			}
			if values, next = append(values, value), next+1; wanted {
				gradients = append(gradients, make([]float64, dim)...)
				if value > negInf {
					t.completeGradient(gradients[len(gradients)-dim:], probits, i)
				}
			}
		})
		a.tell(values, gradients, s)
	}
	p.ascents = slices.DeleteFunc(p.ascents, func(a *ascent) bool {
		switch {
		case a.step == abandoned || slices.ContainsFunc(p.peaks, func(peak *ascent) bool { return peak.holds(a, s) }):
			p.misses++
		case a.step == arrived && a.curved: // a ridge has any number of these
			p.peaks, p.misses = append(p.peaks, a), p.misses+1
		case a.step == arrived:
			p.peaks, p.misses = append(p.peaks, a), 0
		default:
			return false
		}
		return true
	})
	t.startAscents()
}

// completeGradient sets that of an ascent's function from that of the value at
// point i of the batch. The reference's own comes from differences.
func (t *Trainer) completeGradient(gradient, probits []float64, i int) {
	const step = 1e-7
	s, dim := &t.scratch, t.cfg.Dim
	defer s.release(s.mark())
	x := s.clone(t.batch.x[i*dim : (i+1)*dim])
	for j, v := range probits {
		slope := 1.0
		if gradient[j] = t.gradients[i*dim+j]; t.model.bounded[j] {
			slope = simd.Exp(-v*v/2 - logSqrt2Pi)
			gradient[j] = slope*gradient[j] - v
		}
		if t.cfg.Space == Custom {
			x[j] += step * slope
			if rise := t.cfg.Reference.LogProb(x) - t.batch.logReference[i]; rise > negInf {
				gradient[j] += rise / step
			}
			x[j] = t.batch.x[i*dim+j]
		}
	}
}

// holds reports whether another ascent has come to the top of this peak.
func (a *ascent) holds(other *ascent, s *Scratch) bool {
	defer s.release(s.mark())
	apart := s.vector(len(a.x))
	simd.Sub(apart, other.x, a.x)
	solveLower(rows(a.matrix, len(a.x), s), apart)
	return simd.Dot(apart, apart) < 2+float64(len(a.x))
}
