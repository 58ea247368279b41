package sample

import (
	"cmp"
	"math"

	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// Stable is Lévy's alpha-stable distribution: the limit of sums of variables
// whose tails fall as |x|^−alpha. Its density has no closed form.
//
// It uses the formula of Chambers, Mallows and Stuck (1976), "A method for
// simulating stable random variables", rearranged so that nothing cancels for
// alpha near 1 or at the short end of a fully skewed law.
type Stable struct {
	alpha float64 `setting:"Alpha"`
	beta  float64 `setting:"Beta"`
	loc   float64 `setting:"Loc"`
	scale float64 `setting:"Scale"`
	s0    bool    `setting:"S0"`

	sinE, cosE float64 // of e = (1 − α)π/2
	versE      float64 // 1 − cos e
	zeta       float64 // β tan(απ/2): a standard S1 draw less an S0 draw
}

// NewStable returns the stable distribution of index alpha in (0, 2], skewness
// beta in [−1, 1] and scale > 0, in the parameterisation S1 of SciPy and GSL.
// For alpha > 1 its mean is loc. An alpha of 2 gives a normal of variance
// 2·scale².
//
// Unless beta is 0, S1 runs off to infinity as alpha nears 1. To vary alpha
// through 1, use [NewStableS0].
func NewStable(alpha, beta, loc, scale float64) (Stable, error) {
	if err := cmp.Or(positive("alpha", alpha), within("alpha", alpha, 0, 2),
		within("beta", beta, -1, 1), locationScale(loc, scale)); err != nil {
		return Stable{}, err
	}
	s := Stable{alpha: alpha, beta: beta, loc: loc, scale: scale}
	e := (1 - alpha) * math.Pi / 2
	s.sinE, s.cosE = math.Sin(e), math.Sin(min(alpha, 2-alpha)*math.Pi/2)
	s.versE = s.sinE * s.sinE / (1 + s.cosE)
	if alpha == 1 {
		s.zeta = beta * 2 / math.Pi * log(scale)
	} else {
		s.zeta = beta * s.cosE / s.sinE
	}
	return s, nil
}

// NewStableS0 is like [NewStable] in Nolan's parameterisation S0, in which the
// distribution is continuous in every parameter and loc is near the mode.
func NewStableS0(alpha, beta, loc, scale float64) (Stable, error) {
	s, err := NewStable(alpha, beta, loc, scale)
	s.s0 = err == nil
	return s, err
}

// NewLandau returns the distribution of loc + scale·λ, where λ has Landau's
// density of energy loss, (1/π)∫ exp(−t log t − λt) sin πt dt, as in GSL and
// ROOT. The mode is at λ = −0.2228. It is a stable law with alpha = beta = 1.
func NewLandau(loc, scale float64) (Stable, error) {
	if err := locationScale(loc, scale); err != nil {
		return Stable{}, err
	}
	return NewStableS0(1, 1, affine(loc, scale, log(math.Pi/2)), scale*(math.Pi/2))
}

// Sample returns one draw.
func (s Stable) Sample(r *rng.Rand) float64 {
	if s.alpha == 0 {
		return math.NaN()
	}
	// The paper's angle is φ − π/2. Mirroring the law when it is positive
	// leaves only one end, φ = 0, at which to keep digits.
	u, w, sign := openUnit(r), r.ExpFloat64(), 1.0
	if u > 0.5 {
		u, sign = 1-u, -1
	}
	x, isS0 := s.standard(math.Pi*u, w, sign)
	x *= sign
	switch {
	case isS0 && !s.s0:
		x += s.zeta
	case !isS0 && s.s0:
		x -= s.zeta
	}
	return affine(s.loc, s.scale, x)
}

// standard returns a draw of location 0, scale 1 and skewness sign·beta, in
// whichever parameterisation is the more accurate.
func (s *Stable) standard(phi, w, sign float64) (x float64, isS0 bool) {
	beta, zeta, eps := sign*s.beta, sign*s.zeta, 1-s.alpha
	sin, cos := math.Sincos(phi)
	if eps == 0 {
		lever := 1 - beta + 2/math.Pi*beta*phi
		return 2/math.Pi*beta*log(lever/(w*sin)) - lever*cos/sin, true
	}
	p, q := (1-beta)*s.cosE, s.sinE+zeta*s.cosE
	sinA, cosA := math.Sincos(s.alpha * phi)
	sinD, cosD := math.Sincos(eps * phi)
	// In S1 the draw is ratio·exp(power).
	ratio := (q*sinA - p*cosA) / sin
	power := eps * special.LogRatio(q*sinD+p*cosD, w*sin) / s.alpha
	switch {
	case ratio == 0:
		return 0, false
	case math.Abs(eps) > 0.1:
		return math.Copysign(scaleExp(math.Abs(ratio), power), ratio), false
	}
	// Here ratio and zeta are both of order 1/eps, so subtract them by hand.
	gap := -s.versE*sinA - 2*math.Cos((1+s.alpha)*phi/2)*math.Sin(eps*phi/2) // cos e sin αφ − sin φ
	return (s.sinE*sinA-p*cosA+zeta*gap)/sin + ratio*math.Expm1(power), true
}

// Fill fills dst with what len(dst) calls of Sample would return.
func (s Stable) Fill(r *rng.Rand, dst []float64) { fill(r, dst, s.Sample) }

// Mean returns the mean. For alpha ≤ 1 it is NaN, or infinite if beta is ±1.
func (s Stable) Mean() float64 {
	switch {
	case s.alpha <= 1 && math.Abs(s.beta) == 1:
		return math.Inf(int(s.beta))
	case s.alpha <= 1:
		return math.NaN()
	case s.s0:
		return affine(s.loc, s.scale, -s.zeta)
	}
	return s.loc
}

// Variance returns the variance. Unless alpha is 2 it is +Inf, or NaN if the
// mean is.
func (s Stable) Variance() float64 {
	if math.IsNaN(s.Mean()) {
		return math.NaN()
	}
	return finiteIf(s.alpha == 2, s.alpha, 2*square(s.scale))
}
