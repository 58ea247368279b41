package transport

import (
	"slices"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// Limits on the search for nonlinear terms, whose cost grows as the square of
// the dimension for squares and as the cube for other products.
const (
	mostForSquares  = 64
	mostForProducts = 24
	fewestForTerms  = 40 // effective points
	mostTermsInRow  = 6
)

// significant returns the squared score that the best of some candidates needs.
func significant(candidates int) float64 { return 5 + 2*simd.Log(float64(candidates)) }

// logSizes lends a measure of the log size of each residual, with mean 0, that
// neither zeros nor outliers sway.
func (f *fitter) logSizes(e, w []float64) []float64 {
	sizes := f.vector(len(e))
	simd.Mul(sizes, e, e)
	simd.ScaleShift(sizes, sizes, 1, 0.02)
	simd.FillLog(sizes, sizes)
	simd.ScaleShift(sizes, sizes, 0.5, -simd.Dot(sizes, w)/2)
	return sizes
}

// score returns the squared t statistic of the weighted sum of x·y, where wx is
// w·x, and that sum. The error comes from the terms themselves, so it holds
// whatever their tails.
func (f *fitter) score(wx, y []float64, a *sample) (t2, sum float64) {
	defer f.release(f.mark())
	product := f.vector(a.n)
	simd.Mul(product, wx, y)
	sum = simd.Sum(product)
	simd.Mul(product, product, product)
	return sum * sum / (simd.Dot(product, a.repeats) + aboveZero), sum
}

// centred lends the feature of t, less its mean.
func (f *fitter) centred(t term, variables [][]float64, w []float64) []float64 {
	feature := f.vector(len(w))
	simd.Mul(feature, variables[t.j], variables[t.k])
	simd.ScaleShift(feature, feature, 1, -simd.Dot(feature, w))
	return feature
}

// order lends an order of the variables in which each comes after those that
// bend its mean or set its scale. It also reports whether the first sets the scale
// of many, as in a hierarchical model. Together they show that long before each does.
func (f *fitter) order(b *basis, a *sample) (order []int, shared bool) {
	const noise = 3 // a squared score; weak signs count, since several may agree
	dim := len(b.rows)
	left, order := f.upTo(dim), f.indices(dim)
	defer f.release(f.mark())
	l, squares, variances := f.factor(b, left, a.ess), f.list(dim), f.vector(dim)
	for j := range squares {
		squares[j] = f.centred(term{j: j, k: j}, b.variables, a.w)
		variances[j] = meanOfProduct(a.w, squares[j], squares[j], f.Scratch) + aboveZero
	}
	// gains[i][j] is the log likelihood gained by letting j act on i.
	gains, allSizes, own := f.list(dim), f.zeros(a.n), f.matrix(dim, a.n)
	for i := range gains {
		gains[i] = f.zeros(dim)
		before := f.mark()
		precision := f.zeros(dim)
		precision[i] = 1
		solveLower(l, precision)
		solveUpper(l, precision)
		e, _, _ := standardise(combine(b.variables, precision, a.n, f.Scratch), a.w, f.Scratch)
		sizes := f.logSizes(e, a.w)
		simd.Mul(e, e, a.w)
		simd.Mul(sizes, sizes, a.w)
		simd.Add(allSizes, allSizes, sizes)
		copy(own[i], sizes)
		for j := range dim {
			if j == i {
				continue
			}
			if t2, sum := f.score(e, squares[j], a); t2 > noise {
				gains[i][j] = -simd.Log(max(1-sum*sum/variances[j], 1e-6)) / 2 * (1 - noise/t2)
			}
			if t2, slope := f.score(sizes, b.variables[j], a); t2 > noise {
				gains[i][j] = max(gains[i][j], slope*slope*(1-noise/t2))
			}
		}
		f.release(before)
	}
	first, strongest := 0, 2*significant(dim)
	for j, sizes := range own {
		simd.Sub(sizes, allSizes, sizes)
		if t2, _ := f.score(sizes, b.variables[j], a); t2 > strongest && dim > 3 {
			first, strongest, shared = j, t2, true
		}
	}
	if shared {
		order, left = append(order, first), slices.Delete(left, first, first+1)
	}
	for len(left) > 0 {
		next, most := 0, negInf
		for at, j := range left {
			net := 0.0
			for _, i := range left {
				net += gains[i][j] - gains[j][i]
			}
			if net > most {
				next, most = at, net
			}
		}
		order = append(order, left[next])
		left = slices.Delete(left, next, next+1)
	}
	return order, shared
}

// addTerms adds to row i, one at a time, the nonlinear terms that its residuals
// call for, and lends the residuals that are left. If shared, a weak sign will do
// for the first variable to set its scale.
func (f *fitter) addTerms(r *row, i int, variables [][]float64, a *sample, shared bool) []float64 {
	e := r.residuals(i, variables, nil, f.Scratch)
	if i == 0 || len(variables) > mostForSquares+1 || a.ess < fewestForTerms+3*float64(i) {
		return e
	}
	if shared {
		sizes := f.logSizes(e, a.w)
		simd.Mul(sizes, sizes, a.w)
		if t2, _ := f.score(sizes, variables[1], a); t2 > 1 {
			r.mean, r.spread = denseMean(r.mean, i), []term{{j: 1}}
			f.refit(r, i, e, variables, a)
		}
	}
	for added := range mostTermsInRow {
		inMean, inSpread := f.bestTerms(r, i, e, variables, a)
		forMean, forSpread := inMean.coefficient/significant(4*i*(i+1)), inSpread.coefficient/significant(i)
		if !(max(forMean, forSpread) > 1) {
			break
		}
		if added == 0 {
			r.mean = denseMean(r.mean, i)
		}
		// A bent mean also looks like a changing scale, so it goes first.
		if forMean > max(1, forSpread/4) {
			r.mean = append(r.mean, term{j: inMean.j, k: inMean.k})
		} else {
			r.spread = append(r.spread, term{j: inSpread.j, k: inSpread.k})
		}
		f.refit(r, i, e, variables, a)
	}
	return e
}

// denseMean returns a copy of row i's mean that has the constant and every
// linear term.
func denseMean(mean []term, i int) []term {
	dense := make([]term, i+1, i+1+mostTermsInRow)
	for j := range dense {
		dense[j].j = j
	}
	for _, t := range mean {
		if t.k == 0 {
			dense[t.j] = t
		} else {
			dense = append(dense, t)
		}
	}
	return dense
}

func hasTerm(terms []term, j, k int) bool {
	return slices.ContainsFunc(terms, func(t term) bool { return t.j == j && t.k == k })
}

// bestTerms returns the most promising new terms for the mean and the spread,
// with their squared scores in place of coefficients.
func (f *fitter) bestTerms(r *row, i int, e []float64, variables [][]float64, a *sample) (inMean, inSpread term) {
	defer f.release(f.mark())
	sizes, weighted := f.logSizes(e, a.w), f.vector(a.n)
	simd.Mul(sizes, sizes, a.w)
	simd.Mul(weighted, e, a.w)
	if len(r.spread) > 0 {
		simd.Div(weighted, weighted, r.widths(variables, nil, f.Scratch))
	}
	// The score of a product of two variables takes two inner products, of one
	// variable or its square with what the other contributes.
	squares, half, halfSquared := f.list(i+1), f.vector(a.n), f.vector(a.n)
	tryProducts := func(j int) {
		squares[j] = f.vector(a.n)
		simd.Mul(squares[j], variables[j], variables[j])
		simd.Mul(half, weighted, variables[j])
		simd.Mul(halfSquared, half, half)
		simd.Mul(halfSquared, halfSquared, a.repeats)
		for k := j - 1; k >= 1; k-- {
			sum := simd.Dot(half, variables[k])
			if t2 := sum * sum / (simd.Dot(halfSquared, squares[k]) + aboveZero); t2 > inMean.coefficient && !hasTerm(r.mean, j, k) {
				inMean = term{j, k, t2}
			}
		}
	}
	try := func(best *term, have []term, wx []float64, j, k int) {
		defer f.release(f.mark())
		t := term{j: j, k: k}
		feature := t.feature(variables, f.Scratch)
		if j == k {
			feature = f.centred(t, variables, a.w)
		}
		if t.coefficient, _ = f.score(wx, feature, a); t.coefficient > best.coefficient && !hasTerm(have, j, k) {
			*best = t
		}
	}
	for j := 1; j <= i; j++ {
		if hasTerm(r.spread, j, 0) {
			try(&inSpread, r.spread, sizes, j, j)
		} else {
			try(&inSpread, r.spread, sizes, j, 0)
		}
		if try(&inMean, r.mean, weighted, j, j); len(variables) <= mostForProducts+1 {
			tryProducts(j)
		}
	}
	return inMean, inSpread
}

// refit fits the row's mean and spread in turn, and updates its residuals e.
func (f *fitter) refit(r *row, i int, e []float64, variables [][]float64, a *sample) {
	defer f.release(f.mark())
	inMean, inSpread := f.list(len(r.mean)), f.list(len(r.spread))
	for k, t := range r.mean {
		inMean[k] = t.feature(variables, f.Scratch)
	}
	for k, t := range r.spread {
		inSpread[k] = f.centred(t, variables, a.w)
	}
	update := func() { copy(e, r.residuals(i, variables, nil, f.Scratch)) }
	for range 1 + min(len(r.spread), 1) {
		w := a.w
		if len(r.spread) > 0 {
			for range 2 {
				for k, change := range leastSquares(inSpread, f.logSizes(e, a.w), a.w, f.Scratch) {
					r.spread[k].coefficient += change
				}
				update()
			}
			w = r.widths(variables, nil, f.Scratch)
			simd.Mul(w, w, w)
			simd.Div(w, a.w, w)
		}
		for k, coefficient := range leastSquares(inMean, variables[i+1], w, f.Scratch) {
			r.mean[k].coefficient = coefficient
		}
		update()
		f.rescale(r, e, a, len(r.mean)+len(r.spread), 1e-15)
	}
}
