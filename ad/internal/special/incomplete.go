package special

import "math"

// A LogTail is the logarithm V of a tail probability, and its derivatives by the
// shapes A and B and by the argument X.
type LogTail struct{ V, A, B, X float64 }

// Complement returns the other tail.
func (t LogTail) Complement() LogTail {
	v := Log1mExp(min(t.V, 0))
	factor := -math.Exp(t.V - v)
	if factor == 0 {
		return LogTail{V: v}
	}
	return LogTail{v, factor * t.A, factor * t.B, factor * t.X}
}

// mostTerms bounds a series or a continued fraction, which near the centre of a
// distribution needs some multiple of the square root of its shape. The result
// is NaN beyond it.
const mostTerms = 1e6

// LogGammaTail returns the probability that a gamma variate with shape a and rate
// 1 is below exp(logX), or above it if upper is set. X is the derivative by logX.
func LogGammaTail(a, logX float64, upper bool) LogTail {
	x := math.Exp(logX)
	var tail LogTail
	switch {
	case math.IsInf(logX, 0) || math.IsInf(x, 1):
		tail.V = math.Inf(-1)
	case x < a+1:
		// P = xᵃe⁻ˣ/Γ(a + 1) · Σ xⁿ/((a + 1)…(a + n)).
		term, harmonic, sum, slope := 1.0, 0.0, 0.0, 0.0
		for n := 1.0; term > epsilon*sum/16; n++ {
			if n > mostTerms {
				sum = math.NaN()
			}
			term, harmonic = term*x/(a+n), harmonic+1/(a+n)
			sum, slope = sum+term, slope-term*harmonic
		}
		tail = LogTail{V: a*logX - x - Lgamma(a+1) + math.Log1p(sum), A: logX - Digamma(a+1) + slope/(1+sum), X: a / (1 + sum)}
	default:
		// Q = xᵃe⁻ˣ/Γ(a) over Legendre's continued fraction.
		f := continuedFraction(dual{x + 1 - a, -1, 0}, func(n float64) (dual, dual) {
			return dual{n * (a - n), n, 0}, dual{x + 2*n + 1 - a, -1, 0}
		})
		tail = LogTail{V: a*logX - x - Lgamma(a) - math.Log(f.v), A: logX - Digamma(a) - f.a/f.v, X: -f.v}
	}
	if upper == (x < a+1) {
		return tail.Complement()
	}
	return tail
}

// LogBetaTail returns the probability that a beta variate with shapes a and b is
// below the number with the given logit, or above it if upper is set. X is the
// derivative by the logit.
func LogBetaTail(a, b, logit float64, upper bool) LogTail {
	// The continued fraction converges fast on this side of the centre.
	mirrored := logit > math.Log((a+1)/(b+1))
	var tail LogTail
	if mirrored {
		t := logBetaBelow(b, a, -logit)
		tail = LogTail{t.V, t.B, t.A, -t.X}
	} else {
		tail = logBetaBelow(a, b, logit)
	}
	if upper != mirrored {
		return tail.Complement()
	}
	return tail
}

// logBetaBelow uses formula 8.17.22 of NIST's Digital Library of Mathematical Functions.
func logBetaBelow(a, b, logit float64) LogTail {
	if math.IsInf(logit, -1) {
		return LogTail{V: logit}
	}
	negLogY, x := Softplus(logit)
	negLogX, _ := Softplus(-logit)
	one := dual{v: 1}
	f := continuedFraction(one, func(n float64) (dual, dual) {
		m := math.Floor(n / 2)
		above := dual{m * (b - m) * x, 0, m * x}
		if n > 2*m {
			above = dual{-(a + m) * (a + b + m) * x, -(2*(a+m) + b) * x, -(a + m) * x}
		}
		return above.div(dual{(a + (n - 1)) * (a + n), 2*(a+n) - 1, 0}), one
	})
	logBeta, da, db := Lbeta(a, b)
	return LogTail{
		V: -a*negLogX - b*negLogY - logBeta - math.Log(a*f.v),
		A: -negLogX - da - 1/a - f.a/f.v,
		B: -negLogY - db - f.b/f.v,
		X: a * f.v,
	}
}

// A dual is a value with its derivatives by two shapes.
type dual struct{ v, a, b float64 }

func (x dual) add(y dual) dual { return dual{x.v + y.v, x.a + y.a, x.b + y.b} }

func (x dual) mul(y dual) dual { return dual{x.v * y.v, x.a*y.v + x.v*y.a, x.b*y.v + x.v*y.b} }

func (x dual) div(y dual) dual {
	q := x.v / y.v
	return dual{q, (x.a - q*y.a) / y.v, (x.b - q*y.b) / y.v}
}

// continuedFraction returns b₀ + a₁/(b₁ + a₂/(b₂ + …)) by Steed's method, which
// sums the differences between successive convergents.
func continuedFraction(b0 dual, term func(n float64) (a, b dual)) dual {
	a, denominator := term(1)
	step := a.div(denominator)
	f := b0.add(step)
	for n := 2.0; n < mostTerms; n++ {
		a, b := term(n)
		ratio := a.div(denominator)
		denominator = b.add(ratio)
		step = step.mul(dual{-ratio.v, -ratio.a, -ratio.b}.div(denominator))
		f = f.add(step)
		// A whole shape ends the fraction, but not its derivatives.
		if !(math.Abs(step.v) > epsilon*math.Abs(f.v) || math.Abs(step.a) > epsilon*math.Abs(f.a) || math.Abs(step.b) > epsilon*math.Abs(f.b)) {
			return f
		}
	}
	return dual{v: math.NaN()}
}
