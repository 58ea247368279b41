package sample

import (
	"math"
	"math/bits"

	"github.com/montecarlo/montecarlo/internal/special"
	"github.com/montecarlo/montecarlo/rng"
)

// A countLaw is a binomial distribution with p ≤ ½, or its limit as p falls to
// 0 with the mean held, the Poisson distribution.
type countLaw struct {
	method  countMethod
	poisson bool
	n       int64 // the largest count
	p       float64
	mean    splitMean
	mode    int64
	top     float64 // the mode's probability for byInversion, or else its log
	hat     countHat
}

type countMethod uint8

const (
	byInversion countMethod = iota + 1
	byRejection
)

// maxInversionVariance is where a single draw by inversion, which takes a step
// per unit of standard deviation, falls well behind rejection.
const maxInversionVariance = 400

// A splitMean is whole + frac, so that a count's distance from it is right
// even where a float64 cannot tell neighbouring counts apart.
type splitMean struct {
	whole int64
	frac  float64
}

func (m splitMean) value() float64 { return float64(m.whole) + m.frac }

// distance returns k − mean.
func (m splitMean) distance(k int64) float64 { return float64(k-m.whole) - m.frac }

// floor returns ⌊mean + offset⌋, or a negative number if that is out of reach.
func (m splitMean) floor(offset float64) int64 {
	if math.Abs(offset) > 0x1p52 {
		return -1
	}
	return m.whole + int64(math.Floor(m.frac+offset)) // negative if it overflows
}

func poissonLaw(mean float64) countLaw {
	whole := math.Floor(mean)
	c := countLaw{poisson: true, n: math.MaxInt64, mean: splitMean{int64(whole), mean - whole}}
	c.prepare()
	return c
}

func binomialLaw(n int64, p float64) countLaw {
	// Multiply n by p's first 64 binary places exactly, then by the rest.
	head := math.Floor(p * 0x1p64)
	whole, low := bits.Mul64(uint64(n), uint64(head))
	frac := float64(float64(low)*0x1p-64) + float64(float64(n)*(p-head*0x1p-64))
	carry := math.Floor(frac)
	c := countLaw{n: n, p: p, mean: splitMean{int64(whole) + int64(carry), frac - carry}}
	c.prepare()
	return c
}

func (c *countLaw) prepare() {
	c.mode = c.mean.floor(c.p)
	c.method = byInversion
	c.top = c.logProb(c.mode)
	if variance := c.mean.value() * (1 - c.p); variance > maxInversionVariance {
		c.method, c.hat = byRejection, newCountHat(math.Sqrt(variance), c.p)
	} else {
		c.top = exp(c.top)
	}
}

func (c *countLaw) logProb(k int64) float64 {
	if k < 0 || k > c.n || c.method == 0 {
		return outside(0, float64(c.method))
	}
	mean, diff := c.mean.value(), c.mean.distance(k)
	logProb := special.LogPoissonPeak(float64(k)) - special.Deviance(float64(k), mean, diff)
	if c.poisson {
		return logProb
	}
	n, rest := float64(c.n), float64(c.n-k)
	return logProb + (special.LogPoissonPeak(rest) - special.LogPoissonPeak(n)) - special.Deviance(rest, n-mean, -diff)
}

// tails returns the probabilities of a count of at most k, and of one above it.
func (c *countLaw) tails(k int64) special.Tails {
	switch {
	case c.method == 0:
		return noTails()
	case k < 0 || k >= c.n:
		return certainTails(k >= 0)
	}
	next, diff := float64(k+1), c.mean.distance(k+1)
	if c.poisson {
		return special.GammaTailsNear(next, c.mean.value(), diff).Mirror()
	}
	return special.BetaTailsNear(next, float64(c.n-k), special.ShareAt(c.p), diff-c.p).Mirror()
}

// known returns x, or NaN if c is a zero value.
func (c *countLaw) known(x float64) float64 {
	if c.method == 0 {
		return math.NaN()
	}
	return x
}

func (c *countLaw) sample(r *rng.Rand) int64 {
	switch c.method {
	case byInversion:
		return c.invert(r.Uint64())
	case byRejection:
		return c.reject(r)
	}
	return noCount
}

func (c *countLaw) fill(r *rng.Rand, dst []int64) {
	if c.method == byInversion && len(dst) >= 2*shortFill {
		c.fillByTable(r, dst)
		return
	}
	for i := range dst {
		dst[i] = c.sample(r)
	}
}

// A countHat is the envelope of algorithm BTRS in Hörmann (1993), "The
// generation of binomial random variates", whose constants these are. For u
// uniform on (−½, ½), the mean plus offset(u) is nearly binomial.
type countHat struct {
	a, b   float64
	height float64 // makes the envelope cover the probabilities over the mode's
	sure   float64 // a lower v accepts any central u
}

// hatCenter is the largest |u| that counts as central.
const hatCenter = 0.43

func newCountHat(sd, p float64) countHat {
	b := 1.15 + 2.53*sd
	return countHat{a: -0.0873 + 0.0248*b + 0.01*p, b: b, height: (2.83 + 5.1/b) * sd, sure: 0.92 - 4.2/b}
}

func (h *countHat) offset(u float64) float64 { return (2*h.a/(0.5-math.Abs(u))+h.b)*u + 0.5 }

func (h *countHat) envelope(u float64) float64 {
	edge := 0.5 - math.Abs(u)
	return h.height / (h.a/(edge*edge) + h.b)
}

func (c *countLaw) reject(r *rng.Rand) int64 {
	for {
		u, v := openUnit(r)-0.5, openUnit(r)
		k := c.mean.floor(c.hat.offset(u))
		if v <= c.hat.sure && math.Abs(u) <= hatCenter || log(v*c.hat.envelope(u)) <= c.logProb(k)-c.top {
			return k
		}
	}
}
