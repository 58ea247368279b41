package transport

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// A quadrature is points with the target's values, and a measure under which
// sums over them estimate integrals.
//
// A mixture q is matched to the target f by minimising the generalised
// Kullback–Leibler divergence ∫ f·log(f/q) − f + q, as Poisson regression does.
// Its minimum is that of maximum likelihood. But each point's term vanishes
// where q = f, so the noise in the fit is in proportion to the misfit.
type quadrature struct {
	points
	logMeasure, logTarget []float64
}

// masses lends each point's share of the integral of exp(logDensity).
func (q *quadrature) masses(logDensity []float64, s *Scratch) []float64 {
	masses := s.vector(q.n)
	simd.Add(masses, q.logMeasure, logDensity)
	simd.FillExp(masses, masses)
	return masses
}

// worstGap bounds how far below the target, in log density, a point counts as
// lying. The heavy tail takes over from there.
const worstGap = -10

// divergence is about half the relative variance of the importance weights.
func (q *quadrature) divergence(logDensity []float64, s *Scratch) (sum float64) {
	defer s.release(s.mark())
	want, have := q.masses(q.logTarget, s), q.masses(logDensity, s)
	for i, f := range want {
		switch gap := logDensity[i] - q.logTarget[i]; {
		case f == 0:
			sum += have[i]
		case math.Abs(gap) < 1e-4: // where the general form would cancel
			sum += f * gap * gap / 2
		default:
			sum += have[i] - f - f*max(gap, worstGap)
		}
	}
	return sum
}

// misfit returns the divergence of the components from the target.
func (f *fitter) misfit(components []*component, q *quadrature) float64 {
	defer f.release(f.mark())
	terms := f.list(len(components))
	for k, c := range components {
		terms[k] = c.logDensity(q.points, f.Scratch)
	}
	return q.divergence(logSumExp(terms, q.n, f.Scratch), f.Scratch)
}

const (
	// mostPolished is how many parameters are adjusted together, unless one
	// component has more. A step costs their number squared for each point.
	mostPolished = 200
	// mostInComponent is the limit for one component: a normal in 36 dimensions.
	mostInComponent = 750
	// exact is a divergence that leaves only rounding in the weights.
	exact = 1e-22
	// nearlyExact is one that no fit to an approximate model reaches by chance.
	nearlyExact = 1e-12
)

// polish returns the components adjusted to the target's values, in groups, and
// the divergence to expect at new points. Sample all holds the same points as q.
func (f *fitter) polish(components []*component, all *sample, q *quadrature) ([]*component, float64) {
	defer f.release(f.mark())
	shares, logBefore := responsibilities(components, all.points, f.Scratch)
	region, order := f.connect(all.w, shares), f.upTo(len(components))
	slices.SortStableFunc(order, func(a, b int) int { return region[a] - region[b] })
	polished, total := make([]*component, len(components)), 0
	for k, from := range order {
		polished[k] = components[from].dense()
		total += polished[k].freedom()
	}
	// Maximum likelihood loses about this much on new points, whatever the misfit.
	unpolished := q.divergence(logBefore, f.Scratch)
	for _, c := range components {
		unpolished += float64(c.parameters()) / all.ess / 2
	}
	if float64(total) > 0.9*float64(all.n) {
		return components, unpolished
	}
	fit := newPolisher(f, polished, q)
	for last := math.Inf(1); ; {
		groups := 0
		for first := 0; first < len(polished); {
			size, end := polished[first].freedom(), first+1
			for ; end < len(polished); end++ {
				more := size + polished[end].freedom()
				if more > mostPolished || more > mostPolished/4 && region[order[end]] != region[order[first]] {
					break
				}
				size = more
			}
			if size <= mostInComponent {
				fit.adjust(first, end, size)
			}
			first, groups = end, groups+1
		}
		// Groups that overlap take several sweeps, which pay only near an exact fit.
		loss := q.divergence(logSumExp(fit.logDensities, q.n, f.Scratch), f.Scratch)
		if groups == 1 || loss < exact || !(loss < min(last/4, 1e-4)) {
			break
		}
		last = loss
	}
	before, after := unpolished, q.divergence(logSumExp(fit.logDensities, q.n, f.Scratch), f.Scratch)
	// A fit looks better at its own points than it is, by the final prediction
	// error of Akaike (1970). Points of little weight count too, if it is exact.
	p, n := float64(total), all.ess
	if after < nearlyExact {
		n = max(n, float64(all.n)/2)
	}
	if after *= (n + p) / (n - p); n < 1.1*p || !(after < before) {
		return components, before
	}
	sum := 0.0
	for _, c := range polished {
		sum += c.mass
	}
	for _, c := range polished {
		c.mass, c.logWeight = c.mass/sum, c.logWeight-simd.Log(sum)
	}
	return polished, after
}

// A polisher adjusts components in place.
type polisher struct {
	*fitter
	components   []*component
	all          *quadrature
	logDensities [][]float64 // of each component at all the points
}

func newPolisher(f *fitter, components []*component, all *quadrature) *polisher {
	p := &polisher{f, components, all, f.list(len(components))}
	for k, c := range components {
		p.logDensities[k] = c.logDensity(all.points, f.Scratch)
	}
	return p
}

// adjust improves components[first:end], which have size parameters, by the
// method of Levenberg and Marquardt.
func (p *polisher) adjust(first, end, size int) {
	s := p.Scratch
	defer s.release(s.mark())
	q, others := p.around(first, end, 200+7*size)
	if q.n < size {
		return
	}
	group, want := p.components[first:end], q.masses(q.logTarget, s)
	start := slices.Clone(group)
	density := func(group []*component) (shares [][]float64, logDensity []float64) {
		shares = append(s.list(len(group) + 1)[:0], s.clone(others))
		for _, c := range group {
			shares = append(shares, c.logDensity(q.points, s))
		}
		return shares[1:], toShares(shares, q.n, s)
	}
	hessian, damping := s.matrix(size, size), 1e-6
	shares, logDensity := density(group)
	loss := q.divergence(logDensity, s)
	initial := loss
	for iteration, age := 0, 0; iteration < 24 && loss > exact; iteration++ {
		before := s.mark()
		jacobian := s.list(size)[:0]
		for k, c := range group {
			jacobian = c.appendJacobian(jacobian, q.points, shares[k], s)
		}
		excess, w, gradient := q.masses(logDensity, s), s.vector(q.n), s.vector(size)
		for i, have := range excess {
			// Newton's weight is have, but would overshoot where that is too small.
			if excess[i], w[i] = want[i]-have, max(have, (have+want[i])/2); logDensity[i]-q.logTarget[i] < worstGap {
				excess[i], w[i] = 0, 0
			}
		}
		for k, column := range jacobian {
			gradient[k] = simd.Dot(column, excess)
		}
		if age == 0 { // it costs more than all the rest, and changes slowly
			for k, row := range gram(jacobian, w, s) {
				copy(hessian[k], row)
			}
		}
		s.release(before)
		last := loss
		for range 4 {
			moved := p.step(group, hessian, gradient, damping)
			movedShares, movedDensity := density(moved)
			if after := q.divergence(movedDensity, s); after < loss {
				copy(group, moved)
				shares, logDensity, loss, damping = movedShares, movedDensity, after, damping/100
				break
			}
			damping = max(30*damping, 1e-3)
		}
		// Slow progress is the end, unless an old Hessian may be to blame.
		if slow := !(loss < 0.85*last); slow && (age == 0 || loss > initial/4) {
			break
		} else if age++; slow || age == 3 {
			age = 0
		}
	}
	// No point tells against mass that a component puts where there are none.
	for k, c := range group {
		mass, efficiency := p.massInBounds(c)
		if !(mass < 4*start[k].mass+0.02 && efficiency > 0.3) {
			copy(group, start)
			return
		}
		c.mass = max(mass, 1e-12)
	}
	for k, c := range group {
		copy(p.logDensities[first+k], c.logDensity(p.all.points, s))
	}
}

// massInBounds estimates the integral of c's weighted density within the bounds,
// and the effective share of its draws.
func (f *fitter) massInBounds(c *component) (mass, efficiency float64) {
	const n = 128
	defer f.release(f.mark())
	space := frame{bounded: f.bounded}
	y, u, masses := f.matrix(len(c.rows), n), f.matrix(len(c.rows), n), f.filled(n, 1)
	for _, column := range u {
		for i := range column {
			column[i] = simd.OpenUnit(f.rand.Uint64())
		}
	}
	c.fromCube(y, u, f.bounded, masses, f.Scratch)
	space.confine(y, masses)
	return simd.Exp(c.logWeight) * simd.Sum(masses) / n, numeric.KishESS(masses) / n
}

// around lends about most points that stand for the region of
// components[first:end], and the log density there of all the others.
func (p *polisher) around(first, end, most int) (q quadrature, others []float64) {
	s, all := p.Scratch, p.all
	logDensity := logSumExp(p.logDensities, all.n, s)
	importance, either, share := s.zeros(all.n), all.masses(logDensity, s), s.vector(all.n)
	simd.Add(either, either, all.masses(all.logTarget, s))
	for _, own := range p.logDensities[first:end] { // the same number of points for each
		for i, v := range own {
			share[i] = atLeast(v-logDensity[i], lowestLog)
		}
		simd.FillExp(share, share)
		simd.Mul(share, share, either)
		simd.AddScaled(importance, share, 1/(simd.Sum(share)+aboveZero))
	}
	indices, chances := thin(importance, most, p.rand, s)
	q = quadrature{all.gather(indices, s), s.gather(all.logMeasure, indices), s.gather(all.logTarget, indices)}
	simd.FillLog(chances, chances)
	simd.Sub(q.logMeasure, q.logMeasure, chances)
	terms := s.list(len(p.components))[:0]
	for k, own := range p.logDensities {
		if k < first || k >= end {
			terms = append(terms, s.gather(own, indices))
		}
	}
	return q, logSumExp(terms, q.n, s)
}

// step returns the group after a damped Newton step.
func (f *fitter) step(group []*component, hessian [][]float64, gradient []float64, damping float64) []*component {
	defer f.release(f.mark())
	l, change := f.list(len(hessian)), f.clone(gradient)
	for p, row := range hessian {
		l[p] = f.clone(row[:p+1])
		l[p][p] += 1e-30
	}
	cholesky(l, max(damping, 1e-14))
	solveLower(l, change)
	solveUpper(l, change)
	moved := make([]*component, len(group))
	for k, c := range group {
		moved[k], change = c.moved(change)
	}
	return moved
}

// dense returns a copy of c whose means have every linear term.
func (c *component) dense() *component {
	d := *c
	d.rows = slices.Clone(c.rows)
	for i := range d.rows {
		d.rows[i].mean = denseMean(d.rows[i].mean, i)
	}
	return &d
}

// freedom returns how many parameters appendJacobian and moved deal with.
func (c *component) freedom() int {
	count := 1
	for _, r := range c.rows {
		count += 1 + len(r.mean) + len(r.spread)
		if r.shape != nil {
			count += len(r.shape.slopes)
		}
	}
	if c.radial != nil {
		count += len(c.radial.slopes)
	}
	return count
}

// moved returns c with its parameters changed, in the order of appendJacobian,
// and the changes that are left.
func (c *component) moved(change []float64) (*component, []float64) {
	d := *c
	d.rows = slices.Clone(c.rows)
	next := func(n int) []float64 {
		taken := change[:n]
		change = change[n:]
		return taken
	}
	terms := make([]term, 0, c.freedom())
	shifted := func(old []term) []term {
		first := len(terms)
		for k, by := range next(len(old)) {
			terms = append(terms, term{old[k].j, old[k].k, old[k].coefficient + by})
		}
		return slices.Clip(terms[first:])
	}
	d.logWeight += next(1)[0]
	if c.radial != nil {
		d.radial = c.radial.scaled(next(len(c.radial.slopes)))
	}
	for i := range d.rows {
		r := &d.rows[i]
		r.logScale += next(1)[0]
		r.mean, r.spread = shifted(r.mean), shifted(r.spread)
		if r.shape != nil {
			r.shape = r.shape.scaled(next(len(r.shape.slopes)))
		}
	}
	return &d, change
}

// appendJacobian appends the derivatives of the mixture's log density at p with
// respect to c's parameters, given c's share of that density. Those of a spline
// are the logarithms of its slopes.
func (c *component) appendJacobian(jacobian [][]float64, p points, share []float64, s *Scratch) [][]float64 {
	first := len(jacobian)
	jacobian = append(jacobian, s.filled(p.n, 1))
	back := c.normalise(p, s)
	// The derivative of the log density by a residual is pull times that residual.
	pull := s.filled(p.n, -1)
	if c.radial != nil {
		dim, byValue, slopes := float64(len(c.rows)), s.vector(p.n), s.vector(p.n)
		for i, logRadius := range back.logRadius {
			value, slope, bend := c.radial.at(logRadius)
			byValue[i], slopes[i] = dim-simd.Exp(2*value), slope
			pull[i] = (byValue[i]*slope - dim + bend/slope) * simd.Exp(-2*logRadius)
		}
		jacobian = c.radial.appendJacobian(jacobian, back.logRadius, byValue, slopes, s)
	}
	for i := range c.rows {
		r, e := &c.rows[i], back.residuals[i]
		byResidual, byValue, slopes := s.vector(p.n), s.vector(p.n), s.vector(p.n)
		simd.Mul(byResidual, pull, e)
		if r.shape != nil {
			for k, v := range e {
				value, slope, bend := r.shape.at(v)
				byResidual[k], byValue[k], slopes[k] = bend/slope-value*slope, -value, slope
			}
		}
		byLogScale, byMean := s.vector(p.n), r.widths(back.variables, nil, s)
		simd.Mul(byLogScale, byResidual, e)
		simd.ScaleShift(byLogScale, byLogScale, -1, -1)
		simd.Div(byMean, byResidual, byMean)
		simd.ScaleShift(byMean, byMean, -1, 0)
		jacobian = append(jacobian, byLogScale)
		for k, t := range append(slices.Clip(r.mean), r.spread...) {
			column, by := s.vector(p.n), byMean
			if k >= len(r.mean) {
				by = byLogScale
			}
			simd.Mul(column, by, t.feature(back.variables, s))
			jacobian = append(jacobian, column)
		}
		if r.shape != nil {
			jacobian = r.shape.appendJacobian(jacobian, e, byValue, slopes, s)
		}
	}
	// Where c has no share, its derivatives may have overflowed.
	absent := s.indices(p.n)
	for i, v := range share {
		if v < 1e-30 {
			absent = append(absent, i)
		}
	}
	for _, column := range jacobian[first:] {
		simd.Mul(column, column, share)
		for _, i := range absent {
			column[i] = 0
		}
	}
	return jacobian
}

// appendJacobian appends the derivatives of a log density that holds the log of
// h's slope at x, and whose derivative by h's value there is byValue.
func (h *spline) appendJacobian(jacobian [][]float64, x, byValue, slopes []float64, s *Scratch) [][]float64 {
	ofValue, ofSlope := h.sensitivities(x, s)
	for k, column := range ofSlope {
		simd.Div(column, column, slopes)
		simd.AddProduct(column, ofValue[k], byValue)
		simd.ScaleShift(column, column, h.slopes[k], 0)
	}
	return append(jacobian, ofSlope...)
}
