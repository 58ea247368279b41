package special

import "math"

// Solve returns the x ≥ 0 at which a variable has the lower tail p and the upper
// tail q, going by the smaller of them. It is NaN if either is negative or NaN.
//
// It takes Halley's steps on the logarithm of that tail against log x, or
// Newton's if Slope is NaN, and bisects when a step leaves the bracket. So a
// poor guess costs only time.
func Solve(p, q, guess float64, at func(x float64) Tails) float64 {
	switch valid := p >= 0 && q >= 0; {
	case !valid:
		return math.NaN()
	case p == 0:
		return 0
	case q == 0:
		return math.Inf(1)
	case math.IsNaN(guess):
		guess = 1
	}
	const maxSteps = 40 // after which 64 bisections end the search
	lo, hi := 0.0, math.Inf(1)
	x := min(max(guess, math.SmallestNonzeroFloat64), math.MaxFloat64)
	for i := 0; ; i++ {
		t := at(x)
		excess, rate := LogRatio(t.Lower, p), t.Density/t.Lower
		if q < p {
			excess, rate = LogRatio(t.Upper, q), -t.Density/t.Upper
		}
		if excess < 0 == (q < p) {
			hi = x
		} else {
			lo = x
		}
		step, enough := -excess/rate, 1e-9 // an error that one more step takes below rounding
		if bend := step * (t.Slope - rate) / 2; math.Abs(bend) < 0.5 {
			step, enough = step/(1+bend), 1e-6
		}
		next := x * exp(step)
		if math.Abs(step) < 0.5 {
			next = x + x*math.Expm1(step)
		}
		switch {
		case max(math.Abs(excess), math.Abs(step)) < enough, next == x && math.Abs(excess) < 1:
			return next
		case math.Abs(excess) < 2*epsilon:
			return x
		case rank(hi)-rank(lo) <= 1:
			if lo == 0 {
				return 0
			}
			return hi
		}
		if x = next; !(lo < x && x < hi) || i >= maxSteps {
			x = middle(lo, hi)
		}
	}
}

// rank numbers the floats in order.
func rank(x float64) uint64 {
	if x < 0 {
		return 1<<63 - math.Float64bits(-x)
	}
	return 1<<63 + math.Float64bits(math.Abs(x))
}

func unrank(r uint64) float64 {
	if r < 1<<63 {
		return -math.Float64frombits(1<<63 - r)
	}
	return math.Float64frombits(r - 1<<63)
}

// middle returns the float that has as many others between it and lo as hi.
func middle(lo, hi float64) float64 { return unrank(rank(lo) + (rank(hi)-rank(lo))/2) }

// Invert returns the least x in [lo, hi] at which f is at least 0, or hi if there
// is none. The function must not decrease, but it may jump, be flat or be
// infinite. Secant steps do the work where it is smooth, and bisection elsewhere.
func Invert(lo, hi float64, f func(x float64) float64) float64 {
	x0, f0 := lo, f(lo)
	if f0 >= 0 || lo >= hi {
		return lo
	}
	const maxSteps = 60 // after which 64 bisections end the search
	x1, f1 := hi, f(hi)
	stalled, bisections, nudge := false, 0, uint64(1)
	for i := 0; rank(hi)-rank(lo) > 1; i++ {
		x := x1 - f1/(f1-f0)*(x1-x0)
		// Secants close in from one side, so step across to shut the bracket.
		if r := rank(x1); f1 == 0 || max(rank(x), r)-min(rank(x), r) <= nudge && !math.IsInf(f0, 0) {
			if x = unrank(r + nudge); f1 >= 0 {
				x = unrank(r - nudge)
			}
			nudge, stalled = min(4*nudge, 1<<32), nudge == 1<<32
		}
		secant := lo < x && x < hi && !stalled && i < maxSteps
		if !secant {
			// Halving the width suits a root of ordinary size, and halving the
			// count of floats any other.
			bisections++
			if x = lo/2 + hi/2; !(lo < x && x < hi) || bisections%3 == 0 || i >= maxSteps {
				x = middle(lo, hi)
			}
		}
		y := f(x)
		if y >= 0 {
			hi = x
		} else {
			lo = x
		}
		stalled = secant && !(math.Abs(y) <= math.Abs(f1)/2)
		x0, f0, x1, f1 = x1, f1, x, y
		if math.Abs(f0) < math.Abs(f1) {
			x0, f0, x1, f1 = x1, f1, x0, f0
		}
	}
	return hi
}

// Search returns the least k in [lo, hi] at which past is true, or hi if there
// is none. It strides out from the guess and then bisects. lo is not negative.
func Search(lo, hi int64, guess float64, past func(k int64) bool) int64 {
	k := lo
	if guess >= float64(hi) {
		k = hi
	} else if guess > float64(lo) {
		k = int64(guess)
	}
	for stride := int64(1); lo < hi; stride = min(2*stride, 1<<61) {
		k = min(max(k, lo), hi-1)
		if past(k) {
			hi = k
			k -= min(stride, (hi-lo+1)/2)
		} else {
			lo = k + 1
			k += min(stride, (hi-lo+1)/2)
		}
	}
	return lo
}
