package transport

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// mostComponents bounds the cost of a point, which grows with their number.
const mostComponents = 48

// closeEnough is a divergence from the target that calls for no more components.
const closeEnough = 0.015

// mostForTiling is the most dimensions in which small components can cover any
// shape. In more, a split that gains nothing only fits noise.
const mostForTiling = 3

// fewest returns the effective points that a component needs.
func fewest(dim int) float64 { return float64(dim + 4) }

// searchSize returns how many points decide whether to split or to merge.
func searchSize(dim int) int { return 300 + 60*dim }

// mixture fits components by expectation and maximisation, from each one's
// share of each point, with at most most points to a component.
func (f *fitter) mixture(all *sample, shares [][]float64, kind family, most int) []*component {
	defer f.release(f.mark())
	components := f.maximise(all, shares, kind, most)
	// Components that lie apart are done in one step.
	certainty := 0.0
	for _, share := range shares {
		certainty += meanOfProduct(all.w, share, share, f.Scratch)
	}
	if len(components) > 1 && (certainty < 0.99 || len(components) < len(shares)) {
		shares, _ = responsibilities(components, all.points, f.Scratch)
		components = f.maximise(all, shares, kind, most)
	}
	return components
}

// maximise fits a component to each share of the points that is worth keeping, or
// else one to them all.
func (f *fitter) maximise(all *sample, shares [][]float64, kind family, most int) []*component {
	components, total := make([]*component, 0, len(shares)), 0.0
	enough := 3 * fewest(len(all.y))
	for _, share := range shares {
		before := f.mark()
		a := all.part(share, most, f.rand, f.Scratch)
		mass := a.mass
		if a.ess < enough && f.relax != nil {
			wider := *all
			wider.w = f.relax(share, enough)
			if b := wider.part(share, most, f.rand, f.Scratch); b.ess > a.ess {
				a = b
			}
		}
		if mass >= f.lightest && (a.ess >= fewest(len(all.y)) || mass > 0.2) {
			c := f.component(&a, kind)
			c.mass = max(mass, 1e-12)
			components, total = append(components, c), total+c.mass
		}
		f.release(before)
	}
	if total < 0.2 {
		return append(components[:0], f.component(all, kind))
	}
	for _, c := range components {
		c.mass /= total
		c.logWeight = simd.Log(c.mass)
	}
	return components
}

// A trial is a fit of one or two components to a sample.
type trial struct {
	components []*component
	shares     [][]float64 // their responsibilities
	logDensity []float64
	// likelihood is the mean log likelihood, and optimism what it would lose on
	// new points (Akaike 1974).
	likelihood, optimism float64
}

// beats reports whether t is better than u, with optimism counted caution times.
func (t *trial) beats(u *trial, caution float64) bool {
	const least = 0.004 // a gain that is not worth the cost of another component
	return t.components != nil && t.likelihood-u.likelihood > least+caution*max(t.optimism-u.optimism, t.optimism/4)
}

// try fits components to the given shares of a, for some iterations. The trial
// has no components if one of them has too few points.
func (f *fitter) try(a *sample, shares [][]float64, kind family, iterations int) (t trial) {
	for range iterations {
		t = trial{components: make([]*component, len(shares))}
		for k, share := range shares {
			before := f.mark()
			b := a.reweighted(share, f.Scratch)
			if b.ess < float64(len(shares))*fewest(len(a.y)) {
				return trial{likelihood: negInf}
			}
			c := f.component(&b, kind)
			c.mass, c.logWeight = b.mass, simd.Log(b.mass)
			t.components[k] = c
			t.optimism += b.mass * float64(c.parameters()+2*len(a.y)) / (b.ess - float64(len(a.y)+2))
			f.release(before)
		}
		t.shares, t.logDensity = responsibilities(t.components, a.points, f.Scratch)
		t.likelihood, shares = simd.Dot(t.logDensity, a.w), t.shares
	}
	return t
}

func (f *fitter) trySingle(a *sample, kind family) trial {
	return f.try(a, append(f.list(1)[:0], f.filled(a.n, 1)), kind, 1)
}

// overlap returns how much of the lighter of two shares the other one shares.
func (f *fitter) overlap(w, a, b []float64) float64 {
	return meanOfProduct(w, a, b, f.Scratch) / (min(simd.Dot(w, a), simd.Dot(w, b)) + aboveZero)
}

// merge adds together the shares of neighbours that one component fits as well.
func (f *fitter) merge(all *sample, shares [][]float64, kind family) [][]float64 {
	for k := 0; k < len(shares); k++ {
		partner, most := -1, 0.01
		for j := k + 1; j < len(shares); j++ {
			if overlap := f.overlap(all.w, shares[k], shares[j]); overlap > most {
				partner, most = j, overlap
			}
		}
		if partner >= 0 && f.fitsAsOne(all, shares[k], shares[partner], kind) {
			simd.Add(shares[k], shares[k], shares[partner])
			shares = slices.Delete(shares, partner, partner+1)
		}
	}
	return shares
}

func (f *fitter) fitsAsOne(all *sample, first, second []float64, kind family) bool {
	defer f.release(f.mark())
	both := f.vector(all.n)
	simd.Add(both, first, second)
	a := all.part(both, searchSize(len(all.y)), f.rand, f.Scratch)
	if a.ess < fewest(len(all.y)) {
		return true
	}
	one := f.trySingle(&a, kind)
	if f.clearlyPoor(&a, &one) && len(a.y) <= mostForTiling {
		return false
	}
	share := f.gather(first, a.origin)
	simd.Div(share, share, f.gather(both, a.origin))
	two := f.try(&a, f.halves(share), kind, 1)
	return !two.beats(&one, 0.8)
}

// clearlyPoor reports whether a fit is far from the target's known density, and
// there are points enough for two. It is then split even if that gains little,
// because a grid of modes or a ring may show a gain only after several splits.
func (f *fitter) clearlyPoor(a *sample, one *trial) bool {
	const divergence = 0.25
	dim := float64(len(a.y))
	return a.logTarget != nil && a.ess > 60+5*(dim+1)*(dim+2) &&
		simd.Dot(a.logTarget, a.w)-one.likelihood > divergence
}

// halves lends a share and what it leaves.
func (f *fitter) halves(share []float64) [][]float64 {
	rest := f.vector(len(share))
	simd.ScaleShift(rest, share, -1, 1)
	return append(f.list(2)[:0], share, rest)
}

// split divides each share, again and again, while two components fit it better
// than one.
func (f *fitter) split(all *sample, shares [][]float64, kind family) [][]float64 {
	shares = append(f.list(max(f.most, len(shares)))[:0], shares...)
	for k := 0; k < len(shares) && len(shares) < f.most; {
		pair := f.trySplit(all, shares[k], kind)
		if pair == nil {
			k++
			continue
		}
		halves, _ := responsibilities(pair, all.points, f.Scratch)
		simd.Mul(halves[0], halves[0], shares[k])
		simd.Mul(halves[1], halves[1], shares[k])
		shares[k], shares = halves[0], append(shares, halves[1])
	}
	return shares
}

// trySplit returns two components for the share, or nil if one is as good.
func (f *fitter) trySplit(all *sample, share []float64, kind family) []*component {
	defer f.release(f.mark())
	a := all.part(share, searchSize(len(all.y)), f.rand, f.Scratch)
	if a.ess < 5*fewest(len(all.y)) {
		return nil
	}
	var best trial
	if kind == flexible {
		best = f.trySingle(&a, kind)
		if gap := simd.Dot(a.logTarget, a.w) - best.likelihood; gap < closeEnough && f.variance(a.logTarget, best.logDensity, a.w) < 2*(closeEnough+best.optimism) {
			return nil
		}
	}
	normal, forced := min(kind, anyNormal), kind == flexible && f.clearlyPoor(&a, &best)
	one := f.trySingle(&a, normal)
	back := one.components[0].normalise(a.points, f.Scratch)
	two := trial{likelihood: negInf}
	for _, side := range append(f.cuts(&a, back), f.aroundMisfit(&a, back, one.logDensity)) {
		if t := f.try(&a, f.halves(side), normal, 1); t.likelihood-t.optimism > two.likelihood-two.optimism {
			two = t
		}
	}
	if two.components == nil || !forced && two.likelihood < one.likelihood {
		return nil
	}
	if two = f.try(&a, two.shares, normal, 3); forced && (len(a.y) <= mostForTiling || two.beats(&one, 1)) {
		return two.components
	}
	if kind == flexible && two.beats(&one, 1) {
		one, two = best, f.try(&a, two.shares, kind, 1)
	}
	if !two.beats(&one, 1.3) {
		return nil
	}
	return two.components
}

// variance returns that of x − y.
func (f *fitter) variance(x, y, w []float64) float64 {
	defer f.release(f.mark())
	difference := f.vector(len(w))
	simd.Sub(difference, x, y)
	_, _, deviation := standardise(difference, w, f.Scratch)
	return deviation * deviation
}

// cuts lends two ways to part the points by a plane, as 1 for those on one side
// and 0 for the others: across their longest extent, and at their clearest gap.
//
// For the gap it tries the coordinates, the direction of greatest skew and one of
// extreme kurtosis (Hyvärinen 1999) too. Kurtosis less squared skew is 3 for a
// normal, and falls to 1 for two points.
func (f *fitter) cuts(a *sample, back pass) [][]float64 {
	variables := back.variables[1:]
	axis, _ := principalAxis(variables, a.w, f.rand, f.Scratch)
	skew, kurtosis := f.vector(len(axis)), f.vector(len(axis))
	radii := squaredNorms(back.z, a.n, f.Scratch)
	for j, z := range back.z {
		skew[j] = meanOfProduct(a.w, radii, z, f.Scratch)
	}
	f.rand.FillNorm(kurtosis)
	for range 6 {
		toUnit(kurtosis)
		along, cubes := combine(back.z, kurtosis, a.n, f.Scratch), f.vector(a.n)
		simd.Mul(cubes, along, along)
		simd.Mul(cubes, cubes, along)
		for j, z := range back.z {
			kurtosis[j] = meanOfProduct(a.w, cubes, z, f.Scratch) - 3*kurtosis[j]
		}
	}
	candidates := append(append(f.list(len(axis) + 3)[:0], variables...),
		combine(variables, axis, a.n, f.Scratch), combine(back.z, skew, a.n, f.Scratch), combine(back.z, kurtosis, a.n, f.Scratch))
	best, least, squares := variables[0], math.Inf(1), f.vector(a.n)
	for _, candidate := range candidates {
		x, _, _ := standardise(candidate, a.w, f.Scratch)
		simd.Mul(squares, x, x)
		third := meanOfProduct(a.w, squares, x, f.Scratch)
		if score := meanOfProduct(a.w, squares, squares, f.Scratch) - third*third; score < least && score > 0.5 {
			best, least = x, score
		}
	}
	centred := f.list(len(a.y))
	for j, y := range a.y {
		centred[j] = f.vector(a.n)
		simd.ScaleShift(centred[j], y, 1, -simd.Dot(y, a.w))
	}
	axis, _ = principalAxis(centred, a.w, f.rand, f.Scratch)
	longest, _, _ := standardise(combine(centred, axis, a.n, f.Scratch), a.w, f.Scratch)
	sides := append(f.list(3)[:0], longest, best)
	for _, x := range sides {
		// Two points with this mean, variance and skew lie either side of half the skew.
		simd.Mul(squares, x, x)
		cut := meanOfProduct(a.w, squares, x, f.Scratch) / 2
		for i, v := range x {
			if x[i] = 0; v > cut {
				x[i] = 1
			}
		}
	}
	return sides
}

// aroundMisfit lends 1 for the neighbours of a point, drawn from among those
// where the target most exceeds the fit, and 0 for the others.
func (f *fitter) aroundMisfit(a *sample, back pass, logDensity []float64) []float64 {
	seed, most := 0, negInf
	for i, w := range a.w {
		key := simd.Log(w/f.rand.ExpFloat64()) - logDensity[i]
		if a.logTarget != nil {
			key += a.logTarget[i]
		}
		if key > most {
			seed, most = i, key
		}
	}
	distances, apart := f.zeros(a.n), f.vector(a.n)
	for _, z := range back.z {
		simd.ScaleShift(apart, z, 1, -z[seed])
		simd.AddProduct(distances, apart, apart)
	}
	copy(apart, distances)
	slices.Sort(apart)
	reach := apart[min(max(a.n/6, 2*int(fewest(len(a.y)))), a.n/2)]
	for i, distance := range distances {
		if distances[i] = 0; distance <= reach {
			distances[i] = 1
		}
	}
	return distances
}

// connect lends a label for each share. Those that are joined by a chain of
// overlaps have the same, which is the index of one of them.
//
// The strongest overlaps are joined first. One that is slight beside both its
// groups joins nothing, so that a few strays between two modes leave them apart.
func (f *fitter) connect(w []float64, shares [][]float64) []int {
	const ofComponent, ofGroup = 0.01, 0.003
	type link struct {
		j, k   int
		common float64
	}
	var links []link
	group, masses := f.upTo(len(shares)), f.vector(len(shares))
	for k, share := range shares {
		masses[k] = simd.Dot(w, share)
		for j := range k {
			if common := meanOfProduct(w, share, shares[j], f.Scratch); common > ofComponent*min(masses[j], masses[k]) {
				links = append(links, link{j, k, common})
			}
		}
	}
	slices.SortStableFunc(links, func(a, b link) int { return cmp.Compare(b.common, a.common) })
	for _, l := range links {
		if from, to := group[l.k], group[l.j]; from != to && l.common > ofGroup*min(masses[from], masses[to]) {
			masses[to] += masses[from]
			for i := range group {
				if group[i] == from {
					group[i] = to
				}
			}
		}
	}
	return group
}
