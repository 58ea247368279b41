package transport

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// mostInFull is the most dimensions of a Normal space that are ever all fitted.
const mostInFull = 100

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
	f.fallback, f.relax, f.bounded = t.fallback(all.points), t.relax, t.model.bounded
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
	sameFrame := len(last.components) > 0 && !last.normal && slices.Equal(last.origins, t.model.origins)
	if polish && sameFrame && t.misfit < closeEnough && t.efficiency > 0.6 && t.scouts == 0 && t.rounds > 1 {
		t.model.components, t.misfit = f.polish(last.components, &all, &q)
		return
	}
	shares := append(s.list(1)[:0], s.filled(p.len(), 1))
	if len(last.components) > 1 {
		view := all.points
		if !sameFrame {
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
	if sameFrame && t.efficiency > efficientEnough {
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
func (t *Trainer) fallback(pool points) []float64 {
	s := &t.scratch
	deviations := s.filled(t.model.rank(), 0.3)
	if t.model.normal {
		return deviations
	}
	defer s.release(s.mark())
	n := pool.n
	even := s.filled(n, 1/float64(n))
	for j, y := range pool.y {
		if _, _, deviations[j] = standardise(y, even, s); n < 3 {
			deviations[j] = 0.3 * math.Pow(float64(t.explored), -1/float64(t.cfg.Dim))
		}
		deviations[j] /= 3
	}
	return deviations
}
