package special

import "math"

// Lgamma returns log |Γ(x)|.
func Lgamma(x float64) float64 {
	v, _ := math.Lgamma(x)
	return v
}

var logFactorials = func() (table [256]float64) {
	for k := range table {
		table[k] = Lgamma(float64(k + 1))
	}
	return table
}()

// LogFactorial returns log k! for a whole k ≥ 0.
func LogFactorial(k float64) float64 {
	if k < float64(len(logFactorials)) {
		return logFactorials[int(k)]
	}
	return Lgamma(k + 1)
}

// stirlingFrom is the argument from which the terms of stirling give full precision.
const stirlingFrom = 15

// stirling returns log Γ(x) − (x − ½) log x + x − log √(2π), and its derivative.
func stirling(x float64) (v, slope float64) {
	r := 1 / x
	s := r * r
	v = r * (1.0/12 - s*(1.0/360-s*(1.0/1260-s*(1.0/1680-s*(1.0/1188-s*691/360360)))))
	slope = -s * (1.0/12 - s*(1.0/120-s*(1.0/252-s*(1.0/240-s*(1.0/132-s*691/32760)))))
	return v, slope
}

// Digamma returns the derivative of Lgamma, or NaN at its poles.
func Digamma(x float64) float64 {
	if x <= 0 {
		fraction := x - math.Round(x)
		if fraction == 0 {
			return math.NaN()
		}
		return Digamma(1-x) - math.Pi/math.Tan(math.Pi*fraction)
	}
	sum := 0.0
	for ; x < stirlingFrom; x += 2 {
		sum -= 1/x + 1/(x+1)
	}
	_, rest := stirling(x)
	return sum + math.Log(x) - 0.5/x + rest
}

// LogRising returns log Γ(a + k) − log Γ(a) and its derivative by a, for a > 0 and
// k ≥ 0. Both keep their digits when a is far larger than k.
func LogRising(a, k float64) (v, slope float64) {
	if a < stirlingFrom {
		return Lgamma(a+k) - Lgamma(a), Digamma(a+k) - Digamma(a)
	}
	logRatio := math.Log1p(k / a)
	from, dFrom := stirling(a)
	to, dTo := stirling(a + k)
	return (a-0.5)*logRatio - k + k*math.Log(a+k) + (to - from), logRatio + k/(a+k)/(2*a) + (dTo - dFrom)
}

// Lbeta returns log B(a, b) and its partial derivatives, or NaN unless a and b
// are positive.
func Lbeta(a, b float64) (v, da, db float64) {
	switch {
	case !(a > 0 && b > 0):
		return math.NaN(), math.NaN(), math.NaN()
	case a < b:
		v, db, da = Lbeta(b, a)
		return v, da, db
	}
	rising, slope := LogRising(a, b)
	return Lgamma(b) - rising, -slope, Digamma(b) - Digamma(a+b)
}
