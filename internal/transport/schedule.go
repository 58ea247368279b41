package transport

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/simd"
)

const (
	// keptByTemperature is the share of the effective sample that a step of the
	// temperature keeps, and keptByLevel that of the weight under the next level.
	keptByTemperature = 0.6
	keptByLevel       = 0.3
	// forRefining is the share of the budget that the stages plan to leave for the
	// last level, and forPeaks that if the population is heading away from a peak
	// that holds most of the target.
	forRefining, forPeaks = 0.25, 0.55
)

// largestStage is the most independent draws that a stage needs.
func (t *Trainer) largestStage() int {
	one := cmp.Or(t.cfg.Particles, 1024+128*min(t.cfg.Dim, 64))
	return one + one*min(len(t.model.components), 32)/16
}

// smallestStage is the fewest evaluations that a stage can do with.
func (t *Trainer) smallestStage() int { return 24 + 8*min(t.cfg.Dim, 64) }

func (t *Trainer) left() int64 { return t.cfg.Budget - t.spent }

func (t *Trainer) reached() bool {
	return t.cfg.Levels && t.level == 0 || !t.cfg.Levels && t.level == 1
}

// advance moves to the next target, and returns how many evaluations its stage
// can afford. If the budget is short, it takes a longer step.
func (t *Trainer) advance() int64 {
	s := &t.scratch
	defer s.release(s.mark())
	w, logIntegral := t.weights(&t.pool)
	next, kept := t.nextTemperature, keptByTemperature
	if t.cfg.Levels {
		next, kept = t.nextLevel, keptByLevel
	}
	level, stagesLeft := next(w, logIntegral, kept)
	reserve := forRefining
	if t.outshone(w, logIntegral) {
		reserve = forPeaks
	}
	left := float64(t.left())
	size := max(left-reserve*float64(t.cfg.Budget), left/4) / (stagesLeft + 1)
	if haste := float64(t.smallestStage()) / size; haste > 1 {
		least := min(fewest(min(t.cfg.Dim, 16))/effectiveSize(w, t.pool.repeats, s), kept)
		level, _ = next(w, logIntegral, max(math.Pow(kept, min(haste, 8)), least))
		size = float64(t.smallestStage())
	} else if size > 1.4*float64(t.largestStage()) && t.efficiency < 0.75 {
		level, _ = next(w, logIntegral, math.Sqrt(kept)) // the budget allows more care
		size /= 1.4
	}
	t.level = level
	return min(int64(size), t.left())
}

// outshone reports whether a peak has far more mass than the population will have
// at the last level, if it goes on shrinking as a normal would.
func (t *Trainer) outshone(w []float64, logIntegral float64) bool {
	if len(t.search.peaks) == 0 || t.level == 0 {
		return false
	}
	values := t.scratch.zeros(len(w))
	for i, weight := range w {
		if weight > 0 {
			values[i] = t.pool.value[i]
		}
	}
	_, mean, deviation := standardise(values, w, &t.scratch)
	power, halfDim := t.level, t.level*t.level*deviation*deviation
	forecast := logIntegral + (1-power)*(mean+halfDim/power) + halfDim*simd.Log(power)
	// That holds only once the likelihood, not the reference, shapes the population.
	return power > 0.1 && slices.ContainsFunc(t.search.normalPeaks(), func(peak *ascent) bool { return peak.logMass(&t.scratch) > forecast+5 })
}

// nextTemperature returns the highest power of the likelihood, up to 1, that
// keeps the given conditional effective sample size (Zhou, Johansen and Aston
// 2016), and a forecast of the stages after it.
func (t *Trainer) nextTemperature(w []float64, _, kept float64) (power, stagesLeft float64) {
	s := &t.scratch
	below, factor, best := s.zeros(len(w)), s.vector(len(w)), negInf
	for i, value := range t.pool.value {
		if w[i] > 0 {
			best = max(best, value)
		}
	}
	for i, value := range t.pool.value {
		if w[i] > 0 {
			below[i] = max(value-best, -math.MaxFloat64)
		}
	}
	allows := func(logStep float64) bool {
		simd.ScaleShift(factor, below, simd.Exp(logStep), 0)
		simd.FillExp(factor, factor)
		mean := simd.Dot(factor, w)
		conditional := meanOfProduct(w, factor, factor, s)
		// Points that are heavy already may be the very ones that gain.
		simd.Mul(factor, factor, w)
		return mean*mean >= kept*conditional && mean*mean*simd.Dot(w, w) >= kept*kept*simd.Dot(factor, factor)
	}
	high := simd.Log(1 - t.level)
	if allows(high) {
		return 1, 0
	}
	low := high
	for stride := 1.0; !allows(low) && low > -730; stride *= 2 {
		high, low = low, max(low-stride, -730)
	}
	for high-low > 0.02 {
		if middle := (low + high) / 2; allows(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	power = min(t.level+simd.Exp(low), 1)
	// The step in log power is constant for a normal, and known.
	stride := -simd.Log(1 - math.Sqrt(1-math.Pow(kept, 2/float64(t.cfg.Dim))))
	if t.level > 0 {
		stride = 2 / (1/stride + 1/simd.Log(power/t.level))
	}
	return power, min(-simd.Log(power)/stride, 60+10*math.Sqrt(float64(t.cfg.Dim)))
}

// nextLevel returns the level, down to 0, that has the given share of the weight
// below it, and a forecast of the stages after it.
func (t *Trainer) nextLevel(w []float64, logProbability, kept float64) (level, stagesLeft float64) {
	const rarest = 8 // the normal score of a probability of 1e-15
	values, order := t.pool.value, t.scratch.indices(len(w))
	for i, weight := range w {
		if weight > 0 {
			order = append(order, i)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(values[a], values[b]), a-b) })
	// A plateau is left whole, so less than the share may lie below its level.
	quantile := func(share float64) float64 {
		level, below := t.level, 0.0
		for k, i := range order {
			if k > 0 && values[i] > values[order[k-1]] {
				if level = values[i]; below >= share {
					break
				}
			}
			below += w[i]
		}
		return level
	}
	if level = quantile(kept); level <= 0 || values[order[len(order)-1]] < 0 {
		return 0, 0
	}
	// The forecast takes the margin to be linear in the probability's normal score.
	score := func(share float64) float64 { return -simd.NormalQuantile(share * min(simd.Exp(logProbability), 1)) }
	last := float64(rarest)
	if drop := quantile(0.7) - level; drop > 0 {
		last = min(score(kept)+level*(score(kept)-score(0.7))/drop, rarest)
	}
	stagesLeft = (logProbability + simd.Log(kept/normalCDF(-last))) / -simd.Log(kept)
	if !(stagesLeft > 1) {
		stagesLeft = 1
	}
	return level, stagesLeft
}

// relax lends the pool's weights at a level that is easier than the present one,
// by just so much that the given share of the points is worth enough of them.
func (t *Trainer) relax(share []float64, enough float64) []float64 {
	s, p := &t.scratch, &t.pool
	best := s.zeros(p.len())
	defer s.release(s.mark())
	own := s.vector(p.len())[:0]
	for i, value := range p.value {
		if share[i] > 0.5 {
			own = append(own, value)
		}
	}
	if t.cfg.Levels {
		slices.Sort(own)
	}
	present, most := t.level, 0.0
	defer func() { t.level = present }()
	for count := enough; count < 8*enough && most < enough && len(own) > 0; count *= 1.4 {
		if t.cfg.Levels {
			t.level = max(own[min(int(count), len(own)-1)], present)
		} else {
			t.level *= 0.7
		}
		before := s.mark()
		w, _ := t.weights(p)
		for i, v := range share {
			if v < 0.01 { // the far tail of another component's points
				w[i] = 0
			}
		}
		a := sample{points: points{n: len(w)}, w: w, repeats: p.repeats}
		if ess := a.reweighted(share, s).ess; ess > most {
			most = ess
			copy(best, w)
		}
		s.release(before)
	}
	return best
}
