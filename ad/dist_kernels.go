package ad

import (
	"math"

	"github.com/montecarlo/montecarlo/ad/internal/special"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// The likelihoods of linear, logistic and Poisson regression use the vector
// kernels. These functions handle ordinary arguments only, and report false for
// any other, which is then done element by element.

// ordinaryScale reports whether the square of a scale is far from overflow and underflow.
func ordinaryScale(sd float64) bool { return sd > 1e-100 && sd < 1e100 }

// difference sets dst to x − y, of which at least one is a vector.
func difference(dst []float64, x, y *operand) {
	switch {
	case y.n == isNumber:
		simd.ScaleShift(dst, x.values(), 1, -y.v)
	case x.n == isNumber:
		simd.ScaleShift(dst, y.values(), -1, x.v)
	default:
		simd.Sub(dst, x.values(), y.values())
	}
}

// normalSum returns the summed normal log density. It needs no vector of terms.
func (d *Dist) normalSum(t *tape, x *operand, n int) (y Var, ok bool) {
	mean, sd := &d.a, &d.b
	if x.n == isNumber && mean.n == isNumber || sd.n == isNumber && !ordinaryScale(sd.v) {
		return y, false
	}
	// The derivatives by the means are pull × scale.
	var pull []float64
	scale := 1.0
	if x.t != nil && mean.n == isNumber && mean.v == 0 && sd.n == isNumber {
		pull = x.values() // as in most priors
	} else {
		pull = t.scratch(n)
		difference(pull, x, mean)
	}
	var squares, logs float64
	var bySD []float64
	if sd.n == isNumber {
		scale = 1 / (sd.v * sd.v)
		squares, logs = simd.Dot(pull, pull)*scale, float64(n)*logScale(sd.v)
	} else {
		if sd.t != nil {
			bySD = t.scratch(n)
		}
		squares, logs = t.standardise(pull, bySD, sd.values())
	}
	if !check.Finite(squares + logs) {
		return y, false
	}
	y = t.scalar(-squares/2 - logs - float64(n)*special.LogSqrt2Pi)
	out := y.id
	if bySD != nil {
		t.link(backReduce, out, sd.id, n, 1, bySD)
	} else if sd.t != nil && sd.n == isNumber {
		y = y.dependOn(sd.number(), (squares-float64(n))/sd.v)
	}
	if mean.t != nil {
		y = t.dependOnAll(y, out, mean, scale, pull)
	}
	if x.t != nil {
		y = t.dependOnAll(y, out, x, -scale, pull)
	}
	return y, true
}

// dependOnAll returns the sum y, which was recorded with the id out, with one more
// argument. The derivative of term i by that argument is scale × partials[i].
func (t *tape) dependOnAll(y Var, out uint64, arg *operand, scale float64, partials []float64) Var {
	if arg.n == isNumber {
		return y.dependOn(arg.number(), scale*simd.Sum(partials))
	}
	t.link(backReduce, out, arg.id, arg.n, scale, partials)
	return y
}

// logScale returns log sd, quickly for a standard distribution.
func logScale(sd float64) float64 {
	if sd == 1 {
		return 0
	}
	return math.Log(sd)
}

// standardise returns Σ z² and Σ log sd, where z is a residual over its sd. It
// turns each residual into z/sd, and sets bySD to (z² − 1)/sd unless that is nil.
func (t *tape) standardise(residuals, bySD, sd []float64) (squares, logs float64) {
	// One loop is quickest for so few, and one logarithm serves for their product.
	const few, least, most = 16, 1e-18, 1e18
	if len(sd) <= few {
		product := 1.0
		for i, s := range sd {
			if !(s > least && s < most) {
				return math.NaN(), math.NaN()
			}
			inverse := 1 / s
			z := residuals[i] * inverse
			squares, product, residuals[i] = squares+z*z, product*s, z*inverse
			if bySD != nil {
				bySD[i] = (z*z - 1) * inverse
			}
		}
		return squares, math.Log(product)
	}
	z, logSD := residuals, t.scratch(len(sd))
	simd.Div(z, z, sd)
	simd.FillLog(logSD, sd)
	squares, logs = simd.Dot(z, z), simd.Sum(logSD)
	if bySD != nil {
		simd.Mul(bySD, z, z)
		simd.ScaleShift(bySD, bySD, 1, -1)
		simd.Div(bySD, bySD, sd)
	}
	simd.Div(residuals, z, sd)
	return squares, logs
}

// fillByKernels sets the log densities of e and their partials.
func (d *Dist) fillByKernels(t *tape, e *terms, x *operand) bool {
	if x.n == isNumber {
		return false
	}
	switch d.family {
	case &normal:
		return d.b.n == isNumber && ordinaryScale(d.b.v) && fillNormal(e, x, &d.a, d.b.v)
	case &bernoulliLogit:
		return x.t == nil && d.a.n != isNumber && t.fillBernoulliLogit(e, x.values(), d.a.values())
	case &poissonLog:
		return x.t == nil && d.a.n != isNumber && t.fillPoissonLog(e, x.values(), d.a.values())
	}
	return false
}

func fillNormal(e *terms, x, mean *operand, sd float64) bool {
	z := e.values
	difference(z, x, mean)
	simd.ScaleShift(z, z, 1/sd, 0)
	if dx := e.partials[0]; dx != nil {
		simd.ScaleShift(dx, z, -1/sd, 0)
	}
	if dMean := e.partials[1]; dMean != nil {
		simd.ScaleShift(dMean, z, 1/sd, 0)
	}
	simd.Mul(z, z, z)
	if dSD := e.partials[2]; dSD != nil {
		simd.ScaleShift(dSD, z, 1/sd, -1/sd)
	}
	simd.ScaleShift(e.values, z, -0.5, -logScale(sd)-special.LogSqrt2Pi)
	return check.Finite(simd.Sum(e.values))
}

// fillBernoulliLogit uses log P(x) = −softplus(s·logit), where s = 1 − 2x.
func (t *tape) fillBernoulliLogit(e *terms, x, logits []float64) bool {
	n := len(x)
	signs, z, slopes := t.scratch(n), t.scratch(n), e.partials[1]
	// Within [0, 1], x − x² is never negative, and vanishes only at the ends.
	simd.Mul(z, x, x)
	simd.Sub(z, x, z)
	if simd.FirstOutside(x, 0, 1) < n || simd.Sum(z) != 0 {
		return false
	}
	if slopes == nil {
		slopes = t.scratch(n)
	}
	simd.ScaleShift(signs, x, -2, 1)
	simd.Mul(z, signs, logits)
	simd.Softplus(e.values, slopes, z)
	simd.ScaleShift(e.values, e.values, -1, 0)
	simd.ScaleShift(signs, signs, -1, 0)
	simd.Mul(slopes, slopes, signs)
	return check.Finite(simd.Sum(e.values))
}

func (t *tape) fillPoissonLog(e *terms, x, logRates []float64) bool {
	rates := e.partials[1]
	if rates == nil {
		rates = t.scratch(len(x))
	}
	simd.FillExp(rates, logRates)
	for i, k := range x {
		if !isCount(k) {
			return false
		}
		e.values[i] = k*logRates[i] - rates[i] - special.LogFactorial(k)
	}
	simd.Sub(rates, x, rates)
	return check.Finite(simd.Sum(e.values))
}
