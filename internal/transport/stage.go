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
	// mostInFull is the most dimensions of a Normal space that are ever all fitted.
	mostInFull = 100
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

// fit fits the model to the pool, starting from the shares of the points that its
// components have now. If asked, it then matches it to the target's values.
func (t *Trainer) fit(polish bool) {
	s, p := &t.scratch, &t.pool
	defer s.release(s.mark())
	w, logIntegral := t.weights(p)
	all := sample{w: w, repeats: p.repeats, logTarget: s.vector(p.len()), mass: 1, ess: effectiveSize(w, p.repeats, s)}
	last := t.model
	f := fitter{Scratch: s, rand: &t.rand, align: t.model.normal, most: cmp.Or(t.cfg.MaxComponents, mostComponents)}
	t.model.frame, all.points = t.chooseFrame(&all)
	f.fallback, f.relax, f.bounded = t.fallback(), t.relax, t.model.bounded
	switch {
	case t.rounds > 0:
		f.lightest = 1e-6
	case !t.cfg.Levels: // a region can have no point below a level and still matter later
		f.lightest = 1e-10
	}
	q := quadrature{all.points, s.vector(p.len()), all.logTarget}
	for i, value := range p.value {
		q.logTarget[i] = p.logReference[i] + t.logLikelihood(value) - logIntegral
		q.logMeasure[i] = p.logMeasure[i] - p.logReference[i]
	}
	if t.model.normal {
		logBase := logNormal(all.y, all.n, s)
		simd.Add(q.logTarget, q.logTarget, logBase)
		simd.Sub(q.logMeasure, q.logMeasure, logBase)
	}
	comparable := len(last.components) > 0 && !last.normal && slices.Equal(last.origins, t.model.origins)
	if polish && comparable && t.misfit < closeEnough && t.efficiency > 0.6 && t.scouts == 0 && t.rounds > 1 {
		t.model.components, t.misfit = f.polish(last.components, &all, &q)
		return
	}
	shares := append(s.list(1)[:0], s.filled(p.len(), 1))
	if len(last.components) > 1 {
		view := all.points
		if !comparable {
			view = last.view(p.x, s)
		}
		shares, _ = responsibilities(last.components, view, s)
	}
	// Draws that were nearly as good as can be leave no reason to split.
	if shares = f.merge(&all, shares, flexible); t.efficiency < 0.8 || t.stages == 1 || polish {
		shares = f.split(&all, shares, flexible)
	}
	most := 3 * searchSize(len(all.y)) / 2
	if polish || len(all.y) > 16 {
		most *= 2
	}
	t.model.components, t.misfit = f.mixture(&all, shares, flexible, most), math.Inf(1)
	if !polish {
		return
	}
	t.polish(&f, &all, &q)
	// A new fit may be worse than the last, if that came from many points or from
	// the curvature at the peaks.
	if comparable && t.efficiency > efficientEnough {
		if misfit := f.misfit(last.components, &q); misfit < t.misfit {
			t.model.components, t.misfit = last.components, misfit
		}
	}
}

// polish matches the model to the target's values. It also tries simpler models,
// which may be exact where bounds, overlaps or an unexplored tail made the points
// look more complex: plain normals, and one component for each region.
func (t *Trainer) polish(f *fitter, all *sample, q *quadrature) {
	components := t.model.components
	t.model.components, t.misfit = f.polish(components, all, q)
	if t.cfg.Levels || t.rounds > 1 && t.efficiency > 0.5 || t.rounds > 0 && t.efficiency > 0.75 {
		return
	}
	shares, _ := responsibilities(components, all.points, f.Scratch)
	regions := f.list(len(shares))
	for k, region := range f.connect(all.w, shares) {
		if regions[region] == nil {
			regions[region] = f.zeros(all.n)
		}
		simd.Add(regions[region], regions[region], shares[k])
	}
	regions = slices.DeleteFunc(regions, func(share []float64) bool { return share == nil })
	try := func(shares [][]float64, kind family) {
		if t.misfit < nearlyExact {
			return
		}
		simpler := f.maximise(all, shares, kind, searchSize(len(all.y)))
		if f.misfit(simpler, q) > 0.1*float64(len(all.y)+3)+10*t.misfit {
			return
		}
		if simpler, misfit := f.polish(simpler, all, q); misfit < t.misfit/2 {
			t.model.components, t.misfit = simpler, misfit
		}
	}
	try(shares, plainNormal)
	try(regions, plainTerms)
}

// chooseFrame returns a frame that suits the pool, and lends the pool in it.
func (t *Trainer) chooseFrame(all *sample) (frame, points) {
	s, dim := &t.scratch, t.cfg.Dim
	f := frame{dim: dim, normal: t.model.normal, bounded: t.model.bounded}
	if slices.Contains(t.cfg.Periodic, true) {
		f.origins = make([]float64, dim)
		for j, periodic := range t.cfg.Periodic {
			if periodic {
				f.origins[j] = emptiest(t.pool.x, dim, j, all.w)
			}
		}
	}
	if !f.normal {
		return f, f.view(t.pool.x, s)
	}
	columns, rank := s.columns(t.pool.x, dim, s.upTo(len(all.w))), dim
	if dim > 3 {
		f.mirrors = principalMirrors(columns, all.w, all.ess, &t.rand, s)
		// The other directions are left as they are, unless there are points to spare
		// or their common variance is clearly not 1.
		rest := columns[min(max(len(f.mirrors), 1), dim-1):]
		variance := simd.Dot(squaredNorms(rest, len(all.w), s), all.w) / float64(len(rest))
		gain := float64(len(rest)) * (variance - 1 - simd.Log(variance)) / 2
		if plenty := 5 * float64(dim*(dim+3)); all.ess < plenty && (dim > mostInFull || gain < 0.05+3*float64(dim)/all.ess) {
			rank = max(len(f.mirrors), 1)
		}
	}
	f.bounded = make([]bool, rank)
	return f, f.describe(columns, len(all.w), false, s)
}

// fallback lends, for each coordinate, a third of the deviation of the pool's
// points without their weights, or a small one if they are too few.
func (t *Trainer) fallback() []float64 {
	s := &t.scratch
	deviations := s.filled(t.model.rank(), 0.3)
	if t.model.normal {
		return deviations
	}
	defer s.release(s.mark())
	n := t.pool.len()
	even := s.filled(n, 1/float64(n))
	for j, y := range t.model.view(t.pool.x, s).y {
		if _, _, deviations[j] = standardise(y, even, s); n < 3 {
			deviations[j] = 0.3 * math.Pow(float64(t.explored), -1/float64(t.cfg.Dim))
		}
		deviations[j] /= 3
	}
	return deviations
}
