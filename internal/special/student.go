package special

import "math"

// normalNu is where Student's t is normal to rounding, however far out.
const normalNu = 1e25

// studentTails returns the Tails of |t|.
func studentTails(nu, t float64) Tails {
	nu = min(nu, normalNu)
	odds, logOdds := t/nu*t, 0.0
	if !(odds > tiny && odds < 1/tiny) {
		logOdds = 2*log(t) - log(nu)
	}
	tails := BetaTails(0.5, max(nu/2, math.SmallestNonzeroFloat64), ShareOf(odds, logOdds))
	tails.Density, tails.Slope = 2*tails.Density, 2*tails.Slope
	return tails
}

// StudentCDF returns the distribution function of Student's t with nu > 0
// degrees of freedom, to full precision in the lower tail.
func StudentCDF(nu, t float64) float64 {
	if math.IsNaN(t + nu) {
		return math.NaN()
	}
	tails := studentTails(nu, math.Abs(t))
	if t < 0 {
		return tails.Upper / 2
	}
	return 0.5 + tails.Lower/2
}

// StudentQuantile returns the inverse of StudentCDF, or NaN if p is not a
// probability.
func StudentQuantile(nu, p float64) float64 {
	inside, outside := math.Abs(2*p-1), 2*min(p, 1-p)
	var guess float64
	if nu > 2 {
		z := Score(p, 1-p)
		guess = math.Sqrt(nu * math.Expm1(z*z*((nu-1.5)/(nu-1))/(nu-1))) // right to order 1/ν
	} else {
		guess = exp((LogOddsGuess(0.5, nu/2, inside, outside) + log(nu)) / 2)
	}
	return math.Copysign(Solve(inside, outside, guess, func(t float64) Tails { return studentTails(nu, t) }), p-0.5)
}
