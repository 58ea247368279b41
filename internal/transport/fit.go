package transport

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
)

// A family limits what a component may be.
type family int

const (
	plainNormal family = iota // normal in the coordinates themselves
	plainTerms                // that, with the products and spreads that the points support
	anyNormal                 // normal in the coordinates or their probits
	flexible                  // with whatever further terms the points support
)

func (k family) hasTerms() bool { return k == plainTerms || k == flexible }

// A fitter fits components and mixtures to samples.
type fitter struct {
	*Scratch
	rand *rng.Rand
	// align turns each component's first axis towards its mean. Under a normal
	// reference that is the direction in which a tail is skewed.
	align bool
	// fallback is the deviation in each coordinate to assume when a sample is too
	// small to show one. It may be nil.
	fallback []float64
	// relax, unless nil, lends weights for an easier target, under which the given
	// share of the points is worth about enough of them. A light mode then follows
	// the others at its own pace, rather than collapsing or being lost.
	relax func(share []float64, enough float64) []float64
	// lightest is the mass below which a component is dropped.
	lightest float64
	most     int // components
	bounded  []bool
}

// A basis is a sample's standardised variables.
type basis struct {
	rows        []row       // with their coordinates, centres and scales
	variables   [][]float64 // without the constant
	correlation [][]float64 // the lower triangle
	logVolume   float64     // the entropy of independent normals, up to a constant
}

// component returns the fit to a, with weight 1.
func (f *fitter) component(a *sample, kind family) *component {
	defer f.release(f.mark())
	c, view := &component{mass: 1}, *a
	if f.align && kind == flexible && len(a.y) > 1 {
		mean := f.vector(len(a.y))
		for j, y := range a.y {
			mean[j] = simd.Dot(y, a.w)
		}
		if simd.Dot(mean, mean) > 1 {
			c.mirror = newHouseholder(mean)
			view.points = a.reflected(c.mirror, f.Scratch)
		}
	}
	b := f.chooseBasis(&view, kind)
	order, shared := f.upTo(len(b.rows)), false
	if kind.hasTerms() && len(order) > 1 && len(order) <= mostForSquares && a.ess > fewestForTerms {
		order, shared = f.order(&b, a)
	}
	variables := append(f.list(len(order) + 1)[:0], f.filled(a.n, 1))
	c.rows = make([]row, len(order))
	for i, j := range order {
		c.rows[i], variables = b.rows[j], append(variables, b.variables[j])
	}
	f.fitLinear(c, f.factor(&b, order, a.ess), variables, a)
	if !kind.hasTerms() || kind == flexible && f.fitShell(c, variables, a) {
		return c
	}
	residuals := f.list(len(order))
	for i := range c.rows {
		residuals[i] = f.addTerms(&c.rows[i], i, variables, a, shared)
	}
	if kind == flexible {
		f.addSplines(c, residuals, a)
	}
	return c
}

// chooseBasis takes the probit of each bounded coordinate that it makes more
// nearly normal, unless that bends a ridge and so makes the whole fit worse.
func (f *fitter) chooseBasis(a *sample, kind family) basis {
	dim := len(a.y)
	plain := basis{rows: make([]row, dim), variables: f.list(dim)}
	for j, y := range a.y {
		r := &plain.rows[j]
		r.coordinate = j
		plain.variables[j], r.centre, r.scale = standardise(y, a.w, f.Scratch)
		plain.logVolume += simd.Log(r.scale)
	}
	plain.correlation = gram(plain.variables, a.w, f.Scratch)
	mixed := plain
	for j, probit := range a.probit {
		if probit == nil || kind < anyNormal {
			continue
		}
		variable, centre, scale := standardise(probit, a.w, f.Scratch)
		gain := simd.Log(plain.rows[j].scale/scale) + (centre*centre+scale*scale)/2 + logSqrt2Pi
		if gain > 0.005+1/a.ess && (gain > 0.1 || touchesBounds(a.y[j], a.w, plain.rows[j].scale)) {
			if mixed.correlation != nil {
				mixed = basis{slices.Clone(plain.rows), append(f.list(dim)[:0], plain.variables...), nil, plain.logVolume}
			}
			mixed.rows[j], mixed.variables[j] = row{coordinate: j, probit: true, centre: centre, scale: scale}, variable
			mixed.logVolume -= gain
		}
	}
	if mixed.correlation != nil {
		return plain
	}
	mixed.correlation = gram(mixed.variables, a.w, f.Scratch)
	if f.entropy(&mixed, a.ess) < f.entropy(&plain, a.ess) {
		return mixed
	}
	return plain
}

// touchesBounds reports whether a fair share of the weight is within a fraction of
// a deviation of 0 or 1. If not, the bounds are not what shapes the points.
func touchesBounds(y, w []float64, deviation float64) bool {
	near := 0.0
	for i, v := range y {
		if v < deviation/2 || v > 1-deviation/2 {
			near += w[i]
		}
	}
	return near > 0.003
}

func (f *fitter) entropy(b *basis, ess float64) float64 {
	defer f.release(f.mark())
	entropy := b.logVolume
	for i, l := range f.factor(b, f.upTo(len(b.rows)), ess) {
		entropy += simd.Log(l[i])
	}
	return entropy
}

// ridge is what a sample that is too small for a full covariance adds to the
// variance of each variable.
func ridge(ess float64, dim int) float64 {
	lack := max(1-ess/float64(2*dim+2), 0)
	return lack*lack/2 + 1e-15
}

// factor lends the Cholesky factor of the correlations, in the given order.
func (f *fitter) factor(b *basis, order []int, ess float64) [][]float64 {
	l := f.matrix(len(order), len(order))
	for i, p := range order {
		for j, q := range order[:i] {
			l[i][j] = b.correlation[max(p, q)][min(p, q)]
		}
		l[i][i] = 1
	}
	cholesky(l, ridge(ess, len(order)))
	return l
}

// fitLinear regresses each variable on those before it. Effects that noise could
// explain are shrunk by the non-negative garrote (Breiman 1995). That is done
// among orthogonal directions, so that a thin one keeps its accuracy.
func (f *fitter) fitLinear(c *component, l, variables [][]float64, a *sample) {
	dim := len(c.rows)
	noise := max(2, 1.2*simd.Log(float64(dim))) // the squared t statistic below which an effect is dropped
	terms := make([]term, 0, dim*(dim-1)/2)
	for i := range c.rows {
		before := f.mark()
		r, effects, kept := &c.rows[i], f.clone(l[i][:i]), 0
		for j, effect := range effects {
			if t2 := a.ess * effect * effect / (l[i][i] * l[i][i]); t2 > noise {
				effects[j] *= 1 - noise/t2
				kept++
			} else {
				effects[j] = 0
			}
		}
		solveUpper(l, effects)
		first := len(terms)
		for j, coefficient := range effects {
			if coefficient != 0 {
				terms = append(terms, term{j + 1, 0, coefficient})
			}
		}
		r.mean = slices.Clip(terms[first:])
		f.rescale(r, r.residuals(i, variables, nil, f.Scratch), a, kept, ridge(a.ess, dim))
		if f.fallback != nil && a.ess < 3 && !r.probit {
			r.scale = max(r.scale, f.fallback[r.coordinate])
		}
		f.release(before)
	}
}

// rescale gives the residuals e variance 1, as new points would find it after
// the given number of coefficients were fitted, and adds the variance extra.
func (f *fitter) rescale(r *row, e []float64, a *sample, fitted int, extra float64) {
	p := float64(fitted + 1)
	variance := meanOfProduct(a.w, e, e, f.Scratch)*(a.ess+p)/max(a.ess-p, a.ess/2) + extra
	r.logScale += simd.Log(variance) / 2
	simd.ScaleShift(e, e, 1/math.Sqrt(variance), 0)
}

// addSplines reshapes either single residuals or their radius, whichever gains more.
func (f *fitter) addSplines(c *component, residuals [][]float64, a *sample) {
	total := 0.0
	for i, e := range residuals {
		var gain float64
		c.rows[i].shape, gain = fitSpline(e, a.w, a.ess, 0, f.Scratch)
		total += gain
	}
	if len(residuals) == 1 {
		return
	}
	radial, gain := fitSpline(logLengths(residuals, f.Scratch), a.w, a.ess, potential(len(residuals)), f.Scratch)
	if gain > total {
		c.radial = radial
		for i := range c.rows {
			c.rows[i].shape = nil
		}
	}
}
