package sample

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
)

// degree is that of the polynomial pieces.
const degree = 5

// fitShare is the part of the u-error that a piece may show at its test points.
// The rest is for the error between them, the tails and the quadrature.
const fitShare = 0.5

// maxPieces is far more than a function needs unless it is noisy.
const maxPieces = 1 << 17

// A piece gives the quantiles from x0 to x1, at the probabilities u0 to u1.
type piece struct {
	u0, u1 float64
	x0     float64         `setting:"From"`
	x1     float64         `setting:"To"`
	perU   float64         `setting:"PerU"` // 1/(u1 − u0)
	coeff  [degree]float64 // of t, t², … in (x − x0)/(x1 − x0), for t = (u − u0)·perU
}

func (p *piece) at(u float64) float64 {
	t, c := (u-p.u0)*p.perU, &p.coeff
	s := t * t
	share := affine(affine(c[0], t, c[1]), s, affine(affine(c[2], t, c[3]), s, c[4])) * t
	x := affine(p.x0, p.x1-p.x0, share)
	switch {
	case x > p.x1:
		return p.x1
	case x < p.x0:
		return p.x0
	}
	return x
}

// A fitter covers an interval with pieces, from left to right.
type fitter struct {
	*inversion
	cdf    func(float64) float64
	pieces []piece
}

// fit inverts a normalised cdf between finite limits.
func (f *inversion) fit(cdf func(float64) float64, lo, hi float64) (NumericalInverse, error) {
	tail := tailShare * f.uError
	lo, _ = bisect(lo, hi, func(x float64) bool { return cdf(x) > tail })
	_, hi = bisect(lo, hi, func(x float64) bool { return 1-cdf(x) <= tail })
	w := fitter{inversion: f, cdf: cdf}
	w.cover(lo, hi, cdf(lo), cdf(hi))
	if len(w.pieces) == 0 {
		f.fail(pkg.Invalid("%s has no probability from %v to %v", f.name, lo, hi))
	}
	if f.err != nil {
		return NumericalInverse{}, f.err
	}
	return newNumericalInverse(w.pieces), nil
}

// midpoint reports whether there is a float64 between lo and hi.
func midpoint(lo, hi float64) (mid float64, ok bool) {
	mid = float64(lo/2) + float64(hi/2)
	return mid, lo < mid && mid < hi
}

// bisect narrows [lo, hi] around the place where past turns true.
func bisect(lo, hi float64, past func(float64) bool) (before, after float64) {
	for mid, ok := midpoint(lo, hi); ok; mid, ok = midpoint(lo, hi) {
		if past(mid) {
			hi = mid
		} else {
			lo = mid
		}
	}
	return lo, hi
}

// cover halves an interval until a piece fits each part.
func (w *fitter) cover(x0, x1, u0, u1 float64) {
	mid, divisible := midpoint(x0, x1)
	u, rise := w.cdf(mid), u1-u0
	p := piece{u0: u0, u1: u1, x0: x0, x1: x1, perU: 1 / rise, coeff: [degree]float64{1}}
	switch fall := max(u0-u, u-u1); {
	case w.err != nil:
	case fall > w.uError/10:
		w.fail(pkg.Invalid("the distribution function falls by %.3g between x = %v and %v", fall, x0, x1))
	case rise <= 0x1p-1000: // a gap
	case len(w.pieces) == maxPieces:
		w.fail(pkg.Invalid("%s is too rough near x = %v for a u-error of %v", w.name, x0, w.uError))
	case check.Finite(x1-x0) && (rise <= fitShare*w.uError || w.interpolate(&p)):
		w.pieces = append(w.pieces, p)
	case divisible:
		w.cover(x0, mid, u0, u)
		w.cover(mid, x1, u, u1)
	default:
		w.fail(pkg.Invalid("a probability of about %.2g lies within the rounding of x = %v, too much for a u-error of %v; "+
			"shift that point to 0 or raise UError", rise, x0, w.uError))
	}
}

// chebyshev holds the nodes (1 − cos(jπ/degree))/2.
var chebyshev = [degree + 1]float64{0, 0.09549150281252629, 0.3454915028125263, 0.6545084971874737, 0.9045084971874737, 1}

// interpolate sets the piece's polynomial, and reports whether it is
// increasing and accurate.
func (w *fitter) interpolate(p *piece) bool {
	t, share := chebyshev, chebyshev
	for j := 1; j <= degree; j++ {
		if j < degree {
			x := affine(p.x0, p.x1-p.x0, chebyshev[j])
			t[j], share[j] = (w.cdf(x)-p.u0)*p.perU, (x-p.x0)/(p.x1-p.x0)
		}
		if t[j] <= t[j-1] {
			return false
		}
	}
	p.coeff = polynomialThrough(t, share)
	slope := leastSlope(p.coeff)
	if slope <= 0 {
		return false
	}
	// Rounding x makes an error of its own, which test points may miss.
	x := max(math.Abs(p.x0), math.Abs(p.x1))
	rounding := (x - math.Nextafter(x, 0)) / (p.x1 - p.x0) / (2 * slope * p.perU)
	for j := range degree {
		for _, step := range [...]float64{0.5, 0.2, 0.8} {
			u := affine(p.u0, p.u1-p.u0, affine(t[j], t[j+1]-t[j], step))
			if accurate := math.Abs(w.cdf(p.at(u))-u)+rounding <= fitShare*w.uError; !accurate {
				return false
			}
		}
	}
	return true
}

// polynomialThrough returns the coefficients of t, t², … of the polynomial
// through the points (t[j], y[j]), the first of which is (0, 0).
func polynomialThrough(t, y [degree + 1]float64) [degree]float64 {
	for k := 1; k <= degree; k++ { // Newton's divided differences
		for j := degree; j >= k; j-- {
			y[j] = (y[j] - y[j-1]) / (t[j] - t[j-k])
		}
	}
	for k := degree - 1; k > 0; k-- { // multiply out the nested form
		for j := k; j < degree; j++ {
			y[j] -= t[k] * y[j+1]
		}
	}
	return [degree]float64(y[1:])
}

// leastSlope returns a lower bound on the polynomial's derivative over [0, 1]:
// the least of that derivative's Bernstein coefficients.
func leastSlope(coeff [degree]float64) float64 {
	var b [degree]float64
	for j, binomial := range [degree]float64{1, 4, 6, 4, 1} {
		b[j] = float64(j+1) * coeff[j] / binomial
	}
	for k := 1; k < degree; k++ {
		for j := degree - 1; j >= k; j-- {
			b[j] += b[j-1]
		}
	}
	return slices.Min(b[:])
}
