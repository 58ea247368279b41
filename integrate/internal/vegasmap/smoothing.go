package vegasmap

import (
	"math"
	"sync"
)

// A profile is, for each bin of an axis, a sum of heights and a count of points.
// Both are scaled to average 1.
type profile struct{ sums, counts [bins]float64 }

func (a *Adapter) profile(u []float64, stride int, mean float64) (p profile) {
	for i, h := range a.heights {
		k := min(int(u[i*stride]*bins), bins-1) & (bins - 1)
		p.sums[k] += h
		p.counts[k]++
	}
	even := float64(len(a.heights)) / bins
	for k := range bins {
		p.sums[k] /= even * mean
		p.counts[k] /= even
	}
	return p
}

// smooth smooths a profile whose bins have the given variance, by the width
// that has the least estimated risk (Stein 1981). It returns the mean square of
// what it takes to be signal, which is 0 if a flat profile fits as well.
func smooth(p *profile, noise float64, dim int) (gain float64) {
	var excess [bins]float64
	flat := 0.0
	for k := range excess {
		excess[k] = p.sums[k] - p.counts[k]
		flat += excess[k] * excess[k]
	}
	// Among many axes, some seem to show a signal by chance.
	least, best := flat-noise*math.Log(float64(dim)), -1
	for i := range smoothers() {
		s := &smoothers()[i]
		fit := excess
		s.apply(&fit)
		risk := 2 * caution * noise * s.trace
		for k, v := range fit {
			risk += (v - excess[k]) * (v - excess[k])
		}
		if risk < least {
			least, best = risk, i
		}
	}
	if best < 0 {
		return 0
	}
	smoothers()[best].apply(&p.sums)
	smoothers()[best].apply(&p.counts)
	return (flat - least) / bins
}

// A smoother applies (1 + λL)⁻², where L is the second difference with mirrored
// ends (Whittaker 1923). It keeps positive values positive.
type smoother struct {
	lambda float64
	pivots [bins]float64 // reciprocals, from Gaussian elimination
	trace  float64       // less the 1 that the mean accounts for
}

var smoothers = sync.OnceValue(func() []smoother {
	var all []smoother
	for lambda := leastPenalty; lambda < bins*bins/8; lambda *= penaltyRatio {
		s := smoother{lambda: lambda}
		for k := range bins {
			diagonal := 1 + 2*lambda
			if k == 0 || k == bins-1 {
				diagonal -= lambda
			}
			if k > 0 {
				diagonal -= lambda * lambda * s.pivots[k-1]
				eigenvalue := 1 + 2*lambda*(1-math.Cos(math.Pi*float64(k)/bins))
				s.trace += 1 / (eigenvalue * eigenvalue)
			}
			s.pivots[k] = 1 / diagonal
		}
		all = append(all, s)
	}
	return all
})

func (s *smoother) apply(v *[bins]float64) {
	for range 2 {
		for k := 1; k < bins; k++ {
			v[k] += s.lambda * s.pivots[k-1] * v[k-1]
		}
		v[bins-1] *= s.pivots[bins-1]
		for k := bins - 2; k >= 0; k-- {
			v[k] = v[k]*s.pivots[k] + s.lambda*s.pivots[k]*v[k+1]
		}
	}
}

// roots returns the root of the mean height in each bin.
func (p *profile) roots() *[bins]float64 {
	for k, count := range p.counts {
		p.sums[k] = math.Sqrt((p.sums[k] + 1e-9) / (count + 1e-9))
	}
	return &p.sums
}
