package sample

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// VonMises is the von Mises distribution of an angle, with density
// proportional to exp(kappa·cos(x − mu)) on [mu − π, mu + π].
//
// It rejects from a wrapped Cauchy (Best and Fisher 1979, "Efficient
// simulation of the von Mises distribution"). The steps are written in terms
// of the tangent of half the angle, where the paper's use its cosine, so that
// neither a tiny nor a huge kappa loses digits.
type VonMises struct {
	mu    float64 `setting:"Mu"`
	kappa float64 `setting:"Kappa"`
	width float64 // of the Cauchy distribution of tan((x − mu)/2)
	floor float64 // 2κ·width²/(1 − width²)
}

// NewVonMises returns the von Mises distribution centred on mu, in radians,
// with concentration kappa ≥ 0. A kappa of 0 gives a uniform angle.
func NewVonMises(mu, kappa float64) (VonMises, error) {
	if err := cmp.Or(finite("mu", mu), nonNegative("kappa", kappa)); err != nil {
		return VonMises{}, err
	}
	floor := 0.5 + 0.25/(math.Hypot(0.5, kappa)+kappa)
	return VonMises{mu, kappa, math.Sqrt(floor/2) / math.Sqrt(floor/2+kappa), floor}, nil
}

// Sample returns one draw.
func (v VonMises) Sample(r *rng.Rand) float64 {
	if v.width == 0 {
		return math.NaN()
	}
	for {
		t := v.width * cauchyQuantile(openUnit(r))
		// The density over its envelope is c·exp(1 − c), and c(2 − c) is less.
		c := v.floor + 2*(v.kappa*(t/(1+t*t))*t)
		if u := openUnit(r); u <= c*(2-c) || u <= c*exp(1-c) {
			return v.mu + 2*math.Atan(t)
		}
	}
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (v VonMises) Fill(r *rng.Rand, dst []float64) { fill(r, dst, v.Sample) }

// LogProb returns the logarithm of the density at x. It is -Inf outside
// [mu − π, mu + π], where the draws lie, so wrap other angles first.
func (v VonMises) LogProb(x float64) float64 {
	if inside := v.mu-math.Pi <= x && x <= v.mu+math.Pi; !inside || v.width == 0 {
		return outside(x, v.width)
	}
	s := math.Sin((x - v.mu) / 2)
	return -2*(v.kappa*s*s) - logScaledBessel(v.kappa) - 2*logSqrt2Pi
}

// CDF returns the probability of a draw of at most x.
func (v VonMises) CDF(x float64) float64 { return v.beyond(v.mu - x) }

// Survival returns the probability of a draw above x.
func (v VonMises) Survival(x float64) float64 { return v.beyond(x - v.mu) }

// Quantile returns the value that a share p of the draws lie below.
func (v VonMises) Quantile(p float64) float64 { return v.mu - v.offset(p) }

// InverseSurvival returns the value that a share q of the draws lie above.
func (v VonMises) InverseSurvival(q float64) float64 { return v.mu + v.offset(q) }

// Mean returns mu.
func (v VonMises) Mean() float64 { return v.Quantile(0.5) }

// Variance returns the variance of the draws as numbers, not the circular variance.
func (v VonMises) Variance() float64 {
	if v.width == 0 {
		return math.NaN()
	}
	end := v.reach(0)
	return 2 * end * end * v.integrate(0, end, func(t float64) float64 { return square(t / end) })
}

// beyond returns the probability of a draw above mu + t.
func (v VonMises) beyond(t float64) float64 {
	switch {
	case math.IsNaN(t) || v.width == 0:
		return math.NaN()
	case t < 0:
		return 1 - v.beyond(-t)
	case t >= math.Pi:
		return 0
	}
	return min(0.5, v.integrate(t, v.reach(t), func(float64) float64 { return 1 }))
}

// reach returns the offset at which the density has faded from its value at t.
func (v VonMises) reach(t float64) float64 {
	return 2 * math.Asin(min(1, math.Hypot(math.Sin(t/2), math.Sqrt(special.NegligibleDrop/2)/math.Sqrt(v.kappa))))
}

// integrate returns the integral of f times the density between two offsets.
func (v VonMises) integrate(from, to float64, f func(t float64) float64) float64 {
	logPeak := -logScaledBessel(v.kappa) - 2*logSqrt2Pi
	weighted := func(t float64) float64 {
		s := math.Sin(t / 2)
		return f(t) * exp(logPeak-2*(v.kappa*s*s))
	}
	mid := (from + to) / 2
	return math.Abs(special.Gauss(from, mid, weighted) + special.Gauss(mid, to, weighted))
}

// offset is the inverse of beyond.
func (v VonMises) offset(q float64) float64 {
	switch {
	case !isProbability(q) || v.width == 0:
		return math.NaN()
	case q > 0.5:
		return -v.offset(1 - q)
	}
	centred := VonMises{0, v.kappa, v.width, v.floor}
	guess := min(-normalQuantile(q)/math.Sqrt(v.kappa), math.Pi*(1-2*q))
	return min(math.Pi, special.Solve(1-2*q, 2*q, guess, func(t float64) special.Tails {
		upper := 2 * v.beyond(t)
		return special.Tails{Lower: 1 - upper, Upper: upper, Density: 2 * t * exp(centred.LogProb(t)), Slope: 1 - v.kappa*t*math.Sin(t)}
	}))
}

// logScaledBessel returns log(I₀(x)e⁻ˣ), by the power series or the asymptotic
// one (Abramowitz and Stegun 9.6.12 and 9.7.1).
func logScaledBessel(x float64) float64 {
	sum, term := 1.0, 1.0
	if x < 25 {
		for k := 1.0; term > 1e-17*sum; k++ {
			term *= x * x / (4 * k * k)
			sum += term
		}
		return log(sum) - x
	}
	for k := 1.0; term > 1e-17; k++ {
		term *= (2*k - 1) * (2*k - 1) / (8 * k) / x
		sum += term
	}
	return log(sum) - 0.5*log(x) - logSqrt2Pi
}
