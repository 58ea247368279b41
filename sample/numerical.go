package sample

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// NumericalInverse is a continuous distribution whose quantile function has
// been fitted by piecewise polynomials, after Derflinger, Hörmann and Leydold
// (2010), "Random variate generation by numerical inversion when only the
// density is known". Make one with [InvertDensity] or [InvertCDF].
//
// Its accuracy is a u-error: |CDF(Quantile(p)) − p| for any p. Tails that hold
// less than that are cut off. A draw costs the same for every distribution,
// and does not call the function that it was made from.
type NumericalInverse struct {
	pieces []piece `setting:"Pieces"`
	guide  []int32 // the first piece that a p of i/(len(guide) − 1) can be in
}

// InvertOptions tunes [InvertDensity] and [InvertCDF].
type InvertOptions struct {
	// UError is the largest u-error allowed, from 1e-13 to 1e-4. Zero means 1e-10.
	UError float64

	// Points lists places where the distribution has probability, such as its
	// modes. The search for probability starts from these, from the finite
	// limits and from 0. It can miss a peak of a density that is narrower than
	// a hundredth of its distance from the nearest of them, or more than a
	// million times as far out as the rest of the probability.
	// A pole of a density must be one of them.
	Points []float64
}

// InvertDensity returns the distribution on [lo, hi] whose density is
// proportional to the given function. Either limit may be infinite. The
// density may have several modes, gaps and jumps, and a pole at 0. Where it
// turns NaN or infinite after fading to nothing, as x²·exp(−x) does far out,
// it is taken to have ended.
//
// It returns an error if it cannot reach the u-error, as when more probability
// than that lies between two neighbouring float64s.
func InvertDensity(density func(x float64) float64, lo, hi float64, opt InvertOptions) (NumericalInverse, error) {
	f, err := newInversion("density", density, lo, hi, opt)
	if err != nil {
		return NumericalInverse{}, err
	}
	area := integrateDensity(f)
	if f.err != nil {
		return NumericalInverse{}, f.err
	}
	return f.fit(area.cdf, area.panels[0].lo, area.panels[len(area.panels)-1].hi)
}

// InvertCDF returns the continuous distribution with the given distribution
// function, restricted to [lo, hi]. Either limit may be infinite; towards those
// the function must tend to 0 and 1. It must be accurate to well within the
// u-error.
//
// It returns an error if it cannot reach the u-error, as when cdf jumps.
func InvertCDF(cdf func(x float64) float64, lo, hi float64, opt InvertOptions) (NumericalInverse, error) {
	f, err := newInversion("cdf", cdf, lo, hi, opt)
	if err != nil {
		return NumericalInverse{}, err
	}
	f.ceiling = 1 + f.uError/10
	base, top := 0.0, 1.0
	if check.Finite(lo) {
		base = f.eval(lo)
	}
	if check.Finite(hi) {
		top = f.eval(hi)
	}
	if resolved := (top-base)*f.uError > 0x1p-49*top; !resolved {
		f.fail(pkg.Invalid("cdf goes from %v at lo to %v at hi, too little of a rise for a u-error of %v; try InvertDensity", base, top, f.uError))
	}
	share := func(x float64) float64 { return (f.eval(x) - base) / (top - base) }
	if !check.Finite(lo) {
		lo = f.reach(f.anchors[0], -1, share)
	}
	if !check.Finite(hi) {
		hi = f.reach(f.anchors[len(f.anchors)-1], 1, func(x float64) float64 { return 1 - share(x) })
	}
	return f.fit(share, lo, hi)
}

// Sample returns one draw.
func (d NumericalInverse) Sample(r *rng.Rand) float64 { return d.Quantile(openUnit(r)) }

// Fill fills dst with what len(dst) calls of Sample would return.
func (d NumericalInverse) Fill(r *rng.Rand, dst []float64) {
	for part := range slices.Chunk(dst, chunk) {
		words := simd.Words(part)
		r.FillUint64(words)
		for i, word := range words {
			part[i] = d.Quantile(simd.OpenUnit(word))
		}
	}
}

// Quantile returns the value that a share p of the draws lie below, to within
// the u-error. It is finite even at 0 and 1, and increasing but for rounding,
// so it suits quasi-random points.
func (d NumericalInverse) Quantile(p float64) float64 {
	if !isProbability(p) || d.pieces == nil {
		return math.NaN()
	}
	i := int(d.guide[int(p*float64(len(d.guide)-1))])
	for p > d.pieces[i].u1 && i+1 < len(d.pieces) {
		i++
	}
	return d.pieces[i].at(p)
}

// CDF returns the probability of a draw of at most x, to within the u-error.
func (d NumericalInverse) CDF(x float64) float64 { return cdfFromQuantile(d.Quantile, x) }

// Survival returns 1 − CDF(x).
func (d NumericalInverse) Survival(x float64) float64 { return 1 - d.CDF(x) }

// Mean returns the mean of the draws. It lacks the part of the tails that were
// cut off, so it is finite however heavy they are.
func (d NumericalInverse) Mean() float64 {
	return d.expect(func(x float64) float64 { return x })
}

// Variance returns the variance of the draws, which likewise lacks the tails.
func (d NumericalInverse) Variance() float64 {
	mean := d.Mean()
	return d.expect(func(x float64) float64 { return square(x - mean) })
}

func (d NumericalInverse) expect(f func(x float64) float64) float64 {
	var sum, total float64
	for _, p := range d.pieces {
		sum += special.Gauss(p.u0, p.u1, func(u float64) float64 { return f(p.at(u)) })
		total += p.u1 - p.u0
	}
	return sum / total
}

func newNumericalInverse(pieces []piece) NumericalInverse {
	// A power of two, so that p × cells is exact.
	cells := 4 << bits.Len(uint(len(pieces)))
	guide := make([]int32, cells+1)
	i := 0
	for cell := range guide {
		for float64(cell)/float64(cells) > pieces[i].u1 && i+1 < len(pieces) {
			i++
		}
		guide[cell] = int32(i)
	}
	return NumericalInverse{pieces, guide}
}

// maxInversionEvals stops the work on a function that is too noisy or rough.
const maxInversionEvals = 20_000_000

// An inversion is the work of making a [NumericalInverse]. It keeps the first
// error, after which the function reads as 0 and every loop ends.
type inversion struct {
	name     string
	function func(float64) float64
	ceiling  float64 // on the function's values
	lo, hi   float64
	anchors  []float64 // where to look for probability, in order
	uError   float64
	evals    int
	err      error
}

func newInversion(name string, function func(float64) float64, lo, hi float64, opt InvertOptions) (*inversion, error) {
	if function == nil {
		return nil, pkg.Invalid("%s is nil", name)
	}
	f := &inversion{name: name, function: function, ceiling: math.MaxFloat64, lo: lo, hi: hi, uError: cmp.Or(opt.UError, 1e-10)}
	if err := cmp.Or(ordered(lo, hi), within("UError", f.uError, 1e-13, 1e-4)); err != nil {
		return nil, err
	}
	for i, x := range opt.Points {
		if inside := check.Finite(x) && lo <= x && x <= hi; !inside {
			return nil, pkg.Invalid("Points[%d] is %v, want a finite number from %v to %v", i, x, lo, hi)
		}
	}
	for _, x := range append([]float64{lo, 0, hi}, opt.Points...) {
		if check.Finite(x) && lo <= x && x <= hi {
			f.anchors = append(f.anchors, x)
		}
	}
	slices.Sort(f.anchors)
	f.anchors = slices.Compact(f.anchors)
	return f, nil
}

func (f *inversion) fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

func (f *inversion) eval(x float64) float64 {
	if f.evals++; f.evals == maxInversionEvals {
		f.fail(pkg.Invalid("%s is too rough near x = %v for a u-error of %v within %d evaluations", f.name, x, f.uError, maxInversionEvals))
	}
	if f.err != nil {
		return 0
	}
	y := f.function(x)
	switch {
	case y >= 0 && y <= f.ceiling:
		return y
	case y < 0 && y > -f.uError/10 && f.isCDF(): // rounding
		return 0
	case check.Finite(y):
		f.fail(pkg.Invalid("%s is %v at x = %v", f.name, y, x))
	case f.isCDF() || !slices.Contains(f.anchors, x):
		f.fail(pkg.NotFinite("%s is %v at x = %v", f.name, y, x))
	}
	return 0 // a density's pole or 0/0 at an anchor has no probability
}

func (f *inversion) isCDF() bool { return f.ceiling < 2 }

// tailShare is the part of the u-error that each cut tail may hold.
const tailShare = 0.05

// reach returns a point in the given direction beyond which the tail can be cut.
func (f *inversion) reach(from, direction float64, tail func(float64) float64) float64 {
	for step := 1.0; f.err == nil; step *= 2 {
		x := from + direction*step
		if !check.Finite(x) {
			f.fail(pkg.Invalid("%s does not tend to %v as x goes to %v", f.name, max(direction, 0), x))
		} else if tail(x) <= tailShare*f.uError {
			return x
		}
	}
	return from
}
