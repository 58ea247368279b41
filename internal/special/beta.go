package special

import "math"

// A Share is a point X of [0, 1] and Y = 1 − X, each to full precision. The
// logarithms keep their digits where X or Y has underflowed.
type Share struct{ X, Y, LogX, LogY float64 }

// ShareAt returns the Share at x.
func ShareAt(x float64) Share { return Share{x, 1 - x, log(x), math.Log1p(-x)} }

// ShareOf returns the Share whose odds X/Y are given. If they are out of range,
// it goes by their logarithm.
func ShareOf(odds, logOdds float64) Share {
	if odds > tiny && odds < 1/tiny {
		return Share{odds / (1 + odds), 1 / (1 + odds), -math.Log1p(1 / odds), -math.Log1p(odds)}
	}
	logX, logY := -Softplus(-logOdds), -Softplus(logOdds)
	return Share{exp(logX), exp(logY), logX, logY}
}

// Mirror returns the Share at 1 − X.
func (s Share) Mirror() Share { return Share{s.Y, s.X, s.LogY, s.LogX} }

// ShareWeight returns log(aᵃe⁻ᵃ/Γ(a)). Shares xᵢ of gamma variates with shapes aᵢ
// that sum to n have the log density
//
//	Σ ShareWeight(aᵢ) − ShareWeight(n) − Σ Deviance(aᵢ, nxᵢ) − Σ log xᵢ,
//
// in which no term is much larger than the result.
func ShareWeight(a float64) float64 { return LogPoissonPeak(a) + log(a) }

// ShareDeviance is Deviance(a, nx, diff), even if x or nx has underflowed.
func ShareDeviance(a, n, x, logX, diff float64) float64 {
	if min(x, n*x) < tiny {
		return a*(LogRatio(a, n)-logX) - diff
	}
	return Deviance(a, n*x, diff)
}

// BetaTails returns the regularised incomplete beta function of shapes a, b > 0
// and its complement. Density and Slope are those of the log odds.
func BetaTails(a, b float64, s Share) Tails { return BetaTailsNear(a, b, s, a*s.Y-b*s.X) }

// BetaTailsNear is BetaTails for a caller that knows diff = a − (a + b)X better
// than it knows the shapes.
func BetaTailsNear(a, b float64, s Share, diff float64) Tails {
	var past bool // whether X is above what betaTails takes
	switch {
	case min(a, b) >= largeShape:
		past = s.X > s.Y
	case s.X < s.Y:
		past = diff+1 <= 2*s.X
	default: // the same, in terms that have not been rounded away
		past = 1-diff > 2*s.Y
	}
	if past {
		return betaTails(b, a, s.Mirror(), -diff).Mirror()
	}
	return betaTails(a, b, s, diff)
}

// betaTails takes X ≤ ½ for large shapes, and otherwise X ≤ (a + 1)/(a + b + 2).
func betaTails(a, b float64, s Share, diff float64) Tails {
	n, x := a+b, s.X
	if math.IsInf(s.LogX, -1) {
		return Tails{Upper: 1}
	}
	logFront := LogPoissonPeak(a) + (ShareWeight(b) - ShareWeight(n)) -
		ShareDeviance(a, n, x, s.LogX, diff) - ShareDeviance(b, n, s.Y, s.LogY, -diff) // of xᵃyᵇ/(a B(a, b))
	t := Tails{Density: exp(logFront + log(a)), Slope: diff}
	if min(a, b) >= largeShape {
		t.integrate(n*x, x)
		return t
	}
	// The even part of the usual continued fraction, in terms of diff so that
	// nothing cancels (DiDonato and Morris 1992, "Significant digit computation
	// of the incomplete beta function ratios"). Its first level is divided by a.
	const hopeless = 1500 // so small a front underflows whatever the fraction is
	f := newFraction((diff + 1) / (a + 1))
	for m := 1.0; m < maxTerms && logFront > -hopeless; m++ {
		odd := a + (2*m - 1)
		gain := m * ((b - m) * x)
		lead := 1.0
		if m > 1 {
			lead = a + (m - 1)
		}
		if !f.extend(lead/odd*gain*((n+(m-1))*x/odd), m+gain/odd+(a+m)/(odd+2)*(diff+1+m*(1+s.Y))) {
			break
		}
	}
	t.setLower(exp(logFront - log(f.value)))
	if a < 1 && t.Lower > 0.9 {
		t.setUpper(smallShapeUpper(a, a*s.LogX+logRising(b, a)-LogGamma1p(a), b*x, x))
	}
	return t
}

// BetaQuantile returns the Share at which BetaTails has the lower tail p and the
// upper tail q. Only the smaller of them need be precise.
func BetaQuantile(a, b, p, q float64) Share {
	odds := Solve(p, q, exp(LogOddsGuess(a, b, p, q)), func(odds float64) Tails { return BetaTails(a, b, ShareOf(odds, log(odds))) })
	return ShareOf(odds, log(odds))
}

// LogOddsGuess returns roughly the log odds of a beta quantile.
func LogOddsGuess(a, b, p, q float64) float64 {
	// The log odds have a log-concave density with exponential tails, whose
	// asymptotes bound the quantile on both sides.
	logBeta := ShareWeight(a+b) - ShareWeight(a) - ShareWeight(b) + a*LogRatio(a, a+b) + b*LogRatio(b, a+b)
	least, most := (log(p)+log(a)+logBeta)/a, -(log(q)+log(b)+logBeta)/b
	// Between them, take the normal limit with a correction for skewness.
	z, skew := Score(p, q), 1/b-1/a
	guess := LogRatio(a, b) + z*math.Sqrt(1/a+1/b) + skew*(z*z+2)/6
	switch {
	case p < q && least+log(a+b) < -1:
		return least
	case q <= p && most-log(a+b) > 1:
		return most
	}
	return min(max(guess, least), most)
}
