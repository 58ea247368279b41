package special

import "math"

// Tails describes the distribution of a positive variable at one point.
type Tails struct {
	Lower, Upper float64 // the probabilities below and above the point
	Density      float64 // of the variable's logarithm
	Slope        float64 // of log Density against that logarithm
}

// Mirror returns the Tails of the variable's reciprocal.
func (t Tails) Mirror() Tails { return Tails{t.Upper, t.Lower, t.Density, -t.Slope} }

const (
	// epsilon ends a series or a continued fraction.
	epsilon = 0x1p-53

	// largeShape is where series and continued fractions, whose length grows
	// as the root of the shape, become slower than quadrature.
	largeShape = 2000

	// maxTerms is several times what any shape below largeShape needs.
	maxTerms = 2000

	// tiny is where a product is about to lose digits by underflow.
	tiny = 0x1p-1000
)

// GammaTails returns the regularised incomplete gamma functions of shape a > 0
// at x/scale, a quotient that may underflow. Neither x nor scale is negative.
func GammaTails(a, x, scale float64) Tails {
	y := x / scale
	return gammaTails(a, y, LogRatio(x, scale), a-y)
}

// GammaTailsNear is GammaTails of scale 1 for a caller that knows diff = a − x
// better than it knows a.
func GammaTailsNear(a, x, diff float64) Tails { return gammaTails(a, x, log(x), diff) }

func gammaTails(a, x, logX, diff float64) Tails {
	if math.IsInf(x, 1) {
		return Tails{Lower: 1}
	}
	var front float64 // xᵃe⁻ˣ/Γ(a + 1)
	if a < StirlingFrom {
		front = exp(a*logX - x - LogGamma1p(a))
	} else {
		front = exp(LogPoissonPeak(a) - Deviance(a, x, diff))
	}
	t := Tails{Density: a * front, Slope: diff}
	switch {
	case a >= largeShape:
		t.integrate(x, 0)
	case diff > -1:
		sum, term := 1.0, 1.0
		for k := a + 1; term > epsilon*sum; k++ {
			term *= x / k
			sum += term
		}
		t.setLower(front * sum)
		if a < 1 && t.Lower > 0.9 {
			t.setUpper(smallShapeUpper(a, a*logX-LogGamma1p(a), x, 0))
		}
	default:
		// Legendre's continued fraction.
		f := newFraction(1 - diff)
		for k := 1.0; t.Density > 0 && k < maxTerms && f.extend(k*(a-k), 2*k+1-diff); {
			k++
		}
		t.setUpper(t.Density / f.value)
	}
	return t
}

func (t *Tails) setLower(p float64) { t.Lower, t.Upper = min(p, 1), max(1-p, 0) }
func (t *Tails) setUpper(q float64) { t.Upper, t.Lower = min(q, 1), max(1-q, 0) }

// smallShapeUpper returns 1 − eˡᵉᵃᵈ(1 + a Σ cₙ/(a + n)) without cancellation, for
// cₙ = cₙ₋₁(nx − m)/n. That is the upper tail of a beta variable at x if m = bx,
// and of a gamma variable at m if x = 0.
func smallShapeUpper(a, lead, m, x float64) float64 {
	sum, c := 0.0, 1.0
	for n := 1.0; math.Abs(c) > epsilon*math.Abs(sum) && n < maxTerms; n++ {
		c *= x - m/n
		sum += c / (a + n)
	}
	return max(0, -math.Expm1(lead)-exp(lead)*a*sum)
}

// integrate finds the tails from Density and Slope, for the log odds of a beta
// variable at x ≤ ½ with m = (a + b)x, or for the logarithm of a gamma variable
// at m with x = 0. It integrates away from the mode.
func (t *Tails) integrate(m, x float64) {
	away := math.Copysign(1, -t.Slope)
	tail := 0.0
	if t.Density > 0 {
		tail = t.Density * TailArea(math.Abs(t.Slope), m*(1-x), func(u float64) float64 {
			e := math.Expm1(away * u)
			drop := math.Abs(t.Slope)*u + m*Deviance(1, 1+e, -e)
			if x > tiny {
				drop -= m * (Deviance(1, 1+x*e, -x*e) / x)
			}
			return drop
		})
	}
	if away > 0 {
		t.setUpper(tail)
	} else {
		t.setLower(tail)
	}
}

// A fraction evaluates b₀ + a₁/(b₁ + a₂/(b₂ + …)) from the front, by Lentz's
// method. In the fractions used here no denominator comes near 0.
type fraction struct{ value, c, d float64 }

func newFraction(b0 float64) fraction { return fraction{value: b0, c: b0} }

// extend takes in one more level, and reports whether it changed the value.
func (f *fraction) extend(a, b float64) bool {
	f.c, f.d = b+a/f.c, 1/(b+a*f.d)
	change := f.c * f.d
	f.value *= change
	return math.Abs(change-1) > 2*epsilon
}

// GammaQuantile returns the x at which GammaTails(a, x, scale) has the lower
// tail p and the upper tail q. Only the smaller of them need be precise.
func GammaQuantile(a, scale, p, q float64) float64 {
	return Solve(p, q, exp(LogGammaGuess(a, p, q)+log(scale)), func(x float64) Tails { return GammaTails(a, x, scale) })
}

// LogGammaGuess returns roughly the logarithm of a quantile of scale 1.
func LogGammaGuess(a, p, q float64) float64 {
	// The first term of the series gives a lower bound, which is close for small x.
	bound := (log(p) + LogGamma1p(min(a, maxTerms))) / a
	if a < 1 {
		if x := -log(q) - LogGamma(a); x > 1 {
			return log(x)
		}
		return bound
	}
	// Wilson and Hilferty (1931): the cube root is nearly normal.
	s := 1 / (3 * math.Sqrt(a))
	if root := s * (Score(p, q) - s); root > -1 {
		return max(bound, log(a)+3*math.Log1p(root))
	}
	return bound
}
