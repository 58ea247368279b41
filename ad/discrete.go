package ad

import (
	"math"

	"github.com/montecarlo/montecarlo/ad/internal/special"
)

// Bernoulli returns the distribution that gives 1 with probability p, and
// otherwise 0. As in gonum, counts are whole float64s.
func Bernoulli[P Operand](p P) (d Dist) {
	define(&d, &bernoulli, p, 1)
	return d
}

// BernoulliLogit returns Bernoulli(Sigmoid(logit)), the likelihood of logistic regression.
func BernoulliLogit[L Operand](logit L) (d Dist) {
	define(&d, &bernoulliLogit, logit, 1)
	return d
}

// Binomial returns the distribution of the successes in n trials, each with probability p.
func Binomial[N, P Operand](n N, p P) (d Dist) {
	define(&d, &binomial, p, n)
	return d
}

// BinomialLogit returns Binomial(n, Sigmoid(logit)).
func BinomialLogit[N, L Operand](n N, logit L) (d Dist) {
	define(&d, &binomialLogit, logit, n)
	return d
}

// Poisson returns the Poisson distribution with the given mean.
func Poisson[M Operand](mean M) (d Dist) {
	define(&d, &poisson, mean, 0)
	return d
}

// PoissonLog returns Poisson(Exp(logMean)), the likelihood of Poisson regression.
func PoissonLog[L Operand](logMean L) (d Dist) {
	define(&d, &poissonLog, logMean, 0)
	return d
}

// NegativeBinomial returns the distribution of counts with the given mean and the
// variance mean + mean²/phi. It tends to the Poisson as phi grows.
func NegativeBinomial[M, P Operand](mean M, phi P) (d Dist) {
	define(&d, &negativeBinomial, mean, phi)
	return d
}

func isCount(k float64) bool { return k >= 0 && k <= math.MaxFloat64 && k == math.Floor(k) }

// logChoose returns the logarithm of the binomial coefficient.
func logChoose(n, k float64) float64 {
	const small = 255 // the factorials are in a table, and cancel few digits
	if n <= small {
		return special.LogFactorial(n) - special.LogFactorial(n-k) - special.LogFactorial(k)
	}
	k = min(k, n-k)
	rising, _ := special.LogRising(n-k+1, k)
	return rising - special.LogFactorial(k)
}

// binomialTail returns a tail and its derivative by the logit.
func binomialTail(k, n, logit float64, upper bool) (v, slope float64) {
	if k >= n {
		v, _, _ = certainIf(!upper)
		return v, 0
	}
	t := special.LogBetaTail(k+1, n-k, logit, !upper)
	return t.V, t.X
}

func (f family) named(name string) family {
	f.name = name
	return f
}

var (
	bernoulli      = binomial.named("Bernoulli")
	bernoulliLogit = binomialLogit.named("BernoulliLogit")
)

// binomial has the parameters p and n.
var binomial = family{
	name: "Binomial", positive: true, discrete: true,
	norm: func(p params) (float64, params) { return validIf(p.a >= 0 && p.a <= 1 && isCount(p.b)) },
	kernel: func(k float64, p params) (v, dx float64, dp params) {
		if k > p.b {
			return impossible()
		}
		if k > 0 {
			v, dp.a = k*math.Log(p.a), k/p.a
		}
		if failures := p.b - k; failures > 0 {
			v, dp.a = v+failures*math.Log1p(-p.a), dp.a-failures/(1-p.a)
		}
		return v + logChoose(p.b, k), 0, dp
	},
	tail: func(k float64, p params, upper bool) (v, dx float64, dp params) {
		v, slope := binomialTail(k, p.b, special.Logit(p.a), upper)
		return v, 0, params{a: times(slope, 1/(p.a*(1-p.a)))}
	},
}

// binomialLogit has the parameters logit p and n.
var binomialLogit = family{
	name: "BinomialLogit", positive: true, discrete: true, located: true,
	norm: func(p params) (float64, params) { return validIf(isCount(p.b)) },
	kernel: func(k float64, p params) (v, dx float64, dp params) {
		if k > p.b {
			return impossible()
		}
		// Count the rarer outcome, whose probability keeps its digits.
		rare, direction := k, 1.0
		if p.a > 0 {
			rare, direction = p.b-k, -1
		}
		logit := -math.Abs(p.a)
		negLogCommon, chance := special.Softplus(logit)
		return logChoose(p.b, k) + times(rare, logit) - p.b*negLogCommon, 0, params{a: direction * (rare - p.b*chance)}
	},
	tail: func(k float64, p params, upper bool) (v, dx float64, dp params) {
		v, dp.a = binomialTail(k, p.b, p.a, upper)
		return v, 0, dp
	},
}

var poisson = family{
	name: "Poisson", positive: true, discrete: true,
	norm: func(p params) (float64, params) { return validIf(p.a >= 0) },
	kernel: func(k float64, p params) (v, dx float64, dp params) {
		if math.IsInf(p.a, 1) {
			return impossible()
		}
		return times(k, math.Log(p.a)) - p.a - special.LogFactorial(k), 0, params{a: times(k, 1/p.a) - 1}
	},
	tail: func(k float64, p params, upper bool) (v, dx float64, dp params) {
		t := special.LogGammaTail(k+1, math.Log(p.a), !upper)
		return t.V, 0, params{a: times(t.X, 1/p.a)}
	},
}

var poissonLog = family{
	name: "PoissonLog", positive: true, discrete: true, located: true,
	norm: func(params) (float64, params) { return validIf(true) },
	kernel: func(k float64, p params) (v, dx float64, dp params) {
		mean := math.Exp(p.a)
		if math.IsInf(mean, 1) {
			return impossible()
		}
		return times(k, p.a) - mean - special.LogFactorial(k), 0, params{a: k - mean}
	},
	tail: func(k float64, p params, upper bool) (v, dx float64, dp params) {
		t := special.LogGammaTail(k+1, p.a, !upper)
		return t.V, 0, params{a: t.X}
	},
}

var negativeBinomial = family{
	name: "NegativeBinomial", positive: true, discrete: true,
	norm: func(p params) (float64, params) { return validIf(p.a >= 0 && isPositive(p.b)) },
	kernel: func(k float64, p params) (v, dx float64, dp params) {
		mean, phi := p.a, p.b
		if math.IsInf(mean, 1) {
			return impossible()
		}
		rising, slope := special.LogRising(phi, k)
		logP := logShare(phi, mean)
		v = rising - special.LogFactorial(k) + phi*logP + times(k, logShare(mean, phi))
		return v, 0, params{a: (times(k, 1/mean) - 1) * (phi / (mean + phi)), b: slope + logP + (mean-k)/(mean+phi)}
	},
	tail: func(k float64, p params, upper bool) (v, dx float64, dp params) {
		t := special.LogBetaTail(p.b, k+1, logRatio(p.b, p.a), upper)
		return t.V, 0, params{a: -times(t.X, 1/p.a), b: t.A + t.X/p.b}
	},
}
